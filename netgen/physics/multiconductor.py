"""Uniform lines of several wires above a plane, solved exactly.

A chain matrix takes the voltages, then the currents, at the far end to those at the near end.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy.linalg import expm

from netgen.arrays import Complex, Real, laplace, remembered
from netgen.columns import elementwise, number
from netgen.one_by_one import each
from netgen.physics import bundle, conductors
from netgen.physics.constants import EPS0, MU0
from netgen.physics.core import Core
from netgen.physics.cross_sections import WireOverPlane
from netgen.physics.lines import Medium, chain_matrix

_SCALE = 100.0  # ohm: brings Z and Y to a like size for the exponential


@dataclass(frozen=True)
class Metal:
    """A wire's own impedance per metre. See `conductors.crowded_impedance`."""

    radius: float
    conductivity: float
    proximity: float
    relaxed: float

    @property
    def dc_resistance(self) -> float:
        return conductors.wire_resistance(self.radius, self.conductivity)

    def impedance(self, frequency: Real) -> Complex:
        return conductors.crowded_impedance(
            frequency, self.radius, self.conductivity, self.proximity, self.relaxed
        )


@dataclass(frozen=True, eq=False)
class CommonMode:
    """What a core does, per metre. It acts as it would on one wire of the bundle's own impedance.

    The bundle's capacitances then end on a screen, which `to_plane` joins to the plane.
    """

    medium: Medium
    to_plane: Callable[[Real], Complex]


class Immittance(Protocol):
    """An impedance per metre; or, across a line, an admittance. Like ones are equal."""

    @property
    def dc_resistance(self) -> float: ...

    def impedance(self, frequency: Real) -> Complex: ...

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class Formula:
    """An immittance that is a function of frequency and of some numbers."""

    function: Callable[..., Complex]
    numbers: tuple[Any, ...]
    dc_resistance: float = 0.0

    def impedance(self, frequency: Real) -> Complex:
        return self.function(frequency, *self.numbers)


@dataclass(frozen=True, eq=False)
class Loss:
    """It acts on the sum of the conductors' currents, or voltages, that `pattern` weighs."""

    pattern: Real
    own: Immittance

    def matrix(self, frequency: Real) -> Complex:
        return self.own.impedance(frequency)[:, None, None] * np.outer(self.pattern, self.pattern)


@dataclass(frozen=True, eq=False)
class Leak:
    """A shield's transfer impedance, between the currents of the losses on its two sides.

    `impedance` is what it has beyond its DC `resistance` and its `inductance`, which are elsewhere
    in the cross-section already.
    """

    inner: Loss
    outer: Loss
    resistance: float
    inductance: float
    impedance: Immittance | None

    def matrix(self, frequency: Real) -> Complex:
        both = np.outer(self.inner.pattern, self.outer.pattern)
        own = self.impedance.impedance(frequency) if self.impedance else 0j * frequency
        return -own[:, None, None] * (both + both.T)


@dataclass(frozen=True, eq=False)
class Section(ABC):
    """A cross-section of several conductors. All values are per metre."""

    inductance: Real
    capacitance: Real

    @property
    @abstractmethod
    def resistances(self) -> Sequence[float]:
        """Each conductor's, at DC."""

    @property
    @abstractmethod
    def series(self) -> Sequence[Loss]: ...

    @property
    def shunt(self) -> Sequence[Loss]:
        return ()

    @property
    def leaks(self) -> Sequence[Leak]:
        return ()

    def impedance(self, frequency: Real) -> Complex:
        losses: list[Loss | Leak] = [*self.series, *self.leaks]
        own = (x.matrix(frequency) for x in losses)
        return sum(own, laplace(frequency)[:, None, None] * self.inductance)

    def admittance(self, frequency: Real) -> Complex:
        own = (x.matrix(frequency) for x in self.shunt)
        return sum(own, laplace(frequency)[:, None, None] * self.capacitance)

    @cached_property
    def slowness(self) -> float:
        """Of the slowest mode, in s/m, leaving out the metal and any core's common mode."""
        squares = elementwise(np.linalg.eigvals, self.inductance @ self.capacitance)
        return number(np.sqrt(squares.real.max()))

    @cached_property
    def modes(self) -> Callable[[Real], tuple[Complex, Complex, Complex]]:
        """Each mode's propagation constant, and the wires' voltages and currents in it."""

        def at(frequency: Real) -> tuple[Complex, Complex, Complex]:
            z, y = self.impedance(frequency), self.admittance(frequency)
            squares, voltages = elementwise(_eigen, elementwise(_product, z, y))
            gamma = np.sqrt(-squares) * 1j  # the root of a wave that travels forwards
            return gamma, voltages, elementwise(_product, y, voltages) / gamma[:, None]

        return remembered(at)


