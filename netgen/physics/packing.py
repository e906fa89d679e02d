"""Cables that lie in a bundle as chance has it."""

import cmath
import math
import random
from collections.abc import Sequence

from netgen.physics import bundle
from netgen.physics.cables import Cable

_TRIALS = 12
# Of the sum of two cables' radii. The least keeps bare metal apart.
_GAPS = 2 * bundle.MIN_GAP, 0.2


def enclosing(cables: Sequence[Cable]) -> tuple[complex, float]:
    """Return the centre and the radius of the smallest circle around them."""
    rooms = [bundle.Wire(x.centre, x.reach, x.reach) for x in cables]
    centre = bundle.enclosing_centre(rooms) if len(rooms) > 1 else cables[0].centre
    return centre, max(abs(x.centre - centre) + x.reach for x in cables)


def clearance(cable: Cable) -> float:
    """Return its radius, with the gap that bare metal must keep."""
    return cable.reach + max(0.0, cable.radius * (1 + 2 * bundle.MIN_GAP) - cable.outer)


def gathered_radius(cables: Sequence[Cable]) -> float:
    """Return a radius that they will hardly fit under, however tightly they are gathered."""
    *others, largest = sorted(cable.reach for cable in cables)
    return max(
        largest + sum(others[-1:]), math.hypot(largest, *others) / math.sqrt(0.85) * bool(others)
    )


def laid(cables: Sequence[Cable], centre: complex, chance: random.Random) -> tuple[Cable, ...]:
    """Return them in the same order, shuffled into a loose bundle around this centre.

    Each in turn comes to rest against an earlier one, at the most central of a few random places.
    """
    placed: dict[int, Cable] = {}
    for index in sorted(range(len(cables)), key=lambda _: chance.random()):
        cable = cables[index]
        placed[index] = cable.moved(
            _resting_place(cable, [*placed.values()], chance) - cable.centre
        )
    step = centre - enclosing([*placed.values()])[0]
    return tuple(placed[index].moved(step) for index in range(len(cables)))


def above_plane(cables: Sequence[Cable]) -> tuple[Cable, ...]:
    """Lift a bundle that would cut the plane."""
    lift = max(0.0, *(clearance(x) - x.centre.imag for x in cables))
    return tuple(x.moved(1j * lift) for x in cables)


def _resting_place(cable: Cable, placed: Sequence[Cable], chance: random.Random) -> complex:
    places: list[complex] = [] if placed else [0j]
    while len(places) < _TRIALS and placed:
        other = placed[int(chance.random() * len(placed))]
        apart = (cable.reach + other.reach) * (1 + _GAPS[0] + _GAPS[1] * chance.random())
        place = other.centre + cmath.rect(apart, math.tau * chance.random())
        if all(abs(place - x.centre) >= (cable.reach + x.reach) * (1 + _GAPS[0]) for x in placed):
            places.append(place)
    middle = sum(x.centre for x in placed) / max(len(placed), 1)
    return min(places, key=lambda place: abs(place - middle))
