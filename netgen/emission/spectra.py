"""What a receiver reads at some probes, from all that switches in a system."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add
from typing import cast

import numpy as np

from netgen.arrays import Complex, Real, Rows
from netgen.catalogue.lisns import LISNS
from netgen.charts import Listing, Series
from netgen.columns import rows_of
from netgen.emission.band_edges import harmonic_doubts, moved_lines
from netgen.emission.compliance import BEYOND_THE_BAND, Assessment, Harmonics, assess, null_warnings
from netgen.errors import InputError
from netgen.files import fields
from netgen.files.schema import Table, validate
from netgen.network.analysis import Analysis, refereed
from netgen.network.comparison import Comparison
from netgen.network.frequencies import Points, Sweep
from netgen.network.study import Probe, Setup, Transfer
from netgen.one_by_one import each, each_text
from netgen.results import Margin, Value
from netgen.signals.compare import compare_strong_harmonics
from netgen.signals.harmonics import lobe_tops, reading
from netgen.signals.limits import CURRENT, FIELD, VOLTAGE, Limit
from netgen.signals.responses import Response
from netgen.units import format_band, format_quantity
from netgen.verdict import Doubt

HARMONIC_TOLERANCE_DB = 1.0
HARMONIC_RANGE_DB = 60.0
# A transfer this small, for a volt or an ampere, gives a thousandth of any limit.
FLOOR = 1e-9
_MOST_HARMONICS = 10_000
_NOTHING = 1e-12  # volts
# Of more probes than this, as in a scan, only the strongest at each harmonic is received.
_MOST_RECEIVED = 4
_MODES = {"common": (0.5, 0.5), "differential": (0.5, -0.5)}

# From the frequencies of one of a study's `lines`, and some probes: what ngspice read.
Simulated = Callable[[Real, Sequence[Probe]], list[Complex]]


class Band(Table):
    start: fields.Frequency | None = None
    """Default: the limit's."""
    stop: fields.HighFrequency | None = None
    """Default: the limit's. The band may hold up to 10,000 harmonics."""
    points: Points = 401
    """The least number of frequencies."""

    def sweep(self, limit: Limit | None, source: str) -> Sweep:
        low, high = limit.span if limit else (None, None)
        given = {"start": self.start or low, "stop": self.stop or high, "points": self.points}
        return validate(
            Sweep, {k: x for k, x in given.items() if x is not None}, f"{source}: frequency"
        )


@dataclass(frozen=True, eq=False)
class Noise:
    """Sources that switch together. `harmonics` takes a rate and a count, and gives each one's."""

    name: str
    sources: Sequence[str]
    rate: float
    harmonics: Callable[[float, int], Sequence[Complex]]

    def lines(self, stop: float) -> Real:
        return each(_multiples, self.rate, stop)

    def require_lines(self, sweep: Sweep, source: str) -> None:
        if not 3 <= (count := sweep.stop / self.rate) <= _MOST_HARMONICS:
            whose = f"frequency of {self.name}" if self.name else "switching_frequency"
            raise InputError(
                f"{source}: frequency.stop ({sweep.shown('stop')}) is {count:.5g} times the "
                f"{whose}. Allowed: 3 to {_MOST_HARMONICS}."
            )

    def read(self, paths: Complex, lines: Real) -> Complex:
        """Return a row for each of these harmonics, and a column for each probe."""
        found = _summed(paths, self.harmonics(self.rate, len(paths)))
        return each(_first_rows, found, lines)

    def paths(self, setups: Sequence[Setup], probes: Sequence[Probe], frequency: Real) -> Complex:
        """Return a column for each source at each probe, and at least a row for each frequency."""
        return np.stack(Analysis(setups, _filled(frequency)).read(self.driving(probes)), axis=-1)

    def driving(self, probes: Sequence[Probe]) -> list[Probe]:
        return [probe.by(source) for probe in probes for source in self.sources]


@dataclass(frozen=True)
class Spectrum:
    name: str
    title: str
    unit: str
    probe: Probe


