"""The exact cross-section of a wire in a concentric ring above a plane.

The potential outside the ring is a line source plus multipoles, each mirrored in the plane. The
ring with the wire inside reflects each order by a known factor, which leaves one small linear
system. The magnetic problem is the same one with 1/mu in place of eps. That contrast enters the
system linearly, so one set of eigenvalues serves every material and frequency.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gammaln

from netgen.arrays import Complex, Real
from netgen.columns import by_rows
from netgen.physics.constants import EPS0, MU0

# The series needs ever more terms as the ring nears the plane: 200 at this gap / outer radius.
MIN_CLEARANCE = 1e-3
_TRUNCATION_ERROR = 1e-8
_RINGS_KEPT, _TERMS_AT_A_TIME = 4096, 30_000


@dataclass(frozen=True)
class RingOverPlane:
    """Radii with wire_radius <= inner_radius < outer_radius < height, the height of the axis."""

    wire_radius: float
    inner_radius: float
    outer_radius: float
    height: float

    def inductance(self, permeability: Complex) -> Complex:
        """Return the complex external inductance for each relative permeability, in H/m.

        >>> ring = RingOverPlane(2.16e-3, 12e-3, 18e-3, 23e-3)
        >>> round(float(ring.inductance(np.array([100 + 0j]))[0].real) * 1e9, 1)
        8666.6
        """
        return MU0 / (2 * math.pi) * self._potential(1 / permeability)

    def capacitance(self, permittivity: Complex) -> Complex:
        """Return the complex capacitance for each relative permittivity, in F/m.

        >>> ring = RingOverPlane(2.16e-3, 12e-3, 18e-3, 23e-3)
        >>> round(float(ring.capacitance(np.array([12 + 0j]))[0].real) * 1e12, 2)
        21.81
        """
        return 2 * math.pi * EPS0 / self._potential(permittivity)

    def _potential(self, contrast: Complex) -> Complex:
        """Return the wire's potential for a source that gives acosh(h / r) in air."""
        wire, inner, outer = self.wire_radius, self.inner_radius, self.outer_radius
        image: Complex = by_rows(_images, contrast, wire, inner, outer, self.height)
        air: float = np.log(inner / wire) + np.log(2 * self.height / outer)
        ring: float = np.log(outer / inner)
        return air + ring / contrast - image


def _images(contrasts: Complex, *sizes: Real) -> Complex:
    """Return what the mirrored multipoles take from the wire's potential, for each variant."""
    images = np.empty(contrasts.shape, complex)
    for image, contrast, *ring in zip(images, contrasts, *sizes, strict=True):
        of_metal, rates, weights = _modes(*ring)
        step = _TERMS_AT_A_TIME // len(rates) + 1
        for start in range(0, len(contrast), step):
            part = contrast[start : start + step]
            # In real numbers, 1 / (1 + k r) = (1 + conj(k) r) / |1 + k r|^2 is much cheaper.
            squared = rates * part.real.copy()
            squared += 1
            squared *= squared
            squared += rates**2 * part.imag**2
            plain, by_rate = weights @ np.reciprocal(squared, out=squared)
            image[start : start + step] = of_metal - plain - part.conj() * by_rate
    return images


@lru_cache(_RINGS_KEPT)
def _modes(wire: float, inner: float, outer: float, height: float) -> tuple[float, Real, Real]:
    """Return c, r and (w, w r) in image = c - sum of w / (1 + r contrast).

    The unknowns are each order's potential on the ring's two surfaces. The air's energy is a
    quadratic form A of them, and the ring's is contrast G G'; the r are eigenvalues of G' A^-1 G.
    """
    # Each order is weaker than the last by exp(-2 acosh(h / b)).
    count = math.ceil(-math.log(_TRUNCATION_ERROR) / (2 * math.acosh(height / outer)))
    order, unit = np.arange(1.0, count + 1), np.eye(count)
    log_source = order * math.log(outer / (2 * height)) - np.log(order) / 2
    source, share = np.exp(log_source), log_source - gammaln(order)
    mirror = np.exp(gammaln(order[:, None] + order) + share[:, None] + share)
    on_metal = np.linalg.solve(unit - mirror, source)
    outside = 2 * np.linalg.inv(unit + mirror) - unit
    wall = np.tanh(order * math.log(outer / inner))
    bore = np.tanh(order * math.log(inner / wire))
    across = (inner / outer) ** order
    root = np.sqrt(wall)
    surface = np.hstack([unit * root, unit * (2 * across / ((1 + across**2) * root))])
    system = surface.T @ outside @ surface
    system[count:, count:] += unit * (bore / wall)
    rates, shapes = np.linalg.eigh(system)
    weights = 2 * (on_metal / root @ shapes[:count]) * (on_metal @ outside @ surface @ shapes)
    # A wire that fills the bore leaves modes of mere rounding, which could pass for a gain.
    weights *= np.abs(rates) > 1e-14 * rates[-1]
    return source @ on_metal, rates[:, None], np.array([weights, weights * rates])
