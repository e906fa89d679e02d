"""A record's channels as even samples, whatever its time grid was."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.signals.resampling import Uneven
from netgen.units import format_quantity

FEWEST_SAMPLES, MAX_SAMPLES = 8, 50_000_000
_SHORTEST_STEP = 1e-20
_MOST_RESAMPLED = 12_000_000
Columns = Mapping[str, tuple[str, Real]]  # each channel's unit and values


@dataclass(frozen=True, eq=False)
class Channel:
    """Even samples, the first at `start` seconds. They hold nothing above `highest`.

    Those from an uneven grid are averaged: each is the mean over its step.
    """

    name: str
    unit: str
    start: float
    step: float
    values: Real
    highest: float
    uneven: Uneven | None = None
    notes: tuple[str, ...] = ()  # warnings on how its file was read

    def gain(self, frequency: Real) -> Real:
        """Return what is left of a sine in these samples."""
        if not self.uneven:
            return np.ones(len(frequency))
        return np.asarray(np.sinc(frequency * self.step) * self.uneven.gain(frequency))


def from_clock(
    path: Path, clock: tuple[float, float], columns: Columns, start: float | None
) -> list[Channel]:
    (first, step), count = clock, len(next(iter(columns.values()))[1])
    if not _SHORTEST_STEP < step < 1 / _SHORTEST_STEP:
        raise InputError(f"{path}: its samples are {step:.3g} s apart. Is the time's unit right?")
    skipped = 0 if start is None else max(0, math.ceil((start - first) / step - 1e-6))
    _require_some(path, count - skipped, first + step * (count - 1))
    return [
        Channel(
            name, unit, first + skipped * step, step, np.asarray(x[skipped:], float), 0.5 / step
        )
        for name, (unit, x) in columns.items()
    ]


def from_times(path: Path, time: Real, columns: Columns, start: float | None) -> list[Channel]:
    """The times must not go backwards."""
    if _is_even(time):
        clock = float(time[0]), float(time[-1] - time[0]) / (len(time) - 1)
        return from_clock(path, clock, columns, start)
    begin = float(time[0] if start is None else max(start, time[0]))
    kept = (np.diff(time, append=np.inf) > _SHORTEST_STEP) & (time > begin + _SHORTEST_STEP)
    _require_some(path, int(kept.sum()) + 1, float(time[-1]))
    grid = np.insert(time[kept], 0, begin)
    fine = np.quantile(np.diff(grid), 0.3)
    count = min(math.ceil(2 * (grid[-1] - begin) / fine), _MOST_RESAMPLED)
    step = float(grid[-1] - begin) / count
    channels = []
    for name, (unit, x) in columns.items():
        values = np.insert(np.asarray(x[kept], float), 0, np.interp(begin, time, x))
        uneven = Uneven(grid, values)
        even, highest = uneven.bin_means(count), min(uneven.highest, 0.25 / step)
        channels.append(Channel(name, unit, begin + step / 2, step, even, highest, uneven))
    return channels


def _is_even(time: Real) -> bool:
    """A time that is printed with too few digits strays by its last digit, or even repeats."""
    count = len(time)
    step, probes = (time[-1] - time[0]) / (count - 1), np.arange(0, count, 1 + count // 10_000)
    gaps = np.diff(time[:20_000]) / step
    rounding = np.diff(time[probes]).max() if (time[1:] == time[:-1]).mean() > 0.1 else 0.0
    stray = np.abs(time[probes] - time[0] - probes * step).max()
    is_rounded = rounding or len(np.unique(gaps.round(2))) < 20
    return bool(stray <= (0.6 if is_rounded else 0.02) * step + rounding)


def _require_some(path: Path, count: int, end: float) -> None:
    if count < FEWEST_SAMPLES:
        raise InputError(
            f"{path}: fewer than {FEWEST_SAMPLES} samples lie between the start and the record's "
            f"end at {format_quantity(end, 's')}."
        )
