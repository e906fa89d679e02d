"""A CISPR 16-1-1 receiver: what it reads of a waveform, or of a periodic signal's harmonics."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate, cycle
from typing import Literal

import numpy as np
from scipy.fft import irfft, next_fast_len

from netgen.arrays import Complex, Real, Rows
from netgen.signals.detectors import Detectors, TimeConstants
from netgen.signals.filter_bank import FilterBank, gaussian_top, spread, window_length
from netgen.signals.harmonics import reading
from netgen.signals.periods import has_step_at_seam, repeat_lag, smooth_step, spectral_lines

DETECTORS = ("peak", "quasi_peak", "average")
FLOOR_DBUV = -100.0
REACH = 3  # in bandwidths: a line further from a channel is not seen in it
TOP_SHARE = 0.999  # of the way to a top that its channel moves, so that two channels never meet
_HELD_VALUES = 7_000_000
_WIDER = 8
_ENDS_MATTER = 400  # in inverse bandwidths. The ends of a longer record weigh under 0.1 dB.
_FRAMES_PER_PERIOD = 24
Treatment = Literal["as it is", "repeated", "whole periods", "one period", "broken period"]


@dataclass(frozen=True)
class Band:
    name: str
    start: float
    stop: float
    bandwidth: float  # at 6 dB
    constants: TimeConstants

    def cut(self, low: float, high: float) -> "Band | None":
        """Return the part of it between these, if that holds a channel."""
        start, stop = max(self.start, low), high if high < self.stop * (1 - 1e-6) else self.stop
        return replace(self, start=start, stop=stop) if stop - start > self.bandwidth else None

    def may_beat(self, fundamental: float) -> bool:
        """Whether any channel sees two harmonics above the filter bank's rounding noise."""
        return fundamental < 5 * self.bandwidth

    @property
    def settling_time(self) -> float:
        return 5 * self.constants.discharge + 7 * self.constants.meter


BANDS = {
    "A": Band("A", 9e3, 150e3, 200.0, TimeConstants(45e-3, 0.5, 0.16)),
    "B": Band("B", 150e3, 30e6, 9e3, TimeConstants(1e-3, 0.16, 0.16)),
    "C": Band("C", 30e6, 300e6, 120e3, TimeConstants(1e-3, 0.55, 0.1)),
    "D": Band("D", 300e6, 1e9, 120e3, TimeConstants(1e-3, 0.55, 0.1)),
}
# MIL-STD-461 has bandwidths of its own. It knows only the peak detector.
MILITARY_BANDS = BANDS | {
    "A": replace(BANDS["A"], bandwidth=1e3),
    "B": replace(BANDS["B"], bandwidth=10e3),
}


@dataclass(frozen=True, eq=False)
class Readings:
    """One band's levels by detector, in dBuV. They speak for `span`, but for its `holes`."""

    band: Band
    frequency: Real
    levels: Mapping[str, Real]
    span: tuple[float, float]
    treatment: Treatment = "as it is"
    holes: tuple[tuple[float, float], ...] = ()

    def shifted(self, decibels: Real | float) -> "Readings":
        return replace(self, levels={key: x + decibels for key, x in self.levels.items()})

    def within(self, low: float, high: float) -> "Readings":
        kept = (self.frequency >= low) & (self.frequency <= high)
        return replace(
            self,
            frequency=self.frequency[kept],
            levels={key: x[kept] for key, x in self.levels.items()},
            span=(max(self.span[0], low), min(self.span[1], high)),
        )


