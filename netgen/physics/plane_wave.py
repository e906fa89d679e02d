"""A plane wave on cables above a perfect plane, after Agrawal, Price and Gurbaxani (1980).

The wave and its reflection drive each cable by their field along it, and by their vertical field
between its ends and the plane. On an endless line that forces a wave with the same speed along it.
A line with ends carries that wave, plus whatever its own ends make of the forced wave's voltage and
current there. So sources at the ends stand for the whole, with any loss and through any shield.
"""

from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.cables import Conductors
from netgen.physics.constants import SPEED_OF_LIGHT

Vector = tuple[float, float, float]
# Delays in seconds, each with its weight.
Taps = list[tuple[float, float]]


@dataclass(frozen=True)
class PlaneWave:
    """`direction` has the length 1. The wave passes the origin `lead` seconds after its signal."""

    direction: Vector
    field: Vector
    lead: float = 0.0

    @property
    def slowness(self) -> float:
        """Along the cables, in s/m."""
        return self.direction[0] / SPEED_OF_LIGHT

    def arrivals(self, x: float, centre: complex) -> tuple[float, float]:
        """Return when it reaches a point, and when its reflection does."""
        along, sideways, up = (k / SPEED_OF_LIGHT for k in self.direction)
        at_foot = self.lead + along * x + sideways * centre.real
        return at_foot + up * centre.imag, at_foot - up * centre.imag

    def along(self, x: float, centre: complex) -> Taps:
        """Return the field along a cable, in V/m."""
        direct, reflected = self.arrivals(x, centre)
        return [(direct, self.field[0]), (reflected, -self.field[0])]

    def upwards(self, x: float, centre: complex, height: float) -> Taps:
        """Return the voltage that half a riser of this height takes from the field at `centre`."""
        return [(time, self.field[2] * height / 2) for time in self.arrivals(x, centre)]


def forced_wave(line: Conductors, slowness: float, frequency: Real) -> tuple[Complex, Complex]:
    """Return each conductor's voltage and current, for 1 V/m along each outermost cable.

    With u = s * slowness, dV/dx = -Z I + E and dI/dx = -Y V give (Z - u^2 / Y) I = E, V = u I / Y.
    """
    rate = (laplace(frequency) * slowness)[:, None, None]
    per_current = rate * np.linalg.inv(line.admittance(frequency))
    currents = np.linalg.solve(line.impedance(frequency) - rate * per_current, line.members.T[None])
    return per_current @ currents, currents
