"""The edges of a two-level waveform, and the ringing after each. Times are in samples."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from netgen.arrays import Real, Rows

_MOST_PROBES = 200_000
_FEWEST_SAMPLES_PER_CYCLE = 5.0
# The swing must still stand this far above the noise one cycle on.
_ABOVE_NOISE = 2.5
_LEAST_EXPLAINED = 0.7
_MOST_CYCLES = 10
_SLOWEST_RISE = 8


class NoRingdownError(ValueError):
    """The capture does not show a ringing that can be trusted. The message says why."""


@dataclass(frozen=True)
class Levels:
    low: float
    high: float
    noise: float  # rms, with the quantisation's
    quantum: float
    limits: tuple[float, float]  # the record's lowest and highest sample

    @classmethod
    def of(cls, values: Real) -> "Levels":
        probes = values[:: 1 + len(values) // _MOST_PROBES]
        limits = float(values.min()), float(values.max())
        middle = sum(limits) / 2
        for _ in range(3):
            low, high = (
                float(np.median(part)) if len(part) else limit
                for part, limit in zip(
                    (probes[probes <= middle], probes[probes > middle]), limits, strict=True
                )
            )
            middle = (low + high) / 2
        high = _plateau(probes[probes > middle], high, high - low)
        distinct = np.unique(probes)
        quantum = float(np.median(np.diff(distinct))) if 3 < len(distinct) < 5000 else 0.0
        scatter = 1.05 * float(np.median(np.abs(np.diff(values[:_MOST_PROBES], 2)))) / math.sqrt(3)
        return cls(low, high, max(scatter, quantum / 3, 1e-4 * (high - low)), quantum, limits)


def _plateau(values: Real, median: float, step: float) -> float:
    """In discontinuous conduction the idle swing draws the median away from the flat top."""
    if not (len(values) and step > 0):
        return median
    ordered = np.sort(values)
    counts = np.searchsorted(ordered, ordered + 0.04 * step, "right") - np.arange(len(ordered))
    first = int(np.argmax(counts))
    level = float(ordered[first + counts[first] // 2])
    return level if counts[first] > len(ordered) / 5 and level > median + 0.1 * step else median


@dataclass(frozen=True)
class Edge:
    """`index` is the first sample past three quarters of the step, and `end` the next's start."""

    index: int
    rising: bool
    transition: int
    end: int


@dataclass(frozen=True)
class Ringdown:
    """From `start`: level + amplitude exp(-decay t) cos(rate t + phase), plus a slow drift."""

    edge: Edge
    start: int
    fitted: Real
    rate: float
    decay: float
    amplitude: float
    before: float
    after: float
    peak: float
    misfit: float  # rms, as a share of the ringing's own
    on_edge: int  # samples between a tenth and nine tenths of the step

    @property
    def window(self) -> Rows:
        """The samples from a little before the edge to the end of the fit."""
        return np.arange(
            max(0, self.edge.index - 6 * self.edge.transition), self.start + len(self.fitted)
        )


def find_edges(values: Real, levels: Levels) -> list[Edge]:
    step = levels.high - levels.low
    if not step > 8 * levels.noise:
        return []
    above, below = values > levels.high - step / 4, values < levels.low + step / 4
    entries = [np.flatnonzero(zone[1:] & ~zone[:-1]) + 1 for zone in (above, below)]
    entries[0] = _steep(entries[0], values > levels.high - 0.45 * step)
    exits = [np.flatnonzero(~zone[1:] & zone[:-1]) for zone in (below, above)]
    rising = np.repeat([True, False], [len(entry) for entry in entries])
    order = np.argsort(np.concatenate(entries))
    indices, rising = np.concatenate(entries)[order], rising[order]
    changes = rising != np.insert(rising[:-1], 0, above[0] or not (below[0] or rising[:1].any()))
    found: list[tuple[int, bool, int]] = []
    for index, up in zip(indices[changes].tolist(), rising[changes].tolist(), strict=True):
        left = exits[not up]
        if not (before := int(np.searchsorted(left, index))):
            continue
        # A deep swing of the ringing comes back within a few transitions, and is no edge.
        if len(found) > 1 and index - found[-1][0] < 5 * found[-2][2]:
            found.pop()
        else:
            found.append((index, up, _transition(values, levels, int(left[before - 1]), index, up)))
    ends = [index - 3 * transition for index, _, transition in found[1:]] + [len(values)]
    return [Edge(*edge, end) for edge, end in zip(found, ends, strict=False)]


def _steep(entries: Rows, is_near: np.ndarray) -> Rows:
    """Leave out the slow rises of the idle swing in discontinuous conduction."""
    arrivals = np.insert(np.flatnonzero(is_near[1:] & ~is_near[:-1]), 0, 0)
    spans = entries - arrivals[np.searchsorted(arrivals, entries) - 1]
    return entries[spans <= _SLOWEST_RISE * np.quantile(spans, 0.05)] if len(entries) else entries


def _transition(values: Real, levels: Levels, left: int, index: int, rising: bool) -> int:
    """Return the samples from a quarter to three quarters of the step, at the edge's own slope.

    In discontinuous conduction the node idles between the levels long before its edge.
    """
    shares = (values[left:index] - levels.low) / (levels.high - levels.low)
    below = np.flatnonzero((shares if rising else 1 - shares) < 0.62)
    return min(index - left, 5 * (index - left - int(below[-1])))


