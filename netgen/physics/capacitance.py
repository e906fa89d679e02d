"""A semiconductor's capacitance against its voltage, in a form whose charge is known exactly."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from netgen.arrays import Real

# Of an abrupt junction, whose capacitance falls as 1 / sqrt(1 + v / this).
JUNCTION_POTENTIAL = 1.0
# No datasheet draws the curve below 0 V. It is taken to level off this far above its start.
_BELOW_ZERO = 1.5
_AIMED_ERROR, _MOST_STEPS = 0.01, 14
_GUESSED_WEIGHT = 0.1
_SAMPLES = 90


class Step(NamedTuple):
    """A smooth fall of `height` farads around `centre` volts. With a negative width it rises."""

    height: float
    centre: float
    width: float


@dataclass(frozen=True)
class Capacitance:
    """C(v) = floor + the sum of height / (1 + exp((v - centre) / width)).

    It is positive at every voltage, and its integral has a closed form.

    >>> curve = Capacitance(1e-10, (Step(8e-10, 10.0, 2.0),))
    >>> round(curve(10.0) * 1e12), round(float(curve.charge(20.0)) * 1e9, 6)
    (500, 10.0)
    """

    floor: float
    steps: tuple[Step, ...] = ()

    def __call__(self, voltage: Any) -> Any:
        steps = (height * _fall((voltage - at) / width) for height, at, width in self.steps)
        return sum(steps, self.floor + 0.0 * voltage)

    def charge(self, voltage: Any) -> Any:
        """Return the charge that takes it from 0 V to this voltage."""
        total = self.floor * voltage
        for height, centre, width in self.steps:
            before, after = (np.logaddexp(0, (centre - x) / width) for x in (0.0, voltage))
            total = total + height * width * (before - after)
        return total

    def energy(self, voltage: float) -> float:
        volts = np.linspace(0.0, voltage, 400)
        return float(voltage * self.charge(voltage) - np.trapezoid(self.charge(volts), volts))

    def __add__(self, other: "Capacitance") -> "Capacitance":
        return Capacitance(self.floor + other.floor, self.steps + other.steps)

    def times(self, factor: float) -> "Capacitance":
        steps = (step._replace(height=factor * step.height) for step in self.steps)
        return Capacitance(factor * self.floor, tuple(steps))


def junction_capacitance(known: Any, test_voltage: Any, voltage: Any) -> Any:
    """Return an abrupt junction's capacitance, from its value at another voltage.

    Sze and Ng (2007), section 2.2.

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
def fit_capacitance(voltages: tuple[float, ...], values: tuple[float, ...]) -> Capacitance:
    """Return the curve of the fewest steps that follows these points. The voltages ascend."""
    from scipy.optimize import least_squares, nnls

    volts, target, weights = _samples(np.array(voltages), np.array(values))
    places = np.concatenate([volts[::2], voltages[:: 1 + len(voltages) // 40]])
    widths = np.outer([0.01, 0.03, 0.1, 0.3, -0.03, -0.1, -0.3], np.hypot(places, 2.0)).ravel()
    centres = np.resize(places, len(widths))
    shapes = _fall((volts[:, None] - centres) / widths) * (weights / target)[:, None]
    level = weights / target
    steps: Real = np.empty((0, 3))
    best = math.inf, Capacitance(float(target.min()))
    for _ in range(_MOST_STEPS + 1):
        used = _fall((volts[:, None] - steps[:, 1]) / steps[:, 2]) * level[:, None]
        basis = np.column_stack([level, used])
        heights = nnls(basis * target.max(), weights, maxiter=1000)[0] * target.max()
        start = np.log(np.maximum(heights, 1e-3 * target.min()))
        signs = np.sign(steps[:, 2])
        unknowns = np.concatenate([start, steps[:, 1], np.log(np.abs(steps[:, 2]))])
        fit = _Fit(volts, target, weights, signs)
        found = least_squares(
            fit.errors, unknowns, fit.slopes, method="lm", x_scale="jac", max_nfev=30
        )
        floor, steps = fit.unpacked(found.x)
        if (error := float(np.abs(found.fun).max())) < best[0]:
            best = error, Capacitance(floor, tuple(Step(*map(float, row)) for row in steps))
        if error <= _AIMED_ERROR:
            break
        # The next step is the one that explains most of what the present ones cannot.
        own = np.linalg.qr(fit.slopes(found.x))[0]
        rest = shapes - own @ (own.T @ shapes)
        chosen = np.argmax(-(found.fun @ rest) / (np.linalg.norm(rest, axis=0) + 1e-30))
        steps = np.vstack([steps, [0.0, centres[chosen], widths[chosen]]])
    if best[0] > 2 * _AIMED_ERROR:  # as for a superjunction's: many fixed steps may do better
        heights = nnls(shapes * target.min(), weights - level * target.min() / 2)[0] * target.min()
        rows = np.column_stack([heights, centres, widths])[heights > 0].tolist()
        many = Capacitance(float(target.min() / 2), tuple(Step(*row) for row in rows))
        if np.abs(weights * np.log(many(volts) / target)).max() < best[0]:
            return many
    return best[1]


def _samples(voltages: Real, values: Real) -> tuple[Real, Real, Real]:
    """Return voltages, capacitances and weights: the curve, and a little on each side of it."""
    grid = np.sinh(np.linspace(0, np.arcsinh(voltages[-1]), _SAMPLES))
    some = voltages[:: 1 + len(voltages) // _SAMPLES]
    inside = np.unique(np.concatenate([grid, some, (some[1:] + some[:-1]) / 2]))
    first, near = between_points(voltages, values, np.array([0.0, 0.1]))
    below, room = -np.geomspace(20, 0.2, 8), (_BELOW_ZERO - 1) * first
    risen = first + room * np.tanh(max(first - near, 0.0) / 0.1 * -below / room)
    beyond = voltages[-1] * np.array([1.2, 1.5, 2.0, 3.0])
    return (
        np.concatenate([below, inside, beyond]),
        np.concatenate([risen, between_points(voltages, values, np.append(inside, beyond))]),
        np.repeat([_GUESSED_WEIGHT, 1.0, _GUESSED_WEIGHT / 3], [8, len(inside), 4]),
    )


def _fall(x: Any) -> Any:
    return (1 - np.tanh(x / 2)) / 2


@dataclass(frozen=True)
class _Fit:
    """Its unknowns are ln(floor), and then all ln(height), centres and ln(width)."""

    volts: Real
    target: Real
    weights: Real
    signs: Real

    def unpacked(self, unknowns: Real) -> tuple[float, Real]:
        heights, centres, widths = unknowns[1:].reshape(3, -1)
        low, high = np.log([1e-6 * self.target.min(), 10 * self.target.max()])
        sizes = np.exp(heights.clip(low, high)), centres, self.signs * np.exp(widths.clip(-4, 9))
        # Without a floor, the curve could vanish far beyond its data.
        least = math.log(0.2 * self.target.min())
        return math.exp(np.clip(unknowns[0], least, high)), np.column_stack(sizes)

    def errors(self, unknowns: Real) -> Real:
        floor, steps = self.unpacked(unknowns)
        curve = floor + _fall((self.volts[:, None] - steps[:, 1]) / steps[:, 2]) @ steps[:, 0]
        return np.asarray(self.weights * np.log(curve / self.target))

    def slopes(self, unknowns: Real) -> Real:
        floor, steps = self.unpacked(unknowns)
        heights, centres, widths = steps.T
        x = (self.volts[:, None] - centres) / widths
        parts = heights * _fall(x)
        steepness = parts * _fall(-x)
        columns = [np.full(len(x), floor), parts, steepness / widths, steepness * x]
        return np.asarray(
            np.column_stack(columns) * (self.weights / (floor + parts.sum(1)))[:, None]
        )
