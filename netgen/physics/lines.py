"""Uniform transmission lines, and chain (ABCD) matrices stacked along the first axis."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from scipy.optimize import brentq

from netgen.arrays import Complex, Real, laplace, remembered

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
        return _matrices_of(self)(frequency)

    def dc_matrix(self) -> Complex:
        per_metre = self.medium.dc_resistance, self.medium.dc_conductance
        return line_matrix(*(np.array([self.length * value + 1e-30 + 0j]) for value in per_metre))


@lru_cache(maxsize=8)  # from one variant of a design to the next, most lines stay as they are
def _matrices_of(line: Line) -> Callable[[Real], Complex]:
    return remembered(lambda frequency: line_matrix(*line.totals(frequency)))


@dataclass(frozen=True, eq=False)
class Lumped:
    """A two-pin part in series with a line, or from it to the reference.

    `capacitance` lies across `impedance`. `dc_resistance` is infinite where DC is blocked.
    """

    impedance: Callable[[Real], Complex]
    dc_resistance: float = 0.0
    capacitance: float = 0.0
    is_shunt: bool = False

    def total(self, frequency: Real) -> Complex:
        own = self.impedance(frequency)
        return np.asarray(own / (1 + own * laplace(frequency) * self.capacitance))

    def matrix(self, frequency: Real) -> Complex:
        return self._placed(self.total(frequency))

    def dc_matrix(self) -> Complex:
        return self._placed(np.array([min(self.dc_resistance, OPEN_RESISTANCE) + 0j]))

    def _placed(self, impedance: Complex) -> Complex:
        return shunt_matrix(1 / impedance) if self.is_shunt else series_matrix(impedance)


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
    return root_z * root_y, np.asarray(root_z / root_y, complex)


def chain_matrix(a: Complex | float, b: Complex, c: Complex, d: Complex | float) -> Complex:
    """Return the stack of matrices [[a, b], [c, d]]."""
    entries = np.empty((2, 2, np.broadcast(a, b, c, d).size), complex)  # each one contiguous
    entries[0, 0], entries[0, 1], entries[1, 0], entries[1, 1] = a, b, c, d
    return entries.transpose(2, 0, 1)


def line_matrix(impedance: Complex, admittance: Complex) -> Complex:
    """Return the exact chain matrix of a line with this total impedance and admittance."""
    angle, z0 = propagation(impedance, admittance)
    cosh, sinh = np.cosh(angle), np.sinh(angle)
    return chain_matrix(cosh, z0 * sinh, sinh / z0, cosh)


def series_matrix(impedance: Complex) -> Complex:
    return chain_matrix(1.0, impedance, np.zeros_like(impedance), 1.0)


def shunt_matrix(admittance: Complex) -> Complex:
    """Return the chain matrix of an admittance to the reference."""
    return chain_matrix(1.0, np.zeros_like(admittance), admittance, 1.0)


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


def input_impedance(matrix: Complex, load: Real | float) -> Complex:
    """Return the impedance at port 1 with a resistance, which may be infinite, at port 2.

    A column of loads gives a row for each.
    """
    is_open = np.isinf(load)
    voltage = np.where(is_open, 1.0, load) + 0j
    (a, b), (c, d) = matrix.transpose(1, 2, 0)
    if is_open.any():
        b, d = b * ~is_open, d * ~is_open
    return np.asarray((a * voltage + b) / (c * voltage + d))


def first_resonance(sections: Sequence[tuple[float, float, float]]) -> float:
    """Return the lowest resonance of lossless lines, from a short to an open end, in Hz.

    Each section is (L per metre, C per metre, length).

    >>> round(first_resonance([(250e-9, 100e-12, 0.4), (250e-9, 100e-12, 0.6)]) / 1e6, 6)
    50.0
    """

    def beyond_quarter_wave(rate: float) -> float:
        # The standing wave's phase, atan(V / (Z0 I)), rises steadily with frequency.
        phase, previous = 0.0, 1.0
        for inductance, capacitance, length in sections:
            impedance = math.sqrt(inductance / capacitance)
            phase = math.atan2(previous * math.sin(phase), impedance * math.cos(phase))
            phase += rate * math.sqrt(inductance * capacitance) * length
            previous = impedance
            if phase > math.pi:
                break
        return phase - math.pi / 2

    longest = max(math.sqrt(henry * farad) * length for henry, farad, length in sections)
    return float(brentq(beyond_quarter_wave, 0, 2 / longest, rtol=1e-13)) / (2 * math.pi)
