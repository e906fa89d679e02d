"""The phase that belongs to a magnitude."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from netgen.arrays import Real

_POINTS = 4096
_MARGIN = 12.0  # in ln f on each side, beyond which a slope has no say in the phase


def minimum_phase(frequency: Real, magnitude: Real) -> Real:
    """Return a passive impedance's phase in radians, by Bode's gain-phase relation (1945).

    The phase is the slope of ln |Z| over ln f, smoothed by ln coth(|u| / 2) / pi. Beyond its ends
    the curve is taken to keep its slope.

    >>> f = np.geomspace(1, 1e4, 9)
    >>> np.degrees(minimum_phase(f, f**0.5)).round(1)[[0, 4]].tolist()
    [45.0, 45.0]
    """
    position, level = np.log(frequency), np.log(magnitude)
    grid, step = np.linspace(position[0] - _MARGIN, position[-1] + _MARGIN, _POINTS, retstep=True)
    first, last = np.clip(_end_slopes(position, level), -1, 1)
    curve = PchipInterpolator(position, level)(np.clip(grid, position[0], position[-1]))
    curve += first * np.minimum(grid - position[0], 0) + last * np.maximum(grid - position[-1], 0)
    half = int(_MARGIN / step)
    kernel = -np.log(np.tanh(np.abs(np.arange(-half, half) + 0.5) * step / 2))
    phase = np.convolve(np.diff(curve) / step, kernel * np.pi / 2 / kernel.sum(), "valid")
    return np.asarray(np.clip(np.interp(position, grid[half:-half], phase), -1.57, 1.57))


def _end_slopes(position: Real, level: Real) -> list[float]:
    """Each over half an octave or more, so that noise does not set it."""
    slopes = []
    for x, y in ((position, level), (position[::-1], level[::-1])):
        count = max(2, int((np.abs(x - x[0]) < 0.35).sum()))
        slopes.append(float(np.polyfit(x[:count] - x[0], y[:count], 1)[0]))
    return slopes
