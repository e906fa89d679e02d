"""From a switch-node capture to its ringing, the loop behind it, and a snubber."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from netgen.arrays import Real
from netgen.charts import Chart, Panel, Series
from netgen.errors import InputError
from netgen.files import fields
from netgen.files.bare_numbers import unusual_numbers
from netgen.files.captures import read_channels
from netgen.files.channels import Channel
from netgen.files.schema import Table, validate
from netgen.frozen import Frozen
from netgen.results import Findings, Value
from netgen.signals.edges import Levels, NoRingdownError, Ringdown, find_edges, fit_ringdown
from netgen.spice.text import safe_name
from netgen.units import format_percent
from netgen.workflows.ring_loop import Equivalent

_MOST_EDGES = 60
_SCATTER, _POOR_FIT = 0.03, 0.3
_RESOLVED_EDGE = 4
_OVERVIEW_POINTS = 4000


class Options(Table):
    name: fields.Text = ""
    channel: fields.Text = ""
    edge: Annotated[str, fields.Choice(("rising", "falling"))] | None = None
    sample_rate: Annotated[float, fields.Quantity("a rate", "Hz", 1.0, 1e13)] | None = None
    capacitance: fields.StrayCapacitance | None = None
    second: fields.Text | None = None
    added: fields.StrayCapacitance | None = None
    switching_frequency: fields.HighFrequency | None = None

    @model_validator(mode="after")
    def _has_one_capacitance(self) -> Self:
        if self.second or self.added:
            self.require_one_of(("second", "added"), ("capacitance",))
        return self


@dataclass(frozen=True, eq=False, kw_only=True)
class Ringing(Findings):
    """`problem` says why there is no ringing to give. `design` reproduces the capture."""

    problem: str | None = None
    design: str | None = None
    is_doubtful: bool = False

    @property
    def agrees(self) -> bool:
        return self.problem is None

    @property
    def verdict(self) -> str:
        if self.problem:
            return f"No ringing is given: {self.problem}."
        frequency = self.values["ringing_frequency"]
        return (
            f"It seems to ring at {frequency}: see the warnings."
            if self.is_doubtful
            else f"It rings at {frequency}."
        )

    def details(self) -> dict[str, object]:
        return {"problem": self.problem}


@dataclass(frozen=True)
class _Reading:
    """The ring-downs after edges of one direction, and the period of those edges if they repeat."""

    channel: Channel
    rings: list[Ringdown]
    period: float | None
    doubts: list[str]

    @property
    def pole(self) -> complex:
        parts = np.median([(ring.decay, ring.rate) for ring in self.rings], axis=0)
        return complex(-parts[0], parts[1]) / self.channel.step

    @property
    def typical(self) -> Ringdown:
        return sorted(self.rings, key=lambda ring: ring.amplitude)[len(self.rings) // 2]


def ring(path: Path, given: Mapping[str, object]) -> Ringing:
    options = validate(Options, {k: v for k, v in given.items() if v is not None}, str(path))
    channel, warnings = _channel(path, options)
    values = {
        "sample_rate": Value(1 / channel.step, "Hz", f"of channel {channel.name}"),
        "duration": Value(
            channel.step * len(channel.values), "s", f"{len(channel.values)} samples"
        ),
    }
    charts, name = [_overview(channel)], safe_name(options.name or path.stem)
    problem = design = loop = None
    is_doubtful = False
    try:
        reading = _read(channel, options.edge)
        values |= _ringing_values(reading)
        warnings, is_doubtful = warnings + reading.doubts, bool(reading.doubts)
        if capacitance := options.capacitance or _by_second_capture(path, reading, options):
            if channel.unit != "V":
                raise InputError(
                    f"{path}: channel {channel.name} is a current, but the loop needs "
                    "the node's voltage."
                )
            rate = options.switching_frequency or (reading.period and 1 / reading.period)
            loop = Equivalent(channel, reading.typical, reading.pole, capacitance, rate)
            values, design = values | loop.values(), loop.design(path.name)
            warnings += loop.warnings()
        charts.insert(0, _close_up(reading, loop))
    except NoRingdownError as error:
        problem = str(error)
    return Ringing(
        kind="ring",
        name=name,
        title="the ringing in a capture",
        inputs=Frozen({"file": path.name} | dict(options.entries())),
        values=Frozen(values),
        warnings=(*unusual_numbers(Options, given).values(), *warnings),
        assumptions=("The ringing is one damped sine, and the probe adds none of its own.",),
        charts=tuple(charts),
        drawings=(loop.schematic(),) if loop else (),
        documents=Frozen({f"{name}.buck_ringing.toml": design} if design else {}),
        problem=problem,
        design=design,
        is_doubtful=is_doubtful,
    )


def _channel(path: Path, options: Options) -> tuple[Channel, list[str]]:
    channels = read_channels(
        path, [options.channel] if options.channel else None, options.sample_rate
    )
    chosen = max(channels, key=lambda c: (c.unit == "V", float(np.ptp(c.values))))
    names = ", ".join(channel.name for channel in channels)
    note = f"Of the channels {names}, {chosen.name} swings most and is used. --channel chooses."
    return chosen, [note] * (len(channels) > 1)


def _read(channel: Channel, direction: str | None) -> _Reading:
    levels = Levels.of(channel.values)
    edges = find_edges(channel.values, levels)
    readings, reasons = [], []
    for word, rising in (("rising", True), ("falling", False)):
        own = [edge for edge in edges if edge.rising == rising and direction in (None, word)]
        rings, failures = [], Counter[str]()
        for edge in own[:_MOST_EDGES]:
            try:
                rings.append(fit_ringdown(channel.values, edge, levels))
            except NoRingdownError as error:
                failures[str(error)] += 1
        reason = f"after the {word} edge {failures.most_common(1)[0][0]}" if failures else ""
        if rings and 2 * len(rings) >= len(rings) + failures.total():
            period = (
                channel.step * float(np.median(np.diff([e.index for e in own])))
                if len(own) > 2
                else None
            )
            readings.append(_Reading(channel, rings, period, list(_doubts(rings))))
        elif reason:
            reasons.append(reason)
    # The other edge's ringing is no stand-in for one that was clipped or too fast to see.
    if fatal := [reason for reason in reasons if "is clipped" in reason or "too slowly" in reason]:
        raise NoRingdownError(fatal[0] + " (--edge chooses the other one)" * bool(readings))
    if not readings:
        raise NoRingdownError(
            "; ".join(reasons) or f"no {direction or 'switching'} edge stands above the noise"
        )
    return max(readings, key=lambda reading: reading.typical.amplitude)


def _doubts(rings: list[Ringdown]) -> Iterator[str]:
    rates = np.array([ring.rate for ring in rings])
    if (scatter := float(rates.std() / rates.mean())) > _SCATTER:
        yield f"The frequency differs by {format_percent(scatter)} rms from edge to edge."
    if np.median([abs(r.peak - r.after) - 1.2 * abs(r.after - r.before) for r in rings]) > 0:
        yield "The overshoot exceeds the step, which no plain switching edge does."
    if np.median([ring.on_edge for ring in rings]) < _RESOLVED_EDGE:
        yield (
            "The edge spans only a few samples, so this may be an alias of a faster ringing. "
            "Capture it again at a higher rate to be sure."
        )
    if (misfit := float(np.median([ring.misfit for ring in rings]))) > _POOR_FIT:
        yield (
            f"One damped sine leaves {format_percent(misfit)} of the swing unexplained: noise, or "
            "a second ringing."
        )


def _ringing_values(reading: _Reading) -> dict[str, Value]:
    pole, rings, unit = reading.pole, reading.rings, reading.channel.unit
    edges = f"{'rising' if rings[0].edge.rising else 'falling'} edge{'s' * (len(rings) > 1)}"
    step, over, peak = np.median(
        [(abs(r.after - r.before), abs(r.peak - r.after), r.peak) for r in rings], axis=0
    )
    values = {
        "ringing_frequency": Value(
            pole.imag / math.tau, "Hz", f"damped, after {len(rings)} {edges}"
        ),
        "damping_ratio": Value(-pole.real / abs(pole), "", "of that ringing"),
        "decay_time": Value(-1 / pole.real, "s", "to 1/e"),
        "step": Value(step, unit, "from level to level"),
        "overshoot": Value(over, unit, f"{format_percent(over / step)} of the step"),
        "peak": Value(peak, unit, "as captured"),
    }
    if reading.period:
        values["switching_frequency"] = Value(1 / reading.period, "Hz", "from edge to edge")
    return values


def _by_second_capture(path: Path, first: _Reading, options: Options) -> float | None:
    """The added capacitance lowers the undamped frequency by sqrt((C + added) / C)."""
    if not (options.second and options.added):
        return None
    second, direction = Path(options.second), "rising" if first.typical.edge.rising else "falling"
    try:
        other = _read(_channel(second, options)[0], direction)
    except NoRingdownError as error:
        raise InputError(f"{second}: {error}.") from None
    if (ratio := abs(first.pole) / abs(other.pole)) < 1.05:
        raise InputError(
            f"{second}: it rings at {1 / ratio:.2f} times the frequency of "
            f"{path.name}. With the added "
            "capacitance it must be at least 5 % lower: add more, or swap the files."
        )
    return options.added / (ratio**2 - 1)


def _overview(channel: Channel) -> Chart:
    """Each run of samples is drawn by its lowest and highest."""
    run = max(1, len(channel.values) // _OVERVIEW_POINTS)
    runs = channel.values[: len(channel.values) // run * run].reshape(-1, run)
    time = channel.start + channel.step * run * np.repeat(np.arange(len(runs)), 2)
    values = np.column_stack([runs.min(axis=1), runs.max(axis=1)]).ravel()
    return Chart(
        "The whole capture",
        [Panel(channel.unit, [Series(channel.name, time, values, "model")])],
        "s",
    )


def _close_up(reading: _Reading, loop: Equivalent | None) -> Chart:
    channel, ring = reading.channel, reading.typical

    def times(indices: np.ndarray) -> Real:
        return np.asarray((indices - ring.edge.index) * channel.step)

    shown = ring.window
    series = [
        Series("captured", times(shown), channel.values[shown], "measured"),
        Series(
            "damped sine", times(ring.start + np.arange(len(ring.fitted))), ring.fitted, "model"
        ),
    ]
    if loop:
        series.append(Series("the buck_ringing design", times(shown), loop.waveform, "other"))
    return Chart("A typical edge", [Panel(channel.unit, series)], "s")
