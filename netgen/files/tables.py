"""The one reader of tables, as instruments, spreadsheets and people save them.

It finds the separator, the decimal mark and the header. What the columns mean is the caller's.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.text import LONGEST_LINE, open_text, read_lines
from netgen.files.workbooks import is_workbook, sheet_cells

MAX_TABLE_BYTES = 50_000_000
MAX_ROWS = 500_000
MAX_STREAM_BYTES = 2_000_000_000
HEAD_LINES = 400

_NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?|[-+]?(nan|inf)", re.I | re.ASCII)
# "1,234" is a thousand times more in some countries than in others.
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_SEPARATORS = ("\t", ";", ",", " ")
_SNIFFED_LINES = 300
_COMMENT_MARKS = "#!% "
# A spreadsheet's error, or a row's label such as #2.
_NO_COMMENT = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!|\d\d?[;\t]|\d\d?,)")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def is_data(self) -> bool:
        numeric = [bool(_NUMBER.fullmatch(cell)) for cell in self.cells if cell]
        if len(self.cells) == 2 and numeric == [True]:
            return True  # it lacks its first value, which is then reported
        return len(numeric) > 1 and (numeric[0] or sum(numeric) >= min(2, len(numeric) / 2))


@dataclass(frozen=True)
class Block:
    """Rows of data, and the lines of text between them and the data before."""

    path: Path
    notes: Sequence[Row]
    rows: Sequence[Row]
    separator: str = ","
    mark: str = ""  # the decimal mark, where more than the numbers tells it
    written: Sequence[str] = ()  # the file's own titles, where the header was reworded

    def headed(self, titles: list[str], line: int) -> "Block":
        """Return the block with this header in place of its notes."""
        return replace(self, notes=[Row(line, titles)])

    def reworded(self, titles: list[str]) -> "Block":
        written = self.written or self.header.cells
        return replace(self.headed(titles, self.header.line), written=written)

    def original(self, column: int) -> str:
        """Return a column's name for a message."""
        return (
            Row(0, list(self.written or self.header.cells)).cell(column) or f"column {column + 1}"
        )

    def other_columns(self, used: Iterable[int]) -> list[str]:
        """Return the names of the columns of numbers that are not among these."""
        some = [*self.rows[:20], self.rows[-1]]
        numeric = {k for row in some for k, cell in enumerate(row.cells) if is_number(cell)}
        return [self.original(column) for column in sorted(numeric - set(used))]

    def fault(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}: line {line}: {cause}")

    @property
    def header(self) -> Row:
        """The names above the data, joined with a row of units if one follows them."""
        wide = [row for row in self.notes if sum(map(bool, row.cells)) > 1]
        if not wide:
            return Row(self.rows[0].line, [])
        last = wide[-1]
        if len(wide) == 1 or not all(map(_is_unit, last.cells)):
            return last
        names = enumerate(wide[-2].cells)
        return Row(wide[-2].line, [f"{name} {last.cell(k)}".strip() for k, name in names])

    def numbers(self, *columns: int) -> Real:
        """Return the columns as the rows of an array. Every cell must be a finite number."""
        order = (columns, range(len(self.header.cells)))  # its own columns tell first
        cells = ((row.line, row.cell(k)) for some in order for row in self.rows for k in some)
        mark = self.mark or decimal_mark(self.path, cells, self.separator)
        table = np.empty((len(columns), len(self.rows)))
        widest = len(self.header.cells or self.rows[0].cells)
        for index, row in enumerate(self.rows):
            if len(row.cells) > widest and _NUMBER.fullmatch(row.cells[-1]):
                raise self.fault(
                    row.line,
                    f"there are {len(row.cells)} values in a table of {widest} columns. "
                    "Is a comma both the separator and part of a number?",
                )
            table[:, index] = [self._number(row, column, mark) for column in columns]
        return table

    def _number(self, row: Row, column: int, mark: str) -> float:
        cell = row.cell(column)
        if _NUMBER.fullmatch(cell) and abs(number := _parse(cell, mark)) < 1e100:
            return number
        name = self.original(column)
        found = f'is "{cell[:40]}", which is not a finite number' if cell else "is missing"
        raise self.fault(row.line, f'the value under "{name}" {found}.{mixed_marks(cell, mark)}')


