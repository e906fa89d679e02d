"""What the detectors read of a source whose frequency is spread, channel by channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import repeat

import numpy as np
from scipy.fft import ifft, next_fast_len

from netgen.arrays import Complex, Real, Rows
from netgen.errors import InputError
from netgen.signals.detectors import Detectors
from netgen.signals.filter_bank import gaussian_top, spread
from netgen.signals.modulated import HarmonicsAt, Modulated
from netgen.signals.paths import Paths
from netgen.signals.receiver import BANDS, DETECTORS, REACH, Band, frames_per_period
from netgen.units import format_quantity

_MOST_LINES, _LAST = 10_100_000, BANDS["D"].stop
_SEEN = 2.5  # in bandwidths to either side, where the filter has fallen by 150 dB
_VALUES_AT_ONCE = 3_000_000
# The ports that may read highest in a channel: so many, with this share of the most power.
_RIVALS, _RIVAL_POWER = 4, 0.5
_TWINS = 1e-4  # ports whose powers are this close are mirror images, so one of them will do
_SETTLED = 0.1  # the quasi-peak detector takes a last step of this size to first order


@dataclass(frozen=True, eq=False)
class Sidebands:
    """Spread sources behind their paths. With `is_merged`, the worst port stands for all."""

    sources: Modulated
    paths: Paths
    is_merged: bool = True

    def __post_init__(self) -> None:
        modulation, highest = self.sources.modulation, np.minimum(self.sources.highest, _LAST)
        if highest / modulation.rate > _MOST_LINES:
            raise InputError(
                f"{modulation.key}.rate is {format_quantity(modulation.rate, 'Hz')}, which makes "
                f"over {_MOST_LINES // 10**6} million lines up to "
                f"{format_quantity(highest, 'Hz', 2)}. Raise it, or lower frequency.stop."
            )

    @property
    def fundamental(self) -> float:
        return self.sources.fundamental

    def switching(self, rate: float, harmonics: HarmonicsAt, highest: float) -> "Sidebands":
        """Return it with other sources, which are known up to `highest`."""
        sources = replace(self.sources, fundamental=rate, harmonics=harmonics, highest=highest)
        return replace(self, sources=sources)

    def mixed(self, weights: Sequence[float]) -> "Sidebands":
        return replace(self, paths=self.paths.mixed(weights))

    def detected(self, band: Band, centres: Real) -> Real:
        """Return the amplitude by port, detector and channel."""
        modulation, highest = self.sources.modulation, band.stop + REACH * band.bandwidth
        record = modulation.record(self.fundamental, highest, band.bandwidth)
        bank = _Bank(self.sources.lines(record, highest), self.fundamental / record.numerator, band)
        found = np.zeros((1 if self.is_merged else self.paths.ports, len(DETECTORS), len(centres)))
        step = max(1, _VALUES_AT_ONCE // (bank.size * min(self.paths.ports, _RIVALS)))
        for first in range(0, len(centres), step):
            own = centres[first : first + step]
            wanted = np.ones((self.paths.ports, len(own)), bool)
            if self.is_merged and self.paths.ports > 1:
                wanted = _rivals(bank.powers(self.paths, own))
            ports, channels = np.nonzero(wanted)
            envelopes = [bank.envelopes(self.paths, k, own[wanted[k]]) for k in np.unique(ports)]
            read = bank.read(np.concatenate(envelopes)).T
            rows = 0 * ports if self.is_merged else ports
            np.maximum.at(found.transpose(0, 2, 1), (rows, first + channels), read)
        return found


def _rivals(powers: Real) -> np.ndarray:
    order = np.argsort(-powers, axis=0, kind="stable")
    falling = np.take_along_axis(powers, order, axis=0)
    is_near = falling > _RIVAL_POWER * falling[0]
    is_near[1:] &= falling[1:] < (1 - _TWINS) * falling[:-1]
    is_near[0], wanted = True, np.zeros(powers.shape, bool)
    np.put_along_axis(wanted, order, is_near & (is_near.cumsum(axis=0) <= _RIVALS), axis=0)
    return wanted


class _Bank:
    """The receiver's filter on lines `spacing` apart. A channel's envelope is their transform."""

    def __init__(self, lines: Complex, spacing: float, band: Band) -> None:
        self._lines, self._spacing, self._band = lines, spacing, band
        self._reach = math.floor(_SEEN * band.bandwidth / spacing + 0.5)
        frames = max(frames_per_period(spacing, band), 2 * self._reach + 1)
        self.size = int(next_fast_len(frames))

    def powers(self, paths: Paths, centres: Real) -> Real:
        """Return roughly what each port takes in each channel."""
        rows, lines, _ = self._around(centres)
        half = math.ceil(self._reach / 4)
        wide = lines.astype(complex)
        sums = np.pad(np.cumsum(wide[:, None] * wide.conj(), axis=2), ((0, 0), (0, 0), (1, 0)))
        products = sums[..., rows + self._reach + half + 1] - sums[..., rows + self._reach - half]
        gains = paths.at(centres)
        return np.asarray(((gains @ products.transpose(2, 0, 1)) * gains.conj()).real.sum(2).T)

    def envelopes(self, paths: Paths, port: int, centres: Real) -> Real:
        """Return one record for each channel, as a row."""
        rows, lines, frequency = self._around(centres)
        arriving = (paths.at(frequency, port).T * lines).sum(axis=0).astype(np.complex64)
        width, scale = 2 * self._reach + 1, 2 / self._band.bandwidth
        offsets = (np.arange(width) * self._spacing * scale).astype(np.float32)
        offsets = offsets + ((frequency[rows] - centres) * scale).astype(np.float32)[:, None]
        passed = np.zeros((len(rows), self.size), np.complex64)
        seen = np.lib.stride_tricks.sliding_window_view(arriving, width)[rows]
        np.multiply(seen, np.exp2(-np.square(offsets)), out=passed[:, :width])
        return np.asarray(np.abs(ifft(passed, norm="forward", overwrite_x=True)))

    def read(self, envelopes: Real) -> Real:
        """Return the amplitudes by detector and channel."""
        # Each to its own scale, so that the detectors settle as closely in the weak ones.
        scale = envelopes.max(axis=1) + np.float32(1e-30)
        period = np.ascontiguousarray(envelopes.T) / scale
        interval = 1 / (self._spacing * self.size)
        bend = (interval / spread(self._band.bandwidth)) ** 2
        detectors = Detectors(self._band.constants, interval, bend)
        stream, start = partial(repeat, period, 1), detectors.first_guess(period)
        found = np.array(detectors.repeating(stream, self.size, start, _SETTLED)[0])
        for end in (-1, 0) if self.size > 2 else ():  # a pulse's top may lie across the seam
            top = gaussian_top(period[end - 1], period[end], period[end + 1], bend)[0]
            found[0] = np.maximum(found[0], top)
        return np.asarray(found * scale)

    def _around(self, centres: Real) -> tuple[Rows, Complex, Real]:
        """Return each channel's first line among those that they see, and those lines."""
        firsts = np.rint(centres / self._spacing).astype(np.intp) - self._reach
        orders = np.arange(firsts[0], firsts[-1] + 2 * self._reach + 1)
        is_known = (orders > 0) & (orders < self._lines.shape[1])
        lines = self._lines.take(orders, axis=1, mode="clip") * is_known
        return firsts - firsts[0], lines, orders * self._spacing
