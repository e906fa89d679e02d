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
_FEWEST_PATTERNS = 8  # of a record that stands for a pattern which runs free
# A record holds several patterns only within so many lines. An exact one is worth more of them.
_USUAL_LINES, _EXACT_LINES = 150_000, 600_000
_SLIP = 0.1  # in bandwidths: how far a sideband may lie from its true place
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

    def record(self, fundamental: float, highest: float, bandwidth: float) -> Fraction:
        """Return a record's switching cycles over its patterns, for a receiver up to `highest`.

        Unless a few patterns hold whole cycles, the pattern's rate gives way a little. The record
        then has patterns enough that the sidebands in a channel beat nearly as they should.

        >>> [str(Modulation(0.05, x, "sine").record(440e3, 30e6, 9e3)) for x in (1e3, 30e3)]
        ['440', '44/3']
        """
        if locked := self.locked(fundamental, highest):
            return locked
        ratio, most = fundamental / self.rate, max(1, int(_USUAL_LINES * self.rate / highest))
        sharing = self._sharing(fundamental, highest)
        fewest, best = min(most // 2 + 1, sharing), Fraction(0)
        for patterns in range(fewest, most + 1):
            for cycles in (math.floor(ratio * patterns), math.ceil(ratio * patterns)):
                is_nearer = abs(cycles / patterns - ratio) < abs(best - ratio)
                if is_nearer and patterns // math.gcd(cycles, patterns) >= fewest:
                    best = Fraction(cycles, patterns)
            if abs(best - ratio) * self.rate * sharing < _SLIP * bandwidth:
                break
        return best or Fraction(round(ratio))

    def locked(self, fundamental: float, highest: float) -> Fraction | None:
        """Return the exact record, if it is so short that sidebands of two harmonics coincide."""
        ratio, most = fundamental / self.rate, max(1, int(_EXACT_LINES * self.rate / highest))
        exact = Fraction(ratio).limit_denominator(
            min(most, self._sharing(fundamental, highest) - 1)
        )
        return exact if math.isclose(exact, ratio, rel_tol=1e-9) else None

    def _sharing(self, fundamental: float, highest: float) -> int:
        """Return more than the number of harmonics whose sidebands can share a channel."""
        return max(_FEWEST_PATTERNS, math.ceil(2.4 * self.depth * highest / fundamental) + 2)

    @property
    def _levels(self) -> Real:
        return np.asarray(2 * (np.array(register_states(self.steps)) - 1) / (self.steps - 1) - 1)
