"""A plane wave's sources as delays of its signal, and low-pass filters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.plane_wave import Taps
from netgen.synthesis.filters import fit_low_passes, spaced
from netgen.synthesis.lossless import Lossless

# Of the tolerance. A pair, or a shield, passes only a small difference of these sources.
_FILTER_SHARE, _DELAY_SHARE = 0.02, 1e-4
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
    voltages: int,
    direct: Sequence[Taps],
    fields: Sequence[Taps],
    response: Callable[[Real], Complex] | None,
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
    corners, gains, error = _filters(response, voltages, band, _FILTER_SHARE * tolerance)
    filtered = [
        [(field, corner, float(x)) for (corner, field), x in np.ndenumerate(own) if x]
        for own in gains.swapaxes(0, 1)
    ]
    return PickupNetwork(delays, *sums, corners.tolist(), filtered), error


def _filters(
    response: Callable[[Real], Complex], voltages: int, band: tuple[float, float], tolerance: float
) -> tuple[Real, Real, float]:
    """Return the corners, the gains by [corner, source, field], and the error."""
    frequency = np.union1d(spaced(*band, 20), np.geomspace(*band, 40))
    s, wanted = laplace(frequency), response(frequency)
    sizes = np.abs(wanted).max(axis=2)
    for alike in (x for x in np.split(sizes, [voltages], axis=1) if x.size):
        alike[:] = np.maximum(alike, 1e-3 * alike.max(axis=1, keepdims=True) + 1e-300)
    weight = 1 / (sizes / sizes.max(axis=0)).min(axis=1)
    for density in (1.0, 1.4, 2.0, 2.8, 4.0):
        corners = spaced(math.tau * band[0] / 30, math.tau * band[1] * 3, density)
        gains = fit_low_passes(s, wanted.reshape(len(s), -1), weight, corners)
        miss = (corners / (s[:, None] + corners) @ gains).reshape(wanted.shape) - wanted
        if (error := float((np.abs(miss).max(axis=2) / sizes).max())) <= tolerance:
            break
    return corners, gains.reshape(len(corners), *wanted.shape[1:]), error
