"""The flyback converter with leakage, switch capacitance and an RCD clamp, as state equations."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from netgen.arrays import Real
from netgen.physics.switched import Phase, SteadyState, SwitchedCircuit


class State(IntEnum):
    PRIMARY_CURRENT = 0
    SECONDARY_CURRENT = 1
    SWITCH_VOLTAGE = 2
    CLAMP_VOLTAGE = 3  # across the clamp's capacitor
    OUTPUT_VOLTAGE = 4
    SNUBBER_VOLTAGE = 5  # only where there is one


@dataclass(frozen=True)
class Transformer:
    """Two windings, with all the leakage on the primary side.

    Half the interwinding capacitance joins each end of the primary to the secondary's return.
    """

    turns_ratio: float
    magnetizing_inductance: float
    leakage_inductance: float
    primary_resistance: float
    secondary_resistance: float
    interwinding_capacitance: float

    @property
    def primary_inductance(self) -> float:
        return self.magnetizing_inductance + self.leakage_inductance

    @property
    def secondary_inductance(self) -> float:
        return self.magnetizing_inductance / self.turns_ratio**2

    @property
    def coupling(self) -> float:
        return math.sqrt(self.magnetizing_inductance / self.primary_inductance)

    def inductance_matrix(self) -> Real:
        mutual = self.magnetizing_inductance / self.turns_ratio
        return np.array([[self.primary_inductance, mutual], [mutual, self.secondary_inductance]])


@dataclass(frozen=True)
class FlybackConverter:
    """A converter at a fixed duty, with an ideal switch and diodes of constant forward voltage."""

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

    @property
    def on_time(self) -> float:
        return self.duty * self.period

    @property
    def output_time(self) -> float:
        return self.load * self.output_capacitance

    @property
    def clamp_time(self) -> float:
        return self.clamp_resistance * self.clamp_capacitance

    @property
    def node_capacitance(self) -> float:
        """All the capacitance at the switch."""
        return self.switch_capacitance + self.transformer.interwinding_capacitance / 2

    @property
    def leakage_ringing(self) -> float:
        """The frequency at which the leakage rings with that capacitance."""
        return 1 / (
            math.tau * math.sqrt(self.transformer.leakage_inductance * self.node_capacitance)
        )

    def ideal_output_voltage(self) -> float:
        """Return the lossless textbook output: the larger of the continuous and discontinuous."""
        transformer, duty = self.transformer, self.duty
        continuous = duty / ((1 - duty) * transformer.turns_ratio)
        discontinuous = duty * math.sqrt(
            self.load * self.period / (2 * transformer.primary_inductance)
        )
        return self.input_voltage * max(continuous, discontinuous)

    def steady_state(self) -> SteadyState:
        """Return the periodic solution, timed from the switch's turn-on."""
        transformer, supply = self.transformer, self.input_voltage
        mass = np.diag(
            [0, 0, self.node_capacitance, self.clamp_capacitance, self.output_capacitance]
        )
        mass[:2, :2] = transformer.inductance_matrix()
        off = np.array(
            [
                [-transformer.primary_resistance, 0, -1, 0, 0],
                [0, -transformer.secondary_resistance, 0, 0, -1],
                [1, 0, 0, 0, 0],
                [0, 0, 0, -1 / self.clamp_resistance, 0],
                [0, 1, 0, 0, -1 / self.load],
            ]
        )
        if self.snubber:
            unit, (resistance, capacitance) = np.eye(len(State)), self.snubber
            held = unit[State.SNUBBER_VOLTAGE]
            across = unit[State.SWITCH_VOLTAGE] - held
            mass = np.pad(mass, (0, 1)) + capacitance * np.diag(held)
            off = np.pad(off, (0, 1)) - np.outer(across, across) / resistance
        size = len(mass)
        on = off - np.diag([0, 0, 1 / self.on_resistance, 0, 0, 0][:size])
        source = np.array([supply, -self.rectifier_voltage, 0, 0, 0, 0][:size])
        # The rectifier, the clamp diode and the body diode.
        normals = np.array([[0.0, 1, 0, 0, 0, 0], [0, 0, -1, 1, 0, 0], [0, 0, 1, 0, 0, 0]])
        circuit = SwitchedCircuit(
            mass,
            [Phase(self.on_time, on, source), Phase(self.period - self.on_time, off, source)],
            normals=normals[:, :size],
            offsets=np.array([0.0, supply + self.clamp_diode_voltage, self.body_diode_voltage]),
        )
        return circuit.steady_state(self._first_guess()[:size])

    def _first_guess(self) -> Real:
        ratio, output = self.transformer.turns_ratio, self.ideal_output_voltage()
        ripple = self.input_voltage * self.on_time / self.transformer.primary_inductance
        valley = max(0.0, output / self.load / (1 - self.duty) - ratio * ripple / 2)
        supply = self.input_voltage
        return np.array([0.0, valley, supply, 1.5 * ratio * output, output, supply])
