"""The top of an overshoot: its height between the samples, and whether the scope cut it off."""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d
from scipy.signal import savgol_filter

from netgen.arrays import Real
from netgen.signals.edges import Resolution

_SMOOTHED_CYCLES, _WIDEST = 0.3, 301
_FINE_SAMPLES_PER_CYCLE = 20


def crest_height(values: Real, cycle: float, noise: float, is_round: bool) -> float:
    """The highest sample is too high by the noise, and too low where samples are few."""
    highest, index = float(values.max()), int(np.argmax(values))
    if cycle < _FINE_SAMPLES_PER_CYCLE and is_round and 2 <= index < len(values) - 2:
        spline = CubicSpline(np.arange(-2, 3), values[index - 2 : index + 3])
        # A spline overshoots the corner of a short clamp. A round crest bends at both top samples.
        bends = -np.diff(values[index - 2 : index + 3], 2)
        beside = bends[0] if values[index - 1] > values[index + 1] else bends[2]
        most = highest + max(0.0, min(bends[1], beside)) / 5
        return float(min(spline(np.linspace(-1, 1, 41)).max(), most))
    width = min(_smoothed_samples(cycle), len(values) - 1) | 1
    if width < 5:
        return highest
    # A parabola follows a round crest, but overshoots the corner of a clamp.
    smooth = savgol_filter(values, width, 2) if is_round else uniform_filter1d(values, width - 2)
    return float(np.clip(smooth.max(), highest - 3 * noise, highest))


def crest_noise(cycle: float, noise: float) -> float:
    """Return the rms noise that is left in a crest's height."""
    return noise / math.sqrt(max(1, _smoothed_samples(cycle) / 2.25))


def _smoothed_samples(cycle: float) -> int:
    return min(int(_SMOOTHED_CYCLES * cycle), _WIDEST)


def flat_samples(values: Real, limit: float, resolution: Resolution) -> int:
    """Return how many samples lie at the record's limit, if a crest or a clamp would have fewer.

    Those have about as many samples in the next two steps of the converter.
    """
    at_limit = int((values == limit).sum())
    near = int((values >= limit - max(2.5 * resolution.quantum, 3 * resolution.noise)).sum())
    return at_limit if at_limit >= max(2, 2 * (near - at_limit) + 1) else 0