@dataclass(frozen=True, eq=False)
class Emission:
    """The limit holds at the `judged` probes, and `lisn` names the LISNs that they are on.

    Noises are taken as unsynchronised: where their lines share a channel, the readings add.
    """

    setups: Sequence[Setup]
    noises: Sequence[Noise]
    spectra: Sequence[Spectrum]
    band: tuple[float, float]
    judged: Sequence[Probe] = ()
    limit: Limit | None = None
    lisn: str | None = None
    tolerance: float = 0.0  # of each switching frequency

    @property
    def assessment(self) -> Assessment:
        return self._judged[0]

    @property
    def watched(self) -> list[Probe]:
        return [
            x for noise in self.noises for x in noise.driving([one.probe for one in self.spectra])
        ]

    def worst_in(self, setups: Sequence[Setup]) -> Margin:
        """Return the least margin with other parts between the same sources and probes."""
        read = replace(self, setups=setups)._read
        return cast(Margin, each(_assess, self._rates, read, self.band, self.limit).worst)

    def values(self) -> dict[str, Value]:
        values = each(Assessment.values, self.assessment) if self.judged else {}
        for name, needed in self._judged[1].items() if self.judged else ():
            key = "attenuation_needed" if name == "ports" else f"{name}_mode_attenuation_needed"
            values[key] = Value(needed, "dB", "in the worst band")
        return values

    def responses(self) -> Iterator[Response]:
        if self.judged:
            given = self.assessment, self._title, self._rates
            yield from each(lambda x, title, rates: tuple(x.responses(title, min(rates))), *given)
        for noise in self.noises:
            lines = noise.lines(self.band[1])
            paths = noise.paths(self.setups, [x.probe for x in self.spectra], lines)
            found = noise.read(paths, lines)
            yield from each(_responses, self.spectra, self._whose(noise), lines, found)

    def assumptions(self) -> Iterator[str]:
        if len(self.noises) > 1:
            yield (
                "What switches is not synchronised. Where lines of two sources share the "
                "receiver's channel their readings add, which is an upper bound."
            )
        if self._is_at_equipment:
            yield "The readings are at the equipment's side of the LISNs, where CE102 holds."

    def warnings(self) -> Iterator[str]:
        if not (limit := self.limit):
            return
        yield from limit.notes
        if limit.lisn not in (None, self.lisn):
            other = "this one" if self.lisn else "these probes"
            yield Doubt(
                f'The limit {limit.name} is measured with lisn = "{limit.lisn}", not with {other}.'
            )
        for noise, read in zip(self.noises, self._read, strict=True):
            yield from each_text(_nulls, self._lines(noise), read, self.assessment)
            if self.assessment.is_under:
                spread = limit, self.band, noise.rate, self.tolerance
                if each(len, places := each(moved_lines, *spread)):
                    paths = self._paths(noise, places)
                    yield from each_text(_moved, noise, places, paths, spread)

    def unheard(self) -> Iterator[Doubt]:
        where = "LISNs" if self._is_at_ports else "antennas" if self._unit == FIELD else "probes"
        for noise, read in zip(self.noises, self._read, strict=True):
            if each(lambda x: np.abs(x).max(), read) < _NOTHING:
                yield Doubt(
                    f"Nothing of {noise.name} reaches the {where}, so "
                    "its noise is not in this verdict. Check the names of the nodes between them."
                )

    def listings(self) -> Iterator[Listing]:
        if not self.limit:
            return
        yield from self.assessment.listings()
        rows, given = [], (self._rates, self._read, self.band, self.limit)
        alone = [self.assessment, *(_assess(*given, weights) for weights in self._modes.values())]
        for band in dict.fromkeys((m.start, m.stop) for m in self.assessment.margins):
            cells = ([m for m in own.margins if (m.start, m.stop) == band] for own in alone)
            rows.append((format_band(band, 3), *map(_needed, cells)))
        modes = (
            " Each mode is judged alone; where both are near the limit, they add to as "
            "much as 6 dB more."
        )
        columns = (
            "band",
            "at the ports" if self._unit == VOLTAGE else "in all",
            *(f"{mode} mode" for mode in self._modes),
        )
        yield Listing(
            "Attenuation still needed, dB",
            columns,
            rows,
            "By the worst detector." + modes * bool(self._modes),
        )

    def compare(self, simulated: Simulated, amplitudes: Sequence[Sequence[Complex]]) -> Comparison:
        """`amplitudes` has the harmonics of each noise's sources, as ngspice found them."""
        comparison = (
            self.assessment.comparison(self._title, self._mode_lines)
            if self.judged
            else Comparison()
        )
        for noise, spice in zip(self.noises, amplitudes, strict=True):
            lines, probes = (
                noise.lines(self.band[1]),
                noise.driving([x.probe for x in self.spectra]),
            )
            names = (f"{x.name} for {source}" for x in self.spectra for source in noise.sources)
            curves = [
                Transfer(name, "", "", x, floor=FLOOR)
                for name, x in zip(names, probes, strict=True)
            ]
            transfers, disagreements = refereed(self.setups, lines, curves)
            exact = noise.read(np.stack(transfers, axis=-1), lines)
            found = _summed(np.stack(simulated(lines, probes), axis=-1), spice)
            comparison.checks += disagreements
            responses = _responses(self.spectra, self._whose(noise), lines, exact)
            for one, response, values in zip(self.spectra, responses, found.T, strict=True):
                # Of a mode that symmetry cancels, rounding alone is left.
                alike = [x.unit == one.unit for x in self.spectra]
                least = (
                    np.abs(exact[:, alike]).max()
                    * 10 ** (-HARMONIC_RANGE_DB / 20)
                    * (len(one.probe.weights) > 1)
                )
                pair = response.against(values)
                comparison.add(
                    compare_strong_harmonics(pair, HARMONIC_TOLERANCE_DB, HARMONIC_RANGE_DB, least)
                )
        return comparison

    def _whose(self, noise: Noise) -> str:
        return f" from {noise.name}" * (len(self.noises) > 1)

    @property
    def _title(self) -> str:
        if self._unit != VOLTAGE:
            return {FIELD: "The strongest field", CURRENT: "The strongest current"}[self._unit]
        count, what = len(self.judged), "port" if self.lisn else "probe"
        return (
            f"At the {what}"
            if count == 1
            else f"The {'worse of the two' if count == 2 else 'worst of the'} {what}s"
        )

    @property
    def _unit(self) -> str:
        return self.limit.unit if self.limit else VOLTAGE

    @property
    def _is_at_ports(self) -> bool:
        return bool(self.lisn) and self._unit == VOLTAGE

    @property
    def _is_at_equipment(self) -> bool:
        return (
            self._is_at_ports and ((self.limit and self.limit.lisn) or self.lisn) == "mil-std-461"
        )

    @property
    def _modes(self) -> Mapping[str, tuple[float, float]]:
        return _MODES if self._is_at_ports and len(self.judged) == 2 else {}

    @property
    def _rates(self) -> list[float]:
        return [noise.rate for noise in self.noises]

    def _lines(self, noise: Noise) -> Real:
        return noise.lines(self.band[1] + BEYOND_THE_BAND)

    def _paths(self, noise: Noise, frequency: Real) -> Complex:
        paths = noise.paths(self.setups, self.judged, frequency)
        if self.lisn and self._is_at_equipment:  # it adds back the coupling capacitor's loss
            return paths / each(LISNS[self.lisn].divider, _filled(frequency))[:, None]
        return paths

    @cached_property
    def _read(self) -> list[Complex]:
        lines = ((noise, self._lines(noise)) for noise in self.noises)
        found = [noise.read(self._paths(noise, own), own) for noise, own in lines]
        is_scan = self._unit != VOLTAGE and len(self.judged) > _MOST_RECEIVED
        return [each(_strongest, x) for x in found] if is_scan else found

    @cached_property
    def _judged(self) -> tuple[Assessment, dict[str, float]]:
        return each(_judge, self._rates, self._read, self.band, self.limit, self._modes)

    @property
    def _mode_lines(self) -> list[Series]:
        series = []
        for noise, read in zip(self.noises, self._read, strict=True):
            lines, whose = self._lines(noise), f" of {noise.name}" * (len(self.noises) > 1)
            inside = (lines >= self.band[0]) & (lines <= self.band[1])
            for mode, weights in self._modes.items() if inside.any() else ():
                tops = lobe_tops(amplitudes := np.abs(read[inside] @ weights))
                series.append(
                    Series(f"{mode} mode{whose}", lines[inside][tops], reading(amplitudes[tops]))
                )
        return series