@dataclass(frozen=True, eq=False)
class Wires(Section):
    """Plain wires. With a core, `inductance` lacks its common-mode part."""

    metals: Sequence[Metal]
    common: CommonMode | None = None

    @property
    def resistances(self) -> Sequence[float]:
        return [metal.dc_resistance for metal in self.metals]

    @property
    def series(self) -> Sequence[Loss]:
        return list(map(Loss, np.eye(len(self.metals)), self.metals))

    @classmethod
    def above_plane(cls, wires: Sequence[bundle.Wire], conductivities: Sequence[float]) -> "Wires":
        inductance, capacitance, *crowding = each(_solved, tuple(wires))
        metals = list(map(Metal, (wire.radius for wire in wires), conductivities, *crowding))
        return cls(inductance, capacitance, metals)

    def equivalent_radius(self, height: float) -> float:
        """Return the radius of one wire at this height with the common mode's inductance."""
        return number(height / np.cosh(2 * np.pi * bundle.common_mode(self.inductance) / MU0))

    def through(self, core: Core, height: float) -> "Wires":
        """Return the cross-section inside a core whose axis is at this height (Maekawa et al.)."""
        wire = WireOverPlane(np.minimum(self.equivalent_radius(height), core.inner), height)
        bare, elastance = bundle.common_mode(self.inductance), np.linalg.inv(self.capacitance)

        def change(frequency: Real) -> Complex:
            return 1 / wire.capacitance_in(core, frequency) - wire.inductance / (MU0 * EPS0)

        whole = bundle.common_mode(elastance)
        most = number(np.minimum(-change(np.array([1e-3]))[0].real, 0.9 * whole))
        beyond_screen = most + 0.02 * (whole - most)
        medium = Medium(
            lambda f: laplace(f) * (wire.inductance_in(core, f) - wire.inductance + bare),
            lambda f: laplace(f) / (whole + change(f)),
        )
        return replace(
            self,
            inductance=self.inductance - bare,
            capacitance=each(_capacitance, elastance - beyond_screen),
            common=CommonMode(medium, lambda f: laplace(f) / (beyond_screen + change(f))),
        )

    def impedance(self, frequency: Real) -> Complex:
        distinct = {metal: metal.impedance(frequency) for metal in set(self.metals)}
        own = np.stack([distinct[metal] for metal in self.metals], axis=-1)
        z: Complex = laplace(frequency)[:, None, None] * self.inductance
        z = z + own[:, None] * np.eye(len(self.metals))
        return z + self.common.medium.impedance(frequency)[:, None, None] if self.common else z

    def admittance(self, frequency: Real) -> Complex:
        to_plane = self.common.to_plane(frequency) if self.common else None
        return screened_admittance(laplace(frequency), self.capacitance, to_plane)


def _solved(wires: Sequence[bundle.Wire]) -> tuple[Real, Real, Any, Any]:
    proximity, relaxed = bundle.crowding(wires)
    # Rounded, so that wires in like places share a fit.
    crowding = tuple(proximity.round(2).tolist()), tuple(relaxed.round(9).tolist())
    return bundle.inductance(wires), np.linalg.inv(bundle.elastance(wires)), *crowding


