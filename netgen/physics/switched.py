"""The exact periodic steady state of a linear circuit with timed switches and ideal diodes.

The state x (inductor currents, capacitor voltages) obeys M dx/dt = A x + b + G' r. Each diode is
a bound G x + h >= 0, with a reaction r >= 0 that acts only while the bound is met: a current for a
bound on voltage, a voltage for a bound on current. Between events the solution is a sum of
exponentials, so nothing here steps through time.

A phase may also have a valve, which is a diode in series with a resistance, and may end by setting
some states anew, such as those that shape a source.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq

from netgen.arrays import Complex, Real

_SAMPLES_PER_RING = 12
_FIRST_CHUNK = 48
_GONE_NEPERS = 30
_MAX_EVENTS = 40_000
_MAX_PERIODS = 400
# A bound is taken as crossed only by this much, relative to the state, so rounding cannot chatter.
_HYSTERESIS = 1e-11
_CONVERGED = 1e-7


class NoSteadyStateError(ArithmeticError):
    """The search for the periodic solution gave up."""


@dataclass(frozen=True)
class Valve:
    """While its voltage `across` @ x is positive, it adds that times `effect` to M dx/dt."""

    across: Real
    effect: Real


@dataclass(frozen=True)
class Phase:
    """A stretch of the period in which the timed switches stand still.

    At its end the state x becomes R x + r, where `reset` is R and r.
    """

    duration: float
    matrix: Real
    source: Real
    valve: Valve | None = None
    reset: tuple[Real, Real] | None = None

    def in_coordinates(self, forth: Real, back: Real) -> "Phase":
        """Return it for the state `forth` @ x, from which `back` leads to x."""
        valve = self.valve and Valve(self.valve.across @ back, back.T @ self.valve.effect)
        reset = self.reset and (forth @ self.reset[0] @ back, forth @ self.reset[1])
        return Phase(self.duration, back.T @ self.matrix @ back, back.T @ self.source, valve, reset)


class _Mode:
    """The dynamics of one phase with one set of bounds met, in coordinates where M = 1.

    The last entry of `met` says whether the phase's valve conducts.
    """

    def __init__(self, phase: Phase, normals: Real, offsets: Real, met: tuple[bool, ...]) -> None:
        held, valve = np.array(met[:-1]), phase.valve
        self.matrix = phase.matrix
        if valve and met[-1]:
            self.matrix = phase.matrix + np.outer(valve.effect, valve.across)
        inverse = np.linalg.pinv(normals[held])
        free = null_space(normals[held]) if held.any() else np.eye(len(phase.source))
        self.projector, self.anchor = free @ free.T, -inverse @ offsets[held]
        poles, vectors = np.linalg.eig(free.T @ self.matrix @ free)
        # A pole at exactly zero is a ramp, which a vanishingly slow exponential also is.
        self.poles: Complex = np.where(poles == 0, -1e-30, poles).astype(complex)
        self.shapes: Complex = free @ vectors.astype(complex)
        self.split: Complex = np.linalg.solve(vectors, free.T).astype(complex)
        # What must stay positive: the reaction of a bound that is met, the margin of the others.
        self.guards, self.guard_offsets = normals.copy(), offsets.copy()
        to_margin = -1e-4 * phase.duration * inverse.T
        self.guards[held], self.guard_offsets[held] = (
            to_margin @ self.matrix,
            to_margin @ phase.source,
        )
        if valve:
            forward = valve.across / np.linalg.norm(valve.across)
            self.guards = np.vstack([self.guards, forward if met[-1] else -forward])
            self.guard_offsets = np.append(self.guard_offsets, 0.0)

    def sample_times(self, limit: float) -> Iterator[Real]:
        """Yield ever longer runs of times up to `limit`, fine enough to see every swing."""
        step = self._step(0.0, limit)
        doublings = math.ceil(math.log2(max(2.0, 8 * step * np.abs(self.poles).max())))
        times = np.concatenate([[0.0], step * 0.5 ** np.arange(doublings, 0, -1), [step]])
        count = _FIRST_CHUNK
        while times[-1] < limit:
            more = times[-1] + self._step(times[-1], limit) * np.arange(1, count + 1)
            times = np.concatenate([times, more])
            if times[-1] >= limit:
                times = np.append(times[times < limit], limit)
            yield times
            times, count = times[-1:], 2 * count

    def _step(self, elapsed: float, limit: float) -> float:
        ringing = np.abs(self.poles.imag)[self.poles.real * elapsed > -_GONE_NEPERS].max(initial=0)
        return min(limit / 16, math.tau / (_SAMPLES_PER_RING * ringing) if ringing else math.inf)


@dataclass(frozen=True)
class _Interval:
    mode: _Mode
    start: float
    state: Real
    rates: Complex  # of each natural mode, at the start

    def change(self, elapsed: Real) -> Complex:
        poles = self.mode.poles
        return np.asarray(np.expm1(elapsed[:, None] * poles) * (self.rates / poles))

    def states(self, elapsed: Real) -> Real:
        return np.asarray(self.state + (self.change(elapsed) @ self.mode.shapes.T).real)

    def first_event(self, limit: float) -> tuple[float, int | None]:
        """Return when the first guard goes negative and which one, or `limit` and None."""
        mode = self.mode
        slack = _HYSTERESIS * float(np.linalg.norm(self.state))
        margins = mode.guards @ self.state + mode.guard_offsets + slack
        if margins.min() < 0:
            return 0.0, int(margins.argmin())
        weights = (mode.guards @ mode.shapes).T

        def guards(elapsed: Real) -> Real:
            return np.asarray(margins + (self.change(elapsed) @ weights).real)

        for times in mode.sample_times(limit) if limit > 0 else ():
            # Look at each trough too: a guard may dip below zero between two samples.
            slopes = ((np.exp(times[:, None] * mode.poles) * self.rates) @ weights).real
            row, column = np.nonzero((slopes[:-1] < 0) & (slopes[1:] > 0))
            fraction = slopes[row, column] / (slopes[row, column] - slopes[row + 1, column])
            times = np.sort(np.concatenate([times, times[row] + fraction * np.diff(times)[row]]))
            negative = guards(times) < 0
            if negative.any():
                after = max(1, int(negative.any(axis=1).argmax()))
                low, high = times[after - 1 : after + 1]
                return min(
                    (self._crossing(margins[k], weights[:, k], low, high), int(k))
                    for k in np.flatnonzero(negative[after] | negative[after - 1])
                )
        return limit, None

    def _crossing(self, margin: float, weights: Complex, low: float, high: float) -> float:
        poles = self.mode.poles
        amounts = weights * self.rates / poles

        def guard(elapsed: float) -> float:
            return float(margin + (np.expm1(elapsed * poles) @ amounts).real)

        if guard(low) * guard(high) >= 0:  # only by rounding
            return float(high)
        return float(brentq(guard, low, high, xtol=1e-11 * (high - low), disp=False))


@dataclass(frozen=True)
class SteadyState:
    """One period, starting with the first phase. `decay` is the slowest error's factor a period."""

    period: float
    decay: float
    _intervals: Sequence[_Interval]
    _to_physical: Real

    @cached_property
    def events(self) -> Real:
        """The start of each interval, and the end of the period."""
        return np.array([*(interval.start for interval in self._intervals), self.period])

    def __call__(self, time: Real) -> Real:
        """Return the state at ascending times within the period, one row per time."""
        pieces = np.split(time, np.searchsorted(time, self.events[1:-1]))
        states = [
            interval.states(piece - interval.start)
            for interval, piece in zip(self._intervals, pieces, strict=True)
        ]
        return np.asarray(np.concatenate(states) @ self._to_physical.T)

    def quadrature(self) -> tuple[Real, Real]:
        """Return ascending times, and weights that give the mean of any product of states.

        They resolve each spike too, such as a capacitor's discharge through a switch.
        """
        steps = [
            interval.start + times
            for interval, duration in zip(self._intervals, np.diff(self.events), strict=True)
            if duration > 0
            for times in interval.mode.sample_times(duration)
        ]
        ends = np.unique(np.concatenate(steps))
        half = np.diff(ends)[:, None] / 2
        places, weights = np.polynomial.legendre.leggauss(3)
        return (ends[:-1, None] + half * (1 + places)).ravel(), (
            half * weights
        ).ravel() / self.period

    def harmonics(self, index: int, count: int) -> Complex:
        """Return one-sided peak harmonics 1 to `count` of one state, integrated in closed form."""
        s = 2j * np.pi * np.arange(1, count + 1) / self.period
        slope = np.zeros(count, dtype=complex)
        for interval, duration in zip(self._intervals, np.diff(self.events), strict=True):
            amounts = self._to_physical[index] @ interval.mode.shapes * interval.rates
            detuned = interval.mode.poles - s[:, None]
            slope += np.exp(-s * interval.start) * (
                np.expm1(detuned * duration) / detuned @ amounts
            )
        return np.asarray(2 / self.period * slope / s)


