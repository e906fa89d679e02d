"""The natural frequencies in a free decay."""

import numpy as np

from netgen.arrays import Complex, Real

_SAMPLES = 240
_RANK_THRESHOLD = 1e-6


def ringdown_poles(time: Real, values: Real, start: float, stop: float, most: int) -> Complex:
    """Return up to `most` poles s = -sigma + jw of the samples between `start` and `stop`.

    This is the matrix pencil method of Hua and Sarkar. A constant offset does not count as a pole.

    >>> time = np.linspace(0, 3, 20001)
    >>> poles = ringdown_poles(time, 5 + np.exp(-time) * np.sin(10 * time), 0, 3, 2)
    >>> np.sort(poles).round(3).tolist()
    [(-1-10j), (-1+10j)]
    """
    even, step = np.linspace(start, stop, _SAMPLES, retstep=True)
    samples = np.interp(even, time, values)
    hankel = np.lib.stride_tricks.sliding_window_view(samples, _SAMPLES // 2)
    _, strengths, rows = np.linalg.svd(hankel - hankel.mean(axis=0), full_matrices=False)
    rank = min(most, int(np.sum(strengths > _RANK_THRESHOLD * strengths[0])))
    basis = rows[:rank].T
    shift = np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0]
    return np.asarray(np.log(np.linalg.eigvals(shift).astype(complex)) / step)
