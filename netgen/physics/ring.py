"""The exact cross-section of a wire in a concentric ring above a plane.

The potential outside the ring is a line source plus multipoles, each mirrored in the plane. The
ring with the wire inside reflects each order by a known factor, which leaves one small linear
system. The magnetic problem is the same one with 1/mu in place of eps.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from netgen.arrays import Complex
from netgen.physics.constants import EPS0, MU0

# The series needs ever more terms as the ring nears the plane: 200 at this gap / outer radius.
MIN_CLEARANCE = 1e-3
_TRUNCATION_ERROR = 1e-8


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
        # Each order is weaker than the last by exp(-2 acosh(h / b)).
        count = math.ceil(-math.log(_TRUNCATION_ERROR) / (2 * math.acosh(self.height / outer)))
        order = np.arange(1, count + 1)
        nearness = outer / (2 * self.height)
        n, m = order[:, None], order[None, :]
        mirror = np.exp(gammaln(m + n) - gammaln(n + 1) - gammaln(m) + (m + n) * math.log(nearness))
        source = nearness**order / order

        distinct, where = np.unique(contrast, return_inverse=True)
        image = np.empty(len(distinct), dtype=complex)
        batch = max(1, 500_000 // count**2)
        for start in range(0, len(distinct), batch):
            reflection = self._reflection(distinct[start : start + batch], count)[:, :, None]
            multipoles = np.linalg.solve(
                np.eye(count) + reflection * mirror, -reflection * source[:, None]
            )
            image[start : start + batch] = multipoles[:, :, 0] @ nearness**order
        air = math.log(inner / wire) - math.log(nearness)
        return np.asarray(air + math.log(outer / inner) / contrast - image[where])

    def _reflection(self, contrast: Complex, count: int) -> Complex:
        """Return outgoing over incoming potential at the outer surface, by contrast and order."""
        twice = 2 * np.arange(1, count + 1)
        kappa = contrast[:, None]
        at_wire = (self.wire_radius / self.inner_radius) ** twice
        bore = kappa * (1 - at_wire)
        inside = (bore - 1 - at_wire) / (bore + 1 + at_wire)
        inside = inside * (self.inner_radius / self.outer_radius) ** twice
        surface = kappa * (1 - inside) / (1 + inside)
        return np.asarray((1 - surface) / (1 + surface))
