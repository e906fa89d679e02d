"""The keys of a `chamber` design."""

from itertools import accumulate
from typing import Self

import numpy as np
from pydantic import model_validator

from netgen.columns import number
from netgen.files import fields
from netgen.files.fields import Length, Text
from netgen.files.schema import ConflictError, Schema, Table
from netgen.network.accuracy import Accuracy
from netgen.network.frequencies import Sweep
from netgen.physics import room
from netgen.physics.constants import COPPER, SPEED_OF_LIGHT
from netgen.units import format_quantity

MAX_SECTIONS = 200
_LEAST_CLEARANCE = 1e-4  # of the room
PLACES = 9  # decimals of a metre within which two positions are one


class Section(Table):
    name: Text = ""
    """For the netlist's comments."""
    length: Length
    """Along the way from the wall."""
    resistance: fields.ResistancePerLength | None = None
    """Default: 0, or the cross-section's at DC."""
    inductance: fields.InductancePerLength | None = None
    """Give the capacitance too; or else the cross-section."""
    conductance: fields.ConductancePerLength = 0.0
    """To the room."""
    capacitance: fields.CapacitancePerLength | None = None
    """To the room."""
    width: Length | None = None
    """Of a flat conductor. A cross-section needs this and the next four."""
    thickness: fields.PartSize | None = None
    """Of the conductor."""
    height: fields.Span | None = None
    """Of its underside, above the floor."""
    room_width: fields.RoomSize | None = None
    """Across the conductor."""
    room_height: fields.RoomSize | None = None
    """From floor to ceiling."""
    offset: fields.Coordinate | None = None
    """From the room's middle. Default: 0."""
    metal: fields.Metal | None = None
    """Default: copper."""

    @model_validator(mode="after")
    def _lies_in_its_room(self) -> Self:
        shape = ("width", "thickness", "height", "room_width", "room_height")
        self.require_one_of(("inductance", "capacitance"), shape)
        if not self.width:
            for key in ("offset", "metal"):
                if getattr(self, key) is not None:
                    raise ConflictError(f"{{here}}{key} is given, but {{here}}width is not.")
            return self
        size, across, up = self.shape
        for keys, (low, high), whole, what in (
            (("width", "offset", "room_width"), across, size[0], "a wall"),
            (("height", "thickness", "room_height"), up, size[1], "the floor or the ceiling"),
        ):
            if min(low, whole - high) < _LEAST_CLEARANCE * whole:
                given = (f"{{here}}{k} is {self.shown(k)}" for k in keys if getattr(self, k))
                raise ConflictError(f"{', '.join(given)}: the conductor would touch {what}.")
        return self

    @property
    def shape(self) -> tuple[tuple[float, float], tuple[float, float], tuple[float, float]]:
        size = self.room_width or 0.0, self.room_height or 0.0
        middle, half = size[0] / 2 + (self.offset or 0.0), (self.width or 0.0) / 2
        bottom = self.height or 0.0
        return size, (middle - half, middle + half), (bottom, bottom + (self.thickness or 0.0))

    @property
    def farads(self) -> float:
        """Per metre, like the next two."""
        return self.capacitance or room.capacitance(*self.shape)

    @property
    def henries(self) -> float:
        return self.inductance or 1 / (SPEED_OF_LIGHT**2 * self.farads)

    @property
    def ohms(self) -> float:
        if self.resistance is None and self.width and self.thickness:
            return 1 / ((self.metal or COPPER) * self.width * self.thickness)
        return self.resistance or 0.0

    @property
    def slowness(self) -> float:
        return number(np.sqrt(self.henries * self.farads))


class Place(Table):
    position: Length
    """Along the sections, from the wall."""


class Layout(Schema):
    """The central conductor, and where the converter and the rod stand on it."""

    section: tuple[Section, ...]
    """1 to 200, from the wall."""
    injection: Place
    """Where the converter's current enters."""
    rod: Place

    @model_validator(mode="after")
    def _places_lie_on_it(self) -> Self:
        if not 1 <= len(self.section) <= MAX_SECTIONS:
            raise ConflictError(
                f"section has {len(self.section)} entries. Allowed: 1 to {MAX_SECTIONS}."
            )
        for key, place in (("injection", self.injection), ("rod", self.rod)):
            if round(place.position, PLACES) > self.joints[-1]:
                raise ConflictError(
                    f"{key}.position is {place.shown('position')}, but the sections add up to "
                    f"{format_quantity(self.joints[-1], 'm')}: it can be at most that."
                )
        return self

    @property
    def joints(self) -> list[float]:
        """The distance from the wall at which each section ends."""
        return [round(x, PLACES) for x in accumulate(section.length for section in self.section)]


class Design(Layout):
    frequency: Sweep
    model: Accuracy = Accuracy()
