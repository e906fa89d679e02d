"""What a fit needs to know of a curve: where to sample it, and how far it reaches."""

from collections.abc import Callable, Sequence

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


def static_reach(immittance: Callable[[Real], Complex], start: float) -> float:
    """Return how far a fit's inductors may exceed the whole at the band's start: twice DC's."""
    frequency = np.array([min(start, 1.0), start])
    static, first = immittance(frequency) / frequency
    return max(3.0, float(2 * static.imag / abs(first)))
