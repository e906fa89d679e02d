"""Self and mutual inductance of rings, straight conductors and outlines. Points are x + jy."""

import math

import numpy as np
from scipy.special import elliprd

from netgen.arrays import Complex, Real
from netgen.physics.constants import MU0

_PANELS = 600
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def ring_mutual_inductance(radius: Real | float, other: float, distance: float = 0.0) -> Real:
    """Return the mutual inductance of two thin coaxial rings `distance` apart, in H.

    M = mu0 sqrt(a b) ((2 / k - k) K - 2 E / k), with k^2 = 4 a b / (d^2 + (a + b)^2). Carlson's
    form of the elliptic integrals is used, since that difference cancels for a small ring.

    >>> round(float(ring_mutual_inductance(0.101, 0.508)) * 1e9, 2)
    40.24
    """
    near, far = np.hypot(radius - other, distance), np.hypot(radius + other, distance)
    integral = elliprd(0, 4 * near * far, (near + far) ** 2)
    return np.asarray(16 / 3 * MU0 * (radius * other) ** 2 * integral)


def ring_inductance(radius: float, diameter: float, length: float, turns: int = 1) -> float:
    """Return the inductance of a ring of round wire, in H; for a radius over 5 wire diameters.

    L = N^2 mu0 r (ln(16 r / d) - 2) + mu0 N p / (8 pi), where p is the `length` of one turn.

    >>> round(ring_inductance(0.101, 0.002, math.tau * 0.101) * 1e9, 1)
    627.6
    """
    external = turns**2 * MU0 * radius * (math.log(16 * radius / diameter) - 2)
    return external + MU0 * turns * length / (8 * math.pi)


def strip_mean_distance(width: float, thickness: float) -> float:
    """Return a rectangular section's geometric mean distance from itself (Grover), in m."""
    return 0.2235 * (width + thickness)


def straight_inductance(length: float, radius: float) -> float:
    """Return the external partial inductance of a straight conductor, in H.

    For a long one it is mu0 l / (2 pi) * (ln(2 l / r) - 1 + r / l).

    >>> round(straight_inductance(0.1, 0.5e-3) * 1e9, 1)
    99.9
    """
    ends = math.hypot(length, radius) - radius
    return MU0 / math.tau * (length * math.asinh(length / radius) - ends)


def sides(corners: Complex) -> Complex:
    return np.asarray(np.roll(corners, -1) - corners)


def enclosed_area(corners: Complex) -> float:
    """Return a polygon's area, positive if it runs anticlockwise.

    >>> enclosed_area(np.array([0, 2, 2 + 1j, 1j]))
    2.0
    """
    return float(((corners - corners[0]).conj() * sides(corners)).imag.sum() / 2)


def centroid(corners: Complex) -> complex:
    own, steps = corners - corners[0], sides(corners)
    weights = (own.conj() * steps).imag
    return complex(corners[0] + weights @ (2 * own + steps) / (3 * weights.sum()))


def first_crossing(corners: Complex) -> tuple[int, int] | None:
    """Return two sides that cross, touch or double back on each other.

    >>> first_crossing(np.array([0, 1 + 1j, 1, 1j])), first_crossing(np.array([0, 1, 1j]))
    ((0, 2), None)
    """
    steps, count = sides(corners), len(corners)
    # Each corner in the frame of each side, which then runs from 0 to 1.
    starts = np.round((corners[None, :] - corners[:, None]) / steps[:, None], 10)
    ends = np.roll(starts, -1, axis=1)
    in_line = (starts.imag == 0) & (ends.imag == 0)
    overlap = np.minimum(np.maximum(starts.real, ends.real), 1) - np.maximum(
        np.minimum(starts.real, ends.real), 0
    )
    straddles = (starts.imag * ends.imag <= 0) & ~in_line
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    neighbours = (apart == 1) | (apart == count - 1)
    meets = (straddles & straddles.T | in_line & (overlap >= 0)) & ~neighbours
    found = np.argwhere(np.triu(meets | in_line & (overlap > 0), 1))
    return (int(found[0, 0]), int(found[0, 1])) if len(found) else None


def outline_inductance(corners: Complex, mean_distance: float) -> float:
    """Return the sum of all partial self and mutual inductances of a closed outline's sides, in H.

    Each is Neumann's integral between filaments that lie the section's `mean_distance` apart. The
    current is taken as even across the section, and the outline as much larger than that.

    >>> round(outline_inductance(np.array([0, 0.1, 0.1 + 0.1j, 0.1j]), 0.5e-3) * 1e9)
    362
    """
    points, elements = quadrature(corners)
    total = 0.0
    for corner, step in zip(corners, sides(corners), strict=True):
        turn = abs(step) / step
        own = (points - corner) * turn
        apart = np.hypot(own.imag, mean_distance)
        potential = np.arcsinh(own.real / apart) + np.arcsinh((abs(step) - own.real) / apart)
        total += float(potential @ (elements * turn).real)
    return MU0 / (4 * math.pi) * total


def outline_to_ring(corners: Complex, radius: float, distance: float) -> float:
    """Return the mutual inductance of an outline and a parallel ring around the origin, in H.

    It is the ring's vector potential, integrated along the outline.
    """
    points, elements = quadrature(corners)
    reach = np.maximum(np.abs(points), 1e-9 * radius)
    swept = (points.conj() * elements).imag / reach**2
    return float(ring_mutual_inductance(reach, radius, distance) @ swept / math.tau)


def circle(radius: float, count: int = 360) -> Complex:
    """Return the regular polygon with this circle's area."""
    angle = math.tau / count
    outer = radius * math.sqrt(angle / math.sin(angle))
    return np.asarray(outer * np.exp(1j * angle * np.arange(count)))


def quadrature(corners: Complex) -> tuple[Complex, Complex]:
    """Return points along an outline, and the directed length that each stands for."""
    steps = sides(corners)
    counts = np.ceil(_PANELS * np.abs(steps) / np.abs(steps).sum()).astype(int)
    panels = np.repeat(steps / counts, counts)[:, None]
    along = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    points = np.repeat(corners, counts)[:, None] + panels * (along[:, None] + (_NODES + 1) / 2)
    return points.ravel(), (panels * _WEIGHTS / 2).ravel()
