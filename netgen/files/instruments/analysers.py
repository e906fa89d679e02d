"""Spectrum analysers and receivers that list their settings in place of a header.

To add one, give a line that marks its files, and its names for the settings that matter.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from netgen.files.tables import Row, is_number

Setting = Literal[
    "frequency unit", "level unit", "name", "detector", "mode", "averaging", "math", "impedance"
]
# How any table may name them, in lower case.
COMMON_SETTINGS: dict[str, Setting] = {
    "(?!.*(state|auto)).*detect(or|ion| type).*": "detector",
    "trace (mode|type)": "mode",
    "rf input|(input )?impedance|input z": "impedance",
}
SPOT_READINGS = "final measurement"
_TITLE = re.compile(r"trace (\d+)( final)? ?:", re.I)


@dataclass(frozen=True)
class Analyser:
    mark: str  # the start of a row, with commas between its cells
    settings: Mapping[str, Setting]
    plain_rows: Callable[[Sequence[Row]], Iterator[Row]] = iter


def analyser_of(head: Sequence[Row]) -> Analyser | None:
    lines = [",".join(row.cells) for row in head]
    return next((a for a in _ANALYSERS if any(re.match(a.mark, x, re.I) for x in lines)), None)


def tinysa_rows(rows: Sequence[Row]) -> Iterator[Row]:
    """A tinySA writes no header. A comma follows the frequency, but spaces part its traces."""
    for row in rows:
        parts = " ".join(row.cells).split()
        is_spaced = len(row.cells) == 2 < len(parts) and all(map(is_number, parts))
        yield Row(row.line, parts) if is_spaced else row


def _rohde_schwarz(rows: Sequence[Row]) -> Iterator[Row]:
    """The rows of a final measurement are: trace, frequency, level, margin, phase, ground."""
    listed: dict[str, list[Row]] = {}
    settings: dict[str, list[Row]] = {}
    final = ""
    for row in rows:
        if title := _TITLE.fullmatch(row.cell(0)):
            final = title[1] if title[2] else ""
        if not final:
            yield row
        elif is_number(row.cell(0)):
            numbered = len(row.cells) > 2 and re.fullmatch("[1-6]", row.cell(0))
            trace, *cells = row.cells if numbered else [final, *row.cells]
            listed.setdefault(trace, []).append(Row(row.line, cells[:2]))
        elif not title:
            settings.setdefault(final, []).append(row)
    units = [row for own in settings.values() for row in own if "-unit" in row.cell(0).lower()]
    for trace, own in listed.items():
        yield Row(own[0].line, [f"Trace {trace} final:"])
        yield from (*units, Row(own[0].line, ["Detector", "unknown"]), *settings.get(trace, ()))
        yield from (Row(own[0].line, ["Trace Mode", SPOT_READINGS]), *own)


def _rigol_dsa(rows: Sequence[Row]) -> Iterator[Row]:
    """Each number's unit follows it, in a cell of its own."""
    units: list[str] = []
    for row in rows:
        cells = [cell for cell in row.cells if cell]
        if not (cells and is_number(cells[0])):
            if cells[:1] and cells[0].lower() != "freq":
                yield row
            continue
        if cells[1::2] != units:
            units = cells[1::2]
            yield Row(row.line, ["frequency unit", *units[:1]])
            yield Row(row.line, ["level unit", *(x for x in units if x[-2:].lower() != "hz")])
        yield Row(row.line, cells[::2])


def _fieldfox(rows: Sequence[Row]) -> Iterator[Row]:
    """A space parts a setting from its value, and a column is named after its trace's mode."""
    for row in rows:
        if row.cell(0).lower() == "data freq":
            yield Row(row.line, ["Trace Mode", *row.cells[1:]])
        elif found := re.fullmatch(r"(?i)(\w+ unit|rbw|res bw|detect\w+) +(.+)", row.cell(0)):
            yield Row(row.line, [*found.groups(), *row.cells[1:]])
        else:
            yield row


_ANALYSERS = (
    # Rohde & Schwarz .DAT
    Analyser("x-unit,", {"x-unit": "frequency unit", "y-unit": "level unit"}, _rohde_schwarz),
    # Keysight X series, and Rigol RSA
    Analyser(
        "x axis units?,",
        {
            "x axis units?": "frequency unit",
            "y axis units?": "level unit",
            "trace name": "name",
            "average type": "averaging",
            "trace math": "math",
        },
    ),
    # Keysight FieldFox
    Analyser("freq unit ", {"freq unit": "frequency unit", "data unit": "level unit"}, _fieldfox),
    # Siglent SSA and SVA
    Analyser(
        "y axis units?,|machine mod(ule|el),S[SVH]A",
        {"y axis units?": "level unit", "trace name": "name", "average type": "averaging"},
        lambda rows: iter([Row(1, ["frequency unit", "Hz"]), *rows]),
    ),
    # Rigol DSA
    Analyser(r"[\d.,e+]+,[kMG]?Hz,[-+\d.,e]+,(dB\S*|[mun]?[VW])(,|$)", {}, _rigol_dsa),
)
