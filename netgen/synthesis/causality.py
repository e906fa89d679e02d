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
from netgen.synthesis.arms import Arm
from netgen.synthesis.samples import Samples
from netgen.synthesis.selection import Candidate

_MOST_POINTS = 60
_LONGEST = 5e-9
_MOST_TURN = 3 * np.pi  # at the top of the band
_CLEARLY = 0.5
_LEAST_ERROR = 1e-3


def likely_delay(samples: Samples, connection: str) -> float:
    """Return the shortest delay whose removal lets a passive part follow the data, or else 0."""
    data = samples.thinned(_MOST_POINTS)
    shapes, top = _passive_shapes(data.frequency), 2 * np.pi * data.frequency[-1]

    @cache
    def error(turn: float) -> float:
        impedance = without_delay(data.frequency, data.impedance, connection, turn / top)
        return _distance_of_either(shapes, impedance, data.weights)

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
    """Return the delay near this one with which the plainest model fits best.

    An error in the delay passes for a lead or a capacitance, and costs the model an element.
    """
    samples = found.form.samples

    def best_with(arm: Arm) -> tuple[Candidate, float]:
        @cache
        def shifted(share: float) -> Candidate:
            more = (share - 1) * delay
            impedance = without_delay(samples.frequency, samples.impedance, connection, more)
            form = replace(found.form, samples=replace(samples, impedance=impedance))
            return Candidate(form, form.fitter.polished(arm))

        share = minimize_scalar(
            lambda x: shifted(x).form.fitter.target.distance(shifted(x).arm),
            bounds=(0.7, 1.3),
            options={"xatol": 1e-3},
        ).x
        return shifted(share), float(share * delay)

    best = best_with(found.arm)
    while best[0].arm.size > 1:
        trials = map(best_with, best[0].smaller_arms()[:3])
        if (plainer := next((x for x in trials if x[0].rank < best[0].rank), None)) is None:
            break
        best = plainer
    return best[1]


def distance_from_passive(samples: Samples) -> float:
    """Return about the least rms error of any passive model without sharp resonances."""
    data = samples.thinned(_MOST_POINTS)
    return _distance_of_either(_passive_shapes(data.frequency), data.impedance, data.weights)


def _distance_of_either(shapes: Complex, impedance: Complex, weights: Real) -> float:
    return min(_distance(shapes, x, weights) for x in (impedance, 1 / impedance))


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
