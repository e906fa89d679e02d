"""Which column of a capture is the time and which are channels, and in what units."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from netgen.errors import InputError
from netgen.files.headings import SECONDS, UNITS, Heading, names_time, read_heading, unit_key
from netgen.files.instruments.scopes import amend
from netgen.files.instruments.simulators import unit_of_expression
from netgen.files.stated_units import StatedUnits
from netgen.files.tables import HEAD_LINES, decimal_mark, is_number
from netgen.files.words import words
from netgen.files.workbooks import is_workbook

OVER_RANGE = re.compile(r"[-+]?(∞|inf(inity)?)", re.I)
_COUNTERS = ("", "index", "sample", "n", "no", "no.")
_OTHER_UNITS = r"db.*|(milli|micro|kilo)(volt|amp).*"


class Column(NamedTuple):
    """A unit that is not understood has no scale, so that its channel cannot be used."""

    place: int
    unit: str
    scale: float


@dataclass(frozen=True)
class Layout:
    separator: str
    first_line: int
    decimal_comma: bool
    channels: dict[str, Column]
    time: Column | None
    clock: tuple[float, float] | None  # the start and step, if the file states them
    notes: tuple[str, ...]


def layout_of(path: Path, units: StatedUnits) -> Layout:
    heading = read_heading(path)
    amend(heading)
    if not heading.samples:
        raise InputError(f"{path}: no rows of samples start within its first {HEAD_LINES} lines.")
    for title in (*heading.names.values(), *heading.units.values()):
        if re.search(r"(^|[(\[])[?\ufffd]+[sVA]\b", title) and not units:
            raise heading.fault(f'"{title}" has lost its unit\'s prefix.{units.advice("us,V")}')
    stated = list(units.names)
    seconds = SECONDS[unit_key(stated.pop(0))] if stated and unit_key(stated[0]) in SECONDS else 0.0
    if unknown := [unit for unit in stated if unit_key(unit) not in UNITS]:
        raise InputError(
            f'{path}: "{unknown[0]}" is no unit of a capture. Give that of the time, then V or A '
            f"for each channel, as in {units.form.format('us,mV')}."
        )
    time = _time(heading, seconds, units)
    channels = _channels(heading, time, stated, units)
    if not channels:
        raise heading.fault("there is a time, but no channel.")
    if time and not (heading.names or seconds):
        _require_waveform(heading, units)
        heading.notes.append(
            f"{path.name} has no header, so it is taken to be in seconds and volts."
            + (units.form and f" {units.form.format('us,mV')}, for example, says otherwise.")
        )
    used = [column.place for column in (*channels.values(), *filter(None, [time]))]
    cells = ((row.line, row.cell(k)) for row in heading.samples for k in sorted(used))
    comma = decimal_mark(path, cells, "," if is_workbook(path) else heading.separator) == ","
    first_line, notes = heading.samples[0].line, tuple(heading.notes)
    return Layout(heading.separator, first_line, comma, channels, time, heading.clock, notes)


def _time(heading: Heading, seconds: float, units: StatedUnits) -> Column | None:
    """`seconds` are those in the stated unit of time, or 0."""
    if heading.clock and seconds:
        raise heading.fault(f"it states its time base. Leave the time out of {units}.")
    if heading.clock or heading.width < 2:
        return None
    column = heading.time
    if column is None:
        timed = (
            k for k in range(heading.width) if names_time(heading.names.get(k) or heading.title(k))
        )
        column = next(timed, None)
    own = _seconds(heading, column or 0)
    if column is None and not (own or seconds or not heading.names):
        return None
    column = column or 0
    if own and seconds and own != seconds and "?" not in heading.title(column):
        raise heading.fault(f'"{heading.title(column)}" contradicts {units}.')
    if (unit := heading.units.get(column)) and not (own or seconds):
        raise heading.fault(f'its x axis is in "{unit}". A capture must be against time.')
    return Column(column, "s", seconds or own or 1.0)


def _seconds(heading: Heading, column: int) -> float:
    """Return the seconds in a column's unit, or 0 if it gives none."""
    name, unit = heading.names.get(column, ""), heading.units.get(column, "")
    hints = words(name) if names_time(name) else re.findall(r"[(\[](.*?)[)\]]", name)
    return next((SECONDS[key] for key in map(unit_key, (unit, *hints)) if key in SECONDS), 0.0)


