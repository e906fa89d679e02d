"""A converter behind its filter and cable, at a pair of LISNs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from netgen.catalogue.lisns import LISNS
from netgen.charts import Listing
from netgen.drawings import Drawing
from netgen.emission.compliance import ESTIMATE, find_limit
from netgen.emission.spectra import FLOOR, Emission, Spectrum
from netgen.kinds.conducted_emission.design import Design
from netgen.kinds.conducted_emission.drawings import schematic
from netgen.kinds.conducted_emission.ideal_parts import ideal_part_doubts
from netgen.kinds.conducted_emission.wiring import PINS, product
from netgen.kinds.preset import Preset
from netgen.network.comparison import Comparison
from netgen.network.frequencies import Sweep
from netgen.network.part import GROUND, Part, Placed, System
from netgen.network.study import FIFTY_OHM, Setup, Study, Transfer, load, volts
from netgen.parts.converters.noise import NoiseSource
from netgen.parts.drawing.stages import cross_sections
from netgen.parts.lumped.lisn import lisn_network
from netgen.results import Margin, Value
from netgen.signals.harmonics import harmonics
from netgen.signals.limits import VOLTAGE, Limit
from netgen.signals.responses import Response
from netgen.spice.run import Run

_PLUS, _MINUS = volts("port_plus"), volts("port_minus")
_SPECTRA = (
    Spectrum("v_positive", "Voltage at the positive LISN's port", "V", _PLUS),
    Spectrum("v_negative", "Voltage at the negative LISN's port", "V", _MINUS),
    Spectrum("v_common", "Common mode: half their sum", "V", 0.5 * (_PLUS + _MINUS)),
    Spectrum(
        "v_differential", "Differential mode: half their difference", "V", 0.5 * (_PLUS - _MINUS)
    ),
)
_CURVES = (
    Transfer(
        "h_switch",
        "The positive port's voltage for a volt at the switch",
        "",
        _PLUS.by("switch"),
        floor=FLOOR,
    ),
    Transfer(
        "z_drawn",
        "The positive port's voltage for an ampere drawn",
        "ohm",
        _PLUS.by("drawn"),
        floor=FLOOR,
    ),
    *(
        Transfer("", "", "", _MINUS.by(x), floor=FLOOR, is_checked=False)
        for x in ("switch", "drawn")
    ),
)


class ConductedEmission(Preset[Design]):
    title = "a converter's conducted emission, through its filter and cable"
    pins = PINS
    schema = Design
    metrics = ("margin",)
    glyph = "filter"

    def wire(self) -> Study:
        design, self._key = self.design, self.design.converter_key
        self._noise = own = NoiseSource.of(
            design.converter, f"{self.source}: {self._key}", self.band[1]
        )
        noise = own.noise()
        noise.require_lines(self.sweep, self.source)
        setup, limit = self._setup(design), self._limit.from_the_start_of(self.band[0])
        judged = (_PLUS, _MINUS), limit, design.lisn, design.frequency_tolerance
        self._emission = Emission([setup], [noise], _SPECTRA, self.band, *judged)
        assert setup.system
        return Study(setup.system, self.sweep, [setup], _CURVES, accuracy=design.model)

    @cached_property
    def bench(self) -> Study:
        return replace(
            self.study,
            lines=[noise.lines(self.band[1]) for noise in self._emission.noises],
            watched=self._emission.watched,
            further=[lisn_network(LISNS[self.design.lisn])],
            others=[self._noise.own_bench("source")],
        )

    @cached_property
    def sweep(self) -> Sweep:
        return self.design.frequency.sweep(self._limit, self.source)

    def values(self) -> dict[str, Value]:
        stages = {name: x for name, x in self.system.parts.items() if isinstance(x.part, Part)}
        return {
            **self._emission.values(),
            **{f"{self._key}.{name}": x for name, x in self._noise.operating_values().items()},
            **System(stages, ()).values(self.band),
            **self.ferrites.values(),
        }

    def spectra(self) -> Iterator[Response]:
        return self._emission.responses()

    def margins(self) -> tuple[Margin, ...]:
        return self._emission.assessment.margins

    def assumptions(self) -> Iterator[str]:
        yield from self._noise.assumptions()
        yield from self._emission.assumptions()
        yield f"The LISNs are those of {LISNS[self.design.lisn].title}. {ESTIMATE}"

    def warnings(self) -> Iterator[str]:
        yield from self._emission.warnings()
        if self._emission.assessment.is_under:
            yield from ideal_part_doubts(
                self.design, lambda x: self._emission.worst_in([self._setup(x)])
            )
        yield from super().warnings()

    def listings(self) -> Iterator[Listing]:
        return self._emission.listings()

    def drawings(self) -> Iterator[Drawing]:
        yield schematic(self.design)
        yield from cross_sections({f"stage.{k}": x for k, x in enumerate(self.design.stage)})

    def compare(self, run: Run) -> Comparison:
        simulated, count = self.simulated(run), len(self.bench.lines[0])
        waves = self._noise.converter.noise_waveforms(run.others[0])
        comparison = self._emission.compare(
            simulated.ac, [[harmonics(x.time, x.spice, count) for x in waves]]
        )
        comparison.waveforms += waves
        comparison.extend(self._noise.converter.compare_operating_point(run.others[0]))
        comparison.extend(simulated.compare())
        return comparison

    @cached_property
    def _limit(self) -> Limit:
        return find_limit(
            self.design.limit, Path(self.source).parent, f"{self.source}: limit", VOLTAGE
        )

    def _setup(self, design: Design) -> Setup:
        noise = self._noise
        if design.converter is not self.design.converter:
            noise = NoiseSource.of(design.converter, noise.source, noise.highest)
        lisn, outside, loads = LISNS[design.lisn], {}, []
        for wire in ("plus", "minus"):
            supply = GROUND if lisn.has_stiff_supply else f"supply_{wire}"
            nodes = supply, f"line_{wire}", f"port_{wire}", GROUND
            outside[f"lisn_{wire}"] = Placed(lisn_network(lisn), nodes)
            loads.append(load(f"receiver_{wire}", f"port_{wire}", FIFTY_OHM))
        title = "Times the harmonics from the source's own bench, these copies give the spectra"
        sources = [*noise.sources("", ("plus", "minus", "switch")), *loads]
        return Setup(
            product(design, noise, self._key, self.place), sources, outside=outside, title=title
        )
