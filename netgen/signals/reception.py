"""What the receiver reads of converters' harmonics, by the filter's own formula where it can."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial, reduce
from itertools import repeat

import numpy as np

from netgen.arrays import Complex, Real, Rows
from netgen.signals.detectors import Detectors
from netgen.signals.filter_bank import STEPS_PER_BANDWIDTH, gain, spread
from netgen.signals.harmonics import reading
from netgen.signals.limits import Limit, Segment
from netgen.signals.margins import rows_within
from netgen.signals.receiver import (
    DETECTORS,
    FLOOR_DBUV,
    REACH,
    TOP_SHARE,
    Band,
    Readings,
    as_readings,
    channel_spacing,
    find_tops,
    frames_per_period,
    highest_of,
    receive_harmonics,
)
from netgen.signals.sidebands import Sidebands

# In bandwidths between lines. Below the first, a line beats with the next even at its own top.
# From the second on, they meet only 54 dB down their skirts.
_CROWDED, _WELL_APART = 2, 3
_NEGLIGIBLE_BEAT = 3e-4  # 0.003 dB
_FLOOR = math.sqrt(2) * 1e-6 * 10 ** (FLOOR_DBUV / 20)  # as a peak amplitude
# In dB per bandwidth. From 3 on, a channel beside a line's top can have less margin than the top.
_STEEP = 2.0
_ROUNDING = 1e-5  # of the step between channels
_AROUND_AN_EDGE, _NEAREST_THREE = np.arange(-3, 4), np.arange(-1, 2)
_AROUND_A_TOP = np.linspace(-1, 1, 7)  # in channels


@dataclass(frozen=True, eq=False)
class Harmonics:
    """One periodic source. `amplitudes[k, p]` is the peak amplitude of harmonic k + 1 at port p."""

    fundamental: float
    amplitudes: Complex

    def mixed(self, weights: Sequence[float]) -> "Harmonics":
        """Return it at one port, which is a weighted sum of these."""
        return Harmonics(self.fundamental, self.amplitudes @ np.array(weights)[:, None])


Received = Harmonics | Sidebands


@dataclass(frozen=True, eq=False)
class Reception:
    """The worst port's readings in one band, of sources that are not synchronised."""

    spectra: Sequence[Received]
    band: Band
    limit: Limit | None

    @cached_property
    def readings(self) -> Readings:
        """In every channel."""
        source, *others = self.spectra
        if any(isinstance(x, Sidebands) for x in self.spectra):
            return _with_sidebands(self.spectra, self.band)
        assert isinstance(source, Harmonics)
        if others:
            return _added(self.spectra, self.band)
        ports = source.amplitudes.T
        return highest_of([receive_harmonics(x, source.fundamental, self.band) for x in ports])

    @property
    def outline(self) -> Readings:
        """In at least those channels that can be the highest in a segment or around a harmonic."""
        source, *others = self.spectra
        if others or isinstance(source, Sidebands):
            return self.readings
        channels = _deciding(float(source.fundamental), self.band, self.limit)
        return (channels and channels.read(source.amplitudes)) or self.readings


@dataclass(frozen=True, eq=False)
class _Channels:
    """`orders` and `gains` have a column for each channel, and a row for each line that it sees.

    `stretches` has the first channel and the end of each stretch whose highest reading counts.
    """

    band: Band
    frequency: Real
    orders: Rows
    gains: Real
    stretches: Rows | None = None

    def read(self, amplitudes: Complex) -> Readings | None:
        """Return None if lines beat in a channel that counts."""
        parts = _by_order(np.abs(amplitudes), self.orders) * self.gains
        total = parts.sum(axis=1).max(axis=0)
        if self.stretches is not None:
            # Every detector reads between the strongest line alone and the sum of all.
            bounds = np.zeros((2, len(total) + 1))  # one more, where the last stretch ends
            bounds[:, :-1] = total, parts.max(axis=(0, 1))
            upper, lower = np.maximum.reduceat(bounds, self.stretches, axis=1)[:, ::2]
            if (upper > np.maximum(lower * (1 + _NEGLIGIBLE_BEAT), _FLOOR)).any():
                return None
        level = np.maximum(reading(total), FLOOR_DBUV)
        span = self.band.start, self.band.stop
        return Readings(self.band, self.frequency, dict.fromkeys(DETECTORS, level), span)


