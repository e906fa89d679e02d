"""A converter's heatsinks and current loops, and their victim, as one system."""

from collections.abc import Mapping, Sequence

from netgen.network.part import System, Wiring
from netgen.parts.coupling.surrounding_tables import Surrounded
from netgen.parts.coupling.victims import add_victim, couplings
from netgen.parts.lumped.controlled import Controlled
from netgen.parts.lumped.coupled import CoupledInductors
from netgen.parts.lumped.rlc import Rlc, add_capacitor, in_series
from netgen.physics import pickup
from netgen.physics.terminations import Termination

_NOTE = (
    "What lies around the converter. Join each NAME_node pin to that node, and lead each current "
    "from its loop pin to its back pin. They load nothing, since the converter's model already "
    "holds their capacitance and inductance."
)


def surroundings_system(
    design: Surrounded,
    heatsinks: Sequence[pickup.Heatsink],
    labels: Mapping[str, str],
    drivers: Sequence[str],
    nodes: Sequence[str],
) -> System:
    wiring, ports = Wiring(), []
    for k, (key, sink, driver) in enumerate(
        zip(design.heatsinks, heatsinks, drivers, strict=True), start=1
    ):
        _add_heatsink(wiring, k, sink, f"{driver}_node", labels[key])
    if receiver := design.receiver:
        victim = receiver.circuit
        if design.loops:
            _add_loops(wiring, design, labels, add_victim(wiring, "magnetic", victim, "magnetic"))
            ports.append("magnetic")
        if heatsinks:
            add_victim(wiring, "electric", victim, "electric", "body")
            ports.append("electric")
        for port in () if victim.load.is_open else ports:
            label = f"The victim's load, for its {port} pickup"
            wiring.add(f"{port}_load", Rlc(victim.load, is_guarded=True), port, "ref", label=label)
        inputs = (node for port in ports for node in (port, "ref"))
        wiring.add(
            "received",
            Controlled((1.0,) * len(ports)),
            "received",
            "ref",
            *inputs,
            label="The pickups add",
        )
    return wiring.system(
        *(f"{node}_node" for node in nodes),
        *(f"{end}{k + 1}" for k in range(len(design.loops)) for end in ("loop", "back")),
        *(f"heatsink{k + 1}" for k in range(len(heatsinks))),
        *["received"] * bool(receiver),
        "ref",
        suffix="surroundings",
        note=_NOTE,
    )


def _add_heatsink(wiring: Wiring, k: int, sink: pickup.Heatsink, pin: str, label: str) -> None:
    own = f"heatsink{k}"
    device = f"device{k}" if sink.insulator else own
    wiring.add(
        f"device{k}",
        Controlled((1.0,)),
        device,
        "ref",
        pin,
        "ref",
        label=f"{label}: a copy of {pin}, and its capacitances",
    )
    add_capacitor(wiring, f"insulator{k}", sink.insulator or 0.0, device, own)
    add_capacitor(wiring, f"self{k}", sink.own, own, "ref")
    add_capacitor(wiring, f"facing{k}", sink.facing, own, f"heatsink{k - 1}")
    add_capacitor(wiring, f"mutual{k}", sink.mutual, own, "body")
    if strap := sink.strap:
        coil = "ref" if not strap.inductance else f"wire{k}" if strap.resistance else own
        if strap.resistance:
            wiring.add(f"wire{k}", in_series(strap.resistance), own, coil, label="Its ground wire")
        if strap.inductance:
            damped = Rlc(Termination(strap.damping, strap.inductance, parallel=True))
            wiring.add(
                f"strap{k}", damped, coil, "ref", label="That wire's inductance, and its loss"
            )


def _add_loops(wiring: Wiring, design: Surrounded, labels: Mapping[str, str], inner: str) -> None:
    assert design.receiver
    victim, windings, nodes = design.receiver.circuit, [], []
    for k, (key, loop) in enumerate(design.loops.items(), start=1):
        copy = Controlled((-1.0 if loop.reversed else 1.0,), True, True)
        wiring.add(
            f"loop{k}",
            copy,
            f"copy{k}",
            "ref",
            f"loop{k}",
            f"back{k}",
            label=f"{labels[key]}: a copy of its current",
        )
        windings.append((f"loop{k}", loop.self_inductance, 0.0))
        nodes += [f"copy{k}", "ref"]
    strengths = {
        (k, len(windings)): x for k, x in enumerate(couplings(design.receiver, design.loops))
    }
    part = CoupledInductors(
        [*windings, ("magnetic", victim.inductance, victim.resistance)], strengths
    )
    wiring.add("", part, *nodes, inner, "ref", label="The loops, and the victim's")
