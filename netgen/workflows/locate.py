"""From time-synchronized captures to where each phase's ringing current flows (Shao, part 1)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.charts import Listing
from netgen.errors import InputError
from netgen.files.backslashes import name_as_meant
from netgen.files.bare_numbers import unusual_numbers
from netgen.files.captures import read_channels
from netgen.files.channels import Channel
from netgen.files.schema import validate
from netgen.files.stated_units import NO_OPTION
from netgen.frozen import Frozen
from netgen.parts.boards.spread import Spread
from netgen.results import Findings, Value
from netgen.signals import gating
from netgen.signals.edges import strongest_rate
from netgen.spice.text import safe_name
from netgen.units import format_percent, format_quantity
from netgen.workflows.survey import Probe, Survey

# The peak lies within the first cycles; a longer gate adds noise, and other phases' events.
_CYCLES_BEFORE, _CYCLES_AFTER = 1.5, 3.0
_FEWEST_SAMPLES_PER_CYCLE = 5
_CLIPPED_RUN = 4
_NOISY = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Location(Findings):
    """`currents[p, c]` is the peak in capacitor c after phase p's edge, for the first board."""

    phases: tuple[str, ...]
    capacitors: tuple[str, ...]
    currents: Real = field(repr=False)

    @property
    def verdict(self) -> str:
        reach = f"The ringing currents reach {self.values['localization_coefficient']} on average"
        other = self.values.get("other.localization_coefficient")
        return f"{reach}, and {other} on the other board." if other else f"{reach}."

    def details(self) -> dict[str, object]:
        return {
            "phases": list(self.phases),
            "capacitors": list(self.capacitors),
            "currents": self.currents.tolist(),
        }


class _Board:
    def __init__(self, tables: Mapping[str, object], path: Path) -> None:
        self.survey, self._path = validate(Survey, tables, str(path)), path
        survey, self.name = self.survey, safe_name(self.survey.name or path.stem)
        self.mutuals = {key: self._calibrated(key, probe) for key, probe in survey.probe.items()}
        self._noted: set[str] = set()
        self.warnings = list(unusual_numbers(Survey, tables).values())
        self._fewest = math.inf
        currents, self.frequencies = zip(
            *(self._phase(phase.name) for phase in survey.phase), strict=True
        )
        self.spread = Spread(
            [phase.name for phase in survey.phase],
            np.array([phase.place for phase in survey.phase]),
            [capacitor.name for capacitor in survey.capacitor],
            np.array([capacitor.place for capacitor in survey.capacitor]),
            np.array(currents),
        )

    def values(self) -> dict[str, Value]:
        values = self.spread.values()
        for index, (name, frequency) in enumerate(
            zip(self.spread.phases, self.frequencies, strict=True)
        ):
            values[f"phase.{index}.ringing_frequency"] = Value(frequency, "Hz", name)
        for key, mutual in self.mutuals.items():
            values[f"probe.{key}.mutual_inductance"] = Value(mutual, "H", "V / (jw I)")
        return values | {"triggers": Value(self._fewest, "", "the fewest averaged in any capture")}

    def _file(self, name: str) -> Path:
        return self._path.parent / name_as_meant(name, self._path.parent)

    def _read(self, path: Path, names: list[str]) -> list[Channel]:
        channels = read_channels(path, names, self.survey.captures.sample_rate, units=NO_OPTION)
        # A survey's files are alike, so each warning is given for the first of them only.
        for note in channels[0].notes:
            if (sort := note.replace(path.name, "")) not in self._noted:
                self._noted.add(sort)
                self.warnings.append(note)
        return channels

    def _calibrated(self, key: str, probe: Probe) -> float:
        if probe.mutual_inductance:
            return probe.mutual_inductance
        if probe.voltage and probe.current and probe.frequency:
            return probe.voltage / (math.tau * probe.frequency * probe.current)
        assert probe.file and probe.voltage_channel and probe.current_channel
        path = self._file(probe.file)
        voltage, current = self._read(path, [probe.voltage_channel, probe.current_channel])
        rate, count = strongest_rate(current.values), len(current.values)
        wave = np.hanning(count) * np.exp(-1j * rate * np.arange(count))
        volts, amperes = (abs(wave @ (c.values - c.values.mean())) for c in (voltage, current))
        if not (volts and amperes):
            raise InputError(f"{path}: a channel of probe.{key} is flat, so it calibrates nothing.")
        return float(volts * (probe.shunt or 1.0) * current.step / (rate * amperes))

    def _phase(self, phase: str) -> tuple[Real, float]:
        """Return each capacitor's peak current, and the ringing frequency."""
        survey, cuts = self.survey, []
        time = None
        for capacitor in survey.capacitor:
            file, *channels = survey.capture_of(phase, capacitor.name)
            path = self._file(file)
            trigger, probe = self._read(path, channels)
            if time is None:
                time = np.arange(-survey.captures.window / 3, survey.captures.window, probe.step)
            triggers = gating.find_triggers(
                trigger.values, round(survey.captures.window / 3 / trigger.step)
            )
            rows = gating.windows(probe.values, triggers, time / probe.step)
            if not len(rows) or len(time) < 16:
                window = survey.captures.shown("window")
                raise InputError(
                    f"{path}: channel {trigger.name} has no rising edge with enough samples in "
                    f"captures.window ({window}) after it, and in a third of that before it."
                )
            if not np.ptp(probe.values):
                raise InputError(f"{path}: channel {probe.name} is flat. Is the probe connected?")
            if _is_clipped(probe.values):
                self.warnings.append(
                    f"{path.name} is clipped, so {capacitor.name}'s current is too low."
                )
            cuts.append(rows / self.mutuals[survey.probe_of(capacitor)])
        assert time is not None
        step = time[1] - time[0]
        strongest = max(
            (np.median(rows, axis=0) for rows in cuts), key=lambda row: float(np.abs(row).max())
        )
        if np.abs(strongest).max() < 8 * gating.scatter(strongest):
            raise InputError(
                f"{self._path}: no probe signal of {phase} stands above its noise, or the "
                "captures are sampled too slowly to tell the two apart."
            )
        cycle = math.tau * step / strongest_rate(strongest)
        if cycle < _FEWEST_SAMPLES_PER_CYCLE * step:
            raise InputError(
                f"{self._path}: the captures of {phase} are sampled too slowly for its ringing."
            )
        gate = (time > -_CYCLES_BEFORE * cycle) & (time < _CYCLES_AFTER * cycle)
        slopes, counts = zip(*(gating.averaged(rows[:, gate]) for rows in cuts), strict=True)
        self._fewest = min(self._fewest, *counts)
        currents, noise = gating.peak_currents(np.array(slopes), step)
        if (share := noise.sum() / currents.sum()) > _NOISY:
            self.warnings.append(
                f"Noise makes up about {format_percent(share)} of the currents of {phase}, so the "
                "far ones and the reach read too high. Capture more periods, or use more gain."
            )
        return currents, 1 / cycle


