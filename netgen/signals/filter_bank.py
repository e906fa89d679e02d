"""A receiver's Gaussian filter at every tuned frequency at once, as a short-time transform."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import next_fast_len, rfft

from netgen.arrays import Real, Rows

STEPS_PER_BANDWIDTH = 4
_SAMPLES_PER_BATCH = 1_000_000


def spread(bandwidth: float) -> float:
    """Return the standard deviation in time of the filter with this 6 dB bandwidth.

    >>> round(spread(9e3) * 1e6, 1)
    41.6
    """
    return math.sqrt(2 * math.log(2)) / (math.pi * bandwidth)


def gain(offset: Real, bandwidth: float) -> Real:
    """Return the share of a sine that passes the filter at this distance from its centre.

    >>> gain(np.array([0, 4.5e3, -9e3]), 9e3).round(6).tolist()
    [1.0, 0.5, 0.0625]
    """
    return np.asarray(np.exp2(-np.square(offset * (2 / bandwidth))))


def window_length(bandwidth: float, step: float) -> int:
    """In samples: over five deviations to each side, where the window has fallen by 120 dB."""
    return int(next_fast_len(math.ceil(STEPS_PER_BANDWIDTH / (bandwidth * step)), real=True))


@dataclass(frozen=True, eq=False)
class FilterBank:
    """A frame that reaches past an end of the record goes on at the other."""

    values: Real
    step: float
    bandwidth: float
    span: tuple[float, float]

    @cached_property
    def size(self) -> int:
        return window_length(self.bandwidth, self.step)

    @property
    def spacing(self) -> float:
        return 1 / (self.size * self.step)

    @cached_property
    def frequency(self) -> Real:
        """The channels of the span, and one more at each end where the sample rate allows."""
        return np.asarray(np.arange(self._channels.start, self._channels.stop) * self.spacing)

    def envelopes(self, centres: Rows) -> Iterator[Real]:
        """Yield the peak amplitude in each channel, for one batch of frames after another."""
        size, batch = self.size, max(1, _SAMPLES_PER_BATCH // self.size)
        frames = np.empty((min(batch, len(centres)), size), np.float32)
        for first in range(0, len(centres), batch):
            starts = centres[first : first + batch] - size // 2
            for frame, start in zip(frames, starts.tolist(), strict=False):
                cut = self.values[max(start, 0) : max(start + size, 0)]
                if len(cut) < size or start < 0:
                    cut = self.values.take(np.arange(start, start + size), mode="wrap")
                # The supply's DC would use up the digits of single precision.
                np.subtract(cut, self._level, out=frame, casting="same_kind")
            used = frames[: len(starts)]
            used *= self._window
            yield np.abs(rfft(used, axis=1)[:, self._channels])

    @cached_property
    def _channels(self) -> slice:
        low, high = (round(edge / self.spacing) for edge in self.span)
        return slice(max(low - 1, 1), min(high + 1, self.size // 2) + 1)

    @cached_property
    def _level(self) -> float:
        return float(self.values.mean())

    @cached_property
    def _window(self) -> Real:
        time = (np.arange(self.size) - self.size // 2) * self.step
        shape = np.exp(-0.5 * (time / spread(self.bandwidth)) ** 2)
        shape -= shape[0]
        return np.asarray(2 * shape / shape.sum(), np.float32)


def gaussian_top(before: Real, middle: Real, after: Real, bend: float) -> tuple[Real, Real]:
    """Return the height and the place of the top of the Gaussian through three even samples.

    `bend` is the second difference of its logarithm at the most: the filter allows no sharper.

    >>> height, place = gaussian_top(*np.exp(-0.5 * (np.array([[-1], [0], [1]]) - 0.4) ** 2), 1.0)
    >>> height.round(6).tolist(), place.round(6).tolist()
    ([1.0], [0.4])
    """
    left, right = (np.log((middle + 1e-30) / (side + 1e-30)) for side in (before, after))
    near = np.minimum(left, right)
    far = np.minimum(np.maximum(left, right), bend - near)
    is_top = (near >= 0) & (far > near)
    shift = np.where(is_top, (far - near) / (2 * np.where(is_top, far + near, 1)), 0)
    return middle * np.exp(shift * (far - near) / 4), shift * np.sign(left - right)
