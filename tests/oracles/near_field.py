"""What a victim picks up from a driven loop or heatsink, and from a converter's surroundings."""

import numpy as np

from oracles import algebra
from oracles.algebra import laplace, ratio, rlc
from oracles.heatsinks import heatsink_voltages


def near_field_coupling(design, source, f):
    return (_magnetic if design.loop else _electric)(design, f)


def heatsinks_of(design):
    receiver = design.receiver
    return [
        x.circuit(receiver.mutual_capacitance(key, x) if receiver else 0.0)
        for key, x in design.heatsinks.items()
    ]


def surroundings(design, f, voltages, currents):
    """For these harmonics of the converter's nodes and currents, each by its name."""
    victim = design.receiver.circuit if design.receiver else None
    ratios = heatsink_voltages(f, heatsinks_of(design), victim)
    *own, body = (
        sum(ratios[:, row, k] * voltages[x.node] for k, x in enumerate(design.heatsink))
        for row in range(len(design.heatsink) + 1)
    )
    found = {f"v_heatsink{k + 1}": voltage for k, voltage in enumerate(own)}
    if victim:
        flux = sum(
            design.receiver.mutual_inductance(key, x) * currents[x.current] * (-1) ** x.reversed
            for key, x in design.loops.items()
        )
        found["v_received"] = (body + laplace(f) * flux) * _victim(victim, f)[1]
    return found


def _victim(victim, f):
    """Return its impedance; and the load's voltage and current, for a volt across the two."""
    own = rlc(f, victim.resistance, victim.inductance) + np.divide(*ratio(f, victim.series))
    voltage, current = ratio(f, victim.load)
    return own, voltage / (voltage + current * own), current / (voltage + current * own)


def _magnetic(design, f):
    loop, (own, voltage, current) = design.loop, _victim(design.receiver.circuit, f)
    mutual = laplace(f) * design.receiver.mutual_inductance("loop", loop)
    alone = rlc(f, loop.resistance, loop.self_inductance)
    z_in = alone - mutual**2 * current
    return {
        "transfer": mutual * voltage / (loop.source_resistance + z_in),
        "z_in": z_in,
        "network": algebra.of_impedances(algebra.matrix([[alone, mutual], [mutual, own]])),
    }


def _electric(design, f):
    body, victim, s = design.heatsink, design.receiver.circuit, laplace(f)
    mutual, (own, voltage, current) = (
        design.receiver.mutual_capacitance("heatsink", body),
        _victim(victim, f),
    )
    follows = s * mutual / (s * (mutual + victim.capacitance) + current)
    y_in = s * (body.self_capacitance + mutual * (1 - follows))
    shunt = 1 / body.termination if body.termination else 0.0
    near, far = body.self_capacitance, victim.capacitance
    chain = [algebra.shunt(s * near), algebra.series(1 / (s * mutual)), algebra.shunt(s * far)]
    return {
        "transfer": follows * voltage / (1 + body.source_resistance * (shunt + y_in)),
        "z_in": 1 / y_in,
        "network": algebra.of_chain(algebra.cascade([*chain, algebra.series(own)])),
    }
