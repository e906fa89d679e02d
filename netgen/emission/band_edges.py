"""Lines that pass only because they lie just outside a band of the limit."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Annotated

import numpy as np

from netgen.arrays import Real, Rows
from netgen.errors import InputError
from netgen.files.fields import Quantity
from netgen.signals.harmonics import reading
from netgen.signals.limits import Limit, Segment
from netgen.signals.receiver import DETECTORS, Readings
from netgen.units import format_band, format_percent, format_quantity
from netgen.verdict import Doubt, Remark

FrequencyTolerance = Annotated[float, Quantity("a fraction", "", 1e-6, 0.5, zero=True)]
USUAL_TOLERANCE = 0.1
# From a switching frequency, orders of harmonics, and the frequencies at which to take the path
# from the source: each one's peak amplitude at the receiver.
Lines = Callable[[float, Rows, Real], Real]

# Where more lines than this are within reach, the band holds their like already.
_LINES_A_SIDE, _PLACES = 8, 4
# A line's own strength changes little with the switching frequency, so few need the exact answer.
_MOST_CONFIRMED, _WORTH_CONFIRMING_DB = 3, 6.0
_SURELY_OVER_DB = 3.0
_PROMINENCE_DB = 10.0


def moved_lines(limit: Limit, span: tuple[float, float], rate: float, tolerance: float) -> Real:
    """Return every frequency at which `harmonic_doubts` may ask for a line."""
    return _moves(limit, *map(float, (*span, rate, tolerance)))[2]


def harmonic_doubts(
    limit: Limit, span: tuple[float, float], rate: float, tolerance: float, lines: Lines
) -> Iterator[Doubt]:
    """Name the harmonic that the switching frequency's tolerance can bring furthest over."""
    segments, orders, places, allowed = _moves(limit, *map(float, (*span, rate, tolerance)))
    if not segments:
        return
    excess = reading(lines(rate, orders, places)) - allowed
    # Of each line's places, the nearest that is surely over the limit; or else the worst.
    by_line = np.minimum(excess, _SURELY_OVER_DB).reshape(-1, _PLACES)
    chosen = by_line.argmax(axis=1) + np.arange(0, len(excess), _PLACES)
    likely = chosen[excess[chosen] > -_WORTH_CONFIRMING_DB]
    for k in sorted(likely, key=lambda k: -excess[k])[:_MOST_CONFIRMED]:
        segment, over = segments[k // _PLACES], excess[k]
        order, frequency = int(orders[k]), float(places[k])
        with contextlib.suppress(InputError):  # the converter may not run there; then the estimate
            over = reading(lines(frequency / order, orders[[k]], places[[k]]))[0] - allowed[k]
        if over > 0:
            yield Doubt(
                f"{_outside(order * rate, segment)} Switching at "
                f"{format_quantity(frequency / order, 'Hz')}, which is within frequency_tolerance "
                f"({format_percent(tolerance)}), puts it {over:.1f} dB over the limit."
            )
            return


def scan_remarks(scan: Sequence[Readings], limit: Limit, tolerance: float) -> Iterator[Remark]:
    """Name the measured line that would be furthest over, if it moved by the tolerance."""
    found = []
    for segment, readings in ((s, r) for s in limit.segments for r in scan):
        weaker = DETECTORS[DETECTORS.index(segment.detector) :]
        detector = next(key for key in (*weaker, *DETECTORS[::-1]) if key in readings.levels)
        frequency, level = readings.frequency, readings.levels[detector]
        inside = np.clip(frequency, segment.start, segment.stop)
        is_near = (inside != frequency) & (np.abs(inside / frequency - 1) <= tolerance)
        excess = np.where(is_near, level - segment(inside), 0.0)
        # Broadband noise beside a band does not move into it.
        if is_near.any() and excess[row := int(excess.argmax())] > 0:
            around = np.abs(frequency / frequency[row] - 1) <= 2 * max(tolerance, USUAL_TOLERANCE)
            if level[row] > np.quantile(level[around], 0.25) + _PROMINENCE_DB:
                found.append((float(excess[row]), float(frequency[row]), segment))
    if found:
        over, place, segment = max(found, key=lambda entry: entry[0])
        yield Remark(
            f"{_outside(place, segment)} In a unit whose frequency is up to "
            f"{format_percent(tolerance)} off, it would be {over:.1f} dB over the limit."
        )


def _outside(frequency: float, segment: Segment) -> str:
    return (
        f"The line at {format_quantity(frequency, 'Hz')} lies just outside the band "
        f"{format_band((segment.start, segment.stop), 3)}."
    )


def _strictest(limit: Limit) -> list[Segment]:
    """A line reads alike on every detector, so of each band only the lowest limit counts."""
    by_level = sorted(limit.segments, key=lambda segment: -(segment.first + segment.last))
    return list({(segment.start, segment.stop): segment for segment in by_level}.values())


@lru_cache(maxsize=512)
def _moves(
    limit: Limit, lowest: float, highest: float, rate: float, tolerance: float
) -> tuple[list[Segment], Rows, Real, Real]:
    return moves_into(_strictest(limit), lowest, highest, rate, tolerance)


def moves_into(
    segments: Sequence[Segment], lowest: float, highest: float, rate: float, tolerance: float
) -> tuple[list[Segment], Rows, Real, Real]:
    """Return the moves of harmonics from outside a segment into it.

    There is one segment for each harmonic, and an order, a frequency and a limit for each place.
    """
    start, stop, first, last = np.array([(s.start, s.stop, s.first, s.last) for s in segments]).T[
        ..., None
    ]
    side = np.arange(_LINES_A_SIDE)
    orders = np.hstack(
        [np.ceil(start / rate) - _LINES_A_SIDE + side, np.floor(stop / rate) + 1 + side]
    )
    low = np.maximum(np.maximum(start, lowest), orders * rate * (1 - tolerance))
    high = np.minimum(np.minimum(stop, highest), orders * rate * (1 + tolerance))
    own, column = reaches = np.nonzero((orders >= 1) & (low <= high))
    # The place nearest to where it is comes first, and wins a tie.
    ends = np.array([low[reaches], high[reaches]])
    nearest, furthest = np.where(column < _LINES_A_SIDE, ends, ends[::-1])
    places = np.linspace(nearest, furthest, _PLACES, axis=1)
    along = np.log(places / start[own]) / np.log(stop / start)[own]
    allowed = first[own] + (last - first)[own] * along
    found = orders[reaches].astype(np.intp).repeat(_PLACES), places.ravel(), allowed.ravel()
    for array in found:
        array.flags.writeable = False
    return [segments[k] for k in own.tolist()], *found
