"""The keys of a `ferrite_choke` design."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.kinds.base import Schema
from netgen.kinds.shared.accuracy import Accuracy, Tolerance
from netgen.kinds.shared.cores import TOUCHING, WoundCore
from netgen.kinds.shared.materials import MaterialTable
from netgen.kinds.shared.sweep import Sweep
from netgen.physics.constants import COPPER
from netgen.physics.winding import TEST_WIRE_RADIUS

_PORT_KEYS = ("shunt_capacitance", "series_inductance")
# The keys that each fixture needs, and those that it may have.
FIXTURES = {
    "coax": (("inner_radius", "outer_radius", "length"), ("position", "metal", *_PORT_KEYS)),
    "plates": (("spacing", "length"), ("width", "position", "metal", *_PORT_KEYS)),
    "wire_over_plane": (("radius", "height", "length"), ("position", "metal", *_PORT_KEYS)),
    "test_wire": ((), ("radius", "clearance", *_PORT_KEYS)),
}


class Fixture(Table):
    type: Annotated[str, fields.Choice(tuple(FIXTURES))]
    inner_radius: fields.Length | None = None
    outer_radius: fields.Length | None = None
    spacing: fields.Length | None = None
    width: fields.Length | None = None
    radius: fields.Length | None = None
    height: fields.Length | None = None
    clearance: fields.Length | None = None
    length: fields.Length | None = None
    position: fields.LengthOrZero | None = None
    metal: fields.Metal | None = None
    shunt_capacitance: fields.CapacitanceOrZero | None = None
    series_inductance: fields.InductanceOrZero | None = None

    @model_validator(mode="after")
    def _has_its_keys(self) -> Self:
        self.require_only(f'the fixture "{self.type}"', *FIXTURES[self.type])
        return self

    @property
    def conductivity(self) -> float:
        return self.metal or COPPER

    def said(self, key: str) -> str:
        return f"fixture.{key} is {self.shown(key)}"


class CoreAccuracy(Accuracy):
    tolerance: Tolerance = 0.01


class Design(Schema):
    frequency: Sweep
    core: WoundCore
    fixture: Fixture | None = None
    materials: dict[str, MaterialTable] = {}
    model: CoreAccuracy = CoreAccuracy()

    @model_validator(mode="after")
    def _core_fits(self) -> Self:
        core, fixture = self.core, self.fixture
        if fixture is None:
            return self
        for key in ("inner_radius", "radius"):
            if radius := getattr(fixture, key):
                core.require_around("core.", radius, fixture.said(key), "the conductor")
        if fixture.height:
            core.require_above_plane("core.", fixture.height, fixture.said("height"))
        if core.outer > (fixture.outer_radius or math.inf):
            raise ConflictError(
                f"core.{core.size('outer')}, but {fixture.said('outer_radius')}: "
                "the core would not fit inside the line."
            )
        if core.outer - core.inner > (fixture.spacing or math.inf) + TOUCHING:
            raise ConflictError(
                f"core.{core.size('inner')} and core.{core.size('outer')}, but "
                f"{fixture.said('spacing')}: the core would not fit between the plates."
            )
        if fixture.clearance and fixture.clearance < (fixture.radius or TEST_WIRE_RADIUS):
            raise ConflictError(
                f"{fixture.said('clearance')}, but it is taken to the wire's axis, and so must be "
                "at least the wire's radius."
            )
        if (fixture.position or 0.0) + core.length > (fixture.length or math.inf) + TOUCHING:
            start = f"{fixture.said('position')} and " if fixture.position else ""
            raise ConflictError(
                f"{start}core.length is {core.shown('length')}, but {fixture.said('length')}: "
                "the core would reach past the short at the fixture's end."
            )
        return self
