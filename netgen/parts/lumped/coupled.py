"""Inductors that share their flux."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from netgen.arrays import Real, laplace
from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.network.matrices import Entries, from_impedances, stacked
from netgen.network.part import Part
from netgen.parts.drawing.ladder import Item, said
from netgen.parts.table import PartTable, Place
from netgen.physics.lines import SHORT_RESISTANCE

MAX_WINDINGS = 16

Coefficient = Annotated[float, fields.Quantity("a number", "", -0.9999999, 0.9999999)]


@dataclass(frozen=True, eq=False)
class CoupledInductors(Part):
    """Each winding has a name, an inductance and a resistance. Its dotted end is its first pin."""

    windings: Sequence[tuple[str, float, float]]
    couplings: Mapping[tuple[int, int], float]
    template = "coupled_inductors.j2"

    @property
    def pins(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(f"{end}{k + 1}" for k in range(len(self.windings)) for end in ("dot", "end"))

    @property
    def ports(self) -> Sequence[tuple[int, int]]:
        return [(2 * k, 2 * k + 1) for k in range(len(self.windings))]

    @property
    def joined_at_dc(self) -> Sequence[tuple[int, int]]:
        return self.ports

    def scattering(self, frequency: Real) -> Entries:
        s, count = laplace(frequency), len(self.windings)
        z = [[0.0 * s] * count for _ in range(count)]
        for k, (_, henries, ohms) in enumerate(self.windings):
            z[k][k] = ohms + s * henries
        for (i, j), coefficient in self.couplings.items():
            z[i][j] = z[j][i] = s * (
                coefficient * np.sqrt(self.windings[i][1] * self.windings[j][1])
            )
        return from_impedances(z)


class Winding(Table):
    inductance: fields.Inductance
    """With the other windings open."""
    resistance: fields.ResistanceOrZero = 0.0
    """In series."""


class Pairing(Table):
    first: Annotated[int, fields.Count(1, MAX_WINDINGS)]
    """A winding, counted from 1."""
    second: Annotated[int, fields.Count(1, MAX_WINDINGS)]
    """Another one."""
    coupling: Coefficient
    """Between those two."""


class Windings(PartTable):
    TYPES = ("coupled_inductors",)

    winding: tuple[Winding, ...]
    """2 to 16. Each takes two nodes, its dotted end first."""
    coupling: Coefficient
    """Between any two windings, unless a `pair` gives their own."""
    pair: tuple[Pairing, ...] = ()

    @model_validator(mode="after")
    def _is_passive(self) -> Self:
        if not 2 <= (count := len(self.winding)) <= MAX_WINDINGS:
            raise ConflictError(
                f"{{here}}winding has {count} entries. Allowed: 2 to {MAX_WINDINGS}."
            )
        for index, pair in enumerate(self.pair):
            if pair.first == pair.second or max(pair.first, pair.second) > count:
                raise ConflictError(
                    f"{{here}}pair.{index} must name two different windings, from 1 to {count}."
                )
        known = self._couplings
        rows = [
            [known.get((min(i, j), max(i, j)), 1.0) for j in range(count)] for i in range(count)
        ]
        if count > 2 and np.linalg.eigvalsh(stacked(rows)).min() <= 0:
            raise ConflictError(
                "{here}coupling and {here}pair give coefficients that no real windings have: some "
                "currents would store a negative energy. Two windings that are each coupled "
                "tightly to a third are also coupled to each other."
            )
        return self

    def part(self, place: Place) -> Part:
        own = enumerate(self.winding, start=1)
        windings = [(str(k), x.inductance, x.resistance or SHORT_RESISTANCE) for k, x in own]
        return CoupledInductors(windings, self._couplings)

    @property
    def items(self) -> list[Item]:
        return [("Z", "coupled\n" + "\n".join(said(x.inductance, "H") for x in self.winding[:2]))]

    @property
    def _couplings(self) -> dict[tuple[int, int], float]:
        given = {
            (min(x.first, x.second) - 1, max(x.first, x.second) - 1): x.coupling for x in self.pair
        }
        return dict.fromkeys(combinations(range(len(self.winding)), 2), self.coupling) | given
