"""The keys of lines that have one wire and its return."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError
from netgen.network.part import Part
from netgen.parts.cables.line import Line
from netgen.parts.drawing.ladder import Item, said
from netgen.parts.strains import radiating_height
from netgen.parts.table import PartTable, Place
from netgen.physics import cross_sections, lines, media
from netgen.physics.constants import COPPER, SPEED_OF_LIGHT
from netgen.units import format_quantity


class LineTable(PartTable):
    length: fields.Length
    """Of the line."""

    @abstractmethod
    def medium(self) -> lines.Medium: ...

    def warnings(self, key: str, highest_frequency: float) -> Iterator[str]:
        yield from ()

    def part(self, place: Place) -> Part:
        section = {key: x for key, x in self if key not in ("length", "name", "nodes", "path")}
        medium = _medium(type(self), tuple(section.items()))
        return Line(lines.Line(medium, self.length), self.warnings)

    @property
    def items(self) -> list[Item]:
        return [("line", f"{self.type}\n{said(self.length, 'm')}")]

    def _require_above(self, key: str, other: str, times: float, fault: str) -> None:
        if getattr(self, key) <= 1.001 * times * getattr(self, other):
            raise ConflictError(
                f"{{here}}{key} is {self.shown(key)}, but {{here}}{other} is {self.shown(other)}: "
                f"{fault}."
            )


@lru_cache(maxsize=32)  # like lines share their curves and fits, also among variants
def _medium(table: type[LineTable], section: tuple[tuple[str, Any], ...]) -> lines.Medium:
    return table.model_construct(**dict(section)).medium()


class WireOverPlane(LineTable):
    TYPES = ("wire_over_plane",)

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


class _Lossy(LineTable):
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
    TYPES = ("coax",)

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
    TYPES = ("two_wire",)
    OTHER_NODES = ' Two wires with a node at each end, above the plane, are the type "pair".'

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
    TYPES = ("microstrip",)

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
        limit = 0.02 * SPEED_OF_LIGHT / (self.height * self.permittivity**0.5)
        if highest_frequency > limit:
            yield (
                f"Above {format_quantity(limit, 'Hz', 2)} {key}.height is over a fiftieth of a "
                "wavelength: the real microstrip's delay then grows with "
                "frequency, by 1 % and more."
            )


class Rlgc(_Lossy):
    TYPES = ("rlgc",)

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

    def part(self, place: Place) -> Part:
        """In a system it could close a loop of shorts at DC, so it gets a trace of resistance."""
        if place.nodes and not self.resistance:
            return self.model_copy(update={"resistance": lines.SHORT_RESISTANCE}).part(place)
        return super().part(place)

    def medium(self) -> lines.Medium:
        series = self.resistance, self.skin_resistance, self.inductance
        return media.lossy_rlgc(*series, self.conductance, self.dielectric(self.capacitance))
