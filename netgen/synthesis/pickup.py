"""A plane wave's sources as delays of its signal, and low-pass filters."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.plane_wave import Taps
from netgen.synthesis.filters import fit_low_passes, moved_corners, spaced
from netgen.synthesis.lossless import Lossless

# Of the tolerance. A pair, or a shield, passes only a small difference of these sources.
_FILTER_SHARE, _DELAY_SHARE = 2e-3, 1e-4
_POLE_COUNTS, _MOVES = (2, 4, 6, 8, 10, 12, 14, 17, 20, 24, 28), 6
_INSTANT = 1e-17  # s

Sum = list[tuple[int, float]]


@dataclass(frozen=True)
class PickupNetwork:
    """Each sum weighs the `delays` by their index. `filtered` has a field, a corner and a gain."""

    delays: Sequence[Lossless | None]
    direct: Sequence[Sum]
    fields: Sequence[Sum]
    corners: Sequence[float]
    filtered: Sequence[Sequence[tuple[int, int, float]]]


def pickup_network(
    direct: Sequence[Taps],
    fields: Sequence[Taps],
    response: Callable[[Real], Complex] | None,
    rows: Sequence[int],
    sign: float,
    band: tuple[float, float],
    tolerance: float,
    may_delay: bool,
) -> tuple[PickupNetwork, float]:
    """Also return the error of the filters."""
    instants: dict[int, int] = {}

    def summed(taps: Taps) -> Sum:
        weights: dict[int, float] = {}
        for time, weight in (tap for tap in taps if tap[1]):
            index = instants.setdefault(round(time / _INSTANT), len(instants))
            weights[index] = weights.get(index, 0.0) + weight
        return [(index, weight) for index, weight in weights.items() if weight]

    sums = list(map(summed, direct)), list(map(summed, fields))
    delays = [
        Lossless.of(x * _INSTANT, band[1], _DELAY_SHARE * tolerance, may_delay) if x > 0 else None
        for x in instants
    ]
    if not response:
        return PickupNetwork(delays, *sums, [], [[] for _ in direct]), 0.0
    corners, gains, error = _filters(response, band, _FILTER_SHARE * tolerance)
    filtered = [
        [(field, corner, float(x)) for (corner, field), x in np.ndenumerate(own) if x]
        for own in sign * gains.swapaxes(0, 1)[list(rows)]
    ]
    return PickupNetwork(delays, *sums, corners.tolist(), filtered), error


@lru_cache(maxsize=8)  # both ends of a harness have the same
def _filters(
    response: Callable[[Real], Complex], band: tuple[float, float], tolerance: float
) -> tuple[Real, Real, float]:
    """Return the corners, the gains by [corner, row, field], and the error."""
    frequency = np.union1d(spaced(*band, 20), np.geomspace(*band, 40))
    s, wanted = laplace(frequency), response(frequency)
    sizes = np.abs(wanted).max(axis=2)
    for sort in np.split(sizes, 2, axis=1):
        sort[:] = np.maximum(sort, 1e-2 * sort.max(axis=1, keepdims=True) + 1e-300)
    weight = 1 / (sizes / sizes.max(axis=0))[:, wanted.any(axis=(0, 2))].min(axis=1)
    flat = wanted.reshape(len(s), -1)
    alike = (wanted / sizes.max(axis=0)[:, None]).reshape(flat.shape)

    def fits() -> Iterator[tuple[Real, Real, float]]:
        for count in _POLE_COUNTS:
            corners = np.geomspace(s[0].imag, s[-1].imag, count)
            for _ in range(_MOVES):
                corners = moved_corners(s, alike, weight, corners)
            gains = fit_low_passes(s, flat, weight, corners)
            miss = (corners / (s[:, None] + corners) @ gains).reshape(wanted.shape) - wanted
            error = float((np.abs(miss).max(axis=2) / sizes).max())
            yield corners, gains.reshape(count, *wanted.shape[1:]), error
            if error <= tolerance:
                return

    return min(fits(), key=lambda fit: fit[2])
