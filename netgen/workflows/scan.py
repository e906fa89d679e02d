"""A waveform or an analyser's trace, as an EMI receiver reads it, against a limit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Annotated

import numpy as np

from netgen.arrays import Real
from netgen.catalogue.lisns import LISNS, Lisn
from netgen.emission.band_edges import USUAL_TOLERANCE, FrequencyTolerance, scan_remarks
from netgen.emission.compliance import Assessment, corrected, find_factor, find_limit
from netgen.errors import InputError
from netgen.files import fields
from netgen.files.captures import read_channels
from netgen.files.channels import Channel
from netgen.files.levels import Factor
from netgen.files.raw import is_raw
from netgen.files.schema import Table, as_written, validate
from netgen.files.stated_units import StatedUnits
from netgen.files.tables import unused_notes
from netgen.files.traces import AnalyserTrace, is_trace, read_trace
from netgen.frozen import Frozen
from netgen.results import Findings, Value
from netgen.signals.limits import CURRENT, FIELD, VOLTAGE, Limit
from netgen.signals.margins import holes_in
from netgen.signals.receiver import BANDS, DETECTORS, Band, Readings, receive
from netgen.spice.text import safe_name
from netgen.units import format_band, format_quantity
from netgen.verdict import joined

Instant = Annotated[float, fields.Quantity("a time", "s", -1e6, 1e6)]
_BANDWIDTH_SLACK = 1.28  # which admits an analyser's 10 kHz for 9, and 100 kHz for 120
_AT_THE_PORT = (
    "It was measured at the LISN's port. CE102 holds at the equipment, so the loss of the LISN's "
    "0.25 uF is added: 4.2 dB at 10 kHz. If the file or a transducer has it, give --at-equipment."
)
_TREATMENTS = {
    "repeated": "so it is treated as periodic",
    "whole periods": "so it is treated as periodic, with the period that it shows",
    "one period": "so it is treated as periodic: the whole of it as one period",
    "broken period": "so it is treated as periodic: the whole of it as one period",
}


class Options(Table):
    name: fields.Text = ""
    limit: fields.Text = ""
    band: fields.Text = ""
    channel: fields.Text = ""
    units: fields.Text = ""
    sample_rate: Annotated[float, fields.Quantity("a rate", "Hz", 1.0, 1e13)] | None = None
    start: Instant | None = None
    detector: Annotated[str, fields.Choice((*DETECTORS, "quasi-peak"))] | None = None
    frequency_tolerance: FrequencyTolerance | None = None
    at_equipment: Annotated[bool, fields.Switch()] | None = None

    @property
    def reach(self) -> float:
        return USUAL_TOLERANCE if self.frequency_tolerance is None else self.frequency_tolerance


@dataclass(frozen=True, eq=False, kw_only=True)
class Scan(Findings):
    """`levels` holds each detector that was read, in `unit`."""

    frequency: Real = field(repr=False)
    levels: Mapping[str, Real] = field(repr=False)
    unit: str

    @property
    def agrees(self) -> bool | None:
        return self.complies

    @property
    def verdict(self) -> str:
        return joined([self.limit_verdict or "Scanned. No limit was given."], self.doubts)

    def details(self) -> dict[str, object]:
        return {"unit": self.unit}


@dataclass
class _Source:
    scan: list[Readings]
    unit: str
    values: dict[str, Value]
    warnings: list[str]
    assumptions: list[str]
    read: Callable[[Band], Readings | None]  # any other stretch of it


def scan(path: Path, given: Mapping[str, object], transducers: Sequence[str | float]) -> Scan:
    options = validate(Options, {k: v for k, v in given.items() if v is not None}, str(path))
    limit = find_limit(options.limit, Path(), "--limit") if options.limit else None
    factors = [find_factor(transducer, Path(), "--transducer") for transducer in transducers]
    if any(factor.is_gain for factor in factors):
        raise InputError(
            "--transducer is added to the readings, but a gain or a transfer impedance must be "
            'taken off. Change its sign, and head it "Factor (dB)".'
        )
    bands = _bands(options.band, limit)
    units = StatedUnits.of(options.units)
    if not is_raw(path) and is_trace(path, units):
        source = _from_trace(path, read_trace(path, units, options.channel), options, bands)
    else:
        source = _from_waveform(path, options, bands)
    source.warnings += [note for table in (limit, *factors) if table for note in table.notes]
    unit = _unit_behind(path, source.unit, factors, limit)
    if limit and limit.lisn == "mil-std-461" and not options.at_equipment:
        factors.append(_coupling_loss(LISNS[limit.lisn]))
        source.assumptions.append(_AT_THE_PORT)
    source.scan = reduce(corrected, factors, source.scan)
    if limit and limit.starts_at_zero and source.scan:
        limit = limit.from_the_start_of(source.scan[0].span[0])
        start = format_quantity(limit.span[0], "Hz")
        source.assumptions.append(f"The limit's 0 Hz is taken as {start}.")
    if not (source.scan or limit):
        raise InputError(
            f"{path}: nothing of it can be read in those bands. {' '.join(source.warnings)}"
        )
    found = Assessment(source.scan, limit, unit)
    if any(m.verdict == "over" and m.read_by != m.detector and m.covered for m in found.margins):
        source.warnings.append(
            "The trace lacks a detector that the limit needs, and one that reads higher stands in. "
            "Where that is over, measure with the right one: it may still pass."
        )
    if limit and found.is_under:
        beside = filter(None, map(source.read, _beside(bands, limit, options.reach)))
        wider = [*source.scan, *reduce(corrected, factors, list(beside))]
        source.warnings += scan_remarks(wider, limit, options.reach)
    frequency, levels = found.columns
    inputs = {"file": path.name, **dict(options.entries())}
    inputs |= {f"transducer.{k}": Path(str(x)).name for k, x in enumerate(transducers)}
    return Scan(
        kind="scan",
        name=safe_name(options.name or path.stem),
        title="what an EMI receiver reads",
        inputs=Frozen(inputs),
        values=Frozen(source.values | found.values()),
        warnings=tuple(dict.fromkeys(source.warnings)),
        assumptions=tuple(source.assumptions),
        listings=tuple(found.listings()),
        charts=(found.chart("The scan"),) if source.scan else (),
        documents=Frozen({"scan.csv": found.csv()}),
        limit=limit.title if limit else None,
        margins=found.margins,
        frequency=frequency,
        levels=Frozen(dict(levels)),
        unit=unit,
    )


def _coupling_loss(lisn: Lisn) -> Factor:
    frequency = np.geomspace(1e3, 1e9, 601)
    return Factor(-20 * np.log10(np.abs(lisn.divider(frequency))), frequency)


def _beside(bands: Sequence[Band], limit: Limit, reach: float) -> Iterator[Band]:
    """Yield the stretches beyond the receiver's bands from which a line can reach the limit."""
    (low, high), first, last = limit.span, bands[0], bands[-1]
    for band, start, stop in (
        (first, low / (1 + reach), first.start),
        (last, last.stop, high / (1 - reach)),
    ):
        if start < stop and band.start <= high and band.stop >= low:
            yield replace(band, start=start, stop=stop)


