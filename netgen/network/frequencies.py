"""The `[frequency]` table."""

import math
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from netgen.arrays import Real
from netgen.files.fields import Count, Frequency, HighFrequency
from netgen.files.schema import ConflictError, Table
from netgen.frozen import read_only

_NARROWEST_RATIO = 1.01
Points = Annotated[int, Count(2, 20_001)]


@lru_cache(maxsize=8)
def _spaced(start: float, stop: float, points: int) -> Real:
    return read_only(np.geomspace(start, stop, points))


class Sweep(Table):
    """A logarithmic sweep."""

    start: Frequency
    """Of the band in which the model is built and checked."""
    stop: HighFrequency
    """Of that band."""
    points: Points = 401
    """The least number of frequencies. SPICE takes a whole number per decade."""

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.stop < _NARROWEST_RATIO * self.start:
            raise ConflictError(
                f"{{here}}stop is {self.shown('stop')}, but {{here}}start is "
                f"{self.shown('start')}: the stop must be at least 1 % above the start."
            )
        return self

    @property
    def band(self) -> tuple[float, float]:
        return self.start, self.stop

    @property
    def per_decade(self) -> int:
        """The whole number that `.ac dec` takes, for at least `points` frequencies."""
        return math.ceil((self.points - 1) / self._decades - 1e-9)

    @property
    def grid(self) -> Real:
        """The frequencies that ngspice gives for it."""
        steps = math.floor(self.per_decade * self._decades + 1e-9)
        return _spaced(self.start, self.stop, steps + 1)

    def dense(self, points: int = 2001) -> Real:
        """Return a grid for searches, whose results should not depend on `points`."""
        return _spaced(self.start, self.stop, points)

    @property
    def _decades(self) -> float:
        return math.log10(self.stop / self.start)
