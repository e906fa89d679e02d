"""The keys of a `half_bridge` design."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.network.frequencies import Sweep
from netgen.parts.converters.spread import Spread, require_room
from netgen.parts.coupling.surrounding_tables import Surrounded
from netgen.parts.magnetics.wiring import Conductor, Magnetizing
from netgen.signals.trapezoid import Alternating, Trapezoid
from netgen.units import format_quantity

Current = Annotated[float, fields.Quantity("a current", "A", 1e-6, 1e4)]


class Converter(Table):
    input_voltage: fields.Voltage
    """The primary sees pulses of half of it, of alternating sign."""
    switching_frequency: fields.SwitchingFrequency | None = None
    """Of one positive and one negative pulse."""
    period: Annotated[float, fields.Quantity("a time", "s", 1e-8, 1e-3)] | None = None
    """In place of the frequency."""
    pulse_width: fields.Duration
    """At half height."""
    rise_time: fields.EdgeTime
    """From 0 to 100 %."""
    fall_time: fields.EdgeTime
    """From 100 to 0 %."""
    spread: Spread | None = None

    @model_validator(mode="after")
    def _can_switch(self) -> Self:
        self.require_one_of(("switching_frequency",), ("period",))
        pulse = self.drive.rectified
        edges = (
            f"{{here}}rise_time is {self.shown('rise_time')} and {{here}}fall_time is "
            f"{self.shown('fall_time')}"
        )
        width = f"{{here}}pulse_width ({self.shown('pulse_width')})"
        if max(pulse.rise, pulse.fall) > pulse.width - pulse.period * 1e-6:
            raise ConflictError(f"{edges}, but each must be shorter than {width}.")
        if pulse.bottom < pulse.period * 1e-6:
            key = "period" if self.period else "switching_frequency"
            raise ConflictError(
                f"{edges}. With {width} their mean must fit in half a period "
                f"({format_quantity(pulse.period, 's')}, by {{here}}{key}), or both transistors "
                "conduct at once."
            )
        require_room(self.spread, pulse)
        return self

    @property
    def drive(self) -> Alternating:
        period = self.period or 1 / (self.switching_frequency or 1.0)
        shape = self.pulse_width, self.rise_time, self.fall_time
        return Alternating(Trapezoid(self.input_voltage / 2, period, *shape))


class Transistor(Table):
    saturation_voltage: fields.VoltageDrop | None = None
    """Give the current too."""
    current: Current | None = None
    """At that voltage."""
    on_resistance: fields.ResistanceOrZero | None = None
    """In place of those two."""

    @model_validator(mode="after")
    def _has_one_resistance(self) -> Self:
        self.require_one_of(("saturation_voltage", "current"), ("on_resistance",))
        return self

    @property
    def ohms(self) -> float:
        return self.on_resistance or (self.saturation_voltage or 0.0) / (self.current or 1.0)


class Rectifier(Table):
    forward_voltage: fields.VoltageDrop | None = None
    """Give the current too."""
    current: Current | None = None
    """At that voltage."""
    resistance: fields.ResistanceOrZero | None = None
    """In place of those two."""

    @model_validator(mode="after")
    def _has_one_resistance(self) -> Self:
        self.require_one_of(("forward_voltage", "current"), ("resistance",))
        return self

    @property
    def ohms(self) -> float:
        return self.resistance or (self.forward_voltage or 0.0) / (self.current or 1.0)


class Transformer(Magnetizing):
    leakage_inductance: fields.InductanceOrZero = 0.0
    """At the primary."""
    primary_resistance: fields.Resistance | None = None
    """Or give the primary's wire."""
    primary_wire: Conductor | None = None
    secondary_resistance: fields.ResistanceOrZero | None = None
    """Or give the secondary's wire."""
    secondary_wire: Conductor | None = None
    winding_capacitance: fields.StrayCapacitanceOrZero = 0.0
    """Across the magnetizing inductance."""
    core_loss_resistance: fields.Resistance | None = None
    """Across the magnetizing inductance. Default: none."""

    @model_validator(mode="after")
    def _has_one_resistance(self) -> Self:
        self.require_one_of(("primary_resistance",), ("primary_wire",))
        self.require_one_of(("secondary_resistance",), ("secondary_wire",))
        if not self.ohms[0]:
            raise ConflictError("{here}primary_wire has no resistance. Give its length.")
        return self

    @property
    def ohms(self) -> tuple[float, float]:
        return (
            self.primary_wire.ohms if self.primary_wire else self.primary_resistance or 0.0,
            self.secondary_wire.ohms if self.secondary_wire else self.secondary_resistance or 0.0,
        )


class Wiring(Table):
    """What lies in series in a loop, besides the devices."""

    conductor: tuple[Conductor, ...] = ()
    """Wires and traces in series."""
    capacitance: fields.Capacitance | None = None
    """In series: on the primary, the blocking or divider capacitors."""

    @property
    def ohms(self) -> float:
        return sum(conductor.ohms for conductor in self.conductor)

    @property
    def henries(self) -> float:
        return sum(conductor.henries for conductor in self.conductor)


class Primary(Wiring):
    equivalent: Annotated[str, fields.Choice(("simplified", "full"))] = "simplified"
    """Whose current drives the primary's loop."""


class Output(Table):
    inductance: fields.InductanceOrZero
    """Of the output inductor."""
    inductor_resistance: fields.ResistanceOrZero = 0.0
    """Of that inductor."""
    load: fields.Resistance
    """At the output."""
    capacitance: fields.Capacitance | None = None
    """Across the load. The dissertation has none there."""


class Band(Sweep):
    start: fields.Frequency = 1e3
    stop: fields.HighFrequency = 30e6


class Design(Surrounded):
    NODES = CURRENTS = ("primary", "secondary")

    converter: Converter
    transistor: Transistor
    transformer: Transformer
    rectifier: Rectifier
    output: Output
    primary: Primary = Primary()
    secondary: Wiring = Wiring()
    frequency: Band = Band()

    @property
    def rate(self) -> float:
        return 1 / self.converter.drive.period
