"""The quasi-static field along a rod antenna.

Equation numbers are those of Yang, Lai, Wang and Luo, "Modeling and Prediction of Low-Frequency
Near-Field Radiation for a Power Converter Based on the Operating Principle of a Monopole Antenna".
"""

import math

from scipy.special import elliprd

from netgen.physics.constants import EPS0


def dipole_field(moment: float, distance: float, foot: float, length: float) -> float:
    """Return the mean upward field along a rod, (1) in (12), in V/m.

    The dipole is vertical. The rod stands `distance` away, with its foot that far above it.

    >>> round(dipole_field(1e-15, 1, 0, 1) * 1e6, 3)
    -3.178
    """
    low, high = (z / math.hypot(distance, z) ** 3 for z in (foot, foot + length))
    return moment * (low - high) / (4 * math.pi * EPS0 * length)


def dipole_per_volt(length: float, width: float, height: float) -> float:
    """Return the dipole moment, image included, of a block on a ground plane, in C m/V.

    By reciprocity it is twice the charge that a unit field draws onto the grounded block, so the
    gap under the block does not matter. The block is taken as the half ellipsoid of the same
    footprint and volume, for which that charge is eps0 times the footprint over the depolarization.

    >>> side = math.sqrt(math.pi)  # this one stands for a hemisphere of radius 1
    >>> round(dipole_per_volt(side, side, 2 / 3) / (6 * math.pi * EPS0), 6)
    1.0
    """
    a, b, c = length / math.sqrt(math.pi), width / math.sqrt(math.pi), 1.5 * height
    depolarization = a * b * c / 3 * float(elliprd(a**2, b**2, c**2))
    return 2 * EPS0 * length * width / depolarization


def counterpoise_field(side: float, length: float) -> float:
    """Return the mean field along a rod for each volt on its square counterpoise, in 1/m.

    The counterpoise is taken as a lone disc of its area, whose potential on the axis is
    (2 / pi) atan(radius / z).

    >>> round(counterpoise_field(0.6, 1.0), 2)
    0.79
    """
    return 2 / math.pi * math.atan(length * math.sqrt(math.pi) / side) / length
