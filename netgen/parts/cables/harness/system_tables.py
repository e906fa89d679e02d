"""A harness, and each cable by itself, as a part of a system."""

from netgen.files import fields
from netgen.parts.cables.harness import cable_tables as cables
from netgen.parts.cables.harness import fields as own
from netgen.parts.cables.harness.part import Harness
from netgen.parts.cables.harness.route_tables import Ferrite, Route
from netgen.parts.cables.harness.tables import HarnessKeys, Plan
from netgen.parts.drawing.ladder import Item, said
from netgen.parts.table import PartTable, Place


class HarnessPart(HarnessKeys, PartTable):
    TYPES = ("harness",)

    def part(self, place: Place) -> Harness:
        return self.harness(place)

    @property
    def items(self) -> list[Item]:
        return [("line", f"harness\n{said(self.route.length, 'm')}")]


class _OneCable(PartTable):
    length: fields.Length
    """Length along the plane, without the risers."""
    height: fields.Span
    """Height of its axis above the plane."""
    risers: own.Flag = True
    """Whether it runs down to the plane at both ends."""
    start: fields.Coordinate = 0.0
    """The x of the near end. It places the cable among antennas, and among other cables."""
    ferrite: tuple[Ferrite, ...] = ()
    """Cores around it."""

    def part(self, place: Place) -> Harness:
        assert isinstance(self, cables.CableKeys)
        route = Route.model_construct(
            length=self.length, height=self.height, risers=self.risers, start=self.start
        )
        given = {"cable": self}, {"cable": place.key}, f"{place.key}."
        return Plan(route, *given, place, lambda *_: False, self.ferrite).harness()

    @property
    def items(self) -> list[Item]:
        return [("line", f"{self.type.replace('_', ' ')}\n{said(self.length, 'm')}")]


class WirePart(_OneCable, cables.WireKeys):  # type: ignore[misc]
    TYPES = ("wire",)


class TwistedPairPart(_OneCable, cables.PairKeys):  # type: ignore[misc]
    TYPES = ("twisted_pair",)


class CoaxPart(_OneCable, cables.CoaxKeys):  # type: ignore[misc]
    TYPES = ("coax_over_plane",)


class ShieldedPairPart(_OneCable, cables.ShieldedPairKeys):  # type: ignore[misc]
    TYPES = ("shielded_pair",)
