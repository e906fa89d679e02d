"""Where a standard reads a harness's field and its current, and how far line theory can be off."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from netgen.arrays import Real
from netgen.network.study import Probe
from netgen.parts.cables.harness.part import Harness
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.radiation import Receivers
from netgen.signals.limits import Limit

POLARIZATIONS = ("vertical", "horizontal")
# CISPR 25: the antenna's height above the table, and the current probe's distances.
TABLE_ANTENNA_HEIGHT, PROBE_DISTANCES = 0.1, (0.05, 0.75)
_ROD_UP_TO = 30e6
TURNTABLE_STEP, MAST_HEIGHTS = 15, (1.0, 2.0, 3.0, 4.0)
# Up to each height in wavelengths: by how many dB the field has been seen to differ from NEC2's.
_UNCERTAINTY_DB = ((0.005, 0.5), (0.017, 2.5), (0.05, 3.0), (0.17, 5.0), (math.inf, 10.0))

# By the path that leads to each one's inner nodes.
Harnesses = Mapping[str, Harness]


def middle_of(harnesses: Iterable[Harness]) -> Real:
    """Return the point of the plane below the middle of their cables."""
    points = [x for harness in harnesses for x in harness.corners]
    return np.asarray((np.min(points, axis=0) + np.max(points, axis=0)) / 2 * [1, 1, 0])


def centres(harnesses: Harnesses, limit: Limit | None) -> Real:
    """Return what antennas face: the middle of all cables and, if they stand, each harness's."""
    is_turned = bool(limit and limit.is_scanned)
    own = [] if is_turned else [middle_of([x]) for x in harnesses.values()]
    return np.unique(np.round([middle_of(harnesses.values()), *own], 6), axis=0)


def standard_places(limit: Limit, harnesses: Harnesses) -> Real:
    """CISPR 25 has one place, here on either side. The others turn the product and scan a mast."""
    assert limit.distance
    if limit.is_scanned:
        angles = np.radians(np.arange(0, 360, TURNTABLE_STEP))
        around = [(math.sin(x), math.cos(x), z) for z in MAST_HEIGHTS for x in angles]
    else:
        around = [(0.0, side, TABLE_ANTENNA_HEIGHT) for side in (1.0, -1.0)]
    steps = np.array(around) * [limit.distance, limit.distance, 1]
    return np.concatenate([centre + steps for centre in centres(harnesses, limit)])


def polarized(places: Real, harnesses: Harnesses, limit: Limit | None = None) -> list[Probe]:
    """Return two probes for each place, of an antenna that faces the nearest cables.

    Where CISPR 25 uses its rod, the horizontal one reads nothing.
    """
    ways = places[:, None] - centres(harnesses, limit)
    towards = ways[np.arange(len(places)), np.linalg.norm(ways, axis=2).argmin(axis=1)]
    angles = np.arctan2(towards[:, 0], towards[:, 1])
    axes = np.array([[(0, 0, 1), (math.cos(x), -math.sin(x), 0)] for x in angles])
    probes = _summed([x.field(Receivers(places, axes), path) for path, x in harnesses.items()])
    if limit and limit.lisn == "cispr25":
        probes[1::2] = [_above_the_rod * probe for probe in probes[1::2]]
    return probes


def components(place: Real, harnesses: Harnesses) -> list[Probe]:
    """Return the field along x, y and z."""
    receivers = Receivers(place[None], np.eye(3)[None])
    return _summed([x.field(receivers, path) for path, x in harnesses.items()])


def standard_currents(harness: Harness, path: str) -> dict[float, Probe]:
    """The product may be at either end, so each distance is taken from both."""
    length = harness.layout.length
    near = [min(x, length / 2) for x in PROBE_DISTANCES]
    positions = np.unique(np.round([*near, *(length - x for x in near)], 9))
    probes = harness.currents(positions, harness.layout.conductors, path)
    return dict(zip(positions.tolist(), probes, strict=True))


def uncertainty(height: float, frequency: float) -> float:
    """Return how many dB the field of cables at this height may be off."""
    return next(x for most, x in _UNCERTAINTY_DB if height * frequency / SPEED_OF_LIGHT <= most)


def _summed(each: Sequence[Sequence[Probe]]) -> list[Probe]:
    return [sum(others, first) for first, *others in zip(*each, strict=True)]


def _above_the_rod(frequency: Real) -> Real:
    return np.where(frequency >= _ROD_UP_TO * 0.99, 1.0, 0.0)
