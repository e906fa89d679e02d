"""The input loop's schematic and sketch."""

from collections.abc import Iterator, Mapping

from netgen.drawings import Drawing, Sketch
from netgen.parts.converters.buck.design import Design
from netgen.parts.drawing.ladder import Ladder, rlc
from netgen.parts.drawing.shapes import above_plane, block
from netgen.parts.magnetics.wiring import COPPER_FOIL
from netgen.physics.ringing_loop import RingingLoop


def drawings(
    design: Design, feed: Mapping[str, tuple[float, float]], loop: RingingLoop
) -> Iterator[Drawing]:
    ladder = Ladder().pin("drive")
    for values, names in zip(
        feed.values(), (("ESR", "ESL", ""), ("board",) * 3, ("high side",) * 3), strict=True
    ):
        ladder.series(rlc(*values, names=names))
    low = loop.low_side_resistance, loop.low_side_inductance, loop.capacitance
    ladder.shunt(rlc(*low, names=("low side", "low side", "Coss")))
    if snubber := loop.snubber:
        ladder.shunt(rlc(snubber.resistance, None, snubber.capacitance, ("snubber",) * 3))
    yield ladder.pin("sw").schematic("The loop while the low side is off.")
    if (length := design.loop.length) and (width := design.loop.width):
        top = 1j * (design.loop.height or 0.0)
        views = [
            above_plane(
                title,
                [
                    block(0, size + top, "insulation", "board"),
                    block(top, size + top + 1j * COPPER_FOIL, "metal", "the loop's copper"),
                ],
                "return plane",
            )
            for title, size in (("Along the loop", length), ("Across", width))
        ]
        yield Sketch("Geometry", views)
