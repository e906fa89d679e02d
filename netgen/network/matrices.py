"""S matrices in 50 ohm, as arrays, as rows of curves, and as scikit-rf holds them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from netgen.arrays import Complex, Real
from netgen.columns import Column, elementwise, rows_of

if TYPE_CHECKING:
    import skrf

PORT_RESISTANCE = 50.0

# s[i][j] leaves port i for a unit wave into port j: a number, a curve, or a column of curves.
Entries = Sequence[Sequence[Any]]


def stacked(entries: Entries) -> Complex:
    """Return them as one array, whose last two axes are the matrix."""
    flat, shape = [x for row in entries for x in row], (len(entries), len(entries[0]))
    if columns := [x for x in flat if isinstance(x, Column)]:
        widest = max(len(rows_of(x)) for x in columns) * max(rows_of(x)[0].size for x in flat)
        columns[0].batch.require_room(widest * len(flat))

    def stack(*curves: Any) -> Complex:
        whole = np.empty((*np.broadcast_shapes(*set(map(np.shape, curves))), len(flat)), complex)
        for place, curve in enumerate(curves):
            whole[..., place] = curve
        return whole.reshape(*whole.shape[:-1], *shape)

    found: Complex = elementwise(stack, *flat)
    return found


def entries_of(matrix: Complex) -> Entries:
    rows, columns = matrix.shape[-2:]
    return [[matrix[..., i, j] for j in range(columns)] for i in range(rows)]


def of_impedances(z: Complex) -> Complex:
    """Return the S matrices of a stack of Z matrices."""
    ports = PORT_RESISTANCE * np.eye(z.shape[-1])
    s: Complex = np.linalg.solve(z + ports, z - ports)
    return s


def from_impedances(z: Entries) -> Entries:
    """Return S = 1 - 2 / (1 + Z / 50 ohm) of a few passive ports, which need no pivoting."""
    rows = [[x / PORT_RESISTANCE + (i == j) for j, x in enumerate(row)] for i, row in enumerate(z)]
    for k, pivot in enumerate(rows):
        inverse, pivot[k] = 1 / pivot[k], 1.0
        pivot[:] = [x * inverse for x in pivot]
        for row in (row for row in rows if row is not pivot):
            share, row[k] = row[k], 0.0
            row[:] = [x - share * y for x, y in zip(row, pivot, strict=True)]
    return [[(i == j) - 2 * x for j, x in enumerate(row)] for i, row in enumerate(rows)]


def from_scattering(frequency: Real, s: Complex, name: str | None = None) -> "skrf.Network":
    import skrf

    band = skrf.Frequency.from_f(frequency, "Hz")
    return skrf.Network(frequency=band, s=s, z0=PORT_RESISTANCE, name=name)
