"""A semiconductor's capacitance against its voltage, in a form whose charge is known exactly."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from netgen.arrays import Real

# Of an abrupt junction, whose capacitance falls as 1 / sqrt(1 + v / this).
JUNCTION_POTENTIAL = 1.0
# No datasheet draws the curve below 0 V. It is taken to level off this far above its start.
_BELOW_ZERO = 1.5
_FAR = 1e5  # volts
_CHORD_ERROR, _MOST_POINTS = 0.005, 120


@dataclass(frozen=True)
class Capacitance:
    """Straight lines between points. Its first and last points lie beyond any real voltage.

    >>> curve = Capacitance((-1e5, 0.0, 10.0, 1e5), (3e-10, 3e-10, 1e-10, 1e-10))
    >>> round(curve(5.0) * 1e12), round(float(curve.charge(20.0)) * 1e9, 6)
    (200, 3.0)
    """

    voltages: tuple[float, ...]
    values: tuple[float, ...]

    def __call__(self, voltage: Any) -> Any:
        return np.interp(voltage, self.voltages, self.values)

    def charge(self, voltage: Any) -> Any:
        """Return the charge that takes it from 0 V to this voltage."""
        return self._stored(voltage) - self._stored(0.0)

    def energy(self, voltage: float) -> float:
        volts = np.linspace(0.0, voltage, 400)
        return float(voltage * self.charge(voltage) - np.trapezoid(self.charge(volts), volts))

    def __add__(self, other: "Capacitance") -> "Capacitance":
        voltages = np.union1d(self.voltages, other.voltages)
        values = self(voltages) + other(voltages)
        return Capacitance(tuple(voltages.tolist()), tuple(values.tolist()))

    def times(self, factor: float) -> "Capacitance":
        return Capacitance(self.voltages, tuple(factor * x for x in self.values))

    def quick(self) -> Callable[[float], float]:
        """Return the same curve for plain numbers, for a solver that asks ten thousand times."""
        voltages, values = np.array(self.voltages), np.array(self.values)
        slopes = np.diff(values) / np.diff(voltages)
        lines = np.column_stack([values[:-1] - slopes * voltages[:-1], slopes]).tolist()
        inner = self.voltages[1:-1]

        def at(voltage: float) -> float:
            level, slope = lines[bisect_right(inner, voltage)]
            return level + slope * voltage  # type: ignore[no-any-return]

        return at

    def _stored(self, voltage: Any) -> Any:
        before = np.clip(np.searchsorted(self.voltages, voltage) - 1, 0, len(self.voltages) - 2)
        height = np.take(self.values, before) + self(voltage)
        return self._areas[before] + height * (voltage - np.take(self.voltages, before)) / 2

    @cached_property
    def _areas(self) -> Real:
        values = np.array(self.values)
        return np.append(0.0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(self.voltages)))


def junction_capacitance(known: Any, test_voltage: Any, voltage: Any) -> Any:
    """Return an abrupt junction's capacitance, from its value at another voltage.

    >>> round(junction_capacitance(500e-12, 24.0, 99.0) * 1e12)
    250
    """
    return known * ((JUNCTION_POTENTIAL + test_voltage) / (JUNCTION_POTENTIAL + voltage)) ** 0.5


def between_points(voltages: Real, values: Real, at: Any) -> Any:
    """Read a datasheet's curve as the eye does on its logarithmic axis. Beyond it, it is level."""
    from scipy.interpolate import PchipInterpolator

    curve = PchipInterpolator(np.arcsinh(voltages), np.log(values))
    return np.exp(curve(np.arcsinh(np.clip(at, voltages[0], voltages[-1]))))


@lru_cache(maxsize=64)
def through_points(voltages: tuple[float, ...], values: tuple[float, ...]) -> Capacitance:
    """Return the fewest straight lines that follow a smooth curve through ascending points."""
    known = np.array(voltages), np.array(values)
    inside = np.union1d(
        np.sinh(np.linspace(0, np.arcsinh(voltages[-1]), 600))[:-1].round(3), voltages
    )
    first, near = between_points(*known, np.array([0.0, 0.1]))
    below, room = -np.geomspace(30, 0.05, 60).round(3), (_BELOW_ZERO - 1) * first
    risen = first + room * np.tanh(max(first - near, 0.0) / 0.1 * -below / room)
    volts = np.concatenate([[-_FAR], below, inside, [2 * _FAR]])
    curve = np.concatenate([risen[:1], risen, between_points(*known, inside), values[-1:]])
    kept = [0, 1, len(volts) - 2, len(volts) - 1]
    while len(kept) < _MOST_POINTS:
        errors = np.abs(np.interp(volts, volts[kept], curve[kept]) / curve - 1)
        if errors.max() <= _CHORD_ERROR:
            break
        kept = sorted([*kept, int(errors.argmax())])
    return Capacitance(tuple(volts[kept].tolist()), tuple(float(f"{x:.5g}") for x in curve[kept]))
