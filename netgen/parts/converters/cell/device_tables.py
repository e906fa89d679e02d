"""The keys that describe a transistor or a diode."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table, as_written

Current = Annotated[float, fields.Quantity("a current", "A", 1e-3, 1e4)]
GateVoltage = Annotated[float, fields.Quantity("a voltage", "V", 0.1, 30.0)]
Time = Annotated[float, fields.Quantity("a time", "s", 1e-12, 1e-4, zero=True).usually(high=1e-5)]
SOFTNESSES = ("soft", "middle", "snappy")
# Two capacitors with no inductance between them would have no equations of state.
LEAST_LEAD = 1e-11


class Plateau(Table):
    voltage: GateVoltage
    """The gate's voltage on the plateau of the gate charge curve."""
    current: Current
    """The drain current of that curve. Any point of the transfer curve serves too."""


class Recovery(Table):
    charge: Annotated[float, fields.Quantity("a charge", "C", 1e-12, 1e-3).usually(high=1e-4)]
    """The datasheet's Qrr."""
    current: Current
    """The forward current of its test."""
    slope: Annotated[float, fields.Quantity("a slope", "A/s", 1e6, 1e11)]
    """The di/dt of its test, such as "100 A/us"."""
    voltage: fields.Voltage
    """The reverse voltage of its test."""
    assume: Annotated[str, fields.Choice(SOFTNESSES)] = "middle"
    """The netlist and the plots show this part of the range that Qrr leaves open."""


class BodyDiode(Table):
    forward_voltage: Annotated[float, fields.Quantity("a voltage", "V", 0.1, 10.0)] | None = None
    """The drop at `current`."""
    current: Current | None = None
    """The current at which that drop is given."""
    resistance: fields.StrayResistance | None = None
    """The slope of the forward curve at high currents. By default it takes 5 % of the drop."""
    lifetime: Time | None = None
    """The lifetime of the stored charge. Write 0 for a diode that stores none."""
    transit_time: Time | None = None
    """The longer this is beside the lifetime, the softer the recovery."""
    recovery: Recovery | None = None

    def _require_a_junction(self) -> None:
        self.require_one_of(("forward_voltage", "current"))
        assert self.forward_voltage and self.current
        if (self.resistance or 0.0) * self.current > self.forward_voltage - 0.08:
            raise ConflictError(
                f"{{here}}resistance ({self.shown('resistance')}) leaves the junction nothing of "
                f"{{here}}forward_voltage ({self.shown('forward_voltage')}) at {{here}}current."
            )
        if self.recovery or self.lifetime or self.transit_time:
            self.require_one_of(("lifetime", "transit_time"), ("recovery",))
        if self.lifetime and not self.transit_time:
            raise ConflictError("{here}transit_time is 0, but a stored charge needs one.")


class MosfetDiode(BodyDiode):
    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        self._require_a_junction()
        return self


class Semiconductor(Table):
    voltage_rating: fields.Voltage | None = None
    """The highest voltage that the device may block."""
    capacitances: fields.File | None = None
    """A table of the capacitances against the voltage, read off the datasheet's plot."""
    test_voltage: fields.Voltage | None = None
    """Without that table, single capacitances are given at this voltage."""
    file: fields.File | None = None
    """A maker's SPICE library stands in for the datasheet's numbers."""
    subcircuit: fields.Text = ""
    """The model's name, or a part of that, if the library holds several."""
    pins: fields.Text = ""
    """A word for each of the model's pins, as in "drain gate source 25 open". A number holds a pin
    at so many volts, which sets a temperature. The default is the usual order."""

    def _require_only(self, *allowed: str) -> None:
        """A maker's model holds all else, so a number beside it would be ignored."""
        for key in sorted(self.model_fields_set - {"file", "subcircuit", "pins", *allowed}):
            raise ConflictError(
                f"{{here}}{key} is given, but the model in {as_written(self.file)} holds that "
                "already. Leave out one of the two."
            )

    def _require_no_model(self) -> None:
        for key in sorted(self.model_fields_set & {"subcircuit", "pins"}):
            raise ConflictError(f"{{here}}{key} is given, but {{here}}file is missing.")


class Mosfet(Semiconductor):
    on_resistance: fields.StrayResistance | None = None
    """Rds(on), at the driver's voltage and the working temperature."""
    threshold: GateVoltage
    """The gate voltage at which the channel opens."""
    plateau: Plateau | None = None
    gate_resistance: fields.StrayResistanceOrZero = 0.0
    """The resistance inside the package."""
    drain_inductance: fields.StrayInductanceOrZero = LEAST_LEAD
    """The package's inductance at the drain."""
    source_inductance: fields.StrayInductanceOrZero | None = None
    """The inductance that the drain's current shares with the gate's. A Kelvin pin has none."""
    output_resistance: fields.StrayResistance | None = None
    """It lies in series with the drain-source capacitance, and damps the ringing. The default is
    the on-resistance, which is less than real parts have."""
    output_capacitance: fields.StrayCapacitance | None = None
    """Coss at the test voltage."""
    reverse_capacitance: fields.StrayCapacitance | None = None
    """Crss at the test voltage."""
    input_capacitance: fields.StrayCapacitance | None = None
    """Ciss at the test voltage."""
    diode: MosfetDiode | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.file:
            self._require_only(
                "threshold", "voltage_rating", "drain_inductance", "source_inductance"
            )
            return self
        self._require_no_model()
        self.require_one_of(("on_resistance", "plateau", "source_inductance"), ("file",))
        singles = "output_capacitance", "reverse_capacitance", "input_capacitance"
        self.require_one_of(("capacitances",), (*singles, "test_voltage"))
        assert self.plateau
        if self.plateau.voltage < self.threshold + 0.05:
            raise ConflictError(
                f"{{here}}plateau.voltage is {self.plateau.shown('voltage')}, but it must lie "
                f"above {{here}}threshold ({self.shown('threshold')})."
            )
        for key in singles[::2] if self.reverse_capacitance else ():
            if getattr(self, key) <= self.reverse_capacitance:
                raise ConflictError(
                    f"{{here}}{key} is {self.shown(key)}, but {{here}}reverse_capacitance "
                    f"({self.shown('reverse_capacitance')}) is a part of it."
                )
        return self

    @property
    def leads(self) -> tuple[float, float]:
        return max(self.drain_inductance, LEAST_LEAD), self.source_inductance or 0.0


class Diode(Semiconductor, BodyDiode):
    capacitance: fields.StrayCapacitance | None = None
    """The junction's capacitance at the test voltage."""
    inductance: fields.StrayInductanceOrZero = LEAST_LEAD
    """The package's inductance."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.file:
            self._require_only("voltage_rating", "inductance")
            return self
        self._require_no_model()
        self._require_a_junction()
        self.require_one_of(("capacitances",), ("capacitance", "test_voltage"))
        return self

    @property
    def leads(self) -> tuple[float, float]:
        return max(self.inductance, LEAST_LEAD), 0.0
