"""Transfer functions from sources to ports, sampled finely enough to be read at any frequency."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netgen.arrays import Complex, Real

_FIRST_STEP = 0.02  # as a share of the frequency
_TOLERANCE = 0.02  # at a step's middle, which then joins the samples and leaves a quarter of that
_MOST_HALVINGS, _MOST_SAMPLES = 10, 20_000
_WEAK = 0.03  # beside the same source's strongest port
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Paths:
    """`values` are by frequency, port and source. Straight lines join them."""

    frequency: Real
    values: Complex

    @classmethod
    def sampled(cls, solve: Callable[[Real], Complex], low: float, high: float) -> "Paths":
        """Halve each step until a straight line holds, also at resonances and behind cables."""
        frequency = np.geomspace(low, high, 2 + int(np.log(high / low) / _FIRST_STEP))
        values = np.asarray(solve(frequency))
        coarse = np.arange(len(frequency) - 1)
        for _ in range(_MOST_HALVINGS):
            middles = (frequency[coarse] + frequency[coarse + 1]) / 2
            found = np.asarray(solve(middles))
            size = np.abs(found)
            allowed = _TOLERANCE * np.maximum(size, _WEAK * size.max(axis=1, keepdims=True))
            error = np.abs(found - (values[coarse] + values[coarse + 1]) / 2)
            is_off = (error > allowed + _ROUNDING).any(axis=(1, 2))
            frequency = np.insert(frequency, coarse + 1, middles)
            values = np.insert(values, coarse + 1, found, axis=0)
            halved = (coarse + np.arange(len(coarse)))[is_off]
            coarse = (halved[:, None] + [0, 1]).ravel()
            if not len(coarse) or len(frequency) > _MOST_SAMPLES:
                break
        return cls(frequency, values)

    @property
    def ports(self) -> int:
        return int(self.values.shape[1])

    def at(self, frequency: Real, port: int | slice = slice(None)) -> Complex:
        """Beyond either end the value there holds."""
        place = np.interp(frequency, self.frequency, np.arange(len(self.frequency)))
        rows, values = np.minimum(place.astype(np.intp), len(self.frequency) - 2), self.values
        below, above = values[rows, port], values[rows + 1, port]
        return np.asarray(below + ((above - below).T * (place - rows)).T)

    def mixed(self, weights: Sequence[float]) -> "Paths":
        """Return those to one port, which is a weighted sum of these."""
        return replace(self, values=np.einsum("fps,p->fs", self.values, weights)[:, None])
