"""A lossless line of 1 ohm: a delay element, or the smallest ladder that will do in its place."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from netgen.arrays import Complex
from netgen.physics.lines import chain_matrix, scattering
from netgen.synthesis.arms import Arm
from netgen.synthesis.ladder import Cell, Ladder

# No time step can exceed a delay element's delay. This one allows ten steps a period.
_SHORTEST_DELAY = math.tau / 10
_HIGHEST_ORDER, _FINEST = 6, 1e-11


@dataclass(frozen=True)
class Lossless:
    delay: float
    ladder: Ladder | None

    @classmethod
    def of(cls, delay: float, stop: float, error: float, may_delay: bool) -> "Lossless":
        """`error` is that of its waves, at any frequency up to `stop`."""
        if (angle := math.tau * stop * delay) >= _SHORTEST_DELAY and may_delay:
            return cls(delay, None)
        steps = math.ceil(4 * math.log2(angle)), math.floor(math.log2(max(error, _FINEST)))
        return cls(delay, _ladder(delay, *_layout(2 ** (steps[0] / 4), 2.0 ** steps[1])))

    @property
    def size(self) -> int:
        return self.ladder.size if self.ladder else 1

    def matrix(self, s: Complex) -> Complex:
        if self.ladder:
            return self.ladder.matrix(s)
        cosh, sinh = np.cosh(s * self.delay), np.sinh(s * self.delay)
        return chain_matrix(cosh, sinh, sinh, cosh)


def _ladder(delay: float, order: int, count: int) -> Ladder:
    return Ladder([Cell(delay / count, (Arm(),) * order, Arm(delay / count))] * count)


@cache
def _layout(angle: float, error: float) -> tuple[int, int]:
    """Return the order of the cells, and their number."""
    s = 1j * angle * np.linspace(0.5, 1, 16)

    def fewest(order: int, most: float) -> Ladder | None:
        count = math.ceil(angle / (2 * order))
        while (ladder := _ladder(1.0, order, count)).size < most:
            with np.errstate(all="ignore"):  # far too few cells overflow
                back, through, _ = scattering(ladder.matrix(s), 1.0)
            if (np.abs(back) + np.abs(through - np.exp(-s))).max() <= error:
                return ladder
            count += 1 + count // 8
        return None

    best = fewest(_HIGHEST_ORDER, 1000 * (1 + angle)) or _ladder(
        1.0, _HIGHEST_ORDER, math.ceil(angle)
    )
    for order in range(_HIGHEST_ORDER - 1, 0, -1):
        best = fewest(order, best.size) or best
    return best.layout
