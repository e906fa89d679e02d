"""Readings against a limit: the margin in each band, and the worst offenders."""

from collections.abc import Iterator, Sequence

import numpy as np

from netgen.arrays import Real
from netgen.results import Margin
from netgen.signals.limits import Limit, Segment
from netgen.signals.receiver import DETECTORS, Readings

_MOST_OFFENDERS = 10
_FAR_BELOW_DB = 60
_GAP_IN_STEPS = 5


def margins(scan: Sequence[Readings], limit: Limit) -> list[Margin]:
    found = []
    for segment, detector in _judged(scan, limit):
        pieces = list(_pieces(scan, segment))
        band = segment.start, segment.stop, segment.detector
        if not pieces:
            found.append(Margin(*band, covered=False))
            continue
        frequency, level = (np.concatenate(column) for column in zip(*pieces, strict=True))
        allowed = segment(frequency)
        worst = int((level - allowed).argmax())
        bounds = DETECTORS.index(detector) <= DETECTORS.index(segment.detector)
        covered = bounds and _is_covered(scan, segment)
        numbers = (float(column[worst]) for column in (frequency, level, allowed))
        found.append(Margin(*band, covered, detector, *numbers))
    return found


def offenders(scan: Sequence[Readings], limit: Limit) -> list[Margin]:
    """Return the tops of the scan with the least margin, each by its worst detector."""
    tops = []
    for segment, detector in _judged(scan, limit):
        for frequency, level in _pieces(scan, segment):
            padded, allowed = np.pad(level, 1, constant_values=-np.inf), segment(frequency)
            is_top = (level > padded[:-2]) & (level >= padded[2:])
            rows = np.flatnonzero(is_top & (allowed - level < _FAR_BELOW_DB))
            for row in rows[np.argsort((allowed - level)[rows])[: 2 * _MOST_OFFENDERS]]:
                numbers = (float(column[row]) for column in (frequency, level, allowed))
                tops.append(
                    Margin(segment.start, segment.stop, segment.detector, True, detector, *numbers)
                )
    chosen: list[Margin] = []
    for top in sorted(tops, key=lambda top: (top.margin, top.frequency)):
        apart = max(r.band.bandwidth for r in scan if r.band.start <= top.frequency * 1.01)
        if all(abs(top.frequency - other.frequency) > 2 * apart for other in chosen):
            chosen.append(top)
    return chosen[:_MOST_OFFENDERS]


def _judged(scan: Sequence[Readings], limit: Limit) -> Iterator[tuple[Segment, str]]:
    """Where a band has both, as in CISPR 25, its peak limit may stand for its quasi-peak limit."""
    with_peak = {(s.start, s.stop) for s in limit.segments if s.detector == "peak"}
    for segment in limit.segments:
        detector = _judge(scan, segment.detector)
        is_spare = (segment.start, segment.stop) in with_peak and segment.detector == "quasi_peak"
        if not (is_spare and detector == "peak"):
            yield segment, detector


def _judge(scan: Sequence[Readings], wanted: str) -> str:
    """Return that detector; or else the next that reads higher; or else one that reads lower."""
    at = DETECTORS.index(wanted)
    order = [*DETECTORS[at::-1], *DETECTORS[at:]]
    return next((name for name in order if all(name in r.levels for r in scan)), wanted)


def _pieces(scan: Sequence[Readings], segment: Segment) -> Iterator[tuple[Real, Real]]:
    for readings in scan:
        if readings.span[0] < segment.stop and readings.span[1] > segment.start:
            # A line on the band's very edge may be read by the channel just outside it.
            slack = readings.band.bandwidth / 8
            inside = readings.within(segment.start - slack, segment.stop + slack)
            if len(inside.frequency):
                yield inside.frequency, inside.levels[_judge(scan, segment.detector)]


def _is_covered(scan: Sequence[Readings], segment: Segment) -> bool:
    reached, points = segment.start, 0
    for readings in scan:
        (low, high), frequency = readings.span, readings.frequency
        if low <= reached < high:
            reached, steps = high, np.diff(frequency)
            points += int(((frequency >= segment.start) & (frequency <= segment.stop)).sum())
            around = (
                np.pad(steps, 1, mode="reflect") if len(steps) > 1 else np.zeros(len(steps) + 2)
            )
            wide = np.maximum(
                _GAP_IN_STEPS * np.maximum(around[:-2], around[2:]), readings.band.bandwidth
            )
            inside = (frequency[1:] > segment.start) & (frequency[:-1] < segment.stop)
            if (inside & (steps > wide)).any():
                return False
    return reached >= segment.stop and points > 2