class SwitchedCircuit:
    """A circuit given by M, its phases, and its diodes' G (`normals`) and h (`offsets`).

    The states that are `absent` stay at zero.
    """

    def __init__(
        self,
        mass: Real,
        phases: Sequence[Phase],
        normals: Real,
        offsets: Real,
        absent: Sequence[int] = (),
    ) -> None:
        kept = np.delete(np.eye(len(mass)), list(absent), axis=0)
        # In these coordinates the squared length of the state is twice its stored energy.
        root = np.linalg.cholesky(kept @ mass @ kept.T).T
        self._to_energy = root @ kept
        self._to_physical = back = kept.T @ np.linalg.inv(root)
        self._phases = [phase.in_coordinates(self._to_energy, back) for phase in phases]
        lengths = np.linalg.norm(normals @ back, axis=1)
        self._normals, self._offsets = normals @ back / lengths[:, None], offsets / lengths
        self._modes: dict[tuple[int, tuple[bool, ...]], _Mode] = {}

    def steady_state(self, guess: Real) -> SteadyState:
        """Find the state that one period maps onto itself, by Newton's method.

        A passive circuit brings any two states closer each period, so there is only one, and
        running a period is a safe step where Newton's is not.
        """
        state = self._run(self._to_energy @ guess)[0]
        end, sensitivity, intervals = self._run(state)
        reach = 1.0
        for _ in range(_MAX_PERIODS // 2):
            step = np.linalg.solve(np.eye(len(state)) - sensitivity, end - state)
            if np.linalg.norm(step) <= _CONVERGED * np.linalg.norm(state):
                period = sum(phase.duration for phase in self._phases)
                decay = float(np.abs(np.linalg.eigvals(sensitivity)).max())
                return SteadyState(period, decay, intervals, self._to_physical)
            # The extra period lets the fast states follow the slow ones before the step is judged.
            trial = self._run(state + reach * step)[0]
            outcome = self._run(trial)
            if np.linalg.norm(outcome[0] - trial) < np.linalg.norm(end - state):
                state, (end, sensitivity, intervals) = trial, outcome
                reach = min(1.0, 2 * reach)
            else:
                reach /= 4
        raise NoSteadyStateError(f"no periodic solution within {_MAX_PERIODS} periods")

    def _run(self, state: Real) -> tuple[Real, Real, list[_Interval]]:
        """Return the state one period later, its derivative by the first, and the way there."""
        sensitivity = np.eye(len(state))
        intervals: list[_Interval] = []
        met = [False] * (len(self._offsets) + 1)
        now = end = 0.0
        for index, phase in enumerate(self._phases):
            end += phase.duration
            met[-1] = False
            for _ in range(_MAX_EVENTS):
                mode = self._mode(index, tuple(met))
                state = mode.projector @ state + mode.anchor
                rates = mode.split @ (mode.matrix @ state + phase.source)
                interval = _Interval(mode, now, state, rates)
                elapsed, bound = interval.first_event(end - now)
                intervals.append(interval)
                state = interval.states(np.array([elapsed]))[0]
                sensitivity = (
                    mode.shapes * np.exp(mode.poles * elapsed) @ mode.split
                ).real @ sensitivity
                now += elapsed
                if bound is None:
                    break
                met[bound] = not met[bound]
            else:
                raise NoSteadyStateError(f"the diodes switch over {_MAX_EVENTS} times a period")
            if phase.reset:
                kept, added = phase.reset
                state, sensitivity = kept @ state + added, kept @ sensitivity
        return state, sensitivity, intervals

    def _mode(self, index: int, met: tuple[bool, ...]) -> _Mode:
        if (index, met) not in self._modes:
            self._modes[index, met] = _Mode(self._phases[index], self._normals, self._offsets, met)
        return self._modes[index, met]
