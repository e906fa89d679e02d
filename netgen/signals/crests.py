"""The top of an overshoot: its height between the samples, and whether the scope cut it off."""

import numpy as np
from scipy.interpolate import CubicSpline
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
        return float(spline(np.linspace(-1, 1, 41)).max())
    width = min(int(_SMOOTHED_CYCLES * cycle), _WIDEST, len(values) - 1) | 1
    if width < 5:
        return highest
    smooth = float(savgol_filter(values, width, 2, mode="nearest").max())
    return float(np.clip(smooth, highest - 3 * noise, highest))


def flat_samples(values: Real, limit: float, resolution: Resolution) -> int:
    """Return how many samples lie at the record's limit, if a crest or a clamp would have fewer.

    Those have about as many samples in the next two steps of the converter.
    """
    at_limit = int((values == limit).sum())
    near = int((values >= limit - max(2.5 * resolution.quantum, 3 * resolution.noise)).sum())
    return at_limit if at_limit >= max(2, 2 * (near - at_limit) + 1) else 0