def _multiples(rate: float, stop: float) -> Real:
    return rate * np.arange(1, int(stop / rate + 1e-9) + 1)


def _filled(frequency: Real) -> Real:
    """Variants may differ in their number of lines. Filled up, they are solved together."""
    return each(np.resize, frequency, rows_of(each(len, frequency)).max())


def _strongest(found: Complex) -> Complex:
    return np.take_along_axis(found, np.abs(found).argmax(axis=1)[:, None], axis=1)


def _first_rows(found: Complex, lines: Real) -> Complex:
    return found[: len(lines)]


def _summed(paths: Complex, amplitudes: Sequence[Complex]) -> Complex:
    """Return a row for each harmonic, and a column for each probe."""
    return reduce(
        add, (paths[:, k :: len(amplitudes)] * x[:, None] for k, x in enumerate(amplitudes))
    )


def _responses(
    spectra: Sequence[Spectrum], whose: str, lines: Real, found: Complex
) -> tuple[Response, ...]:
    return tuple(
        Response(x.name + whose.replace(" ", "_"), x.title + whose, x.unit, lines, values, True)
        for x, values in zip(spectra, found.T, strict=True)
    )


def _assess(
    rates: Sequence[float],
    read: Sequence[Complex],
    band: tuple[float, float],
    limit: Limit | None,
    mode: Sequence[float] = (),
) -> Assessment:
    """Judge the worst port, or else their sum with the weights of a mode."""
    read = [x @ np.array(mode)[:, None] for x in read] if mode else read
    return assess(list(map(Harmonics, rates, read)), band, limit, limit.unit if limit else VOLTAGE)