def fit_ringdown(values: Real, edge: Edge, levels: Levels) -> Ringdown:
    sign, reach = 1 if edge.rising else -1, edge.transition
    early = values[edge.index : min(edge.end, edge.index + 8 * reach + 4)]
    if len(early) < 4:
        raise NoRingdownError("the record or the pulse ends right after the edge")
    start = edge.index + int(np.argmax(sign * early > (sign * early).max() - 2 * levels.noise))
    tail = values[start : min(edge.end, start + 150 * reach + 60)]
    peak, lead = (
        float(sign * (sign * early).max()),
        values[max(0, edge.index - 12 * reach) :][: 9 * reach],
    )
    before = (
        float(np.median(lead))
        if edge.index > 12 * reach
        else (levels.high, levels.low)[edge.rising]
    )
    at_limit = peak == levels.limits[edge.rising]
    if len(tail) < 12:
        raise NoRingdownError("too few samples follow the edge")
    after = float(np.median(tail))
    if sign * (peak - after) < 5 * levels.noise:
        is_flat = at_limit and (tail == peak).mean() > 0.5
        raise NoRingdownError(
            "the level after the edge is flat at the record's limit: clipped, or no ringing"
            if is_flat
            else "no ringing stands above the noise"
        )
    fitted, rate, decay, amplitude, misfit = _damped_sine(tail)
    # A rounded peak is flat for a while too, but only within the noise.
    band, step = max(levels.quantum, 3 * levels.noise), levels.high - levels.low
    rounded = 2 * math.sqrt(2 * band / max(amplitude, 1e-30)) / rate
    flat = sign * (peak - tail[: round(math.pi / rate) + 1]) <= band
    if (
        flat.sum() > 1.4 * rounded + 2
        and amplitude > 8 * band
        and sign * (peak - after) > 0.15 * step
    ):
        raise NoRingdownError(f"the swing is clipped at {peak:.4g}; widen the scope's range")
    shares = (values[max(0, edge.index - 2 * reach) : start + 1] - levels.low) / step
    on_edge, per_cycle = int(((shares > 0.1) & (shares < 0.9)).sum()), math.tau / rate
    # An alias looks like slow ringing, but then the edge itself is not resolved.
    is_coarse = per_cycle < _FEWEST_SAMPLES_PER_CYCLE
    if on_edge < (5 if is_coarse else 1 if per_cycle < 12 else 2):
        raise NoRingdownError(
            "it is sampled too slowly: the edge or its ringing spans only a few samples"
        )
    lasting = (
        not is_coarse and amplitude * math.exp(-decay * per_cycle) > _ABOVE_NOISE * levels.noise
    )
    if not (
        lasting and misfit**2 < 1 - _LEAST_EXPLAINED and len(fitted) > 1.5 * per_cycle and decay > 0
    ):
        raise NoRingdownError("no ringing of a full cycle or more follows the overshoot")
    return Ringdown(
        edge,
        start,
        fitted,
        rate,
        decay,
        amplitude,
        before,
        float(fitted[-round(per_cycle) :].mean()),
        peak,
        misfit,
        on_edge,
    )


def strongest_rate(values: Real) -> float:
    """Return the rate, in rad per sample, of the strongest swing; a slow drift does not count."""
    size = max(4096, 8 * len(values))
    rates = np.arange(size // 2 + 1) * math.tau / size
    spectrum = np.abs(np.fft.rfft(values - np.median(values), size)) * np.sqrt(rates)
    return float(rates[np.argmax(spectrum * (rates > 1.2 * math.tau / len(values)))])


def _damped_sine(tail: Real) -> tuple[Real, float, float, float, float]:
    """Return the fitted samples, the rate, the decay, the first amplitude and the misfit."""

    def solved(pole: Real, samples: Real) -> tuple[Real, Real]:
        time = np.arange(len(samples))
        wave = np.exp((-pole[1] + 1j * pole[0]) * time)
        basis = np.column_stack([wave.real, wave.imag, np.ones(len(time)), time / len(time)])
        return basis, np.linalg.lstsq(basis, samples, rcond=None)[0]

    def residual(pole: Real, samples: Real) -> Real:
        basis, amounts = solved(pole, samples)
        return np.asarray(basis @ amounts - samples)

    rate = strongest_rate(tail)
    pole, samples = np.array([rate, 0.05 * rate]), tail
    for _ in range(2):
        cycle = math.tau / pole[0]
        span = min(_MOST_CYCLES * cycle, max(2.5 * cycle, 3 / max(pole[1], 1e-9)))
        samples = tail[: max(12, round(span))]
        bounds = ([rate / 3, 0], [3 * rate, 3 * rate])
        pole = least_squares(residual, pole, bounds=bounds, x_scale=rate, args=(samples,)).x
    basis, amounts = solved(pole, samples)
    swing = np.linalg.norm(basis[:, :2] @ amounts[:2]) + 1e-30
    misfit = float(np.linalg.norm(basis @ amounts - samples) / swing)
    return basis @ amounts, float(pole[0]), float(pole[1]), math.hypot(*amounts[:2]), misfit
