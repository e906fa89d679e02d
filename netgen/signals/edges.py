"""The rising edges of a switch node. Times are in samples; negate a record for its falling edges.

A ringing can be taller than the step and reach below the level before it, so no threshold tells an
edge from a swing. An edge is a rise with nothing as high just before it, or one that stays up.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from netgen.arrays import Real, Rows

_MOST_PROBES = 200_000
_MOST_RISES = 400
_ABOVE_NOISE, _FEWEST_QUANTA = 12, 8
# Shares of the record's range that a rise must span. The second pair is for a deep undershoot.
_THRESHOLDS = ((0.55, 0.78), (0.8, 0.92))
# A sine's last crest lies two of its rise times back.
_QUIET_RISE_TIMES = 5
_SLOWEST_RISE = 4


@dataclass(frozen=True)
class Resolution:
    noise: float  # rms, with the quantisation's
    quantum: float

    @classmethod
    def of(cls, values: Real) -> "Resolution":
        distinct = np.unique(values[:: 1 + len(values) // _MOST_PROBES])
        quantum = float(np.quantile(np.diff(distinct), 0.25)) if 8 < len(distinct) < 5000 else 0.0
        # The second difference misses less of a band-limited noise; the fourth sees less ringing.
        second, fourth = (np.median(np.abs(np.diff(values[:_MOST_PROBES], n))) for n in (2, 4))
        scatter = float(min(0.6 * second, 0.25 * fourth))
        return cls(max(scatter, quantum / 3, 1e-4 * float(np.ptp(values))), quantum)


@dataclass(frozen=True)
class Edge:
    """The rise leaves `before` at `foot`, is steep at `index`, and has its highest at `crest`.

    `duration` is its height over its slope.
    `begin` and `end` are the bounds set by its neighbours.
    """

    foot: int
    index: int
    crest: int
    duration: float
    before: float
    begin: int
    end: int


def find_edges(values: Real, resolution: Resolution) -> list[Edge]:
    """Return the first edges and the highest ones, in their order."""
    lowest, span = float(values.min()), float(np.ptp(values))
    if not span > max(_ABOVE_NOISE * resolution.noise, _FEWEST_QUANTA * resolution.quantum):
        return []
    for low, high in _THRESHOLDS:
        if edges := _edges_through(values, lowest + low * span, lowest + high * span):
            return edges
    return []


def _entries(zone: np.ndarray) -> Rows:
    return np.flatnonzero(zone[1:] & ~zone[:-1]) + 1


def _edges_through(values: Real, low: float, high: float) -> list[Edge]:
    ups, leaves = _entries(values > high), _entries(values >= low)
    visits = np.searchsorted(leaves, ups, "right")
    rises = ups[np.diff(visits, prepend=0) > 0]
    if not len(rises):
        return []
    highest = np.argsort(-np.maximum.reduceat(values, rises), kind="stable")[:_MOST_RISES]
    bounds = [0, *rises.tolist(), len(values)]
    chosen = np.union1d(np.arange(min(len(rises), _MOST_RISES)), highest)
    edges: list[Edge] = []
    for k in chosen:
        previous, index, following = bounds[k : k + 3]
        last = edges[-1] if edges else None
        if last and index - last.crest < _QUIET_RISE_TIMES * last.duration / 2:
            # A node may ring while it still rises, so that a later crest is the highest.
            crest = index + int(np.argmax(values[index:following]))
            edges[-1] = replace(last, crest=crest) if values[crest] > values[last.crest] else last
        elif edge := _edge(values, previous, index, following, high):
            edges.append(edge)
    if not edges:
        return []
    # The idle swing of discontinuous conduction may come as high as an edge, but slowly.
    slowest = _SLOWEST_RISE * max(edges, key=lambda edge: values[edge.crest]).duration + 2
    edges = [edge for edge in edges if edge.duration <= slowest]
    begins = [0, *(edge.crest for edge in edges)]
    ends = [*(max(a.crest + 1, b.foot) for a, b in pairwise(edges)), len(values)]
    return [replace(e, begin=b, end=end) for e, b, end in zip(edges, begins, ends, strict=False)]


def _edge(values: Real, previous: int, index: int, following: int, high: float) -> Edge | None:
    crest = index + int(np.argmax(values[index:following]))
    lead = values[previous : index + 1]
    bottom = float(lead.min())
    height = float(values[crest]) - bottom

    def passing(share: float) -> float:
        level = bottom + share * (values[index] - bottom)
        last = len(lead) - 1 - int(np.argmax(lead[::-1] <= level))
        return float(last + (level - lead[last]) / (lead[last + 1] - lead[last]))

    band = float(np.diff([passing(share) for share in (0.2, 0.45, 0.7, 0.95)]).min())
    duration = max(1.0, 4 * band * height / float(values[index] - bottom))
    # The foot is where the rise, followed backwards, has lost most of its slope.
    reach = min(index, math.ceil(3 * duration) + 1)
    back = values[index - reach : index + 1] - 0.1 * height / duration * np.arange(reach + 1)
    foot = index - reach + int(np.argmin(back))
    if foot < max(2, 0.3 * duration):
        return None
    span = round(_QUIET_RISE_TIMES * duration)
    quiet, then = values[max(0, foot - span) : foot], values[index : index + span]
    stays_up = index + span <= following and np.quantile(then, 0.2) > high
    if quiet.max() > values[crest] - 0.1 * height and not stays_up:
        return None
    leads = (values[max(0, foot - n) : foot] for n in (max(3, round(duration)), span, 3 * span))
    before = min(float(np.median(lead)) for lead in leads)
    return Edge(foot, index, crest, duration, before, previous, following)


def strongest_rate(values: Real) -> float:
    """Return the rate, in rad per sample, of the strongest swing; a slow drift does not count."""
    size = max(4096, 8 * len(values))
    rates = np.arange(size // 2 + 1) * math.tau / size
    spectrum = np.abs(np.fft.rfft(values - np.median(values), size)) * np.sqrt(rates)
    return float(rates[np.argmax(spectrum * (rates > 1.2 * math.tau / len(values)))])
