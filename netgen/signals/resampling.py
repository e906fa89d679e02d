"""A simulator's uneven samples as even ones, or as few."""

import numpy as np

from netgen.arrays import Real, Rows

_ROUNDING = 2e-7  # of the largest value, as in single precision
_STEPS_PER_CYCLE = 3
_PROBED_STEPS = 20_000


class Uneven:
    """Between its samples a waveform is straight where it has corners, and else it bends."""

    def __init__(self, time: Real, values: Real) -> None:
        self._time, self._gaps, self._offset = time, np.diff(time), values.mean()
        self._values = values - self._offset
        bends = np.pad(_bends(self._gaps, self._values), 2)
        near = np.lib.stride_tricks.sliding_window_view(bends, 4)
        least, most = (pick(np.abs(near[:, 1:3]), axis=1) for pick in (np.min, np.max))
        self._is_curved = least * self._gaps**2 > _ROUNDING * np.abs(values).max()
        is_steady = (near[:, 1] * near[:, 2] > 0) & (most < 3 * least)
        is_steady &= (near[:, 0] * near[:, 1] > 0) | (near[:, 2] * near[:, 3] > 0)
        # A simulator shortens its step at a corner, so there is none among steps alike.
        is_like = np.pad(np.abs(np.diff(np.log(self._gaps))) < 1, 1)
        self._is_smooth = is_steady | (self._is_curved & is_like[1:] & is_like[:-1])
        self._bend = np.where(self._is_smooth, near[:, 1:3].mean(axis=1), 0)

    @property
    def highest(self) -> float:
        """The frequency that it resolves. A long step does no harm only where it is straight."""
        curved = np.sort(self._gaps[self._is_curved])
        elapsed = np.cumsum(curved)
        long = curved[np.searchsorted(elapsed, 0.95 * elapsed[-1])] if len(curved) else 0.0
        return float(1 / max(_STEPS_PER_CYCLE * long, 2 * np.median(self._gaps)))

    def bin_means(self, count: int) -> Real:
        """Return its mean over each of `count` equal stretches, so no spike is lost.

        >>> Uneven(np.array([0, 1, 1.5, 4.0]), np.array([0, 0, 2, 2.0])).bin_means(4).round(6)
        array([0. , 1.5, 2. , 2. ])
        """
        time, gaps, values = self._time, self._gaps, self._values
        slopes = np.diff(values) / gaps

        def area(row: Rows, part: Real) -> Real:
            curve = self._bend[row] * (part / 6 - gaps[row] / 4)
            return np.asarray(part * (values[row] + part * (slopes[row] / 2 + curve)))

        totals = np.concatenate([[0], np.cumsum(area(np.arange(len(gaps)), gaps))])
        edges = np.linspace(time[0], time[-1], count + 1)
        row = np.minimum(np.searchsorted(time, edges, "right") - 1, len(gaps) - 1)
        means = np.diff(totals[row] + area(row, edges - time[row])) / np.diff(edges)
        return np.asarray(self._offset + means)

    def gain(self, frequency: Real) -> Real:
        """Return how much of a sine is left, once its samples are joined in this way."""
        rows = 1 + np.flatnonzero(self._is_curved[1:-1])
        if not len(rows):
            return np.ones(len(frequency))
        rows = np.random.default_rng(0).choice(rows, min(len(rows), _PROBED_STEPS), replace=False)
        times = self._time[rows + np.arange(-1, 3)[:, None]] - self._time[rows]
        gaps, (nodes, weights) = np.diff(times, axis=0), np.polynomial.legendre.leggauss(4)
        inside, probes = gaps[1] * (nodes[:, None] + 1) / 2, np.linspace(0, frequency.max(), 17)
        gains = []
        for rate in 2j * np.pi * probes:
            sine = np.exp(rate * times)
            bend = _bends(gaps, sine).mean(axis=0) * self._is_smooth[rows]
            joined = 1 + inside * ((sine[2] - 1) / gaps[1] + bend * (inside - gaps[1]) / 2)
            kept = weights @ (joined * np.exp(-rate * inside)) / 2
            gains.append(abs(np.average(kept, weights=gaps[1])))
        return np.asarray(np.interp(frequency, probes, gains))


def _bends(gaps: Real, values: np.ndarray) -> np.ndarray:
    return np.asarray(2 * np.diff(np.diff(values, axis=0) / gaps, axis=0) / (gaps[1:] + gaps[:-1]))


def corners(time: Real, values: Real, error: float) -> Rows:
    """Return the samples that straight lines need, to stay within `error` of all the others.

    >>> corners(np.arange(7.0), np.array([0, 1, 2, 3, 3, 3, 3.0]), 0.01).tolist()
    [0, 3, 6]
    """
    kept = np.array([0, len(time) - 1])
    while True:
        miss = np.abs(values - np.interp(time, time[kept], values[kept]))
        miss[kept] = 0
        worst = np.repeat(np.maximum.reduceat(miss, kept[:-1]), np.diff(kept))
        added = np.flatnonzero((miss[:-1] == worst) & (worst > error))
        added = added[np.diff(np.searchsorted(kept, added), prepend=-1) > 0]  # one of those tied
        if not len(added):
            return kept
        # Halving too keeps the rounds few, where a ringing would give up one swing in each.
        long = np.flatnonzero((np.diff(kept) > 256) & (worst[kept[:-1]] > error))
        kept = np.union1d(kept, np.append(added, (kept[long] + kept[long + 1]) // 2))
