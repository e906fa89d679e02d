"""Loops, heatsinks and their victim, drawn."""

from collections.abc import Iterator, Mapping

from netgen.drawings import Drawing, Shape, Sketch, View
from netgen.parts.coupling.emitters import Body, Loop
from netgen.parts.coupling.surrounding_tables import Surrounded
from netgen.parts.coupling.victims import Antenna, OnePort
from netgen.parts.drawing.ladder import Ladder, load_item, rlc, said
from netgen.parts.drawing.shapes import annulus, block, disc

Victim = Antenna | OnePort


def magnetic_path(ladder: Ladder, key: str, loop: Loop, victim: Victim, pin: str = "out") -> Ladder:
    mutual, circuit = victim.mutual_inductance(key, loop), victim.circuit
    own, other = said(loop.self_inductance, "H"), said(circuit.inductance, "H")
    ladder.coupled(f"loop\n{own}", f"M = {said(mutual, 'H')}", f"victim\n{other}")
    return _port(ladder.series(rlc(circuit.resistance)), victim, pin)


def electric_path(
    ladder: Ladder, key: str, body: Body, victim: Victim | None, pin: str = "out"
) -> Ladder:
    ladder.shunt([("C", f"heatsink\n{said(body.self_capacitance, 'F')}")])
    if not victim:
        return ladder
    circuit = victim.circuit
    ladder.series([("C", f"mutual\n{said(victim.mutual_capacitance(key, body), 'F')}")])
    ladder.shunt(rlc(capacitance=circuit.capacitance, names=("", "", "victim")))
    return _port(ladder.series(rlc(circuit.resistance, circuit.inductance)), victim, pin)


def _port(ladder: Ladder, victim: Victim, pin: str) -> Ladder:
    if not (series := victim.circuit.series).is_short:
        ladder.series([load_item("impedance", series)])
    return ladder.pin(pin).load("load", victim.load)


def field_sketch(
    victim: Victim | None, loops: Mapping[str, Loop], bodies: Mapping[str, Body]
) -> Sketch:
    front, side = [], []
    if isinstance(victim, Antenna):
        radius, half = victim.radius, victim.tube_diameter / 2
        front.append(annulus(0, radius - half, radius + half, "ground", "antenna"))
        side.append(block(complex(-radius - half, -half), complex(radius + half, half), "ground"))
    for body in sorted(bodies.values(), key=lambda body: -body.radius(body.chosen)):
        front.append(disc(0, body.radius(body.chosen), "metal", "heatsink, as a sphere"))
        side.append(front[-1])
    for key, loop in loops.items():
        path = loop.path(loop.chosen)
        front.append(Shape([*path, path[0]], "path", key))
        ends = path.real.min(), path.real.max()
        side.append(Shape([complex(x, loop.distance) for x in ends], "path", key))
    views = [View("Along the axis", front)]
    views += [View("The sources alone", front[1:])] * isinstance(victim, Antenna)
    views += [View("From the side", side)] * any(loop.distance for loop in loops.values())
    caption = (
        "A loop that is given by its area and perimeter is drawn as the ring that it counts as."
    )
    return Sketch("Sources and victim", views, caption * bool(loops))


def surroundings(design: Surrounded) -> Iterator[Drawing]:
    ladder, victim = Ladder(), design.receiver
    for key, loop in design.loops.items():
        assert victim
        magnetic_path(
            ladder.source("I", f"{loop.current}\ncurrent"), key, loop, victim, "received"
        ).new_row()
    for key, sink in design.heatsinks.items():
        ladder.source("V", f"{sink.node}\nnode")
        if sink.insulator:
            ladder.series([("C", f"insulator\n{said(sink.insulator.farads, 'F')}")])
        if sink.wire:
            ladder.shunt(rlc(sink.wire.ohms, sink.wire.henries, names=("wire", "wire", "")))
        electric_path(ladder, key, sink, victim, "received").new_row()
    caption = "Each source's way by itself. In the netlist they share the victim, and add. " * bool(
        victim
    )
    if design.heatsink:
        caption += "Not drawn: any capacitance between heatsinks, and a ground wire's damping."
    yield ladder.schematic(caption.strip(), "The surroundings' circuit")
    yield field_sketch(victim, design.loops, design.heatsinks)
