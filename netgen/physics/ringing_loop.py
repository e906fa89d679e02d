"""The input loop of a synchronous buck converter as a linear circuit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from netgen.arrays import Complex
from netgen.physics.preferred import preferred_values

# More capacitance damps only a little better, and its loss grows in proportion.
_SNUBBER_CAPACITANCE_RATIO = 3.0


@dataclass(frozen=True)
class Snubber:
    resistance: float
    capacitance: float

    def loss(self, voltage: float, frequency: float) -> float:
        """Return C V^2 f, the power that charging it costs. Slow edges move part to the switches.

        >>> round(Snubber(1.5, 3.3e-9).loss(12, 300e3), 4)
        0.1426
        """
        return self.capacitance * voltage**2 * frequency


class Transfer(NamedTuple):
    """Polynomials in s. Each of the first three over `drive` is a response to the drive voltage."""

    node: Polynomial
    die: Polynomial  # across the low side, inside its package
    current: Polynomial
    drive: Polynomial


@dataclass(frozen=True)
class RingingLoop:
    """From the drive: R and L to the switch node; from there the low side's L, R and C.

    The snubber is at the low side's pins, so that package's inductance stays inside it.
    """

    feed_resistance: float
    feed_inductance: float
    low_side_inductance: float
    low_side_resistance: float
    capacitance: float
    snubber: Snubber | None = None

    @property
    def inductance(self) -> float:
        return self.feed_inductance + self.low_side_inductance

    @property
    def natural_rate(self) -> float:
        """The undamped resonance without a snubber, in rad/s."""
        return 1 / math.sqrt(self.inductance * self.capacitance)

    @property
    def characteristic_impedance(self) -> float:
        return math.sqrt(self.inductance / self.capacitance)

    def feed_impedance(self, s: Complex) -> Complex:
        return self.feed_resistance + s * self.feed_inductance

    def node_impedance(self, s: Complex) -> Complex:
        """Return the impedance from the switch node to the reference."""
        low = self.low_side_resistance + s * self.low_side_inductance + 1 / (s * self.capacitance)
        if self.snubber is None:
            return np.asarray(low)
        snubber = self.snubber.resistance + 1 / (s * self.snubber.capacitance)
        return np.asarray(low * snubber / (low + snubber))

    @cached_property
    def transfer(self) -> Transfer:
        # The domain scales s by the resonance, which keeps the coefficients near 1.
        s = Polynomial.identity(domain=[0, self.natural_rate], window=[0, 1])
        current = s * self.capacitance
        die = 1 + current * self.low_side_resistance
        node = die + current * s * self.low_side_inductance
        if self.snubber:
            charging = s * self.snubber.capacitance
            lag = 1 + charging * self.snubber.resistance
            die, node, current = die * lag, node * lag, current * lag + charging * node
        drive = node + current * (self.feed_resistance + s * self.feed_inductance)
        return Transfer(node, die, current, drive.trim())

    @cached_property
    def poles(self) -> Complex:
        return np.asarray(self.transfer.drive.roots(), dtype=complex)

    @property
    def ringing_pole(self) -> complex | None:
        """The oscillating pole that carries the most energy in the switch node's step response."""
        node, _, _, drive = self.transfer
        poles = self.poles[self.poles.imag > 1e-6 * np.abs(self.poles)]
        energy = np.abs(node(poles) / (poles * drive.deriv()(poles))) ** 2 / -poles.real
        return complex(poles[energy.argmax()]) if len(poles) else None

    @property
    def least_damping(self) -> float:
        return float((-self.poles.real / np.abs(self.poles)).min())

    def recommended_snubber(self) -> Snubber:
        """Return E12 values: about three times the low side's C, with the R that damps best."""
        return _recommended(replace(self, snubber=None))


@lru_cache(maxsize=8)  # a sweep of the snubber asks again and again
def _recommended(loop: RingingLoop) -> Snubber:
    capacitance = _e12_around(_SNUBBER_CAPACITANCE_RATIO * loop.capacitance)[0]
    options = [Snubber(r, capacitance) for r in _e12_around(loop.characteristic_impedance)]
    return max(options, key=lambda option: replace(loop, snubber=option).least_damping)


def _e12_around(value: float) -> list[float]:
    """Return the E12 values within a decade either side, the nearest first."""
    series = preferred_values("E12", value / 10, value * 10)
    return sorted(series, key=lambda option: abs(math.log(option / value)))
