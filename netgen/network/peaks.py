"""Where a curve is highest, on a grid that does not depend on a design's own `points`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netgen.arrays import Real
from netgen.columns import RUNNING, Column, by_rows, pick, rows_of
from netgen.network.frequencies import Sweep

_COARSE = 401
# A resonance between two points shows in their bend by at least this share of its height.
_LEAST_TRACE = 1 / 30


def highest(
    level: Callable[[Real], Real], sweep: Sweep, points: int = 2001, sign: int = 1
) -> tuple[float, float]:
    """Return the highest of a level in decibels among `points` frequencies, and where it is.

    A `sign` of -1 gives the lowest. Many variants at a time are first taken at fewer frequencies,
    and at the others only where they could be as high.
    """
    frequency, is_own = _closely(level, lambda x: _could_be_highest(sign * x), sweep, points)
    levels = np.where(is_own, sign * level(frequency), -np.inf)
    return sign * levels.max(), pick(frequency, levels.argmax())


def first_where(share: Callable[[Real], Real], sweep: Sweep, points: int = 2001) -> float | None:
    """Return the first of those frequencies at which a share of some bound is over 1."""
    frequency, is_own = _closely(share, _could_be_first, sweep, points)
    is_over = is_own & (share(frequency) > 1)
    return pick(frequency, is_over.argmax()) if is_over.any() else None


def _closely(
    curve: Callable[[Real], Real], could_be: Callable[[Real], Any], sweep: Sweep, points: int
) -> tuple[Real, Any]:
    """Return the frequencies to look at, and which of them each variant needs."""
    frequency = sweep.dense(points)
    if not (RUNNING.get() and isinstance(coarse := curve(sweep.dense(_COARSE)), Column)):
        return frequency, True
    is_near, stride = by_rows(could_be, coarse), (points - 1) // (_COARSE - 1)
    before, after = np.arange(points) // stride, -(-np.arange(points) // stride)
    anywhere = rows_of(is_near).any(axis=0)
    # The last frequency is kept, since it sets the length of some series.
    kept = np.union1d(np.flatnonzero(anywhere[before] | anywhere[after]), [points - 1])
    return frequency[kept], is_near[before[kept]] | is_near[after[kept]]


def _reach(levels: Real) -> Real:
    bends = np.pad(np.abs(np.diff(levels, 2)), ((0, 0), (1, 1)), "edge")
    return np.asarray(levels + bends / _LEAST_TRACE)


def _could_be_first(shares: Real) -> np.ndarray:
    is_over = shares > 1
    return np.asarray(~(_reach(shares) < 1) & (np.cumsum(is_over, axis=1) <= is_over))


def _could_be_highest(levels: Real) -> np.ndarray:
    return np.asarray(~(_reach(levels) < levels.max(axis=1, keepdims=True)))


def decibels(values: np.ndarray) -> Real:
    levels: Real = 20 * np.log10(np.abs(values))
    return levels
