"""The keys of a pair of wires, and of any wires side by side."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.network.part import System
from netgen.parts.cables.wires import Bundle
from netgen.parts.drawing.ladder import Item, said
from netgen.parts.magnetics.cores import TOUCHING, OffsetCore
from netgen.parts.table import PartTable, Place
from netgen.physics import bundle
from netgen.physics.constants import COPPER
from netgen.units import format_quantity


class Insulation(Table):
    thickness: fields.Thickness
    """Insulated wires may touch."""
    permittivity: Annotated[float, fields.Quantity("a number", "", 1.0, 30.0)]
    """Of the insulation."""


class Wire(Table):
    radius: fields.WireRadius
    """Of the metal."""
    offset: fields.NearCoordinate
    """Of its axis, sideways."""
    height: fields.Span
    """Of its axis."""
    metal: fields.Metal = COPPER
    """Of the wire."""
    insulation: Insulation | None = None

    @model_validator(mode="after")
    def _clears_the_plane(self) -> Self:
        least = max(self.shape.outer - TOUCHING, self.radius * (1 + bundle.MIN_GAP))
        if self.height < least:
            raise ConflictError(
                f"{{here}}height is {self.shown('height')}, but {{here}}radius is "
                f"{self.shown('radius')}: the wire would touch the ground plane. "
                "The height is that "
                f"of the axis, and must be at least {format_quantity(least, 'm')}."
            )
        return self

    @property
    def shape(self) -> bundle.Wire:
        cover = self.insulation
        outer = self.radius + (cover.thickness if cover else 0.0)
        centre = self.offset + 1j * self.height
        return bundle.Wire(centre, self.radius, outer, cover.permittivity if cover else 1.0)


def bundle_of(wires: Sequence[Wire], length: float, ferrite: Sequence[OffsetCore]) -> Bundle:
    shapes, metals = tuple(x.shape for x in wires), tuple(x.metal for x in wires)
    return Bundle(shapes, metals, length, ferrite, [f"wire.{k}.height" for k in range(len(wires))])


class AnyWires(PartTable):
    TYPES = ("coupled_wires",)

    length: fields.Length
    """Where the wires run side by side."""
    wire: tuple[Wire, ...]
    """2 to 16. The nodes are their near ends, their far ends, and the ground plane."""
    ferrite: tuple[OffsetCore, ...] = ()
    """All wires pass through each."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        own = bundle_of(self.wire, self.length, self.ferrite)
        own.require_room(f"{{here}}length is {self.shown('length')}")
        return self

    def part(self, place: Place) -> System:
        return bundle_of(self.wire, self.length, self.ferrite).system(place)

    @property
    def items(self) -> list[Item]:
        return [("line", f"{len(self.wire)} wires\n{said(self.length, 'm')}")]


class Pair(PartTable):
    """Two like wires side by side above the ground plane."""

    TYPES = ("pair",)

    length: fields.Length
    """Of the cable."""
    radius: fields.WireRadius
    """Of each wire."""
    spacing: fields.PartSize
    """Of their axes."""
    height: fields.Span
    """Of their axes, above the plane."""
    insulation: fields.ThicknessOrZero = 0.0
    """Its thickness."""
    permittivity: Annotated[float, fields.Quantity("a number", "", 1.0, 20.0)] = 3.0
    """Of the insulation."""
    metal: fields.Metal = COPPER
    """Of the wires."""
    ferrite: tuple[OffsetCore, ...] = ()
    """Both wires pass through each."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        outer = max(self.radius + self.insulation, self.radius * (1 + bundle.MIN_GAP)) * (1 - 1e-9)
        for key, least, what in (("spacing", 2, "each other"), ("height", 1, "the ground plane")):
            if getattr(self, key) < least * outer:
                raise ConflictError(
                    f"{{here}}{key} is {self.shown(key)}, but {{here}}radius is "
                    f"{self.shown('radius')} and {{here}}insulation is {self.shown('insulation')}: "
                    f"the wires would cut {what}."
                )
        self._bundle.require_cores_fit(f"{{here}}length is {self.shown('length')}")
        return self

    def part(self, place: Place) -> System:
        return self._bundle.system(place)

    @property
    def items(self) -> list[Item]:
        return [("line", f"{self.type}\n{said(self.length, 'm')}")]

    @property
    def _bundle(self) -> Bundle:
        cover = self.radius + self.insulation, self.permittivity if self.insulation else 1.0
        centres = (side * self.spacing / 2 + 1j * self.height for side in (-1, 1))
        shapes = tuple(bundle.Wire(centre, self.radius, *cover) for centre in centres)
        return Bundle(shapes, (self.metal,) * 2, self.length, self.ferrite, ["height"] * 2)