def decimal_mark(path: Path, cells: Iterable[tuple[int, str]], separator: str = ",") -> str:
    """Return the mark that the first telling cell has. Each comes with its line."""
    doubtful: tuple[int, str] | None = None
    for line, cell in cells:
        marks = re.findall("[.,]", cell) if is_number(cell) else []
        if _GROUPED.fullmatch(cell):
            # Where commas are decimal marks, files have these separators and points part thousands.
            if marks == [","] or separator in ";\t":
                doubtful = doubtful or (line, cell)
        elif marks:
            return _other(marks[-1]) if marks.count(marks[-1]) > 1 else str(marks[-1])
    if doubtful:
        line, cell = doubtful
        raise InputError(
            f'{path}: line {line}: the {"comma" if "," in cell else "point"} in "{cell}" may be a '
            "decimal mark or a thousands separator. Save the file with decimal points, no "
            "thousands separators, and commas between the columns."
        )
    return "."


def mixed_marks(cell: str, mark: str) -> str:
    """Return a sentence to add to an error, if the cell is a number only with the other mark."""
    if is_number(cell) and mark not in cell and cell.count(_other(mark)) == 1:
        return " The file mixes decimal points and decimal commas. Save it with one of them."
    return ""


@dataclass(frozen=True)
class Sheet:
    """All rows of a text table, or of a workbook's first sheet."""

    path: Path
    separator: str
    rows: Sequence[Row]

    def blocks(self) -> list[Block]:
        """Return each run of data rows."""
        runs: list[tuple[list[Row], list[Row]]] = [([], [])]
        for row in self.rows:
            if row.is_data:
                runs[-1][1].append(row)
            elif runs[-1][1] and _has_figures(row):
                runs[-1][1].append(row)  # a damaged row, which is then reported
            elif row.cells:
                if runs[-1][1]:
                    runs.append(([], []))
                runs[-1][0].append(row)
        found = [Block(self.path, notes, data, self.separator) for notes, data in runs if data]
        if not found:
            raise InputError(
                f"{self.path}: no line holds a row of numbers, so this is not a table."
            )
        return _rejoined(found)


def read_sheet(path: Path, tidy: Callable[[str], str] | None = None) -> Sheet:
    """`tidy` is applied to each cell first."""
    if is_workbook(path):
        separator, rows = ",", _sheet_rows(path)
    else:
        lines = read_lines(path, MAX_TABLE_BYTES, MAX_ROWS)
        rows = _text_rows(lines, separator := separator_of(lines, tidy))
    return Sheet(path, separator, [_tidied(row, tidy) for row in rows if row.cells])


def read_blocks(path: Path, tidy: Callable[[str], str] | None = None) -> list[Block]:
    return read_sheet(path, tidy).blocks()


def listed(names: Iterable[str], most: int = 12) -> str:
    quoted = [f'"{name}"' for name in dict.fromkeys(names)]
    return ", ".join(quoted[:most]) + f" and {len(quoted) - most} more" * (len(quoted) > most)


def unused_notes(path: Path, names: Iterable[str]) -> list[str]:
    """Return a warning that names the columns that were passed over, if there are any."""
    return [f"Not used from {path.name}: {text}."] if (text := listed(names)) else []


def only_table(blocks: Sequence[Block], is_heading: Callable[[str], bool]) -> Block | None:
    """Return the table with such a heading. Small ones above it are its title; none may follow."""
    for index, block in enumerate(blocks):
        if any(map(is_heading, block.header.cells)):
            if later := blocks[index + 1 :]:
                raise block.fault(
                    later[0].header.line,
                    f'"{", ".join(later[0].header.cells)[:60]}" is not a row of numbers, and more '
                    "rows follow it. Take it out, and keep one table to a file.",
                )
            return block
    return None


def _has_figures(row: Row) -> bool:
    starts = [cell[:1].isdigit() for cell in row.cells]
    return any(starts[:1]) or sum(starts) > 1


