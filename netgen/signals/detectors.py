"""The peak, quasi-peak and average detectors of CISPR 16-1-1, on all channels at once.

They take the envelopes as a stream, and keep one row for each twelfth of the meter's time.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.fft import irfft, rfft, rfftfreq
from scipy.optimize import brentq

from netgen.arrays import Real
from netgen.signals.filter_bank import gaussian_top

Stream = Callable[[], Iterable[Real]]
_ROWS_PER_METER = 12
_MOST_PASSES = 12
_GUESSED_FRAMES = 32


@dataclass(frozen=True)
class TimeConstants:
    charge: float
    discharge: float
    meter: float


def _conduction(gap: Real) -> Real:
    """The diode's mean current, sin(a) - a cos(a) with cos(a) = 1 - gap, to 0.3 %."""
    return np.asarray(gap**1.5 * (0.943 + 0.057 * gap))


@cache
def _diode(constants: TimeConstants) -> tuple[float, float]:
    """Return the charging rate with which a sine reaches 63 % in the charge time, and its end."""

    def settled(rate: float) -> float:
        def net(level: float) -> float:
            return float(rate * _conduction(np.array(1 - level)) - level / constants.discharge)

        return float(brentq(net, 0, 1))

    def lateness(rate: float) -> float:
        level = np.linspace(0, (1 - 1 / math.e) * settled(rate), 200)
        slope = rate * _conduction(1 - level) - level / constants.discharge
        return float(np.trapezoid(1 / slope, level)) - constants.charge

    rate = float(brentq(lateness, 0.3 / constants.charge, 3 / constants.charge))
    return rate, settled(rate)


