"""A harness's cables in their places, with every clash refused by name."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from netgen.errors import InputError
from netgen.files.schema import as_written, suggest
from netgen.network.part import Noted
from netgen.parts.cables.harness.cable_tables import CableKeys, PlacedCable, ShieldKeys, Site
from netgen.parts.cables.harness.route_tables import Route
from netgen.parts.magnetics.cores import TOUCHING
from netgen.parts.table import Place
from netgen.physics import bundle, packing
from netgen.physics.cables import Cable, cross_section
from netgen.units import format_quantity

MAX_CONDUCTORS = 32


class Arrangement:
    """`cables` are the outermost ones. `keys` has each cable's key in the design."""

    def __init__(
        self, route: Route, tables: Mapping[str, CableKeys], keys: Mapping[str, str], place: Place
    ) -> None:
        self._route, self.tables, self.keys, self._place = route, tables, keys, place
        self._chance = None if route.lay is None else random.Random(route.lay)
        self.notes: dict[str, Noted] = {}
        self.cables = self._side_by_side(list(self._outermost()))
        if self._chance:
            self.cables = packing.above_plane(self.cables)
        self.conductors = [name for cable in self.cables for name in cable.conductors]
        self._require_distinct()
        self._require_buildable()

    def named(self, names: frozenset[str], key: str) -> list[Cable]:
        """Return the outermost of these cables, or all if there is no name."""
        for name in sorted(names - self.tables.keys()):
            raise self.fault(
                f"{key} has {as_written(name)}, which is no cable. {suggest(name, self.tables)}"
            )

        def among(cables: Sequence[Cable]) -> Iterator[Cable]:
            for cable in cables:
                is_named = cable.name in names or not names
                yield from [cable] if is_named else among(getattr(cable, "inside", ()))

        return list(among(self.cables))

    def fault(self, text: str) -> InputError:
        return InputError(f"{self._place.source}: {text}")

    def _outermost(self) -> Iterator[str]:
        around: dict[str, str] = {}
        for name, table in self.tables.items():
            key = f"{self.keys[name]}.cables"
            if isinstance(table, ShieldKeys) and not table.cables:
                raise self.fault(f"{key} is empty, but a shield lies around something.")
            for inner in sorted(table.cables) if isinstance(table, ShieldKeys) else ():
                if inner not in self.tables:
                    hint = suggest(inner, self.tables)
                    raise self.fault(f"{key} has {as_written(inner)}, which is no cable. {hint}")
                if around.setdefault(inner, name) != name:
                    raise self.fault(
                        f"{self.keys[inner]} lies in both {self.keys[around[inner]]} and "
                        f"{self.keys[name]}. For a double shield, put one shield in the other."
                    )
        for name in self.tables:
            outer, steps = name, 0
            while outer in around:
                if (steps := steps + 1) > len(around):
                    raise self.fault(f"{self.keys[outer]} would lie inside itself.")
                outer = around[outer]
            if name not in around:
                yield name

    def _side_by_side(self, names: Sequence[str]) -> tuple[Cable, ...]:
        cables = tuple(map(self._cable, names))
        if self._chance:
            return packing.laid(cables, sum(x.centre for x in cables) / len(cables), self._chance)
        for one, other in combinations(cables, 2):
            bare = bundle.MIN_GAP * max(one.radius, other.radius)
            covers = one.outer - one.radius + other.outer - other.radius
            least = one.reach + other.reach + max(bare - covers, -TOUCHING)
            if (apart := abs(one.centre - other.centre)) < least:
                raise self.fault(
                    f"{self.keys[one.name]} and {self.keys[other.name]} would overlap or touch: "
                    f"their axes are {format_quantity(apart, 'm')} apart, and they need "
                    f"{format_quantity(least, 'm')}. Change an offset or a height."
                )
        return cables

    def _cable(self, name: str) -> Cable:
        table, site = self.tables[name], Site(self._place.at(self.keys[name]), name, 0, self.notes)
        if isinstance(table, PlacedCable):
            centre = complex(table.offset, table.height or self._route.height)
            return table.cable(replace(site, centre=centre))
        assert isinstance(table, ShieldKeys)
        inside = self._side_by_side([x for x in self.tables if x in table.cables])
        centre, least = packing.enclosing(inside)
        if self._chance and table.shield_radius and table.shield_radius < 1.03 * least:
            table = table.model_copy(update={"shield_radius": None})  # this lay needs a wider one
        return table.around(replace(site, centre=centre), inside)

    def _require_distinct(self) -> None:
        owners: dict[str, str] = {}
        for cable in (x for outer in self.cables for x in outer.walk()):
            for name in cable.conductors[-1:] if hasattr(cable, "inside") else cable.conductors:
                if (other := owners.setdefault(name.lower(), cable.name)) != cable.name:
                    raise self.fault(
                        f"{self.keys[other]} and {self.keys[cable.name]} both have a conductor "
                        f"called {name}. Rename one."
                    )

    def _require_buildable(self) -> None:
        if len(self.conductors) > MAX_CONDUCTORS:
            raise self.fault(
                f"The cables have {len(self.conductors)} conductors. Allowed: {MAX_CONDUCTORS}."
            )
        for cable in self.cables:
            least = max(cable.reach - TOUCHING, cable.reach - cable.outer + 1.01 * cable.radius)
            if cable.centre.imag < least:
                raise self.fault(
                    f"{self.keys[cable.name]} would touch the ground plane: its axis is "
                    f"{format_quantity(cable.centre.imag, 'm')} high, and it needs a height of "
                    f"{format_quantity(least, 'm')}."
                )
        section = cross_section(self.cables)
        if section.leaks and np.linalg.eigvalsh(section.inductance)[0] <= 0:
            worst = max(
                (x for cable in self.cables for x in cable.walk() if hasattr(x, "wall")),
                key=lambda x: abs(x.wall.inductance),
            )
            raise self.fault(
                f"The transfer inductance of {self.keys[worst.name]} is more than the inductances "
                "on its two sides allow. No real shield has so much."
            )