def _rejoined(blocks: list[Block]) -> list[Block]:
    """Join runs that only a remark, or the same header again, had parted."""
    joined = blocks[:1]
    for block in blocks[1:]:
        last = joined[-1]
        repeated = len(block.notes) == 1 and block.header.cells == last.header.cells
        if repeated or not block.header.cells:
            joined[-1] = replace(last, rows=[*last.rows, *block.rows])
        else:
            joined.append(block)
    return joined


def head_rows(path: Path) -> list[Row]:
    """Return the first rows of a text file that may be too large to hold."""
    lines = head_lines(path)
    separator = separator_of(lines)
    return [row for k, line in enumerate(lines, 1) if (row := row_of(k, line, separator)).cells]


def head_lines(path: Path) -> list[str]:
    with streamed(path) as lines:
        return list(islice(lines, HEAD_LINES))


@contextmanager
def streamed(path: Path) -> Iterator[Iterator[str]]:
    """Yield the lines of a table that may be too large to hold. An overlong one comes in parts."""
    if is_workbook(path):
        lines = ["\t".join(cells) for cells in sheet_cells(path, MAX_TABLE_BYTES, MAX_ROWS)]
        margin = min((len(x) - len(x.lstrip("\t")) for x in lines if x.strip()), default=0)
        yield (line[margin:] for line in lines)
    else:
        with open_text(path, MAX_STREAM_BYTES) as file:
            yield iter(partial(file.readline, LONGEST_LINE), "")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def separator_of(lines: Sequence[str], tidy: Callable[[str], str] | None = None) -> str:
    sample = [line for line in lines[: 10 * _SNIFFED_LINES] if line.strip()][:_SNIFFED_LINES]
    counts = [
        sum(_tidied(row_of(0, line, mark), tidy).is_data for line in sample) for mark in _SEPARATORS
    ]
    # A file of semicolons and decimal commas also splits at its commas, so order matters.
    return next(m for m, n in zip(_SEPARATORS, counts, strict=True) if 2 * n >= max(counts))


def row_of(number: int, line: str, separator: str) -> Row:
    bare = line if _NO_COMMENT.match(line) else line.lstrip(_COMMENT_MARKS)
    return _row(number, _split(bare, separator))


def _tidied(row: Row, tidy: Callable[[str], str] | None) -> Row:
    return Row(row.line, list(map(tidy, row.cells))) if tidy else row


def _text_rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    for number, line in enumerate(lines, start=1):
        row = row_of(number, line, separator)
        commented_out = line.lstrip()[:1] in _COMMENT_MARKS and row.is_data
        if not commented_out or _NO_COMMENT.match(line):
            yield row


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":  # a unit in brackets stays with its name
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?: [(\[]\S+)?', line)]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _sheet_rows(path: Path) -> Iterator[Row]:
    for number, cells in enumerate(sheet_cells(path, MAX_TABLE_BYTES, MAX_ROWS), start=1):
        yield _row(number, cells)


def _row(line: int, cells: Iterable[str]) -> Row:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return Row(line, stripped)


def _is_unit(cell: str) -> bool:
    units = r"[fpnuµμmkg]?(hz|ohms?|Ω|v|a|s|m|h|f)|db\S*|deg\w*|°|rad|mils?|-|1|"
    return bool(re.fullmatch(units, cell.strip("()[] "), re.IGNORECASE))


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _parse(cell: str, mark: str) -> float:
    """Return the number, or NaN. The other mark may only part the thousands."""
    if mark == "." and cell.isascii() and "," not in cell and cell.count(".") < 2:
        return float(cell)  # the usual case, which a long trace needs fast
    whole, point, rest = cell.replace("−", "-").partition(mark)
    if _other(mark) in whole and re.fullmatch(
        rf"[-+]?[1-9]\d{{0,2}}([{_other(mark)}]\d{{3}})+", whole
    ):
        whole = whole.replace(_other(mark), "")
    try:
        return (
            np.nan
            if _other(mark) in whole + rest
            else float(whole + point.replace(",", ".") + rest)
        )
    except ValueError:
        return np.nan
