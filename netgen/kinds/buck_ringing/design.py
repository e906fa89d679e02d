"""The keys of a `buck_ringing` design."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.kinds.base import Schema
from netgen.kinds.shared.sweep import Points, Sweep
from netgen.physics.conductors import trace_over_plane_inductance
from netgen.signals.trapezoid import Trapezoid
from netgen.units import format_quantity


class Converter(Table):
    input_voltage: fields.Voltage
    output_voltage: fields.Voltage
    output_current: fields.CurrentOrZero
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


class Loop(Table):
    length: fields.Length | None = None
    width: fields.Length | None = None
    height: fields.Length | None = None
    inductance: fields.Inductance | None = None
    resistance: fields.ResistanceOrZero = 0.0

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        self.require_one_of(("length", "width", "height"), ("inductance",))
        return self

    @property
    def board_inductance(self) -> float:
        if self.length and self.width and self.height:
            return self.length * trace_over_plane_inductance(self.width, self.height)
        return self.inductance or 0.0


class InputCapacitor(Table):
    capacitance: fields.Capacitance
    esl: fields.InductanceOrZero
    esr: fields.ResistanceOrZero
    count: fields.PartCount = 1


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


class Band(Sweep):
    start: fields.Frequency = 1e5
    stop: fields.Frequency = 1e9
    points: Points = 801


class Design(Schema):
    converter: Converter
    loop: Loop
    input_capacitor: InputCapacitor
    high_side: HighSide
    low_side: LowSide
    snubber: Snubber | None = None
    frequency: Band = Band()

    @model_validator(mode="after")
    def _band_holds_a_harmonic(self) -> Self:
        if self.frequency.stop < 2 * self.converter.switching_frequency:
            raise ConflictError(
                f"frequency.stop is {self.frequency.shown('stop')}, but it must be at least twice "
                f"converter.switching_frequency ({self.converter.shown('switching_frequency')})."
            )
        return self