def _channels(
    heading: Heading, time: Column | None, stated: list[str], units: StatedUnits
) -> dict[str, Column]:
    places = [
        k for k in range(max(heading.width, len(heading.names))) if _is_channel(heading, k, time)
    ]
    if len(stated) > len(places):
        raise heading.fault(f"{units} names more channels than its {len(places)}.")
    found = []
    for index, place in enumerate(places):
        name = heading.names.get(place, "")
        unit = _unit_of(name, heading.units.get(place, ""))
        if unit and not heading.units.get(place) and unit_of_expression(name) != unit[0]:
            name = re.sub(r"(?<=\w\w) ?[(\[]\w+[)\]]$", "", name)
        if stated:
            given = UNITS[unit_key(stated[min(index, len(stated) - 1)])]
            if not unit or "?" in heading.title(place):
                unit = given
            elif unit != given and index < len(stated):
                raise heading.fault(f'"{heading.title(place)}" contradicts {units}.')
        found.append((name or str(index + 1), Column(place, *(unit or ("V", 1.0)))))
    counts = Counter(name.lower() for name, _ in found)
    return {
        name if counts[name.lower()] == 1 else f"{name}_{number}": column
        for number, (name, column) in enumerate(found, 1)
    }


def _is_channel(heading: Heading, column: int, time: Column | None) -> bool:
    """A column of remarks is no channel; one of numbers with a fault is, so that it is reported."""
    name = heading.names.get(column, "")
    if column in heading.skipped or (time and column == time.place):
        return False
    if time and column < time.place and name.lower() in _COUNTERS:
        return False
    filled = [row for row in heading.samples if row.cell(column)][:5]
    if time and name and name == heading.names.get(time.place):
        if any(row.cell(column) != row.cell(time.place) for row in filled):
            raise heading.fault("its channels have different times. Save each to its own file.")
        return False
    if not filled:
        unit = _unit_of(name, heading.units.get(column, ""))
        return unit is not None and not math.isnan(unit[1])
    cells = (row.cell(column) for row in filled)
    return any(re.match(r"[-+−.,]*\d|nan$", x, re.I) or OVER_RANGE.fullmatch(x) for x in cells)


def _unit_of(name: str, stated: str) -> tuple[str, float] | None:
    """Return a channel's unit and scale, from the unit under its name or else from the name."""
    if (key := unit_key(stated)) and not is_number(stated):
        return UNITS.get(key, (stated.strip("()[]"), math.nan))
    hints = re.findall(r"[(\[](.*?)[)\]]", name)
    # "V(a)" is a node's voltage, but "V(mV)" and "Id(A)" are names with their units.
    is_unit = re.fullmatch(r"(?i)v\([mukµμ]?v\)|i\([mukµμ]?a\)|i[a-z]\([mukµμ]?[va]\)", name)
    if not is_unit and (probed := unit_of_expression(name)) is not None:
        return (probed, 1.0) if probed in ("V", "A") else (name, math.nan)
    bare = [] if re.search(r"(?<!\bin) A$", name) else words(name)[:0:-1]  # as in "Channel A"
    for hint in (*hints, *(word for word in bare if not word.lower().startswith("amp"))):
        if (key := unit_key(hint)) in UNITS:
            return UNITS[key]
        is_foreign = hint in hints and re.fullmatch(r"[mk]?(w|hz|ohm)|degc", key)
        if is_foreign or re.fullmatch(_OTHER_UNITS, key):
            return hint, math.nan
    return ("A", 1.0) if "ampere" in map(str.lower, bare) else None


def _require_waveform(heading: Heading, units: StatedUnits) -> None:
    """Refuse a table with no header whose numbers look like hertz and dBm, as a tinySA's do."""
    pairs = [[*row.cells[:1], *row.cell(1).split()[:1]] for row in heading.samples]
    try:
        axis, level = np.array([[float(x.replace(",", ".")) for x in pair] for pair in pairs]).T
    except ValueError:
        return  # the fault is named when the samples are read
    step = (axis[-1] - axis[0]) / len(axis)
    if axis[0] >= 0 and (step > 10 or (step > 1e-4 and -200 < np.median(level) < -20)):
        trace = "Hz" if axis[-1] > 1e4 else "MHz"
        raise heading.fault(
            "it has no header, and its first column does not look like seconds. Add a header."
            + units.advice(f"{trace},dBm")[:-1]
            + (units.form and f" for an analyser's trace, or {units.form.format('ns,V')}.")
        )
