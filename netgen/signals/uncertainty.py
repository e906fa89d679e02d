"""How well a measurement knows the real and the imaginary part of each of its points."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

from netgen.arrays import Complex, Real
from netgen.signals.connections import sensitivity, wave_of

_NEIGHBOURS = np.array([-3, -2, -1, 1, 2, 3])
_FEWEST_POINTS = 11
_WINDOW = 21
_MEDIAN_TO_SIGMA = 1.483
_FINEST = 1e-5  # of |Z|: no instrument resolves a Q beyond about 10,000
_MOST_DIGITS = 9
_WILD = 0.3


def uncertainty(
    frequency: Real, impedance: Complex, connection: str | None, guide: Complex | None = None
) -> Complex:
    """Return the standard error in ohms of each real part, plus j times that of the imaginary.

    An analyser's noise is about even in its wave, so it is smoothed there. For a table, which has
    no `connection`, it is smoothed as a share of |Z|. A `guide` is a smooth model of the data,
    which keeps the sharp bends of a coarse sweep from being taken for noise.
    """
    size = np.abs(impedance)
    lever = sensitivity(impedance, connection) if connection else size
    scatter = _scatter(frequency, impedance, lever, guide)
    rounding = _rounding(wave_of(impedance, connection) if connection else impedance)
    if connection:
        # Both parts of the wave bear on each part of the impedance.
        turn = (
            wave_of(impedance + 1e-6 * size, connection) - wave_of(impedance, connection)
        ).conj()
        rounding = lever * _turned(rounding, np.angle(turn))
    least = _FINEST * size
    real, imaginary = (
        np.maximum.reduce([part(scatter), part(rounding), least]) for part in (np.real, np.imag)
    )
    real = np.maximum(real, lever * _nearby(frequency, (-impedance.real - 2 * real) / lever))
    return np.asarray(real + 1j * imaginary)


def starts_wildly(frequency: Real, impedance: Complex) -> bool:
    """An analyser's first point is often far off, and no scatter around it would show that."""
    if len(frequency) < _FEWEST_POINTS:
        return False
    first, z = frequency[:4], impedance[:4]
    steps = np.diff(np.log(first))
    slopes = np.diff(np.log(z)) / steps
    if abs(slopes[0] - slopes[1]) * steps[0] < _WILD:
        return False
    if steps[0] < 2 * steps[1] and abs(slopes[2] - slopes[1]) * steps[0] < _WILD / 3:
        return True
    # Much can happen in a linear sweep's first step. But an inductance only grows in it and then
    # settles if a capacitor is in series, and that follows X = a f - b / f.
    settles = slopes[0].real > max(1.2, slopes[1].real) and z[0].imag > 0
    if not (settles and (np.angle(z[1:3], deg=True) > 70).all()):
        return False
    expected = np.polyval(np.polyfit(first[1:3] ** 2, (z.imag * first)[1:3], 1), first[0] ** 2)
    return bool(abs(expected / first[0] - z[0].imag) > _WILD * abs(z[0]))


def _scatter(frequency: Real, impedance: Complex, lever: Real, guide: Complex | None) -> Complex:
    """Curvature looks like scatter, so take the least from several ways to draw the curve."""
    if len(frequency) < _FEWEST_POINTS:
        return np.zeros_like(impedance)
    middle = np.arange(3, len(frequency) - 3)
    around, own = middle[:, None] + _NEIGHBOURS, impedance[middle]
    ratios, found = impedance[around] / own[:, None], []
    changes = [np.log(ratios), ratios - 1, 1 - 1 / ratios]
    if guide is not None:
        rest = (impedance - guide) / lever
        changes.append((rest[around] - rest[middle, None]) * (lever / impedance)[middle, None])
    for position in (np.log(frequency), frequency):
        offsets = position[around] - position[middle, None]
        powers = (offsets / np.abs(offsets).max(axis=1, keepdims=True))[:, :, None] ** np.arange(6)
        shares = np.linalg.pinv(powers)[:, 0]
        gain = np.linalg.norm(np.column_stack([shares, np.ones(len(own))]), axis=1)
        for change in changes:
            miss = own * (shares * change).sum(axis=1) / (gain * lever[middle])
            found.append([_running_median(np.abs(part)) for part in (miss.real, miss.imag)])
    real, imaginary = np.pad(np.min(found, axis=0), ((0, 0), (3, 3)), mode="edge")
    return np.asarray(_MEDIAN_TO_SIGMA * lever * (real + 1j * imaginary))


def _running_median(values: Real) -> Real:
    width = min(_WINDOW, len(values))
    medians = np.median(sliding_window_view(values, width), axis=1)
    return np.pad(medians, (width // 2, (width - 1) // 2), mode="edge")


def _rounding(values: Complex) -> Complex:
    """Return the error of each part from too few digits, in whichever form they were written."""
    size, degrees = np.abs(values), np.angle(values, deg=True)
    real, imaginary = _last_digit(np.stack([values.real, values.imag]))
    decibels = _last_digit(20 * np.log10(size + 1e-300))
    along = np.maximum(_last_digit(size), size * decibels * math.log(10) / 20)
    polar = _turned(along + 1j * size * np.radians(_last_digit(degrees)), np.angle(values))
    steps = np.maximum(real, polar.real) + 1j * np.maximum(imaginary, polar.imag)
    return np.asarray(steps / math.sqrt(12))


def _last_digit(numbers: Real) -> Real:
    """Return the step of numbers with fixed decimals or digits, and 0 if they have neither."""
    if len(np.unique(numbers.round(12))) < _FEWEST_POINTS:  # round by design, and not by rounding
        return np.zeros_like(numbers)

    def coarsest(unit: Real) -> Real:
        for digits in range(_MOST_DIGITS):
            counts = numbers / unit * 10**digits
            if np.abs(counts - counts.round()).max() < 1e-4:
                return np.asarray(unit / 10**digits)
        return np.zeros_like(unit)

    leading = 10 ** np.floor(np.log10(np.maximum(np.abs(numbers) * (1 - 1e-12), 1e-9)))
    return np.maximum(coarsest(np.ones_like(numbers)), coarsest(leading))


def _turned(errors: Complex, angle: Real) -> Complex:
    """Return the two independent errors along axes that are turned by `angle`."""
    cosine, sine = np.cos(angle), np.sin(angle)
    real = np.hypot(errors.real * cosine, errors.imag * sine)
    return np.asarray(real + 1j * np.hypot(errors.real * sine, errors.imag * cosine))


def _nearby(frequency: Real, active: Real) -> Real:
    """Where |S| is over 1 the calibration is off by that much, and an octave further too."""
    thirds = (3 * np.log2(frequency / frequency[0])).astype(int)
    own, most = np.maximum(active, 0.0), np.zeros(thirds[-1] + 1)
    # Noise alone makes a single point active.
    np.maximum.at(most, thirds[1:], np.minimum(own[1:], own[:-1]))
    return np.asarray(np.maximum(own, maximum_filter1d(most, 7)[thirds]))
