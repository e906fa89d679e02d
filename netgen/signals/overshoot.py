"""The peak of a ringing loop, for the given edges and for the worst ones nearby.

The overshoot after a ramp goes as sin(x) / x of its length, so it vanishes where the edge is a
whole number of ringing periods long. No real edge holds its length that well.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.polynomial import Polynomial

from netgen.arrays import Real
from netgen.physics.preferred import preferred_values
from netgen.physics.ringing_loop import RingingLoop, Snubber
from netgen.signals.trapezoid import Trapezoid

EDGE_SPREAD = 0.3
_EDGES_PER_PERIOD = 12
_MOST_RESISTANCE = 3.0  # times that which damps best; beyond it the ringing lasts


def times_after_edges(loop: RingingLoop, pulse: Trapezoid) -> Real:
    """Return times that resolve the first swings after each corner, where the peaks lie."""
    spans = [np.linspace(0, 4 * math.pi / abs(pole), 1001) for pole in loop.poles]
    return np.asarray(np.add.outer(pulse.corners, np.concatenate(spans)).ravel())


def peak(loop: RingingLoop, pulse: Trapezoid, numerator: Polynomial) -> float:
    time = times_after_edges(loop, pulse)
    return float(pulse.response(numerator, loop.transfer.drive, time).max())


@lru_cache(maxsize=32)  # a sweep of the snubber asks for the recommended one again and again
def worst_peak(loop: RingingLoop, pulse: Trapezoid) -> tuple[float, float]:
    """Return the switch node's highest peak for edges within `EDGE_SPREAD`, and its rise time."""
    node, drive = loop.transfer.node, loop.transfer.drive
    rates = loop.poles.imag[loop.poles.imag > 0]
    room = 1 + 2 * min(pulse.top, pulse.bottom) / (pulse.rise + pulse.fall)
    # Each lobe of sin(x) / x is lower than the last, so one period from the shortest edge will do.
    period = math.tau / rates.min() if len(rates) else 0.0
    shortest = 1 - EDGE_SPREAD
    longest = min(1 + EDGE_SPREAD, room, shortest + period / pulse.rise)
    count = math.ceil(_EDGES_PER_PERIOD * (longest - shortest) * pulse.rise / (period or 1.0))

    def scaled(factor: float) -> Trapezoid:
        return replace(pulse, rise=factor * pulse.rise, fall=factor * pulse.fall)

    def roughly(edges: Trapezoid) -> float:
        spans = [np.linspace(0, math.tau / abs(x), 121) for x in loop.poles if x.imag >= 0]
        return float(edges.response(node, drive, edges.rise + np.concatenate(spans)).max())

    options = [scaled(float(factor)) for factor in np.linspace(shortest, longest, count + 1)]
    return max(
        (peak(loop, edges, node), edges.rise) for edges in (pulse, max(options, key=roughly))
    )


def snubber_for(loop: RingingLoop, pulse: Trapezoid) -> Snubber:
    """Return the snubber that damps best, unless only another one lowers the worst peak."""
    return _snubber_for(replace(loop, snubber=None), pulse)


@lru_cache(maxsize=8)
def _snubber_for(bare: RingingLoop, pulse: Trapezoid) -> Snubber:
    def worst(snubber: Snubber | None) -> float:
        return worst_peak(replace(bare, snubber=snubber), pulse)[0]

    best, without = bare.recommended_snubber(), worst(None)
    if worst(best) < without:
        return best
    # Through a small resistor its capacitor slows the ringing, so that the edge excites more of it.
    resistances = preferred_values("E12", best.resistance, _MOST_RESISTANCE * best.resistance)
    lowest = min((Snubber(x, best.capacitance) for x in resistances), key=worst)
    return lowest if worst(lowest) < without else best
