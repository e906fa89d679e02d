"""The keys of a harness's route, of what sits on it, and of what lights it or listens to it."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from netgen.arrays import Complex, Real
from netgen.files import fields
from netgen.files.schema import ConflictError, Table, Variants
from netgen.network.matrices import PORT_RESISTANCE
from netgen.parts.cables.harness import fields as own
from netgen.parts.lumped.loads import Load
from netgen.parts.magnetics.choke import CoreStage
from netgen.parts.magnetics.cores import PlacedCore
from netgen.parts.measured.table import Measured
from netgen.parts.table import PartTable
from netgen.physics.plane_wave import PlaneWave
from netgen.physics.terminations import Termination

_SQUARE = 0.02  # the cosine up to which a field is taken as square to its direction
_JIG_OHMS = 100.0


class Route(Table):
    length: fields.Length
    """Length along the plane, without the risers."""
    height: fields.Span
    """Height of each cable's axis, unless it gives its own."""
    risers: own.Flag = True
    """Whether the cables run down to the plane at both ends."""
    start: fields.Coordinate = 0.0
    """The x of the near end. It places the route among antennas, and among other routes."""
    lay: Annotated[int, fields.Count(0, 10**9)] | None = None
    """A seed. With it the cables lie in a random bundle, and not where their offsets say."""
    lays: Annotated[int, fields.Count(0, 1000)] = 0
    """The number of random lays, with the seeds from 1, whose spread a check shows."""


class _Around(Table):
    cables: fields.Names = fields.Texts()
    """The cables that pass through it. Default: all."""

    @model_validator(mode="after")
    def _holds_a_cable(self) -> Self:
        if "cables" in self.model_fields_set and not self.cables:
            raise ConflictError("{here}cables is empty. Name some, or leave it out for all.")
        return self


class Ferrite(_Around, PlacedCore):
    pass


class InSeries(Table):
    conductor: fields.Text
    """The conductor that is cut for it, named as in the pins."""
    position: fields.LengthOrZero
    """Distance from the near end."""
    impedance: Load | None = None
    """A resistance, or a table of R, L and C."""
    part: Annotated[PartTable, Variants(core=CoreStage, measured=Measured)] | None = None
    """Or a wound core or a measured part, as in a chain."""

    @model_validator(mode="after")
    def _is_one_part(self) -> Self:
        self.require_one_of(("impedance",), ("part",))
        return self


class Clamp(_Around):
    """A bulk current injection clamp: a 1:1 transformer, with its generator's 50 ohm."""

    position: fields.LengthOrZero
    """Distance from the near end."""
    inductance: fields.Inductance = 1e-6
    """The inductance that it adds to a wire while its own port is open."""
    current: Annotated[float, fields.Quantity("a current", "A", 1e-6, 1e3)] = 0.1
    """The test level of its curves, as calibrated in a fixture with 50 ohm at each end."""

    @property
    def inserted(self) -> Termination:
        return Termination(PORT_RESISTANCE, self.inductance, parallel=True)

    def level(self, frequency: Real) -> Complex:
        """Return the generator's open-circuit voltage that gives the test level."""
        loading: Complex = np.asarray(1 + _JIG_OHMS / self.inserted.impedance(frequency))
        return loading * (self.current * PORT_RESISTANCE)


class Wave(Table):
    direction: own.Direction
    """The direction in which it travels. It cannot come from below the plane."""
    field: own.Strength
    """The incident electric field, for 1 V at its pin. The plane's reflection adds to it."""

    @model_validator(mode="after")
    def _is_a_wave(self) -> Self:
        direction, field = self.direction.xyz, self.field.xyz
        for key, vector in (("direction", direction), ("field", field)):
            if math.hypot(*vector) < 1e-12:
                raise ConflictError(f"{{here}}{key} is zero.")
        if direction[2] > 0:
            raise ConflictError(
                f"{{here}}direction is [{self.shown('direction')}], so the wave would come from "
                "below the ground plane. Its z must be 0 or negative."
            )
        if abs(np.dot(direction, field)) > _SQUARE * math.hypot(*direction) * math.hypot(*field):
            raise ConflictError(
                f"{{here}}field is [{self.shown('field')}], but {{here}}direction is "
                f"[{self.shown('direction')}]: a plane wave's field is at a right angle to it."
            )
        return self

    @property
    def wave(self) -> PlaneWave:
        direction = np.array(self.direction.xyz) / math.hypot(*self.direction.xyz)
        field = self.field.xyz - direction * (direction @ self.field.xyz)
        return PlaneWave(tuple(direction.tolist()), tuple(field.tolist()))


class Antenna(Table):
    position: own.Place
    """The point at which the field is read. It takes nothing from the field."""


class CurrentProbe(_Around):
    position: fields.LengthOrZero
    """Distance from the near end."""
