"""The tube's schematic and sketch."""

from collections.abc import Iterator

from netgen.drawings import Drawing, Sketch
from netgen.kinds.ferrite_on_tube.design import Design
from netgen.network.part import System
from netgen.parts.drawing.ladder import Ladder, rlc, said
from netgen.parts.drawing.shapes import above_plane, annulus, block, core_cut, core_face
from netgen.parts.drawing.stages import MOST_STAGES, more
from netgen.physics.lines import Line


def drawings(design: Design, system: System, end_capacitance: float) -> Iterator[Drawing]:
    tube, ends = design.tube, rlc(capacitance=end_capacitance)
    row = [
        (x.label.partition(" (")[0], getattr(x.part, "fitted", None)) for x in system.parts.values()
    ]
    lines = [(label, line) for label, line in row if isinstance(line, Line)]
    ladder = Ladder().pin("in").shunt(ends)
    ladder.series(("line", f"{label}\n{said(x.length, 'm')}") for label, x in lines[:MOST_STAGES])
    ladder.series(more(len(lines))).shunt(ends).pin("out")
    yield ladder.schematic(
        "A core is a stretch of line with complex L and C. In the netlist each stretch is a ladder."
    )
    axis = 1j * tube.height
    metal = block(axis - 1j * tube.radius, axis + 1j * tube.radius + tube.length, "metal", "tube")
    cuts = [wall for core in design.ferrite for wall in core_cut(core, axis + core.position)]
    faces = [core_face(core, axis) for core in design.ferrite[:1]]
    across = [*faces, annulus(axis, tube.bore, tube.radius, "metal", "tube")]
    views = [
        above_plane("From the side, with in at 0", [metal, *cuts]),
        above_plane("Across", across),
    ]
    yield Sketch("Geometry", views)
