"""The keys of a `chamber` design."""

import math
from itertools import accumulate
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files.fields import Length, Quantity, Text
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
    resistance: Annotated[float, Quantity("a resistance", "ohm/m", 1e-6, 1e5, zero=True)] = 0.0
    inductance: Annotated[float, Quantity("an inductance", "H/m", 1e-10, 1e-2)]
    conductance: Annotated[float, Quantity("a conductance", "S/m", 1e-12, 1e2, zero=True)] = 0.0
    capacitance: Annotated[float, Quantity("a capacitance", "F/m", 1e-13, 1e-6)]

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
