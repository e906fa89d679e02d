"""The keys that give a converter its heatsinks, its current loops and a victim."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Schema, Table, as_written, suggest
from netgen.parts.coupling.emitters import Body, Loop
from netgen.parts.coupling.victims import Antenna, OnePort, couplings
from netgen.parts.magnetics.wiring import Conductor
from netgen.physics import pickup
from netgen.physics.constants import EPS0

_MOST_SOURCES = 8


class Insulator(Table):
    area: fields.Area | None = None
    """Of the pad. Give its thickness and permittivity too."""
    thickness: fields.Thickness | None = None
    """Of the pad."""
    permittivity: fields.RelativeConstant | None = None
    """Of the pad."""
    capacitance: fields.StrayCapacitance | None = None
    """In place of those three."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        self.require_one_of(("area", "thickness", "permittivity"), ("capacitance",))
        return self

    @property
    def farads(self) -> float:
        if self.area and self.thickness and self.permittivity:
            return EPS0 * self.permittivity * self.area / self.thickness
        return self.capacitance or 0.0


class Facing(Table):
    area: fields.Area | None = None
    """Of the faces. Give their distance too."""
    distance: fields.Span | None = None
    """Between the faces."""
    capacitance: fields.StrayCapacitance | None = None
    """In place of those two."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        self.require_one_of(("area", "distance"), ("capacitance",))
        return self

    @property
    def farads(self) -> float:
        if self.area and self.distance:
            return EPS0 * self.area / self.distance
        return self.capacitance or 0.0


class GroundWire(Conductor):
    quality_factor: Annotated[float, fields.Quantity("a number", "", 1.0, 100.0)] = 10.0
    """Of its resonance with the heatsink, for radiation and skin loss: an estimate."""

    @model_validator(mode="after")
    def _has_an_impedance(self) -> Self:
        if not (self.ohms or self.henries):
            raise ConflictError("{here}resistance and {here}inductance cannot both be 0.")
        return self


class Heatsink(Body):
    name: fields.Text = ""
    """For the report."""
    node: fields.Text
    """The converter's node that drives it."""
    insulator: Insulator | None = None
    """Without it, the heatsink is at the node's voltage."""
    wire: GroundWire | None = None
    """What grounds it. Without it, the heatsink floats."""
    facing: Facing | None = None
    """Its capacitance to the heatsink before it in the list."""

    @model_validator(mode="after")
    def _is_no_short(self) -> Self:
        if self.wire and not self.insulator:
            raise ConflictError(
                "{here}wire grounds the heatsink, so without {here}insulator it would short the "
                "device. Give the insulator, or take the wire away."
            )
        return self

    def circuit(self, mutual: float) -> pickup.Heatsink:
        insulator, strap = self.insulator.farads if self.insulator else None, None
        if wire := self.wire:
            total = self.self_capacitance + mutual + (insulator or 0.0)
            damping = wire.quality_factor * math.sqrt(wire.henries / total)
            strap = pickup.Strap(wire.ohms, wire.henries, damping)
        facing = self.facing.farads if self.facing else 0.0
        return pickup.Heatsink(self.node, insulator, self.self_capacitance, mutual, facing, strap)


class CurrentLoop(Loop):
    name: fields.Text = ""
    """For the report."""
    current: fields.Text
    """The converter's current that flows in it."""
    reversed: Annotated[bool, fields.Switch()] = False
    """Whether it is wound the other way."""


class Surrounded(Schema):
    """A converter's design. It names the nodes and currents that it has to offer."""

    NODES: ClassVar[tuple[str, ...]]
    CURRENTS: ClassVar[tuple[str, ...]]

    heatsink: tuple[Heatsink, ...] = ()
    current_loop: tuple[CurrentLoop, ...] = ()
    antenna: Antenna | None = None
    """One loop of a triple-loop antenna, or any round loop."""
    victim: OnePort | None = None
    """In place of the antenna. Each source must then give its mutual inductance or capacitance."""

    @model_validator(mode="after")
    def _is_wired(self) -> Self:
        if len(self.heatsink) + len(self.current_loop) > _MOST_SOURCES:
            raise ConflictError(
                f"heatsink and current_loop may have {_MOST_SOURCES} entries in all."
            )
        wanted = [(f"{key}.node", h.node, self.NODES) for key, h in self.heatsinks.items()]
        wanted += [(f"{key}.current", c.current, self.CURRENTS) for key, c in self.loops.items()]
        for key, word, known in wanted:
            if word not in known:
                raise ConflictError(f"{key} is {as_written(word)}. {suggest(word, known)}")
        if self.heatsink and self.heatsink[0].facing:
            raise ConflictError("heatsink.0.facing is given, but no heatsink comes before it.")
        if self.receiver or self.current_loop:
            self.require_one_of(("antenna",), ("victim",))
        if self.receiver:
            if not wanted:
                raise ConflictError(
                    "There is a victim, but no source: add a [[current_loop]] or a [[heatsink]]."
                )
            couplings(self.receiver, self.loops)
            for key, heatsink in self.heatsinks.items():
                self.receiver.mutual_capacitance(key, heatsink)
        return self

    @property
    @abstractmethod
    def rate(self) -> float:
        """The frequency of the first harmonic."""

    @property
    def receiver(self) -> Antenna | OnePort | None:
        return self.antenna or self.victim

    @property
    def heatsinks(self) -> dict[str, Heatsink]:
        return {f"heatsink.{index}": entry for index, entry in enumerate(self.heatsink)}

    @property
    def loops(self) -> dict[str, CurrentLoop]:
        return {f"current_loop.{index}": entry for index, entry in enumerate(self.current_loop)}

    def entries(self, prefix: str = "") -> Iterator[tuple[str, str]]:
        """The converter's own keys come first."""
        added = Surrounded.model_fields.keys() - Schema.model_fields.keys()
        yield from sorted(super().entries(prefix), key=lambda row: row[0].split(".")[0] in added)
