"""Limit lines, from public transcriptions of the standards: for pre-compliance work only."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from netgen.arrays import Real
from netgen.signals.receiver import BANDS, DETECTORS, MILITARY_BANDS, Band
from netgen.units import format_quantity

VOLTAGE, FIELD, CURRENT = "dBuV", "dBuV/m", "dBuA"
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
    distance: float = 0.0  # of its antenna, where a harness can be judged by it
    is_scanned: bool = False  # whether the product turns, and that antenna goes up and down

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
# In MHz; then the class 5 peak limit, how far below it the average's lies, whether there is one for
# the quasi-peak, and each class's step. The field's are those of 2021, up to 1 GHz.
_CISPR_25_FIELD = (
    *((start, stop, rod, 20, True, step) for start, stop, _, rod, step in _CISPR_25 if rod),
    (30, 54, 40, 20, True, 6),
    (41, 88, 28, 10, False, 6),
    (68, 87, 35, 20, True, 6),
    (76, 108, 38, 20, True, 6),
    (142, 175, 35, 20, True, 6),
    (171, 245, 30, 10, False, 6),
    (174, 230, 20, 10, False, 6),
    (300, 330, 32, 14, False, 6),
    (380, 512, 38, 20, True, 6),
    (420, 450, 32, 14, False, 6),
    (470, 770, 46, 10, False, 6),
    (470, 944, 41, 10, False, 6),
    (820, 960, 44, 20, True, 6),
)
_CISPR_25_CURRENT = (
    (0.15, 0.3, 50, 20, True, 10),
    (0.53, 1.8, 26, 20, True, 8),
    (5.9, 6.2, 19, 20, True, 6),
    (26, 28, 10, 20, True, 6),
    (30, 54, 10, 20, True, 6),
    (41, 88, 0, 10, False, 6),
    (68, 87, 4, 20, True, 6),
    (76, 108, 4, 20, True, 6),
    (142, 175, 4, 20, True, 6),
    (171, 245, -2, 10, False, 6),
)
# By class: the quasi-peak limit at 10 m up to 230 MHz. It is 7 dB more above, and 10 dB at 3 m.
_CISPR_32_FIELD = {"a": 40, "b": 30}
# By class: the distance in m, and the quasi-peak limit in uV/m between these frequencies in MHz.
_FCC_FIELD = {"a": (10, (90, 150, 210, 300)), "b": (3, (100, 150, 200, 500))}
_FCC_EDGES = (30, 88, 216, 960, 1000)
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
            name, distance = f"cispr25-{method}-{grade}", float(unit == FIELD)
            yield Limit(name, title, unit, tuple(segments), "cispr25", distance=distance)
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
    yield from _of_harnesses()


def _of_harnesses() -> Iterator[Limit]:
    for method, what, unit, rows, distance in (
        ("radiated", "radiated at 1 m", FIELD, _CISPR_25_FIELD, 1.0),
        ("current", "current probe", CURRENT, _CISPR_25_CURRENT, 0.0),
    ):
        for grade in range(1, 6):
            segments = [
                _segment(start, stop, detector, *[peak + step * (5 - grade) - below] * 2)
                for start, stop, peak, to_average, has_quasi_peak, step in rows
                for detector, below in zip(DETECTORS, (0, 13, to_average), strict=True)
                if has_quasi_peak or detector != "quasi_peak"
            ]
            name, title = f"cispr25-{method}-{grade}", f"CISPR 25 class {grade}, {what}"
            yield Limit(name, title, unit, tuple(segments), "cispr25", distance=distance)
    for letter, lowest in _CISPR_32_FIELD.items():
        for metres, more in ((3, 10), (10, 0)):
            levels = [lowest + more, lowest + more + 7]
            name = f"cispr32-radiated-{letter}-{metres}m"
            yield _scanned(
                name, f"CISPR 32 class {letter.upper()}", metres, (30, 230, 1000), levels
            )
    for letter, (metres, microvolts) in _FCC_FIELD.items():
        name, title = f"fcc15-radiated-{letter}", f"FCC 15.109 class {letter.upper()}"
        yield _scanned(name, title, metres, _FCC_EDGES, [20 * math.log10(x) for x in microvolts])


def _scanned(
    name: str, title: str, metres: int, edges: Sequence[int], levels: Sequence[float]
) -> Limit:
    bands = zip(pairwise(edges), levels, strict=True)
    segments = tuple(_segment(*band, "quasi_peak", level, level) for band, level in bands)
    return Limit(
        name, f"{title}, radiated at {metres} m", FIELD, segments, distance=metres, is_scanned=True
    )


LIMITS = {limit.name: limit for limit in _built_in()}
