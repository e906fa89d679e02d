"""From a switch-node capture to its ringing, the loop behind it, and a snubber."""

from collections.abc import Mapping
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
from netgen.files.stated_units import StatedUnits
from netgen.frozen import Frozen
from netgen.results import Findings, Value
from netgen.spice.text import safe_name
from netgen.verdict import Remark, joined
from netgen.workflows.ring_loop import Equivalent
from netgen.workflows.ring_reading import NoRingingError, Reading, read_ringing

_OVERVIEW_POINTS = 4000


class Options(Table):
    name: fields.Text = ""
    channel: fields.Text = ""
    units: fields.Text = ""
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
        rings = "seems to ring" if self.doubts else "rings"
        return joined([f"It {rings} at {self.values['ringing_frequency']}."], self.doubts)

    def details(self) -> dict[str, object]:
        return {"problem": self.problem}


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
    try:
        reading = read_ringing(channel, options.edge)
        values |= reading.values()
        warnings += reading.doubts()
        measured, doubts = _by_second_capture(path, reading, options)
        warnings += doubts
        if capacitance := options.capacitance or measured:
            if channel.unit != "V":
                raise InputError(
                    f"{path}: channel {channel.name} is a current, but the loop needs "
                    "the node's voltage."
                )
            rate = options.switching_frequency or (reading.period and 1 / reading.period)
            loop = Equivalent(reading, capacitance, rate)
            values, design = values | loop.values(), loop.design(path.name)
            warnings += loop.warnings()
        charts.insert(0, _close_up(reading, loop))
    except NoRingingError as error:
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
        is_doubtful=any(isinstance(warning, Remark) for warning in warnings),
    )


def _channel(path: Path, options: Options) -> tuple[Channel, list[str]]:
    channels = read_channels(
        path,
        [options.channel] if options.channel else None,
        options.sample_rate,
        units=StatedUnits.of(options.units),
    )
    chosen = max(channels, key=lambda c: (c.unit == "V", float(np.ptp(c.values))))
    names = ", ".join(channel.name for channel in channels)
    note = f"Of the channels {names}, {chosen.name} swings most and is used. --channel chooses."
    return chosen, [*chosen.notes, *[note] * (len(channels) > 1)]


def _by_second_capture(
    path: Path, first: Reading, options: Options
) -> tuple[float | None, list[str]]:
    """The added capacitance lowers the undamped frequency by sqrt((C + added) / C)."""
    if not (options.second and options.added):
        return None, []
    second = Path(options.second)
    try:
        other = read_ringing(_channel(second, options)[0], first.direction)
    except NoRingingError as error:
        raise InputError(f"{second}: {error}.") from None
    if (ratio := abs(first.pole) / abs(other.pole)) < 1.05:
        raise InputError(
            f"{second}: it rings at {1 / ratio:.2f} times the frequency of "
            f"{path.name}. With the added "
            "capacitance it must be at least 5 % lower: add more, or swap the files."
        )
    doubts: list[str] = [Remark(f"In {second.name}: {doubt}") for doubt in other.doubts()]
    return options.added / (ratio**2 - 1), doubts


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


def _close_up(reading: Reading, loop: Equivalent | None) -> Chart:
    channel, ring = reading.channel, reading.typical

    def times(indices: np.ndarray) -> Real:
        return np.asarray((indices - ring.edge.index) * channel.step)

    shown = ring.window
    free = shown[shown >= ring.release]
    series = [
        Series("captured", times(shown), channel.values[shown], "measured"),
        Series("damped sine", times(free), reading.sign * ring.sine.at(free), "model"),
    ]
    if drive := loop and loop.drive:
        series.append(Series("the buck_ringing design", times(shown), drive.waveform, "other"))
    return Chart("A typical edge", [Panel(channel.unit, series)], "s")
