"""The keys of a `flyback` design."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import Table
from netgen.kinds.base import Schema
from netgen.kinds.shared.sweep import Sweep
from netgen.physics import flyback
from netgen.physics.magnetics import gapped_core_reluctance


class Converter(Table):
    input_voltage: Annotated[float, fields.Quantity("a voltage", "V", 0.5, 1e4)]
    switching_frequency: Annotated[float, fields.Quantity("a frequency", "Hz", 1e3, 1e8)]
    duty: Annotated[float, fields.Quantity("a fraction", "", 0.01, 0.99)]


class Core(Table):
    path: fields.Length
    area: fields.Area
    permeability: fields.RelativeConstant
    gap: fields.LengthOrZero = 0.0


class Transformer(Table):
    turns_ratio: Annotated[float, fields.Quantity("a number", "", 1e-3, 1e3)]
    magnetizing_inductance: fields.Inductance | None = None
    turns: Annotated[float, fields.Quantity("a number", "", 1.0, 1e5)] | None = None
    core: Core | None = None
    leakage_inductance: fields.Inductance
    primary_resistance: fields.Resistance
    secondary_resistance: fields.Resistance
    interwinding_capacitance: fields.CapacitanceOrZero = 0.0

    @model_validator(mode="after")
    def _has_one_inductance(self) -> Self:
        self.require_one_of(("magnetizing_inductance",), ("turns", "core"))
        return self

    def windings(self) -> flyback.Transformer:
        magnetizing = self.magnetizing_inductance or 0.0
        if self.turns and (core := self.core):
            reluctance = gapped_core_reluctance(core.path, core.area, core.permeability, core.gap)
            magnetizing = self.turns**2 / reluctance
        return flyback.Transformer(
            self.turns_ratio,
            magnetizing,
            self.leakage_inductance,
            self.primary_resistance,
            self.secondary_resistance,
            self.interwinding_capacitance,
        )


class Switch(Table):
    on_resistance: fields.Resistance
    output_capacitance: fields.Capacitance
    body_diode_voltage: fields.Voltage = 0.7


class Clamp(Table):
    resistance: fields.Resistance
    capacitance: fields.Capacitance
    forward_voltage: fields.VoltageOrZero = 0.7


class Rectifier(Table):
    forward_voltage: fields.VoltageOrZero


class Output(Table):
    capacitance: fields.Capacitance
    load: fields.Resistance


class Band(Sweep):
    start: fields.Frequency = 100.0
    stop: fields.Frequency = 30e6


class Design(Schema):
    converter: Converter
    transformer: Transformer
    switch: Switch
    clamp: Clamp
    rectifier: Rectifier
    output: Output
    frequency: Band = Band()
