"""Array types shared by every layer."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Real: TypeAlias = NDArray[np.floating[Any]]
Complex: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Rows: TypeAlias = NDArray[np.intp]

_GRIDS_KEPT, _LONGEST_KEPT = 8, 5000


def laplace(frequency: Real) -> Complex:
    """Return s = j 2 pi f."""
    return np.asarray(2j * np.pi * frequency, dtype=complex)


def remembered(curve: Callable[[Real], Complex]) -> Callable[[Real], Complex]:
    """Return the same function of frequency, which keeps its values on the last few grids."""

    @lru_cache(_GRIDS_KEPT)
    def on(grid: bytes) -> Complex:
        values = curve(np.frombuffer(grid))
        values.flags.writeable = False
        return values

    def looked_up(frequency: Real) -> Complex:
        is_kept = frequency.dtype == float and len(frequency) <= _LONGEST_KEPT
        return on(frequency.tobytes()) if is_kept else curve(frequency)

    return looked_up
