"""A simulator's uneven samples as even ones."""

import numpy as np

from netgen.arrays import Real


def bin_means(time: Real, values: Real, count: int) -> Real:
    """Return the waveform's mean over each of `count` equal stretches, so no spike is lost.

    Between samples it is straight where it has corners, and bends where it is smooth.

    >>> bin_means(np.array([0, 1, 1.5, 4.0]), np.array([0, 0, 2, 2.0]), 4).round(6).tolist()
    [0.0, 1.5, 2.0, 2.0]
    """
    gaps, offset = np.diff(time), values.mean()
    values, slopes = values - offset, np.diff(values) / gaps
    bends = np.pad(2 * np.diff(slopes) / (gaps[1:] + gaps[:-1]), 2)
    near = np.lib.stride_tricks.sliding_window_view(bends, 4)
    is_smooth = (near[:, 1:3].prod(axis=1) > 0) & (
        np.abs(near[:, 1:3]).max(axis=1) < 3 * np.abs(near[:, 1:3]).min(axis=1)
    )
    is_smooth &= (near[:, 0] * near[:, 1] > 0) | (near[:, 2] * near[:, 3] > 0)
    bend = np.where(is_smooth, near[:, 1:3].mean(axis=1), 0)

    def area(row: np.ndarray, part: Real) -> Real:
        curve = bend[row] * (part / 6 - gaps[row] / 4)
        return np.asarray(part * (values[row] + part * (slopes[row] / 2 + curve)))

    totals = np.concatenate([[0], np.cumsum(area(np.arange(len(gaps)), gaps))])
    edges = np.linspace(time[0], time[-1], count + 1)
    row = np.minimum(np.searchsorted(time, edges, "right") - 1, len(gaps) - 1)
    return np.asarray(offset + np.diff(totals[row] + area(row, edges - time[row])) / np.diff(edges))