def _unit_behind(path: Path, unit: str, factors: Sequence[Factor], limit: Limit | None) -> str:
    """A plain factor in dB may be an antenna's or a probe's, which turns a voltage into more."""
    if antennas := sum(factor.is_per_metre for factor in factors):
        if unit != VOLTAGE or antennas > 1:
            raise InputError(f"{path}: it is in {unit}, so it takes no further factor in dB/m.")
        unit = FIELD
    if limit and unit != limit.unit and not (unit == VOLTAGE and factors):
        hint = " Give the antenna's or probe's factor with --transducer; 0 if the file includes it."
        raise InputError(
            f"{path}: it is in {unit}, but the limit {limit.name} is in {limit.unit}."
            + hint * (unit == VOLTAGE)
        )
    return limit.unit if limit else unit


def _bands(letters: str, limit: Limit | None) -> list[Band]:
    known = BANDS | (limit.bands if limit else {})
    chosen = set(letters.upper()) - set(",/+ ")
    if chosen - set(known):
        raise InputError(
            f"--band is {as_written(letters)}. Allowed: A, B, C or D; or several, as BC."
        )
    return [
        band for key, band in known.items() if key in (chosen or (limit.bands if limit else known))
    ]


def _from_waveform(path: Path, options: Options, bands: Sequence[Band]) -> _Source:
    if options.detector:
        raise InputError(
            f"{path}: it is a waveform, so every detector is read. Leave --detector out."
        )
    channel = _channel(path, options)
    samples, step = channel.values, channel.step
    duration, top = len(samples) * step, channel.highest
    values = {
        "duration": Value(duration, "s", f"of channel {channel.name}"),
        "highest_frequency": Value(top, "Hz", "that its samples hold"),
    }

    def read(whole: Band) -> Readings | None:
        if not (band := whole.cut(1 / duration, top)):
            return None
        readings = receive(samples, step, band)
        return readings.shifted(-20 * np.log10(channel.gain(readings.frequency)))

    assumed = "The waveform is that at the receiver's 50 ohm input, and holds no aliases."
    source = _Source([], VOLTAGE if channel.unit == "V" else CURRENT, values, [], [assumed], read)
    source.warnings += channel.notes
    for whole in bands:
        band = whole.cut(1 / duration, top)
        if band != whole and (band or options.band or options.limit or top <= BANDS["A"].start):
            source.warnings += _shortfalls(whole, duration, top)
        if readings := read(whole):
            source.scan.append(readings)
            source.warnings += _treatment(readings, duration)
    return source


