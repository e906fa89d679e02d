"""An analyser's or a receiver's file as one level to a detector, on one grid of frequencies."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.frequency_tables import HERTZ, is_by_frequency
from netgen.files.instruments.analysers import SPOT_READINGS, analyser_of
from netgen.files.levels import detector_in, lower_words
from netgen.files.schema import as_written, suggest
from netgen.files.stated_units import UNSTATED, StatedUnits
from netgen.files.sweeps import Bandwidth, Sweep, read_sweeps
from netgen.files.tables import head_rows, listed, unused_notes
from netgen.signals.margins import holes_in
from netgen.signals.receiver import DETECTORS

_LOW_COLUMNS = {"min", "minimum", "negative", "neg", "rms", "sample"}


@dataclass(frozen=True, eq=False)
class AnalyserTrace:
    frequency: Real
    levels: dict[str, Real]
    unit: str
    names_detector: bool
    bandwidths: Sequence[Bandwidth] = ()
    low_setting: str = ""  # one with which it reads less than its detector would
    holes: tuple[tuple[float, float], ...] = ()  # where a level is only a lower bound
    notes: tuple[str, ...] = ()


def is_trace(path: Path, units: StatedUnits = UNSTATED) -> bool:
    head = head_rows(path)
    states_hertz = units and units.names[0].lower() in HERTZ
    return bool(states_hertz or analyser_of(head) or is_by_frequency(head))


def read_trace(path: Path, units: StatedUnits = UNSTATED, name: str = "") -> AnalyserTrace:
    """Return all of the file's traces, or the one with this name."""
    found = read_sweeps(path, units)
    sweeps = _named(path, found.sweeps, name) if name else found.sweeps
    if len(known := {sweep.unit for sweep in sweeps}) > 1:
        raise InputError(
            f"{path}: its levels are in {' and '.join(sorted(known))}, and must have one unit. "
            f"Choose a trace with --channel: {listed(sweep.name for sweep in sweeps)}."
        )
    # One that reads low can still show a failure, but must not stand for a detector alone.
    sound = [sweep for sweep in sweeps if not _low_setting(sweep)]
    used = [
        sweep
        for sweep in sweeps
        if not sound or _is_spot(sweep) or any(_is_alike(sweep, other) for other in sound)
    ]
    unused = [*found.unused, *(sweep.name for sweep in found.sweeps if sweep not in used)]
    groups = {key: own for key in DETECTORS if (own := [x for x in used if _detector(x) == key])}
    frequency = np.unique(np.concatenate([sweep.frequency for sweep in used]))
    if len(frequency) < 2:
        raise InputError(f"{path}: it needs two frequencies above 0 Hz at the least.")
    levels = {key: _highest(own, frequency) for key, own in groups.items()}
    notes = [*unused_notes(path, unused), *_shared_detectors(groups), *_stand_ins(levels)]
    holes = _fill(frequency, levels)
    return AnalyserTrace(
        frequency,
        levels,
        known.pop(),
        all(_named_detector(sweep) for sweep in sound or used),
        found.bandwidths,
        "" if sound else _low_setting(used[0]),
        holes,
        tuple(notes),
    )


def _named(path: Path, sweeps: Sequence[Sweep], name: str) -> list[Sweep]:
    def bare(text: str) -> str:
        return re.sub(r"^trace|\s", "", text.lower())

    if chosen := [sweep for sweep in sweeps if bare(sweep.name) == bare(name)]:
        return chosen
    names = dict.fromkeys(sweep.name for sweep in sweeps)
    raise InputError(f"{path}: it has no trace {as_written(name)}. {suggest(name, names)}")


def _named_detector(sweep: Sweep) -> str | None:
    # The "normal" detector shows each line's peak, and in noise the peak at every other point.
    stated = sweep.settings.get("detector", "")
    return detector_in(sweep.name) or detector_in(stated.lower().replace("normal", "peak"))


def _detector(sweep: Sweep) -> str:
    return _named_detector(sweep) or "peak"


def _is_spot(sweep: Sweep) -> bool:
    return sweep.settings.get("mode") == SPOT_READINGS


def _is_alike(sweep: Sweep, other: Sweep) -> bool:
    return _detector(sweep) == _detector(other) and np.array_equal(sweep.frequency, other.frequency)


def _low_setting(sweep: Sweep) -> str:
    detector, mode = (sweep.settings.get(key, "") for key in ("detector", "mode"))
    if _is_spot(sweep):
        return mode
    if re.search("min|neg|rms|sampl|smp", detector, re.I) or re.search("min|av[eg]", mode, re.I):
        return ", ".join(filter(None, (detector, mode)))
    if _LOW_COLUMNS & set(lower_words(sweep.name)):
        return sweep.name
    averaging, math = sweep.settings.get("averaging", ""), sweep.settings.get("math", "off")
    if detector.lower() == "average" and re.search("log|video", averaging, re.I):
        return f"{detector}, {averaging}"
    return f"Trace Math, {math}" if math.lower() != "off" else ""


def _highest(sweeps: Sequence[Sweep], frequency: Real) -> Real:
    """Return the highest of the sweeps at each frequency, and NaN where none of them reaches."""
    highest = np.full(len(frequency), np.nan)
    for sweep in sweeps:
        level = np.interp(frequency, sweep.frequency, sweep.level, left=np.nan, right=np.nan)
        if _is_spot(sweep) or len(sweep.frequency) < 2:
            level[~np.isin(frequency, sweep.frequency)] = np.nan
        elif len(sweep.frequency) < len(frequency):
            for start, stop in holes_in(sweep.frequency, 0.0):
                level[(frequency > start) & (frequency < stop)] = np.nan
        highest = np.fmax(highest, level)
    return highest


def _fill(frequency: Real, levels: dict[str, Real]) -> tuple[tuple[float, float], ...]:
    """Give each detector a level everywhere. Return where only a lower detector's was at hand."""
    keys = list(levels)
    for higher, lower in pairwise(keys):
        levels[lower] = np.where(np.isnan(levels[lower]), levels[higher], levels[lower])
    unknown = np.isnan(levels[keys[0]])
    for lower, higher in pairwise(keys[::-1]):
        levels[higher] = np.where(np.isnan(levels[higher]), levels[lower], levels[higher])
    changes = np.flatnonzero(np.diff(np.pad(unknown, 1)))
    ends = np.r_[0.0, frequency, np.inf]
    return tuple(zip(ends[changes[::2]].tolist(), ends[changes[1::2] + 1].tolist(), strict=True))


def _shared_detectors(groups: dict[str, list[Sweep]]) -> list[str]:
    return [
        f"{len(own)} traces are taken as {key.replace('_', '-')}: {listed(x.name for x in own)}. "
        "The highest counts at each frequency. --channel chooses one."
        for key, own in groups.items()
        if len(own) > 1
    ]


def _stand_ins(levels: dict[str, Real]) -> list[str]:
    return [
        f"The {key.replace('_', '-')} detector was read at only {known} of {len(level)} "
        "frequencies. At the others, the level of another detector stands in."
        for key, level in levels.items()
        if (known := int(np.isfinite(level).sum())) < len(level)
    ]