def receive(values: Real, step: float, band: Band) -> Readings:
    """Return the readings of evenly spaced samples. The band must end by half their rate."""
    count = len(values)
    if count * step * band.bandwidth < 8:
        lag = repeat_lag(values)
        period = (lag or count) * step
        highest = min(band.stop + REACH * band.bandwidth, 0.5 / step)
        lines = spectral_lines(values, lag, int(highest * period))
        closed: Treatment = (
            "broken period" if not lag and has_step_at_seam(values) else "one period"
        )
        found = highest_of([receive_harmonics(each, 1 / period, band) for each in lines])
        return replace(found, treatment="whole periods" if lag else closed)
    margin = window_length(band.bandwidth, step) // 2 + 1
    repeats = count * step < band.settling_time
    # A whole number of samples, since a pulse's top is found from three evenly spaced frames.
    stride = max(1, int(spread(band.bandwidth) / step))

    def read(record: Real, first: int) -> Readings:
        frames = math.ceil((count - margin - first) / stride)
        return _read(record, step, band, (first, first + frames * stride), frames, repeats)

    is_short = count * step * band.bandwidth < _ENDS_MATTER
    if is_short and _closes(values, step, band, margin, stride):
        # Without its ends, the average of a few slow patterns would be that of a part of them.
        stride = min(range(stride, int(0.8 * stride), -1), key=lambda x: -count % x)
        frames = math.ceil(count / stride)
        found = _read(values, step, band, (0, frames * stride), frames, repeats)
    elif _has_event_at_an_end(values, margin):
        found = read(values, -margin)
    else:
        found = read(values, margin)
        if (is_new := _is_new_at_an_end(values, step, band, margin, found.frequency)).any():
            fade, faded = margin // 10 + 1, values - values.mean()
            for end in (faded, faded[::-1]):
                end[:fade] *= smooth_step(np.arange(fade) / fade)
            found = highest_of([found, read(faded, -margin).shifted(np.where(is_new, 0, -np.inf))])
    return replace(found, treatment="repeated" if repeats else "as it is")


def highest_of(alike: Sequence[Readings]) -> Readings:
    """Return the highest of several readings in the same channels."""
    leader = np.argmax([readings.levels["peak"] for readings in alike], axis=0)
    return replace(
        alike[0],
        frequency=np.choose(leader, [readings.frequency for readings in alike]),
        levels={key: np.max([r.levels[key] for r in alike], axis=0) for key in DETECTORS},
    )


def receive_harmonics(amplitudes: Complex, fundamental: float, band: Band) -> Readings:
    """Return the readings of a periodic signal, given its peak harmonics from the first up."""
    count = _samples_per_period(fundamental, band)
    kept = amplitudes[: int((band.stop + REACH * band.bandwidth) / fundamental)].copy()
    # Strong lines below the band would only add rounding noise.
    kept[: max(0, int((band.start - REACH * band.bandwidth) / fundamental))] = 0
    values = irfft(np.concatenate([[0], kept]), count) * count / 2
    step = 1 / (fundamental * count)
    return _read(values, step, band, (0, count), frames_per_period(fundamental, band), True)


def frames_per_period(fundamental: float, band: Band) -> int:
    if not band.may_beat(fundamental):
        return 1
    return max(_FRAMES_PER_PERIOD, math.ceil(2 / (fundamental * spread(band.bandwidth))))


def channel_spacing(fundamental: float, band: Band) -> float:
    """Return the step between the channels of `receive_harmonics`, which are its multiples."""
    step = 1 / (fundamental * _samples_per_period(fundamental, band))
    return 1 / (window_length(band.bandwidth, step) * step)


def _samples_per_period(fundamental: float, band: Band) -> int:
    highest = band.stop + REACH * band.bandwidth
    return int(next_fast_len(math.ceil(2.2 * highest / fundamental) + 4, real=True))


