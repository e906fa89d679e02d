"""The rod's schematic and sketch."""

from collections.abc import Iterator

from netgen.drawings import Drawing, Shape, View
from netgen.kinds.rod_emission.design import Design
from netgen.kinds.rod_emission.pickup import Pickup
from netgen.parts.cables.chamber.drawings import conductor_ladder, conductor_sketch
from netgen.parts.drawing.ladder import Ladder, rlc
from netgen.parts.drawing.shapes import block, disc


def drawings(design: Design, pickup: Pickup) -> Iterator[Drawing]:
    ladder = Ladder().pin("inject").series([("V", "v(sw) / 2")])
    ladder.shunt(rlc(capacitance=pickup.capacitance, names=("", "", "to the walls")))
    ladder.at += 6
    ladder.source("V", f"{pickup.strength:.3g} v(rod)").run(1.0)
    ladder.series([("V", f"{pickup.direct:.3g} v(sw)")]).pin("field")
    yield conductor_ladder(pickup.conductor, ladder.new_row()).schematic(
        "The inductor's current enters the central conductor, and the counterpoise's field adds to "
        "the dipole's. The pins are sw, which only steers the sources, field and ref; inject, rod "
        "and end lie inside."
    )
    rod, foot = design.rod, complex(design.rod.distance, design.rod.foot)
    plate = rod.counterpoise / 2
    shapes = [
        disc(0, rod.distance / 40, "metal", "injection"),
        block(foot - plate, foot + plate - 0.02j * plate, "ground"),
        Shape([foot, foot + 1j * rod.length], "path", "rod antenna"),
    ]
    yield conductor_sketch(design, View("The inductor, and the rod on its counterpoise", shapes))
