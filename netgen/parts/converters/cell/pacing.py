"""Where ngspice must take short steps, which is after each edge for as long as it rings.

A tight step control would find that by itself, but it often stalls, and it loses a small ringing
beside a large voltage. Short steps throughout would take minutes at a low switching frequency.
So the bench holds a decaying sine for each edge, which ngspice's usual control must follow.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netgen.physics.switching_cell import Cell, Timing, Waves

RELATIVE_TOLERANCE = 1e-4
# With that tolerance, ngspice takes so many steps in a cycle of a sine, while the sine's charge
# is above the least that it heeds.
_STEPS_A_CYCLE = 19
_NEPERS = 6.0
_CHORD = 1e-4  # of the bus voltage: the second difference that a long step may have
_FOR_PHASE = 2.5
_LONG = 8  # short steps
_LEAST_STEPS, _MOST_SHORT_STEPS = 2000, 120_000


@dataclass(frozen=True)
class Pace:
    """The step is `short` for the `spans` from the two edges' starts, and else `longest`."""

    short: float
    spans: tuple[float, float]
    longest: float

    @classmethod
    def unseen(cls, cell: Cell, short: float) -> "Pace":
        """Return one for a first look."""
        span = 2 * cell.driver.dead_time + cell.driver.edge_time + 1000 * short
        return cls(short, (span, span), cell.period / _LEAST_STEPS)

    @classmethod
    def of(cls, cell: Cell, timing: Timing, waves: Waves, short: float) -> "Pace":
        """Return the one that resolves these waves."""
        rows = np.unique(np.rint(waves.time / short), return_index=True)[1]
        time = waves.time[rows]
        slopes = np.diff([x[rows] for x in (waves.switch, *waves.drains)]) / np.diff(time)
        bend = (2 * np.abs(np.diff(slopes)) / (time[2:] - time[:-2])).max(axis=0)
        allowed, time = np.sqrt(_CHORD * cell.bus_voltage / (bend + 1e-30)), time[1:-1]
        split, spans, longest = (
            timing.off_time - cell.driver.dead_time,
            [],
            cell.period / _LEAST_STEPS,
        )
        for start, stop in ((0.0, split), (split, cell.period)):
            inside = (time >= start) & (time < stop)
            span = float(time[inside & (allowed < _LONG * short)].max(initial=start) - start)
            spans.append(max(span, cell.driver.edge_time + cell.driver.dead_time))
            longest = float(allowed[inside & (time > start + 2 * span)].min(initial=longest))
        # Where the next edge meets the ringing, its phase must still be right.
        short /= _FOR_PHASE if timing.periods > 1 or spans[0] > 0.9 * split else 1
        short = max(short, timing.periods * sum(spans) / _MOST_SHORT_STEPS)
        return cls(short, (spans[0], spans[1]), max(longest, short))

    def sines(self, cell: Cell, timing: Timing, least_charge: float) -> Iterator[tuple[float, ...]]:
        """Yield each one's amplitude, frequency, delay and decay rate."""
        amplitude = math.tau * self.frequency * least_charge * math.exp(_NEPERS)
        starts = timing.lead, timing.lead + timing.off_time - cell.driver.dead_time
        for period in range(timing.periods):
            for start, span in zip(starts, self.spans, strict=True):
                own = self.frequency, start + period * cell.period
                yield amplitude, *own, _NEPERS / span
                # This one fades it in. A sudden start would force steps that drown in rounding.
                yield -amplitude, *own, _NEPERS / span + self.frequency / 4

    @property
    def frequency(self) -> float:
        return 1 / (_STEPS_A_CYCLE * self.short)
