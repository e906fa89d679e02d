"""A flat conductor in a rectangular room, by finite elements in its cross-section."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from netgen.arrays import Real
from netgen.physics.constants import EPS0

_GROWTH = 2.2
_FINEST = 0.004  # of the smallest clearance or side, at the corners' singular field


@lru_cache(maxsize=256)
def capacitance(
    room: tuple[float, float], across: tuple[float, float], up: tuple[float, float]
) -> float:
    """Return the capacitance to the room, in F/m, of the rectangle that spans `across` and `up`.

    It comes from the field's energy with quadratic elements, so it errs only upwards.

    >>> round(capacitance((2, 2), (0.5, 1.5), (0.5, 1.5)) / EPS0, 2)  # a square in a square
    10.23
    """
    from skfem import Basis, ElementQuad2, MeshQuad, condense, solve
    from skfem.models.poisson import laplace

    sides = across[1] - across[0], up[1] - up[0]
    finest = _FINEST * min(max(sides), across[0], up[0], room[0] - across[1], room[1] - up[1])
    mesh = MeshQuad.init_tensor(_graded(room[0], across, finest), _graded(room[1], up, finest))
    basis = Basis(mesh, ElementQuad2(), intorder=4)
    (x, y), slack = basis.doflocs, 1e-4 * min(finest, *sides)
    in_metal = (np.abs(x - sum(across) / 2) < sides[0] / 2 + slack) & (
        np.abs(y - sum(up) / 2) < sides[1] / 2 + slack
    )
    fixed = np.union1d(np.flatnonzero(in_metal), basis.get_dofs().flatten())
    stiffness = laplace.assemble(basis)
    potential = solve(*condense(stiffness, x=in_metal.astype(float), D=fixed))
    return EPS0 * float(potential @ stiffness @ potential)


def _graded(size: float, edges: tuple[float, float], finest: float) -> Real:
    """Return mesh lines from 0 to `size` that crowd towards the conductor's two edges."""
    stops = [0.0, edges[0], sum(edges) / 2, edges[1], size]
    lines = [np.array(stops)]
    for index, (low, high) in enumerate(pairwise(stops)):
        count = math.ceil(math.log1p((high - low) / finest) / math.log(_GROWTH))
        shares = (_GROWTH ** np.arange(1, count) - 1) / (_GROWTH**count - 1)
        lines.append(low + (high - low) * (shares if index % 2 else 1 - shares))
    return np.sort(np.concatenate(lines))
