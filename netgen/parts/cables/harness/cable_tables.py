"""The keys of each type of cable."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from pydantic import model_validator

from netgen.catalogue.coax import COAX
from netgen.errors import InputError
from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.network.part import Noted
from netgen.parts.cables.harness import fields as own
from netgen.parts.cables.harness.shield_tables import WallKeys
from netgen.parts.table import Place
from netgen.physics import bundle, packing
from netgen.physics.cables import Cable, Shielded, Twisted
from netgen.physics.constants import COPPER
from netgen.units import format_quantity


@dataclass(frozen=True)
class Site:
    """Where a cable is made. `notes` collects what there is to say of it, by its key."""

    place: Place
    name: str
    centre: complex
    notes: dict[str, Noted] = field(default_factory=dict)


class CableKeys(Table):
    type: fields.Text
    """What the cable is."""
    near_riser: own.Flag | None = None
    """Whether it runs down to the plane at the near end. Default: as the route says."""
    far_riser: own.Flag | None = None
    """The same for the far end."""


class PlacedCable(CableKeys):
    offset: fields.NearCoordinate = 0.0
    """Sideways position of its axis."""
    height: fields.Span | None = None
    """Height of its axis above the plane. Default: the route's."""

    @abstractmethod
    def cable(self, site: Site) -> Cable: ...


class WireKeys(PlacedCable):
    radius: fields.WireRadius | None = None
    """Radius of the metal."""
    gauge: own.Gauge | None = None
    """In place of the radius. A stranded wire is taken as the solid one of its area."""
    insulation: fields.ThicknessOrZero = 0.0
    """Thickness of the insulation."""
    permittivity: own.Permittivity = 3.0
    """Relative permittivity of the insulation."""
    loss_tangent: own.LossTangent = 0.0
    """Loss tangent of the insulation. It and the permittivity hold at 1 GHz."""
    metal: fields.Metal = COPPER
    """The metal of the wire."""

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        self.require_one_of(("radius",), ("gauge",))
        return self

    @property
    def _wire(self) -> tuple[float, float, float, float, float]:
        radius = self.gauge.radius if self.gauge else self.radius or 0.0
        return radius, radius + self.insulation, self.permittivity, self.loss_tangent, self.metal

    def cable(self, site: Site) -> Cable:
        return Cable(site.name, site.centre, *self._wire)


class PairKeys(WireKeys):
    insulation: fields.Thickness
    """Thickness of each wire's insulation. The two wires touch."""
    pitch: fields.PartSize
    """Length of one full twist."""
    imbalance: own.Imbalance = 0.0
    """(Ca - Cb) / (Ca + Cb), of the wires' capacitances to all else. Real pairs have 0.1 to 3 %."""

    @model_validator(mode="after")
    def _can_be_twisted(self) -> Self:
        radius, outer, *_ = self._wire
        if self.insulation < bundle.MIN_GAP * radius:
            raise ConflictError(
                f"{{here}}insulation is {self.shown('insulation')}, so the two wires would touch."
            )
        if self.pitch < (least := math.tau * outer):
            raise ConflictError(
                f"{{here}}pitch is {self.shown('pitch')}, but these wires cannot be twisted more "
                f"tightly than {format_quantity(least, 'm', 3)}."
            )
        return self

    def cable(self, site: Site) -> Cable:
        return Twisted(site.name, site.centre, *self._wire, self.pitch, self.imbalance)


def _shielded(table: WallKeys, site: Site, bore: float, inside: Sequence[Cable]) -> Shielded:
    site.notes[site.place.key] = described = table.wall(site.place, bore)
    outside = *table.radii(bore), table.jacket_permittivity, 0.0, COPPER
    return Shielded(site.name, site.centre, *outside, bore, described.wall, tuple(inside))


class _AroundWires(WallKeys):
    shield_radius: fields.PartSize | None = None
    """Radius inside the shield. Default: just around what it holds."""

    def around(self, site: Site, inside: Sequence[Cable]) -> Shielded:
        least = max(abs(x.centre - site.centre) + packing.clearance(x) for x in inside)
        if self.shield_radius and self.shield_radius < least * (1 - 1e-6):
            raise InputError(
                f"{site.place.source}: {site.place.key}.shield_radius is "
                f"{self.shown('shield_radius')}, but {', '.join(x.name for x in inside)} would "
                f"not fit in it: that needs {format_quantity(least, 'm')}."
            )
        return _shielded(self, site, self.shield_radius or least, inside)


class ShieldedPairKeys(_AroundWires, PairKeys):
    def cable(self, site: Site) -> Cable:
        return self.around(site, [super().cable(site)])


class ShieldKeys(_AroundWires, CableKeys):
    cables: fields.Names
    """The cables that it lies around. They keep their own offsets and heights."""


class CoaxKeys(WallKeys, PlacedCable):
    standard: own.CoaxName | None = None
    """It gives the sizes, the dielectric and the shield, wherever other keys do not."""
    inner_radius: fields.WireRadius | None = None
    """Radius of the core."""
    outer_radius: fields.PartSize | None = None
    """Radius inside the shield."""
    permittivity: own.Permittivity | None = None
    """Relative permittivity of the dielectric."""
    loss_tangent: own.LossTangent | None = None
    """Loss tangent of the dielectric, at 1 GHz. Default: none."""
    metal: fields.Metal = COPPER
    """The metal of the core."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for key in ("inner_radius", "outer_radius", "permittivity"):
            if not self.key(key):
                raise ConflictError(
                    f'{{here}}{key} is missing. Give it, or a {{here}}standard such as "RG-58".'
                )
        inner, outer = self._radii
        if outer < inner * 1.05:
            raise ConflictError(
                f"{{here}}outer_radius is {format_quantity(outer, 'm')}, but {{here}}inner_radius "
                f"is {format_quantity(inner, 'm')}: the shield must lie outside the core."
            )
        return self

    def key(self, name: str) -> float | None:
        given = super().key(name)
        return COAX[self.standard].keys[name] if given is None and self.standard else given

    def cable(self, site: Site) -> Cable:
        filling = self.key("permittivity") or 1.0, self.key("loss_tangent") or 0.0
        core = Cable(site.name, site.centre, *self._radii, *filling, self.metal)
        return _shielded(self, site, core.outer, [core])

    @property
    def _radii(self) -> tuple[float, float]:
        return self.key("inner_radius") or 0.0, self.key("outer_radius") or 0.0


CABLES: dict[str, type[CableKeys]] = {
    "wire": WireKeys,
    "twisted_pair": PairKeys,
    "coax": CoaxKeys,
    "shielded_pair": ShieldedPairKeys,
    "shield": ShieldKeys,
}