def _channel(path: Path, options: Options) -> Channel:
    names = [options.channel] if options.channel else None
    channels = read_channels(
        path, names, options.sample_rate, options.start, StatedUnits.of(options.units)
    )
    voltages = [channel for channel in channels if channel.unit == "V"] or channels
    if len(voltages) > 1:
        listed = ", ".join(channel.name for channel in channels[:30])
        raise InputError(f"{path}: it has several channels. Choose one with --channel: {listed}.")
    others = unused_notes(
        path, (channel.name for channel in channels if channel is not voltages[0])
    )
    return replace(voltages[0], notes=(*voltages[0].notes, *others))


def _shortfalls(band: Band, duration: float, top: float) -> Iterator[str]:
    if top < band.stop * (1 - 1e-6):
        yield f"It is sampled too slowly for anything above {format_quantity(top, 'Hz')}."
    if duration * band.start < 1:
        yield f"It is too short for anything below {format_quantity(1 / duration, 'Hz')}."


def _treatment(readings: Readings, duration: float) -> Iterator[str]:
    if words := _TREATMENTS.get(readings.treatment):
        yield (
            f"The record ({format_quantity(duration, 's', 3)}) is too short for the quasi-peak "
            f"detector and the meter to settle, {words}."
        )
    if readings.treatment == "broken period":
        yield (
            "Its end does not meet its start, and the step between them falsifies the readings. "
            "Give a longer record, or whole settled periods (see --start)."
        )


def _from_trace(
    path: Path, trace: AnalyserTrace, options: Options, bands: Sequence[Band]
) -> _Source:
    for key in ("sample_rate", "start"):
        if getattr(options, key) not in (None, ""):
            raise InputError(
                f"{path}: it is a spectrum, so --{key.replace('_', '-')} does not apply."
            )
    levels, frequency = trace.levels, trace.frequency

    def read(band: Band) -> Readings:
        return Readings(band, frequency, levels, (0.0, np.inf)).within(band.start, band.stop)

    assumed = "The analyser had the bandwidth that the limit asks for."
    source = _Source([], trace.unit, {}, list(trace.notes), [assumed], read)
    if options.detector:
        if len(levels) > 1:
            raise InputError(f"{path}: its columns name their detectors. Leave --detector out.")
        levels = {options.detector.replace("-", "_"): next(iter(levels.values()))}
    elif trace.low_setting:
        source.warnings.append(
            f'With "{trace.low_setting}" an analyser reads less than a receiver, so this trace can '
            "show a failure but no pass. --detector overrules that."
        )
    elif not trace.names_detector:
        source.warnings.append(
            "It names no detector, so it is taken as peak. --detector says otherwise."
        )
    steps = np.diff(frequency)[[0, -1]].clip(max=0.01 * frequency[[0, -1]])
    for band in bands:
        # Each end stands for what lies within its bandwidth, or within a small step.
        reach = np.maximum(steps, band.bandwidth / 2)
        span = float(frequency[0] - reach[0]), float(frequency[-1] + reach[1])
        others = [
            (own, own.hertz / band.bandwidth)
            for own in trace.bandwidths
            if own.start < band.stop and own.stop > band.start
            if not 1 / _BANDWIDTH_SLACK <= own.hertz / band.bandwidth <= _BANDWIDTH_SLACK
        ]
        holes = (*holes_in(frequency, band.bandwidth), *trace.holes)
        holes += tuple((own.start, own.stop) for own, ratio in others if ratio < 1)
        if trace.low_setting and not options.detector:
            holes = (span,)
        readings = Readings(band, frequency, levels, span, holes=holes).within(
            band.start, band.stop
        )
        if ((readings.frequency > band.start) & (readings.frequency < band.stop)).any():
            source.scan.append(readings)
            source.warnings += [
                f"Its bandwidth is {format_quantity(own.hertz, 'Hz')}, but from "
                f"{format_band((band.start, band.stop))} a receiver has "
                f"{format_quantity(band.bandwidth, 'Hz')}. Only single lines read alike"
                f"{', so nothing there is covered' * (ratio < 1)}."
                for own, ratio in others
            ]
    return source
