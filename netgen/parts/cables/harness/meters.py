"""Ammeters in several conductors."""

from collections.abc import Sequence
from dataclasses import dataclass

from netgen.arrays import Real
from netgen.network.matrices import PORT_RESISTANCE, Entries
from netgen.network.part import Part


@dataclass(frozen=True)
class Meters(Part):
    """Each has a volt on its `read` pin for each ampere from its `in` to its `out`."""

    count: int
    template = "meters.j2"

    @property
    def pins(self) -> tuple[str, ...]:  # type: ignore[override]
        return *(f"{x}{k + 1}" for x in ("in", "out", "read") for k in range(self.count)), "ref"

    @property
    def conducting(self) -> Sequence[tuple[int, int]]:
        n = self.count
        return [pair for k in range(n) for pair in ((k, n + k), (2 * n + k, 3 * n))]

    @property
    def joined_at_dc(self) -> Sequence[tuple[int, int]]:
        return self.conducting

    def scattering(self, frequency: Real) -> Entries:
        one = [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [1 / PORT_RESISTANCE, -1 / PORT_RESISTANCE, -1.0]]
        each = range(self.count)
        return [[x if i == j else 0.0 for x in row for j in each] for row in one for i in each]
