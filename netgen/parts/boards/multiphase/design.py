"""The keys of a `multiphase_buck` design."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.placements import LENGTH_UNITS
from netgen.files.schema import ConflictError, Schema, Table
from netgen.network.frequencies import Sweep
from netgen.parts.converters import switching as buck

MAX_PHASES, MAX_CAPACITORS = 24, 1000
Degrees = Annotated[float, fields.Quantity("an angle in degrees", "", -360.0, 360.0)]


class Plane(Table):
    length: Annotated[float, fields.Quantity("a length", "m", 3e-3, 2.0)]
    """Along x."""
    width: Annotated[float, fields.Quantity("a length", "m", 3e-3, 2.0)]
    """Along y."""
    spacing: Annotated[float, fields.Quantity("a length", "m", 1e-5, 0.01)]
    """From the supply plane to its return."""
    permittivity: Annotated[float, fields.Quantity("a number", "", 1.0, 100.0)] = 4.4
    """Between the planes."""
    loss_tangent: Annotated[float, fields.Quantity("a number", "", 1e-3, 0.3)] = 0.02
    """Between the planes."""


class Snubber(buck.Snubber):
    inductance: fields.StrayInductance = 1e-9
    """Of its loop."""


class Loop(Table):
    """The copper from a phase's supply through its switches, and from that supply to the plane."""

    length: fields.PartSize
    """Of a phase's copper, above the return plane."""
    width: fields.PartSize
    """Of that copper."""
    feed_inductance: fields.StrayInductanceOrZero = 0.0
    """From there to the supply plane."""
    via_radius: fields.Thickness = 1e-3
    """Of that feed."""


class Phase(Table):
    name: fields.Text = ""
    """Without x and y, the phase takes the placement file's row of this name."""
    x: fields.NearCoordinate | None = None
    """From the plane's lower left corner."""
    y: fields.NearCoordinate | None = None
    """Likewise."""
    rotation: Degrees = 0.0
    """Of its current, for the field map."""
    local: fields.Names = fields.Texts()
    """Capacitors on this phase's own copper, ahead of its feed."""
    loop: Loop | None = None
    """In place of the one for all phases, as are the next three."""
    high_side: buck.HighSide | None = None
    low_side: buck.LowSide | None = None
    snubber: Snubber | None = None


class Part(Table):
    capacitance: fields.Capacitance
    """Of one part."""
    esl: fields.StrayInductance
    """As mounted."""
    esr: fields.StrayResistance
    """Of one part."""
    via_radius: fields.Thickness = 0.3e-3
    """To the planes."""
    length: fields.PartSize = 2e-3
    """For the field map."""
    height: fields.PartSize = 0.6e-3
    """Of its current, for the field map."""
    match: fields.Names = fields.Texts()
    """Placement rows with such a name, value or footprint are this part. * matches anything."""


class Capacitor(Table):
    name: fields.Text = ""
    """Default: C1, C2 and so on."""
    part: fields.Text
    """One of the `[parts.NAME]` tables."""
    x: fields.NearCoordinate
    """From the plane's lower left corner."""
    y: fields.NearCoordinate
    """Likewise."""
    rotation: Degrees = 0.0
    """For the field map."""


class PlacementFile(Table):
    file: fields.File
    """A pick-and-place file."""
    unit: Annotated[str, fields.Choice(tuple(LENGTH_UNITS))] | None = None
    """If the file states none."""
    origin_x: fields.NearCoordinate = 0.0
    """The plane's lower left corner, in that file."""
    origin_y: fields.NearCoordinate = 0.0
    """Likewise."""


class Scan(Table):
    height: fields.PartSize = 5e-3
    """Of the field map, above the board."""


class Band(Sweep):
    start: fields.Frequency = 1e6
    stop: fields.HighFrequency = 3e8


class Design(Schema):
    converter: buck.Switching
    plane: Plane
    loop: Loop | None = None
    high_side: buck.HighSide | None = None
    low_side: buck.LowSide | None = None
    snubber: Snubber | None = None
    parts: dict[str, Part]
    """The sorts of capacitor."""
    phase: tuple[Phase, ...]
    """Up to 24."""
    capacitor: tuple[Capacitor, ...] = ()
    placement: PlacementFile | None = None
    scan: Scan = Scan()
    frequency: Band = Band()
    """The plane's resonances are kept up to five times its stop, 60 at most."""

    @property
    def rate(self) -> float:
        return self.converter.switching_frequency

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
