"""The board's schematic and sketch."""

from collections.abc import Iterator

from netgen.drawings import Drawing, Shape, Sketch, View
from netgen.parts.boards.multiphase.layout import Layout, Site
from netgen.parts.drawing.ladder import Item, Ladder, rlc, said
from netgen.parts.drawing.shapes import block
from netgen.physics.spreading import Branch
from netgen.spice.glyphs import box


def drawings(layout: Layout) -> Iterator[Drawing]:
    def items(branch: Branch, name: str) -> list[Item]:
        return rlc(branch.resistance, branch.inductance, branch.capacitance, (name, "", ""))

    phase, plane, ladder = layout.loops[0], layout.plane, Ladder()
    ladder.pin("vin").shunt([("C", f"plane\n{said(plane.capacitance, 'F')}")])
    ladder.series([("L", "via, coupled\nto all others")])
    local = [part for part, host in zip(layout.branches, layout.hosts, strict=True) if host == 0]
    ladder.shunt(items(local[0], f"local, 1 of {len(local)}") if local else [])
    ladder.series(items(phase.high_side, "high side")).pin("on1").run(2, "switch")
    ladder.add("pin", ladder.at, label="sw1").shunt(items(phase.low_side, "low side"))
    ladder.shunt(items(phase.snubber, "snubber") if phase.snubber else [])
    shared = [
        part for part, host in zip(layout.branches, layout.hosts, strict=True) if host is None
    ]
    if shared:
        ladder.new_row().pin("vin").series([("L", "via, coupled\nto all others")])
        ladder.series(items(shared[0], f"1 of {len(shared)}")).shunt([("wire", "")])
    yield ladder.schematic(
        f"The first of {len(layout.phases)} phases, and a capacitor on the plane. The vias are "
        "also coupled to the plane's resonances. The switch is not in the library."
    )

    def body(site: Site) -> list[complex]:
        return [site.place + site.span * point for point in box(-0.5 - 0.28j, 0.5 + 0.28j)]

    shapes = [block(0, complex(plane.length, plane.width), "insulation", "plane")]
    shapes += [Shape(body(site), "ferrite", "phase") for site in layout.phases]
    shapes += [Shape(body(site), "metal", "capacitor") for site in layout.capacitors]
    yield Sketch(
        "Geometry", [View("From above", shapes)], "Parts have their length, not their width."
    )
