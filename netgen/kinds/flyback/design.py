"""The keys of a `flyback` design."""

from typing import Annotated

from netgen.files import fields
from netgen.files.schema import Table
from netgen.kinds.shared.buck import Snubber
from netgen.kinds.shared.surrounding_tables import Surrounded
from netgen.kinds.shared.sweep import Sweep
from netgen.kinds.shared.wiring import Magnetizing
from netgen.physics import flyback


class Converter(Table):
    input_voltage: Annotated[float, fields.Quantity("a voltage", "V", 0.5, 1e4)]
    switching_frequency: Annotated[float, fields.Quantity("a frequency", "Hz", 1e3, 1e8)]
    duty: Annotated[float, fields.Quantity("a fraction", "", 0.01, 0.99)]


class Transformer(Magnetizing):
    leakage_inductance: fields.Inductance
    primary_resistance: fields.Resistance
    secondary_resistance: fields.Resistance
    interwinding_capacitance: fields.CapacitanceOrZero = 0.0

    def windings(self) -> flyback.Transformer:
        return flyback.Transformer(
            self.turns_ratio,
            self.magnetizing,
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


class Design(Surrounded):
    NODES = ("switch", "rectifier")
    CURRENTS = ("primary", "secondary")

    converter: Converter
    transformer: Transformer
    switch: Switch
    clamp: Clamp
    rectifier: Rectifier
    output: Output
    snubber: Snubber | None = None
    frequency: Band = Band()
