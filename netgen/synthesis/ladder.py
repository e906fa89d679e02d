"""Ladders of series and shunt arms whose inductors may be coupled within a cell.

A plain LC ladder needs about a hundred sections per wavelength to hold a tenth of a degree, and
more per wavelength the longer it gets. Putting the capacitors at Gauss-Lobatto points and coupling
the inductors between them (a spectral element) gives an error of order 2p with p inductors.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, groupby

import numpy as np
from numpy.polynomial import legendre

from netgen.arrays import Complex, Real
from netgen.physics.lines import cascade
from netgen.synthesis.arms import Arm


@dataclass(frozen=True)
class CellShape:
    """How a cell of one order shares out the line: each array sums to 1."""

    node_shares: Real
    edge_shares: Real
    fluxes: Real  # through each edge (a row) from each polynomial of the current

    @property
    def inductance_shares(self) -> Real:
        """Symmetric and positive definite; its rows sum to `edge_shares`."""
        return self.fluxes @ self.fluxes.T


@cache
def cell_shape(order: int) -> CellShape:
    """Return the shares of the cell with `order` inductors. Order 1 is the Pi section.

    >>> (16 * cell_shape(2).inductance_shares).round(9).tolist()
    [[7.0, 1.0], [1.0, 7.0]]
    """
    highest = legendre.Legendre.basis(order)
    nodes = np.concatenate([[-1.0], np.sort(highest.deriv().roots().real), [1.0]])
    # The current is a polynomial of degree order - 1; an edge's flux is its integral between nodes.
    norms = np.sqrt(2 * np.arange(order) + 1)
    integrals = legendre.legval(nodes, legendre.legint(np.diag(norms))).T
    fluxes = np.diff(integrals, axis=0) / 2
    shares = 1 / (order * (order + 1) * highest(nodes) ** 2)
    return CellShape(shares, np.diff(nodes) / 2, fluxes)


@dataclass(frozen=True)
class Cell:
    """A stretch of line: its whole inductance and shunt arm, and the loss arm on each edge."""

    inductance: float
    losses: tuple[Arm, ...]
    shunt: Arm

    @property
    def shape(self) -> CellShape:
        return cell_shape(len(self.losses))

    @property
    def size(self) -> int:
        """The elements it adds to a ladder, where it shares its last shunt arm with the next."""
        order = len(self.losses)
        coils = order * (order + 1) // 2 if self.inductance else 0
        return coils + sum(arm.size for arm in self.losses) + order * self.shunt.size

    def matrix(self, s: Complex) -> Complex:
        series = s[:, None, None] * self.inductance * self.shape.inductance_shares
        for edge, arm in enumerate(self.losses):
            series[:, edge, edge] += arm.immittance(s)
        return cell_matrix(series, self.shunt.immittance(s)[:, None, None])


def cell_matrix(series: Complex, shunt: Complex) -> Complex:
    """Return a cell's chain matrix, solved from the far end so that no digits cancel near DC.

    `shunt` is the whole cell's admittance matrix between its wires, and `series` the impedance
    matrix of all its edges' wires.
    """
    count = shunt.shape[-1]
    order = series.shape[-1] // count
    shares = cell_shape(order).node_shares
    feeds = np.triu(np.ones((order, order + 1)), 1) * shares  # edge current from node voltage
    rises = np.triu(np.ones((order + 1, order)))  # node voltage from edge voltage

    def across(weights: Real) -> Complex:
        blocks = weights[:, None, :, None] * shunt[:, None, :, None, :]
        return np.asarray(blocks.reshape(len(shunt), order * count, -1))

    # The columns: unit voltages at the far end, then unit currents.
    far_voltage, far_current = np.split(np.eye(2 * count), 2)
    currents = np.linalg.solve(
        np.eye(order * count) - across(feeds @ rises) @ series,
        across(feeds.sum(axis=1)[:, None]) @ far_voltage + np.tile(far_current, (order, 1)),
    )
    voltage = far_voltage + (series @ currents).reshape(len(shunt), order, count, -1).sum(axis=1)
    return np.concatenate([voltage, currents[:, :count] + shares[0] * shunt @ voltage], axis=1)


@dataclass(frozen=True)
class Coupling:
    """The coupling coefficient between the plain inductors of two series arms, by index."""

    first: int
    second: int
    coefficient: float


@dataclass(frozen=True)
class Ladder:
    """Cells in cascade. Series arm k lies between shunt arms k and k + 1."""

    cells: Sequence[Cell]

    @property
    def layout(self) -> tuple[int, int]:
        """The order of its cells, and their number."""
        return len(self.cells[0].losses), len(self.cells)

    @property
    def size(self) -> int:
        return sum(cell.size for cell in self.cells) + self.cells[-1].shunt.size

    def matrix(self, s: Complex) -> Complex:
        runs = [(cell, len(list(run))) for cell, run in groupby(self.cells)]
        matrices = {cell: cell.matrix(s) for cell in {cell for cell, _ in runs}}
        return cascade(np.linalg.matrix_power(matrices[cell], count) for cell, count in runs)

    def series_arms(self) -> Iterator[Arm]:
        for cell in self.cells:
            for share, loss in zip(np.diag(cell.shape.inductance_shares), cell.losses, strict=True):
                yield Arm(cell.inductance * float(share), loss.sections)

    def shunt_arms(self) -> Iterator[Arm]:
        """Yield one arm per node. All cells of a ladder have the same shunt arm, so ends merge."""
        carried = 0.0
        for cell in self.cells:
            first, *inner, last = cell.shape.node_shares.tolist()
            yield from (cell.shunt.scaled(share) for share in (carried + first, *inner))
            carried = last
        yield self.cells[-1].shunt.scaled(carried)

    def couplings(self) -> Iterator[Coupling]:
        offset = 0
        for cell in self.cells:
            shares = cell.shape.inductance_shares
            for i, j in combinations(range(len(shares)), 2):
                coefficient = shares[i, j] / np.sqrt(shares[i, i] * shares[j, j])
                yield Coupling(offset + i, offset + j, float(coefficient))
            offset += len(shares)
