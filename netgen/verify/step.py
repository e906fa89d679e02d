"""A step sent into a model through 50 ohm: a passive one returns no more energy than it got."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netgen.results import Check
from netgen.spice.run import Run

_ALLOWED_GROWTH = 1e-3
_EDGES_PER_TRANSIT = 4
_EDGES_SIMULATED = 48
_STEPS_PER_EDGE = 10


@dataclass(frozen=True)
class Step:
    edge: float

    @classmethod
    def across(cls, delay: float, highest_frequency: float) -> "Step":
        """Return an edge within the band, and slow enough that a long line settles in few steps."""
        return cls(max(1 / highest_frequency, delay / _EDGES_PER_TRANSIT))

    @property
    def stop(self) -> float:
        return _EDGES_SIMULATED * self.edge

    @property
    def resolution(self) -> float:
        return self.edge / _STEPS_PER_EDGE

    def check(self, run: Run, source: str, driven: str, loaded: Sequence[str] = ()) -> Check:
        """Compare the waves that leave the `driven` and `loaded` nodes with the one sent."""
        plot = run.tran(self.stop)
        sent, *ports = (plot[node] - plot[node][0] for node in (source, driven, *loaded))
        ports[0] = ports[0] - sent / 2
        returned = sum(np.trapezoid(wave**2, plot["time"]) for wave in ports)
        growth = float(returned / np.trapezoid((sent / 2) ** 2, plot["time"])) - 1
        return Check("step energy growth", 100 * max(growth, 0.0), 100 * _ALLOWED_GROWTH, "%")