class Detectors:
    """For frames `interval` apart. `bend` is that of one pulse's envelope; see gaussian_top."""

    def __init__(self, constants: TimeConstants, interval: float, bend: float) -> None:
        self._constants, self._interval, self._bend = constants, interval, bend
        self._rate, self._sine = _diode(constants)

    def once(self, stream: Stream, count: int) -> tuple[Real, Real, Real]:
        """Return the peak, quasi-peak and average amplitudes of a record that starts from rest."""
        run = _Pass(self, stream, count, None)
        return run.peak, *self._metered(run.held, run.means, count, False)

    def repeating(
        self, stream: Stream, count: int, start: Real, tolerance: float
    ) -> tuple[tuple[Real, Real, Real], Real]:
        """Return them for a record that repeats, and the capacitor's voltage at its start.

        That voltage is found by Newton's method, until it moves by less than `tolerance`. The
        last step is then applied to first order, with no further pass.
        """
        peak = None
        for _ in range(_MOST_PASSES):
            run = _Pass(self, stream, count, start, with_peak=peak is None)
            peak = run.peak if peak is None else peak
            change = np.clip(run.gained / -np.expm1(-run.forgotten[-1]), -start, peak - start)
            midway = (run.forgotten[1:] + run.forgotten[:-1]) / 2
            held, start = run.held + change * np.exp(-midway), start + change
            if (np.abs(change) <= tolerance * held.max(axis=0) + 1e-7 * peak.max()).all():
                break
        assert peak is not None
        return (peak, *self._metered(held, run.means, count, True)), start

    def first_guess(self, frames: Real) -> Real:
        """The voltage, without ripple, at which the frames' charge makes up for the leak.

        Only the tops of the envelope charge, so the highest of every few frames stands for them.
        """
        few = max(1, len(frames) // _GUESSED_FRAMES)
        groups = frames[: len(frames) // few * few].reshape(-1, few, frames.shape[1])
        tops = groups.max(axis=1) + np.float32(1e-30)
        # A flat envelope charges in every frame of a group, and a pulse in one.
        flatness = np.square(np.square(groups.mean(axis=1) / tops))
        share = (flatness + (1 - flatness) / few) * (self._rate * self._constants.discharge)
        share /= len(tops)
        voltage = tops.mean(axis=0) * 0.7
        for _ in range(5):
            excess = np.maximum(tops - voltage, 0)
            root = share * np.sqrt(excess / tops)
            voltage += (0.95 * (excess * root).sum(axis=0) - voltage) / (
                1.45 * root.sum(axis=0) + 1
            )
        return np.asarray(voltage, np.float32)

    def _metered(self, held: Real, means: Real, count: int, repeats: bool) -> tuple[Real, Real]:
        """Return the highest swing of the critically damped meter behind each detector."""
        meter, rows = self._constants.meter, len(held)
        size = rows + 12 * _ROWS_PER_METER * (not repeats)
        frequency = rfftfreq(size, count * self._interval / rows)
        response = ((1 + 2j * np.pi * frequency * meter) ** -2).astype(np.complex64)[:, None]
        quasi_peak, average = (
            irfft(rfft(levels, size, axis=0) * response, size, axis=0).max(axis=0)
            for levels in (held / self._sine, means)
        )
        return quasi_peak, average


class _Pass:
    """One run through the record. `forgotten` is how far, in nepers, its start has faded."""

    def __init__(
        self,
        owner: Detectors,
        stream: Stream,
        count: int,
        start: Real | None,
        with_peak: bool = True,
    ) -> None:
        interval, constants = owner._interval, owner._constants
        charge, leak = interval * owner._rate, interval / constants.discharge
        rows = min(count, math.ceil(count * interval * _ROWS_PER_METER / constants.meter))
        ends = np.linspace(0, count, rows + 1).round().astype(int)
        # With few channels the time goes into NumPy's calls, and those are quickest on like arrays.
        tiny, bent, straight, leaking = (
            np.array(x, np.float32) for x in (1e-30, 0.057 * charge, 0.943 * charge, leak)
        )
        done, row, last = 0, 0, ends[1:].tolist()
        for batch in stream():
            if not done:
                self.peak, self.gained, opened = np.zeros((3, batch.shape[1]), np.float32)
                self.held, self.means = np.zeros((2, rows, batch.shape[1]), np.float32)
                self.forgotten = np.zeros((rows + 1, batch.shape[1]), np.float32)
                origin, recent = opened.copy() if start is None else start, batch[:0]
                held, means = self.held[0], self.means[0]
            if with_peak:
                recent = np.concatenate([recent[-2:], batch])
                self._raise_peak(recent, owner._bend)
            voltage, excess, gap, root = np.empty((4, batch.shape[1]), np.float32)
            for envelope in batch:
                # The gain is kept apart from the start, beside which one frame's would round away.
                np.add(origin, self.gained, out=voltage)
                held += voltage
                means += envelope
                np.maximum(envelope, voltage, out=gap)
                np.subtract(gap, voltage, out=excess)
                gap += tiny
                np.divide(excess, gap, out=gap)
                opened += np.sqrt(gap, out=root)
                gap *= bent
                gap += straight
                excess *= root
                excess *= gap
                voltage *= leaking
                excess -= voltage
                self.gained += excess
                if (done := done + 1) == last[row]:
                    row += 1
                    self.forgotten[row] = 1.45 * charge * opened + leak * done
                    held, means = self.held[row % rows], self.means[row % rows]
        self.held /= np.diff(ends)[:, None]
        self.means /= np.diff(ends)[:, None]

    def _raise_peak(self, frames: Real, bend: float) -> None:
        highest = frames.max(axis=0)
        rising = np.flatnonzero(highest * math.exp(bend / 8) > self.peak)
        if len(frames) > 2:
            row = 1 + frames[1:-1, rising].argmax(axis=0)
            before, middle, after = (frames[row + k, rising] for k in (-1, 0, 1))
            top = gaussian_top(before, middle, after, bend)[0]
            highest[rising] = np.maximum(highest[rising], top)
        np.maximum(self.peak, highest, out=self.peak)
