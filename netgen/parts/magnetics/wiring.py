"""Wires, traces and a transformer's core, by their dimensions."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import Table
from netgen.physics import loops
from netgen.physics.constants import COPPER, MU0
from netgen.physics.magnetics import gapped_core_reluctance

COPPER_FOIL = 35e-6


class Conductor(Table):
    """A straight wire or trace; or, with no length, a part of known resistance and inductance."""

    length: fields.Length | None = None
    """Give a diameter or a width too."""
    diameter: fields.WireDiameter | None = None
    """Of a wire."""
    width: fields.PartSize | None = None
    """Of a trace."""
    thickness: fields.Thickness | None = None
    """Of a trace. Default: 35 um."""
    metal: fields.Metal | None = None
    """Default: copper."""
    resistance: fields.ResistanceOrZero | None = None
    """In place of the computed one, or by itself."""
    inductance: fields.InductanceOrZero | None = None
    """In place of the computed one, or by itself."""

    @model_validator(mode="after")
    def _has_a_section(self) -> Self:
        has_values = self.resistance is not None or self.inductance is not None
        if self.length or self.diameter or self.width or not has_values:
            self.require_one_of(("length",))
            self.require_one_of(("diameter",), ("width",))
        return self

    @property
    def ohms(self) -> float:
        """At DC: length / (conductivity area)."""
        if self.resistance is not None or not self.length:
            return self.resistance or 0.0
        round_area = math.pi * (self.diameter or 0.0) ** 2 / 4
        area = round_area or (self.width or 0.0) * (self.thickness or COPPER_FOIL)
        return self.length / ((self.metal or COPPER) * area)

    @property
    def henries(self) -> float:
        """The partial inductance, with the flux inside the metal."""
        if self.inductance is not None or not self.length:
            return self.inductance or 0.0
        if self.diameter:
            internal = MU0 * self.length / (8 * math.pi)
            return loops.straight_inductance(self.length, self.diameter / 2) + internal
        section = loops.strip_mean_distance(self.width or 0.0, self.thickness or COPPER_FOIL)
        return loops.straight_inductance(self.length, section)


class Core(Table):
    path: fields.Span
    """The effective magnetic length."""
    area: fields.CoreArea
    """The effective cross-section."""
    permeability: fields.RelativeConstant
    """Of the material."""
    gap: fields.ThicknessOrZero = 0.0
    """In all. Fringing is left out."""


class Magnetizing(Table):
    """The keys that every transformer starts with."""

    turns_ratio: Annotated[float, fields.Quantity("a number", "", 1e-3, 1e3)]
    """Primary to secondary."""
    magnetizing_inductance: fields.Inductance | None = None
    """At the primary; or give the turns and the core."""
    turns: Annotated[float, fields.Quantity("a number", "", 1.0, 1e5)] | None = None
    """Of the primary."""
    core: Core | None = None

    @model_validator(mode="after")
    def _has_one_inductance(self) -> Self:
        self.require_one_of(("magnetizing_inductance",), ("turns", "core"))
        return self

    @property
    def magnetizing(self) -> float:
        if self.turns and (core := self.core):
            reluctance = gapped_core_reluctance(core.path, core.area, core.permeability, core.gap)
            return self.turns**2 / reluctance
        return self.magnetizing_inductance or 0.0
