"""Lumped impedances as ratios of polynomials, which keeps their poles at hand."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from netgen.arrays import Complex, Real, laplace

# The polynomials' variable is s in this unit, so that their coefficients stay in range.
_RATE = 1e6


@dataclass(frozen=True)
class Impedance:
    """`+` joins two in series, and `|` in parallel.

    >>> (rlc(50) | rlc(50)) (np.array([1e6])).real.tolist(), (rlc(2, 1e-6)).modes.real.tolist()
    ([25.0], [-2000000.0])
    """

    top: Polynomial
    bottom: Polynomial

    def __add__(self, other: "Impedance") -> "Impedance":
        top = self.top * other.bottom + other.top * self.bottom
        return Impedance(top, self.bottom * other.bottom)

    def __or__(self, other: "Impedance") -> "Impedance":
        return Impedance(self.top * other.top, (self + other).top)

    def __mul__(self, factor: float) -> "Impedance":
        return Impedance(self.top * factor, self.bottom)

    def __call__(self, frequency: Real) -> Complex:
        s = laplace(frequency) / _RATE
        return np.asarray(self.top(s) / self.bottom(s))

    @property
    def dc_resistance(self) -> float:
        return float(self.top(0) / self.bottom(0)) if self.bottom(0) else np.inf

    @property
    def modes(self) -> Complex:
        """The natural frequencies under a voltage source, in 1/s."""
        return np.asarray(self.top.roots().astype(complex) * _RATE)


def rlc(
    resistance: float = 0.0, inductance: float = 0.0, capacitance: float | None = None
) -> Impedance:
    """Return R + sL + 1 / (sC); without a capacitance, R + sL."""
    plain = Polynomial([resistance, inductance * _RATE])
    if capacitance is None:
        return Impedance(plain, Polynomial([1.0]))
    admittance = Polynomial([0.0, capacitance * _RATE])
    return Impedance(plain * admittance + 1, admittance)
