"""What could undo a pass that a spread has won. Each doubt rests on a reading of its own."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netgen.arrays import Complex, Rows
from netgen.emission.band_edges import moves_into
from netgen.emission.compliance import BEYOND_THE_BAND, Assessment, nulls_among, outcome
from netgen.errors import InputError
from netgen.results import Margin
from netgen.signals.harmonics import reading
from netgen.signals.limits import Segment
from netgen.signals.modulated import HarmonicsAt
from netgen.signals.receiver import BANDS
from netgen.signals.reception import Harmonics, Received
from netgen.signals.sidebands import Sidebands
from netgen.units import format_band, format_percent, format_quantity
from netgen.verdict import Doubt

# From what arrives in place of one noise, and a span: the assessment with all the others.
Judge = Callable[[Received, tuple[float, float]], Assessment]

_MOST_CONFIRMED, _WORTH_CONFIRMING_DB = 4, 3.0
_FEW_HARMONICS = 30
# What a move may cost: by the change of a line's own strength, by an end of a spread line that
# enters a band, and in a band that is full of lines.
_OWN_HARMONICS_DB, _STRADDLING_DB, _DRIFTING_DB = 1.5, 15.0, 2.0
_ROUGH_DB = 3.0
# Sidebands of two harmonics that cancel in part when locked add up in full when they beat.
_BEATING_DB, _SLIP = 6.0, 1e-4


@dataclass(frozen=True, eq=False)
class SpreadPass:
    """`found` passes with this noise over `band`. Without its spread it would be `steady`."""

    noise: Sidebands
    steady: Harmonics
    found: Assessment
    band: tuple[float, float]
    judge: Judge

    def doubts(self, tolerance: float) -> Iterator[Doubt]:
        yield from self._nulls()
        yield from self._moves(tolerance)
        yield from self._free_running()
        rough = self.noise.sources.rough_from
        if rough and any(m.stop > rough and m.margin < _ROUGH_DB for m in self._margins):
            yield Doubt(
                f"Above {format_quantity(rough, 'Hz', 3)} the margin is under {_ROUGH_DB:g} dB, "
                "which is within the error of the spread's waveform there."
            )

    @property
    def _margins(self) -> list[Margin]:
        return [margin for margin in self.found.margins if margin.is_read]

    def _nulls(self) -> Iterator[Doubt]:
        """The duty stays as it is while the frequency moves, and so do its nulls."""
        sources, levels = self.noise.sources, reading(np.abs(self.steady.amplitudes).max(axis=1))
        rows = nulls_among(levels)
        donors = np.where(levels[rows - 1] < levels[rows + 1], rows - 1, rows + 1)
        low, high = ((rows + 1) * sources.fundamental * x for x in sources.modulation.extent)
        spans = [
            (s.start, s.stop)
            for s in (self.found.limit.segments if self.found.limit else ())
            if ((low < s.stop) & (high > s.start) & (levels[donors] > min(s.first, s.last))).any()
        ]
        if not spans:
            return
        harmonics = partial(_without_nulls, sources.harmonics, rows, donors)
        over = self._worst(sources.fundamental, harmonics, np.min(spans), np.max(spans))
        if over and over.margin < 0:
            yield Doubt(
                "Some harmonics are under the limit only because this exact duty cancels them. "
                f"As strong as their neighbours, they are {outcome(over)}."
            )

    def _moves(self, tolerance: float) -> Iterator[Doubt]:
        """Each trial takes the present harmonics along. The worst is read again with its own."""
        sources = self.noise.sources
        present = partial(_as_at, sources.harmonics, sources.fundamental)
        near = [
            (found, rate, span)
            for rate, span in self._trials(tolerance)
            if (found := self._worst(rate, present, *span)) and found.margin < _OWN_HARMONICS_DB
        ]
        for estimate, rate, span in sorted(near, key=lambda x: x[0].margin)[:_MOST_CONFIRMED]:
            worst: Margin | None = estimate
            with contextlib.suppress(InputError):  # the converter may not run there
                worst = self._worst(rate, sources.harmonics, *span)
            if worst and worst.margin < 0:
                yield Doubt(
                    f"Spread around {format_quantity(rate, 'Hz')}, which is within "
                    f"frequency_tolerance ({format_percent(tolerance)}), it is {outcome(worst)}, "
                    f"in the band {format_band((worst.start, worst.stop), 3)}."
                )
                return

    def _trials(self, tolerance: float) -> list[tuple[float, tuple[float, float]]]:
        """Return mean frequencies at which it may be over, each with the span to read."""
        if not tolerance:
            return []
        mean, extent = self.noise.fundamental, np.array(self.noise.sources.modulation.extent)
        ends, trials = (mean * (1 - tolerance), mean * (1 + tolerance)), []
        # The bands that hold few lines, of which a small move may change much.
        sparse = {(m.start, m.stop) for m in self._margins if m.margin < _STRADDLING_DB}
        for order, segment, rate in self._likely_moves(tolerance)[:_MOST_CONFIRMED]:
            low, high = order * rate * extent + [-BEYOND_THE_BAND, BEYOND_THE_BAND]
            trials.append((rate, (max(low, segment.start), min(high, segment.stop))))
            sparse.add((segment.start, segment.stop))
        for band in sorted(x for x in sparse if x[1] < _FEW_HARMONICS * mean):
            # A spread line dwells longest at its two ends, so each is put just inside each edge.
            inside = np.array(band) + np.array([1, -1]) * BANDS["B"].bandwidth / 2
            places = (inside[:, None] / extent).ravel()
            orders = np.maximum([np.floor(places / mean), np.ceil(places / mean)], 1)
            rates = {*np.clip(places / orders, *ends).ravel().tolist(), *ends}
            trials += [(rate, band) for rate in sorted(rates)]
        close = {(m.start, m.stop) for m in self._margins if m.margin < _DRIFTING_DB}
        trials += [(rate, band) for band in sorted(close) for rate in ends]
        return list(dict.fromkeys(trials))

    def _likely_moves(self, tolerance: float) -> list[tuple[int, Segment, float]]:
        """Return an order, a band and a switching frequency for each, the furthest over first."""
        own, limit = self.noise.sources, self.found.limit
        if not (tolerance and limit):
            return []
        reach = (1 + tolerance) * (1 + own.modulation.depth) - 1
        segments, orders, places, allowed = moves_into(
            limit.segments, *self.band, own.fundamental, reach
        )
        if not segments:
            return []
        sizes = np.array(own.harmonics(own.fundamental, int(orders.max())))[:, orders - 1]
        moved = np.abs(np.einsum("fps,sf->fp", self.noise.paths.at(places), sizes)).max(axis=1)
        excess = (reading(moved) - allowed).reshape(len(segments), -1)
        rates = np.clip(places / orders / own.fundamental, 1 - tolerance, 1 + tolerance)
        likely = []
        for k, segment in enumerate(segments):
            row = k * excess.shape[1] + _deepest(excess[k])
            estimate = excess[k].max() - self._reduction(int(orders[row]), places[row], segment)
            if estimate > -_WORTH_CONFIRMING_DB:
                likely.append((estimate, int(orders[row]), segment, rates[row] * own.fundamental))
        best: dict[tuple[int, float], tuple[int, Segment, float]] = {}
        for _, order, segment, rate in sorted(likely, key=lambda x: -x[0]):
            best.setdefault((order, segment.start), (order, segment, float(rate)))
        return list(best.values())

    def _reduction(self, order: int, place: float, segment: Segment) -> float:
        """Return the dB that the spread takes off the nearest line under the same bandwidth."""
        sources, rate = self.noise.sources, self.steady.fundamental
        scan = min(self.found.outline, key=lambda x: abs(np.clip(place, *x.span) - place))
        first, last = np.ceil(scan.span[0] / rate), np.floor(scan.span[1] / rate)
        if first > last or (order < first < 4):  # the lowest lines are each spread quite otherwise
            return 0.0
        order = int(np.clip(order, first, last))
        width = min(order * sources.modulation.depth, 0.5) * rate + scan.band.bandwidth / 2
        around = scan.levels[segment.detector][np.abs(scan.frequency - order * rate) <= width]
        return float(reading(self.steady.amplitudes[order - 1]).max() - around.max())

    def _free_running(self) -> Iterator[Doubt]:
        sources = self.noise.sources
        near = [m for m in self._margins if m.margin < _BEATING_DB]
        near = [m for m in near if sources.modulation.locked(sources.fundamental, m.stop)]
        if not near:
            return
        modulation = replace(sources.modulation, rate=sources.modulation.rate * (1 + _SLIP))
        free = replace(self.noise, sources=replace(sources, modulation=modulation))
        span = (
            max(min(m.start for m in near), self.band[0]),
            min(max(m.stop for m in near), self.band[1]),
        )
        if (worst := self.judge(free, span).worst) and worst.margin < 0:
            yield Doubt(
                "The pass needs a pattern that is locked to the switching. With one that runs "
                f"free it is {outcome(worst)}."
            )

    def _worst(self, rate: float, harmonics: HarmonicsAt, low: float, high: float) -> Margin | None:
        """Return the least margin in the limit's bands that reach between these two."""
        span = max(0.97 * float(low), self.band[0]), min(1.03 * float(high), self.band[1])
        other = self.noise.switching(rate, harmonics, span[1] + BEYOND_THE_BAND)
        return self.judge(other, span).worst


def _deepest(excess: np.ndarray) -> int:
    """Of places about as far over, the one deepest in the band takes in most of the spread."""
    return int(np.flatnonzero(excess > excess.max() - 0.5)[-1])


def _without_nulls(
    harmonics: HarmonicsAt, rows: Rows, donors: Rows, rate: float, count: int
) -> Sequence[Complex]:
    found, is_held = np.array(harmonics(rate, count + 1)), rows < count
    found[:, rows[is_held]] = found[:, donors[is_held]]
    return list(found[:, :count])


def _as_at(harmonics: HarmonicsAt, rate: float, _: float, count: int) -> Sequence[Complex]:
    return harmonics(rate, count)
