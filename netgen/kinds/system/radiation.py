"""A system's harnesses as antennas: what is read of them, and what could make a pass untrue."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from netgen.arrays import Real
from netgen.emission import antennas
from netgen.emission.compliance import outcome
from netgen.emission.spectra import Emission, Spectrum
from netgen.errors import InputError
from netgen.files.schema import as_written, suggest
from netgen.kinds.system.design import Design
from netgen.network.part import Placed, System
from netgen.network.study import Probe, Setup
from netgen.parts.cables.harness.part import Harness
from netgen.parts.cables.harness.wiring import SIDES
from netgen.parts.cables.line import Line
from netgen.parts.cables.wires import Cable
from netgen.signals.limits import CURRENT, FIELD, Limit
from netgen.units import format_quantity
from netgen.verdict import Doubt, Remark
from netgen.verify.names import plain

_TABLE_HEIGHT, _FLOOR_STANDING = 0.8, 0.2
_FURTHER = 1.1  # than a limit's own distance
_LINES_THAT_RADIATE = ("wire_over_plane", "two_wire")


def part_name(path: str) -> str:
    """Return a harness's name in the design. One in another design file has dots in it."""
    return path.strip(".").removesuffix(".cables")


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
        own = () if self._has_standard_currents else probes
        return [x.probe for x in (*own, *self._currents) if x.unit == "A"]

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
            yield from self._without_risers()
            yield from self._not_as_in_the_standard()
        if self.is_judged and self.harnesses:
            yield from self._not_read()
            yield from self._within_the_error(emission)

    @property
    def _has_standard_currents(self) -> bool:
        """A probe that only looks at something must not take the place of the standard's own."""
        if not (self.harnesses and self._limit and self._limit.unit == CURRENT):
            return False
        has_own = any(x.current or x.around for x in self._design.probe.values())
        return self._limit.lisn == "cispr25" or not has_own

    @cached_property
    def _judged_places(self) -> Real:
        if self._design.antenna:
            return np.array(list(self.places.values()))
        assert self._limit
        return antennas.standard_places(self._limit, self.harnesses)

    @cached_property
    def _currents(self) -> list[Spectrum]:
        """The design's probes around cables, and those of CISPR 25."""
        found, probes = [], self._design.probe
        names = {part_name(path): path for path in self.harnesses}
        for name, table in ((name, x) for name, x in probes.items() if x.around is not None):
            if (path := names.get(table.around or "")) is None:
                hint = suggest(table.around or "", names) * bool(names)
                raise InputError(
                    f"{self._source}: probe.{name}.around is {as_written(table.around)}, which is "
                    f"no harness or cable above the plane. {hint}"
                )
            probe = self.harnesses[path].current_probe(f"probe.{name}", table.clamped, path)
            found.append(Spectrum(name, f"Current in the probe {name}", "A", probe))
        for name, path in names.items() if self._has_standard_currents else ():
            for x, probe in antennas.standard_currents(self.harnesses[path], path).items():
                title = f"Current of {name} at {format_quantity(x, 'm')}"
                found.append(Spectrum(f"i_{plain(name)}_{round(x * 1e3)}mm", title, "A", probe))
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

    def _not_read(self) -> Iterator[Doubt]:
        inside = tuple(path[1:] for path in self.harnesses)
        for path, placed in self._system.walk():
            is_open_line = isinstance(placed.part, Line) and any(
                x in placed.label for x in _LINES_THAT_RADIATE
            )
            if (is_open_line or isinstance(placed.part, Cable)) and not path.startswith(inside):
                yield Doubt(
                    f"part.{path} is a cable, but what it emits is not in this verdict. Describe "
                    'it as a part of the type "harness".'
                )

    def _without_risers(self) -> Iterator[Doubt]:
        """Only an end that nothing is joined to is right without one."""
        ends = [
            node
            for x in (*self._design.source.values(), *self._design.load.values())
            for node in x.nodes
        ]
        for path, placed in self._system.walk():
            if not isinstance(harness := placed.part, Harness):
                continue
            others = (
                x for key, (_, x) in self._system.flat.items() if not key.startswith(f"{path}.")
            )
            joined = {self._system.reference, *ends, *(node for nodes in others for node in nodes)}
            nodes = dict(zip(harness.pins, placed.nodes, strict=True))
            for side, cable in product(SIDES, harness.layout.cables):
                is_joined = any(nodes[f"{side}_{x}"] in joined for x in cable.conductors)
                if is_joined and cable.name not in harness.layout.risers[side]:
                    yield Doubt(
                        f"{harness.arrangement.keys[cable.name]} has no riser at its {side} end, "
                        "but something is joined to it there. Its field may be 7 dB off and more."
                    )
                    break

    def _not_as_in_the_standard(self) -> Iterator[Doubt]:
        limit = self._limit
        if not (limit and limit.distance and self._design.antenna):
            return

        def is_read(harness: Harness) -> bool:
            x, y, z = np.abs(self._judged_places - antennas.middle_of([harness])).T
            return bool(((y <= _FURTHER * limit.distance) & (x < 0.3 * y) & (z < 0.3)).any())

        if limit.is_scanned or not all(map(is_read, self.harnesses.values())):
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
