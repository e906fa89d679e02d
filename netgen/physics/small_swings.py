"""Equations whose state swings so little that they are linear, solved exactly."""

from collections.abc import Callable

import numpy as np

from netgen.arrays import Real

_NUDGE = 1e-6
_TRIED = 9  # samples, at which the result is held against the true equations


def small_swing(
    rates: Callable[[Real], Real],
    jacobian: Callable[[Real], Real],
    state: Real,
    centre: Real,
    step: float,
    count: int,
) -> tuple[Real, float]:
    """Return the state at the start and after each step, and an estimate of its largest error.

    The equations are linearised about `centre`. Each state should be of the order of 1. The
    `jacobian` serves only the estimate, and may be rough.

    >>> turning, start = np.array([[0, 1], [-1, 0]]), np.array([1.0, 0.0])
    >>> found, error = small_swing(turning.dot, lambda x: turning, start, 0 * start, np.pi / 3, 3)
    >>> found[:, 0].round(6).tolist(), error < 1e-9
    ([1.0, 0.5, -0.5, -1.0], True)
    """
    size, there = len(state), rates(centre)
    slopes = (np.array([rates(x) for x in centre + _NUDGE * np.eye(size)]) - there).T / _NUDGE
    whole = np.zeros((size + 1, size + 1))
    whole[:size] = np.column_stack([slopes, there])
    found, leap = np.append(state - centre, 1.0)[None], _exponential(whole * step).T
    while len(found) <= count:
        found, leap = np.vstack([found, found @ leap]), leap @ leap
    found = found[: count + 1, :size]
    if not np.abs(found).max() < 10:  # as NaN is not
        return found + centre, np.inf
    # Uneven places, so that they meet a ringing at all its phases.
    tried = found[np.rint(count * np.linspace(0, 1, _TRIED) ** 1.7).astype(int)]
    defects = np.array([rates(centre + x) for x in tried]) - there - tried @ slopes.T
    # A defect moves a fast state only a little, and a slow one for the whole time. Which is
    # which must be asked at each place: a diode that has stopped conducting holds nothing fast.
    local = np.array([jacobian(centre + x) for x in tried])
    errors = np.linalg.solve(np.eye(size) / (step * count) - local, defects[..., None])
    return found + centre, float(np.abs(errors).max())


def _exponential(matrix: Real) -> Real:
    """By Pade's approximant and squaring. SciPy's `expm` would wake every core for each call."""
    halvings = max(0, int(np.frexp(50 * np.abs(matrix).sum(axis=0).max())[1]))
    small = matrix / 2.0**halvings
    # What it adds to the unit matrix, which would round a slow state's change away.
    change = np.linalg.solve(np.eye(len(small)) - small / 2 + small @ small / 12, small)
    for _ in range(halvings):
        change = 2 * change + change @ change
    return np.asarray(change + np.eye(len(small)))
