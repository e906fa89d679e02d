"""How far a model lies from noisy data, beyond what the noise can explain."""

import numpy as np
from scipy.ndimage import maximum_filter, median_filter

from netgen.arrays import Complex, Real
from netgen.signals.measured import scatter

# A phase error of this size is the same relative error as one decibel.
DEGREES_PER_DECIBEL = float(np.degrees(np.log(10) / 20))
# Noise passes this many times its rms value at about one point in a million, even where its
# estimate from a few neighbours is a fifth low.
_NOISE_REACH = 4.6
_NOISE_WINDOW = 21
# A steady offset stands out of the noise of many points where it does not out of one's.
_RUNS = (1, 7, 25)


def noise_in(frequency: Real, ratio: Complex, data: Complex) -> Real:
    """Return the noise in `ratio`, the data over a model.

    A coarse sweep of a smooth curve scatters too, and so does the ratio to a model with sharp
    resonances of its own. Noise is only what shows in both the ratio and the data.
    """
    size = np.maximum(np.abs(data), np.finfo(float).tiny)
    logarithm = np.log(size) + 1j * np.unwrap(np.angle(data))
    typical = median_filter(np.abs(ratio), _NOISE_WINDOW, mode="mirror")
    in_ratio, in_data = (scatter(frequency, x, _NOISE_WINDOW) for x in (ratio, logarithm))
    return np.asarray(np.minimum(in_ratio, 2 * in_data * typical))


def beyond_noise(ratio: Complex, noise: Real) -> Complex:
    """Return the ratio's logarithm, less what noise explains, for each length of run."""
    weight, raw, rows = 1 / np.maximum(noise, 1e-6) ** 2, np.log(ratio), []
    for run in (x for x in _RUNS if x <= len(ratio)):
        total = np.convolve(weight, np.ones(run), "same")
        miss = np.convolve(weight * (ratio - 1), np.ones(run), "same") / total
        left = np.maximum(0.0, 1 - _NOISE_REACH / np.sqrt(total) / (np.abs(miss) + 1e-30))
        # In data with no noise to speak of, runs show nothing more, and would only blur it.
        moved = np.log(1 + miss * left * ((noise > 1e-3) | (run == 1)) + 1e-300)
        # On its way to 1, a ratio of the wrong sign passes 0. That is no further error.
        size, angle = (maximum_filter(np.abs(part), run) for part in (raw.real, raw.imag))
        rows.append(np.clip(moved.real, -size, size) + 1j * np.clip(moved.imag, -angle, angle))
    return np.array(rows)


def is_resolved(noise: Real) -> np.ndarray:
    """Return the points that would show an error of about 3 dB in their longest run."""
    return np.asarray(_NOISE_REACH * noise / np.sqrt(_RUNS[-1]) < 0.3)
