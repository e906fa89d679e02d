"""A cascade's stages in a schematic, and their cross-sections."""

from collections.abc import Iterator, Sequence

from netgen.drawings import Shape, Sketch, View
from netgen.parts import stage_tables as tables
from netgen.parts.drawing.ladder import Item, Ladder, rlc, said
from netgen.parts.drawing.shapes import above_plane, annulus, block, core_face, disc

MOST_STAGES = 24
LINES = "Each line stands for a ladder of R, L and C in the netlist, as does each core."
_MOST_SECTIONS = 6


def stage_items(table: tables.StageTable) -> tuple[list[Item], bool]:
    """Return a stage's parts, and whether they lie side by side."""
    if isinstance(table, tables.Elements):
        values = table.resistance, table.inductance, table.capacitance
        return rlc(*values), table.arrangement == "parallel"
    if isinstance(table, tables.Capacitor):
        count = table.count
        return rlc(table.esr / count, table.esl / count, table.capacitance * count)[::-1], False
    if isinstance(table, tables.CoreStage):
        return [("Z", "core" if table.turns == 1 else f"core\n{table.turns} turns")], False
    if length := getattr(table, "length", None):
        return [("line", f"{table.type}\n{said(length, 'm')}")], False
    return [("Z", "measured\npart")], False


def add_stages(ladder: Ladder, stages: Sequence[tables.StageTable]) -> Ladder:
    for table in stages[:MOST_STAGES]:
        items, is_parallel = stage_items(table)
        if not table.is_shunt:
            (ladder.parallel if is_parallel else ladder.series)(items)
            continue
        for branch in [[item] for item in items] if is_parallel else [items]:
            ladder.shunt(branch)
    return ladder.series(more(len(stages)))


def more(count: int) -> list[Item]:
    return [("Z", f"{count - MOST_STAGES} more")] if count > MOST_STAGES else []


def cross_sections(stages: Sequence[tables.StageTable]) -> Iterator[Sketch]:
    views = [view for k, table in enumerate(stages) if (view := _section(f"stage.{k}", table))]
    if views:
        caption = f"The first {_MOST_SECTIONS}." if len(views) > _MOST_SECTIONS else ""
        yield Sketch("Cross-sections", views[:_MOST_SECTIONS], caption)


def _section(key: str, table: tables.StageTable) -> View | None:
    title, sizes = f"{key}: {table.type}", dict(table)

    def wire(centre: complex, radius: float) -> list[Shape]:
        cover = radius + sizes.get("insulation", 0.0)
        around = [disc(centre, cover, "insulation", "insulation")] * (cover > radius)
        return [*around, disc(centre, radius, "metal", "conductor")]

    if isinstance(table, tables.CoreStage):
        return View(title, [core_face(table, 0)])
    if isinstance(table, tables.Coax):
        filling = disc(0, table.outer_radius, "insulation", "insulation")
        shield = annulus(0, table.outer_radius, 1.06 * table.outer_radius, "ground", "shield")
        return View(title, [filling, shield, *wire(0, table.inner_radius)])
    if isinstance(table, tables.Microstrip):
        corner = complex(table.width / 2, table.height + table.thickness)
        board = block(-2 * corner.real, 2 * corner.real + 1j * table.height, "insulation")
        strip = block(1j * table.height - corner.real, corner, "metal", "conductor")
        return above_plane(title, [board, strip])
    if "radius" not in sizes:
        return None
    places = {sizes.get("spacing", 0.0) * side for side in (-0.5, 0.5)}
    wires = [s for x in places for s in wire(complex(x, sizes.get("height", 0.0)), sizes["radius"])]
    return above_plane(title, wires) if "height" in sizes else View(title, wires)
