"""Options that would help a fit that failed. Each is tried before it is named."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from netgen.arrays import Real
from netgen.units import format_quantity

# Less than this says little of a part, and would pass only because it is so little.
_LEAST_SPAN, _FEWEST_POINTS = 3.0, 20


def narrower_band(frequency: Real, fits: Callable[[NDArray[np.bool_]], bool]) -> str:
    """Return a sentence that names a --stop or a --start with which the rest `fits`, or nothing."""
    span = frequency[-1] / frequency[0]
    for share in (0.15, 0.4):
        for option, edge in (
            ("stop", frequency[-1] / span**share),
            ("start", frequency[0] * span**share),
        ):
            edge = float(f"{edge:.2g}")
            rows = frequency <= edge if option == "stop" else frequency >= edge
            kept = frequency[rows]
            if len(kept) >= _FEWEST_POINTS and kept[-1] > _LEAST_SPAN * kept[0] and fits(rows):
                return f" It fits with --{option} {format_quantity(edge, 'Hz').replace(' ', '')}."
    return ""
