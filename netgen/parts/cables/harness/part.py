"""A harness as a part: its subcircuit, and probes of its currents and its field."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from netgen.arrays import Real
from netgen.network.part import Band, Noted, System
from netgen.network.study import Probe
from netgen.parts.cables.harness.arrangement import Arrangement
from netgen.parts.cables.harness.currents import Readings, Weighed
from netgen.parts.cables.harness.route_tables import CurrentProbe
from netgen.parts.cables.harness.wiring import SIDES, HarnessWiring, Layout
from netgen.parts.magnetics.cores import TOUCHING
from netgen.physics import bundle
from netgen.physics.cables import Cable, Conductors, Shielded, Twisted, cross_section
from netgen.physics.conductors import TEM_HEIGHT_PER_WAVELENGTH
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.radiation import Receivers
from netgen.results import Check, Value
from netgen.units import format_quantity

# Nearer than this many of a cable's radii, it no longer acts as a line of current.
_NEAR_RADII = 5


@dataclass(frozen=True, eq=False)
class Harness(System):
    """`variant` gives it in another random lay, or in its own; and with its ferrites or without."""

    layout: Layout
    arrangement: Arrangement
    wiring: HarnessWiring
    variant: Callable[[int | None, bool], "Harness"]
    lays: int
    has_ferrites: bool
    route_key: str  # with its dot
    own_key: str

    @property
    def section(self) -> Conductors:
        return cross_section(self.layout.cables)

    @property
    def cables(self) -> list[Cable]:
        return [x for cable in self.layout.cables for x in cable.walk()]

    @property
    def height(self) -> float:
        return max(cable.centre.imag for cable in self.layout.cables)

    @property
    def corners(self) -> list[Real]:
        """Both ends of each outermost cable."""
        layout = self.layout
        return [layout.point(cable, x) for cable in layout.cables for x in (0.0, layout.length)]

    @property
    def highest_frequency(self) -> float:
        """Up to which line theory holds."""
        return TEM_HEIGHT_PER_WAVELENGTH * SPEED_OF_LIGHT / self.height

    @property
    def delay(self) -> float:
        return self.section.slowness * (self.layout.length + 2 * self.height)

    @cached_property
    def resistances(self) -> dict[str, float]:
        """Each conductor's from end to end at DC, by the lengths of its route and its risers."""
        layout, found = self.layout, dict[str, float]()
        per_metre = dict(zip(layout.conductors, self.section.resistances, strict=True))
        for cable in layout.cables:
            risers = sum(cable.name in layout.risers[side] for side in SIDES) * cable.centre.imag
            found |= {x: per_metre[x] * (layout.length + risers) for x in cable.conductors}
        for insert in layout.inserts:
            found[insert.conductors[0]] += insert.part.dc_resistance
        return found

    def field(self, receivers: Receivers, path: str) -> list[Probe]:
        """Return each reading of the electric field, in V/m. `path` leads to its inner nodes."""

        def weigh(frequency: Real) -> Weighed:
            for source in (*(run for _, run in self.wiring.stretches), *self.wiring.ends):
                yield from source.field(frequency, receivers)

        return Readings(weigh, path).probes()

    def currents(self, positions: Real, conductors: Sequence[str], path: str) -> list[Probe]:
        """Return the sum of some conductors' currents towards the far end, at rising positions."""
        pattern = np.isin(self.layout.conductors, conductors).astype(float)
        starts, runs = zip(*self.wiring.stretches, strict=True)
        homes = np.searchsorted(starts, positions, "right") - 1

        def in_run(index: int) -> list[Probe]:
            shares = (positions[homes == index] - starts[index]) / runs[index].length
            return Readings(lambda f: runs[index].current(f, shares, pattern), path).probes()

        return [probe for index in np.unique(homes) for probe in in_run(index)]

    def current_probe(self, key: str, table: CurrentProbe, path: str) -> Probe:
        if table.position > self.layout.length + TOUCHING:
            raise self.arrangement.fault(
                f"{key}.position is {table.shown('position')}, but {self.route_key}length is "
                f"{format_quantity(self.layout.length, 'm')}."
            )
        cables = self.arrangement.named(table.cables, f"{key}.cables")
        conductors = [name for cable in cables for name in cable.conductors]
        return self.currents(np.array([table.position]), conductors, path)[0]

    def nearest(self, point: Real) -> tuple[Cable, float]:
        """Return the cable whose surface is nearest to a point, and the distance to its axis."""

        def distance(cable: Cable) -> float:
            near, far = (self.layout.point(cable, x) for x in (0.0, self.layout.length))
            ends = zip(SIDES, (near, far), strict=True)
            down = [x * [1, 1, 0] for side, x in ends if cable.name not in self.layout.in_air[side]]
            spans = [(near, far), *((foot, np.append(foot[:2], near[2])) for foot in down)]
            return min(float(np.linalg.norm(point - point.clip(*span))) for span in spans)

        return min(((x, distance(x)) for x in self.layout.cables), key=lambda x: x[1] - x[0].reach)

    def require_outside(self, key: str, point: Real) -> None:
        cable, distance = self.nearest(point)
        if point[2] < 0:
            raise self.arrangement.fault(f"{key} lies below the ground plane: its z is negative.")
        if distance <= cable.reach:
            raise self.arrangement.fault(
                f"{key} lies inside {self.arrangement.keys[cable.name]}: it is "
                f"{format_quantity(distance, 'm')} from that cable's axis, whose radius is "
                f"{format_quantity(cable.reach, 'm')}."
            )

    def require_apart_from(self, other: "Harness") -> None:
        spans = [(x.layout.start, x.layout.start + x.layout.length) for x in (self, other)]
        if max(low for low, _ in spans) >= min(high for _, high in spans) - TOUCHING:
            return
        for one, beside in product(self.layout.cables, other.layout.cables):
            if abs(one.centre - beside.centre) < one.reach + beside.reach - TOUCHING:
                raise self.arrangement.fault(
                    f"{self.arrangement.keys[one.name]} and {other.arrangement.keys[beside.name]} "
                    "would overlap, and an antenna needs their true places. Give one a start or an "
                    "offset. Cables that run side by side belong in one harness, where they couple."
                )

    def too_near(self, key: str, point: Real) -> Iterator[str]:
        cable, distance = self.nearest(point)
        if distance < max(_NEAR_RADII * cable.reach, cable.pitch if type(cable) is Twisted else 0):
            yield (
                f"{key} is only {format_quantity(distance, 'm', 2)} from "
                f"{self.arrangement.keys[cable.name]}. The model takes each cable as a line of "
                "current, which is not true so near to it."
            )

    def values(self, band: Band) -> Mapping[str, Value]:
        section, names = self.section, self.layout.conductors
        z, y = (x(np.array(band[1:]))[0].imag for x in (section.impedance, section.admittance))
        matrices, at = (z, np.linalg.inv(y)), f"at {format_quantity(band[1], 'Hz')}"
        common = np.sqrt(math.prod(map(bundle.common_mode, matrices)))
        values = {
            "common_mode_impedance": Value(common, "ohm", "all conductors against the plane"),
            "delay": Value(section.slowness * self.layout.length, "s", "of the slowest mode"),
        }
        for cable in self.cables:
            key, own = (
                f"{self._key(cable)}.".lstrip("."),
                [names.index(x) for x in cable.conductors],
            )
            if len(own) == 2:
                loop = np.diff(np.eye(len(names))[own], axis=0)[0]
                ohms = np.sqrt(math.prod(loop @ x @ loop for x in matrices))
                values[f"{key}impedance"] = Value(ohms, "ohm", f"between its conductors, {at}")
            if isinstance(cable, Shielded):
                through = abs(cable.wall.transfer_impedance(np.array(band[1:]))[0])
                values[f"{key}shield_resistance"] = Value(cable.wall.resistance, "ohm/m", "at DC")
                values[f"{key}transfer_impedance"] = Value(through, "ohm/m", at)
        return values

    def warnings(self, key: str, band: Band) -> Iterator[str]:
        if band[1] > self.highest_frequency:
            yield (
                f"Above {format_quantity(self.highest_frequency, 'Hz', 3)} the height of the "
                f"cables ({format_quantity(self.height, 'm', 3)}) is over a tenth of a wavelength, "
                "which is too large for line theory. Currents and fields may be several dB off."
            )
        if self.layout.length < 3 * self.height:
            yield (
                f"{self.route_key}length is under three times the height of the cables. That is a "
                "loop and not a line, and its inductance comes out too high or too low."
            )
        for cable in (x for x in self.cables if isinstance(x, Twisted)):
            if band[1] * cable.pitch * self.section.slowness > 0.25:
                yield (
                    f"The pitch of {self.arrangement.keys[cable.name]} is over a quarter of a "
                    "wavelength at the top of the band. There a twist no longer cancels."
                )
        for own, noted in self._notes:
            yield from noted.warnings(own, band)

    def perfect_pairs(self) -> Iterator[str]:
        for cable in (x for x in self.cables if isinstance(x, Twisted)):
            if "imbalance" not in self.arrangement.tables[cable.name].model_fields_set:
                yield (
                    f"{self.arrangement.keys[cable.name]}.imbalance is not given, so the pair is "
                    "perfect and converts no mode into the other. Real pairs have 0.1 to 3 %."
                )

    def data_checks(self, key: str, band: Band) -> Iterator[Check]:
        for own, noted in self._notes:
            yield from noted.data_checks(own, band)

    def assumptions(self) -> Iterator[str]:
        yield "The cables are straight and parallel, above a perfect plane without edges."
        yield (
            "Conductors are smooth and solid; strands and braids have up to half as much loss "
            "again. Each wire's proximity loss is that of its closest pair."
        )
        if any(isinstance(x, Twisted) for x in self.cables):
            yield "A pair has a whole number of even twists. Only its imbalance converts its modes."
        if any(isinstance(x, Shielded) for x in self.cables):
            yield "Shields have no transfer capacitance, and connectors do not leak."
        if self.has_ferrites:
            yield "Each core is linear, and is an impedance in the common mode at its middle."
        if self.layout.waves:
            yield "A wave's pin is at 1 V for the given field, where the wave first meets a cable."

    @property
    def _notes(self) -> Iterator[tuple[str, Noted]]:
        yield from self.arrangement.notes.items()
        yield from ((insert.key, insert.part) for insert in self.layout.inserts)

    def _key(self, cable: Cable) -> str:
        return self.arrangement.keys[cable.name].removeprefix(self.own_key).lstrip(".")
