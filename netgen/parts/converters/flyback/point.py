"""One converter in its steady state: its waveforms, its powers and its edges."""

import math
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.flyback import FlybackConverter, State
from netgen.physics.flyback_edges import Fall
from netgen.physics.switched import SteadyState
from netgen.signals.harmonics import mean

_SAMPLES_PER_RING = 80
_SAMPLES_PER_EDGE = 2000
_LEAST_FALL = 0.01


class Point:
    def __init__(self, converter: FlybackConverter, steady: SteadyState) -> None:
        self.converter, self.steady = converter, steady

    @cached_property
    def period(self) -> tuple[Real, Real]:
        """Times that resolve every swing and event of one period, and the state at each."""
        steady = self.steady
        count = 4000 + int(_SAMPLES_PER_RING * self.converter.fastest_ringing * steady.period)
        time = np.union1d(np.linspace(0, steady.period, count), steady.events)
        return time, steady(time)

    @cached_property
    def output_voltage(self) -> float:
        time = np.union1d(np.linspace(0, self.steady.period, 1000), self.steady.events)
        return mean(time, self.waveform(State.OUTPUT_VOLTAGE, time))

    @property
    def magnetizing_current(self) -> Real:
        return np.asarray(self.period[1] @ self.converter.transformer.magnetizing_weights)

    @property
    def mode(self) -> str:
        return "continuous" if self.magnetizing_current.min() > 0 else "discontinuous"

    def peak(self, state: State) -> float:
        return float(self.period[1][:, state].max())

    def waveform(self, state: State, time: Real) -> Real:
        """The primary's current is that at its pin, with its own capacitance's."""
        states = self.steady(time).T
        if state is State.PRIMARY_CURRENT:
            return self.at_pin(time, states[state], states[State.SWITCH_VOLTAGE])
        return np.asarray(states[state])

    def at_pin(self, time: Real, winding: Real, drain: Real) -> Real:
        """Add the current of the primary's capacitance. Central differences keep its charge."""
        if not (own := self.converter.transformer.primary_capacitance):
            return winding
        return np.asarray(winding - own * np.gradient(drain) / np.gradient(time))

    def harmonics(self, state: State, count: int) -> Complex:
        """The primary's current is that at its pin here too."""
        found = self.steady.harmonics(state, count)
        if state is State.PRIMARY_CURRENT and (
            own := self.converter.transformer.primary_capacitance
        ):
            found = found - own * self.laplace(count) * self.harmonics(State.SWITCH_VOLTAGE, count)
        return found

    def laplace(self, count: int) -> Complex:
        return laplace(np.arange(1, count + 1) / self.converter.period)

    @property
    def input_power(self) -> float:
        """The clamp takes its share of the primary's current back to the supply."""
        returned = self._mean(State.CLAMP_VOLTAGE) / self.converter.clamp_resistance
        return self.converter.input_voltage * (self._mean(State.PRIMARY_CURRENT) - returned)

    @property
    def output_power(self) -> float:
        return self._mean(State.OUTPUT_VOLTAGE, 2) / self.converter.load

    @property
    def core_loss(self) -> float:
        return self.converter.transformer.core_resistance * self._mean(State.CORE_LOSS_CURRENT, 2)

    @property
    def winding_loss(self) -> float:
        own = self.converter.transformer
        return (
            own.primary_resistance * self._mean(State.PRIMARY_CURRENT, 2)
            + own.secondary_resistance * self._mean(State.SECONDARY_CURRENT, 2)
            + own.eddy_resistance * self._mean(State.WINDING_LOSS_CURRENT, 2)
        )

    @property
    def rectifier_loss(self) -> float:
        return self.converter.rectifier_voltage * self._mean(State.SECONDARY_CURRENT)

    @property
    def switch_loss(self) -> float:
        time, weights, states = self._quadrature
        current = self.converter.switch_current(time, states)
        return float(weights @ (states[:, State.SWITCH_VOLTAGE] * current))

    @cached_property
    def fall_time(self) -> float:
        """From the drain's voltage when the channel starts to conduct. It is 0 if none is left."""
        own = self.converter
        span = Fall(own.fall_time).duration + 9 * own.on_resistance * own.node_capacitance
        time, drain = self._drain(0.0, min(span, own.on_time))
        first = max(0, int(np.argmax(own.switch_current(time, self.steady(time)) > 0)) - 1)
        if (height := drain[first] - drain[-1]) < _LEAST_FALL * own.plateau:
            return 0.0
        return _edge_time(time[first:], (drain[first] - drain[first:]) / height)

    @cached_property
    def rise_time(self) -> float:
        """From the drain's voltage at turn-off to its plateau, or its peak if that is lower."""
        (time, state), start = self.period, self.converter.on_time
        off = state[time > start, State.SWITCH_VOLTAGE]
        top = min(self.converter.plateau_at(self.output_voltage), float(off.max()))
        time, drain = self._drain(start, float(time[time > start][np.argmax(off >= top)]))
        return _edge_time(time, (drain - drain[0]) / (top - drain[0]))

    def _drain(self, start: float, stop: float) -> tuple[Real, Real]:
        time = np.linspace(start, stop, _SAMPLES_PER_EDGE)
        return time, self.waveform(State.SWITCH_VOLTAGE, time)

    @cached_property
    def _quadrature(self) -> tuple[Real, Real, Real]:
        time, weights = self.steady.quadrature()
        return time, weights, self.steady(time)

    def _mean(self, state: State, exponent: int = 1) -> float:
        _, weights, states = self._quadrature
        return float(weights @ states[:, state] ** exponent)

    def rms(self, values: Real) -> float:
        """Return that of values at the times of `period`."""
        return math.sqrt(mean(self.period[0], values**2))


def _edge_time(time: Real, progress: Real) -> float:
    """Return the time from 10 to 90 % of a waveform that goes from 0 to 1."""
    start, stop = np.interp([0.1, 0.9], np.maximum.accumulate(progress), time)
    return float(stop - start)
