"""The keys of a `ferrite_on_tube` design."""

import math
from itertools import pairwise
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files.fields import CapacitanceOrZero, Length, Quantity
from netgen.files.schema import ConflictError, Table
from netgen.kinds.base import Schema
from netgen.kinds.shared import networks
from netgen.kinds.shared.accuracy import Accuracy
from netgen.kinds.shared.cores import PlacedCore
from netgen.kinds.shared.materials import MaterialTable, find_material
from netgen.kinds.shared.sweep import Sweep
from netgen.physics.constants import METALS
from netgen.physics.ring import MIN_CLEARANCE
from netgen.units import format_quantity

MAX_CORES = 200
# Faces nearer than this touch: it absorbs the rounding of position + length.
TOUCHING = 1e-9
_LOAD = Quantity("a resistance", "ohm", 1e-6, 1e9, True, {"open": math.inf, "short": 0.0})


class Tube(Table):
    radius: Length
    length: Length
    height: Length
    metal: Annotated[float, Quantity("a conductivity", "S/m", 1e4, 1e9, names=METALS)] = METALS[
        "copper"
    ]
    wall_thickness: Length | None = None

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if self.height <= self.radius * (1 + MIN_CLEARANCE):
            raise ConflictError(
                f"{{here}}height is {self.shown('height')}, but {{here}}radius is "
                f"{self.shown('radius')}: the tube would touch the ground plane. The height is "
                "that of the axis, and must exceed the radius."
            )
        if self.bore < 0:
            raise ConflictError(
                f"{{here}}wall_thickness is {self.shown('wall_thickness')}, but it can be at most "
                f"{{here}}radius ({self.shown('radius')}). Leave it out for a solid rod."
            )
        return self

    @property
    def bore(self) -> float:
        return self.radius - (self.wall_thickness or self.radius)


class Ends(Table):
    capacitance: CapacitanceOrZero = 0.0
    load: Annotated[float, _LOAD] = networks.PORT_RESISTANCE


class Design(Schema):
    frequency: Sweep
    tube: Tube
    ends: Ends = Ends()
    ferrite: tuple[PlacedCore, ...] = ()
    materials: dict[str, MaterialTable] = {}
    model: Accuracy = Accuracy()

    @model_validator(mode="after")
    def _cores_fit(self) -> Self:
        if len(self.ferrite) > MAX_CORES:
            raise ConflictError(f"ferrite has {len(self.ferrite)} entries. Allowed: {MAX_CORES}.")
        for index, core in enumerate(self.ferrite):
            find_material(core.material, self.materials, f"ferrite.{index}.material")
            self._require_fit(core, f"ferrite.{index}.")
        for (before, near), (index, far) in pairwise(self.cores_in_order):
            if far.position < near.end - TOUCHING:
                raise ConflictError(
                    f"ferrite.{index}.position is {far.shown('position')}, but ferrite.{before} "
                    f"reaches from {near.shown('position')} to {format_quantity(near.end, 'm')}: "
                    "the cores would overlap."
                )
        return self

    def _require_fit(self, core: PlacedCore, key: str) -> None:
        tube = self.tube
        if core.inner < tube.radius:
            raise ConflictError(
                f"{key}{core.size('inner')}, but tube.radius is {tube.shown('radius')}: "
                "the tube would not pass through the core."
            )
        if core.outer * (1 + MIN_CLEARANCE) > tube.height:
            fault = "cut the ground plane" if core.outer > tube.height else "touch the ground plane"
            raise ConflictError(
                f"{key}{core.size('outer')}, but tube.height is {tube.shown('height')}: the core "
                f"would {fault}. Its radius must be at least 0.1 % below the height."
            )
        if core.end > tube.length + TOUCHING:
            raise ConflictError(
                f"{key}position is {core.shown('position')} and {key}length is "
                f"{core.shown('length')}, but tube.length is {tube.shown('length')}: the core "
                "would hang off the tube. Their sum can be at most the tube's length."
            )

    @property
    def cores_in_order(self) -> list[tuple[int, PlacedCore]]:
        return sorted(enumerate(self.ferrite), key=lambda entry: entry[1].position)
