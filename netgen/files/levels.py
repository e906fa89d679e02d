"""Tables of decibels against frequency: a transducer's factor and a limit, and their words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.frequency_tables import HERTZ, frequency_column, table_by_frequency
from netgen.files.tables import Block, only_table, read_blocks, unused_notes
from netgen.files.words import words
from netgen.signals.limits import CURRENT, FIELD, LOWEST, VOLTAGE, Limit, Segment
from netgen.signals.receiver import DETECTORS
from netgen.verdict import Remark

# Each unit's own, and what is added to reach it; dBm is into 50 ohm.
_UNITS = {
    "dbuv": (VOLTAGE, 0.0),
    "dbmv": (VOLTAGE, 60.0),
    "dbv": (VOLTAGE, 120.0),
    "dbm": (VOLTAGE, 106.99),
    "dbua": (CURRENT, 0.0),
}
_DETECTORS = {
    "quasi_peak": {"quasi", "q", "qp", "qpk", "qpeak", "quasipeak", "qpd"},
    "average": {
        "average",
        "avg",
        "ave",
        "av",
        "cav",
        "caverage",
        "cisprav",
        "eaverage",
        "emiaverage",
    },
    "peak": {"peak", "pk", "pk+", "maxpeak", "positive", "pos", "pospeak", "autopeak"},
}
_ENDS = ({"start", "from", "low", "min"}, {"stop", "to", "high", "max", "end"})
_RISING = "a band must rise, and no frequency may be negative."
_GAINS = {"gain", "impedance", "dbohm", "zt"}
_NO_LIMIT = ("", "-", "--", "n/a")


@dataclass(frozen=True, eq=False)
class Factor:
    """Decibels to add. With no frequencies it holds for all. An antenna's is per metre."""

    decibels: Real
    frequency: Real | None = None
    is_per_metre: bool = False
    is_gain: bool = False  # by its heading
    notes: tuple[str, ...] = ()  # warnings on how the file was read

    @property
    def span(self) -> tuple[float, float]:
        if self.frequency is None:
            return 0.0, np.inf
        return float(self.frequency[0]), float(self.frequency[-1])

    def __call__(self, frequency: Real) -> Real:
        known = np.log(self.frequency) if self.frequency is not None else [0.0]
        return np.asarray(np.interp(np.log(frequency), known, self.decibels))


def read_factor(path: Path) -> Factor:
    block = table_by_frequency(read_blocks(path), "Frequency (MHz),Factor (dB)")
    column, hertz = frequency_column(block)
    found = [
        k
        for k, cell in enumerate(block.header.cells)
        if any(w[:2] == "db" for w in lower_words(cell))
    ]
    if len(found) != 1:
        raise block.fault(
            block.header.line,
            f'{len(found)} columns are in decibels, but one is needed. Head it "Factor (dB)".',
        )
    frequency, decibels = block.numbers(column, found[0])
    frequency, (decibels,) = ascending(block, hertz * frequency, decibels[None])
    if len(frequency) < 2:
        raise block.fault(block.rows[0].line, "it needs two frequencies above 0 Hz at the least.")
    named = set(lower_words(block.header.cell(found[0])))
    notes = tuple(unused_notes(path, block.other_columns([column, *found])))
    return Factor(decibels, frequency, "m" in named, bool(named & _GAINS), notes)


def read_limit(path: Path) -> Limit:
    """A row is a band with its start and stop, or else a corner of the line."""
    blocks = read_blocks(path)
    block = (
        only_table(blocks, lambda cell: bool(detector_in(cell) or level_unit(cell))) or blocks[-1]
    )
    named = [set(lower_words(cell)) for cell in block.header.cells]
    ends = [next((k for k, own in enumerate(named) if own & end), -1) for end in _ENDS]
    if is_by_band := min(ends) >= 0:
        scales = [next((HERTZ[w] for w in named[k] if w in HERTZ), 0.0) for k in ends]
        if not all(scales):
            raise block.fault(
                block.header.line,
                'the bands have no unit of frequency. Head them "Start (MHz)" and "Stop (MHz)".',
            )
    else:
        block = table_by_frequency([block], "Start (MHz),Stop (MHz),Peak (dBuV),Average (dBuV)")
        column, hertz = frequency_column(block)
        ends, scales = [column], [hertz]
    columns = _limit_columns(block, set(ends))
    units = {level_unit(block.header.cell(k)) for k in columns.values()}
    if len(units) != 1 or not (unit := units.pop()):
        raise block.fault(block.header.line, 'head each limit with one unit, as "Peak (dBuV)".')
    edges = block.numbers(*ends) * np.array(scales)[:, None]
    if not ((edges >= 0) & (edges < 1e13)).all() or (is_by_band and (edges[1] <= edges[0]).any()):
        wrong = ((edges < 0) | (edges >= 1e13)).any(axis=0) | (np.diff(edges, axis=0) <= 0).any(0)
        raise block.fault(block.rows[int(wrong.argmax())].line, _RISING)
    segments = [
        segment
        for detector, column in columns.items()
        for segment in _segments(block, edges.round(3), detector, column, unit[1])
    ]
    if not segments:
        raise InputError(f"{path}: it holds no band with a limit.")
    segments.sort(key=lambda segment: (segment.start, DETECTORS.index(segment.detector)))
    # Such a column may be a limit under a heading that is not known, so the verdict names it.
    unused = unused_notes(path, block.other_columns([*ends, *columns.values()]))
    is_from_zero, notes = bool(edges.min() == 0), tuple(map(Remark, unused))
    return Limit(path.stem, path.name, unit[0], tuple(segments), None, is_from_zero, notes)


