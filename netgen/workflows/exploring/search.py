"""The best point of a box: differential evolution for the whole, then COBYLA to finish."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import differential_evolution, minimize

from netgen.arrays import Real
from netgen.workflows.exploring.axes import Axis, Range

# From points to a row for each: the cost to lower, then each requirement's slack. NaN is invalid.
Judge = Callable[[Real], Real]
_INFEASIBLE, _INVALID = 1e3, 1e4
_GLOBAL_SHARE = 0.75
_MEMBERS_PER_KEY = 10
_STALLED_GENERATIONS = 10
_PROGRESS = 5e-3
_MOST_REFINED = 3
# COBYLA ends on a bound, from either side; this puts it inside.
_INSIDE = 2e-5


class SpentError(Exception):
    """The budget has no room for these points."""


def merit(judged: Real) -> Real:
    """Lower is better: any point that meets the requirements, then the nearest, then invalid."""
    cost, shortfall = judged[:, 0], np.maximum(-judged[:, 1:], 0).sum(axis=1)
    ranked = np.where(shortfall > 0, _INFEASIBLE + np.log1p(shortfall), np.arcsinh(cost))
    return np.where(np.isfinite(judged).all(axis=1), ranked, _INVALID)


@dataclass(eq=False)
class Search:
    """A point has a share from 0 to 1 for each Range, and an index for each Axis."""

    keys: Sequence[Axis | Range]
    judge: Judge
    spent: Callable[[], int]
    budget: int
    seed: int

    def __post_init__(self) -> None:
        self._is_listed = np.array([isinstance(key, Axis) for key in self.keys])
        self._tops = [len(key) - 1 if isinstance(key, Axis) else 1 for key in self.keys]
        self._best: dict[
            tuple[float, ...], tuple[float, Real]
        ] = {}  # for each choice from the lists

    @property
    def is_exhaustive(self) -> bool:
        sizes = (top + 1 for top in self._tops)
        return bool(self._is_listed.all()) and math.prod(sizes) <= self.budget

    def run(self, start: Real) -> bool:
        """Return whether it came to rest within the budget."""
        if self.is_exhaustive:
            self.judge(np.array(list(product(*(range(top + 1) for top in self._tops))), float))
            return True
        with contextlib.suppress(SpentError):
            has_rested = self._evolve(start)
            leaders = sorted(self._best.values(), key=lambda entry: entry[0])[:_MOST_REFINED]
            for rank, (value, point) in enumerate(leaders):
                if value < _INVALID and not self._is_listed.all():
                    with contextlib.suppress(*[SpentError] * bool(rank)):
                        self._refine(point)
            return has_rested
        return False

    def _merits(self, points: Real) -> Real:
        merits = merit(self.judge(points))
        for point, value in zip(points, merits.tolist(), strict=True):
            choice = tuple(point[self._is_listed])
            if value < self._best.get(choice, (math.inf,))[0]:
                self._best[choice] = value, point.copy()
        return merits

    def _evolve(self, start: Real) -> bool:
        history: list[float] = []
        share = 1.0 if self._is_listed.all() else _GLOBAL_SHARE

        def has_stalled() -> bool:
            if len(history) <= _STALLED_GENERATIONS or history[-1] >= _INVALID:
                return False
            before, now = history[-1 - _STALLED_GENERATIONS], history[-1]
            scale = now - _INFEASIBLE if now >= _INFEASIBLE else abs(math.tanh(now))
            return before - now <= _PROGRESS * scale

        def should_stop(intermediate_result: object) -> bool:
            history.append(min(value for value, _ in self._best.values()))
            return has_stalled() or self.spent() >= share * self.budget

        differential_evolution(
            lambda points: self._merits(points.T),
            [(0, top) for top in self._tops],
            strategy="randtobest1bin",
            maxiter=self.budget,
            popsize=int(np.clip(self.budget // (8 * len(self.keys)), 1, _MEMBERS_PER_KEY)),
            tol=0,
            atol=-1,
            seed=np.random.default_rng(self.seed),
            callback=should_stop,
            polish=False,
            updating="deferred",
            x0=start,
            integrality=self._is_listed,
            vectorized=True,
        )
        return has_stalled()

    def _refine(self, point: Real) -> None:
        free = ~self._is_listed
        reference = self.judge(point[None])[0]
        size = abs(reference[0]) or 1.0

        def judged(shares: Real) -> Real:
            moved = point.copy()
            moved[free] = np.clip(shares, 0, 1)
            row = self.judge(moved[None])[0]
            worse = np.concatenate([[reference[0] + size], -np.ones(len(row) - 1)])
            return np.asarray(row if np.isfinite(row).all() else worse)

        inside = {"type": "ineq", "fun": lambda shares: judged(shares)[1:] - _INSIDE}
        minimize(
            lambda shares: judged(shares)[0] / size,
            point[free],
            method="COBYLA",
            bounds=[(0, 1)] * int(free.sum()),
            constraints=[inside] * (len(reference) > 1),
            tol=1e-5,
            options={"rhobeg": 0.05, "maxiter": 10 + 40 * int(free.sum())},
        )
