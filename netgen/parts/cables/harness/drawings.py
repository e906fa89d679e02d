"""A harness to scale."""

from collections.abc import Iterator, Sequence

import numpy as np

from netgen.arrays import Real
from netgen.drawings import Shape, Sketch, View
from netgen.parts.cables.harness.part import Harness
from netgen.parts.cables.harness.wiring import SIDES
from netgen.parts.drawing.shapes import above_plane, annulus, block, disc
from netgen.physics.cables import Cable, Shielded
from netgen.physics.core import Core


def sketch(
    title: str, harness: Harness, cores: dict[str, Core], antennas: Sequence[Real] = ()
) -> Sketch:
    """`cores` are by their keys."""
    layout = harness.layout
    across = [shape for cable in layout.cables for shape in _face(cable)]
    side, top = list(_route(harness, cores, 2)), list(_route(harness, cores, 1))
    views = [
        View("Cross-section, seen from the far end", across),
        above_plane("The same, with the plane", across),
        above_plane("From the side, with the near end on the left", side),
    ]
    if len(antennas):
        size = 0.012 * max(layout.length, *np.abs(np.array(antennas)[:, :2]).ravel())
        top += [disc(complex(x, y), size, "air", "antenna") for x, y, _ in antennas]
        views.append(View("From above", top))
    order = ", ".join(x.name for x in sorted(layout.cables, key=lambda x: x.centre.real))
    return Sketch(
        title, views, f"From left to right: {order}. A twisted pair is drawn as it lies flat."
    )


def _face(cable: Cable) -> Iterator[Shape]:
    for wire in cable.shapes():
        if wire.outer > wire.radius:
            yield disc(wire.centre, wire.outer, "insulation", "insulation")
        if not isinstance(cable, Shielded):
            yield disc(wire.centre, wire.radius, "metal", "conductor")
    if isinstance(cable, Shielded):
        yield disc(cable.centre, cable.bore, "hollow")
        yield from (shape for inner in cable.inside for shape in _face(inner))
        yield annulus(cable.centre, cable.bore, cable.radius, "shield", "shield")


def _route(harness: Harness, cores: dict[str, Core], axis: int) -> Iterator[Shape]:
    """`axis` is 1 for the view from above, and 2 for that from the side."""
    layout = harness.layout
    for cable in layout.cables:
        ends = (layout.point(cable, x) for x in (0.0, layout.length))
        near, far = (complex(point[0], point[axis]) for point in ends)
        yield block(near - 1j * cable.reach, far + 1j * cable.reach, "metal", "conductor")
        for side, top in zip(SIDES, (near, far), strict=True):
            if axis == 2 and cable.name in layout.risers[side]:
                yield block(top - cable.reach, top.real + cable.reach, "metal", "conductor")
    for insert in layout.inserts:
        held = [x for x in layout.cables if set(x.conductors) & set(insert.conductors)]
        middle = complex(
            layout.start + insert.position, np.mean([layout.point(x, 0)[axis] for x in held])
        )
        if core := cores.get(insert.key):
            corner = complex(core.length / 2, core.outer)
            yield block(middle - corner, middle + corner, "ferrite", "core")
        else:
            corner = complex(0.008 * layout.length, 0.3 * harness.height)
            yield block(middle - corner, middle + corner, "air", "clamp or part in series")
