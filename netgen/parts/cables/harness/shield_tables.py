"""The keys that describe a shield's wall."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from netgen.arrays import Real
from netgen.catalogue.coax import COAX
from netgen.errors import InputError
from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.network.part import Band, Noted
from netgen.parts.cables.harness import fields as own
from netgen.parts.table import Place
from netgen.physics import shields
from netgen.physics.constants import COPPER
from netgen.physics.shields import Wall
from netgen.results import Check
from netgen.verdict import Doubt, beyond_data

_USUAL_THICKNESS, _USUAL_BRAID = 0.25e-3, "RG-58"
_TABLE_TOLERANCE_DB = 1.5
# A braid's two inductances may cancel in the formulas, further than in any real one.
_CANCELLED = 0.3
_MOST_INDUCTANCE = 5e-8


class Tube(Table):
    thickness: fields.Thickness
    """Thickness of the solid wall."""
    metal: fields.Metal = COPPER
    """The metal of the wall. It is taken as not magnetic."""


class Braid(Table):
    carriers: Annotated[int, fields.Count(4, 200)]
    """The number of bands of wires, in both directions together."""
    ends: Annotated[int, fields.Count(1, 100)]
    """The number of wires in each carrier."""
    wire_diameter: fields.WireDiameter
    """Diameter of each wire."""
    angle: own.Angle
    """Angle between the wires and the cable's axis, in degrees."""
    metal: fields.Metal = COPPER
    """The metal of the wires."""

    def around(self, bore: float) -> shields.Braid:
        weave = self.carriers, self.ends, self.wire_diameter, math.radians(self.angle)
        return shields.Braid(bore, *weave, self.metal)


class TransferPoint(Table):
    frequency: fields.Frequency
    """The frequencies must rise from point to point."""
    impedance: own.TransferImpedance
    """The magnitude. That of the first point is also the shield's DC resistance."""


@dataclass(frozen=True, eq=False)
class DescribedWall(Noted):
    """`data` has the frequencies and magnitudes of its table."""

    wall: Wall
    notes: tuple[str, ...] = ()
    data: tuple[Real, Real] | None = None

    def warnings(self, key: str, band: Band) -> Iterator[str]:
        yield from (type(text)(text.replace("{here}", key)) for text in self.notes)
        if self.data:  # below its table a shield is a resistor, unless the table starts too high
            low, high = self.data[0][[0, -1]]
            is_level = abs(math.log(self.data[1][1] / self.data[1][0])) < 0.1
            yield from beyond_data(key, (min(low, band[0]) if is_level else low, high), band)

    def data_checks(self, key: str, band: Band) -> Iterator[Check]:
        if self.data:
            frequency, magnitude = self.data
            miss = np.abs(
                20 * np.log10(np.abs(self.wall.transfer_impedance(frequency)) / magnitude)
            )
            yield Check(
                f"{key} distance from its table",
                float(miss.max()),
                _TABLE_TOLERANCE_DB,
                "dB",
                float(frequency[miss.argmax()]),
                finding=f"the shield of {key} is up to {miss.max():.2f} dB from its table",
            )


