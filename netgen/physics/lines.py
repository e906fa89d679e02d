"""Uniform transmission lines, and chain (ABCD) matrices stacked along the first axis."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from netgen.arrays import Complex, Real, laplace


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
    return root_z * root_y, root_z / root_y


def chain_matrix(a: Complex | float, b: Complex, c: Complex, d: Complex | float) -> Complex:
    """Return the stack of matrices [[a, b], [c, d]]."""
    return np.stack(np.broadcast_arrays(a, b, c, d), axis=-1).reshape(-1, 2, 2)


def line_matrix(impedance: Complex, admittance: Complex) -> Complex:
    """Return the exact chain matrix of a line with this total impedance and admittance."""
    angle, z0 = propagation(impedance, admittance)
    cosh, sinh = np.cosh(angle), np.sinh(angle)
    return chain_matrix(cosh, z0 * sinh, sinh / z0, cosh)


def shunt_matrix(admittance: Complex) -> Complex:
    """Return the chain matrix of an admittance to the reference."""
    return chain_matrix(1.0, np.zeros_like(admittance), admittance, 1.0)


def cascade(matrices: Iterable[Complex]) -> Complex:
    """Return the chain matrix of two-ports in order; of none, a direct connection."""
    return reduce(np.matmul, matrices, np.eye(2, dtype=complex)[None])


def scattering(matrix: Complex, reference: Complex | Real | float) -> tuple[Complex, ...]:
    """Return S11, S21 and S22 of a reciprocal two-port."""
    a, d = matrix[:, 0, 0], matrix[:, 1, 1]
    b, c = matrix[:, 0, 1] / reference, matrix[:, 1, 0] * reference
    total = a + b + c + d
    return (a - d + b - c) / total, 2 / total, (d - a + b - c) / total
