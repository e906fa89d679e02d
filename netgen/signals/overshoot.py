"""The peak of a ringing loop, for the given edges and for the worst ones nearby.

The overshoot after a ramp goes as sin(x) / x of its length, so it vanishes where the edge is a
whole number of ringing periods long. No real edge holds its length that well.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from netgen.arrays import Real
from netgen.columns import by_rows, number, pick, rows_of
from netgen.physics.polynomials import Polynomial
from netgen.physics.preferred import e12_near
from netgen.physics.ringing_loop import RingingLoop, Snubber
from netgen.signals.periodic import RampResponse
from netgen.signals.trapezoid import Trapezoid

EDGE_SPREAD = 0.3
_EDGES_PER_PERIOD = 12
# Up to three times the resistance that damps best; beyond it the ringing lasts.
_HIGHER_RESISTANCES = 5


class _Sampling(NamedTuple):
    """Times that resolve the first swings of each pole after these corners, where the peaks lie."""

    corners: slice
    cycles: int
    splits: tuple[int, ...]  # their product is the number of steps
    is_contest: bool  # only the edges with the highest peak need their exact one
    ends_the_top: bool = False  # also the last swings before the fall, which a tilt lifts


_FINE = _Sampling(slice(4), 2, (8, 5, 5, 5), is_contest=False)
_ROUGH = _Sampling(slice(1, 2), 1, (8, 5, 3), is_contest=True)


class NodePeaks(NamedTuple):
    given: float
    worst: float  # for edges within `EDGE_SPREAD`
    worst_rise: float


def peak(loop: RingingLoop, pulse: Trapezoid, numerator: Polynomial) -> float:
    ramp = RampResponse.of(numerator, loop.transfer.drive)
    return number(_peaks(loop, pulse, [ramp], np.ones(1), _FINE)[0])


@lru_cache(maxsize=32)  # a sweep of the snubber asks for the recommended one again and again
def node_peaks(loop: RingingLoop, pulse: Trapezoid) -> NodePeaks:
    ramps = [RampResponse.of(loop.transfer.node, loop.transfer.drive)]
    factors = _edge_factors(loop, pulse)
    factor = pick(factors, _peaks(loop, pulse, ramps, factors, _ROUGH).argmax())
    peaks = _peaks(loop, pulse, ramps, np.where([True, False], 1.0, factor), _FINE)
    given, other = peaks[0], peaks[1]
    is_worse = (other > given) | ((other == given) & (factor > 1))
    rise = np.where(is_worse, factor, 1.0) * pulse.rise
    return NodePeaks(number(given), number(peaks.max()), number(rise))


@lru_cache(maxsize=8)
def inner_peaks(
    loop: RingingLoop, pulse: Trapezoid, load: float, tilt: float | None = None
) -> tuple[float, float, float]:
    """Return those of the die's voltage, of the current either way, and of that with the load's.

    The load's current starts at `load` after the rise, and gains `tilt` until the fall.
    """
    _, die, current, drive = loop.transfer
    ramps = [RampResponse.of(output, drive) for output in (die, current, current * -1)]
    ramps.append(ramps[1]._replace(gain=ramps[1].gain + load / pulse.amplitude))
    if tilt is not None:
        ramps[3] = ramps[3]._replace(tilt=tilt)
    peaks = _peaks(loop, pulse, ramps, np.ones(1), _FINE._replace(ends_the_top=tilt is not None))
    return number(peaks[0]), number(peaks[1:3].max()), number(peaks[3])


def snubber_for(loop: RingingLoop, pulse: Trapezoid) -> Snubber:
    """Return the snubber that damps best, unless only another one lowers the worst peak."""
    return _snubber_for(replace(loop, snubber=None), pulse)


@lru_cache(maxsize=8)
def _snubber_for(bare: RingingLoop, pulse: Trapezoid) -> Snubber:
    def worst(snubber: Snubber | None) -> float:
        return node_peaks(replace(bare, snubber=snubber), pulse).worst

    best, lowest = bare.recommended_snubber(), worst(None)
    if worst(best) < lowest:
        return best
    # Through a small resistor its capacitor slows the ringing, so that the edge excites more of it.
    chosen = best.resistance
    for step in range(1, _HIGHER_RESISTANCES + 1):
        option = replace(best, resistance=number(e12_near(best.resistance, step)))
        chosen = number(np.where(worst(option) < lowest, option.resistance, chosen))
        lowest = np.minimum(lowest, worst(option))
    return replace(best, resistance=chosen)


def _edge_factors(loop: RingingLoop, pulse: Trapezoid) -> Real:
    """Return the multiples of the edges to try. A variant that needs fewer repeats its last."""
    room = 1 + 2 * np.minimum(pulse.top, pulse.bottom) / (pulse.rise + pulse.fall)
    # Each lobe of sin(x) / x is lower than the last, so one period from the shortest edge will do.
    period = math.tau / np.where(loop.poles.imag > 0, loop.poles.imag, math.inf).min()
    shortest = 1 - EDGE_SPREAD
    longest = np.minimum(np.minimum(1 + EDGE_SPREAD, room), shortest + period / pulse.rise)
    steps = _EDGES_PER_PERIOD * (longest - shortest) * pulse.rise / np.where(period, period, 1.0)
    count = np.ceil(steps)
    places = np.minimum(np.arange(rows_of(count).max() + 1), count)
    factors: Real = shortest + places * ((longest - shortest) / np.maximum(count, 1))
    return factors


def _peaks(
    loop: RingingLoop,
    pulse: Trapezoid,
    ramps: Sequence[RampResponse],
    factors: Real,
    sampling: _Sampling,
) -> Real:
    """Return the peak of each output, or of one output for each multiple of the edges."""
    spans = sampling.cycles * math.tau / abs(loop.poles) * (loop.poles.imag >= 0)
    edges = pulse.amplitude, pulse.period, pulse.width, pulse.rise, pulse.fall
    peaks: Real = by_rows(partial(_search, sampling), factors, spans, *edges, *chain(*ramps))
    return peaks


def _search(sampling: _Sampling, factors: Real, *given: Real) -> Real:
    """Each argument has a row for each variant. All outputs and edges are searched at once."""
    rivals, size = factors.shape[1], len(RampResponse._fields)
    shared, ramps = given[:6], given[6:]
    outputs = len(ramps) // size

    def joined(each_output: Sequence[Real]) -> Any:
        return np.concatenate(each_output).repeat(rivals, axis=0)

    spans, amplitude, period, width, rise, fall = (joined([x] * outputs) for x in shared)
    factors = np.concatenate([factors.ravel()] * outputs)
    pulse = Trapezoid(amplitude, period, width, rise * factors, fall * factors)
    output = pulse.through(RampResponse(*(joined(ramps[field::size]) for field in range(size))))
    starts = output.corners[sampling.corners].T
    if sampling.ends_the_top:
        starts = np.hstack([starts, output.corners[2][:, None] - spans])
    peaks = output.highest(starts, spans, sampling.splits, rivals if sampling.is_contest else 1)
    return np.concatenate(peaks.reshape(outputs, -1, rivals), axis=1)
