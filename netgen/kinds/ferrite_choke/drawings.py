"""A core in its fixture, as a schematic and a sketch."""

from collections.abc import Iterator

import numpy as np

from netgen.drawings import Drawing, Shape, Sketch, View
from netgen.kinds.ferrite_choke import design
from netgen.kinds.ferrite_choke.fixture import Setup
from netgen.parts.drawing.ladder import Item, Ladder, rlc, said
from netgen.parts.drawing.shapes import above_plane, block, core_cut, core_face, disc
from netgen.physics.lines import Line

_MOST_TURNS = 120


def drawings(setup: Setup) -> Iterator[Drawing]:
    table, part = setup.table, setup.table.two_pin(setup.core)
    own: Item = ("Z", "core" if table.turns == 1 else f"core, {table.turns} turns")
    ladder = Ladder().pin("a").run(0.6).parallel([own, *rlc(capacitance=part.capacitance)]).pin("b")
    caption = "In a netlist the core is a row of R, L and C sections."
    if setup.fixture:
        capacitance, inductance = setup.port
        ladder.new_row().pin("z_in").shunt(rlc(capacitance=capacitance))
        ladder.series(rlc(inductance=inductance))
        for name, stage in setup.system().parts.items():
            if isinstance(line := getattr(stage.part, "fitted", None), Line):
                ladder.series([("line", f"{stage.label}\n{said(line.length, 'm')}")])
            elif name == "core":
                ladder.series([own])
        ladder.shunt([("wire", "")])
        caption += " Below it is the fixture."
    yield ladder.schematic(caption)
    face = [core_face(table, 0)]
    if winding := table.winding(setup.core):
        turns = np.exp(2j * np.pi * np.arange(min(table.turns, _MOST_TURNS)) / table.turns)
        for radius in (table.inner - winding.radius, table.outer + winding.radius):
            face += [disc(radius * turn, winding.radius, "metal", "conductor") for turn in turns]
    yield Sketch("Geometry", [_lengthwise(setup), View("The core's face", face)])


def _lengthwise(setup: Setup) -> View:
    core, fixture, title = setup.table, setup.fixture, "Cut lengthwise"
    if not isinstance(fixture, design.ShortedLine):
        return View(title, list(core_cut(core, 0)))
    title, length = f"{title}, from the port to the short", fixture.length
    near = (length - core.length) / 2 if fixture.position is None else fixture.position

    def wire(height: float, radius: float) -> Shape:
        return block(1j * (height - radius), length + 1j * (height + radius), "metal", "conductor")

    def wall(*corners: complex) -> Shape:
        return Shape(corners, "path", "fixture")

    if isinstance(fixture, design.WireOverPlane):
        top = 1j * fixture.height
        inside = [*core_cut(core, near + top), wire(fixture.height, fixture.radius)]
        return above_plane(title, [*inside, wall(length + top, length)])
    if isinstance(fixture, design.Coax):
        top = 1j * fixture.outer_radius
        inside = [*core_cut(core, near), wire(0, fixture.inner_radius)]
        return View(title, [*inside, wall(top, length + top, length - top, -top)])
    assert isinstance(fixture, design.Plates)
    slab = block(near, complex(near + core.length, core.outer - core.inner), "ferrite", "core")
    return View(title, [slab, wall(1j * fixture.spacing, length + 1j * fixture.spacing, length, 0)])