class WallKeys(Table):
    transfer_resistance: own.TransferResistance | None = None
    """R of a transfer impedance R + jwL. It is the shield's DC resistance."""
    transfer_inductance: own.TransferInductance | None = None
    """L of that transfer impedance. It may be negative."""
    transfer_table: tuple[TransferPoint, ...] = ()
    """Or the transfer impedance at two or more frequencies."""
    transfer_file: fields.File | None = None
    """Or such a table in a file, with a header such as `Frequency (MHz),Zt (mohm/m)`."""
    tube: Tube | None = None
    """Or a solid wall."""
    braid: Braid | None = None
    """Or the weave of a single braid."""
    shield_thickness: fields.Thickness | None = None
    """It only sets the outer radius. Default: that of the tube or braid, or else 0.25 mm."""
    jacket: fields.ThicknessOrZero | None = None
    """Thickness of the insulation over the shield. Default: none."""
    jacket_permittivity: own.Permittivity = 3.0
    """Relative permittivity of the jacket."""

    @model_validator(mode="after")
    def _has_one_wall(self) -> Self:
        if len(given := self._walls) > 1:
            raise ConflictError(
                f"{{here}}{given[0]} and {{here}}{given[1]} both describe the shield. Give one."
            )
        rising = [point.frequency for point in self.transfer_table]
        if rising and (len(rising) < 2 or sorted(set(rising)) != rising):
            raise ConflictError("{here}transfer_table needs two or more frequencies that rise.")
        return self

    def key(self, name: str) -> float | None:
        """Return a key's value, which a standard cable may give in its place."""
        found: float | None = getattr(self, name)
        return found

    def radii(self, bore: float) -> tuple[float, float]:
        """Return those of the shield's outside, and of the jacket's."""
        thickness = (
            self.tube.thickness if self.tube else self.braid and 2 * self.braid.wire_diameter
        )
        metal = bore + (
            self.shield_thickness or thickness or self.key("shield_thickness") or _USUAL_THICKNESS
        )
        return metal, metal + (self.key("jacket") or 0.0)

    def wall(self, place: Place, bore: float) -> DescribedWall:
        if self.tube:
            return DescribedWall(Wall.tube(bore, bore + self.tube.thickness, self.tube.metal))
        if self.braid:
            return _braided(place, self.braid.around(bore))
        if self.transfer_table or self.transfer_file:
            return self._from_table(place, bore)
        resistance, inductance = self.key("transfer_resistance"), self.key("transfer_inductance")
        if inductance is None or resistance is None:
            usual = COAX[_USUAL_BRAID].keys
            lacking = "transfer_resistance" if resistance is None else "transfer_inductance"
            taken = f"that of {_USUAL_BRAID} is taken" if resistance is None else "0 is taken"
            note = Doubt(f"{{here}}.{lacking} is not given, so {taken}. Describe the real shield.")
            if resistance is None:
                resistance = usual["transfer_resistance"]
                inductance = usual["transfer_inductance"] if inductance is None else inductance
            return DescribedWall(Wall.known_by(resistance, inductance or 0.0, bore), (note,))
        return DescribedWall(Wall.known_by(resistance, inductance, bore))

    def _from_table(self, place: Place, bore: float) -> DescribedWall:
        from netgen.files.transfer_impedance import read_transfer_impedance

        rows, notes = [(x.frequency, x.impedance) for x in self.transfer_table], list[str]()
        if self.transfer_file:
            try:
                frequency, magnitude, notes = read_transfer_impedance(
                    place.file(self.transfer_file)
                )
            except InputError as error:
                raise InputError(f"{place.source}: {place.key}.transfer_file: {error}") from None
            rows = list(zip(frequency.tolist(), magnitude.tolist(), strict=True))
        frequency, magnitude = np.array(rows).T
        if not (1e-7 < magnitude[0] < 100 and frequency[-1] < 1e12 * min(frequency[0], 1)) or (
            (magnitude - magnitude[0] > math.tau * frequency * 100 * _MOST_INDUCTANCE).any()
            or magnitude[-1] - magnitude[0] > math.tau * frequency[-1] * _MOST_INDUCTANCE
        ):
            raise InputError(
                f"{place.source}: {place.key}: no shield has the transfer impedance of this table. "
                "It starts outside 0.1 uohm/m to 100 ohm/m, or rises faster than that of 50 nH/m. "
                "Are its units right?"
            )
        return DescribedWall(_tabulated(tuple(rows), bore), tuple(notes), (frequency, magnitude))

    @property
    def _walls(self) -> list[str]:
        numbers = [
            x for x in ("transfer_resistance", "transfer_inductance") if x in self.model_fields_set
        ]
        others = ("transfer_table", "transfer_file", "tube", "braid")
        return numbers[:1] + [key for key in others if getattr(self, key)]


def _braided(place: Place, braid: shields.Braid) -> DescribedWall:
    if braid.fill >= 1:
        raise InputError(
            f"{place.source}: {place.key}.braid would not fit around the cable: its carriers are "
            f"{braid.fill:.2f} times as wide as the room for them. Lower ends, carriers or angle."
        )
    notes = []
    if abs(braid.inductance) < _CANCELLED * max(map(abs, braid.inductances)):
        notes.append(
            Doubt(
                "In {here}.braid the inductances of the holes and of the weave nearly cancel, so "
                "a real braid may leak far more. Give its measured transfer impedance."
            )
        )
    return DescribedWall(Wall.braided(braid), tuple(notes))


@lru_cache(maxsize=16)
def _tabulated(rows: tuple[tuple[float, float], ...], bore: float) -> Wall:
    from netgen.synthesis.tabulated_shield import tabulated_wall

    frequency, magnitude = np.array(rows).T
    return tabulated_wall(frequency, magnitude, bore)