def _capacitance(elastance: Real) -> Real:
    """A core cannot leave a negative capacitance between two wires: it adds what would lack."""
    screened = np.linalg.inv(elastance)
    lacking = np.maximum(screened - np.diag(np.diag(screened)), 0)
    return np.asarray(screened - lacking + np.diag(lacking.sum(axis=1)))


# These three are written out for a pair of wires, since LAPACK is slow on each tiny matrix.
def _eigen(matrix: Complex) -> tuple[Complex, Complex]:
    if matrix.shape[-1] != 2:
        return np.linalg.eig(matrix)
    a, b, c, d = _corners(matrix)
    half = (a - d) / 2
    root = np.sqrt(half**2 + b * c)
    root = np.where((root * half.conj()).real < 0, -root, root)
    share = 1 / np.where(half + root == 0, np.inf, half + root)
    squares = np.stack([(a + d) / 2 + root, (a + d) / 2 - root], axis=-1)
    return squares, chain_matrix(1.0, -b * share, c * share, 1.0)


def _product(left: Complex, right: Complex) -> Complex:
    if left.shape[-1] != 2:
        return left @ right
    (a, b, c, d), (e, f, g, h) = _corners(left), _corners(right)
    return chain_matrix(a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)


def _quotient(top: Complex, bottom: Complex) -> Complex:
    """Return `top` times the inverse of `bottom`."""
    if top.shape[-1] != 2:
        return np.linalg.solve(bottom.mT, top.mT).mT
    a, b, c, d = _corners(bottom)
    share = 1 / (a * d - b * c)
    return _product(top, chain_matrix(d * share, -b * share, -c * share, a * share))


def _corners(matrix: Complex) -> list[Complex]:
    return [matrix[..., i, j] for i in (0, 1) for j in (0, 1)]


@dataclass(frozen=True)
class CoupledLine:
    wires: Section
    length: float

    def matrix(self, frequency: Real) -> Complex:
        z, y = self.wires.impedance(frequency), self.wires.admittance(frequency)
        none, count = np.zeros_like(z), z.shape[-1]
        matrix = expm(np.block([[none, z / _SCALE], [y * _SCALE, none]]) * self.length)
        matrix[:, :count, count:] *= _SCALE
        matrix[:, count:, :count] /= _SCALE
        return np.asarray(matrix)

    def by_modes(self, frequency: Real, reference: float) -> tuple[Complex, Complex]:
        """Return the S matrix's blocks from an end back to itself, and through to the other."""
        gamma, voltages, currents = self.wires.modes(frequency)
        going, coming = (voltages + k * reference * currents for k in (1, -1))
        passed = np.exp(gamma * -self.length)[:, None]
        far_going, far_coming = passed * going, passed * coming
        even = elementwise(_quotient, coming + far_going, going + far_coming)
        odd = elementwise(_quotient, coming - far_going, going - far_coming)
        return (even + odd) / 2, (even - odd) / 2


def screened_admittance(s: Complex, capacitance: Real, to_plane: Complex | None) -> Complex:
    """Return the wires' admittance matrix, where their capacitances may end on a screen."""
    direct: Complex = s[:, None, None] * capacitance
    if to_plane is None:
        return direct
    to_screen = capacitance.sum(axis=1)
    floating = s**2 / (s * to_screen.sum() + to_plane)
    screened: Complex = direct - floating[:, None, None] * (to_screen[:, None] * to_screen)
    return screened


def scattering(matrix: Complex, reference: float) -> Complex:
    """Return the S matrix, with the near ends first."""
    count = matrix.shape[-1] // 2
    one, none = np.eye(count), np.zeros((count, count))
    voltage, current = matrix[:, :count], matrix[:, count:] * reference
    far_voltage, far_current = np.hstack([one, none]), np.hstack([none, one * reference])
    incident, leaving = (
        np.concatenate(
            np.broadcast_arrays(voltage + k * current, far_voltage - k * far_current), axis=1
        )
        for k in (1, -1)
    )
    return np.asarray(np.linalg.solve(incident.mT, leaving.mT).mT)
