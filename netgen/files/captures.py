"""Oscilloscope exports. Their head is read as any table's is; their body streams into one array."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.channels import FEWEST_SAMPLES, MAX_SAMPLES, Channel, from_clock, from_times
from netgen.files.raw import is_raw, read_transient
from netgen.files.schema import as_written, suggest
from netgen.files.spectra import words
from netgen.files.tables import (
    HEAD_LINES,
    Row,
    decimal_mark,
    head_lines,
    head_rows,
    is_number,
    mixed_marks,
    row_of,
    separator_of,
    streamed,
)
from netgen.files.text import read_text
from netgen.files.workbooks import is_workbook

_SECONDS = {"s": 1.0, "second": 1.0, "seconds": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6}
_SECONDS |= {"mus": 1e-6, "ns": 1e-9, "ps": 1e-12}
_SECONDS |= {f"{unit}ec": _SECONDS[unit] for unit in ("ms", "us", "mus", "ns", "ps")}
_UNITS = {"v": ("V", 1.0), "volt": ("V", 1.0), "volts": ("V", 1.0), "mv": ("V", 1e-3)}
_UNITS |= {"kv": ("V", 1e3), "a": ("A", 1.0), "ampere": ("A", 1.0), "ma": ("A", 1e-3)}
_UNITS |= {f"{micro}{unit.lower()}": (unit, 1e-6) for micro in ("u", "mu") for unit in "VA"}
_COUNTERS = ("", "index", "sample", "n", "no", "no.")
_TIME_NAMES = {"time", "t", "x", "axis", "zeit", "in"}


@dataclass(frozen=True)
class _Layout:
    separator: str
    first_line: int
    decimal_comma: bool
    channels: dict[str, tuple[int, str, float]]  # each one's column, unit and scale
    time: tuple[int, float] | None  # its column, and the seconds in its unit
    clock: tuple[float, float] | None  # the start and step, if the file states them


def read_channels(
    path: Path,
    names: Sequence[str] | None = None,
    sample_rate: float | None = None,
    start: float | None = None,
) -> list[Channel]:
    """Return the named channels, or all, from `start` on. `sample_rate` is for no time base."""
    if is_raw(path):
        if sample_rate:
            raise InputError(f"{path}: a raw file has its own times. Leave the sample rate out.")
        run = read_transient(path)
        chosen = _chosen(path, names, list(run.vectors))
        return from_times(path, run.time, {name: run.vectors[name] for name in chosen}, start)
    layout = _layout(path)
    chosen = _chosen(path, names, list(layout.channels))
    for name in chosen:
        if math.isnan(layout.channels[name][2]):
            raise InputError(
                f'{path}: channel {name} is in "{layout.channels[name][1]}". Allowed: V or A, with '
                "a prefix such as m. Or choose another channel."
            )
    clock = layout.clock or ((0.0, 1 / sample_rate) if sample_rate and not layout.time else None)
    if not (clock or layout.time):
        raise InputError(
            f"{path}: line {layout.first_line}: the file holds no time base. Give the sample rate "
            "(--sample-rate), or keep the settings file that the instrument saved beside it."
        )
    timed = [layout.time[0]] if layout.time else []
    table = _body(path, layout, [*timed, *(layout.channels[name][0] for name in chosen)])
    columns = {}
    for name, values in zip(chosen, table[len(timed) :], strict=True):
        columns[name] = layout.channels[name][1], values * layout.channels[name][2]
    if clock:
        return from_clock(path, clock, columns, start)
    time = table[0]
    time *= layout.time[1] if layout.time else 1.0
    backwards = time[1:] < time[:-1]
    if backwards.any() or time[-1] == time[0]:
        line = layout.first_line + int(backwards.argmax()) + 1
        raise InputError(f"{path}: line {line}: the time does not go forward.")
    return from_times(path, time, columns, start)


def _chosen(path: Path, names: Sequence[str] | None, present: Sequence[str]) -> list[str]:
    known = {name[2:-1].lower(): name for name in present if name.lower().startswith("v(")}
    known |= {f"ch{name}": name for name in present if name.isdigit()}
    known |= {name.lower(): name for name in present}
    for name in names or ():
        if name.lower() not in known:
            raise InputError(
                f"{path}: it has no channel {as_written(name)}. {suggest(name, present)}"
            )
    return [known[name.lower()] for name in names] if names else list(present)


def _layout(path: Path) -> _Layout:
    separator, rows = separator_of(head_lines(path)), head_rows(path)
    numeric = [is_number(row.cells[0]) for row in rows]
    first = next((k for k in range(len(rows)) if numeric[k : k + 3] == [True] * 3), None)
    if first is None:
        raise InputError(f"{path}: no rows of samples start within its first {HEAD_LINES} lines.")
    width = max(len(row.cells) for row in rows[first : first + 3])
    # A damaged row just below the header is a sample, so that it is reported.
    while first > 1 and _is_damaged_sample(rows[first - 1], width, rows[:first]):
        first -= 1
    notes = [row for row in rows[:first] if set(row.cells) != {"-"}]
    sampled = rows[first : first + 5]
    cells = ((row.line, cell) for row in rows[first:] for cell in row.cells)
    comma = decimal_mark(path, cells, "," if is_workbook(path) else separator) == ","
    if not notes:
        timed = width > 1  # with no header, the first of several columns is the time in seconds
        channels = {str(k + 1 - timed): (k, "V", 1.0) for k in range(timed, width)}
        clock = None if timed else _settings_beside(path)
        return _Layout(
            separator, rows[first].line, comma, channels, (0, 1.0) if timed else None, clock
        )
    bare = [cell.strip("()[]").lower() for cell in notes[-1].cells]
    has_units = (
        len(notes) > 1
        and bool({*_SECONDS, *_UNITS, "sequence"} & set(bare[:2]))
        and not _TIME_NAMES & set(bare)
    )
    names, units = (notes[-2], notes[-1]) if has_units else (notes[-1], Row(0, []))
    for title in (*names.cells, *units.cells):
        if re.search(r"(^|[(\[])[?\ufffd]+[sVA]\b", title):
            raise InputError(f'{path}: line {names.line}: "{title}" has lost its unit\'s prefix.')
    if horizontal := [unit for row in notes for unit in _after(row, "horizontal units")]:
        units = Row(units.line, [units.cell(0) or horizontal[0], *units.cells[1:]])
    clock, time = _time_base(path, names, units, width)
    stated = [unit for row in notes for unit in _after(row, "vertical units")]
    channels = {}
    # A column of notes is no channel; one of numbers with a fault is, so that it is reported.
    columns = [
        k
        for k in range(bool(clock), width)
        if not (time and k < time[0] and names.cell(k).lower() in _COUNTERS)
        if any(re.match(r"[-+.]*\d", row.cell(k)) for row in sampled)
    ]
    for index, column in enumerate(k for k in columns if not time or k != time[0]):
        title = names.cell(column)
        unit = _unit_of(title, [units.cell(column), *stated[index : index + 1]])
        name = re.sub(r"(?<=\w\w) ?[(\[]\w+[)\]]$", "", title) if unit else title
        channels[name or str(index + 1)] = (column, *(unit or ("V", 1.0)))
    if not channels:
        raise InputError(f"{path}: line {names.line}: there is a time, but no channel.")
    return _Layout(separator, rows[first].line, comma, channels, time, clock)


def _unit_of(title: str, stated: Sequence[str]) -> tuple[str, float] | None:
    """A unit that is not understood gets no scale, so that its channel cannot be used."""
    probed = re.fullmatch(r"([vi])\((.*)\)", title.lower())  # as simulators write
    if probed and probed[2] not in _UNITS:
        return ("V" if probed[1] == "v" else "A"), 1.0
    hints = [*stated, *re.findall(r"[(\[](.*?)[)\]]", title)]
    bare = [] if re.search(r"(?<!\bin) A$", title) else words(title)[:0:-1]  # as in "Channel A"
    for key in ("".join(words(hint)).lower() for hint in (*hints, *bare)):
        if key in _UNITS:
            return _UNITS[key]
        if re.match(r"db|(milli|micro|kilo)(volt|amp)", key):
            return key, math.nan
    return None


def _is_damaged_sample(row: Row, width: int, head: Sequence[Row]) -> bool:
    has_numbers = len(row.cells) == width > 1 and all(map(is_number, row.cells[1:]))
    is_below_header = any(_names_time(other.cell(0)) for other in head[-4:-1])
    return has_numbers and is_below_header and not _names_time(row.cells[0])


def _names_time(title: str) -> bool:
    named = {word.lower() for word in words(title)}
    named -= {"source"} if named & set(_SECONDS) else set()  # Siglent's heading
    return bool(named) and named <= {*_TIME_NAMES, *_SECONDS}


def _time_base(
    path: Path, names: Row, units: Row, width: int
) -> tuple[tuple[float, float] | None, tuple[int, float] | None]:
    if units.cell(0).lower() == "sequence":  # Rigol: the first column only counts the samples
        titles = [cell.lower() for cell in names.cells]
        try:
            start, step = (
                float(units.cell(titles.index(key)).replace(",", "."))
                for key in ("start", "increment")
            )
        except ValueError:
            start = step = 0.0
        if not (0 < step < np.inf and np.isfinite(start)):
            raise InputError(f'{path}: line {units.line}: "Start" and "Increment" are missing.')
        return (start, step), None
    for column in range(width if width > 1 else 0):
        if _names_time(title := f"{names.cell(column)} {units.cell(column)}"):
            scales = (_SECONDS[word] for word in map(str.lower, words(title)) if word in _SECONDS)
            return None, (column, next(scales, 1.0))
    return None, None


def _after(row: Row, key: str) -> list[str]:
    return [row.cell(index + 1) for index, cell in enumerate(row.cells) if cell.lower() == key]


def _settings_beside(path: Path) -> tuple[float, float] | None:
    """Rohde & Schwarz save the samples as NAME.Wfm.csv, and their time base in NAME.csv."""
    settings = path.with_name(re.sub(r"(?i)\.wfm(\.csv)$", r"\1", path.name))
    if settings == path or not settings.exists():
        return None
    found = dict(
        re.findall(r"(?m)^(\w+):([-+]?[\d.]+(?:[eE][-+]?\d+)?):", read_text(settings, 10**6))
    )
    step = float(found.get("SignalResolution") or found.get("Resolution") or 0)
    return (float(found.get("XStart", 0)), step) if step > 0 else None


def _body(path: Path, layout: _Layout, columns: list[int]) -> Real:
    with streamed(path) as file, warnings.catch_warnings(action="ignore"):
        body = islice(file, layout.first_line - 1, None)
        lines: Iterator[str] = (line.replace("−", "-") for line in body if line.strip(" \t\n,;"))
        if layout.decimal_comma:
            quoted = layout.separator == ","
            lines = (
                re.sub(r'("[^",]*),([^",]*")', r"\1.\2", x) if quoted else x.replace(",", ".")
                for x in lines
            )
        delimiter = layout.separator.strip(" ") or None
        try:
            some = islice(lines, MAX_SAMPLES + 1)
            table = np.loadtxt(some, delimiter=delimiter, usecols=columns, quotechar='"', ndmin=2)
        except ValueError:
            table = None
    if table is None or not table.size or not -1e30 < table.min() <= table.max() < 1e30:
        raise _first_fault(path, layout, columns)
    if not FEWEST_SAMPLES <= len(table) <= MAX_SAMPLES:
        count = f"over {MAX_SAMPLES:,}" if len(table) > MAX_SAMPLES else len(table)
        raise InputError(
            f"{path}: it has {count} samples. Allowed: {FEWEST_SAMPLES} to {MAX_SAMPLES:,}."
        )
    return table.T


def _first_fault(path: Path, layout: _Layout, columns: list[int]) -> InputError:
    with streamed(path) as file:
        for number, line in islice(enumerate(file, start=1), layout.first_line - 1, None):
            row = row_of(number, line.replace("−", "-"), layout.separator)
            for cell in map(row.cell, columns if row.cells else []):
                try:
                    value = float(cell.replace(",", ".") if layout.decimal_comma else cell)
                except ValueError:
                    found = f'"{cell[:40]}" is not a number' if cell else "a sample is missing"
                    hint = mixed_marks(cell, "," if layout.decimal_comma else ".")
                    return InputError(f"{path}: line {number}: {found}.{hint}")
                if not abs(value) < 1e30:
                    return InputError(
                        f'{path}: line {number}: the sample "{cell}" is invalid, or clipped.'
                    )
    return InputError(f"{path}: its samples cannot be read as numbers.")
