"""The shapes that make a near field: a current's loop, and a heatsink's body."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Self, get_args

import numpy as np
from pydantic import model_validator

from netgen.arrays import Complex
from netgen.files import fields
from netgen.files.schema import ConflictError, Table, as_written
from netgen.parts.magnetics.wiring import COPPER_FOIL
from netgen.physics import loops
from netgen.physics.pickup import sphere_capacitance
from netgen.units import format_quantity

_MOST_CORNERS = 1000
_CORNER_WIDTHS = 12
# A circle's area and perimeter, each rounded to three digits, may be this far from possible.
_ROUNDING = 1.01
_COORDINATE: fields.Quantity = get_args(fields.Coordinate)[1]
WideArea = Annotated[float, fields.Quantity("an area", "m^2", 1e-9, 1e3, usual=(0, 4))]


@dataclass(frozen=True)
class Outline:
    points: tuple[complex, ...]

    @property
    def corners(self) -> Complex:
        """Anticlockwise, around the centroid."""
        corners: Complex = np.array(self.points)
        corners -= loops.centroid(corners)
        return corners if loops.enclosed_area(corners) > 0 else corners[::-1]

    def is_narrower(self, width: float) -> bool:
        """Whether two runs lie less than a trace apart, elsewhere than at a sharp corner."""
        return _is_narrower(tuple(self.corners), float(width))


@lru_cache(maxsize=16)  # each variant of a design asks again
def _is_narrower(corners: tuple[complex, ...], width: float) -> bool:
    points = loops.quadrature(np.array(corners))[0][::3]
    along = np.cumsum(np.abs(np.diff(points, prepend=points[-1])))
    apart = np.abs(np.subtract.outer(along, along))
    is_far = np.minimum(apart, along[-1] - apart) > _CORNER_WIDTHS * width
    return bool((is_far & (np.abs(np.subtract.outer(points, points)) < 0.9 * width)).any())


class OutlineField(fields.Field):
    allowed = f'3 to {_MOST_CORNERS} corners of a loop, as in [[0, 0], ["8 cm", 0], [0, "5 cm"]]'

    def parse(self, value: object) -> Outline:
        if not isinstance(value, list | tuple) or len(value) > _MOST_CORNERS + 1:
            raise ValueError
        points = []
        for index, pair in enumerate(value):
            try:
                x, y = map(_COORDINATE.parse, pair if isinstance(pair, list) else [])
            except ValueError:
                shown = ", ".join(map(as_written, pair if isinstance(pair, list) else [pair]))
                raise ValueError(f"corner {index} ({shown}) is not two lengths") from None
            points.append(complex(x, y))
        kept = [k for k, point in enumerate(points) if point != points[(k + 1) % len(points)]]
        if len(kept) < 3:
            raise ValueError("it has fewer than three different corners")
        if crossing := loops.first_crossing(np.array(points)[kept]):
            first, second = (kept[side] for side in crossing)
            raise ValueError(
                f"it crosses itself, where the sides from corners {first} and {second} meet"
            )
        return Outline(tuple(points[k] for k in kept))

    def numbers_in(self, value: object) -> Iterator[tuple[str, fields.Quantity, object]]:
        for pair in value if isinstance(value, list | tuple) else ():
            for number in pair if isinstance(pair, list) else ():
                yield "", _COORDINATE, number

    def show(self, value: Outline) -> str:
        return " ".join(
            f"({_COORDINATE.show(p.real)}, {_COORDINATE.show(p.imag)})" for p in value.points
        )

    def schema(self) -> dict[str, Any]:
        corner = {"type": "array", "items": _COORDINATE.schema(), "minItems": 2, "maxItems": 2}
        return {"type": "array", "items": corner, "minItems": 3}


class Loop(Table):
    """A flat loop, parallel to the antenna's. `criterion` chooses how its shape is taken."""

    area: WideArea | None = None
    """Enclosed. Give the perimeter too; or else the outline."""
    perimeter: fields.Length | None = None
    """Along the conductor."""
    outline: Annotated[Outline, OutlineField()] | None = None
    """The trace's centre line, in any frame."""
    width: fields.PartSize | None = None
    """Of a trace."""
    wire_diameter: fields.WireDiameter | None = None
    """In place of the width."""
    turns: fields.PartCount = 1
    """Of the loop."""
    criterion: Annotated[str, fields.Choice(("area", "perimeter", "outline"))] | None = None
    """A ring of equal area or perimeter, or the real shape. Default: the outline, if given."""
    distance: fields.LengthOrZero = 0.0
    """Of its centre, from the antenna's plane."""
    offset: fields.Coordinate = 0.0
    """Of its centre, from the antenna's axis along x."""
    inductance: fields.Inductance | None = None
    """In place of the computed one."""
    mutual_inductance: (
        Annotated[float, fields.Quantity("an inductance", "H", 1e-18, 1, usual=(0, 1e-3))] | None
    ) = None
    """To the victim, in place of the computed one."""

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        self.require_one_of(("area", "perimeter"), ("outline",))
        self.require_one_of(("width",), ("wire_diameter",))
        if self.criterion == "outline" and not self.outline:
            raise ConflictError('{here}criterion is "outline", but {here}outline is not given.')
        if self.enclosed > _ROUNDING * (most := self.length**2 / (4 * math.pi)):
            raise ConflictError(
                f"{{here}}area is {self.shown('area')}, but even a circle of {{here}}perimeter "
                f"({self.shown('perimeter')}) encloses only {format_quantity(most, 'm^2')}."
            )
        across = self.width or self.wire_diameter or 0.0
        if self.radius("area") < across or (self.outline and self.outline.is_narrower(across)):
            key = "width" if self.width else "wire_diameter"
            raise ConflictError(
                f"{{here}}{key} is {self.shown(key)}, which closes the opening, or a neck, of "
                f"{{here}}{'outline' if self.outline else 'area'} "
                f"({format_quantity(self.enclosed, 'm^2')})."
            )
        return self

    @property
    def chosen(self) -> str:
        return self.criterion or ("outline" if self.outline else "area")

    @property
    def criteria(self) -> tuple[str, ...]:
        return ("area", "perimeter", "outline")[: 2 + bool(self.outline)]

    @property
    def enclosed(self) -> float:
        return loops.enclosed_area(self.outline.corners) if self.outline else self.area or 0.0

    @property
    def length(self) -> float:
        if self.outline:
            return float(np.abs(loops.sides(self.outline.corners)).sum())
        return self.perimeter or 0.0

    @property
    def diameter(self) -> float:
        """Of the round wire with the trace's girth."""
        return self.wire_diameter or 2 * (self.width or 0.0) / math.pi

    def radius(self, criterion: str) -> float:
        """Of the equivalent ring; for an outline, how far it reaches from its centre."""
        if criterion == "outline" and self.outline:
            return float(np.abs(self.outline.corners).max())
        return math.sqrt(self.enclosed / math.pi) if criterion == "area" else self.length / math.tau

    def path(self, criterion: str) -> Complex:
        """The corners, seen from the antenna's axis."""
        if criterion == "outline" and self.outline:
            return self.outline.corners + self.offset
        return loops.circle(self.radius(criterion)) + self.offset

    def inductance_by(self, criterion: str) -> float:
        if criterion == "outline" and self.outline:
            section = self.diameter / 2 * math.exp(-0.25)
            if self.width:
                section = loops.strip_mean_distance(self.width, COPPER_FOIL)
            return self.turns**2 * loops.outline_inductance(self.outline.corners, section)
        return loops.ring_inductance(self.radius(criterion), self.diameter, self.length, self.turns)

    @property
    def self_inductance(self) -> float:
        return self.inductance or self.inductance_by(self.chosen)

    def mutual_by(self, criterion: str, ring: float) -> float:
        if criterion == "outline" or self.offset:
            return self.turns * loops.outline_to_ring(self.path(criterion), ring, self.distance)
        single = loops.ring_mutual_inductance(self.radius(criterion), ring, self.distance)
        return self.turns * float(single)


