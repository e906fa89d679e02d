"""Oscilloscope exports. Their head is read as any table's is; their body streams into one array."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.channels import FEWEST_SAMPLES, MAX_SAMPLES, Channel, from_clock, from_times
from netgen.files.instruments.scopes import PEAK_DETECT
from netgen.files.instruments.simulators import STEP_MARK
from netgen.files.layouts import OVER_RANGE, Layout, layout_of
from netgen.files.raw import is_raw, read_transient
from netgen.files.schema import as_written, suggest
from netgen.files.stated_units import UNSTATED, StatedUnits
from netgen.files.tables import mixed_marks, row_of, streamed, unused_notes


def read_channels(
    path: Path,
    names: Sequence[str] | None = None,
    sample_rate: float | None = None,
    start: float | None = None,
    units: StatedUnits = UNSTATED,
) -> list[Channel]:
    """Return the named channels, or all, from `start` on. `sample_rate` is for no time base."""
    if is_raw(path):
        units.require_none(path)
        if sample_rate:
            raise InputError(f"{path}: a raw file has its own times. Leave the sample rate out.")
        run = read_transient(path)
        chosen = _chosen(path, names, list(run.vectors))
        return from_times(path, run.time, {name: run.vectors[name] for name in chosen}, start)
    layout = layout_of(path, units)
    wanted = _chosen(path, names, list(layout.channels))
    chosen = [name for name in wanted if not math.isnan(layout.channels[name].scale)]
    if not chosen or (names and chosen != wanted):
        name = next(name for name in wanted if name not in chosen)
        raise InputError(
            f'{path}: channel {name} is in "{layout.channels[name].unit}". Allowed: V or A, with '
            "a prefix such as m. Or choose another channel."
        )
    clock = layout.clock or ((0.0, 1 / sample_rate) if sample_rate and not layout.time else None)
    if not (clock or layout.time):
        raise InputError(
            f"{path}: line {layout.first_line}: the file holds no time base. Give the sample rate "
            "(--sample-rate), or keep the settings file that the instrument saved beside it."
            + units.advice("s,V")
            * (len(layout.channels) > 1)
        )
    timed = [layout.time.place] if layout.time else []
    places = [*timed, *(layout.channels[name].place for name in chosen)]
    table, kept = _body(path, layout, places)
    columns = {}
    for name, values in zip(chosen, table[len(timed) :, kept], strict=True):
        if not math.isnan(values[0]):
            columns[name] = layout.channels[name].unit, values * layout.channels[name].scale
    if not columns or (names and set(chosen) - set(columns)):
        empty = next(name for name in chosen if name not in columns)
        raise InputError(f"{path}: channel {empty} holds no samples.")
    notes = [*layout.notes, *unused_notes(path, (name for name in wanted if name not in columns))]
    if left_out := table.shape[1] - len(table[0, kept]):
        notes.append(
            f"Rows at the ends of {path.name} have empty samples: {left_out} are left out."
        )
    if clock:
        channels = from_clock(path, (clock[0] + kept.start * clock[1], clock[1]), columns, start)
    else:
        time = _forward(path, layout, table[0])[kept]
        if len(time) % 2 == 0 and (time[::2] == time[1::2]).all():
            notes.append(PEAK_DETECT)
        channels = from_times(path, time, columns, start)
    return [replace(channel, notes=tuple(notes)) for channel in channels]


def _forward(path: Path, layout: Layout, time: Real) -> Real:
    time *= layout.time.scale if layout.time else 1.0
    backwards = time[1:] < time[:-1]
    if backwards.any() or time[-1] == time[0]:
        line = layout.first_line + int(backwards.argmax()) + 1
        raise InputError(f"{path}: line {line}: the time does not go forward.")
    return time


def _chosen(path: Path, names: Sequence[str] | None, present: Sequence[str]) -> list[str]:
    known = {name[2:-1].lower(): name for name in present if name.lower().startswith("v(")}
    for name in present:
        if numbered := re.fullmatch(r"(?i)ch?(\d)(w(fm)?\d)?", name):
            known |= dict.fromkeys([numbered[1], f"ch{numbered[1]}", f"c{numbered[1]}"], name)
    known |= {f"ch{name}": name for name in present if name.isdigit()}
    known |= {name.lower(): name for name in present}
    for name in names or ():
        if name.lower() not in known:
            raise InputError(
                f"{path}: it has no channel {as_written(name)}. {suggest(name, present)}"
            )
    return [known[name.lower()] for name in names] if names else list(present)


def _body(path: Path, layout: Layout, columns: list[int]) -> tuple[Real, slice]:
    """Return the columns as rows, and the stretch in which no sample is empty.

    A channel that is empty throughout is NaN.
    """
    table = _loaded(path, layout, columns, has_gaps=False)
    if table is None:  # looking for empty cells is slow, so only now
        table = _loaded(path, layout, columns, has_gaps=True)
    if table is None or not table.size:
        raise _first_fault(path, layout, columns)
    if len(table) > MAX_SAMPLES:
        raise _wrong_count(path, f"over {MAX_SAMPLES:,}")
    kept = slice(0, len(table))
    if not -1e30 < table.min() <= table.max() < 1e30:
        empty = np.isnan(table)
        is_filled = np.asarray(~empty.all(axis=0))
        is_filled[0] |= bool(layout.time)
        whole = np.flatnonzero(~empty[:, is_filled].any(axis=1))
        kept = slice(whole[0], whole[-1] + 1) if len(whole) else kept
        is_timeless = layout.time and empty[:, 0].any()
        if is_timeless or not (np.abs(table[kept, is_filled]) < 1e30).all():
            filled = [column for column, has in zip(columns, is_filled, strict=True) if has]
            raise _first_fault(path, layout, filled)
    if (count := len(table[kept])) < FEWEST_SAMPLES:
        raise _wrong_count(path, str(count))
    return table.T, kept


def _wrong_count(path: Path, count: str) -> InputError:
    allowed = f"{FEWEST_SAMPLES} to {MAX_SAMPLES:,}"
    return InputError(f"{path}: it has {count} samples. Allowed: {allowed}.")


def _loaded(path: Path, layout: Layout, columns: list[int], has_gaps: bool) -> Real | None:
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
        if has_gaps and delimiter:
            gap = re.compile(f'{delimiter} *(?:"")?(?={delimiter}|$)')
            lines = (gap.sub(f"{delimiter}nan", line) for line in lines)
        try:
            some = islice(lines, MAX_SAMPLES + 1)
            return np.loadtxt(some, delimiter=delimiter, usecols=columns, quotechar='"', ndmin=2)
        except ValueError:
            return None


def _first_fault(path: Path, layout: Layout, columns: list[int]) -> InputError:
    # Samples may be empty before a channel's first one, but not its time.
    begun = {layout.time.place} if layout.time else set()
    with streamed(path) as file:
        for number, line in islice(enumerate(file, start=1), layout.first_line - 1, None):
            row = row_of(number, line.replace("−", "-"), layout.separator)
            for column in columns if row.cells else []:
                if (cell := row.cell(column)).lower() not in ("", "nan"):
                    begun.add(column)
                if column in begun and (cause := _fault_of(cell, layout.decimal_comma)):
                    return InputError(f"{path}: line {number}: {cause}{_way_out(layout, column)}")
    return InputError(f"{path}: its samples cannot be read as numbers.")


def _fault_of(cell: str, decimal_comma: bool) -> str:
    try:
        value = float(cell.replace(",", ".") if decimal_comma else cell)
    except ValueError:
        if not OVER_RANGE.fullmatch(cell):
            found = f'"{cell[:40]}" is not a number' if cell else "a sample is missing"
            hint = mixed_marks(cell, "," if decimal_comma else ".")
            return f"{found}.{hint}{' Keep one run to a file.' * cell.startswith(STEP_MARK)}"
        value = math.inf
    return "" if abs(value) < 1e30 else f'the sample "{cell}" is invalid, or clipped.'


def _way_out(layout: Layout, column: int) -> str:
    names = [name for name, own in layout.channels.items() if own.place == column]
    is_one_of_several = names and len(layout.channels) > 1
    return f" It is in channel {names[0]}; --channel chooses another." if is_one_of_several else ""
