"""The electric field of currents and charges above a perfect plane, near and far.

E = -s A - grad(phi), with retarded potentials and an image of each source. The charges come from
the line's voltages and not from its currents' slope, so nothing cancels at low frequencies.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import roots_legendre

from netgen.arrays import Complex, Real, laplace
from netgen.physics.constants import EPS0, MU0, SPEED_OF_LIGHT

_MIRROR = np.array([1.0, 1.0, -1.0])
# Gauss's rule of 8 points sums a wave of 8 radians to about 1e-6, and 4 points do so for 1.5.
_RULES = {4: roots_legendre(4), 8: roots_legendre(8)}
_RADIANS_A_PANEL, _RADIANS_FOR_FOUR = 8.0, 1.5
_FINEST_PANEL = 1e-4


@dataclass(frozen=True, eq=False)
class Receivers:
    """Some places, as rows, and at each the same number of directions along which it is read."""

    places: Real
    axes: Real

    @property
    def count(self) -> int:
        return math.prod(self.axes.shape[:2])


def fields_of(
    frequency: Real, receivers: Receivers, points: Real, step: Real
) -> tuple[Complex, Complex]:
    """Return the field of 1 A along `step` at each point, and of 1 C there.

    Each is indexed [frequency, reading, point]. A short monopole gives 120 pi I h / (lambda r):

    >>> far = Receivers(np.array([[1e3, 0, 0]]), np.array([[[0, 0, 1.0]]]))
    >>> by_current, _ = fields_of(np.array([3e8]), far, np.zeros((1, 3)), np.array([0, 0, 0.01]))
    >>> round(abs(by_current.item()) * 1e3, 2)
    3.77
    """
    k = laplace(frequency)[:, None, None] / SPEED_OF_LIGHT
    by_current, by_charge = np.zeros((2, len(k), *receivers.axes.shape[:2], len(points)), complex)
    for sign, mirror in ((1, 1.0), (-1, _MIRROR)):
        towards = receivers.places[:, None] - points * mirror
        distance = np.linalg.norm(towards, axis=-1)
        wave = np.exp(-k * distance) * (sign / distance)
        by_current += wave[:, :, None] * (receivers.axes @ (step * mirror))[..., None]
        wave *= k + 1 / distance
        by_charge += wave[:, :, None] * (receivers.axes @ towards.mT / distance[:, None])
    shape = len(k), receivers.count, len(points)
    by_current = by_current.reshape(shape) * (-k * (MU0 * SPEED_OF_LIGHT / (4 * math.pi)))
    return by_current, by_charge.reshape(shape) / (4 * math.pi * EPS0)


def samples(start: Real, end: Real, radians: float, places: Real) -> tuple[Real, Real]:
    """Return shares of the way along a straight wire, and their weights.

    They follow a wave of that many radians, and crowd where a receiver is near.
    """
    length = float(np.linalg.norm(end - start))

    def panels(low: float, high: float) -> Iterator[tuple[float, float, int]]:
        middle, width = (low + high) / 2, high - low
        nearest = np.linalg.norm(places - (start + middle * (end - start)), axis=1).min()
        if width * length > 1.2 * nearest and width > _FINEST_PANEL:
            yield from (*panels(low, middle), *panels(middle, high))
        else:
            is_smooth = width * radians < _RADIANS_FOR_FOUR and width * length < 0.3 * nearest
            yield middle, width, 4 if is_smooth else 8

    edges = np.linspace(0, 1, math.ceil(radians / _RADIANS_A_PANEL) + 1).tolist()
    cut = [x for low, high in pairwise(edges) for x in panels(low, high)]
    shares = [middle + width / 2 * _RULES[count][0] for middle, width, count in cut]
    weights = [width / 2 * _RULES[count][1] for _, width, count in cut]
    return np.concatenate(shares), np.concatenate(weights)
