"""The walls of cables' shields: each side's own impedance, and the transfer impedance between."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ive, kve

from netgen.arrays import Complex, Real, laplace
from netgen.physics.constants import COPPER, MU0
from netgen.physics.multiconductor import Formula


@dataclass(frozen=True)
class Wall:
    """Its transfer impedance is `resistance`, `inductance` and `through` in series, per metre.

    `inner` and `outer` are what each side's own impedance has beyond that resistance.
    """

    resistance: float
    inductance: float
    inner: Formula
    outer: Formula
    through: Formula | None = None

    @classmethod
    def tube(cls, inner: float, outer: float, conductivity: float) -> "Wall":
        ohms = 1 / (conductivity * math.pi * (outer**2 - inner**2))
        sides = (Formula(_of_tube, (inner, outer, conductivity, ohms, k)) for k in range(3))
        return cls(ohms, 0.0, *sides)

    @classmethod
    def known_by(cls, resistance: float, inductance: float, radius: float) -> "Wall":
        """Its own loss is that of a smooth tube of copper with this resistance."""
        thickness = 1 / (math.tau * radius * COPPER * resistance)
        side = Formula(_of_wall, (resistance, skin_corner(thickness, COPPER), 0))
        return cls(resistance, inductance, side, side)

    @classmethod
    def braided(cls, braid: "Braid") -> "Wall":
        numbers = braid.resistance, skin_corner(braid.diameter, braid.conductivity)
        side, through = (Formula(_of_wall, (*numbers, k)) for k in range(2))
        return cls(braid.resistance, braid.inductance, side, side, through)

    def transfer_impedance(self, frequency: Real) -> Complex:
        plain = self.resistance + laplace(frequency) * self.inductance
        return plain + self.through.impedance(frequency) if self.through else plain


def _of_tube(frequency: Real, a: float, b: float, sigma: float, ohms: float, side: int) -> Complex:
    return tube_impedances(frequency, a, b, sigma)[side] - ohms


def _of_wall(frequency: Real, resistance: float, corner: float, side: int) -> Complex:
    return wall_impedances(frequency, resistance, corner)[side]


def tube_impedances(
    frequency: Real, inner: float, outer: float, conductivity: float
) -> tuple[Complex, Complex, Complex]:
    """Return a tube's impedance from inside, from outside and through its wall, in ohm/m.

    Schelkunoff (1934), with g = sqrt(jw mu0 sigma), a = inner, b = outer and
    D = I1(gb) K1(ga) - I1(ga) K1(gb): Zt = 1 / (2 pi sigma a b D). Exact above 0 Hz.

    >>> (1e3 * np.abs(tube_impedances(np.array([1.0]), 2e-3, 3e-3, 5.8e7))).round(3).tolist()
    [[1.098], [1.098], [1.098]]
    """
    g = np.sqrt(laplace(frequency) * MU0 * conductivity)
    a, b = g * inner, g * outer
    # SciPy's scaled functions leave this factor between the two products.
    fall = np.exp((a - b).real + (a - b))
    d = ive(1, b) * kve(1, a) - ive(1, a) * kve(1, b) * fall
    inside = g * (kve(0, a) * ive(1, b) + ive(0, a) * kve(1, b) * fall) / (inner * d)
    outside = g * (ive(0, b) * kve(1, a) + kve(0, b) * ive(1, a) * fall) / (outer * d)
    through = np.exp(a - b.real) / (inner * outer * d)
    scale = 1 / (math.tau * conductivity)
    return inside * scale, outside * scale, through * scale


def wall_impedances(frequency: Real, resistance: float, corner: float) -> tuple[Complex, Complex]:
    """Return a thin wall's impedance from one side and through it: R x coth x and R x / sinh x.

    x is (1 + j) times its thickness in skin depths, which is one at the frequency `corner`.
    Both come without their DC resistance R, which would drown them at low frequencies.

    >>> [complex(z[0].round(3)) for z in wall_impedances(np.array([1.0]), 1.0, 1.0)]
    [(0.086+0.65j), (-0.075-0.318j)]
    """
    x = np.sqrt(2j * frequency / corner)
    fall, is_thin = np.exp(-x), np.abs(x) < 0.05
    own = np.where(is_thin, x**2 / 3 - x**4 / 45, x * (1 + fall**2) / (1 - fall**2) - 1)
    through = np.where(is_thin, -(x**2) / 6 + 7 * x**4 / 360, 2 * x * fall / (1 - fall**2) - 1)
    return resistance * own, resistance * through


def skin_corner(thickness: float, conductivity: float) -> float:
    """Return the frequency at which the skin is as deep as this, in Hz.

    >>> round(skin_corner(66.1e-6, 5.8e7) / 1e6, 2)
    1.0
    """
    return 1 / (math.pi * MU0 * conductivity * thickness**2)


@dataclass(frozen=True)
class Braid:
    """`radius` is that under the braid, and `angle` that of its wires to the axis.

    Diffusion is that of Vance (1975). The inductances of the holes and of the weave are those of
    Tyni (1976). This is RG-58 with Vance's figures, for which 14 mohm/m and 1 nH/m are quoted:

    >>> own = Braid(1.475e-3, 12, 9, 0.127e-3, math.radians(27.7), 5.8e7)
    >>> round(own.resistance * 1e3, 1), round(own.inductance * 1e9, 1)
    (14.2, -1.0)
    """

    radius: float
    carriers: int
    ends: int
    diameter: float
    angle: float
    conductivity: float

    @property
    def resistance(self) -> float:
        area = self.carriers * self.ends * math.pi * self.diameter**2 / 4
        return 1 / (self.conductivity * area * math.cos(self.angle))

    @property
    def fill(self) -> float:
        """The share of the surface that the carriers of one direction cover."""
        return self.ends * self.diameter / self._pitch

    @property
    def inductances(self) -> tuple[float, float]:
        """Of the holes, and of the weave. Below 45 degrees their signs differ."""
        mean, gap = self._mean_diameter, self._pitch - self.ends * self.diameter
        decay = math.exp(-math.pi * self.diameter / gap - 2)
        holes = 2 * self.carriers / (math.pi * math.cos(self.angle)) * (gap / (math.pi * mean)) ** 2
        lift = 2 * self.diameter**2 / (gap + self.diameter)
        weave = lift / (4 * math.pi * mean) * (math.tan(self.angle) ** 2 - 1)
        return MU0 * holes * decay, MU0 * weave

    @property
    def inductance(self) -> float:
        return sum(self.inductances)

    @property
    def _mean_diameter(self) -> float:
        return 2 * (self.radius + self.diameter)

    @property
    def _pitch(self) -> float:
        """From one carrier to the next of its direction, across them."""
        return math.tau * self._mean_diameter * math.cos(self.angle) / self.carriers


def covering(
    rate: Real, resistance: float, inner: Real, outer: Real, through: Real
) -> list[tuple[float, float]]:
    """Return sections R s / (s + corner), as corner and R, that make a shield passive.

    Added to both its sides, they give Re Zi Re Zo >= (Re Zt)^2 at each of these rates, in rad/s.
    The three real parts come without the shield's DC resistance.
    """
    added: list[tuple[float, float]] = []
    while True:
        # Written out, so that the squares of the DC resistance cancel exactly.
        both = 2 * resistance + inner + outer
        lack = resistance * (2 * through - inner - outer) + through**2 - inner * outer
        needed = 2 * lack / (both + np.sqrt(np.maximum(both**2 + 4 * lack, 0)))
        if not (is_active := needed > 0).any():
            return added
        first = int(is_active.argmax())
        near = slice(first, int(rate.searchsorted(30 * rate[first])) + 1)
        # The highest corner that serves adds the least loss below it, and the lowest above it.
        corner = float(rate[near][needed[near].argmax()])
        shape = rate**2 / (rate**2 + corner**2)
        ohms = 1.2 * float((needed / shape)[near].max())
        inner, outer = inner + ohms * shape, outer + ohms * shape
        added.append((corner, ohms))
