"""The sorts of value that only a harness's keys take."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from netgen.catalogue.coax import COAX, coax_name
from netgen.files import fields
from netgen.files.schema import as_written
from netgen.physics.plane_wave import Vector
from netgen.units import gauge_diameter

_AREA = fields.Quantity("an area", "m^2", 1e-10, 1e-3)


@dataclass(frozen=True)
class Triple:
    """Not a tuple, which in a design stands for a list of tables."""

    xyz: Vector


@dataclass(frozen=True)
class _TripleField(fields.Field):
    each: fields.Quantity

    @property
    def allowed(self) -> str:
        return f"a list of x, y and z, each {self.each.allowed}"

    def parse(self, value: object) -> Triple:
        if not isinstance(value, list | tuple) or len(value) != 3:
            raise ValueError("it needs three entries" * isinstance(value, list | tuple))
        found = []
        for entry in value:
            try:
                found.append(self.each.parse(entry))
            except ValueError as error:
                raise ValueError(str(error) or f"it holds {as_written(entry)}") from None
        return Triple((found[0], found[1], found[2]))

    def show(self, value: Triple) -> str:
        return ", ".join(map(self.each.show, value.xyz))

    def schema(self) -> dict[str, Any]:
        return {"type": "array", "items": self.each.schema(), "minItems": 3, "maxItems": 3}

    def parts(self) -> dict[str, fields.Field]:
        return dict.fromkeys("012", self.each)

    def numbers_in(self, value: object) -> Iterator[tuple[str, fields.Quantity, object]]:
        for index, entry in enumerate(value) if isinstance(value, list | tuple) else ():
            yield f".{index}", self.each, entry


@dataclass(frozen=True)
class Size:
    text: str
    radius: float


class _GaugeField(fields.Field):
    allowed = 'a gauge such as "18 AWG", or the area of the metal such as "0.75 mm^2"'

    def parse(self, value: object) -> Size:
        text = f"{value} AWG" if type(value) is int or str(value).isdecimal() else value
        if not isinstance(text, str) or not re.search("[A-Za-z]", text):
            raise ValueError
        if diameter := gauge_diameter(text):
            return Size(" ".join(text.split()), diameter / 2)
        area = _AREA.parse(text)
        return Size(f"{area * 1e6:.10g} mm^2", math.sqrt(area / math.pi))

    def show(self, value: Size) -> str:
        return value.text

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "integer"]}


class _CoaxField(fields.Field):
    allowed = ", ".join(f'"{name}"' for name in COAX)

    def parse(self, value: object) -> str:
        if not (name := isinstance(value, str) and coax_name(value)):
            raise ValueError
        return name

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "examples": list(COAX)}


class _Degrees(fields.Quantity):
    def read(self, text: str) -> float:
        return super().read(re.sub(r"\s*(°|deg(rees?)?)\s*$", "", text))


Place = Annotated[
    Triple, _TripleField(fields.Quantity("a length", "m", -1e4, 1e4).usually(high=30))
]
Direction = Annotated[Triple, _TripleField(fields.Quantity("a number", "", -1e6, 1e6))]
Strength = Annotated[Triple, _TripleField(fields.Quantity("a field", "V/m", -1e6, 1e6))]
Gauge = Annotated[Size, _GaugeField()]
CoaxName = Annotated[str, _CoaxField()]
Angle = Annotated[float, _Degrees("an angle in degrees", "", 5.0, 80.0)]
Permittivity = Annotated[float, fields.Quantity("a number", "", 1.0, 20.0)]
LossTangent = Annotated[float, fields.Quantity("a number", "", 1e-6, 0.05, zero=True)]
Imbalance = Annotated[float, fields.Quantity("a fraction", "", -0.5, 0.5)]
TransferResistance = Annotated[float, fields.Quantity("a resistance", "ohm/m", 1e-6, 100.0)]
TransferImpedance = Annotated[float, fields.Quantity("an impedance", "ohm/m", 1e-9, 1e4)]
TransferInductance = Annotated[float, fields.Quantity("an inductance", "H/m", -5e-8, 5e-8)]
Flag = Annotated[bool, fields.Switch()]
