"""One noise as it arrives at the judged probes, and what else it could turn out to be."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import call

import numpy as np

from netgen.arrays import Complex, Real, Rows
from netgen.emission.band_edges import harmonic_doubts, moved_lines
from netgen.emission.compliance import BEYOND_THE_BAND, Assessment, null_warnings, outcome
from netgen.emission.spread_doubts import Judge, SpreadPass
from netgen.errors import InputError
from netgen.network.noise import Noise, summed
from netgen.one_by_one import each, each_text
from netgen.results import Margin
from netgen.signals.limits import Limit
from netgen.signals.modulated import HarmonicsAt, Modulated
from netgen.signals.paths import Paths
from netgen.signals.receiver import DETECTORS
from netgen.signals.reception import Harmonics, Received
from netgen.signals.sidebands import Sidebands
from netgen.verdict import Doubt


@dataclass(frozen=True, eq=False)
class Arrival:
    """`solve` gives a row for each frequency, with a column for each source at each probe.

    Of a scan's many probes only the strongest is received. A noise that `is_alone` adds to none.
    """

    noise: Noise
    solve: Callable[[Real], Complex]
    band: tuple[float, float]
    is_scan: bool = False
    is_alone: bool = True

    @cached_property
    def lines(self) -> Real:
        return self.noise.lines(self.band[1] + BEYOND_THE_BAND)

    @cached_property
    def steady(self) -> Harmonics:
        """As it would be without a spread."""
        return self._steady(self.noise.harmonics)

    @cached_property
    def received(self) -> Received:
        return self._sidebands(self.noise.harmonics) if self.noise.modulation else self.steady

    def share_read(self, found: Assessment, margin: Margin) -> float:
        """Return what that margin's detector reads of this noise, over its nearest harmonic."""
        if not isinstance(received := self.received, Sidebands):
            return 1.0
        band = next(x.band for x in found.outline if margin.frequency <= x.band.stop)
        read = received.detected(band, np.array([margin.frequency]))
        order = max(1, round(margin.frequency / self.noise.rate))
        steady = np.abs(self.steady.amplitudes[:order][-1]).max()
        return float(read[:, DETECTORS.index(margin.detector)].max() / (steady + 1e-30))

    def warnings(self, found: Assessment, tolerance: float, judge: Judge) -> Iterator[str]:
        """`found` has a limit, and `judge` takes something else in place of this noise."""
        limit, noise = found.limit, self.noise
        assert limit
        if not isinstance(received := self.received, Sidebands):
            yield from each_text(_nulls, self.lines, self.steady.amplitudes, found)
        if not found.is_under:
            return
        if isinstance(received, Sidebands):
            passing = SpreadPass(received, self.steady, found, self.band, judge)
            yield from each_text(SpreadPass.doubts, passing, tolerance)
        else:
            reach = limit, self.band, noise.rate, tolerance
            if each(len, places := each(moved_lines, *reach)):
                yield from each_text(_moved, noise.harmonics, places, self.solve(places), reach)
        yield from self._extremes(judge)

    def _extremes(self, judge: Judge) -> Iterator[Doubt]:
        receive = self._sidebands if self.noise.modulation else self._steady
        subject = self.noise.name or "the converter"
        for phrase, harmonics in self.noise.extremes():
            opening = phrase[0].upper() + phrase[1:]
            try:
                worst = each(call, judge, receive(harmonics), self.band).worst
            except InputError as error:
                yield Doubt(f"{opening}, the noise of {subject} is not known: {error}")
                continue
            if worst and worst.margin < 0:
                yield Doubt(f"{opening}, {subject} is {outcome(worst)}.")

    def _steady(self, harmonics: HarmonicsAt) -> Harmonics:
        found = self.noise.read(self._at_lines, self.lines, harmonics)
        return Harmonics(self.noise.rate, each(_strongest, found) if self.is_scan else found)

    def _sidebands(self, harmonics: HarmonicsAt) -> Sidebands:
        noise, highest = self.noise, self.band[1] + BEYOND_THE_BAND
        assert noise.modulation
        sources = Modulated(harmonics, noise.rate, noise.modulation, highest)
        return Sidebands(sources, self._paths, self.is_scan or self.is_alone)

    @cached_property
    def _at_lines(self) -> Complex:
        return self.solve(self.lines)

    @cached_property
    def _paths(self) -> Paths:
        def solve(frequency: Real) -> Complex:
            found = np.asarray(self.solve(frequency))
            return found.reshape(len(frequency), -1, len(self.noise.sources))

        low, high = self.band
        return Paths.sampled(solve, max(low / 2, low - BEYOND_THE_BAND), high + BEYOND_THE_BAND)


def _strongest(found: Complex) -> Complex:
    return np.take_along_axis(found, np.abs(found).argmax(axis=1)[:, None], axis=1)


def _nulls(lines: Real, read: Complex, found: Assessment) -> Iterator[str]:
    return null_warnings(lines, np.abs(read).max(axis=1), found)


def _moved(
    harmonics: HarmonicsAt,
    places: Real,
    paths: Complex,
    reach: tuple[Limit, tuple[float, float], float, float],
) -> Iterator[Doubt]:
    rising = places.argsort()

    def lines(rate: float, orders: Rows, frequency: Real) -> Real:
        amplitudes: Sequence[Complex] = [x[orders - 1] for x in harmonics(rate, int(orders.max()))]
        rows = rising[places.searchsorted(frequency, sorter=rising)]
        return np.asarray(np.abs(summed(paths[rows], amplitudes)).max(axis=1))

    return harmonic_doubts(*reach, lines)
