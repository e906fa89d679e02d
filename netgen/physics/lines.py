"""Uniform transmission lines, and chain (ABCD) matrices stacked along the first axis."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.columns import array, number

# They stand for an open circuit and a short where a simulator needs a path, or a limit, at DC.
OPEN_RESISTANCE, SHORT_RESISTANCE = 1e12, 1e-6


@dataclass(frozen=True, eq=False)
class Medium:
    """A cross-section: series impedance (ohm/m) and shunt admittance (S/m) against frequency."""

    impedance: Callable[[Real], Complex]
    admittance: Callable[[Real], Complex]
    dc_resistance: float = 0.0
    dc_conductance: float = 0.0


@dataclass(frozen=True)
class Line:
    """A length of one medium."""

    medium: Medium
    length: float

    def totals(self, frequency: Real) -> tuple[Complex, Complex]:
        """Return the series impedance and the shunt admittance of the whole length."""
        return (
            self.medium.impedance(frequency) * self.length,
            self.medium.admittance(frequency) * self.length,
        )

    def matrix(self, frequency: Real) -> Complex:
        return line_matrix(*self.totals(frequency))


@dataclass(frozen=True, eq=False)
class Lumped:
    """A two-pin part. Its chain matrix is that of the part in series.

    `capacitance` lies across `impedance`. `dc_resistance` is infinite where DC is blocked.
    """

    impedance: Callable[[Real], Complex]
    dc_resistance: float = 0.0
    capacitance: float = 0.0

    def total(self, frequency: Real) -> Complex:
        own = self.impedance(frequency)
        return own / (1 + own * laplace(frequency) * self.capacitance) if self.capacitance else own

    def matrix(self, frequency: Real) -> Complex:
        return series_matrix(self.total(frequency))


def rlgc_medium(
    resistance: float, inductance: float, conductance: float, capacitance: float
) -> Medium:
    """Return a medium whose values per metre do not depend on frequency."""
    return Medium(
        lambda frequency: resistance + laplace(frequency) * inductance,
        lambda frequency: conductance + laplace(frequency) * capacitance,
        resistance,
        conductance,
    )


def propagation(impedance: Complex, admittance: Complex) -> tuple[Complex, Complex]:
    """Return gamma = sqrt(z y) and Z0 = sqrt(z / y), on the branch of a passive line.

    >>> gamma, z0 = propagation(np.array([50j]), np.array([0.02j]))
    >>> np.round([gamma[0].imag, z0[0].real], 9).tolist()
    [1.0, 50.0]
    """
    root_z, root_y = np.sqrt(impedance), np.sqrt(admittance)
    return root_z * root_y, array(root_z / root_y)


def chain_matrix(a: Complex | float, b: Complex, c: Complex, d: Complex | float) -> Complex:
    """Return the stack of matrices [[a, b], [c, d]]."""
    shape = np.broadcast(a, b, c, d).shape or (1,)
    entries = np.empty((2, 2, *shape), complex)  # each one contiguous
    entries[0, 0], entries[0, 1], entries[1, 0], entries[1, 1] = a, b, c, d
    return entries.transpose(*range(2, entries.ndim), 0, 1)


def line_matrix(impedance: Complex, admittance: Complex) -> Complex:
    """Return the exact chain matrix of a line with this total impedance and admittance."""
    angle, z0 = propagation(impedance, admittance)
    cosh, sinh = np.cosh(angle), np.sinh(angle)
    return chain_matrix(cosh, z0 * sinh, sinh / z0, cosh)


def series_matrix(impedance: Complex) -> Complex:
    return chain_matrix(1.0, impedance, np.zeros_like(impedance), 1.0)


def cascade(matrices: Iterable[Complex]) -> Complex:
    """Return the chain matrix of two-ports in order; of none, a direct connection."""
    return reduce(_product, list(matrices) or [np.eye(2, dtype=complex)[None]])


def _product(near: Complex, far: Complex) -> Complex:
    if near.shape[-1] != 2:
        return np.asarray(near @ far)
    # Written out, since NumPy calls BLAS once for each tiny matrix.
    a, b, c, d = (
        near[:, row, 0] * far[:, 0, column] + near[:, row, 1] * far[:, 1, column]
        for row in (0, 1)
        for column in (0, 1)
    )
    return chain_matrix(a, b, c, d)


def scattering(matrix: Complex, reference: Complex | Real | float) -> tuple[Complex, ...]:
    """Return S11, S21 and S22 of a reciprocal two-port."""
    a, d = matrix[:, 0, 0], matrix[:, 1, 1]
    b, c = matrix[:, 0, 1] * (1 / reference), matrix[:, 1, 0] * reference
    share = 1 / (a + b + c + d)
    return (a - d + b - c) * share, 2 * share, (d - a + b - c) * share


def first_resonance(sections: Sequence[tuple[float, float, float]]) -> float:
    """Return the lowest resonance of lossless lines, from a short to an open end, in Hz.

    Each section is (L per metre, C per metre, length).

    >>> round(first_resonance([(250e-9, 100e-12, 0.4), (250e-9, 100e-12, 0.6)]) / 1e6, 6)
    50.0
    """

    def is_beyond(rate: Any) -> Any:
        # The standing wave's phase, atan(V / (Z0 I)), rises steadily with frequency.
        phase, previous, has_turned = 0.0, 1.0, False
        for inductance, capacitance, length in sections:
            impedance = np.sqrt(inductance / capacitance)
            phase = np.arctan2(previous * np.sin(phase), impedance * np.cos(phase))
            phase = phase + rate * np.sqrt(inductance * capacitance) * length
            previous, has_turned = impedance, has_turned | (phase > math.pi)
        return has_turned | (phase > math.pi / 2)

    longest = reduce(np.maximum, (np.sqrt(henry * farad) * size for henry, farad, size in sections))
    return first_true(is_beyond, 0.0, 2 / longest, 9) / math.tau


def first_true(is_true: Callable[[Any], Any], low: float, high: float, rounds: int) -> float:
    """Return where a condition turns true, to 1/32 of the span in each round."""
    for _ in range(rounds):
        step = (high - low) / 32
        low = low + step * is_true(low + step * np.arange(1, 33)).argmax()
        high = low + step
    return number((low + high) / 2)
