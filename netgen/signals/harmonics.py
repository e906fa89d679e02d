"""Harmonics of sampled waveforms. Amplitudes are one-sided peaks: x = sum Re(c_n e^(j n w t))."""

import numpy as np
from scipy.fft import next_fast_len, rfft

from netgen.arrays import Complex, Real

_OVERSAMPLING = 16
_MIN_SAMPLES = 2**16


def one_period(time: Real, values: Real, start: float, period: float) -> tuple[Real, Real]:
    """Return the samples from `start` to one period later, both ends included, timed from 0."""
    inside = time[(time > start) & (time < start + period)]
    points = np.concatenate([[start], inside, [start + period]])
    return points - start, np.interp(points, time, values)


def mean(time: Real, values: Real) -> float:
    """Return the time average of unevenly spaced samples."""
    return float(np.trapezoid(values, time) / (time[-1] - time[0]))


def harmonics(time: Real, values: Real, count: int) -> Complex:
    """Return harmonics 1 to `count` of exactly one period of unevenly spaced samples.

    The waveform is averaged over even bins, not point-sampled, so that a spike between two grid
    points keeps its area. The bins' own response is then divided out.

    >>> time = np.linspace(0, 1, 2001) ** 2
    >>> np.abs(harmonics(time, 3 * np.cos(4 * np.pi * time), 3)).round(3).tolist()
    [0.0, 3.0, 0.0]
    """
    bins = next_fast_len(max(_MIN_SAMPLES, _OVERSAMPLING * count), real=True)
    edges = np.linspace(time[0], time[-1], bins + 1)
    area = np.concatenate([[0.0], np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2)])
    before = np.searchsorted(time, edges, side="right") - 1
    partial = (edges - time[before]) * (values[before] + np.interp(edges, time, values)) / 2
    means = np.diff(area[before] + partial) / (edges[1] - edges[0])
    fraction = np.arange(1, count + 1) / bins
    spectrum = rfft(means)[1 : count + 1] * 2 / bins
    return np.asarray(spectrum * np.exp(-1j * np.pi * fraction) / np.sinc(fraction))


def peak_envelope(amplitudes: Real, lobe: int) -> Real:
    """Return a line over all harmonics that joins the tops of lobes `lobe` harmonics wide.

    >>> peak_envelope(np.array([8.0, 0.1, 8 / 3, 0.1, 1.6]), 2).round(2).tolist()
    [8.0, 4.0, 2.67, 2.0, 1.6]
    """
    order = np.arange(1, len(amplitudes) + 1)
    # Without the 1/n trend, the lobes' tops are plain local maxima.
    level = np.log(np.maximum(amplitudes * order, np.finfo(float).tiny))
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(level, (0, lobe - 1), "edge"), lobe)
    tops = np.unique(np.minimum(order - 1 + windows.argmax(axis=1), len(level) - 1))
    tops = np.union1d([0], tops)
    joined = np.interp(np.log(order), np.log(order[tops]), level[tops])
    return np.asarray(np.exp(np.maximum(joined, level)) / order)
