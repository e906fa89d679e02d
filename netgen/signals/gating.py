"""What one phase adds to a probe's signal: windows cut at its trigger, and averaged."""

import math

import numpy as np
from scipy.integrate import cumulative_simpson
from scipy.ndimage import map_coordinates

from netgen.arrays import Real

_THRESHOLD = 0.55
_MOST_TRIGGERS = 500
# All capacitors carry nearly the same few waveforms; what lies outside them is noise.
_SHAPES = 4


def find_triggers(values: Real, quiet: int) -> Real:
    """Return where the signal rises after `quiet` samples below, to a fraction of a sample.

    It may be the switch node's voltage, or a field probe's burst.
    """
    base = float(np.quantile(values[:: 1 + len(values) // 100_000], 0.08))
    level = base + _THRESHOLD * (values.max() - base)
    above = np.flatnonzero(values > level)
    firsts = above[np.diff(above, prepend=0) > quiet][:_MOST_TRIGGERS]
    return np.asarray(firsts - (values[firsts] - level) / (values[firsts] - values[firsts - 1]))


def windows(values: Real, triggers: Real, offsets: Real) -> Real:
    """Return a row of samples at these offsets from each trigger that has room for them."""
    rows, level = [], values.mean()  # a probe of dI/dt has no mean of its own
    for trigger in triggers:
        first, last = math.floor(trigger + offsets[0]), math.ceil(trigger + offsets[-1])
        if first >= 0 and last < len(values):
            cut = values[first : last + 1] - level
            rows.append(map_coordinates(cut, [trigger + offsets - first], mode="nearest"))
    return np.reshape(rows, (len(rows), len(offsets)))


def averaged(rows: Real) -> tuple[Real, int]:
    """Return the mean of the windows, without those that another phase's event fell into."""
    distance = np.linalg.norm(rows - np.median(rows, axis=0), axis=1)
    kept = distance <= 2 * np.median(distance)
    return rows[kept].mean(axis=0), int(kept.sum())


def scatter(values: Real) -> float:
    """Return the rms noise of a signal that is quiet, or smooth, most of the time."""
    return float(1.48 * np.median(np.abs(np.diff(values, 2))) / math.sqrt(6))


def peak_currents(slopes: Real, step: float) -> tuple[Real, Real]:
    """Return the peak of each row's integral, and about what its noise alone would give.

    A row is one capacitor's dI/dt.
    """
    noise = np.array([scatter(row[: len(row) // 4]) for row in slopes])
    gain = step * math.sqrt(slopes.shape[1])
    if len(slopes) > _SHAPES:
        shapes = np.linalg.svd(slopes, full_matrices=False)[2][:_SHAPES]
        slopes = slopes @ shapes.T @ shapes
        gain = step * float(np.linalg.norm(np.cumsum(shapes, axis=1), axis=0).max())
    return np.abs(cumulative_simpson(slopes, dx=step, axis=1)).max(axis=1), gain * noise
