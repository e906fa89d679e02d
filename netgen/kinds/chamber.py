"""The central conductor of a chamber, driven where the converter stands."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from netgen.arrays import Real
from netgen.drawings import Drawing
from netgen.kinds.preset import Preset
from netgen.network.comparison import Comparison
from netgen.network.study import (
    Direct,
    Setup,
    Step,
    Study,
    Transfer,
    impedance_at,
    port,
)
from netgen.parts.cables.chamber.conductor import Conductor
from netgen.parts.cables.chamber.design import Design
from netgen.parts.cables.chamber.drawings import conductor_ladder, conductor_sketch
from netgen.parts.drawing.ladder import Ladder
from netgen.results import Check, Trace, Value
from netgen.signals.compare import compare_number
from netgen.spice.run import Run
from netgen.units import format_quantity

RESONANCE_TOLERANCE = 1e-3
_WINDOW = 0.02
_WINDOW_POINTS = 401
# Below this the peak is too broad to have a frequency good to 0.1 %.
_LEAST_QUALITY = 3.0
_TRANSFER = impedance_at("inject", "end")


class Chamber(Preset[Design]):
    title = "the central conductor of a chamber, shorted at the wall and open at the end"
    pins = {
        "inject": "where the noise current enters",
        "rod": "the foot of the rod antenna",
        "end": "the open end",
        "ref": "the chamber's wall and floor",
    }
    schema = Design
    metrics = ("resonance_frequency",)
    glyph = "chamber"

    def wire(self) -> Study:
        design, self._conductor = self.design, Conductor(self.design)
        setup = Setup(self._conductor.system, [port("inject", "inject", standing=1.0)])
        title = "Transfer impedance: volts at the open end per amp"
        curves = [
            Transfer("z_transfer", title, "ohm", *_TRANSFER, traces=self._lumped),
            Transfer(
                "v_rod", "Volts at the rod per amp injected", "ohm", *impedance_at("inject", "rod")
            ),
        ]
        direct = Direct("dc resistance", *_TRANSFER, floor=1e-6)
        return Study(
            self._conductor.system,
            design.frequency,
            [setup],
            curves,
            [direct],
            accuracy=design.model,
        )

    @cached_property
    def bench(self) -> Study:
        delay = sum(section.slowness * section.length for section in self.design.section)
        close = [np.linspace(*self._window, _WINDOW_POINTS)] if self._window else []
        return replace(
            self.study, step=Step.across(delay, self.sweep, "inject", "inject"), lines=close
        )

    def values(self) -> dict[str, Value]:
        resonance, quality = self._conductor.resonance
        resistance, inductance, capacitance = self._conductor.lumped
        values = {"resonance_frequency": Value(resonance, "Hz", "the first peak of z_transfer")}
        if 0 < quality < math.inf:
            values["quality_factor"] = Value(quality, "", "from the sections' own loss alone")
        values |= {
            "lumped_inductance": Value(inductance, "H", "from the wall to the injection"),
            "lumped_resistance": Value(resistance, "ohm", "in series with it"),
            "lumped_capacitance": Value(capacitance, "F", "from the injection to the open end"),
            "lumped_limit": Value(
                self._conductor.lumped_limit, "Hz", "where that equivalent is 1 dB off"
            ),
        }
        return values | self._conductor.values()

    def assumptions(self) -> Iterator[str]:
        return self._conductor.assumptions()

    def warnings(self) -> Iterator[str]:
        resonance, quality = self._conductor.resonance
        if quality < _LEAST_QUALITY:
            yield "The resonance is heavily damped, so its frequency is not checked by itself."
        elif not self._window:
            yield (
                f"The resonance at {format_quantity(resonance, 'Hz')} is not inside the band, "
                "so its frequency is not checked."
            )
        yield from self._conductor.warnings()
        yield from self.design.model.warnings()

    def drawings(self) -> Iterator[Drawing]:
        yield conductor_ladder(self._conductor, Ladder()).schematic(
            "In the netlist each line is a ladder."
        )
        yield conductor_sketch(self.design)

    def compare(self, run: Run) -> Comparison:
        comparison = super().compare(run)
        comparison.checks += [self._check_resonance(run, close) for close in self.bench.lines]
        return comparison

    def _lumped(self, frequency: Real) -> Mapping[str, Trace]:
        return {
            "lumped": Trace(
                "lumped equivalent", frequency, self._conductor.lumped_impedance(frequency)
            )
        }

    def _check_resonance(self, run: Run, frequency: Real) -> Check:
        voltage, injected = self.simulated(run).ac(frequency, _TRANSFER)
        susceptance, resonance = (injected / voltage).imag, self._conductor.resonance[0]
        rising = np.flatnonzero((susceptance[:-1] < 0) & (susceptance[1:] >= 0))
        around = slice(rising[0], rising[0] + 2) if len(rising) else slice(0, 1)
        found = float(np.interp(0.0, susceptance[around], frequency[around]))
        tolerance = max(RESONANCE_TOLERANCE, self.design.model.tolerance / (2 * _LEAST_QUALITY))
        return compare_number("resonance frequency", resonance, found, tolerance, resonance)

    @property
    def _window(self) -> tuple[float, float] | None:
        """A close sweep around the resonance, if that is sharp and in the band."""
        (resonance, quality), (start, stop) = self._conductor.resonance, self.band
        margin = 1 + 2 * RESONANCE_TOLERANCE
        if quality < _LEAST_QUALITY or not start * margin < resonance < stop / margin:
            return None
        return np.maximum(start, resonance * (1 - _WINDOW)), np.minimum(
            stop, resonance * (1 + _WINDOW)
        )
