"""The `[[stage]]` tables: lines, cores and parts that a user lists in order."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.measurements import CONNECTIONS
from netgen.files.schema import ConflictError, Table, Variants
from netgen.parts.lumped.loads import ARRANGEMENT
from netgen.parts.magnetics.cores import WoundCore
from netgen.parts.strains import radiating_height
from netgen.physics import cross_sections, lines, media
from netgen.physics.constants import COPPER, SPEED_OF_LIGHT
from netgen.units import format_quantity

MAX_STAGES = 200
Placement = Annotated[str, fields.Choice(CONNECTIONS)]


class StageTable(Table):
    type: fields.Text
    """What the stage is."""
    name: fields.Text = ""
    """For the netlist's comments."""

    @property
    def is_shunt(self) -> bool:
        return "shunt" in (self.type, getattr(self, "placement", ""))


class LineStage(StageTable):
    length: fields.Length
    """Of the line."""

    @abstractmethod
    def medium(self) -> lines.Medium: ...

    def warnings(self, key: str, highest_frequency: float) -> Iterator[str]:
        yield from ()

    def _require_above(self, key: str, other: str, times: float, fault: str) -> None:
        if getattr(self, key) <= 1.001 * times * getattr(self, other):
            raise ConflictError(
                f"{{here}}{key} is {self.shown(key)}, but {{here}}{other} is {self.shown(other)}: "
                f"{fault}."
            )


class WireOverPlane(LineStage):
    radius: fields.WireRadius
    """Of the wire."""
    height: fields.Span
    """Of its axis."""
    metal: fields.Metal = COPPER
    """Of the wire."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self._require_above("height", "radius", 1, "the wire would touch the ground plane")
        return self

    def medium(self) -> lines.Medium:
        return cross_sections.WireOverPlane(self.radius, self.height, self.metal).bare

    def warnings(self, key: str, highest_frequency: float) -> Iterator[str]:
        yield from radiating_height(f"{key}.height", self.height, highest_frequency)


class _Lossy(LineStage):
    loss_tangent: Annotated[float, fields.Quantity("a number", "", 1e-6, 0.1, zero=True)] = 0.0
    """Of the dielectric."""
    reference_frequency: Annotated[float, fields.Quantity("a frequency", "Hz", 1e5, 1e11)] = 1e9
    """Where permittivity, capacitance, loss tangent and skin resistance hold."""

    def dielectric(self, value: float) -> media.Dielectric:
        return media.Dielectric(value, self.loss_tangent, self.reference_frequency)


class _Insulated(_Lossy):
    permittivity: Annotated[float, fields.Quantity("a number", "", 1.0, 1e3)] = 1.0
    """Of the dielectric. For two wires, the effective one."""
    metal: fields.Metal = COPPER
    """Of the conductors."""


class Coax(_Insulated):
    inner_radius: fields.WireRadius
    """Of the wire."""
    outer_radius: fields.PartSize
    """Inside the shield."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self._require_above(
            "outer_radius", "inner_radius", 1, "the shield must lie outside the wire"
        )
        return self

    def medium(self) -> lines.Medium:
        section = cross_sections.Coax(self.inner_radius, self.outer_radius, self.metal)
        return media.filled(section, self.dielectric(self.permittivity))


class TwoWire(_Insulated):
    radius: fields.WireRadius
    """Of each wire."""
    spacing: fields.PartSize
    """Of their axes."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self._require_above("spacing", "radius", 2, "the wires would touch")
        return self

    def medium(self) -> lines.Medium:
        dielectric = self.dielectric(self.permittivity)
        return media.two_wire(self.radius, self.spacing, self.metal, dielectric)

    def warnings(self, key: str, highest_frequency: float) -> Iterator[str]:
        yield from radiating_height(f"{key}.spacing", self.spacing, highest_frequency)


class Microstrip(_Insulated):
    width: fields.PartSize
    """Of the strip."""
    height: fields.Thickness
    """Of the dielectric."""
    thickness: fields.Thickness = 35e-6
    """Of the strip."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self._require_above("width", "thickness", 1, "a microstrip is wider than it is thick")
        return self

    def medium(self) -> lines.Medium:
        dielectric = self.dielectric(self.permittivity)
        return media.microstrip(self.width, self.height, self.thickness, self.metal, dielectric)

    def warnings(self, key: str, highest_frequency: float) -> Iterator[str]:
        limit = 0.02 * SPEED_OF_LIGHT / (self.height * math.sqrt(self.permittivity))
        if highest_frequency > limit:
            yield (
                f"Above {format_quantity(limit, 'Hz', 2)} {key}.height is over a fiftieth of a "
                "wavelength: the real microstrip's delay then grows with "
                "frequency, by 1 % and more."
            )


class Rlgc(_Lossy):
    resistance: fields.ResistancePerLength = 0.0
    """At DC."""
    skin_resistance: fields.ResistancePerLength = 0.0
    """At the reference frequency. It grows with the root of frequency."""
    inductance: fields.InductancePerLength
    """External."""
    conductance: fields.ConductancePerLength = 0.0
    """At DC."""
    capacitance: fields.CapacitancePerLength
    """At the reference frequency."""

    def medium(self) -> lines.Medium:
        series = self.resistance, self.skin_resistance, self.inductance
        return media.lossy_rlgc(*series, self.conductance, self.dielectric(self.capacitance))


class Elements(StageTable):
    """The types "series" and "shunt"."""

    resistance: fields.Resistance | None = None
    """Give any of the three elements."""
    inductance: fields.Inductance | None = None
    """Ideal."""
    capacitance: fields.Capacitance | None = None
    """Ideal."""
    arrangement: Annotated[str, ARRANGEMENT] = "series"
    """How the three are joined."""

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not (self.resistance or self.inductance or self.capacitance):
            raise ConflictError(
                "{here}resistance is missing. Give it, an inductance or a capacitance."
            )
        return self


class Capacitor(StageTable):
    capacitance: fields.Capacitance
    """Of one part."""
    esl: fields.StrayInductanceOrZero
    """Of one part, as mounted."""
    esr: fields.StrayResistanceOrZero
    """Of one part."""
    count: fields.PartCount = 1
    """Like parts in parallel."""
    placement: Placement = "shunt"
    """Across the line, or in it."""


class CoreStage(WoundCore, StageTable):
    """A core, in series."""


class Measured(StageTable):
    file: fields.File
    """A Touchstone file, or a table of impedance."""
    dc_resistance: fields.ResistanceOrOpen | None = None
    """As for `netgen fit`. Inferred if left out."""
    connection: Placement | None = None
    """How the part lay in a two-port measurement. Found from the data if left out."""
    delay: fields.PortDelay | None = None
    """The delay to take out of the measurement, or 0 for none. Found from the data if left out."""
    units: fields.Text | None = None
    """For a table without units, such as "MHz,ohm,deg"."""
    placement: Placement = "series"
    """In the line, or across it."""


STAGES = Variants(
    wire_over_plane=WireOverPlane,
    coax=Coax,
    two_wire=TwoWire,
    microstrip=Microstrip,
    rlgc=Rlgc,
    core=CoreStage,
    series=Elements,
    shunt=Elements,
    capacitor=Capacitor,
    measured=Measured,
)
AnyStage = Annotated[StageTable, STAGES]


def require_some(stages: Sequence[StageTable], key: str, fewest: int) -> None:
    if not fewest <= len(stages) <= MAX_STAGES:
        raise ConflictError(f"{key} has {len(stages)} entries. Allowed: {fewest} to {MAX_STAGES}.")
