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


@dataclass(frozen=True)
class Swing:
    """`descent` is where the record, having been above `level` from its start, comes down to it."""

    start: int
    cycle: float
    damping: float
    amplitude: float
    level: float
    descent: int
    is_first: bool  # whether nothing lower comes between the descent and the start


def find_swings(values: Real, least: float, within: int, shortest: float = 0) -> list[Swing]:
    """Return the best swing of each frequency, if it starts `within` so many of its own cycles."""
    total = np.concatenate([[0.0], np.cumsum(values)])
    found: list[Swing] = []
    cycle = max(shortest, _SHORTEST_CYCLE)
    while CYCLES * cycle + 2 < len(values):
        found += _swings_of(total, cycle, least, within)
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
    """The rms over the swing's cycles. Of two like swings the faster counts, as it radiates more."""
    fading = 2 * math.tau * CYCLES * swing.damping
    return float(swing.amplitude * math.sqrt(-math.expm1(-fading) / fading) / swing.cycle**0.35)


@cache
def _projections(points: float, damping: float) -> tuple[Real, Real]:
    """Return a basis of level, slope and damped sine, and its pseudoinverse."""
    time = np.arange(max(10, round(CYCLES * points))) / points
    wave = np.exp(math.tau * (1j - damping) * time)
    basis = np.array([np.ones(len(time)), time - time.mean(), wave.real, wave.imag])
    return basis, np.linalg.pinv(basis)


def _swings_of(total: Real, cycle: float, least: float, within: int) -> Iterator[Swing]:
    points = min(cycle, _POINTS_PER_CYCLE)
    width, size = cycle / points, len(_projections(points, _DAMPINGS[0])[0].T)
    count = min(int((len(total) - 1) / width), round(within * points) + size)
    if count < size:
        return
    bounds = np.round(width * np.arange(count + 1)).astype(int)
    means = np.diff(total[bounds]) / np.diff(bounds)
    windows, later = sliding_window_view(means, size), round(0.9 * points)
    for damping in _DAMPINGS:
        basis, inverse = _projections(points, damping)
        amounts = windows @ inverse
        sine = amounts[:, 2:] @ basis[2:]
        power, misses = sine**2, (windows - amounts @ basis) ** 2
        amplitudes = np.hypot(amounts[:, 2], amounts[:, 3])
        # A step or one overshoot fits the first cycle of a damped sine, but not what follows.
        fits = (
            (amplitudes > least)
            & (_share(power, misses) > _LEAST_EXPLAINED)
            & (_share(power[:, later:], misses[:, later:]) > _LEAST_EXPLAINED_LATER)
        )
        if not fits.any():
            continue
        best = int(np.argmax(fits * amplitudes * _share(power, misses) ** 2))
        level, amplitude = float(amounts[best, 0]), float(amplitudes[best])
        excess = np.cumsum(means[: best + round(points)] - level - 0.1 * amplitude)
        lowest = means[: best + 1].min()
        is_first = lowest > level - 1.5 * amplitude * math.exp(math.tau * damping)
        descent = int(bounds[np.argmax(excess) + 1])
        yield Swing(int(bounds[best]), cycle, damping, amplitude, level, descent, bool(is_first))


def _share(power: Real, misses: Real) -> Real:
    own = power.sum(axis=1)
    return np.asarray(own / (own + misses.sum(axis=1) + 1e-300))