def _judge(
    rates: Sequence[float],
    read: Sequence[Complex],
    band: tuple[float, float],
    limit: Limit | None,
    modes: Mapping[str, Sequence[float]],
) -> tuple[Assessment, dict[str, float]]:
    """Also return the attenuation that the ports and each mode still need."""
    found = _assess(rates, read, band, limit)
    needed = {"ports": _most_over(found.margins)} if limit else {}
    for name, weights in modes.items() if limit else ():
        # No mode reads higher than the worse of its two ports.
        own = _assess(rates, read, band, limit, weights) if needed["ports"] else found
        needed[name] = _most_over(own.margins)
    return found, needed


def _nulls(lines: Real, read: Complex, found: Assessment) -> Iterator[str]:
    return null_warnings(lines, np.abs(read).max(axis=1), found)


def _moved(
    noise: Noise,
    places: Real,
    paths: Complex,
    spread: tuple[Limit, tuple[float, float], float, float],
) -> Iterator[Doubt]:
    rising = places.argsort()

    def lines(rate: float, orders: Rows, frequency: Real) -> Real:
        amplitudes = [x[orders - 1] for x in noise.harmonics(rate, int(orders.max()))]
        rows = rising[places.searchsorted(frequency, sorter=rising)]
        return np.asarray(np.abs(_summed(paths[rows], amplitudes)).max(axis=1))

    return harmonic_doubts(*spread, lines)


def _most_over(margins: Sequence[Margin]) -> float:
    return max([0.0, *(-margin.margin for margin in margins if margin.is_read)])


def _needed(margins: list[Margin]) -> str:
    over = _most_over(margins)
    return (
        f"{over:.1f}" if over > 0 else "none" if all(m.covered for m in margins) else "not covered"
    )


def outcome(margin: Margin) -> str:
    return f"{each(_outcome, margin)}"


def _outcome(margin: Margin) -> str:
    side = "over" if margin.margin < 0 else "under"
    at = format_quantity(margin.frequency, "Hz")
    return f"{abs(margin.margin):.1f} dB {side} the limit at {at}"
