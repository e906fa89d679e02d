"""The keys of a `buck_ringing` design."""

from typing import Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.kinds.shared.buck import HighSide, LowSide, Snubber, Switching
from netgen.kinds.shared.surrounding_tables import Surrounded
from netgen.kinds.shared.sweep import Points, Sweep
from netgen.physics.conductors import trace_over_plane_inductance


class Converter(Switching):
    output_current: fields.CurrentOrZero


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


class Band(Sweep):
    start: fields.Frequency = 1e5
    stop: fields.Frequency = 1e9
    points: Points = 801


class Design(Surrounded):
    NODES = ("switch",)
    CURRENTS = ("input",)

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