@lru_cache(maxsize=16)
def _deciding(fundamental: float, band: Band, limit: Limit | None) -> _Channels | None:
    """Return the filter bank's channels at the lines and at the edges, if those are enough."""
    segments = [s for s in (limit.segments if limit else ()) if s.overlaps(band.start, band.stop)]
    if fundamental < _CROWDED * band.bandwidth or any(_is_steep(s, band) for s in segments):
        return None
    spacing, may_beat = channel_spacing(fundamental, band), band.may_beat(fundamental)
    spans = list({(band.start, band.stop), *((s.start, s.stop) for s in segments)})
    lines = np.arange(band.start // fundamental, band.stop // fundamental + 2) * fundamental
    edges = np.rint(np.ravel(spans) / spacing)
    wanted = [np.rint(lines / spacing), edges[:, None] + _AROUND_AN_EDGE]
    if may_beat:  # around a weak line, the highest reading is the next one's skirt
        wanted.append(np.rint((lines + fundamental / 2) / spacing)[:, None] + _NEAREST_THREE)
    ends = round(band.start / spacing), round(band.stop / spacing)
    centres = np.unique(np.concatenate(wanted, axis=None).clip(*ends)) * spacing
    frequency, centres, is_top = _tuned(centres, spacing, fundamental)
    frequency = frequency.clip(band.start, band.stop)
    frequency.flags.writeable = False
    orders = np.rint(centres / fundamental).astype(np.intp)
    offset = orders * fundamental - centres
    own = gain(offset * ~is_top, band.bandwidth)
    if not may_beat:
        return _Channels(band, frequency, orders[None], own[None])
    # The bank finds a top from the channels on both sides of it, which lie nearer to other lines.
    below, above = (
        gain(fundamental + side * offset - spacing * is_top, band.bandwidth) for side in (-1, 1)
    )
    numbers = np.arange(math.ceil(band.start / fundamental), band.stop // fundamental + 1)
    around_lines = orders.searchsorted(numbers[:, None] + [0, 1])
    in_spans = (rows_within(frequency, band, *span) for span in spans)
    stretches = np.append(around_lines, [(rows.start, rows.stop) for rows in in_spans])
    seen = orders + _NEAREST_THREE[:, None]
    return _Channels(band, frequency, seen, np.array([below, own, above]), stretches)


def _tuned(centres: Real, spacing: float, fundamental: float) -> tuple[Real, Real, np.ndarray]:
    """Return each channel's frequency and centre, and whether it has moved to a line's top.

    Midway between two channels, rounding decides which one the bank moves. So both count twice,
    moved and not, and the worse outcome is the one that is judged.
    """
    offset = np.rint(centres / fundamental) * fundamental - centres
    beyond_midway = np.abs(offset) / spacing - 0.5
    moves, stays = beyond_midway < _ROUNDING, beyond_midway > -_ROUNDING
    frequency = np.concatenate([(centres + TOP_SHARE * offset)[moves], centres[stays]])
    rising = frequency.argsort(kind="stable")
    centres = np.concatenate([centres[moves], centres[stays]])
    return frequency[rising], centres[rising], rising < np.count_nonzero(moves)


def _is_steep(segment: Segment, band: Band) -> bool:
    per_neper = abs(segment.last - segment.first) / math.log(segment.stop / segment.start)
    return per_neper * band.bandwidth / max(segment.start, band.start) > _STEEP


def _by_order(amplitudes: Complex | Real, orders: Rows) -> np.ndarray:
    """Return those harmonics with the ports first. Any that is not given is zero."""
    padded = np.zeros((amplitudes.shape[1], len(amplitudes) + 2), amplitudes.dtype)
    padded[:, 1:-1] = amplitudes.T
    return padded.take(orders, axis=1, mode="clip")


def _with_sidebands(spectra: Sequence[Received], band: Band) -> Readings:
    """Nearly every channel holds something, so tops are found as in the filter bank."""
    spacing = band.bandwidth / STEPS_PER_BANDWIDTH
    centres = _centres(band, spacing)
    total = reduce(np.add, (_detected(source, band, centres) for source in spectra))
    heights, frequency = find_tops(centres, spacing, band, total)
    return highest_of([as_readings(band, f[0], x) for f, x in zip(frequency, heights, strict=True)])


def _centres(band: Band, spacing: float) -> Real:
    """Return the band's channels, and one more at each end."""
    return np.arange(round(band.start / spacing) - 1, round(band.stop / spacing) + 2) * spacing


def _added(spectra: Sequence[Received], band: Band) -> Readings:
    """Add what each source alone reads in each channel, which no detector can exceed."""
    spacing = channel_spacing(min(source.fundamental for source in spectra), band)
    centres = _centres(band, spacing)

    def total(frequency: Real) -> Real:
        return reduce(np.add, (_detected(source, band, frequency) for source in spectra))

    on_grid = total(centres)
    heights, frequency = on_grid[..., 1:-1], find_tops(centres, spacing, band, on_grid)[1]
    # The sum of two lines is no Gaussian, so a top's height needs finer steps than the channels'.
    port, detector, channel = tops = np.nonzero(
        (heights > on_grid[..., :-2]) & (heights >= on_grid[..., 2:])
    )
    if len(channel):
        distinct, own = np.unique(channel, return_inverse=True)
        around = centres[distinct + 1, None] + spacing * _AROUND_A_TOP
        fine = total(around.ravel()).reshape(*heights.shape[:2], *around.shape)[port, detector, own]
        step = spacing * (_AROUND_A_TOP[1] - _AROUND_A_TOP[0])
        heights[tops] = find_tops(_AROUND_A_TOP, step, band, fine)[0].max(axis=1)
    return highest_of([as_readings(band, f[0], x) for f, x in zip(frequency, heights, strict=True)])


def _detected(source: Received, band: Band, centres: Real) -> Real:
    """Return the amplitude by port, detector and channel. One detector stands for all if alike."""
    if isinstance(source, Sidebands):
        return source.detected(band, centres)
    fundamental, bandwidth = source.fundamental, band.bandwidth
    reach = math.floor(REACH * bandwidth / fundamental + 0.5)
    beside = np.arange(-reach, reach + 1)
    orders = np.rint(centres / fundamental).astype(np.intp) + beside[:, None]
    gains = gain(orders * fundamental - centres, bandwidth)
    if fundamental >= _WELL_APART * bandwidth:
        parts = _by_order(np.abs(source.amplitudes), orders) * gains
        return np.asarray(parts.sum(axis=1, keepdims=True))
    frames = frames_per_period(fundamental, band)
    interval = 1 / (fundamental * frames)
    detectors = Detectors(band.constants, interval, (interval / spread(bandwidth)) ** 2)
    turns, found = np.exp(2j * np.pi * np.outer(np.arange(frames) / frames, beside)), []
    for lines in _by_order(source.amplitudes, orders):
        period = np.abs(turns @ (lines * gains)).astype(np.float32)
        # Two periods, so that a pulse at the start of one also has a frame on each side.
        stream, start = partial(repeat, period, 2), detectors.first_guess(period)
        found.append(detectors.repeating(stream, 2 * frames, start, 0.05)[0])
    return np.array(found)
