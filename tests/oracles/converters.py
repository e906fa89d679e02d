"""The linear circuits of the converters."""

import numpy as np

from netgen.parts.boards.multiphase.layout import Layout
from netgen.physics.cavity import cavity_model
from netgen.physics.pickup import node_capacitance
from oracles.algebra import laplace, matrix, of_impedances, parallel, rlc
from oracles.near_field import heatsinks_of


def buck_ringing(design, source, f):
    part, high, low = design.input_capacitor, design.high_side, design.low_side
    feed = (
        rlc(f, part.esr, part.esl) / part.count
        + rlc(f, design.loop.resistance, design.loop.board_inductance)
        + rlc(f, high.on_resistance, high.package_inductance) / high.count
    )
    farads = low.output_capacitance * low.count + node_capacitance(heatsinks_of(design), "switch")
    node = rlc(f, low.output_resistance / low.count, low.package_inductance / low.count, farads)
    if snubber := design.snubber:
        node = parallel(node, rlc(f, snubber.resistance, 0.0, snubber.capacitance))
    network = of_impedances(matrix([[feed + node, node], [node, node]]))
    return {"z_loop": feed + node, "network": network}


def flyback(design, source, f):
    part, s = design.transformer, laplace(f)
    core, turns, between = s * part.magnetizing, part.turns_ratio, part.interwinding_capacitance
    primary, secondary = (
        rlc(f, part.primary_resistance, part.leakage_inductance),
        part.secondary_resistance,
    )
    # With p2 and s1 joined, half the interwinding capacitance lies across the primary.
    opened, shorted = primary + core, primary + parallel(core, secondary * turns**2)
    windings = matrix([[opened, core / turns], [core / turns, secondary + core / turns**2]])
    across = matrix([[s * between / 2, 0], [0, 0]])
    found = {
        "z_primary": 1 / (1 / opened + s * between / 2),
        "z_leakage": 1 / (1 / shorted + s * between / 2),
        "network": of_impedances(np.linalg.solve(np.eye(2) + windings @ across, windings)),
    }
    return found | ({"z_common": 1 / (s * between)} if between else {})


def rectifier_voltage(design, f, primary, secondary):
    """A flyback's, for these harmonics of its windings' currents."""
    part = design.transformer
    flux = part.magnetizing / part.turns_ratio * (primary + secondary / part.turns_ratio)
    return -laplace(f) * flux - part.secondary_resistance * secondary


def half_bridge(design, source, f):
    """Figs. 31, 32 and 41 of Giuliattini Burbui's dissertation."""
    part, output, s = design.transformer, design.output, laplace(f)
    feed = design.secondary.ohms + design.rectifier.ohms + output.inductor_resistance
    secondary = rlc(
        f, feed, design.secondary.henries + output.inductance, design.secondary.capacitance
    )
    secondary += 1 / (1 / output.load + s * (output.capacitance or 0.0))
    core, reflection = s * part.magnetizing, part.turns_ratio**2
    across = 1 / ((part.ohms[1] + secondary) * reflection) + 1 / core
    across += s * (part.winding_capacitance or 0.0) + 1 / (part.core_loss_resistance or np.inf)
    ohms = design.transistor.ohms + design.primary.ohms + part.ohms[0]
    henries = design.primary.henries + part.leakage_inductance
    found = {
        "z_primary": rlc(f, ohms, henries, design.primary.capacitance) + 1 / across,
        "z_simplified": parallel(core, (feed + output.load) * reflection),
        "z_secondary": secondary,
    }
    own = np.column_stack(list(found.values()))
    return found | {"network": of_impedances(own[:, :, None] * np.eye(3))}


def multiphase_buck(design, source, f):
    layout = Layout(design, source)
    low = [
        parallel(*(_branch(f, x) for x in (loop.low_side, loop.snubber) if x))
        for loop in layout.loops
    ]
    z = supply_plane(layout, 5 * design.frequency.stop, f)[:, 1:, 1:] + _diagonal(low)
    return {"z_loop": 1 / np.linalg.inv(z)[:, 0, 0], "network": of_impedances(z)}


def supply_plane(layout, highest_mode, f):
    """Return the Z matrix of the plane's mean potential, and of each phase behind its high side."""
    plane, phases, s = layout.plane, len(layout.loops), laplace(f)[:, None, None]
    vias = cavity_model(plane, *layout.vias, highest_mode)
    count, rates = len(vias.inductance), vias.rates
    resonant = -(s**2) / (s**2 + s * rates * plane.loss_tangent + rates**2)
    inductance = vias.inductance + (vias.shapes * resonant) @ vias.shapes.T
    feeds = [loop.feed.inductance for loop in layout.loops] + [0.0] * (count - phases)
    spread = np.pad(s * (inductance + np.diag(feeds)), ((0, 0), (1, 0), (1, 0)))
    # What hangs on each via, and the plane's own capacitance on its mean potential.
    loads = [1 / rlc(f, plane.resistance, 0.0, plane.capacitance), *[0 * f] * phases]
    for part, host in zip(layout.branches, layout.hosts, strict=True):
        if host is None:
            loads.append(1 / _branch(f, part))
        else:
            loads[1 + host] = loads[1 + host] + 1 / _branch(f, part)
    # The unknowns are the voltages: V = V[0] + spread (I - Y V), and all currents add to zero.
    y, ports = _diagonal(loads), np.eye(count + 1, phases + 1)
    system = np.eye(count + 1) - np.eye(count + 1)[0] + spread @ y
    driven = spread @ ports
    system[:, 0], driven[:, 0] = y.sum(axis=1), 1.0
    high = [0 * f, *(_branch(f, loop.high_side) for loop in layout.loops)]
    return np.linalg.solve(system, driven)[:, : phases + 1] + _diagonal(high)


def _branch(f, part):
    return rlc(f, part.resistance, part.inductance, part.capacitance)


def _diagonal(curves):
    return np.column_stack(curves)[:, :, None] * np.eye(len(curves))
