"""A short record as the periodic waveform that it is a piece of."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from netgen.arrays import Complex, Real

_LONGEST_LAG = 0.8
_MISMATCH = 0.02  # of the variance
_FINER = 8
_SHORTEST_FADE = 60  # samples


def repeat_lag(values: Real) -> float | None:
    """Return a lag, in samples, after which the record repeats itself; a long one if several do.

    >>> lag = repeat_lag(np.sin(np.arange(100) * 2 * np.pi / 31.4))
    >>> round(lag, 1), repeat_lag(np.arange(100.0) ** 2)
    (62.8, None)
    """
    wave, count = values - values.mean(), len(values)
    finer = _FINER if count < 100_000 else 1
    size = next_fast_len(2 * count, real=True)
    lags = np.arange(round(0.39 * count * finer), round(_LONGEST_LAG * count * finer))
    products = finer * irfft(np.abs(rfft(wave, size)) ** 2, size * finer)[lags]
    energy, places = np.concatenate([[0], np.cumsum(wave**2)]), np.arange(count + 1)
    at = lags / finer
    both = np.interp(count - at, places, energy) + energy[-1] - np.interp(at, places, energy)
    # Two flat stretches match too, but show nothing.
    is_lively = both > 0.6 * energy[-1] * (1 - at / count)
    mismatch = np.where(is_lively, 1 - 2 * products / (both + 1e-300), 1.0)
    best = 1 + int(mismatch[1:-1].argmin())
    before, middle, after = mismatch[best - 1 : best + 2]
    if not middle < min(before, after):
        return None
    shift = (before - after) / (2 * (before + after - 2 * middle))
    if middle - (before - after) * shift / 4 > _MISMATCH:
        return None
    return float(lags[best] + shift) / finer


def spectral_lines(values: Real, lag: float | None, count: int) -> Iterator[Complex]:
    """Yield harmonics 1 to `count` of the period `lag`, or of the whole record if there is none.

    A period's end fades into its start, so it closes without a step. It is cut from several
    places, so that what does not repeat lies in one of them.
    """
    if lag is None:
        yield np.asarray(2 * rfft(values)[1 : count + 1] / len(values))
        return
    spare = len(values) - 1 - lag
    fade = min(spare, lag, max(len(values) / 16, _SHORTEST_FADE))
    for start in np.linspace(
        0, spare - fade, 1 + math.ceil((spare - fade) / max(lag - fade, lag / 2))
    ):
        index = np.arange(len(values)) - start
        phases = (np.clip(x / fade, 0, 1) for x in (index, index - lag))
        rise, fall = (smooth_step(phase) for phase in phases)
        yield _chirp_transform((values - values.mean()) * (rise - fall), lag, count)[1:] * 2 / lag


def smooth_step(phase: Real) -> Real:
    return np.asarray(phase - np.sin(2 * np.pi * phase) / (2 * np.pi))


def _chirp_transform(values: Real, period: float, count: int) -> Complex:
    """Bluestein's transform at 0 to `count` cycles a period. SciPy's would load scipy.signal."""
    size, length = next_fast_len(len(values) + count + 1), len(values)
    offsets = np.arange(1 - length, count + 1, dtype=float)
    chirp = np.exp(1j * np.pi * np.fmod(offsets**2 / period, 2))
    turned = np.fft.fft(values * chirp[length - 1 :: -1].conj(), size) * np.fft.fft(chirp, size)
    return np.asarray(np.fft.ifft(turned)[length - 1 : length + count] / chirp[length - 1 :])


def has_step_at_seam(values: Real) -> bool:
    """Whether the record, joined end to start, jumps or turns more sharply than it ever does."""
    seam = np.concatenate([values[-2:], values[:2]])
    return any(
        np.abs(np.diff(seam, order)).max() > 2 * np.abs(np.diff(values, order)).max()
        for order in (1, 2)
    )