def _segments(
    block: Block, edges: Real, detector: str, column: int, add: float
) -> Iterator[Segment]:
    given = np.array([row.cell(column).lower() not in _NO_LIMIT for row in block.rows])
    levels = np.full(len(given), np.nan)
    if rows := [row for row, has in zip(block.rows, given, strict=True) if has]:
        levels[given] = replace(block, rows=rows).numbers(column)[0] + add
    if len(edges) == 2:
        stretches = np.column_stack([*edges, levels, levels])
    else:
        way = 1 if edges[0, -1] >= edges[0, 0] else -1
        corners, levels = edges[0, ::way], levels[::way]
        if (back := np.diff(corners) < 0).any():
            raise block.fault(
                block.rows[::way][int(back.argmax()) + 1].line, "the corner is out of order."
            )
        known = np.pad(np.isfinite(levels), 1)
        if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
            line = block.rows[::way][int(alone.argmax())].line
            raise block.fault(
                line, "this corner has no neighbour with a limit, so it makes no line."
            )
        stretches = np.column_stack([corners[:-1], corners[1:], levels[:-1], levels[1:]])
    for start, stop, first, last in stretches.tolist():
        start = start or LOWEST  # a logarithmic axis has no 0 Hz, and no receiver tunes lower
        if start < stop and np.isfinite(first + last):
            yield Segment(start, stop, detector, first, last)


def lower_words(cell: str) -> list[str]:
    return [word.lower() for word in words(cell)]


def detector_in(cell: str) -> str | None:
    return next((key for key, names in _DETECTORS.items() if names & set(lower_words(cell))), None)


def level_unit(cell: str) -> tuple[str, float] | None:
    text = re.sub(r"db mu|db u|dbmu", "dbu", " ".join(lower_words(cell)))
    if not (found := re.search(rf"\b({'|'.join(_UNITS)}) ?(?:per )?(m|[kmg]?hz)?\b", text)):
        return None
    unit, add = _UNITS[found[1]]
    if found[2]:
        return (FIELD, add) if found[2] == "m" and found[1].endswith("v") else None
    return unit, add


def _limit_columns(block: Block, skip: set[int]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, cell in enumerate(block.header.cells):
        if column in skip or not (detector_in(cell) or level_unit(cell)):
            continue
        if not (detector := detector_in(cell)):
            raise block.fault(
                block.header.line, f'"{cell}" names no detector: peak, quasi-peak or average.'
            )
        if detector in found:
            raise block.fault(
                block.header.line,
                f'both "{block.header.cell(found[detector])}" and "{cell}" would be the '
                f"{detector.replace('_', '-')} level. Keep one column to a detector.",
            )
        found[detector] = column
    if not found:
        raise block.fault(block.header.line, 'no column holds a level. Head it "Peak (dBuV)".')
    return found


def ascending(block: Block, frequency: Real, levels: Real) -> tuple[Real, Real]:
    """Sort, leave out 0 Hz, and keep the highest level where a frequency repeats."""
    wrong = (frequency < 0) | (frequency > 1e13) | (np.abs(levels) > 1e3).any(axis=0)
    if wrong.any():
        raise block.fault(block.rows[int(wrong.argmax())].line, "a value is out of range.")
    distinct, group = np.unique(frequency, return_inverse=True)
    highest = np.full((len(distinct), len(levels)), -np.inf)
    np.maximum.at(highest, group, levels.T)
    if not distinct.any():
        raise block.fault(block.rows[0].line, "there is no data above 0 Hz.")
    return distinct[distinct > 0], highest[distinct > 0].T
