"""A `conducted_emission` design's values, model and check."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path

import numpy as np

from netgen.arrays import Complex, Real, Rows
from netgen.charts import Listing, Series
from netgen.drawings import Drawing
from netgen.emission.band_edges import harmonic_doubts
from netgen.emission.compliance import (
    ESTIMATE,
    Assessment,
    Harmonics,
    assess,
    find_limit,
    null_warnings,
)
from netgen.errors import InputError
from netgen.files.schema import validate
from netgen.kinds.base import Circuit, Model, SecondBench
from netgen.kinds.buck_ringing.circuit import BuckRinging
from netgen.kinds.conducted_emission.coupling import Coupling
from netgen.kinds.conducted_emission.design import Buck, Design
from netgen.kinds.conducted_emission.drawings import schematic
from netgen.kinds.conducted_emission.filters import Filter
from netgen.kinds.conducted_emission.ideal_parts import ideal_part_doubts
from netgen.kinds.flyback.circuit import Flyback
from netgen.network import matrices as networks
from netgen.network.comparison import Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.drawing.stages import cross_sections
from netgen.results import Check, Margin, Value
from netgen.signals.compare import compare_strong_harmonics, compare_sweep
from netgen.signals.harmonics import harmonics, lobe_tops, reading
from netgen.signals.limits import VOLTAGE
from netgen.signals.responses import Response
from netgen.spice.run import Plot, Run
from netgen.units import format_band
from netgen.verdict import Doubt, Remark

HARMONIC_TOLERANCE_DB = 1.0
HARMONIC_RANGE_DB = 60.0
_MOST_HARMONICS = 10_000
# Harmonics just above the band still reach the receiver's filter.
_BEYOND_THE_BAND = 400e3
# A transfer this small, for a volt or an ampere, gives a thousandth of any limit.
_FLOOR = 1e-9
_SPECTRA = {
    "positive": ("Voltage at the positive LISN's port", (1.0, 0.0)),
    "negative": ("Voltage at the negative LISN's port", (0.0, 1.0)),
    "common": ("Common mode: half their sum", (0.5, 0.5)),
    "differential": ("Differential mode: half their difference", (0.5, -0.5)),
}
_TRANSFERS = (
    ("h_switch", "The positive port's voltage for a volt at the switch", ""),
    ("z_drawn", "The positive port's voltage for an ampere drawn", "ohm"),
)


class ConductedEmission(Circuit[Design]):
    title = "a converter's conducted emission, through its filter and cable"
    pins = {
        "plus": "the converter's supply; draw its pulsed current from here to minus",
        "minus": "the converter's return",
        "switch": "the switch node; drive it against minus",
        "line_plus": "the positive wire's far end, for one LISN",
        "line_minus": "the negative wire's far end, for the other",
        "ref": "the ground plane",
    }
    schema = Design
    metrics = ("margin",)
    glyph = "filter"

    def __init__(self, design: Design, source: str) -> None:
        super().__init__(design, source)
        self._limit = find_limit(design.limit, Path(source).parent, f"{source}: limit", VOLTAGE)
        given, (low, high) = design.frequency, self._limit.span
        band = {"start": given.start or low, "stop": given.stop or high, "points": given.points}
        self._sweep = validate(Sweep, band, f"{source}: frequency")
        self._rate = design.converter.converter.switching_frequency
        if not 3 <= (count := self._sweep.stop / self._rate) <= _MOST_HARMONICS:
            raise InputError(
                f"{source}: frequency.stop ({self._sweep.shown('stop')}) is {count:.5g} times the "
                f"switching_frequency. Allowed: 3 to {_MOST_HARMONICS}."
            )
        self._count = int(count + 1e-9)
        self._filter, self._coupling = Filter(design, source), Coupling(design)
        self._limit = self._limit.from_the_start_of(self._sweep.start)
        self._converter = self._converter_at(self._rate)

    @property
    def sweep(self) -> Sweep:
        return self._sweep

    def values(self) -> dict[str, Value]:
        values = self._assessment.values()
        for name, margins in self._margins.items():
            needed = max((-margin.margin for margin in margins if margin.is_read), default=0.0)
            key = "attenuation_needed" if name == "ports" else f"{name}_attenuation_needed"
            values[key] = Value(max(0.0, needed), "dB", "in the worst band")
        return values | self._filter.stages.values(self.band[1])

    def responses(self, frequency: Real) -> Iterator[Response]:
        yield from self._assessment.responses("The worse of the two ports", self._rate)
        yield from self._spectra()
        yield from self._sensitivities(frequency)

    def margins(self) -> tuple[Margin, ...]:
        return self._assessment.margins

    def assumptions(self) -> Iterator[str]:
        yield (
            "The converter is a current and a voltage source that the filter does not disturb. "
            "The parts couple to nothing, so a real filter's loss ends near 80 dB."
        )
        if self.design.flyback:
            yield (
                "The supply is DC, as while a mains rectifier conducts. The switch turns on at "
                "once, so above 1 / (pi t), for a real turn-on time t, this is an upper bound."
            )
        if self._is_at_equipment:
            yield "The readings are at the equipment's side of the LISNs, where CE102 holds."
        yield f"The LISNs are those of {self._coupling.lisn.title}. {ESTIMATE}"

    def warnings(self) -> Iterator[str]:
        key = "buck" if self.design.buck else "flyback"
        # The converter's own verdict is about its overshoot, which is not asked for here.
        own = (warning for warning in self._converter.warnings() if not isinstance(warning, Remark))
        yield from (f"{key}: {warning}" for warning in own)
        yield from self._limit.notes
        if self._limit.lisn not in (None, self.design.lisn):
            wanted = f'lisn = "{self._limit.lisn}"'
            yield Doubt(
                f"The limit {self._limit.name} is measured with {wanted}, not with this one."
            )
        yield from null_warnings(self._frequency, np.abs(self._read).max(axis=1), self._assessment)
        if self._assessment.is_under:
            spread = self._rate, self.design.frequency_tolerance
            yield from harmonic_doubts(self._limit, self.band, *spread, self._lines)
            yield from ideal_part_doubts(self.design, self._worst_of)
        yield from self._filter.warnings(self.band)
        yield from self.design.model.warnings()

    def data_checks(self) -> Iterator[Check]:
        return self._filter.stages.data_checks(self.band)

    def listings(self) -> Iterator[Listing]:
        yield from self._assessment.listings()
        rows = []
        for band in dict.fromkeys((m.start, m.stop) for m in self._assessment.margins):
            cells = (
                _needed([m for m in own if (m.start, m.stop) == band])
                for own in self._margins.values()
            )
            rows.append((format_band(band, 3), *cells))
        yield Listing(
            "Attenuation still needed, dB",
            ("band", "at the ports", "common mode", "differential mode"),
            rows,
            "By the worst detector. Each mode is judged alone; where both are near the limit, "
            "they add to as much as 6 dB more.",
        )

    def drawings(self) -> Iterator[Drawing]:
        yield schematic(self._coupling)
        yield from cross_sections(self.design.stage)

    def scattering(self) -> tuple[Real, Complex]:
        frequency, ohms = self._sweep.grid, networks.PORT_RESISTANCE
        # Each column is one state of the five ports. At first the far ends are at plus and minus.
        voltage, current = np.zeros((2, len(frequency), 5, 5), complex)
        voltage[:, :, :3] = np.eye(3)[[0, 1, 2, 0, 1]]
        current[:, :3, :3] = self._coupling.converter_admittance(frequency)
        current[:, :, 3:] = [[1, 0], [0, 1], [0, 0], [-1, 0], [0, -1]]
        for chain in [*self._filter.placed(frequency), np.eye(4)]:
            far = np.linalg.solve(chain, np.concatenate([voltage[:, 3:], -current[:, 3:]], axis=1))
            voltage[:, 3:], current[:, 3:] = far[:, :2], -far[:, 2:]
            # One incident wave to a state, or a filter's loss would use up the digits.
            to_waves = np.linalg.inv(voltage + ohms * current)
            voltage, current = voltage @ to_waves, current @ to_waves
        return (frequency, np.asarray(voltage - ohms * current, complex))

    def model(self) -> Model:
        def curves(chain: Complex, frequency: Real) -> list[Complex]:
            return list(self._coupling.transfers(chain, frequency).reshape(-1, 4).T)

        # From the fundamental, since that is checked even where it lies below the limit's band.
        whole = self._sweep.model_copy(update={"start": min(self._sweep.start, self._rate)})
        steps, error = self._filter.synthesized(whole, curves, [_FLOOR] * 4)
        parts = {"coupling": self._coupling, "stray": self.design.stray, "steps": steps}
        further = {
            "lisn": self._coupling.lisn,
            "template": self._source_template,
            "pins": list(self._converter.pins),
            "parts": self._converter.model().parts,
        }
        return Model(parts, error, {"kinds/conducted_emission.j2": further})

    def bench(self) -> Mapping[str, object]:
        return {
            "sweep": self._sweep,
            "harmonics": self._frequency[: self._count],
            "lisn": self._coupling.lisn,
            "port": networks.PORT_RESISTANCE,
        }

    def second_bench(self) -> SecondBench:
        return SecondBench("source", self._source_template, self._converter.bench())

    def compare(self, run: Run) -> Comparison:
        assert run.second
        comparison = self._assessment.comparison("The worse of the two ports", self._modes)
        comparison.waveforms += self._converter.noise_waveforms(run.second)
        sources = np.array(
            [harmonics(w.time, w.spice, self._count) for w in comparison.waveforms]
        ).T
        ports = (_transfers(run.ac_linear()) * sources[:, None]).sum(axis=2)
        # Of a mode that symmetry cancels, rounding alone is left.
        least = np.abs(self._ports).max() * 10 ** (-HARMONIC_RANGE_DB / 20)
        for spectrum, (_, weights) in zip(self._spectra(), _SPECTRA.values(), strict=True):
            pair = spectrum.against(ports @ weights)
            comparison.add(
                compare_strong_harmonics(pair, HARMONIC_TOLERANCE_DB, HARMONIC_RANGE_DB, least)
            )
        ac = run.ac_logarithmic()
        for source, exact in enumerate(self._sensitivities(ac["frequency"])):
            pair = exact.against(_transfers(ac)[:, 0, source])
            comparison.add(compare_sweep(pair, self.design.model.tolerance, _FLOOR))
        return comparison

    def _spectra(self) -> Iterator[Response]:
        for name, (title, weights) in _SPECTRA.items():
            values = np.asarray(self._ports[: self._count] @ weights, complex)
            yield Response(f"v_{name}", title, "V", self._frequency[: self._count], values, True)

    def _sensitivities(self, frequency: Real) -> Iterator[Response]:
        exact = self._coupling.transfers(self._filter.matrix(frequency), frequency)
        for source, naming in enumerate(_TRANSFERS):
            yield Response(*naming, frequency, exact[:, 0, source])

    @property
    def _source_template(self) -> str:
        return f"kinds/{'buck_ringing' if self.design.buck else 'flyback'}.j2"

    @cached_property
    def _frequency(self) -> Real:
        return self._rate * np.arange(1, int((self.band[1] + _BEYOND_THE_BAND) / self._rate) + 1)

    def _converter_at(self, rate: float) -> BuckRinging | Flyback:
        switching = self.design.converter.converter.model_copy(update={"switching_frequency": rate})
        tables, stop = (
            self.design.converter.model_copy(update={"converter": switching}),
            self.band[1],
        )
        if isinstance(tables, Buck):
            return BuckRinging(tables, f"{self.source}: buck", stop)
        return Flyback(tables, f"{self.source}: flyback", stop)

    @cached_property
    def _sources(self) -> Complex:
        return np.array(self._converter.noise(len(self._frequency))).T

    @cached_property
    def _ports(self) -> Complex:
        """The harmonics at the positive and at the negative port."""
        return _at_ports(self._filter, self._coupling, self._frequency, self._sources)

    @property
    def _is_at_equipment(self) -> bool:
        return (self._limit.lisn or self.design.lisn) == "mil-std-461"

    def _as_read(self, ports: Complex, frequency: Real) -> Complex:
        """MIL-STD-461 adds back the loss of the LISN's coupling capacitor."""
        if not self._is_at_equipment:
            return ports
        return np.asarray(ports / self._coupling.lisn.divider(frequency)[:, None])

    @cached_property
    def _read(self) -> Complex:
        return self._as_read(self._ports, self._frequency)

    def _lines(self, rate: float, orders: Rows, frequency: Real) -> Real:
        converter = self._converter if rate == self._rate else self._converter_at(rate)
        sources = np.array(converter.noise(int(orders.max()))).T[orders - 1]
        ports = _at_ports(self._filter, self._coupling, frequency, sources)
        return np.asarray(np.abs(self._as_read(ports, frequency)).max(axis=1))

    def _worst_of(self, variant: Design) -> Margin:
        """The least margin with other stages or strays, behind the same converter."""
        stages = (
            self._filter if variant.stage == self.design.stage else Filter(variant, self.source)
        )
        ports = _at_ports(stages, Coupling(variant), self._frequency, self._sources)
        worst = self._assess(self._as_read(ports, self._frequency)).worst
        assert worst
        return worst

    def _assess(self, ports: Complex) -> Assessment:
        return assess([Harmonics(self._rate, ports)], self.band, self._limit)

    @cached_property
    def _assessment(self) -> Assessment:
        return self._assess(self._read)

    @cached_property
    def _margins(self) -> dict[str, tuple[Margin, ...]]:
        modes = {
            f"{m}_mode": self._assess((self._read @ _SPECTRA[m][1])[:, None])
            for m in ("common", "differential")
        }
        return {name: each.margins for name, each in ({"ports": self._assessment} | modes).items()}

    @property
    def _modes(self) -> list[Series]:
        inside, series = (self._frequency >= self.band[0]) & (self._frequency <= self.band[1]), []
        for mode in ("common", "differential") if inside.any() else ():
            amplitudes = np.abs(self._read[inside] @ _SPECTRA[mode][1])
            tops = lobe_tops(amplitudes)
            series.append(
                Series(f"{mode} mode", self._frequency[inside][tops], reading(amplitudes[tops]))
            )
        return series


def _at_ports(stages: Filter, coupling: Coupling, frequency: Real, sources: Complex) -> Complex:
    transfers = coupling.transfers(stages.matrix(frequency), frequency)
    return np.asarray((transfers * sources[:, None]).sum(axis=2))


def _transfers(ac: Plot) -> Complex:
    rows = [
        [ac[f"{source}_{port}"] for source in ("switch", "drawn")] for port in ("plus", "minus")
    ]
    return np.moveaxis(np.array(rows), -1, 0)


def _needed(margins: list[Margin]) -> str:
    over = max((-margin.margin for margin in margins if margin.is_read), default=0.0)
    return (
        f"{over:.1f}" if over > 0 else "none" if all(m.covered for m in margins) else "not covered"
    )
