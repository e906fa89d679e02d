"""A rectangular pair of planes as a cavity with open edges, seen from round vias."""

import math
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.constants import EPS0, MU0, SPEED_OF_LIGHT

MOST_MODES = 60


@dataclass(frozen=True)
class PlanePair:
    length: float
    width: float
    spacing: float
    permittivity: float
    loss_tangent: float

    @property
    def capacitance(self) -> float:
        return EPS0 * self.permittivity * self.length * self.width / self.spacing

    @property
    def speed(self) -> float:
        return SPEED_OF_LIGHT / math.sqrt(self.permittivity)

    @property
    def first_resonance(self) -> float:
        return self.speed / (2 * max(self.length, self.width))

    @property
    def resistance(self) -> float:
        """In series with the capacitance: the dielectric's loss at the first resonance."""
        return self.loss_tangent / (math.tau * self.first_resonance * self.capacitance)


@dataclass(frozen=True, eq=False)
class PlaneModel:
    """Z = 1 / (s C) + s L, and then each mode's share of L resonates at its own rate.

    That share is the outer product of its column of `shapes`, which is in sqrt(H).
    """

    inductance: Real
    shapes: Real
    rates: Real


def cavity_model(plane: PlanePair, places: Complex, radii: Real, highest: float) -> PlaneModel:
    """Return the model with the modes up to `highest` Hz. The others remain as plain inductance."""
    m, n = (index.ravel()[1:] for index in np.indices((MOST_MODES + 1, MOST_MODES + 1)))
    across, along = m * np.pi / plane.length, n * np.pi / plane.width
    wavenumber = np.hypot(across, along)
    kept = np.argsort(wavenumber, kind="stable")[:MOST_MODES]
    kept = kept[wavenumber[kept] * plane.speed < math.tau * highest]
    norms = np.sqrt((1 + (m[kept] > 0)) * (1 + (n[kept] > 0)) / (plane.length * plane.width))
    cosines = np.cos(np.outer(places.real, across[kept])) * np.cos(
        np.outer(places.imag, along[kept])
    )
    shapes = math.sqrt(MU0 * plane.spacing) * cosines * norms / wavenumber[kept]
    static = MU0 * plane.spacing * _mode_sum(plane, places, radii)
    return PlaneModel(static, shapes, wavenumber[kept] * plane.speed)


def _mode_sum(plane: PlanePair, places: Complex, radii: Real) -> Real:
    """Return the sum over all modes of cos cos cos cos / (k^2 area), in closed form.

    It is the potential of each via and its three mirror images, repeated without end.
    """
    x, y, sides = places.real, places.imag, (2 * plane.length, 2 * plane.width)
    if sides[0] > sides[1]:  # the sum over rows of images then needs only a few terms
        x, y, sides = y, x, (sides[1], sides[0])
    total = np.zeros((len(x), len(x)))
    for flip_x, flip_y in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        dx, dy = x[:, None] - flip_x * x, np.abs(y[:, None] - flip_y * y) / sides[1]
        if flip_x == flip_y == 1:
            dx = dx + np.diag(radii)
        total += sides[1] / (2 * sides[0]) * (dy**2 - dy + 1 / 6)
        for row in range(-3, 3):
            exponent = math.tau * (1j * dx - np.abs(dy + row) * sides[1]) / sides[0]
            total -= np.log(np.abs(np.expm1(exponent))) / math.tau
    return total
