"""Which variant each row of a sweep is: a point of the grid, and a case of the tolerances."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from netgen.arrays import Real, Rows
from netgen.errors import InputError
from netgen.workflows.exploring.axes import Axis, Tolerance, require_few_enough
from netgen.workflows.exploring.job import Task

DISTRIBUTIONS = ("uniform", "normal")
DEFAULT_SAMPLES = 200
MOST_KEYS_WITH_ALL_CORNERS = 10
MOST_CURVES_PER_KEY = 7
MOST_KEYS_DRAWN = 3
_SAMPLES_DRAWN = 500
_MOST_KEYS = 30
_SIGMAS = 3


@dataclass(frozen=True)
class Sampling:
    samples: int = 0
    seed: int = 0
    distribution: str = DISTRIBUTIONS[0]

    def __post_init__(self) -> None:
        for name, number in (("samples", self.samples), ("seed", self.seed)):
            if not isinstance(number, int | np.integer) or number < 0:
                raise InputError(f"--{name} is {number}. Allowed: a whole number from 0.")
        if self.distribution not in DISTRIBUTIONS:
            allowed = ", ".join(DISTRIBUTIONS)
            raise InputError(f"--distribution is {self.distribution}. Allowed: {allowed}.")

    def deviations(self, keys: int) -> Real:
        """In units of each tolerance. More samples begin with the same ones."""
        random, shape = np.random.default_rng(self.seed), (self.samples, keys)
        if self.distribution == "normal":
            return random.normal(0, 1 / _SIGMAS, shape)
        return random.uniform(-1, 1, shape)


def require_size(axes: Sequence[Axis], tolerances: int, samples: int) -> None:
    """Refuse a plan by its size alone, before anything is computed."""
    if len(axes) > _MOST_KEYS or tolerances > 10 * _MOST_KEYS:
        raise InputError(
            f"A sweep varies up to {_MOST_KEYS} keys, with {10 * _MOST_KEYS} tolerances."
        )
    corners = 2**tolerances if 1 < tolerances <= MOST_KEYS_WITH_ALL_CORNERS else 0
    sizes = [*map(len, axes), *[1 + 2 * tolerances + corners + samples] * bool(tolerances)]
    require_few_enough(math.prod(sizes), " x ".join(f"{size:,}" for size in sizes))


@dataclass(frozen=True, eq=False)
class Plan:
    """`home` is the grid's point nearest the design; `nominals` are of the keys not on the grid.

    `signs` are the corners to take where there are too many to take all.
    """

    axes: Sequence[Axis]
    home: tuple[int, ...]
    tolerances: Sequence[Tolerance]
    nominals: Mapping[str, float]
    sampling: Sampling
    signs: Sequence[Sequence[float]] = ()

    @cached_property
    def cases(self) -> dict[str, Real]:
        """The deviations of the nominal case, each key alone, the corners and the samples."""
        keys = len(self.tolerances)
        every = keys <= MOST_KEYS_WITH_ALL_CORNERS
        corners = list(product((-1.0, 1.0), repeat=keys)) if every else self.signs
        return {
            "nominal": np.zeros((1, keys)),
            "low": -np.eye(keys),
            "high": np.eye(keys),
            "corner": np.reshape(corners, (-1, keys)) if keys > 1 else np.zeros((0, keys)),
            "sample": self.sampling.deviations(keys),
        }

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return *map(len, self.axes), len(self.deviations)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def deviations(self) -> Real:
        return np.concatenate(list(self.cases.values()))

    @cached_property
    def case_names(self) -> np.ndarray:
        return np.repeat(np.array(list(self.cases), object), list(map(len, self.cases.values())))

    @property
    def units(self) -> dict[str, str]:
        return {x.key: x.unit for x in self.axes} | {x.key: x.unit for x in self.tolerances}

    def identity(self) -> object:
        grid = [(axis.key, axis.values) for axis in self.axes]
        return grid, self.home, self.tolerances, self.nominals, self.sampling, self.signs

    def inputs(self, rows: Rows) -> dict[str, np.ndarray]:
        *steps, case = np.unravel_index(rows, self.shape)
        found = {key: x[step] for (key, x), step in zip(self._values.items(), steps, strict=True)}
        for tolerance, deviation in zip(self.tolerances, self.deviations[case].T, strict=True):
            key = tolerance.key
            nominal = found[key] if key in found else np.array(self.nominals[key])
            found[key] = tolerance.applied(nominal, deviation)
        return found

    def task(self, rows: Rows) -> Task:
        settings = {key: column.tolist() for key, column in self.inputs(rows).items()}
        return Task(rows, settings, self._drawn.intersection(rows.tolist()))

    def rows_at(self, point: Sequence[int], *cases: str) -> Rows:
        first = int(np.ravel_multi_index((*point, 0), self.shape))
        return first + np.flatnonzero(np.isin(self.case_names, cases))

    def families(self) -> Iterator[tuple[Axis, dict[int, int]]]:
        """Yield some steps of each key, with their rows, while the other keys stay at home."""
        for place, axis in enumerate(self.axes[:MOST_KEYS_DRAWN]):
            steps = np.unique(np.linspace(0, len(axis) - 1, MOST_CURVES_PER_KEY).round())
            points = {k: (*self.home[:place], k, *self.home[place + 1 :]) for k in map(int, steps)}
            yield axis, {k: int(self.rows_at(point, "nominal")[0]) for k, point in points.items()}

    @cached_property
    def _drawn(self) -> frozenset[int]:
        rows = [row for _, family in self.families() for row in family.values()]
        at_home = self.rows_at(self.home, "nominal", "sample")[: 1 + _SAMPLES_DRAWN]
        return frozenset([*rows, *at_home.tolist()])

    @cached_property
    def _values(self) -> dict[str, Any]:
        return {
            axis.key: np.fromiter(axis.values, object) if axis.numbers is None else axis.numbers
            for axis in self.axes
        }
