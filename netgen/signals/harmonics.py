"""Harmonics of sampled waveforms. Amplitudes are one-sided peaks: x = sum Re(c_n e^(j n w t))."""

from itertools import pairwise

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from netgen.arrays import Complex, Real, Rows

_OVERSAMPLING = 16
_STEPS_PER_CYCLE = 60
_MIN_SAMPLES = 2**16


def step_for(frequency: float) -> float:
    """Return the longest step of a transient that gets harmonics right up to this frequency."""
    return 1 / (_STEPS_PER_CYCLE * frequency) if frequency else np.inf


def one_period(time: Real, values: Real, start: float, period: float) -> tuple[Real, Real]:
    """Return the samples from `start` to one period later, both ends included, timed from 0."""
    inside = time[(time > start) & (time < start + period)]
    points = np.concatenate([[start], inside, [start + period]])
    return points - start, np.interp(points, time, values)


def blended_period(time: Real, values: Real, start: float, period: float) -> tuple[Real, Real]:
    """Return two periods under a Hann window, folded into one.

    A periodic waveform comes out unchanged, while a slow drift stays out of the harmonics.
    """
    first, second = (one_period(time, values, start + k * period, period) for k in (0, 1))
    points = np.union1d(first[0], second[0])
    weight = np.sin(np.pi * points / (2 * period)) ** 2
    return points, weight * np.interp(points, *first) + (1 - weight) * np.interp(points, *second)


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


def synthesized(level: float, spectrum: Complex, period: float) -> tuple[Real, Real]:
    """Return one period, both ends included, of the waveform with this mean and these harmonics."""
    count = 2 * (len(spectrum) + 1)
    values = level + irfft(np.concatenate([[0], spectrum, [0]])) * count / 2
    return np.linspace(0, period, count + 1), np.append(values, values[0])


def reading(amplitudes: Complex | Real) -> Real:
    """Return what a receiver reads of each sine by itself: its rms value, in dBuV.

    >>> reading(np.array([1.0])).round(2).tolist()
    [116.99]
    """
    return np.asarray(20 * np.log10(np.abs(amplitudes) / np.sqrt(2) + 1e-30) + 120)


def lobe_tops(amplitudes: Real) -> Rows:
    """Return the strongest harmonic of each third of an octave, or of each four if that is more."""
    edges = [0]
    while edges[-1] < len(amplitudes):
        edges.append(max(edges[-1] + min(4, 2 * len(edges)), round(edges[-1] * 2 ** (1 / 3))))
    tops = np.array([low + amplitudes[low:high].argmax() for low, high in pairwise(edges)])
    return np.asarray(tops[amplitudes[tops] > 0])


def local_peaks(amplitudes: Real) -> Real:
    """Return for each harmonic the strongest within a third of an octave, or within two of it."""
    order = np.arange(1, len(amplitudes) + 1)
    reach = np.maximum(2, np.round(order * (2 ** (1 / 3) - 1))).astype(int)
    return np.array([amplitudes[max(0, k - r) : k + r + 1].max() for k, r in enumerate(reach)])
