"""The pattern that a spread switching frequency follows, and the record in which both repeat."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from netgen.arrays import Real

SHAPES = ("triangle", "sine", "pseudo-random")
USUAL_STEPS = 15
# By a register's length: the two or four bits, counted from 1, that give it the longest sequence.
_TAPS = {
    3: (3, 2),
    4: (4, 3),
    5: (5, 3),
    6: (6, 5),
    7: (7, 6),
    8: (8, 6, 5, 4),
    9: (9, 5),
    10: (10, 7),
}
_MOST_PATTERNS, _FREE_RUNNING_PATTERNS = 32, 8
_POINTS_OF_A_SINE = 256


@cache
def register_states(steps: int) -> tuple[int, ...]:
    """Return those of a shift register that starts at 1, and shifts left.

    >>> register_states(7)
    (1, 2, 5, 3, 7, 6, 4)
    """
    states = [1]
    while len(states) < steps:
        entering = sum(states[-1] >> (tap - 1) for tap in _TAPS[steps.bit_length()]) & 1
        states.append((states[-1] << 1 | entering) & steps)
    return tuple(states)


@dataclass(frozen=True)
class Modulation:
    """The frequency is its mean times 1 + `depth` u, where u runs through a pattern at `rate`.

    A `place` counts patterns from the start. `key` names the table in messages.
    """

    depth: float
    rate: float
    shape: str
    steps: int = USUAL_STEPS
    key: str = "spread"

    @property
    def changes(self) -> float:
        """How often a second the frequency takes a step; or else the pattern's rate."""
        return self.rate * (self.steps if self.shape == "pseudo-random" else 1)

    @property
    def extent(self) -> tuple[float, float]:
        """The lowest and the highest frequency, over the mean."""
        return 1 - self.depth, 1 + self.depth

    def area(self, place: Real) -> Real:
        """Return the integral of u from the start. A triangle and a sine rise from 0 there.

        >>> Modulation(0.1, 1e3, "triangle").area(np.array([0.25, 0.5, 1.0])).tolist()
        [0.125, 0.25, 0.0]
        """
        if self.shape == "sine":
            return np.asarray(np.sin(np.pi * place) ** 2 / np.pi)
        place = place - np.floor(place)
        if self.shape == "triangle":
            away = np.minimum(place, 1 - place)
            return np.asarray(2 * away**2 - 4 * np.maximum(away - 0.25, 0) ** 2)
        sums = np.append(0.0, np.cumsum(self._levels)) / self.steps
        return np.asarray(np.interp(place, np.linspace(0, 1, self.steps + 1), sums))

    def outline(self) -> tuple[Real, Real]:
        """Return places and values of u that straight lines join into one pattern."""
        if self.shape == "triangle":
            return np.array([0.0, 0.25, 0.75, 1.0]), np.array([0.0, 1.0, -1.0, 0.0])
        if self.shape == "sine":
            place = np.linspace(0, 1, _POINTS_OF_A_SINE + 1)
            return place, np.sin(math.tau * place).round(12)
        return np.linspace(0, 1, self.steps + 1).repeat(2)[1:-1], self._levels.repeat(2)

    def record(self, fundamental: float, longest: float) -> Fraction:
        """Return a record's switching cycles over its patterns. It lasts one pattern at least.

        Where no record of up to `longest` seconds is exact, the pattern's rate gives way a little.
        The record then holds several patterns, which each start elsewhere in a cycle.

        >>> [str(Modulation(0.1, x, "sine").record(440e3, 1e-3)) for x in (1e3, 30e3, 31.4e3)]
        ['440', '44/3', '225/16']
        """
        ratio = fundamental / self.rate
        most = min(max(1, int(longest * self.rate)), _MOST_PATTERNS)
        exact = Fraction(ratio).limit_denominator(most)
        if math.isclose(exact, ratio, rel_tol=1e-9):
            return exact
        fewest = min(most // 2 + 1, _FREE_RUNNING_PATTERNS)
        near = (
            Fraction(round(ratio * patterns) + step, patterns)
            for patterns in range(fewest, min(most, 2 * _FREE_RUNNING_PATTERNS) + 1)
            for step in (-1, 0, 1)
        )
        return min((x for x in near if x.denominator >= fewest), key=lambda x: abs(x - ratio))

    def is_locked(self, fundamental: float, longest: float) -> bool:
        """Whether its record is exact, and holds fewer patterns than one that is not."""
        fewest = min(int(longest * self.rate) // 2 + 1, _FREE_RUNNING_PATTERNS)
        return self.record(fundamental, longest).denominator < fewest

    @property
    def _levels(self) -> Real:
        return np.asarray(2 * (np.array(register_states(self.steps)) - 1) / (self.steps - 1) - 1)
