"""What can be told of a measured curve by itself, and of a model beside it."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import median_filter

from netgen.arrays import Complex, Real, Rows

_NOISE_WINDOW = 11
_OUTLIER = 0.3
# A point this noisy, relative to its size, counts about half as much as a clean one.
_TOLERABLE_NOISE = 0.02


def scatter(
    frequency: Real,
    values: Complex,
    window: int,
    difference: Callable[[Complex, Complex], Complex] = np.subtract,
) -> Real:
    """Return the rms noise near each point, from its distance to its four neighbours' cubic."""
    if len(frequency) < window:
        return np.zeros(len(frequency))
    position, middle = np.log(frequency), np.arange(2, len(frequency) - 2)
    around = middle[:, None] + np.array([-2, -1, 1, 2])
    offsets = position[around] - position[middle, None]
    scaled = offsets / np.abs(offsets).max(axis=1, keepdims=True)
    shares = np.linalg.pinv(scaled[:, :, None] ** np.arange(4))[:, 0]
    distance = np.abs((shares * difference(values[around], values[middle, None])).sum(axis=1))
    distance /= np.sqrt(1 + (shares**2).sum(axis=1))
    # The median of a complex noise's size is 0.83 of its rms value.
    return np.pad(1.2 * median_filter(distance, window, mode="mirror"), 2, mode="edge")


def relative_noise(frequency: Real, impedance: Complex) -> Real:
    """Return each point's likely relative error, from the scatter about its neighbours' cubic.

    Where the resistance is negative, the error is at least that.
    """
    active = np.maximum(0.0, -impedance.real / np.abs(impedance))
    if len(frequency) < _NOISE_WINDOW:
        return np.asarray(active)
    position = np.log(frequency)
    noise = np.maximum(
        scatter(frequency, impedance, _NOISE_WINDOW, lambda a, b: np.log(a / b)), active
    )
    # An analyser's first point is often far off, and no scatter around it would show that.
    slope = np.log(impedance[2] / impedance[1]) / (position[2] - position[1])
    surprise = abs(np.log(impedance[0] / impedance[1]) - slope * (position[0] - position[1]))
    noise[0] = max(noise[0], np.expm1(min(surprise, 20)) if surprise > _OUTLIER else 0.0)
    return np.asarray(noise)


def point_weights(frequency: Real, noise: Real) -> Real:
    """Return weights with a mean square of 1: less for noise, more where a sweep is sparse."""
    spacing = np.gradient(np.log(frequency))
    weights = np.sqrt(1 + spacing / spacing.mean()) / np.hypot(1, noise / _TOLERABLE_NOISE)
    return np.asarray(weights / rms(weights))


def thinned_rows(frequency: Real, most: int) -> Rows:
    """Return the indices of up to `most` points, half spread over rows and half over decades."""
    if len(frequency) <= most:
        return np.arange(len(frequency))
    by_row = np.linspace(0, len(frequency) - 1, most // 2).round().astype(int)
    by_decade = np.searchsorted(
        frequency, np.geomspace(frequency[0], frequency[-1], most // 2)[:-1]
    )
    return np.union1d(by_row, by_decade)


def resampled(frequency: Real, values: Complex, at: Real, is_impedance: bool) -> Complex:
    """Return a smooth curve at other frequencies within its band.

    An impedance is interpolated as a reflection, which stays smooth through sharp resonances.
    """
    position, wanted = np.log(frequency), np.log(at)
    if not is_impedance:
        return np.asarray(CubicSpline(position, values)(wanted))
    reference = float(np.median(np.abs(values)))
    share = CubicSpline(position, values / (values + reference))(wanted)
    return np.asarray(reference * share / (1 - share))


def rms(values: Real | Complex) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))
