"""The input loop of a synchronous buck converter as a linear circuit."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from netgen.arrays import Complex
from netgen.columns import number, pick
from netgen.physics.polynomials import Polynomial
from netgen.physics.preferred import e12_near

# More capacitance damps only a little better, and its loss grows in proportion.
_SNUBBER_CAPACITANCE_RATIO = 3.0
_DECADE_EITHER_SIDE = np.arange(-12, 13)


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
        return number(1 / np.sqrt(self.inductance * self.capacitance))

    @property
    def characteristic_impedance(self) -> float:
        return number(np.sqrt(self.inductance / self.capacitance))

    def feed_impedance(self, s: Complex) -> Complex:
        return self.feed_resistance + s * self.feed_inductance

    def node_impedance(self, s: Complex) -> Complex:
        """Return the impedance from the switch node to the reference."""
        low = self.low_side_resistance + s * self.low_side_inductance + 1 / (s * self.capacitance)
        if self.snubber is None:
            return low
        snubber = self.snubber.resistance + 1 / (s * self.snubber.capacitance)
        both: Complex = low * snubber / (low + snubber)
        return both

    @cached_property
    def transfer(self) -> Transfer:
        s = Polynomial.identity(self.natural_rate)
        current = s * self.capacitance
        die = current * self.low_side_resistance + 1
        node = die + current * s * self.low_side_inductance
        if self.snubber:
            charging = s * self.snubber.capacitance
            lag = charging * self.snubber.resistance + 1
            die, node, current = die * lag, node * lag, current * lag + charging * node
        drive = node + current * (s * self.feed_inductance + self.feed_resistance)
        return Transfer(node, die, current, drive)

    @property
    def poles(self) -> Complex:
        return self.transfer.drive.roots

    @cached_property
    def ringing_pole(self) -> complex | None:
        """The oscillating pole that carries the most energy in the switch node's step response."""
        (node, _, _, drive), poles = self.transfer, self.poles
        oscillates = poles.imag > 1e-6 * np.abs(poles)
        if not oscillates.any():
            return None
        energy = np.abs(node(poles) / (poles * drive.derivative(poles))) ** 2 / -poles.real
        pole: complex = pick(poles, np.where(oscillates, energy, -np.inf).argmax())
        return pole

    def recommended_snubber(self) -> Snubber:
        """Return E12 values: about three times the low side's C, with the R that damps best."""
        return _recommended(replace(self, snubber=None))


@lru_cache(maxsize=8)  # a sweep of the snubber asks again and again
def _recommended(loop: RingingLoop) -> Snubber:
    capacitance = number(e12_near(_SNUBBER_CAPACITANCE_RATIO * loop.capacitance))
    impedance = loop.characteristic_impedance
    options = e12_near(impedance, _DECADE_EITHER_SIDE)
    poles = replace(loop, snubber=Snubber(options, capacitance)).poles
    is_near = (impedance / 10 <= options) & (options <= impedance * 10)
    damping = np.where(is_near, (-poles.real / np.abs(poles)).min(axis=-1), -np.inf)
    # Of those that damp alike, the nearest to the loop's own impedance.
    distance = np.where(damping == damping.max(), np.abs(np.log(options / impedance)), np.inf)
    return Snubber(number(pick(options, distance.argmin())), capacitance)
