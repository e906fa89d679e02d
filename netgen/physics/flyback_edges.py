"""The ramps that a gate drive sets for a flyback's drain voltage. Times are from 10 to 90 %.

The channel takes whatever current would lift the drain above the ramp, so it never gives energy.
A MOSFET's capacitances are largest at a low drain voltage. Each ramp therefore passes a lag,
which rounds its foot and fills the nulls of its spectrum. Voltages are shares of the plateau.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

from scipy.optimize import brentq

_LAG = 1 / 3  # of the edge's time
_LAGS_UNTIL_CLOSED = 8


@dataclass(frozen=True)
class Edge(ABC):
    """The ramp moves by `rate` each second, behind a time constant of `lag`."""

    time: float

    @property
    def lag(self) -> float:
        return _LAG * self.time

    @property
    def rate(self) -> float:
        return _unit_rate(self.level) / self.time

    @property
    def middle(self) -> float:
        return self.reaches(0.5)

    def reaches(self, level: float) -> float:
        return self.time and self.time * _crossing(self.level, _unit_rate(self.level), level)

    @staticmethod
    @abstractmethod
    def level(time: float, rate: float) -> float:
        """Return the voltage of an edge whose time is 1."""


class Rise(Edge):
    """It starts from 0, and goes on through the plateau.

    >>> round(Rise(2.0).reaches(0.9) - Rise(2.0).reaches(0.1), 6)
    2.0
    """

    @staticmethod
    def level(time: float, rate: float) -> float:
        return rate * _lagging(time)


class Fall(Edge):
    """It starts above any ringing of the drain, and dies away towards 0."""

    HEIGHT: ClassVar = 2.0

    @staticmethod
    def level(time: float, rate: float) -> float:
        return Fall.HEIGHT - rate * (_lagging(time) - _lagging(time - Fall.HEIGHT / rate))

    @property
    def ramp_time(self) -> float:
        return self.time and self.HEIGHT / self.rate

    @property
    def duration(self) -> float:
        """After it, the switch counts as closed."""
        return self.ramp_time + _LAGS_UNTIL_CLOSED * self.lag


def _lagging(time: float) -> float:
    """Return a ramp of unit slope behind the lag."""
    return time + _LAG * math.expm1(-time / _LAG) if time > 0 else 0.0


def _crossing(shape: Callable[[float, float], float], rate: float, level: float) -> float:
    return float(brentq(lambda time: shape(time, rate) - level, 0, 20))


@cache
def _unit_rate(shape: Callable[[float, float], float]) -> float:
    def excess(rate: float) -> float:
        return abs(_crossing(shape, rate, 0.9) - _crossing(shape, rate, 0.1)) - 1

    return float(brentq(excess, 0.5, 2))
