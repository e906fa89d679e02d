"""The head of a capture: its settings, the names and units of its columns, and its first rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from netgen.errors import InputError
from netgen.files.tables import Row, head_lines, is_number, row_of, separator_of
from netgen.files.words import words

SECONDS = {"s": 1.0, "second": 1.0, "seconds": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6}
SECONDS |= {"mus": 1e-6, "ns": 1e-9, "ps": 1e-12}
SECONDS |= {f"{unit}ec": SECONDS[unit] for unit in ("ms", "us", "mus", "ns", "ps")}
UNITS = {"v": ("V", 1.0), "volt": ("V", 1.0), "volts": ("V", 1.0), "mv": ("V", 1e-3)}
UNITS |= {"kv": ("V", 1e3), "ma": ("A", 1e-3), "ka": ("A", 1e3), "nv": ("V", 1e-9)}
UNITS |= dict.fromkeys(["a", "amp", "amps", "ampere", "amperes"], ("A", 1.0))
UNITS |= {f"{micro}{unit.lower()}": (unit, 1e-6) for micro in ("u", "mu") for unit in "VA"}
_TIME_NAMES = {"time", "t", "x", "axis", "zeit", "temps", "tiempo", "tempo", "tijd", "in"}


@dataclass
class Heading:
    """What a table's own form shows. Each instrument's habits then amend it."""

    path: Path
    separator: str
    rows: Sequence[Row]  # the file's first
    first: int  # the index of the first sample among them
    names: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    time: int | None = None
    clock: tuple[float, float] | None = None  # the start and step, if the file states them
    skipped: set[int] = field(default_factory=set)  # columns that hold no samples
    notes: list[str] = field(default_factory=list)

    @property
    def above(self) -> list[Row]:
        return [row for row in self.rows[: self.first] if set(row.cells) != {"-"}]

    @property
    def samples(self) -> Sequence[Row]:
        return self.rows[self.first :]

    @property
    def width(self) -> int:
        return max((len(row.cells) for row in self.samples), default=0)

    def title(self, column: int) -> str:
        return f"{self.names.get(column, '')} {self.units.get(column, '')}".strip()

    def fault(self, cause: str) -> InputError:
        line = (self.above or self.rows)[-1 if self.above else 0].line
        return InputError(f"{self.path}: line {line}: {cause}")

    def take_titles(self) -> None:
        """Take the names from the last row above the samples, or the names and units from two."""
        *earlier, last = self.above or [Row(0, [])]
        bare = [unit_key(cell) for cell in last.cells]
        is_bracketed = all(re.fullmatch(r"([(\[].*[)\]])?", cell) for cell in last.cells)
        is_known = {*SECONDS, *UNITS, "sequence"} & set(bare[:2]) and not _TIME_NAMES & set(bare)
        has_units = earlier and (is_bracketed or is_known)
        self.names = dict(enumerate((earlier[-1] if has_units else last).cells))
        self.units = dict(enumerate(last.cells)) if has_units else {}


def read_heading(path: Path) -> Heading:
    lines = head_lines(path)
    separator = separator_of(lines)
    rows = [row for k, line in enumerate(lines, 1) if (row := row_of(k, line, separator)).cells]
    numeric = [is_number(row.cells[0]) for row in rows]
    first = next((k for k in range(len(rows)) if numeric[k : k + 3] == [True] * 3), len(rows))
    width = max((len(row.cells) for row in rows[first : first + 3]), default=0)
    # A damaged row just below the header is a sample, so that it is reported.
    while first > 1 and _is_damaged_sample(rows[first - 1], width, rows[:first]):
        first -= 1
    heading = Heading(path, separator, rows, first)
    heading.take_titles()
    return heading


def unit_key(text: str) -> str:
    return "".join(words(text)).lower()


def names_time(title: str) -> bool:
    named = {word.lower() for word in words(title)}
    named -= {"source"} if named & set(SECONDS) else set()  # Siglent's heading
    return bool(named) and named <= {*_TIME_NAMES, *SECONDS}


def _is_damaged_sample(row: Row, width: int, head: Sequence[Row]) -> bool:
    has_numbers = len(row.cells) == width > 1 and all(map(is_number, row.cells[1:]))
    is_below_header = any(names_time(other.cell(0)) for other in head[-4:-1])
    return has_numbers and is_below_header and not names_time(row.cells[0])
