"""A design's phases and capacitors with their places, from its tables and its placement file."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from netgen.arrays import Complex, Real
from netgen.errors import InputError
from netgen.files.placements import Placement, read_placements
from netgen.files.schema import as_written, suggest
from netgen.parts.boards.multiphase.design import MAX_CAPACITORS, Design, Loop, Part, Phase
from netgen.physics.cavity import PlanePair
from netgen.physics.conductors import trace_over_plane_inductance
from netgen.physics.spreading import Branch, PhaseLoop
from netgen.units import format_quantity

_SWITCH_HEIGHT = 0.5e-3  # of a phase's current above the board, for the field map


@dataclass(frozen=True)
class Site:
    """`span` is the length and direction of the current that runs `height` above the board."""

    name: str
    place: complex
    via_radius: float
    span: complex
    height: float


class Layout:
    def __init__(self, design: Design, source: str) -> None:
        self._design, self._source = design, source
        self.plane = PlanePair(**dict(design.plane))
        self._placed = {row.name: row for row in self._placements()}
        self.phases = [self._phase_site(index, phase) for index, phase in enumerate(design.phase)]
        self.loops = [self._phase_loop(phase) for phase in design.phase]
        parts = list(self._parts())
        self.capacitors = [site for site, _ in parts]
        self._require_names()
        hosts = {name: index for index, phase in enumerate(design.phase) for name in phase.local}
        self.hosts = [hosts.get(site.name) for site in self.capacitors]
        self.branches = [
            self._branch(*entry, host) for entry, host in zip(parts, self.hosts, strict=True)
        ]
        on_plane = [
            site for site, host in zip(self.capacitors, self.hosts, strict=True) if host is None
        ]
        self._on_plane = [*self.phases, *on_plane]
        self._require_room()

    @property
    def vias(self) -> tuple[Complex, Real]:
        return places(self._on_plane), np.array([site.via_radius for site in self._on_plane])

    def _fault(self, text: str) -> InputError:
        return InputError(f"{self._source}: {text}")

    def _placements(self) -> Iterator[Placement]:
        if table := self._design.placement:
            try:
                rows = read_placements(Path(self._source).parent / table.file, table.unit)
            except InputError as error:
                raise self._fault(f"placement.file: {error}") from None
            origin = complex(table.origin_x, table.origin_y)
            yield from (Placement(r.name, r.place - origin, r.degrees, r.labels) for r in rows)

    def _loop(self, phase: Phase) -> Loop:
        loop = phase.loop or self._design.loop
        assert loop
        return loop

    def _phase_site(self, index: int, phase: Phase) -> Site:
        if phase.x is not None and phase.y is not None:
            place = complex(phase.x, phase.y)
        elif phase.name in self._placed:
            place = self._placed[phase.name].place
        else:
            raise self._fault(
                f"phase.{index} needs x and y, or the name of a row of placement.file."
            )
        loop = self._loop(phase)
        span = cmath.rect(loop.length, math.radians(phase.rotation))
        return Site(
            phase.name or f"phase {index + 1}", place, loop.via_radius, span, _SWITCH_HEIGHT
        )

    def _phase_loop(self, phase: Phase) -> PhaseLoop:
        design, loop = self._design, self._loop(phase)
        high, low = phase.high_side or design.high_side, phase.low_side or design.low_side
        assert high and low
        board = loop.length * trace_over_plane_inductance(loop.width, self.plane.spacing)
        snubber = phase.snubber or design.snubber
        return PhaseLoop(
            Branch(0.0, loop.feed_inductance),
            Branch(high.on_resistance / high.count, high.package_inductance / high.count + board),
            Branch(
                low.output_resistance / low.count,
                low.package_inductance / low.count,
                low.capacitance_at(design.converter.input_voltage, self._source),
            ),
            Branch(**dict(snubber)) if snubber else None,
        )

    def _parts(self) -> Iterator[tuple[Site, Part]]:
        parts = self._design.parts

        def site(name: str, place: complex, degrees: float, part: Part) -> tuple[Site, Part]:
            span = cmath.rect(part.length, math.radians(degrees))
            return Site(name, place, part.via_radius, span, part.height), part

        for index, entry in enumerate(self._design.capacitor):
            if entry.part not in parts:
                hint = suggest(entry.part, parts)
                raise self._fault(f"capacitor.{index}.part is {as_written(entry.part)}. {hint}")
            name = entry.name or f"C{index + 1}"
            yield site(name, complex(entry.x, entry.y), entry.rotation, parts[entry.part])
        for row in self._placed.values():
            texts = [text.lower() for text in (row.name, *row.labels)]
            for part in parts.values():
                if any(
                    fnmatchcase(text, pattern.lower()) for text in texts for pattern in part.match
                ):
                    yield site(row.name, row.place, row.degrees, part)
                    break

    def _branch(self, site: Site, part: Part, host: int | None) -> Branch:
        """A local capacitor reaches its phase on copper as wide as the phase's own."""
        trace = 0.0
        if host is not None:
            width, apart = (
                self._loop(self._design.phase[host]).width,
                site.place - self.phases[host].place,
            )
            trace = abs(apart) * trace_over_plane_inductance(width, self.plane.spacing)
        return Branch(part.esr, part.esl + trace, part.capacitance)

    def _require_names(self) -> None:
        names = [site.name for site in self.capacitors]
        if not 1 <= len(names) <= MAX_CAPACITORS:
            raise self._fault(
                f"there are {len(names)} capacitors. Allowed: 1 to {MAX_CAPACITORS}, "
                "from [[capacitor]] and from the rows of placement.file that a part's match names."
            )
        local = [name for phase in self._design.phase for name in sorted(phase.local)]
        for listed, fault in (
            (names, "two capacitors are named"),
            (local, "two phases list as local"),
        ):
            if twice := [name for name, count in Counter(listed).items() if count > 1]:
                raise self._fault(f"{fault} {as_written(twice[0])}.")
        if unknown := [name for name in local if name not in names]:
            raise self._fault(
                f"phase.local names {as_written(unknown[0])}. {suggest(unknown[0], names[:40])}"
            )

    def _require_room(self) -> None:
        corner = self.plane.length, self.plane.width
        for site in (*self.phases, *self.capacitors):
            x, y, margin = site.place.real, site.place.imag, site.via_radius
            if not (margin <= x <= corner[0] - margin and margin <= y <= corner[1] - margin):
                at, size = (
                    " by ".join(format_quantity(v, "m") for v in pair) for pair in ((x, y), corner)
                )
                raise self._fault(
                    f"{site.name} lies at {at}, so its via is not on the plane of {size}."
                )
        where, radii = self.vias
        overlap = np.triu(np.abs(where[:, None] - where) < radii[:, None] + radii, 1)
        if overlap.any():
            one, other = (self._on_plane[k].name for k in np.argwhere(overlap)[0])
            raise self._fault(
                f"the vias of {one} and {other} overlap. Move one, or make them one part."
            )


def places(sites: list[Site]) -> Complex:
    return np.array([site.place for site in sites])
