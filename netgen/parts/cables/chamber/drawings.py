"""The central conductor's schematic and sketch."""

import math
from collections.abc import Iterator

from netgen.drawings import Matter, Shape, Sketch, View
from netgen.parts.cables.chamber.conductor import Conductor
from netgen.parts.cables.chamber.design import PLACES, Layout
from netgen.parts.drawing.ladder import Ladder, said
from netgen.parts.drawing.shapes import block, disc
from netgen.parts.drawing.stages import MOST_STAGES, more

_MOST_SECTIONS = 3


def conductor_ladder(conductor: Conductor, ladder: Ladder) -> Ladder:
    layout = conductor.layout
    pins = {"inject": layout.injection.position, "rod": layout.rod.position}
    ladder.add("ground", ladder.at).add("text", ladder.at + 0.5j, label="wall").run(1.0)
    for piece in conductor.pieces[:MOST_STAGES]:
        ohms = math.sqrt(piece.section.henries / piece.section.farads)
        label = f"section.{piece.index}\n{said(piece.line.length, 'm')}, {said(ohms, 'ohm')}"
        ladder.series([("line", label)])
        here = [pin for pin, place in pins.items() if round(place, PLACES) == piece.end]
        ladder.pin(", ".join(here)).run(1.0) if here else ladder.run(0.5)
    return ladder.series(more(len(conductor.pieces))).pin("end")


def conductor_sketch(layout: Layout, *others: View) -> Sketch:
    """Without a cross-section a height is not known, so the conductor is drawn along the axis."""
    has_heights = all(section.height for section in layout.section)
    shapes, length = [], layout.joints[-1]
    for index, (section, end) in enumerate(zip(layout.section, layout.joints, strict=True)):
        level = 1j * (section.height or 0.0) * has_heights
        label = f"section.{index}" if len(layout.section) < 7 else ""
        shapes.append(Shape([end - section.length + level, end + level], "path", label))
        for name, place in (("injection", layout.injection), ("rod", layout.rod)):
            if end - section.length < place.position <= end + 1e-9:
                matter: Matter = "metal" if name == "injection" else "ferrite"
                shapes.append(disc(place.position + level, length / 120, matter, name))
    top = max(point.imag for shape in shapes for point in shape.points) + length / 25
    walls = [block(-length / 60 - 1j * length / 25, 1j * top, "ground", "chamber")]
    walls += [block(0, complex(1.03 * length, -length / 60), "ground")] * has_heights
    views = [View("From the side, with the wall at 0", [*walls, *shapes])]
    return Sketch("Geometry", [*views, *others, *list(_rooms(layout))[:_MOST_SECTIONS]])


def _rooms(layout: Layout) -> Iterator[View]:
    for index, section in enumerate(layout.section):
        if section.width:
            (width, height), across, up = section.shape
            corners = complex(across[0], up[0]), complex(across[1], up[1])
            room = block(0, complex(width, height), "air")
            yield View(f"section.{index}, across", [room, block(*corners, "metal")])
