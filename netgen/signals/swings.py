"""A search for a few cycles of a sine, of any length and at any place. Times are in samples."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from netgen.arrays import Real

CYCLES = 2.25
_POINTS_PER_CYCLE = 12
_SHORTEST_CYCLE, _SCALE_RATIO = 3.0, 1.07
_DAMPINGS = (0.02, 0.1, 0.22)
_LEAST_EXPLAINED, _LEAST_EXPLAINED_LATER = 0.6, 0.4
_SIGNIFICANT = 6.5  # standard deviations, which noise does not reach in a million tries
_LEAST_SLOPE = 0.3


@dataclass(frozen=True)
class Swing:
    """The record first reaches `level` at `arrival`, and comes down to it again at `descent`."""

    start: int
    cycle: float
    damping: float
    amplitude: float
    level: float
    arrival: int
    descent: int
    is_first: bool  # whether nothing lower comes between the arrival and the start


def find_swings(
    values: Real, noise: float, least: float, within: int, shortest: float = 0
) -> list[Swing]:
    """Return the first swing of each frequency, if it starts `within` so many of its own cycles.

    `least` is the smallest amplitude that counts.
    """
    total = np.concatenate([[0.0], np.cumsum(values)])
    found: list[Swing] = []
    cycle = max(shortest, _SHORTEST_CYCLE)
    while CYCLES * cycle + 2 < len(values):
        found += _swings_of(total, cycle, noise, least, within)
        cycle *= _SCALE_RATIO
    return found


def distinct(swings: list[Swing]) -> list[Swing]:
    """Keep the strongest of those near one frequency, and put the strongest first."""
    kept: list[Swing] = []
    for swing in sorted(swings, key=strength, reverse=True):
        if all(abs(math.log(swing.cycle / other.cycle)) > 0.45 for other in kept):
            kept.append(swing)
    return kept


def strength(swing: Swing) -> float:
    """The rms over the swing's cycles. Of two like swings the faster one matters more."""
    fading = 2 * math.tau * CYCLES * swing.damping
    return float(swing.amplitude * math.sqrt(-math.expm1(-fading) / fading) / swing.cycle**0.35)


@cache
def _projections(points: float, damping: float) -> tuple[Real, Real]:
    """Return a basis of level, slope and damped sine, and its pseudoinverse."""
    time = np.arange(max(10, round(CYCLES * points))) / points
    wave = np.exp(math.tau * (1j - damping) * time)
    basis = np.array([np.ones(len(time)), time - time.mean(), wave.real, wave.imag])
    return basis, np.linalg.pinv(basis)


def _swings_of(
    total: Real, cycle: float, noise: float, least: float, within: int
) -> Iterator[Swing]:
    points = min(cycle, _POINTS_PER_CYCLE)
    width, size = cycle / points, len(_projections(points, _DAMPINGS[0])[0].T)
    count = min(int((len(total) - 1) / width), round(within * points) + size)
    if count < size:
        return
    bounds = np.round(width * np.arange(count + 1)).astype(int)
    means = np.diff(total[bounds]) / np.diff(bounds)
    windows, later = sliding_window_view(means, size), round(0.9 * points)
    reached = np.maximum.accumulate(means)[: len(windows)]  # the rise itself is no part of a swing
    for damping in _DAMPINGS:
        basis, inverse = _projections(points, damping)
        amounts = windows @ inverse
        sine = amounts[:, 2:] @ basis[2:]
        power, misses = sine**2, (windows - amounts @ basis) ** 2
        amplitudes = np.hypot(amounts[:, 2], amounts[:, 3])
        # A step or one overshoot fits the first cycle of a damped sine, but not what follows.
        fits = (
            (amplitudes > least)
            & (reached > amounts[:, 0])
            & (width * power.sum(axis=1) > (_SIGNIFICANT * noise) ** 2)
            & (_share(power, misses) > _LEAST_EXPLAINED)
            & (_share(power[:, later:], misses[:, later:]) > _LEAST_EXPLAINED_LATER)
        )
        if fits.any():
            fits[fits] = _rises_and_falls(windows[fits, later:], sine[fits, later:])
        if not fits.any():
            continue
        fits[np.argmax(fits) + round(2 * points) :] = False
        best = int(np.argmax(fits * amplitudes * _share(power, misses) ** 2))
        level, amplitude = float(amounts[best, 0]), float(amplitudes[best])
        lead = means[: best + round(points)] - level
        arrival = int(np.argmax(lead > 0))
        descent = arrival + 1 + int(np.argmax(np.cumsum(lead[arrival:] - 0.1 * amplitude)))
        is_first = lead[arrival:].min() > -1.5 * amplitude * math.exp(math.tau * damping)
        start, arrival, descent = bounds[[best, arrival, descent]].tolist()
        yield Swing(start, cycle, damping, amplitude, level, arrival, descent, bool(is_first))


def _rises_and_falls(windows: Real, sine: Real) -> np.ndarray:
    """A step less a slope is a sawtooth, which resembles a sine. But a step goes only one way."""
    changes, expected = np.diff(windows), np.diff(sine)
    parts = (np.maximum(expected, 0), np.minimum(expected, 0))
    follows = [((changes - _LEAST_SLOPE * part) * part).sum(axis=1) > 0 for part in parts]
    return np.asarray(follows[0] & follows[1])


def _share(power: Real, misses: Real) -> Real:
    own = power.sum(axis=1)
    return np.asarray(own / (own + misses.sum(axis=1) + 1e-300))
