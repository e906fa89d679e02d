"""The keys of a `coupled_wires` design."""

from itertools import combinations
from typing import Annotated, Self

from pydantic import model_validator

from netgen.catalogue.materials import MaterialTable
from netgen.files import fields
from netgen.files.schema import ConflictError, Schema, Table
from netgen.network.accuracy import OnePercent
from netgen.network.frequencies import Sweep
from netgen.parts.lumped.loads import FIFTY_OHM, Load
from netgen.parts.magnetics.cores import TOUCHING, PlacedCore, require_in_a_row
from netgen.physics import bundle
from netgen.physics.constants import COPPER
from netgen.units import format_quantity

MAX_WIRES = 16


class Line(Table):
    length: fields.Length
    """Where the wires run side by side."""
    lead_length: fields.LengthOrZero = 0.0
    """Uncoupled, at the far end of wire 1 and the near end of the others."""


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
    near_load: Load = FIFTY_OHM
    """It is in the bench, not in the model."""
    far_load: Load = FIFTY_OHM
    """Likewise."""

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
        centre = complex(self.offset, self.height)
        return bundle.Wire(centre, self.radius, outer, cover.permittivity if cover else 1.0)


class Ferrite(PlacedCore):
    offset: fields.NearCoordinate | None = None
    """Of its axis. Default: the middle of the wires."""
    height: fields.Span | None = None
    """Of its axis. Default: the middle of the wires."""


class Design(Schema):
    frequency: Sweep
    line: Line
    wire: tuple[Wire, ...]
    """2 to 16."""
    ferrite: tuple[Ferrite, ...] = ()
    """All wires pass through each."""
    materials: dict[str, MaterialTable] = {}
    model: OnePercent = OnePercent()

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if not 2 <= len(self.wire) <= MAX_WIRES:
            raise ConflictError(f"wire has {len(self.wire)} entries. Allowed: 2 to {MAX_WIRES}.")
        if self.wire[0].near_load.is_open:
            raise ConflictError('wire.0.near_load is "open", but the source drives through it.')
        for (i, one), (j, other) in combinations(enumerate(self.shapes), 2):
            metal = one.radius + other.radius + bundle.MIN_GAP * max(one.radius, other.radius)
            least = max(one.outer + other.outer - TOUCHING, metal)
            if (apart := abs(one.centre - other.centre)) < least:
                raise ConflictError(
                    f"wire.{i} and wire.{j} would overlap or touch: their offset and height put "
                    f"them {format_quantity(apart, 'm')} apart, and they need "
                    f"{format_quantity(least, 'm')}."
                )
        length = f"line.length is {self.line.shown('length')}"
        require_in_a_row(self.ferrite, self.line.length, length, "the line")
        for index, core in enumerate(self.ferrite):
            self._require_through(f"ferrite.{index}.", core)
        return self

    def _require_through(self, key: str, core: Ferrite) -> None:
        axis = self.axis(core)
        reaches = [abs(wire.centre - axis) + wire.outer for wire in self.shapes]
        if outside := [f"wire.{k}" for k, r in enumerate(reaches) if r > core.inner * (1 + 1e-6)]:
            raise ConflictError(
                f"{key}{core.size('inner')}, but {', '.join(outside)} would not fit in its bore: "
                f"that needs a radius of {format_quantity(max(reaches), 'm')}."
            )
        height = f"its axis ({key}height) is {format_quantity(axis.imag, 'm')} high"
        core.require_above_plane(key, axis.imag, height)

    @property
    def shapes(self) -> list[bundle.Wire]:
        return [wire.shape for wire in self.wire]

    def axis(self, core: Ferrite) -> complex:
        """Return where a core's axis lies: as given, or else in the middle of the wires."""
        middle = bundle.enclosing_centre(self.shapes)
        return complex(
            middle.real if core.offset is None else core.offset, core.height or middle.imag
        )
