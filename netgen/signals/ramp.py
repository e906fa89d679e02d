"""A causal system's response to a step with a straight edge, from its transfer function."""

from collections.abc import Callable

import numpy as np

from netgen.arrays import Complex, Real

_POINTS = 1200


def ramp_response(transfer: Callable[[Real], Complex], edge: float, time: Real) -> Real:
    """Return it for a step from 0 to 1 at these times, by the sine transform of the real part.

    >>> lag = ramp_response(lambda f: 1 / (1 + 2j * np.pi * f), 0.1, np.array([0.0, 1.05, 8.0]))
    >>> lag.round(2).tolist()
    [0.0, 0.63, 1.0]
    """
    span = float(time[-1])
    frequency = np.union1d(
        np.geomspace(1e-7, 1, 400) / span, np.arange(1, 60 * span / edge) / (12 * span)
    )
    with_edge = (
        transfer(frequency) * np.sinc(frequency * edge) * np.exp(-1j * np.pi * frequency * edge)
    )
    weights = 2 / np.pi * with_edge.real * np.gradient(frequency) / frequency
    even = np.linspace(0, span, _POINTS)
    chunks = (np.sin(2 * np.pi * np.outer(t, frequency)) @ weights for t in np.split(even, 12))
    return np.asarray(np.interp(time, even, np.concatenate(list(chunks))))
