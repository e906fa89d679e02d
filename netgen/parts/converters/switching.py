"""The tables that every buck converter has."""

from collections.abc import Iterator
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import model_validator

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files import fields
from netgen.files.capacitances import read_capacitances
from netgen.files.schema import ConflictError, Table
from netgen.one_by_one import each
from netgen.parts.converters.spread import Spread, require_room
from netgen.physics.capacitance import between_points, junction_capacitance
from netgen.signals.trapezoid import Trapezoid
from netgen.units import format_quantity
from netgen.verdict import Doubt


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
    output_capacitance: fields.StrayCapacitance | None = None
    """Coss of one device, at the input voltage unless `test_voltage` is given."""
    test_voltage: fields.Voltage | None = None
    """The datasheet gives Coss at this voltage. It is moved to the input's, as a junction's is."""
    capacitances: fields.File | None = None
    """In place of those two, a table of Coss against the drain's voltage."""
    output_resistance: fields.ResistanceOrZero
    """In series with Coss. It sets most of the damping."""
    package_inductance: fields.StrayInductanceOrZero
    """Of one device."""
    count: fields.PartCount = 1
    """Like devices in parallel."""

    @model_validator(mode="after")
    def _has_one_capacitance(self) -> Self:
        self.require_one_of(("output_capacitance",), ("capacitances",))
        if self.capacitances:
            self.require_one_of(("capacitances",), ("test_voltage",))
        return self

    def capacitance_at(self, voltage: float, source: str) -> float:
        """Return that of all its devices, for a small ringing about this voltage."""
        own = self.output_capacitance
        if own is None:
            voltages, values, _ = self._curve(source)
            own = each(between_points, voltages, values[0], voltage)
        elif self.test_voltage is not None:
            own = junction_capacitance(own, self.test_voltage, voltage)
        return self.count * own

    def warnings(self, voltage: float, source: str) -> Iterator[str]:
        if self.capacitances:
            voltages, _, notes = self._curve(source)
            yield from notes
            if not voltages[0] <= voltage <= voltages[-1]:
                low, high = (format_quantity(x, "V") for x in voltages[[0, -1]])
                yield Doubt(
                    f"low_side.capacitances runs from {low} to {high}, which leaves out the "
                    "input voltage. Its nearest value is used."
                )
        elif self.test_voltage is not None and np.abs(np.log(voltage / self.test_voltage)) > 0.7:
            yield (
                f"low_side.test_voltage ({self.shown('test_voltage')}) is far from the input "
                "voltage, and not every part's Coss falls as a junction's does. Give its curve."
            )

    def _curve(self, source: str) -> tuple[Real, Real, list[str]]:
        try:
            return read_capacitances(Path(source).parent / str(self.capacitances), ["Coss"])
        except InputError as error:
            raise InputError(f"{source}: low_side.capacitances: {error}") from None


class Snubber(Table):
    resistance: fields.Resistance
    """In series with the capacitance."""
    capacitance: fields.Capacitance
    """From the switch node to its return."""


class Inductor(Table):
    inductance: fields.Inductance
    """The power inductor's inductance sets the ripple of its current."""
