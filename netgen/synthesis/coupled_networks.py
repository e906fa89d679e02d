"""A line of several wires as a ladder of coupled inductors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.lines import cascade
from netgen.physics.multiconductor import screened_admittance
from netgen.synthesis.arms import Arm
from netgen.synthesis.ladder import CellShape, cell_matrix, cell_shape

Losses = tuple[Arm, ...]  # at one place, of each wire
Capacitor = tuple[int, int | None, float]  # a wire; another, or None for the plane or screen; F

# A capacitance this far below the largest changes nothing above the floor.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class CoupledLadder:
    """Like cells of coupled inductors. All but `cells`, each edge's loss, is one cell's.

    Each section of `common` is a set of further windings, one for each polynomial of the wires'
    summed current along the cell. Their own inductance is the section's, so that they need no
    ideal transformer.
    """

    inductance: Real
    capacitance: Real
    common: Arm
    to_plane: Arm | None
    cells: Sequence[tuple[Losses, ...]]

    @property
    def order(self) -> int:
        return len(self.cells[0])

    @property
    def size(self) -> int:
        coils, edges = len(self.inductance) * self.order, len(self.cells) * self.order
        shunt = len(self._capacitors) + (self.to_plane.size + 1 if self.to_plane else 0)
        cell = coils + len(self._couplings) + self.order * self.common.size
        losses = sum(arm.size for _, _, arms in self.edges() for arm in arms)
        return len(self.cells) * cell + losses + shunt * (edges + 1)

    def nodes(self) -> Iterator[tuple[list[Capacitor], Arm | None]]:
        """Yield each node's capacitors, and the arm from its screen to the plane."""
        shares = self._shape.node_shares.tolist()
        inner = [*shares[1:-1], 2 * shares[0]] * len(self.cells)
        for share in [shares[0], *inner[:-1], shares[-1]]:
            scaled = [(i, j, share * value) for i, j, value in self._capacitors]
            yield scaled, self.to_plane and self.to_plane.scaled(share)

    def edges(self) -> Iterator[tuple[str, list[float], Losses]]:
        """Yield each edge's name, CELLeEDGE, with its wires' inductors and losses."""
        coils = np.diag(self._coils).reshape(self.order, -1).tolist()
        for number, cell in enumerate(self.cells):
            for edge, losses in enumerate(cell):
                yield f"{number}e{edge}", coils[edge], losses

    def couplings(self) -> Iterator[tuple[str, str, float]]:
        """Yield pairs of inductors, as CELLeEDGEwWIRE or CELLeEDGEcSECTION, with their K."""
        for number, (one, other, coefficient) in product(range(len(self.cells)), self._couplings):
            yield f"{number}e{one}", f"{number}e{other}", coefficient

    def matrix(self, s: Complex) -> Complex:
        shares, ones = self._shape.inductance_shares, np.ones_like(self.inductance)
        coupled = s[:, None, None] * np.kron(shares, self.inductance)
        coupled = coupled + self.common.immittance(s)[:, None, None] * np.kron(shares, ones)
        to_plane = self.to_plane.immittance(s) if self.to_plane else None
        shunt = screened_admittance(s, self.capacitance, to_plane)

        def of(cell: tuple[Losses, ...]) -> Complex:
            own = np.column_stack([arm.immittance(s) for losses in cell for arm in losses])
            return cell_matrix(coupled + own[:, None] * np.eye(own.shape[1]), shunt)

        distinct = {cell: of(cell) for cell in set(self.cells)}
        return cascade(distinct[cell] for cell in self.cells)

    @property
    def _shape(self) -> CellShape:
        return cell_shape(self.order)

    @cached_property
    def _coils(self) -> Real:
        common = sum(section.inductance or 0.0 for section in self.common.sections)
        return np.asarray(np.kron(self._shape.inductance_shares, self.inductance + common))

    @cached_property
    def _capacitors(self) -> list[Capacitor]:
        matrix = self.capacitance
        pairs = combinations(range(len(matrix)), 2)
        listed: list[Capacitor] = [(i, j, float(-matrix[i, j])) for i, j in pairs]
        listed += [(i, None, float(value)) for i, value in enumerate(matrix.sum(axis=1))]
        return [entry for entry in listed if entry[2] > _NEGLIGIBLE * matrix.max()]

    @cached_property
    def _couplings(self) -> list[tuple[str, str, float]]:
        count, roots = len(self.inductance), np.sqrt(np.diag(self._coils))
        names = [f"{k // count}w{k % count + 1}" for k in range(len(roots))]
        listed = [
            (names[i], names[j], float(self._coils[i, j] / (roots[i] * roots[j])))
            for i, j in combinations(range(len(roots)), 2)
        ]
        for (k, name), degree in product(enumerate(names), range(self.order)):
            if abs(turns := self._shape.fluxes[k // count, degree]) > 1e-12:
                listed += [
                    (
                        name,
                        f"{degree}c{index}",
                        float(turns * np.sqrt(s.inductance or 0.0) / roots[k]),
                    )
                    for index, s in enumerate(self.common.sections, start=1)
                ]
        return listed
