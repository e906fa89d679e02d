"""A pair of planes as a fine mesh of inductors and capacitors, reduced to its vias.

The mesh has tens of thousands of nodes, too many for a transient. Its inductance between the vias
and its lowest resonances are all that they see of it.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from netgen.arrays import Complex, Real
from netgen.physics.cavity import MOST_MODES, PlaneModel, PlanePair
from netgen.physics.constants import MU0

_FEWEST_CELLS, _MOST_CELLS = 20_000, 100_000
# On an endless square mesh a node acts as a via of this radius, in cells. Its neighbour, and the
# one across the diagonal, lie lower by 1/4 and 1/pi for a unit current.
_NODE_RADIUS = math.exp(-np.euler_gamma) / math.sqrt(8)
_DROPS = np.array([0.0, 0.25, 1 / math.pi])


def mesh_model(plane: PlanePair, places: Complex, radii: Real, highest: float) -> PlaneModel:
    area = plane.length * plane.width
    apart = np.abs(places[:, None] - places)
    nearest = apart[apart > 0].min(initial=math.inf)
    size = math.sqrt(area / np.clip(area / (nearest / 4) ** 2, _FEWEST_CELLS, _MOST_CELLS))
    nx, ny = (max(4, round(side / size)) for side in (plane.length, plane.width))
    dx, dy = plane.length / nx, plane.width / ny
    mesh = sparse.kronsum(_row(ny) * dx / dy, _row(nx) * dy / dx, format="csc")
    held = splu(mesh + sparse.csc_matrix(([1.0], ([0], [0])), mesh.shape), "MMD_AT_PLUS_A")

    def potential(fed: Real) -> Real:
        """The current leaves evenly, through the planes' own capacitance."""
        found = held.solve(fed - fed.mean(axis=0))
        return np.asarray(found - found.mean(axis=0))

    taps, own = _taps(places, nx, ny, dx, dy)
    static = np.column_stack([taps.T @ potential(tap.toarray()[0]) for tap in taps.T.tocsr()])
    static += np.diag(np.log(_NODE_RADIUS * math.sqrt(dx * dy) / radii) / math.tau + own)

    top = math.tau * highest / plane.speed
    count = min(
        MOST_MODES, math.ceil(area * top**2 / (4 * math.pi) + (nx * dx + ny * dy) * top / math.pi)
    )
    start = np.cos(
        np.arange(nx * ny) ** 1.5
    )  # fixed, so that the same input gives the same netlist
    inverses, vectors = eigsh(
        LinearOperator(mesh.shape, potential), max(1, count), v0=start, tol=1e-8
    )
    wavenumbers = 1 / np.sqrt(inverses[::-1] * dx * dy)
    shapes = (taps.T @ vectors * np.sqrt(inverses))[:, ::-1][:, wavenumbers < top]
    shapes *= np.sign(shapes[np.abs(shapes).argmax(axis=0), np.arange(shapes.shape[1])])
    scale = MU0 * plane.spacing
    rates = wavenumbers[wavenumbers < top] * plane.speed
    return PlaneModel(scale * (static + static.T) / 2, math.sqrt(scale) * shapes, rates)


def _row(count: int) -> sparse.csr_matrix:
    steps = sparse.eye(count - 1, count, k=1) - sparse.eye(count - 1, count)
    return (steps.T @ steps).tocsr()


def _taps(
    places: Complex, nx: int, ny: int, dx: float, dy: float
) -> tuple[sparse.csc_matrix, Real]:
    """Share each via among its four nodes. Also return how much potential that spreading loses."""
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    cells = np.column_stack([places.real / dx, places.imag / dy]) - 0.5
    low = np.floor(cells).astype(int)[:, None]
    weights = np.prod(1 - np.abs(cells[:, None] - low - corners), axis=2)
    nodes = np.clip(low + corners, 0, [nx - 1, ny - 1]) @ [ny, 1]
    vias = np.repeat(np.arange(len(places)), 4)
    taps = sparse.csc_matrix((weights.ravel(), (nodes.ravel(), vias)), (nx * ny, len(places)))
    drops = _DROPS[np.abs(corners[:, None] - corners).sum(axis=2)]
    return taps, np.einsum("pa,ab,pb->p", weights, drops, weights)