class Body(Table):
    """A piece of metal, taken as the sphere of equal surface or of equal volume."""

    surface: WideArea | None = None
    """Of its envelope, since fins shield each other."""
    volume: (
        Annotated[float, fields.Quantity("a volume", "m^3", 1e-12, 1e3, usual=(0, 1))] | None
    ) = None
    """Give this, the surface or both."""
    criterion: Annotated[str, fields.Choice(("surface", "volume"))] | None = None
    """The sphere at the antenna's centre that stands for it. Default: of equal surface."""
    capacitance: fields.StrayCapacitance | None = None
    """To ground, in place of the sphere's."""
    mutual_capacitance: (
        Annotated[float, fields.Quantity("a capacitance", "F", 1e-18, 1, usual=(0, 1e-6))] | None
    ) = None
    """To the victim, in place of the sphere's."""

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.chosen not in self.criteria:
            raise ConflictError(f"{{here}}{self.chosen} is missing. The heatsink's size needs it.")
        if len(self.criteria) == 2 and self.radius("volume") > _ROUNDING * self.radius("surface"):
            most = 4 / 3 * math.pi * self.radius("surface") ** 3
            raise ConflictError(
                f"{{here}}volume is {self.shown('volume')}, but even a sphere of {{here}}surface "
                f"({self.shown('surface')}) holds only {format_quantity(most, 'm^3')}."
            )
        return self

    @property
    def criteria(self) -> tuple[str, ...]:
        return tuple(key for key in ("surface", "volume") if getattr(self, key))

    @property
    def chosen(self) -> str:
        return self.criterion or (*self.criteria, "surface")[0]

    def radius(self, criterion: str) -> float:
        if criterion == "surface":
            return math.sqrt((self.surface or 0.0) / (4 * math.pi))
        return math.cbrt(3 * (self.volume or 0.0) / (4 * math.pi))

    @property
    def self_capacitance(self) -> float:
        return self.capacitance or sphere_capacitance(self.radius(self.chosen))
