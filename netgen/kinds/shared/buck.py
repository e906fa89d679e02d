"""The tables that every buck converter has."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.signals.trapezoid import Trapezoid
from netgen.units import format_quantity


class Switching(Table):
    input_voltage: fields.Voltage
    output_voltage: fields.Voltage
    switching_frequency: Annotated[float, fields.Quantity("a frequency", "Hz", 1e3, 1e8)]
    rise_time: fields.Duration
    fall_time: fields.Duration

    @model_validator(mode="after")
    def _can_switch(self) -> Self:
        if self.output_voltage >= self.input_voltage:
            raise ConflictError(
                f"{{here}}output_voltage is {self.shown('output_voltage')}, but a buck converter's "
                f"must be below {{here}}input_voltage ({self.shown('input_voltage')})."
            )
        pulse = self.pulse
        if min(pulse.top, pulse.bottom) < pulse.period * 1e-6:
            shortest = min(pulse.width, pulse.period - pulse.width)
            raise ConflictError(
                f"{{here}}rise_time is {self.shown('rise_time')} and {{here}}fall_time is "
                f"{self.shown('fall_time')}, but their mean must be below the shorter of the on "
                f"and off times ({format_quantity(shortest, 's')})."
            )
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
    on_resistance: fields.Resistance
    package_inductance: fields.InductanceOrZero
    count: fields.PartCount = 1


class LowSide(Table):
    output_capacitance: fields.Capacitance
    output_resistance: fields.ResistanceOrZero
    package_inductance: fields.InductanceOrZero
    count: fields.PartCount = 1


class Snubber(Table):
    resistance: fields.Resistance
    capacitance: fields.Capacitance
