"""A flat conductor in a rectangular room, by finite elements in its cross-section."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.linalg import eigh

from netgen.arrays import Real
from netgen.one_by_one import each
from netgen.physics.constants import EPS0

_GROWTH = 2.2
_FINEST = 0.004  # of the smallest clearance or side, at the corners' singular field
# Of a quadratic element of unit length.
_STIFFNESS = np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / 3
_MASS = np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]]) / 30


def capacitance(
    room: tuple[float, float], across: tuple[float, float], up: tuple[float, float]
) -> float:
    """Return the capacitance to the room, in F/m, of the rectangle that spans `across` and `up`.

    It comes from the field's energy with quadratic elements, so it errs only upwards.

    >>> round(capacitance((2, 2), (0.5, 1.5), (0.5, 1.5)) / EPS0, 2)  # a square in a square
    10.23
    """
    return EPS0 * each(_energy, *room, *across, *up)


@lru_cache(maxsize=4096)
def _energy(
    width: float, height: float, left: float, right: float, bottom: float, top: float
) -> float:
    """The mesh is a product of two axes, so their modes give the empty room's Green function.

    That leaves the charges on the conductor's outline to solve for.
    """
    longer_side = max(right - left, top - bottom)
    finest = _FINEST * min(longer_side, left, bottom, width - right, height - top)
    x, y = _Axis(width, (left, right), finest), _Axis(height, (bottom, top), finest)
    green = 1 / (x.eigenvalues[:, None] + y.eigenvalues)
    # The outline is two rows of nodes, corners included, and two columns between them.
    along_x, ends_x = x.modes[x.metal], x.modes[x.metal][[0, -1]]
    along_y, ends_y = y.modes[y.metal][1:-1], y.modes[y.metal][[0, -1]]
    rows = [[along_x * (green @ (p * q)) @ along_x.T for q in ends_y] for p in ends_y]
    columns = [[along_y * ((p * q) @ green) @ along_y.T for q in ends_x] for p in ends_x]
    mixed = np.block([[along_x * q @ green @ (along_y * p).T for q in ends_x] for p in ends_y])
    outline = np.block([[np.block(rows), mixed], [mixed.T, np.block(columns)]])
    on_rows, on_columns = np.split(np.linalg.solve(outline, np.ones(len(outline))), [len(mixed)])
    charge = (on_rows.reshape(2, -1) @ along_x).T @ ends_y
    charge += ends_x.T @ on_columns.reshape(2, -1) @ along_y
    potential = x.modes @ (green * charge) @ y.modes.T
    # With the metal held exactly, the modes' rounding enters the energy only squared.
    potential[x.metal, y.metal] = 1
    flux = x.stiffness @ potential @ y.mass + x.mass @ potential @ y.stiffness
    return float(np.vdot(potential, flux))


class _Axis:
    """The elements along one side of the room, without the nodes on its walls."""

    def __init__(self, size: float, edges: tuple[float, float], finest: float) -> None:
        lines = _graded(size, edges, finest)
        steps = np.diff(lines)
        stiffness, mass = np.zeros((2, 2 * len(steps) + 1, 2 * len(steps) + 1))
        nodes = 2 * np.arange(len(steps))[:, None] + np.arange(3)
        pairs = nodes[:, :, None], nodes[:, None, :]
        np.add.at(stiffness, pairs, _STIFFNESS / steps[:, None, None])
        np.add.at(mass, pairs, _MASS * steps[:, None, None])
        self.stiffness, self.mass = stiffness[1:-1, 1:-1], mass[1:-1, 1:-1]
        first, last = 2 * np.searchsorted(lines, edges)
        self.metal = slice(first - 1, last)
        # Shifted to the middle of the eigenvalues, so that neither end of them drowns in rounding.
        shift = 10 / (size * steps.min())
        inverse, modes = eigh(self.mass, self.stiffness + shift * self.mass)
        self.eigenvalues, self.modes = 1 / inverse - shift, modes / np.sqrt(inverse)


def _graded(size: float, edges: tuple[float, float], finest: float) -> Real:
    """Return mesh lines from 0 to `size` that crowd towards the conductor's two edges."""
    stops = [0.0, edges[0], sum(edges) / 2, edges[1], size]
    lines = [np.array(stops)]
    for index, (low, high) in enumerate(pairwise(stops)):
        count = math.ceil(math.log1p((high - low) / finest) / math.log(_GROWTH))
        shares = (_GROWTH ** np.arange(1, count) - 1) / (_GROWTH**count - 1)
        lines.append(low + (high - low) * (shares if index % 2 else 1 - shares))
    return np.sort(np.concatenate(lines))
