"""The keys of a `flyback` design."""

from typing import Annotated

from netgen.files import fields
from netgen.files.schema import Table
from netgen.network.frequencies import Sweep
from netgen.parts.converters.switching import Snubber
from netgen.parts.coupling.surrounding_tables import Surrounded
from netgen.parts.magnetics.wiring import Magnetizing
from netgen.physics import flyback


class Converter(Table):
    input_voltage: Annotated[float, fields.Quantity("a voltage", "V", 0.5, 1e4)]
    """DC."""
    switching_frequency: fields.SwitchingFrequency
    """Fixed."""
    duty: Annotated[float, fields.Quantity("a fraction", "", 0.01, 0.99)]
    """Fixed."""


class Transformer(Magnetizing):
    leakage_inductance: fields.Inductance
    """In all, seen from the primary."""
    primary_resistance: fields.Resistance
    """At DC."""
    secondary_resistance: fields.Resistance
    """At DC."""
    interwinding_capacitance: fields.StrayCapacitanceOrZero = 0.0
    """Half from each end of the primary to s1."""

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
    """Constant."""
    output_capacitance: fields.StrayCapacitance
    """Constant."""
    body_diode_voltage: fields.VoltageDrop = 0.7
    """Its forward drop."""


class Clamp(Table):
    resistance: fields.Resistance
    """Of an RCD clamp to the supply."""
    capacitance: fields.Capacitance
    """Across that resistor."""
    forward_voltage: fields.VoltageDropOrZero = 0.7
    """Of its diode."""


class Rectifier(Table):
    forward_voltage: fields.VoltageDropOrZero
    """Constant."""


class Output(Table):
    capacitance: fields.Capacitance
    """Without ESR."""
    load: fields.Resistance
    """Across it."""


class Band(Sweep):
    start: fields.Frequency = 100.0
    stop: fields.HighFrequency = 30e6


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

    @property
    def rate(self) -> float:
        return self.converter.switching_frequency
