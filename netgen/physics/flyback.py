"""The flyback converter with leakage, switch capacitance and an RCD clamp, as state equations."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from netgen.arrays import Real
from netgen.physics.flyback_edges import Edge, Fall, Rise
from netgen.physics.switched import Phase, SteadyState, SwitchedCircuit, Valve

_LOSSY_SHARE = 0.9  # of the leakage; the rest keeps the windings' coupling below 1
_FAR_ABOVE_RINGING = 1000


class State(IntEnum):
    """Those of parts that a converter lacks are zero."""

    PRIMARY_CURRENT = 0  # in the winding, without that of its capacitance
    SECONDARY_CURRENT = 1
    SWITCH_VOLTAGE = 2
    CLAMP_VOLTAGE = 3  # across the clamp's capacitor
    OUTPUT_VOLTAGE = 4
    SNUBBER_VOLTAGE = 5
    CORE_LOSS_CURRENT = 6
    WINDING_LOSS_CURRENT = 7
    RAMP_VOLTAGE = 8  # the sum of these two lies in series with the switch, during an edge
    LAG_VOLTAGE = 9
    RECTIFIER_VOLTAGE = 10  # across its capacitance: how far it is from conducting


_UNIT = np.eye(len(State))
_PRIMARY, _SECONDARY = _UNIT[State.PRIMARY_CURRENT], _UNIT[State.SECONDARY_CURRENT]
_DRAIN = _UNIT[State.SWITCH_VOLTAGE]
_RAMP, _LAG = _UNIT[State.RAMP_VOLTAGE], _UNIT[State.LAG_VOLTAGE]
_CHANNEL = _DRAIN - _RAMP - _LAG  # the voltage across the switch's resistance
_WITHOUT_EDGE = _UNIT - np.diag(_RAMP + _LAG)


def eddy_resistance(leakage: float, quality: float, frequency: float) -> float:
    """Return the resistance across most of the leakage that gives all of it this quality factor.

    With the share a and x = w a L / R, the quality factor is (1 + (1 - a) x^2) / (a x). It must
    be at least 0.71.

    >>> lossy, ohms = 0.9j * math.tau * 25, eddy_resistance(25e-6, 15, 1e6)
    >>> impedance = lossy / 9 + 1 / (1 / lossy + 1 / ohms)
    >>> round(impedance.imag / impedance.real, 6)
    15.0
    """
    half = quality * _LOSSY_SHARE / 2
    reactance = math.tau * frequency * _LOSSY_SHARE * leakage
    return reactance * (half + math.sqrt(half**2 - (1 - _LOSSY_SHARE)))


@dataclass(frozen=True)
class Transformer:
    """Two windings, with all the leakage on the primary side.

    Half the interwinding capacitance joins each end of the primary to the secondary's return.
    `core_resistance` lies across the magnetizing inductance, and `eddy_resistance` across most of
    the leakage. Either is left out if it is 0.
    """

    turns_ratio: float
    magnetizing_inductance: float
    leakage_inductance: float
    primary_resistance: float
    secondary_resistance: float
    interwinding_capacitance: float
    primary_capacitance: float = 0.0
    core_resistance: float = 0.0
    eddy_resistance: float = 0.0

    @property
    def primary_inductance(self) -> float:
        return self.magnetizing_inductance + self.leakage_inductance

    @property
    def secondary_inductance(self) -> float:
        return self.magnetizing_inductance / self.turns_ratio**2

    @property
    def coupling(self) -> float:
        return math.sqrt(self.magnetizing_inductance / self.primary_inductance)

    @property
    def lossy_leakage(self) -> float:
        return _LOSSY_SHARE * self.leakage_inductance if self.eddy_resistance else 0.0

    @property
    def magnetizing_weights(self) -> Real:
        """The magnetizing current is the state times these."""
        return np.asarray(_PRIMARY + _SECONDARY / self.turns_ratio - _UNIT[State.CORE_LOSS_CURRENT])


@dataclass(frozen=True)
class FlybackConverter:
    """A converter at a fixed duty, with diodes of constant forward voltage.

    An edge whose time is 0 is that of an ideal switch. Both times are those between 0 and
    the drain voltage `plateau`. The duty counts from the middle of one edge to that of the next.
    """

    transformer: Transformer
    input_voltage: float
    period: float
    duty: float
    on_resistance: float
    switch_capacitance: float
    body_diode_voltage: float
    clamp_resistance: float
    clamp_capacitance: float
    clamp_diode_voltage: float
    rectifier_voltage: float
    output_capacitance: float
    load: float
    snubber: tuple[float, float] | None = None  # R and C in series, across the switch
    fall_time: float = 0.0
    rise_time: float = 0.0
    plateau: float = 0.0
    rectifier_capacitance: float = 0.0

    @property
    def on_time(self) -> float:
        """From the start of the turn-on to the start of the turn-off."""
        return self.duty * self.period + Fall(self.fall_time).middle - Rise(self.rise_time).middle

    @property
    def output_time(self) -> float:
        return self.load * self.output_capacitance

    @property
    def clamp_time(self) -> float:
        return self.clamp_resistance * self.clamp_capacitance

    @property
    def node_capacitance(self) -> float:
        """All the capacitance at the switch."""
        own = self.transformer
        return self.switch_capacitance + own.interwinding_capacitance / 2 + own.primary_capacitance

    @property
    def leakage_ringing(self) -> float:
        """The frequency at which the leakage rings with that capacitance."""
        return 1 / (
            math.tau * math.sqrt(self.transformer.leakage_inductance * self.node_capacitance)
        )

    @property
    def fastest_ringing(self) -> float:
        """While the rectifier blocks, its capacitance is in series with the switch's."""
        reflected = self.rectifier_capacitance / self.transformer.turns_ratio**2
        return self.leakage_ringing * math.sqrt(
            1 + (reflected and self.node_capacitance / reflected)
        )

    def ideal_output_voltage(self) -> float:
        """Return the lossless textbook output: the larger of the continuous and discontinuous."""
        transformer, duty = self.transformer, self.duty
        continuous = duty / ((1 - duty) * transformer.turns_ratio)
        discontinuous = duty * math.sqrt(
            self.load * self.period / (2 * transformer.primary_inductance)
        )
        return self.input_voltage * max(continuous, discontinuous)

    def ideal_duty(self, output: float) -> float:
        """Return the textbook duty for this output, with the rectifier's drop as the only loss."""
        transformer, secondary = self.transformer, output + self.rectifier_voltage
        reflected, power = transformer.turns_ratio * secondary, secondary * output / self.load
        discontinuous = math.sqrt(2 * transformer.primary_inductance * power / self.period)
        return min(reflected / (reflected + self.input_voltage), discontinuous / self.input_voltage)

    def plateau_at(self, output: float) -> float:
        """Return the drain's voltage while the rectifier feeds this output."""
        return self.input_voltage + self.transformer.turns_ratio * (output + self.rectifier_voltage)

    def steady_state(self, near: SteadyState | None = None) -> SteadyState:
        """Return the periodic solution, timed from the start of the turn-on.

        The search starts from the solution of a converter that is `near` this one.
        """
        transformer = self.transformer
        optional = {
            State.SNUBBER_VOLTAGE: self.snubber,
            State.CORE_LOSS_CURRENT: transformer.core_resistance,
            State.WINDING_LOSS_CURRENT: transformer.eddy_resistance,
            State.RAMP_VOLTAGE: self.fall_time or self.rise_time,
            State.LAG_VOLTAGE: self.fall_time or self.rise_time,
            State.RECTIFIER_VOLTAGE: self.rectifier_capacitance,
        }
        # The rectifier, the clamp diode and the body diode.
        rectifier = _UNIT[State.RECTIFIER_VOLTAGE] if self.rectifier_capacitance else _SECONDARY
        normals = np.array([rectifier, _UNIT[State.CLAMP_VOLTAGE] - _DRAIN, _DRAIN])
        offsets = [0.0, self.input_voltage + self.clamp_diode_voltage, self.body_diode_voltage]
        circuit = SwitchedCircuit(
            self._mass(),
            list(self._phases()),
            normals,
            np.array(offsets),
            absent=[state for state, given in optional.items() if not given],
        )
        guess = near(np.zeros(1))[0] if near else self._first_guess()
        return circuit.steady_state(_WITHOUT_EDGE @ guess + self._ramp_at_start)

    def switch_current(self, time: Real, states: Real) -> Real:
        """Return the current in the switch's channel, for the state at each time."""
        current = states @ _CHANNEL / self.on_resistance
        is_closed = (Fall(self.fall_time).duration <= time) & (time < self.on_time)
        is_open = (time >= self.on_time) & (not self.rise_time)
        return np.asarray(np.where(is_closed, current, np.maximum(current, 0) * ~is_open))

    def _mass(self) -> Real:
        transformer = self.transformer
        own = {
            State.PRIMARY_CURRENT: transformer.leakage_inductance - transformer.lossy_leakage,
            State.SWITCH_VOLTAGE: self.node_capacitance,
            State.CLAMP_VOLTAGE: self.clamp_capacitance,
            State.OUTPUT_VOLTAGE: self.output_capacitance,
            State.SNUBBER_VOLTAGE: self.snubber[1] if self.snubber else 0.0,
            # Each state needs a store, so this resistor gets a trace of inductance.
            State.CORE_LOSS_CURRENT: transformer.core_resistance
            / (_FAR_ABOVE_RINGING * math.tau * self.leakage_ringing),
            State.RAMP_VOLTAGE: self.node_capacitance,
            State.LAG_VOLTAGE: self.node_capacitance,
            State.RECTIFIER_VOLTAGE: self.rectifier_capacitance,
        }
        core, lossy = transformer.magnetizing_weights, _PRIMARY - _UNIT[State.WINDING_LOSS_CURRENT]
        return np.asarray(
            np.diag(_vector(own))
            + transformer.magnetizing_inductance * np.outer(core, core)
            + transformer.lossy_leakage * np.outer(lossy, lossy)
        )

    def _open_circuit(self) -> tuple[Real, Real]:
        """Return A and b without the switch."""
        transformer = self.transformer
        losses = {
            State.PRIMARY_CURRENT: transformer.primary_resistance,
            State.SECONDARY_CURRENT: transformer.secondary_resistance,
            State.CLAMP_VOLTAGE: 1 / self.clamp_resistance,
            State.OUTPUT_VOLTAGE: 1 / self.load,
            State.CORE_LOSS_CURRENT: transformer.core_resistance,
            State.WINDING_LOSS_CURRENT: transformer.eddy_resistance,
        }
        fed = _UNIT[State.OUTPUT_VOLTAGE] - _UNIT[State.RECTIFIER_VOLTAGE]
        charging = np.outer(_DRAIN, _PRIMARY) + np.outer(fed, _SECONDARY)
        matrix = charging - charging.T - np.diag(_vector(losses))
        if self.snubber:
            across = _DRAIN - _UNIT[State.SNUBBER_VOLTAGE]
            matrix -= np.outer(across, across) / self.snubber[0]
        return matrix, self.input_voltage * _PRIMARY - self.rectifier_voltage * _SECONDARY

    def _phases(self) -> Iterator[Phase]:
        (matrix, source), fall = self._open_circuit(), Fall(self.fall_time)
        if fall.time:
            yield self._following(fall, fall.ramp_time, -fall.rate)
            tail = self._following(fall, fall.duration - fall.ramp_time, 0.0)
            yield replace(tail, reset=(_WITHOUT_EDGE, _vector({})))
        closed = matrix - np.outer(_DRAIN, _DRAIN) / self.on_resistance
        yield Phase(self.on_time - fall.duration, closed, source)
        off = Phase(self.period - self.on_time, matrix, source)
        if self.rise_time:
            off = self._following(rise := Rise(self.rise_time), off.duration, rise.rate)
        yield replace(off, reset=(_WITHOUT_EDGE, self._ramp_at_start))

    def _following(self, edge: Edge, duration: float, rate: float) -> Phase:
        """Return a phase in which the channel keeps the drain below the lagging ramp."""
        (matrix, source), store = self._open_circuit(), self.node_capacitance
        return Phase(
            duration,
            matrix - np.diag(_LAG) * store / edge.lag,
            source + store * self.plateau * rate * (_RAMP - _LAG),
            Valve(_CHANNEL, -_DRAIN / self.on_resistance),
        )

    @property
    def _ramp_at_start(self) -> Real:
        return np.asarray(Fall.HEIGHT * self.plateau * bool(self.fall_time) * _RAMP)

    def _first_guess(self) -> Real:
        ratio, output = self.transformer.turns_ratio, self.ideal_output_voltage()
        ripple = self.input_voltage * self.on_time / self.transformer.primary_inductance
        valley = max(0.0, output / self.load / (1 - self.duty) - ratio * ripple / 2)
        return _vector(
            {
                State.SECONDARY_CURRENT: valley,
                State.SWITCH_VOLTAGE: self.input_voltage,
                State.CLAMP_VOLTAGE: 1.5 * ratio * output,
                State.OUTPUT_VOLTAGE: output,
                State.SNUBBER_VOLTAGE: self.input_voltage,
            }
        )


def _vector(entries: Mapping[State, float]) -> Real:
    return np.array([entries.get(state, 0.0) for state in State])
