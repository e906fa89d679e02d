"""A `ferrite_choke` design's values, model and check."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.drawings import Drawing
from netgen.kinds.base import Circuit, Model
from netgen.kinds.ferrite_choke.design import Design, WireOverPlane
from netgen.kinds.ferrite_choke.drawings import drawings
from netgen.kinds.ferrite_choke.fixture import Setup
from netgen.network import matrices as networks
from netgen.network.comparison import DC_TOLERANCE, Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.cascade import Cascade
from netgen.parts.magnetics.ferrites import Ferrites
from netgen.parts.strains import radiating_height, winding_limit
from netgen.physics import lines
from netgen.results import Trace, Value
from netgen.signals.compare import compare_number, compare_sweep
from netgen.signals.responses import Response
from netgen.spice.run import Run
from netgen.verify.step import Step

_CATALOGUE_MEGAHERTZ = (1, 10, 25, 100, 250)


class FerriteChoke(Circuit[Design]):
    title = "a ferrite core"
    pins = {"a": "one end of the wire through the core", "b": "its other end"}
    schema = Design
    metrics = ("peak_impedance", "peak_frequency")
    glyph = "choke"

    def __init__(self, design: Design, source: str) -> None:
        super().__init__(design, source)
        self._ferrites = Ferrites({"core": design.core}, design.materials, source)
        self._core = self._ferrites.cores["core"]
        self._setup = Setup(design.core, self._core, design.fixture)
        self._part = design.core.part(self._core)

    @property
    def sweep(self) -> Sweep:
        return self.design.frequency

    def values(self) -> dict[str, Value]:
        frequency = self.design.frequency.dense()
        z, (start, stop) = self._part.total(frequency), self.band
        own = self._part.impedance(frequency[:1])[0]
        values = {
            "peak_impedance": Value(np.abs(z).max(), "ohm", "of the core alone"),
            "peak_frequency": Value(frequency[np.abs(z).argmax()], "Hz", "where it lies"),
            "inductance": Value(own.imag / (math.tau * start), "H", "at the band's start"),
        }
        marks = np.array([mark for mark in _CATALOGUE_MEGAHERTZ if start <= mark * 1e6 <= stop])
        where = "in the fixture" if self.design.fixture else "of the core alone"
        for mark in marks:
            seen = self._setup.input_impedance(np.array([mark * 1e6]))[0]
            values[f"impedance_{mark}mhz"] = Value(abs(seen), "ohm", where)
        if (uneven := np.abs(self._core.field_factor(frequency) - 1) > 0.1).any():
            meaning = "skin effect or dimensional resonance passes 10 %"
            values["uneven_field_frequency"] = Value(frequency[uneven][0], "Hz", meaning)
        if self._setup.is_distributed:
            exact, lumped = (self._setup.input_impedance(frequency, form) for form in (False, True))
            if (apart := np.abs(20 * np.log10(np.abs(lumped / exact))) > 1).any():
                meaning = "in this fixture a two-pin part is 1 dB off"
                values["lumped_limit"] = Value(frequency[apart][0], "Hz", meaning)
        if self._setup.test_wire:
            values["wire_inductance"] = Value(self._setup.port[1], "H", "of the test wire")
        if winding := self.design.core.winding(self._core):
            given = self.design.core.winding_capacitance is not None
            values |= {
                "winding_capacitance": Value(
                    self._part.capacitance, "F", "as given" if given else "a rough estimate"
                ),
                "winding_limit": Value(winding.limit, "Hz", "the wire is a tenth of a wavelength"),
                "dc_resistance": Value(winding.dc_resistance, "ohm", "of the winding"),
            }
        return values | self._ferrites.values()

    def responses(self, frequency: Real) -> Iterator[Response]:
        alone, fixture = self._part.total(frequency), self.design.fixture
        yield Response("z_core", "Impedance of the core alone", "ohm", frequency, alone)
        if fixture:
            seen = networks.input_impedance(self._whole.network(frequency), 0.0)
            title = f"Input impedance of the fixture ({fixture.type})"
            yield Response("z_in", title, "ohm", frequency, seen)
        else:
            yield Response("z_in", "Input impedance (no fixture)", "ohm", frequency, alone)

    def assumptions(self) -> Iterator[str]:
        yield "The core is linear: no saturation, DC bias or heating. Real parts vary by 20 %."
        if self.design.core.turns > 1:
            yield "The turns lie in one layer, and one capacitor stands for their capacitance."
        else:
            yield "The subcircuit is the core alone, without its wire: a short at DC."
        if self.design.fixture:
            yield "The fixture is not in the library. The bench holds it, with the core inside."

    def warnings(self) -> Iterator[str]:
        design, stop = self.design, self.band[1]
        yield from self._ferrites.warnings(self.band)
        yield from winding_limit("core", design.core.winding(self._core), stop)
        if isinstance(design.fixture, WireOverPlane):
            yield from radiating_height("fixture.height", design.fixture.height, stop)
        yield from design.model.warnings()

    def drawings(self) -> Iterator[Drawing]:
        return drawings(self._setup)

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self.design.frequency.grid
        return frequency, networks.of_impedances(self._part.total(frequency)[:, None, None])

    def model(self) -> Model:
        design = self.design
        chain = design.model.synthesize(
            self.source, [self._part], design.frequency, lambda parts, _: [parts[0][:, 0, 1]]
        )
        return Model({"network": chain.networks[0]}, chain.misfit)

    def bench(self) -> Mapping[str, object]:
        design, stages = self.design, None
        if design.fixture:
            stages, _ = self._whole.synthesized(
                design.model,
                self.source,
                design.frequency,
                lambda whole, _: [lines.input_impedance(whole, 0.0)],
            )
        return {
            "sweep": design.frequency,
            "step": self._step,
            "port": networks.PORT_RESISTANCE,
            "stages": stages,
        }

    def compare(self, run: Run) -> Comparison:
        design, ac, op = self.design, run.ac(*self.band), run.op()
        frequency = ac["frequency"]
        (z_core, z_in), alone = self.responses(frequency), ac["z_core"] / ac.current("vs")
        if design.fixture:
            seen = z_in.against(ac["z_in"] / ac.current("vz"), dict(self._traces(frequency)))
        else:
            seen = z_in.against(alone)
        comparison = Comparison()
        for pair in (z_core.against(alone), seen):
            comparison.add(compare_sweep(pair, design.model.tolerance))
        resistance = op["z_core"] / op.current("vs")
        comparison.checks += [
            compare_number(
                "dc resistance", self._part.dc_resistance, resistance, DC_TOLERANCE, floor=1e-6
            ),
            self._step.check(run, "source", "z_core"),
        ]
        return comparison

    @cached_property
    def _whole(self) -> Cascade:
        return self._setup.cascade()

    def _traces(self, frequency: Real) -> Iterator[tuple[str, Trace]]:
        setup = self._setup
        if setup.is_distributed:
            lumped = setup.input_impedance(frequency, lumped=True)
            yield "lumped", Trace("core as a two-pin part", frequency, lumped)
        if setup.is_distributed or setup.test_wire:
            empty = setup.input_impedance(frequency, empty=True)
            yield "empty", Trace("empty fixture", frequency, empty)

    @property
    def _step(self) -> Step:
        return Step.across(0.0, self.band[1])