def locate(surveys: Sequence[tuple[Mapping[str, object], Path]]) -> Location:
    board, *others = boards = [_Board(*survey) for survey in surveys]
    values, documents = board.values(), {"currents.csv": board.spread.csv()}
    listings = [each.spread.listing(f"Peak currents of {each.name}, A") for each in boards]
    for other in others:
        values |= {f"other.{key}": value for key, value in other.spread.values().items()}
        documents["other_currents.csv"] = other.spread.csv()
        listings.insert(0, _compared(board, other, surveys[1][1]))
    return Location(
        kind="locate",
        name=board.name,
        title="where each phase's ringing current flows, as measured",
        description=board.survey.description,
        inputs=Frozen(dict(board.survey.entries())),
        values=Frozen(values),
        warnings=tuple(warning for each in boards for warning in each.warnings),
        assumptions=("Each probe sees only its own capacitor's current, with a constant M.",),
        listings=tuple(listings),
        maps=tuple(each.spread.map(f"Currents of {each.name}") for each in boards),
        documents=Frozen(documents),
        _tables=surveys[0][0],
        phases=tuple(board.spread.phases),
        capacitors=tuple(board.spread.capacitors),
        currents=board.spread.currents,
    )


def _is_clipped(values: Real) -> bool:
    """A rounded peak touches the record's limit briefly, and lower levels more often."""
    levels, counts = np.unique(
        values[np.abs(values - np.median(values)) > 0.3 * np.ptp(values)], return_counts=True
    )
    return len(levels) > 8 and bool(
        max(counts[0], counts[-1]) > max(_CLIPPED_RUN, 8 * np.median(counts))
    )


def _compared(board: _Board, other: _Board, path: Path) -> Listing:
    if len(board.frequencies) != len(other.frequencies):
        raise InputError(
            f"{path}: it has {len(other.frequencies)} phases, but {board.name} has "
            f"{len(board.frequencies)}."
        )
    rows = []
    for index, name in enumerate(board.spread.phases):
        reaches = [each.spread.coefficients[index] for each in (board, other)]
        frequencies = [format_quantity(each.frequencies[index], "Hz", 3) for each in (board, other)]
        change = format_percent(reaches[1] / reaches[0] - 1)
        rows.append(
            (name, *(format_quantity(reach, "m", 3) for reach in reaches), change, *frequencies)
        )
    columns = ("phase", "reach", "other", "change", "ringing", "other")
    return Listing(f"{board.name} against {other.name}", columns, rows)
