"""Where to sample a curve for a fit."""

from collections.abc import Sequence

import numpy as np

from netgen.arrays import Complex, Real


def samples_along(frequency: Real, curves: Sequence[Complex], count: int) -> Real:
    """Return even steps along the curves' length and bends, so that each resonance gets some."""
    widths = np.diff(np.log(frequency))
    steps = widths.copy()
    for curve in curves:
        changes = np.log(curve[1:] / curve[:-1])
        bends = np.sqrt(np.abs(np.gradient(changes / widths)) * widths)
        steps += np.abs(changes) + 2 * bends
    along = np.concatenate([[0.0], np.cumsum(steps)])
    return np.exp(np.interp(np.linspace(0, along[-1], count), along, np.log(frequency)))
