"""Each sweep in an analyser's file, with the settings that it was made with."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.frequency_tables import (
    HERTZ,
    hertz_of,
    likely_unit,
    names_frequency,
    table_in_units,
)
from netgen.files.instruments.analysers import (
    COMMON_SETTINGS,
    Analyser,
    Setting,
    analyser_of,
    tinysa_rows,
)
from netgen.files.levels import ascending, detector_in, level_unit, lower_words
from netgen.files.stated_units import StatedUnits
from netgen.files.tables import HEAD_LINES, Block, Row, Sheet, is_number, read_sheet
from netgen.signals.limits import CURRENT, VOLTAGE

_EXAMPLE = "Frequency (MHz),Peak (dBuV),Average (dBuV)"
_NOT_READINGS = {"limit", "margin", "delta", "corr", "correction", "factor"}
# Each unit's own in decibels, the decibels to a decade, and what is added to reach it.
_LINEAR = {
    prefix + unit: (own, slope, add + slope * power)
    for unit, (own, slope, add) in {
        "V": (VOLTAGE, 20, 120.0),
        "A": (CURRENT, 20, 120.0),
        "W": (VOLTAGE, 10, 136.99),
    }.items()
    for prefix, power in {"": 0, "m": -3, "u": -6, "µ": -6, "n": -9}.items()
}
_LINEAR |= {"Volts": _LINEAR["V"], "Watts": _LINEAR["W"]}
_NEVER_SWEPT = -200.0  # analysers fill an unused trace with this, or with less
_BANDWIDTH = r"(rbw|res(olution)? ?(bw|bandwidth))( ?[(\[](?P<unit>\w+)[)\]])?:?"
_TITLE = r"trace ?\w( final)? ?:?"
_Settings = dict[Setting, list[str]]  # one value to a trace, or one for all


@dataclass(frozen=True, eq=False)
class Sweep:
    name: str
    frequency: Real
    level: Real
    unit: str
    settings: Mapping[Setting, str]


@dataclass(frozen=True)
class Bandwidth:
    hertz: float
    start: float = 0.0
    stop: float = math.inf


@dataclass(frozen=True)
class Sweeps:
    sweeps: Sequence[Sweep]
    bandwidths: Sequence[Bandwidth]
    unused: Sequence[str]  # the names of other columns of numbers, and of blank traces


def read_sweeps(path: Path, units: StatedUnits) -> Sweeps:
    sheet = read_sheet(path)
    if analyser := analyser_of(sheet.rows[:HEAD_LINES]):
        sheet = replace(sheet, rows=list(analyser.plain_rows(sheet.rows)))
        tables = list(_listed_tables(sheet, analyser, units))
    else:
        tables = [_headed_table(sheet, units)]
    sweeps, unused = [], []
    for block, columns in tables:
        found = {k: _sweep(block, k, settings, units) for k, settings in columns.items()}
        sweeps += [sweep for sweep in found.values() if sweep]
        axes = [k for k, cell in enumerate(block.header.cells) if names_frequency(cell)]
        unused += block.other_columns([*axes, *(k for k, sweep in found.items() if sweep)])
    if not sweeps:
        raise InputError(f"{path}: it holds no trace that was swept.")
    return Sweeps(sweeps, list(dict.fromkeys(_bandwidths(sheet.rows))), unused)


_Table = tuple[Block, dict[int, dict[Setting, str]]]  # with the settings of each column of levels


def _headed_table(sheet: Sheet, units: StatedUnits) -> _Table:
    blocks = replace(sheet, rows=list(tinysa_rows(sheet.rows))).blocks()
    block = _in_units(blocks, units)
    above = [row for row in sheet.rows if row.line < block.rows[0].line and row != block.header]
    columns = {}
    for column, cell in enumerate(block.header.cells):
        named = set(lower_words(cell))
        is_level = detector_in(cell) or level_unit(cell) or (units and _linear_unit(cell))
        if is_level and not (names_frequency(cell) or named & _NOT_READINGS):
            # Traces that stand side by side have their settings side by side.
            own: dict[Setting, str] = {}
            for offset in (0, _axis_of(block, column)):
                for row in above:
                    if role := _role(row.cell(offset), COMMON_SETTINGS):
                        own[role] = row.cell(offset + 1)
            columns[column] = own
    if not columns:
        raise block.fault(
            block.header.line,
            'no column holds a level with its unit. Head it "Peak (dBuV)".'
            + units.advice(f"{likely_unit(block)},dBm"),
        )
    return block, columns


def _in_units(blocks: Sequence[Block], units: StatedUnits) -> Block:
    def titles(levels: Sequence[str]) -> list[str]:
        return [f"Trace {k} ({unit})" for k, unit in enumerate(levels, 1)]

    def has_unit(title: str) -> bool:
        return bool(level_unit(title) or _linear_unit(title) or "db" in lower_words(title))

    return table_in_units(blocks, units, titles, has_unit, (_EXAMPLE, "dBm"), repeats=True)


def _listed_tables(sheet: Sheet, analyser: Analyser, units: StatedUnits) -> Iterator[_Table]:
    keys = {**COMMON_SETTINGS, **{role: role for role in get_args(Setting)}, **analyser.settings}
    del keys["mode"], keys["name"]  # these words alone mean the instrument's mode and the file
    shared: _Settings | None = None
    settings: _Settings = {}
    for run in _runs(sheet):
        for row in run.notes:
            if len(row.cells) == 1 and re.fullmatch(_TITLE, row.cell(0), re.I):
                # A trace inherits what stood above the first one, but no other trace's detector.
                shared = dict(settings) if shared is None else shared
                kept = {role: x for role, x in settings.items() if role.endswith("unit")}
                settings = shared | kept | {"name": [row.cell(0).rstrip(": ")]}
            elif role := _role(row.cell(0), keys):
                settings[role] = [cell for cell in row.cells[1:] if cell]
        yield _listed_table(run, settings, units)


def _runs(sheet: Sheet) -> Iterator[Block]:
    """Part the rows that start with a figure from the settings, which may hold numbers too."""
    notes: list[Row] = []
    rows: list[Row] = []
    for row, following in zip(sheet.rows, [*sheet.rows[1:], Row(0, [])], strict=True):
        if is_number(row.cell(0)) or _is_damaged(row, following, bool(rows)):
            rows.append(row)
        elif row.cells:
            if rows:
                yield Block(sheet.path, notes, rows, sheet.separator)
                notes, rows = [], []
            notes.append(row)
    if rows:
        yield Block(sheet.path, notes, rows, sheet.separator)


def _is_damaged(row: Row, following: Row, follows_samples: bool) -> bool:
    """Whether a row that starts with no figure is a sample all the same, which is then reported."""
    is_no_setting = follows_samples or not row.cell(0)[:1].isalpha()
    return is_no_setting and is_number(row.cell(1)) and is_number(following.cell(0))


def _listed_table(run: Block, settings: _Settings, units: StatedUnits) -> _Table:
    first, titles = run.rows[0], []
    columns: dict[int, dict[Setting, str]] = {}
    axis = "".join(settings.get("frequency unit", [])[:1])
    if axis and axis.lower() not in HERTZ:
        raise run.fault(first.line, f'its x axis is in "{axis}". Save a sweep over frequency.')
    own_header = run.header.cells if names_frequency(run.header.cell(0)) else []
    for column in range(max(len(first.cells), 2)):
        if all(row.cell(column) == row.cell(0) for row in run.rows[:3]):
            titles.append(f"Frequency ({axis})" if axis else "Frequency")
        elif column > 1 and not any(is_number(row.cell(column)) for row in run.rows[:3]):
            titles.append("")
        else:
            index = len(columns)
            own = {role: x[min(index, len(x) - 1)] for role, x in settings.items() if x}
            name = own.get("name", "Trace")
            if index >= max(len(settings.get("name", ())), 1):
                name = f"{name} column {index + 1}"
            title = Row(0, own_header).cell(column)
            unit = own.get("level unit") if not level_unit(title) else ""
            titles.append(f"{title or name} ({unit})" if unit else title or name)
            columns[column] = own
    if set(lower_words(run.header.cell(0))) & set(HERTZ) and own_header:
        titles[0] = own_header[0]
    return _in_units([run.headed(titles, first.line)], units), columns


def _role(key: str, keys: Mapping[str, Setting]) -> Setting | None:
    bare = key.lower().rstrip(": ")
    return next((role for pattern, role in keys.items() if re.fullmatch(pattern, bare)), None)


def _axis_of(block: Block, column: int) -> int:
    axes = [k for k, cell in enumerate(block.header.cells) if names_frequency(cell)]
    return max((k for k in axes if k < column), default=axes[0])


def _linear_unit(title: str) -> tuple[str, int, float] | None:
    return _LINEAR.get(title.rpartition("(")[2].rstrip(")")) if title.endswith(")") else None


def _sweep(
    block: Block, column: int, settings: Mapping[Setting, str], units: StatedUnits
) -> Sweep | None:
    """Return None for a trace that was not swept."""
    if "blank" in settings.get("mode", "").lower():
        return None
    title, axis = block.header.cell(column), _axis_of(block, column)
    decibels, linear = level_unit(title), _linear_unit(title)
    hertz = hertz_of(block.header.cell(axis))[1]
    if not (hertz and (decibels or linear)):
        lacking = block.header.cell(column if hertz else axis)
        raise block.fault(
            block.header.line,
            f'"{lacking}" gives no unit that is known. Write it as "Frequency (Hz),Peak (dBuV)", '
            f"or with dBm or dBuV/m.{units.advice(f'{likely_unit(block)},dBm')}",
        )
    block = replace(block, rows=[row for row in block.rows if row.cell(axis) or row.cell(column)])
    if decibels:  # no level has thousands, so its first mark is the decimal one
        marks = (found[0] for row in block.rows if (found := re.search("[.,]", row.cell(column))))
        block = replace(block, mark=next(marks, ""))
    if not block.rows:
        return None
    frequency, level = block.numbers(axis, column)
    if level.max() <= (_NEVER_SWEPT if decibels else 0):
        return None
    if decibels:
        unit, level = decibels[0], level + decibels[1]
    elif linear:
        if level.min() < 0:
            raise block.fault(block.rows[int(level.argmin())].line, "a level is negative.")
        unit, level = linear[0], linear[1] * np.log10(level.clip(1e-30)) + linear[2]
    is_power = "dbm" in lower_words(title) or (linear and linear[1] == 10)
    if is_power and re.search(r"(?<!\d)75", settings.get("impedance", "")):
        level += 10 * np.log10(75 / 50)
    frequency, (level,) = ascending(block, hertz * frequency, level[None])
    name = re.sub(r"(?<=\S) ?[(\[][^(\[]*[)\]]$", "", title)
    return Sweep(name, frequency, level, unit, settings)


def _bandwidths(rows: Sequence[Row]) -> Iterator[Bandwidth]:
    """A receiver's scan has a range under each "Scan N:", and a bandwidth for each range."""
    ends: dict[str, float] | None = None
    for row in rows:
        if not (key := row.cell(0).lower())[:1].isalpha():
            continue
        if re.fullmatch(r"scan \d+ ?:", key):
            ends = {}
        elif ends is not None and key in ("start", "stop"):
            ends |= {key: hertz} if (hertz := _hertz(row.cells[1:])) else {}
        for at, cell in enumerate(row.cells):
            found = re.fullmatch(_BANDWIDTH, cell, re.I)
            if found and (hertz := _hertz([row.cell(at + 1), found["unit"] or row.cell(at + 2)])):
                yield Bandwidth(hertz, **(ends or {}))
                ends = None


def _hertz(cells: Sequence[str]) -> float:
    found = re.match(r"(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?) *([kmg]?)", " ".join(cells).lower())
    return float(found[1].replace(",", ".")) * HERTZ[f"{found[2]}hz"] if found else 0.0
