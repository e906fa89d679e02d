"""The wires' schematic and sketch."""

from collections.abc import Iterator, Sequence

from netgen.drawings import Drawing, Shape, Sketch
from netgen.kinds.coupled_wires.design import Design
from netgen.parts.drawing.ladder import Item, Ladder, load_item, said
from netgen.parts.drawing.shapes import above_plane, block, core_cut, core_face, disc
from netgen.physics.terminations import Termination

_PITCH, _SPAN, _MOST_LABELLED = 1.9, 12.0, 5


def drawings(design: Design, stretches: Sequence[tuple[str, float]]) -> Iterator[Drawing]:
    yield _schematic(design, stretches)
    side: list[Shape] = []
    across = [core_face(core, design.bundle.axis(core)) for core in design.ferrite[:1]]
    for wire in design.bundle.shapes:
        if wire.outer > wire.radius:
            across.append(disc(wire.centre, wire.outer, "insulation", "insulation"))
        across.append(disc(wire.centre, wire.radius, "metal", "wire"))
        low, high = (1j * (wire.centre.imag + sign * wire.radius) for sign in (-1, 1))
        side.append(block(low, high + design.line.length, "metal", "wire"))
    for core in design.ferrite:
        side += core_cut(core, complex(core.position, design.bundle.axis(core).imag))
    views = (
        above_plane("From the side, with the near end at 0", side),
        above_plane("Across", across),
    )
    yield Sketch("Geometry", views)


def _schematic(design: Design, stretches: Sequence[tuple[str, float]]) -> Drawing:
    ladder = Ladder()
    for index, wire in enumerate(design.wire):
        ladder.at = start = -1j * _PITCH * index
        ladder.add("ground", start).run(1.6, "wire" if index else "V")
        ladder.run(3, *_unnamed(wire.near_load)).pin(f"near{index + 1}").run(_SPAN + 1)
        ladder.pin(f"far{index + 1}").run(1.6).run(3, *_unnamed(wire.far_load))
        ladder.add("ground", ladder.at)
    bottom, width = ladder.at.imag - 0.5, _SPAN / len(stretches)
    for index, (label, length) in enumerate(stretches):
        left = 6.6 + index * width
        text = f"{label.partition(' (')[0]}\n{said(length, 'm')}"
        corners = complex(left + 0.1, bottom), complex(left + width - 0.1, 0.5)
        ladder.add("box", *corners, text if len(stretches) <= _MOST_LABELLED else "")
    leads = " Their leads are left out here." if design.line.lead_length else ""
    return ladder.schematic(
        f"Within each frame all wires are coupled. The source and the loads are the bench's.{leads}"
    )


def _unnamed(load: Termination) -> Item:
    sort, label = load_item("", load)
    return sort, " ".join(label.split())
