"""The keys of a `flyback` design."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.network.frequencies import Sweep
from netgen.parts.converters.spread import Spread
from netgen.parts.converters.switching import Snubber
from netgen.parts.coupling.surrounding_tables import Surrounded
from netgen.parts.magnetics.wiring import Magnetizing
from netgen.physics import flyback
from netgen.physics.mains import Mains

LEAST_DUTY, MOST_DUTY = 0.01, 0.99
_BRIDGE_DROP, _MAINS_FREQUENCY = 1.0, 50.0
_Supply = Annotated[float, fields.Quantity("a voltage", "V", 0.5, 1e4)]
_Power = Annotated[float, fields.Quantity("a power", "W", 1e-6, 1e5)]


def _require_for(table: Table, needed: str, *keys: str) -> None:
    for key in keys:
        if table.value_at(key) is not None and table.value_at(needed) is None:
            raise ConflictError(f"{{here}}{key} is given, but it needs {{here}}{needed}.")


class Converter(Table):
    input_voltage: _Supply | None = None
    """The supply is DC at this voltage. Give this or `mains_voltage`."""
    mains_voltage: _Supply | None = None
    """The supply is AC of this rms voltage, through a bridge. It needs `output_voltage`."""
    mains_frequency: Annotated[float, fields.Quantity("a frequency", "Hz", 10.0, 1e3)] | None = None
    """The mains has this frequency. Default: 50 Hz."""
    bridge_forward_voltage: fields.VoltageDropOrZero | None = None
    """Each of the bridge's diodes has this drop, and two conduct at a time. Default: 1 V."""
    bulk_capacitance: fields.Capacitance | None = None
    """The bridge charges this capacitance. Default: that of `input_capacitor`, if there is one."""
    switching_frequency: fields.SwitchingFrequency
    """The switch turns on at this rate, whatever the load."""
    duty: Annotated[float, fields.Quantity("a fraction", "", LEAST_DUTY, MOST_DUTY)] | None = None
    """The switch is on for this share of each period. Give this or `output_voltage`."""
    output_voltage: fields.Voltage | None = None
    """netgen finds the duty that gives this mean output voltage."""
    spread: Spread | None = None

    @model_validator(mode="after")
    def _has_one_operating_point(self) -> Self:
        self.require_one_of(("input_voltage",), ("mains_voltage",))
        self.require_one_of(("duty",), ("output_voltage",))
        bridge = "mains_frequency", "bridge_forward_voltage", "bulk_capacitance"
        _require_for(self, "mains_voltage", *bridge)
        if self.mains_voltage is None:
            return self
        if self.output_voltage is None:
            raise ConflictError(
                "{here}mains_voltage needs {here}output_voltage in place of {here}duty, since the "
                "duty follows the ripple of the bus voltage."
            )
        if self.mains_voltage <= self.bridge_drop:
            raise ConflictError(
                f"{{here}}mains_voltage is {self.shown('mains_voltage')}, but it must be above the "
                "drop of two diodes, which is twice {here}bridge_forward_voltage."
            )
        return self

    @property
    def bridge_drop(self) -> float:
        each = self.bridge_forward_voltage
        return 2 * (_BRIDGE_DROP if each is None else each)

    @property
    def mains(self) -> Mains | None:
        if self.mains_voltage is None or self.bulk_capacitance is None:
            return None
        frequency = self.mains_frequency or _MAINS_FREQUENCY
        return Mains(self.mains_voltage, frequency, self.bridge_drop, self.bulk_capacitance)


class Transformer(Magnetizing):
    leakage_inductance: fields.Inductance
    """In all, seen from the primary."""
    primary_resistance: fields.Resistance
    """At DC."""
    secondary_resistance: fields.Resistance
    """At DC."""
    interwinding_capacitance: fields.StrayCapacitanceOrZero = 0.0
    """Half from each end of the primary to s1."""
    primary_capacitance: fields.StrayCapacitanceOrZero | None = None
    """The primary winding has this capacitance across itself."""
    core_loss: _Power | None = None
    """The core loses this power at the operating point. On the mains, that is the bus's peak."""
    core_loss_resistance: fields.Resistance | None = None
    """In place of `core_loss`, this resistance lies across the magnetizing inductance."""
    leakage_quality: Annotated[float, fields.Quantity("a number", "", 1.0, 1e4)] | None = None
    """Skin and proximity loss give the leakage inductance this quality factor."""
    leakage_quality_frequency: fields.HighFrequency | None = None
    """The quality factor holds at this frequency. Default: that of the leakage's ringing."""

    @model_validator(mode="after")
    def _has_each_loss_once(self) -> Self:
        if self.core_loss is not None:
            self.require_one_of(("core_loss",), ("core_loss_resistance",))
        _require_for(self, "leakage_quality", "leakage_quality_frequency")
        return self

    def windings(self) -> flyback.Transformer:
        """Return it without the losses that depend on the converter around it."""
        return flyback.Transformer(
            self.turns_ratio,
            self.magnetizing,
            self.leakage_inductance,
            self.primary_resistance,
            self.secondary_resistance,
            self.interwinding_capacitance,
            self.primary_capacitance or 0.0,
            self.core_loss_resistance or 0.0,
        )


class Switch(Table):
    on_resistance: fields.Resistance
    """Constant."""
    output_capacitance: fields.StrayCapacitance
    """Constant."""
    body_diode_voltage: fields.VoltageDrop = 0.7
    """Its forward drop."""
    fall_time: fields.EdgeTime | None = None
    """At turn-on the drain falls from 90 to 10 % of its plateau in this time. Default: at once."""
    rise_time: fields.EdgeTime | None = None
    """At turn-off it rises from 10 to 90 % in this time, unless the capacitance is slower."""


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
    capacitance: fields.StrayCapacitanceOrZero | None = None
    """The diode has this constant capacitance, which rings with the leakage while it blocks."""


class Output(Table):
    capacitance: fields.Capacitance
    """Without ESR."""
    load: fields.Resistance | None = None
    """This resistance lies across the output. Give this, `current` or `power`."""
    current: Annotated[float, fields.Quantity("a current", "A", 1e-6, 1e4)] | None = None
    """The load is the resistance that draws this current at `converter.output_voltage`."""
    power: _Power | None = None
    """The load is the resistance that takes this power at `converter.output_voltage`."""

    @model_validator(mode="after")
    def _has_one_load(self) -> Self:
        self.require_one_of(("load",), ("current",), ("power",))
        return self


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

    @model_validator(mode="after")
    def _has_a_load_and_a_bus(self) -> Self:
        _require_for(self, "converter.output_voltage", "output.current", "output.power")
        if self.converter.mains_voltage is None or self.converter.bulk_capacitance is not None:
            return self
        if not (part := self.value_at("input_capacitor")):  # which a noise source adds
            raise ConflictError(
                "{here}converter.bulk_capacitance is missing. {here}converter.mains_voltage needs "
                "the capacitance behind its bridge."
            )
        bulk = {"bulk_capacitance": part.capacitance * part.count}
        return self.model_copy(update={"converter": self.converter.model_copy(update=bulk)})

    @property
    def load(self) -> float:
        output, volts = self.output, self.converter.output_voltage or 0.0
        return output.load or volts**2 / (output.power or volts * (output.current or 0.0))

    @property
    def rate(self) -> float:
        return self.converter.switching_frequency
