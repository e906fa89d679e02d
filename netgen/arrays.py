"""Array types shared by every layer."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Real: TypeAlias = NDArray[np.floating[Any]]
Complex: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Rows: TypeAlias = NDArray[np.intp]


def laplace(frequency: Real) -> Complex:
    """Return s = j 2 pi f."""
    return np.asarray(2j * np.pi * frequency, dtype=complex)
