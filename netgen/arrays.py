"""Array types shared by every layer."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from netgen.columns import Batch, array, batch_of

Real: TypeAlias = NDArray[np.floating[Any]]
Complex: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Rows: TypeAlias = NDArray[np.intp]

AnyT = TypeVar("AnyT")

_GRIDS_KEPT, _LONGEST_KEPT = 8, 5000


def laplace(frequency: Real) -> Complex:
    """Return s = j 2 pi f."""
    s: Complex = array(2j * np.pi * frequency)
    return s


def remembered(curve: Callable[[Real], AnyT]) -> Callable[[Real], AnyT]:
    """Return the same function of frequency, which keeps its values on the last few grids."""
    kept: dict[bytes, Any] = {}

    def looked_up(frequency: Real) -> AnyT:
        if not isinstance(frequency, np.ndarray) or len(frequency) > _LONGEST_KEPT:
            return curve(frequency)
        grid = frequency.astype(float).tobytes()
        found = kept.pop(grid, None)
        if isinstance(found, Batch):  # its curves are large, and go when it does
            found = found.memo.get((looked_up, grid))
        if found is None:
            found = curve(frequency)
        if isinstance(found, np.ndarray):
            found.flags.writeable = False
        if (batch := batch_of(found)) is not None:
            batch.memo[looked_up, grid] = found
        kept[grid] = batch or found
        for oldest in list(kept)[:-_GRIDS_KEPT]:
            kept.pop(oldest, None)
        return found  # type: ignore[no-any-return]

    return looked_up
