"""The tables that every buck converter has."""

from typing import Self

import numpy as np
from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.parts.converters.spread import Spread, require_room
from netgen.signals.trapezoid import Trapezoid
from netgen.units import format_quantity


class Switching(Table):
    input_voltage: fields.Voltage
    """The switch node's swing."""
    output_voltage: fields.Voltage
    """Over the input voltage, it gives the duty."""
    switching_frequency: fields.SwitchingFrequency
    """Of each phase."""
    rise_time: fields.EdgeTime
    """From 0 to 100 %."""
    fall_time: fields.EdgeTime
    """From 100 to 0 %."""
    spread: Spread | None = None

    @model_validator(mode="after")
    def _can_switch(self) -> Self:
        if self.output_voltage >= self.input_voltage:
            raise ConflictError(
                f"{{here}}output_voltage is {self.shown('output_voltage')}, but a buck converter's "
                f"must be below {{here}}input_voltage ({self.shown('input_voltage')})."
            )
        pulse = self.pulse
        if np.minimum(pulse.top, pulse.bottom) < pulse.period * 1e-6:
            shortest = min(pulse.width, pulse.period - pulse.width)
            raise ConflictError(
                f"{{here}}rise_time is {self.shown('rise_time')} and {{here}}fall_time is "
                f"{self.shown('fall_time')}, but their mean must be below the shorter of the on "
                f"and off times ({format_quantity(shortest, 's')})."
            )
        require_room(self.spread, pulse)
        return self

    @property
    def duty(self) -> float:
        return self.output_voltage / self.input_voltage

    @property
    def pulse(self) -> Trapezoid:
        period = 1 / self.switching_frequency
        return Trapezoid(
            self.input_voltage, period, self.duty * period, self.rise_time, self.fall_time
        )


class HighSide(Table):
    on_resistance: fields.StrayResistance
    """Of one device."""
    package_inductance: fields.StrayInductanceOrZero
    """Of one device."""
    count: fields.PartCount = 1
    """Like devices in parallel."""


class LowSide(Table):
    output_capacitance: fields.StrayCapacitance
    """Coss of one device."""
    output_resistance: fields.ResistanceOrZero
    """In series with Coss. It sets most of the damping."""
    package_inductance: fields.StrayInductanceOrZero
    """Of one device."""
    count: fields.PartCount = 1
    """Like devices in parallel."""


class Snubber(Table):
    resistance: fields.Resistance
    """In series with the capacitance."""
    capacitance: fields.Capacitance
    """From the switch node to its return."""


class Inductor(Table):
    inductance: fields.Inductance
    """The power inductor's inductance sets the ripple of its current."""
