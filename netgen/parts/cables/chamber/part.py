"""The central conductor of a chamber as a part."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from netgen.files import fields
from netgen.network.part import Band, System
from netgen.parts.cables.chamber.conductor import Conductor
from netgen.parts.cables.chamber.design import Layout
from netgen.parts.table import PartTable, Place
from netgen.results import Value


@dataclass(frozen=True, eq=False)
class Chamber(System):
    conductor: Conductor

    def values(self, band: Band) -> Mapping[str, Value]:
        resonance = Value(self.conductor.resonance[0], "Hz", "of the conductor by itself")
        return {"resonance_frequency": resonance, **self.conductor.values()}

    def warnings(self, key: str, band: Band) -> Iterator[str]:
        return (f"{key}: {text}" for text in self.conductor.warnings())

    def assumptions(self) -> Iterator[str]:
        return self.conductor.assumptions()


class ChamberTable(Layout, PartTable):
    TYPES = ("chamber",)

    kind: fields.Text = ""

    def part(self, place: Place) -> System:
        conductor = Conductor(self)
        return Chamber(conductor.system.parts, conductor.system.pins, conductor)
