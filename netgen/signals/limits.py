"""Limit lines, from public transcriptions of the standards: for pre-compliance work only."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from netgen.arrays import Real
from netgen.signals.receiver import BANDS, DETECTORS, MILITARY_BANDS, Band
from netgen.units import format_quantity

VOLTAGE, FIELD = "dBuV", "dBuV/m"
LOWEST = BANDS["A"].start


@dataclass(frozen=True)
class Segment:
    """One detector's limit over one band: straight on a logarithmic frequency axis."""

    start: float
    stop: float
    detector: str
    first: float
    last: float

    def __call__(self, frequency: Real) -> Real:
        ends = np.log([self.start, self.stop])
        return np.asarray(np.interp(np.log(frequency), ends, [self.first, self.last]))

    def overlaps(self, low: float, high: float) -> bool:
        return low < self.stop and high > self.start


@dataclass(frozen=True)
class Limit:
    name: str
    title: str
    unit: str
    segments: tuple[Segment, ...] = field(hash=False)  # a limit is often a cache's key
    lisn: str | None = None  # the one that it is measured with
    starts_at_zero: bool = False  # as a user's table may; its segments then start at LOWEST
    notes: tuple[str, ...] = ()  # warnings on how its file was read

    def from_the_start_of(self, lowest: float) -> "Limit":
        """No scan reaches 0 Hz, so such a limit starts where the scan does, but by 150 kHz."""
        if not self.starts_at_zero:
            return self
        start = min(max(lowest, LOWEST), BANDS["B"].start)
        segments = (
            replace(s, start=start, first=float(s(np.array(start))))
            if s.start == LOWEST and s.stop > start
            else s
            for s in self.segments
        )
        title = f"{self.title} from {format_quantity(start, 'Hz')}"
        return replace(self, title=title, segments=tuple(segments))

    @cached_property
    def span(self) -> tuple[float, float]:
        return min(s.start for s in self.segments), max(s.stop for s in self.segments)

    @property
    def bands(self) -> dict[str, Band]:
        """The receiver's bands that it reaches into."""
        bands = MILITARY_BANDS if self.lisn == "mil-std-461" else BANDS
        low, high = self.span
        return {key: band for key, band in bands.items() if band.start < high and band.stop > low}


# In MHz; then the class 5 peak limit for conducted voltage and for the rod, and each class's step.
_CISPR_25 = (
    (0.15, 0.3, 70, 46, 10),
    (0.53, 1.8, 54, 40, 8),
    (5.9, 6.2, 53, 40, 6),
    (26, 28, 44, 40, 6),
    (30, 54, 44, None, 6),
    (68, 87, 38, None, 6),
    (76, 108, 38, None, 6),
)
# The class 5 voltage limits from 41 to 88 MHz, which has no quasi-peak limit.
_CISPR_25_TELEVISION = {"peak": 34, "average": 24}
# In MHz; then the quasi-peak limit at each end, and how far below it the average's lies.
_MAINS = {
    "a": ((0.15, 0.5, 79, 79, 13), (0.5, 30, 73, 73, 13)),
    "b": ((0.15, 0.5, 66, 56, 10), (0.5, 5, 56, 56, 10), (5, 30, 60, 60, 10)),
}


def _segment(start: float, stop: float, detector: str, first: float, last: float) -> Segment:
    return Segment(round(start * 1e6), round(stop * 1e6), detector, first, last)


def _cispr_25(grade: int, is_rod: bool) -> Iterator[Segment]:
    for start, stop, voltage, rod, step in _CISPR_25:
        if peak := rod if is_rod else voltage:
            for detector, below in zip(DETECTORS, (0, 13, 20), strict=True):
                level = peak + step * (5 - grade) - below
                yield _segment(start, stop, detector, level, level)
    if not is_rod:
        for detector, level in _CISPR_25_TELEVISION.items():
            yield _segment(41, 88, detector, level + 6 * (5 - grade), level + 6 * (5 - grade))


def _built_in() -> Iterator[Limit]:
    for method, what, unit in (
        ("voltage", "conducted voltage", VOLTAGE),
        ("rod", "rod antenna", FIELD),
    ):
        for grade in range(1, 6):
            segments = sorted(_cispr_25(grade, unit == FIELD), key=lambda segment: segment.start)
            title = f"CISPR 25 class {grade}, {what}"
            yield Limit(f"cispr25-{method}-{grade}", title, unit, tuple(segments), "cispr25")
    for name, standard in (("cispr32", "CISPR 32"), ("fcc15", "FCC 15.107")):
        for grade_letter, rows in _MAINS.items():
            segments = [
                _segment(start, stop, detector, first - drop, last - drop)
                for start, stop, first, last, below in rows
                for detector, drop in (("quasi_peak", 0), ("average", below))
            ]
            title = f"{standard} class {grade_letter.upper()}, mains port"
            yield Limit(f"{name}-{grade_letter}", title, VOLTAGE, tuple(segments), "cispr16")
    ce102 = _segment(0.01, 0.5, "peak", 94, 60), _segment(0.5, 10, "peak", 60, 60)
    yield Limit("ce102", "MIL-STD-461 CE102, 28 V", VOLTAGE, ce102, "mil-std-461")


LIMITS = {limit.name: limit for limit in _built_in()}
