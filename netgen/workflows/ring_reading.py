"""One answer from all the edges of a capture, with its values and its doubts."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from netgen.files.channels import Channel
from netgen.results import Value
from netgen.signals.crests import crest_noise
from netgen.signals.damped_sine import DampedSine
from netgen.signals.edge_ringing import Cause, NoRingdownError, Record, Ringdown
from netgen.signals.edges import Edge, Resolution, find_edges
from netgen.units import format_percent, format_quantity
from netgen.verdict import Remark

_MOST_EDGES, _MOST_IDLE_SWINGS = 16, 3
_SIGNS = {"rising": 1, "falling": -1}
_SCATTER, _UNCERTAIN, _DRIFTING, _POOR_FIT = 0.03, 0.006, 0.015, 0.7
_PEAK_NOISE = 0.012


class NoRingingError(ValueError):
    """The capture does not show a ringing that can be trusted. The message says why."""


@dataclass(frozen=True)
class Reading:
    """The ring-downs after edges of one direction. The record is turned so that they rise."""

    channel: Channel
    direction: str
    record: Record
    edges: list[Edge]
    rings: list[Ringdown]
    passed_over: str = ""  # a doubt about a higher peak that does not ring

    @property
    def sign(self) -> int:
        return _SIGNS[self.direction]

    @property
    def pole(self) -> complex:
        decay = _median(ring.sine.pole.real for ring in self.rings)
        rate = _median(ring.settled.pole.imag for ring in self.rings)
        return complex(decay, rate) / self.channel.step

    @property
    def highest(self) -> list[Ringdown]:
        """The ring-downs whose peaks differ from the highest only by noise, the lowest first."""
        rings = sorted(self.rings, key=lambda ring: ring.peak)
        return [r for r in rings if r.peak >= rings[-1].peak - 3 * self.record.resolution.noise]

    @property
    def typical(self) -> Ringdown:
        return self.highest[len(self.highest) // 2]

    @property
    def period(self) -> float | None:
        """The time from edge to edge, if most are alike. A pause between bursts does not count."""
        gaps = np.diff([edge.index for edge in self.edges])
        if len(gaps) < 2:
            return None
        usual = np.quantile(gaps, 0.5, method="lower")
        alike = gaps[np.abs(gaps / usual - 1) < 0.2]
        return self.channel.step * float(np.median(alike)) if 2 * len(alike) > len(gaps) else None

    def values(self) -> dict[str, Value]:
        pole, unit, count = self.pole, self.channel.unit, len(self.rings)
        step = abs(_median(ring.step for ring in self.highest))
        over, peak = np.mean([(ring.overshoot, ring.peak) for ring in self.highest], axis=0)
        edges = f"{count} {self.direction} edge{'s' * (count > 1)}"
        values = {
            "ringing_frequency": Value(pole.imag / math.tau, "Hz", f"damped, after {edges}"),
            "damping_ratio": Value(-pole.real / abs(pole), "", "of that ringing"),
            "decay_time": Value(-1 / pole.real, "s", "to 1/e"),
            "step": Value(step, unit, "from level to level"),
            "overshoot": Value(over, unit, f"{format_percent(over / step)} of the step"),
            "peak": Value(self.sign * peak, unit, "the highest, without the noise"),
        }
        if self.typical.clamp is not None:
            note = "held until the ringing starts"
            values["clamp_level"] = Value(self.sign * self.typical.clamp, unit, note)
        idle = map(self.record.idle_ringing, self.rings[:_MOST_IDLE_SWINGS])
        if cycles := [sine.cycle for sine in idle if sine]:
            note = "the slow ringing of discontinuous mode"
            values["idle_ringing_frequency"] = Value(self._hertz(_median(cycles)), "Hz", note)
        if self.period:
            values["switching_frequency"] = Value(1 / self.period, "Hz", "from edge to edge")
        return values

    def doubts(self) -> list[Remark]:
        texts = (self.passed_over, *self._frequency_doubts(), *self._peak_doubts())
        return [Remark(text) for text in texts if text]

    def _hertz(self, cycle: float) -> float:
        return 1 / (cycle * self.channel.step)

    def _frequency_doubts(self) -> Iterator[str]:
        rings = self.rings
        rates = np.array([ring.settled.pole.imag for ring in rings])
        scatter = float(rates.std() / rates.mean())
        noise = _median(ring.settled.uncertainty for ring in rings) / math.sqrt(len(rings))
        if scatter > _SCATTER:
            yield f"The frequency differs by {format_percent(scatter)} rms from edge to edge."
        elif noise > _UNCERTAIN:
            yield (
                "Noise, a second ringing or too few cycles make the frequency uncertain "
                f"by {format_percent(3 * noise)}."
            )
        if (drift := _median(ring.settled.drift for ring in rings)) > _DRIFTING:
            yield f"The frequency changes by {format_percent(drift)} as the ringing dies away."
        elif all(_is_cut_short(ring.sine) for ring in rings):
            yield (
                "Fewer than three cycles are seen, all of them large. A transistor's capacitance "
                "can make these a few per cent slower than the ringing settles to."
            )
        on_edge = _median(ring.on_edge for ring in rings)
        is_small = self.typical.overshoot < 0.25 * self.typical.step
        if self.typical.clamp is None and on_edge < (4 if is_small else 1.8):
            yield (
                "The edge spans only a few samples, so this may be an alias of a faster ringing. "
                "Capture it again at a higher rate to be sure."
            )
        rivals = [ring.rival_cycle for ring in rings if ring.rival_cycle]
        if 2 * len(rivals) > len(rings):
            other = format_quantity(float(f"{self._hertz(_median(rivals)):.2g}"), "Hz")
            yield f"A second ringing, near {other}, is about as strong."
        elif (misfit := _median(ring.sine.misfit for ring in rings)) > _POOR_FIT:
            yield (
                f"One damped sine leaves {format_percent(misfit)} of the swing unexplained: noise, "
                "or a second ringing."
            )
        if all(ring.may_be_idle for ring in rings):
            yield (
                "A long plateau comes first, so this may be the slow ringing of discontinuous "
                "mode. Capture a whole period to be sure."
            )

    def _peak_doubts(self) -> Iterator[str]:
        ring, noise = self.typical, self.record.resolution.noise
        if any(ring.is_flat for ring in self.highest):
            yield (
                "The peak is flat at the capture's highest value: a hard clamp, or the scope "
                "clips. Widen the scope's range to be sure."
            )
        elif self.record.limit > ring.peak + max(6 * noise, 0.03 * (ring.peak - ring.edge.before)):
            highest = _said(self.channel, self.sign * self.record.limit)
            yield f"Elsewhere the capture reaches {highest}."
        left = crest_noise(ring.sine.cycle, noise) / math.sqrt(len(self.highest))
        if left > _PEAK_NOISE * max(abs(ring.peak), ring.peak - ring.edge.before):
            yield f"Noise makes the peak uncertain by {_said(self.channel, 3 * left)}."


def _is_cut_short(sine: DampedSine) -> bool:
    is_short = sine.stop - sine.start < 3 * sine.cycle
    return is_short and sine.amplitude(sine.stop) > 0.5 * sine.amplitude(sine.start)


def read_ringing(channel: Channel, direction: str | None) -> Reading:
    """Without a direction, take the edges that lead to the highest peak."""
    resolution, samples = Resolution.of(channel.values), channel.values
    is_inverted = -samples.min() > 2 * abs(samples.max())
    words = [direction] if direction else list(_SIGNS)[:: -1 if is_inverted else 1]
    reasons: list[str] = []
    unread_overshoot, unread_peak = 0.0, ""
    for word in words:
        values = _SIGNS[word] * samples
        record = Record(values, resolution, float(values.max()))
        if not (edges := find_edges(values, resolution)):
            continue
        rings, causes = _ringdowns(record, edges)
        if not (cause := _refusal(rings, causes)):
            if causes[Cause.ONLY_IDLE]:
                timed = rings if len(edges) <= _MOST_EDGES else []
                edges = sorted((ring.edge for ring in timed), key=lambda edge: edge.index)
            reading = Reading(channel, word, record, edges, rings)
            if not reasons:
                return reading
            if unread_overshoot > reading.typical.overshoot:
                raise NoRingingError(f"{reasons[0]} (--edge {word} reads the other edge)")
            doubt = f"This is the {word} edge. The {words[0]} one reaches {unread_peak}"
            return replace(reading, passed_over=f"{doubt}, but gives no ringing.")
        unread_peak = _said(channel, _SIGNS[word] * record.limit)
        unread_overshoot = _overshoot(values, edges)
        if cause not in (Cause.NO_EDGE, Cause.STEADY):
            reasons.append(f"after the {word} edge, which reaches {unread_peak}, {cause.value}")
        # The other edge's ringing is no stand-in for one that was clipped or too fast to see.
        if cause in (Cause.CLIPPED, Cause.TOO_SLOW, Cause.ONLY_IDLE):
            break
    raise NoRingingError(
        "; ".join(reasons) or f"no {direction or 'switching'} edge stands above the noise"
    )


def _ringdowns(record: Record, edges: list[Edge]) -> tuple[list[Ringdown], Counter[Cause]]:
    """Return the ring-downs after the highest edges, and why the others have none."""
    rings, causes = [], Counter[Cause]()
    for edge in sorted(edges, key=lambda edge: -record.values[edge.crest])[:_MOST_EDGES]:
        try:
            rings.append(record.ringdown(edge))
        except NoRingdownError as error:
            causes[error.cause] += 1
    return rings, causes


def _refusal(rings: list[Ringdown], causes: Counter[Cause]) -> Cause | None:
    if causes[Cause.CLIPPED]:
        return Cause.CLIPPED
    if causes[Cause.ONLY_IDLE] and all(ring.may_be_idle for ring in rings):
        return Cause.ONLY_IDLE
    if 2 * len(rings) < causes.total():
        return causes.most_common(1)[0][0]
    cycles = np.array([ring.settled.cycle for ring in rings])
    alike = np.abs(cycles / np.quantile(cycles, 0.5, method="lower") - 1) < 0.1
    return None if 2 * alike.sum() > len(rings) else Cause.SCATTERED


def _overshoot(values: np.ndarray, edges: list[Edge]) -> float:
    """Return how far the highest crest stands above what follows it, before any fall."""
    edge = max(edges, key=lambda edge: values[edge.crest])
    tail = values[edge.crest : edge.end][: round(20 * edge.duration)]
    high = tail[tail >= edge.before + 0.15 * (tail[0] - edge.before)] if len(tail) else tail
    return float(high[0] - np.median(high)) if len(high) else 0.0


def _said(channel: Channel, value: float) -> str:
    return format_quantity(float(f"{value:.3g}"), channel.unit)


def _median(values: Iterable[float]) -> float:
    return float(np.median(list(values)))
