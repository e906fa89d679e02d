"""A pick-and-place file: where each part of a board lies."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from netgen.files.tables import Block, only_table, read_blocks
from netgen.files.words import words

LENGTH_UNITS = {"mm": 1e-3, "mil": 25.4e-6, "in": 0.0254, "cm": 0.01, "m": 1.0}
_SPELLINGS = {"mils": "mil", "inch": "in", "inches": "in", **{unit: unit for unit in LENGTH_UNITS}}
_WITH_UNIT = re.compile(r"([-+]?[\d.,]+) ?(mm|mils?|in)", re.IGNORECASE)
_NAMES = {"ref", "reference", "designator", "refdes", "name", "ref des"}
_ROTATIONS = {"rot", "rotation", "angle", "orientation"}


@dataclass(frozen=True)
class Placement:
    """`labels` are the row's other cells, such as its value and footprint."""

    name: str
    place: complex
    degrees: float
    labels: tuple[str, ...]


def read_placements(path: Path, unit: str | None) -> list[Placement]:
    in_cells: set[str] = set()

    def plain(cell: str) -> str:
        if match := _WITH_UNIT.fullmatch(cell):
            in_cells.add(_SPELLINGS[match[2].lower()])
        return match[1] if match else cell

    blocks = read_blocks(path, plain)
    block = only_table(blocks, lambda cell: " ".join(words(cell)).lower() in _NAMES) or blocks[-1]
    named = [[word.lower() for word in words(cell)] for cell in block.header.cells]
    titles = [" ".join(word for word in cell if word not in _SPELLINGS) for cell in named]
    name = _column(block, titles, _NAMES, "Ref")
    x, y = (
        _column(
            block,
            titles,
            {a, f"pos{a}", *(f"{w} {a}" for w in ("pos", "mid", "center", "centre"))},
            a.upper(),
        )
        for a in "xy"
    )
    notes = " ".join(cell for row in block.notes for cell in row.cells).lower()
    stated = [*named[x], *re.findall(r"units?(?: used)? ?[=:] ?(\w+)", notes)]
    units = in_cells or {_SPELLINGS[word] for word in stated if word in _SPELLINGS}
    units = units | {unit} if unit else units
    if len(units) != 1:
        problem = f"are both in {' and '.join(sorted(units))}" if units else "have no unit"
        raise block.fault(
            block.header.line, f'the positions {problem}. Set placement.unit, as in "mm".'
        )
    turned = [index for index, title in enumerate(titles) if title in _ROTATIONS]
    numbers = block.numbers(x, y, *turned[:1])
    places = (numbers[0] + 1j * numbers[1]) * LENGTH_UNITS[units.pop()]
    degrees = numbers[2] if turned else np.zeros(len(places))
    others = [column for column in range(len(titles)) if column not in (name, x, y, *turned)]
    return [
        Placement(row.cell(name), complex(place), float(angle), tuple(map(row.cell, others)))
        for row, place, angle in zip(block.rows, places, degrees, strict=True)
    ]


def _column(block: Block, titles: list[str], known: set[str], wanted: str) -> int:
    for index, title in enumerate(titles):
        if title in known:
            return index
    raise block.fault(
        block.header.line,
        f"no column is headed {wanted}. Write the header as: Ref,Val,X (mm),Y (mm)",
    )
