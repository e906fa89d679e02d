"""The keys of a `multiphase_buck` design."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.placements import LENGTH_UNITS
from netgen.files.schema import ConflictError, Table
from netgen.kinds.base import Schema
from netgen.kinds.shared import buck
from netgen.kinds.shared.sweep import Sweep

MAX_PHASES, MAX_CAPACITORS = 24, 1000
Degrees = Annotated[float, fields.Quantity("an angle in degrees", "", -360.0, 360.0)]


class Plane(Table):
    length: Annotated[float, fields.Quantity("a length", "m", 3e-3, 2.0)]
    width: Annotated[float, fields.Quantity("a length", "m", 3e-3, 2.0)]
    spacing: Annotated[float, fields.Quantity("a length", "m", 1e-5, 0.01)]
    permittivity: Annotated[float, fields.Quantity("a number", "", 1.0, 100.0)] = 4.4
    loss_tangent: Annotated[float, fields.Quantity("a number", "", 1e-3, 0.3)] = 0.02


class Snubber(buck.Snubber):
    inductance: fields.Inductance = 1e-9


class Loop(Table):
    """The copper from a phase's supply through its switches, and from that supply to the plane."""

    length: fields.Length
    width: fields.Length
    feed_inductance: fields.InductanceOrZero = 0.0
    via_radius: fields.Length = 1e-3


class Phase(Table):
    name: fields.Text = ""
    x: fields.Coordinate | None = None
    y: fields.Coordinate | None = None
    rotation: Degrees = 0.0
    local: fields.Names = fields.Texts()
    loop: Loop | None = None
    high_side: buck.HighSide | None = None
    low_side: buck.LowSide | None = None
    snubber: Snubber | None = None


class Part(Table):
    capacitance: fields.Capacitance
    esl: fields.Inductance
    esr: fields.Resistance
    via_radius: fields.Length = 0.3e-3
    length: fields.Length = 2e-3
    height: fields.Length = 0.6e-3
    match: fields.Names = fields.Texts()


class Capacitor(Table):
    name: fields.Text = ""
    part: fields.Text
    x: fields.Coordinate
    y: fields.Coordinate
    rotation: Degrees = 0.0


class PlacementFile(Table):
    file: fields.Text
    unit: Annotated[str, fields.Choice(tuple(LENGTH_UNITS))] | None = None
    origin_x: fields.Coordinate = 0.0
    origin_y: fields.Coordinate = 0.0


class Scan(Table):
    height: fields.Length = 5e-3


class Band(Sweep):
    start: fields.Frequency = 1e6
    stop: fields.Frequency = 3e8


class Design(Schema):
    converter: buck.Switching
    plane: Plane
    loop: Loop | None = None
    high_side: buck.HighSide | None = None
    low_side: buck.LowSide | None = None
    snubber: Snubber | None = None
    parts: dict[str, Part]
    phase: tuple[Phase, ...]
    capacitor: tuple[Capacitor, ...] = ()
    placement: PlacementFile | None = None
    scan: Scan = Scan()
    frequency: Band = Band()

    @model_validator(mode="after")
    def _phases_are_whole(self) -> Self:
        if not 1 <= len(self.phase) <= MAX_PHASES:
            raise ConflictError(f"phase has {len(self.phase)} entries. Allowed: 1 to {MAX_PHASES}.")
        for index, phase in enumerate(self.phase):
            for key in ("loop", "high_side", "low_side"):
                if not (getattr(phase, key) or getattr(self, key)):
                    raise ConflictError(
                        f"{key} is missing. Give it for all phases, or as phase.{index}.{key}."
                    )
        return self
