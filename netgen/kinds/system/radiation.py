"""A system's harnesses as antennas: what is read of them, and what could make a pass untrue."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from netgen.arrays import Real
from netgen.emission import antennas
from netgen.emission.spectra import Emission, Spectrum, outcome
from netgen.errors import InputError
from netgen.files.schema import as_written, suggest
from netgen.kinds.system.design import Design
from netgen.network.part import Placed, System
from netgen.network.study import Probe, Setup
from netgen.parts.cables.harness.part import Harness
from netgen.parts.cables.line import Line
from netgen.parts.cables.wires import Cable
from netgen.signals.limits import CURRENT, FIELD, Limit
from netgen.units import format_quantity
from netgen.verdict import Doubt, Remark

_TABLE_HEIGHT, _FLOOR_STANDING = 0.8, 0.2
_FURTHER = 1.1  # than a limit's own distance
_LINES_THAT_RADIATE = ("wire_over_plane", "two_wire")


class Radiation:
    def __init__(self, design: Design, system: System, limit: Limit | None, source: str) -> None:
        self._design, self._system, self._limit, self._source = design, system, limit, source
        walked = {path: x.part for path, x in system.walk() if isinstance(x.part, Harness)}
        self.harnesses = {f".{path}.": harness for path, harness in walked.items()}
        self._is_field = bool(limit and limit.unit == FIELD)
        if design.antenna or self._is_field:
            self._require_radiators()

    @property
    def is_judged(self) -> bool:
        """Whether the limit holds for a field, or for a current."""
        return bool(self._limit and self._limit.unit in (FIELD, CURRENT))

    @cached_property
    def places(self) -> dict[str, Real]:
        """The design's antennas; or else the first of the limit's own places."""
        given = {name: np.array(x.position.xyz) for name, x in self._design.antenna.items()}
        return given or ({"antenna": self._judged_places[0]} if self._is_field else {})

    def spectra(self) -> Iterator[Spectrum]:
        for name, place in self.places.items():
            probes = antennas.polarized(place[None], self.harnesses)
            for way, probe in zip(antennas.POLARIZATIONS, probes, strict=True):
                yield Spectrum(f"e_{name}_{way}", f"The {way} field at {name}", "V/m", probe)
        yield from self._currents

    def judged(self, probes: list[Spectrum]) -> list[Probe]:
        """`probes` are the design's own, of its nodes and parts."""
        if self._is_field:
            return antennas.polarized(self._judged_places, self.harnesses, self._limit)
        return [x.probe for x in (*probes, *self._currents) if x.unit == "A"]

    def variant(self, emission: Emission, lay: int | None, has_ferrites: bool) -> Emission:
        """Return it with the harnesses that have lays in this one, or without their ferrites."""
        parts: dict[str, Placed] = {}
        changed: tuple[str, ...] = ()
        for path, placed in self._system.walk():
            if isinstance(own := placed.part, Harness):
                parts[path] = replace(
                    placed, part=own.variant(lay if own.lays else None, has_ferrites)
                )
                changed = *changed, f"{path}."
            elif not (isinstance(own, System) or path.startswith(changed)):
                parts[path] = placed
        system, judged = System(parts, self._system.pins), emission.judged
        if self.is_judged:
            other = Radiation(self._design, system, self._limit, self._source)
            judged = other.judged([]) + [x for x in judged if x.is_plain]
        return replace(emission, setups=[Setup(system, emission.setups[0].sources)], judged=judged)

    def assumptions(self) -> Iterator[str]:
        if self.places:
            yield (
                "Only the cables radiate, and an antenna reads the field at a point. Boards, "
                "switch nodes, the housing and the edge of a test table add to it."
            )

    def warnings(self) -> Iterator[str]:
        for (name, place), harness in product(self.places.items(), self.harnesses.values()):
            yield from harness.too_near(f"antenna.{name}", place)
        if not (self._is_field and self._limit):
            return
        lowest = min(harness.height for harness in self.harnesses.values())
        if self._limit.is_scanned and lowest < _FLOOR_STANDING:
            yield Remark(
                f"This holds for cables {format_quantity(lowest, 'm', 3)} above the floor. A "
                f"table-top product is tested at {_TABLE_HEIGHT} m, where it may radiate up to "
                f"{20 * np.log10(_TABLE_HEIGHT / lowest):.0f} dB more."
            )

    def doubts_of_a_pass(self, emission: Emission, lays: list[Emission]) -> Iterator[Doubt]:
        for harness in self.harnesses.values():
            yield from map(Doubt, harness.perfect_pairs())
        worst = [(x.assessment.worst, seed) for seed, x in enumerate(lays, start=1)]
        if over := [(margin, seed) for margin, seed in worst if margin and margin.margin < 0]:
            margin, seed = min(over, key=lambda x: x[0].margin)
            yield Doubt(
                f"{len(over)} of {len(worst)} random lays of the cables do not pass. With lay = "
                f"{seed} it is {outcome(margin)}."
            )
        if self._is_field:
            yield from self._not_radiating()
            yield from self._not_as_in_the_standard()
        if self.is_judged and self.harnesses:
            yield from self._within_the_error(emission)

    @cached_property
    def _judged_places(self) -> Real:
        if self._design.antenna:
            return np.array(list(self.places.values()))
        assert self._limit
        return antennas.standard_places(self._limit, self.harnesses)

    @cached_property
    def _currents(self) -> list[Spectrum]:
        """The design's probes around cables; or those of CISPR 25, if it reads no current."""
        found, probes = [], self._design.probe
        names = {path.split(".")[1]: path for path in self.harnesses}
        for name, table in ((name, x) for name, x in probes.items() if x.around is not None):
            if (path := names.get(table.around or "")) is None:
                hint = suggest(table.around or "", names) * bool(names)
                raise InputError(
                    f"{self._source}: probe.{name}.around is {as_written(table.around)}, which is "
                    f"no harness or cable above the plane. {hint}"
                )
            probe = self.harnesses[path].current_probe(f"probe.{name}", table.clamped, path)
            found.append(Spectrum(name, f"Current in the probe {name}", "A", probe))
        is_needed = self._limit and self._limit.unit == CURRENT
        if is_needed and not any(x.current or x.around for x in probes.values()):
            for name, path in names.items():
                for x, probe in antennas.standard_currents(self.harnesses[path], path).items():
                    title = f"Current of {name} at {format_quantity(x, 'm')}"
                    found.append(Spectrum(f"i_{name}_{round(x * 1e3)}mm", title, "A", probe))
        return found

    def _require_radiators(self) -> None:
        if not self.harnesses:
            cause = "antenna is given" if self._design.antenna else "the limit is a field"
            raise InputError(
                f'{self._source}: {cause}, but no part radiates. Those that do are "harness", '
                '"wire", "twisted_pair", "shielded_pair" and "coax_over_plane".'
            )
        if not (self._design.antenna or (self._limit and self._limit.distance)):
            raise InputError(
                f"{self._source}: the limit is a field. Add an [antenna.NAME] to read it."
            )
        for one, other in combinations(self.harnesses.values(), 2):
            one.require_apart_from(other)
        named = self.places if self._design.antenna else {}
        for harness in self.harnesses.values():
            for name, place in named.items():
                harness.require_outside(f"antenna.{name}", place)
            for place in () if named else self._judged_places:
                harness.require_outside("The limit's antenna", place)

    def _not_radiating(self) -> Iterator[Doubt]:
        inside = tuple(path[1:] for path in self.harnesses)
        for path, placed in self._system.walk():
            is_open_line = isinstance(placed.part, Line) and any(
                x in placed.label for x in _LINES_THAT_RADIATE
            )
            if (is_open_line or isinstance(placed.part, Cable)) and not path.startswith(inside):
                yield Doubt(
                    f"part.{path} is a cable, but its field is not in this verdict. Describe it as "
                    'a part of the type "harness".'
                )
        for harness in self.harnesses.values():
            if not all(
                harness.layout.risers[x] | harness.layout.in_air[x] for x in ("near", "far")
            ):
                yield Doubt(
                    f"{harness.route_key}risers is false, so its ends have no length. Its field "
                    "may then be 7 dB off and more."
                )

    def _not_as_in_the_standard(self) -> Iterator[Doubt]:
        limit = self._limit
        if not (limit and limit.distance and self._design.antenna):
            return
        middle = antennas.middle_of(self.harnesses)
        beside = [
            x for x in self._judged_places - middle if np.hypot(*x[:2]) <= _FURTHER * limit.distance
        ]
        if limit.is_scanned or not any(abs(x) < 0.3 * abs(y) and z < 0.3 for x, y, z in beside):
            how = (
                f"at {limit.distance:g} m all round the product, and from 1 to 4 m high"
                if limit.is_scanned
                else "1 m beside the middle of the harness, and 10 cm above the plane"
            )
            yield Doubt(
                f"The limit holds {how}, but it is read only at the design's antennas. Leave "
                "those out, and netgen reads it where the standard does."
            )

    def _within_the_error(self, emission: Emission) -> Iterator[Doubt]:
        height = max(harness.height for harness in self.harnesses.values())
        read = [x for x in emission.assessment.margins if x.is_read]
        margin = min(read, key=lambda x: x.margin - antennas.uncertainty(height, x.frequency))
        if margin.margin < (error := antennas.uncertainty(height, margin.frequency)):
            yield Doubt(
                f"At {format_quantity(margin.frequency, 'Hz')} the margin is {margin.margin:.1f} "
                f"dB, but for cables at that height line theory may be {error:g} dB off."
            )
