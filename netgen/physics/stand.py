"""The capacitance of a tube's end to the plate that holds it (Shao, section 2.3.2)."""

import math

from scipy.special import ellipk, ellipkm1

from netgen.columns import number
from netgen.physics.constants import EPS0


def inclined_sheets_capacitance(
    angle: float, first: tuple[float, float], second: tuple[float, float]
) -> float:
    """Return the capacitance of two long strips on planes that meet at `angle`, in F/m.

    Each is (its distance from where the planes meet, its width). The result is
    eps0 (K'/K(k_in) + K'/K(k_out)), a term for the wedge on each side; the moduli are those of
    Xiang, "The electrostatic capacitance of an inclined plate capacitor". It is exact for strips
    in one plane, and about 3 % low at right angles.

    >>> round(inclined_sheets_capacitance(math.pi, (1, 1), (1, 1)) / EPS0, 4)
    1.2793
    """

    def wedge(opening: float) -> float:
        (a, b), (c, d) = (
            (near ** (math.pi / opening), (near + width) ** (math.pi / opening))
            for near, width in (first, second)
        )
        modulus_squared = (a + c) * (b + d) / ((a + d) * (b + c))
        return number(ellipkm1(modulus_squared) / ellipk(modulus_squared))

    return EPS0 * (wedge(angle) + wedge(2 * math.pi - angle))


def plate_capacitance(area: float, distance: float) -> float:
    """Return eps0 A / d, in F."""
    return EPS0 * area / distance