def _closes(values: Real, step: float, band: Band, margin: int, stride: int) -> bool:
    """Whether the record, joined end to start, shows in no channel more than it does elsewhere."""
    bank = FilterBank(values, step, band.bandwidth, (band.start, band.stop))
    dense = max(1, stride // 2)
    at_seam, inside = (
        reduce(np.maximum, (batch.max(axis=0) for batch in bank.envelopes(centres)))
        for centres in (
            np.arange(-margin, margin, dense),
            np.arange(margin, len(values) - margin, dense),
        )
    )
    return bool((at_seam <= 1.06 * inside + 1e-6 * inside.max()).all())


def _has_event_at_an_end(values: Real, length: int) -> bool:
    """Frames across the ends see a false step in a sustained signal, but a pulse there is real."""
    for stretch in (values[: 5 * length], values[::-1][: 5 * length]):
        pieces = np.array_split(np.diff(stretch) ** 2, len(stretch) // length)
        energy = [float(piece.mean()) for piece in pieces]
        if max(energy[:2]) > 4 * min(energy):
            return True
    return False


def _is_new_at_an_end(
    values: Real, step: float, band: Band, length: int, frequency: Real
) -> np.ndarray:
    """Return the channels that hold far more at an end of the record than beside it.

    A wider filter looks, since its shorter frames come nearer to the ends.
    """
    bank = FilterBank(values, step, _WIDER * band.bandwidth, (band.start, band.stop))
    half, is_new = bank.size // 2, np.zeros(len(frequency), bool)
    if bank.size < 16:
        return is_new
    offsets = np.arange(half, min(5 * length, len(values) - length - half), bank.size // 12)
    for centres in (offsets, len(values) - 1 - offsets):
        levels = np.concatenate(list(bank.envelopes(centres)))
        at_end, beside = (
            levels[x].max(axis=0) for x in (offsets < 1.2 * length, offsets > 1.2 * length)
        )
        stands_out = at_end > 3 * beside + 1e-6 * levels.max()
        is_new |= np.interp(frequency, bank.frequency, stands_out) > 0
    return is_new


def _read(
    values: Real, step: float, band: Band, reach: tuple[int, int], frames: int, repeats: bool
) -> Readings:
    bank = FilterBank(values, step, band.bandwidth, (band.start, band.stop))
    centres: Rows = np.linspace(*reach, frames, endpoint=False).round().astype(np.intp)
    interval = (reach[1] - reach[0]) * step / frames
    detectors = Detectors(band.constants, interval, (interval / spread(band.bandwidth)) ** 2)
    if not repeats:
        amplitudes = detectors.once(lambda: bank.envelopes(centres), frames)
    else:
        # The record's last stretch is held. It is the whole of a short one, and starts a long one.
        last = centres[-max(3, _HELD_VALUES // len(bank.frequency)) :]
        held, row = np.empty((len(last), len(bank.frequency)), np.float32), 0
        for batch in bank.envelopes(last):
            held[row : (row := row + len(batch))] = batch
        amplitudes, start = detectors.repeating(
            lambda: np.array_split(held, 1 + len(held) // 64),
            len(held),
            detectors.first_guess(held),
            0.05,
        )
        if len(last) < frames:
            del held
            amplitudes, _ = detectors.repeating(lambda: bank.envelopes(centres), frames, start, 0.2)
    heights, frequency = find_tops(bank.frequency, bank.spacing, band, np.array(amplitudes))
    return as_readings(band, frequency[0], heights)


def find_tops(centres: Real, spacing: float, band: Band, amplitudes: Real) -> tuple[Real, Real]:
    """Move each top to where it lies between the channels, as tuning the receiver to it would.

    Return the height and the frequency in all but the outermost channels, along the last axis.
    """
    bend = 8 * math.log(2) * (spacing / band.bandwidth) ** 2
    heights, shift = gaussian_top(
        amplitudes[..., :-2], amplitudes[..., 1:-1], amplitudes[..., 2:], bend
    )
    return heights, centres[1:-1] + TOP_SHARE * spacing * shift


def as_readings(band: Band, frequency: Real, amplitudes: Real) -> Readings:
    """`amplitudes` has a row for each detector, or one row for all."""
    found = np.maximum(reading(amplitudes.astype(float)), FLOOR_DBUV)
    # A top midway between two channels may go to either, which must not upset their order.
    ordered = list(accumulate(found[::-1], np.maximum))[::-1]
    span = band.start, band.stop
    return Readings(band, frequency.clip(*span), dict(zip(DETECTORS, cycle(ordered))), span)
