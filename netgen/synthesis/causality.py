"""The delay that makes a measurement causal.

Too much port extension turns a wave ahead of time, which no passive part does. A delay the other
way in a reflection is just what a cable or a lead does, so that is never taken out.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar, nnls

from netgen.arrays import Complex, Real, laplace
from netgen.signals.connections import without_delay
from netgen.signals.measured import thinned_rows
from netgen.synthesis.samples import Samples
from netgen.synthesis.selection import Candidate

_MOST_POINTS = 60
_LONGEST = 5e-9
_MOST_TURN = 3 * np.pi  # at the top of the band
_CLEARLY = 0.5
_LEAST_ERROR = 1e-3


def likely_delay(samples: Samples, connection: str) -> float:
    """Return the shortest delay whose removal lets a passive part follow the data, or else 0."""
    data = samples.rows(thinned_rows(samples.frequency, _MOST_POINTS))
    shapes, top = _passive_shapes(data.frequency), 2 * np.pi * data.frequency[-1]

    @cache
    def error(turn: float) -> float:
        impedance = without_delay(data.frequency, data.impedance, connection, turn / top)
        return min(_distance(shapes, x, data.weights) for x in (impedance, 1 / impedance))

    if error(0.0) < 2 * _LEAST_ERROR:
        return 0.0
    turns = min(_LONGEST * top, _MOST_TURN) * np.linspace(0, 1, 25) ** 2
    turns = -turns[::-1] if connection == "reflection" else np.append(-turns[:0:-1], turns)
    at = int(np.argmin([error(turn) for turn in turns]))
    bounds = turns[max(at - 1, 0)], turns[min(at + 1, len(turns) - 1)]
    far = float(minimize_scalar(error, bounds=bounds, options={"xatol": 1e-3}).x)
    if error(far) > _CLEARLY * error(0.0):
        return 0.0
    # Taking out more only adds a line to the part, and that is passive too.
    enough, near = max(1.15 * error(far), 0.01 * error(0.0)), 0.0
    for _ in range(9):
        middle = (near + far) / 2
        near, far = (near, middle) if error(middle) <= enough else (middle, far)
    return float(far / top)


def refined_delay(found: Candidate, connection: str, delay: float) -> float:
    """Return the delay near this one with which the same elements fit best.

    The shortest delay that makes the data passive has eaten into the part's own lead inductance.
    """
    samples = found.form.samples

    def distance(share: float) -> float:
        more = (share - 1) * delay
        impedance = without_delay(samples.frequency, samples.impedance, connection, more)
        fitter = replace(found.form, samples=replace(samples, impedance=impedance)).fitter
        return fitter.target.distance(fitter.polished(found.arm))

    return delay * float(minimize_scalar(distance, bounds=(0.8, 1.3), options={"xatol": 2e-3}).x)


def _passive_shapes(frequency: Real) -> Complex:
    """Any sum of these with positive amounts is a passive immittance."""
    s = laplace(frequency)[:, None]
    low, high = abs(s[0, 0]) / 3, abs(s[-1, 0]) * 3
    x = s / np.geomspace(low, high, round(4 * np.log10(high / low)))
    resonances = [x / (1 + x / quality + x**2) for quality in (0.7, 2.0)]
    lossless_below = x * (1 + x) / (1 + x + x**2)
    return np.hstack([s, s**0, 1 / s, x / (1 + x), 1 / (1 + x), *resonances, lossless_below])


def _distance(shapes: Complex, wanted: Complex, weights: Real) -> float:
    """Return the rms relative error of the nearest such sum. The problem is convex."""
    columns = shapes * (weights / wanted)[:, None]
    matrix = np.vstack([columns.real, columns.imag])
    matrix /= np.linalg.norm(matrix, axis=0)
    goal = np.append(weights, 0 * weights)
    return float(nnls(matrix, goal, maxiter=50 * matrix.shape[1])[1] / np.linalg.norm(weights))
