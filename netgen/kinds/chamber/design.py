"""The keys of a `chamber` design."""

import math
from itertools import accumulate
from typing import Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.fields import Length, Text
from netgen.files.schema import ConflictError, Table
from netgen.kinds.base import Schema
from netgen.kinds.shared.accuracy import Accuracy
from netgen.kinds.shared.sweep import Sweep
from netgen.units import format_quantity

MAX_SECTIONS = 200
PLACES = 9  # decimals of a metre within which two positions are one


class Section(Table):
    name: Text = ""
    length: Length
    resistance: fields.ResistancePerLength = 0.0
    inductance: fields.InductancePerLength
    conductance: fields.ConductancePerLength = 0.0
    capacitance: fields.CapacitancePerLength

    @property
    def slowness(self) -> float:
        return math.sqrt(self.inductance * self.capacitance)


class Place(Table):
    position: Length


class Design(Schema):
    frequency: Sweep
    section: tuple[Section, ...]
    injection: Place
    rod: Place
    model: Accuracy = Accuracy()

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
