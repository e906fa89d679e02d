"""A `chamber` design's values, model and check."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.drawings import Drawing
from netgen.kinds.base import Circuit, Model
from netgen.network import matrices as networks
from netgen.network.comparison import DC_TOLERANCE, Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.cables.chamber.conductor import Conductor
from netgen.parts.cables.chamber.design import Design
from netgen.parts.cables.chamber.drawings import conductor_ladder, conductor_sketch
from netgen.parts.drawing.ladder import Ladder
from netgen.physics import lines
from netgen.results import Check, Trace, Value
from netgen.signals.compare import compare_number, compare_sweep
from netgen.signals.responses import Response
from netgen.spice.run import Run
from netgen.units import format_quantity
from netgen.verify.step import Step

RESONANCE_TOLERANCE = 1e-3
_WINDOW = 0.02
_WINDOW_POINTS = 401
# Below this the peak is too broad to have a frequency good to 0.1 %.
_LEAST_QUALITY = 3.0


class Chamber(Circuit[Design]):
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

    @property
    def sweep(self) -> Sweep:
        return self.design.frequency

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

    def responses(self, frequency: Real) -> Iterator[Response]:
        exact = self._conductor.by_skrf(frequency)
        title = "Transfer impedance: volts at the open end per amp"
        yield Response("z_transfer", title, "ohm", frequency, exact[:, 0, 2])
        yield Response(
            "v_rod", "Volts at the rod per amp injected", "ohm", frequency, exact[:, 0, 1]
        )

    def assumptions(self) -> Iterator[str]:
        yield "Each section is a uniform TEM line whose R, L, G and C do not depend on frequency."
        yield "Absorbers and radiation are left out, so a real chamber's peak is far lower."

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

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self.design.frequency.grid
        return frequency, networks.of_impedances(self._conductor.exact(frequency))

    def model(self) -> Model:
        design, pieces = self.design, self._conductor.pieces
        window = np.linspace(*self._window, _WINDOW_POINTS) if self._window else None

        def curves(matrices: Sequence[Complex], _: Real) -> list[Complex]:
            return list(self._conductor.impedances(matrices, lines.cascade)[:, 0, 1:].T)

        chain = design.model.synthesize(
            self.source, [piece.line for piece in pieces], design.frequency, curves, window
        )
        return Model(self._conductor.parts(chain), chain.misfit)

    def bench(self) -> Mapping[str, object]:
        return {
            "sweep": self.design.frequency,
            "step": self._step,
            "port": networks.PORT_RESISTANCE,
            "window": self._window,
            "window_points": _WINDOW_POINTS,
        }

    def compare(self, run: Run) -> Comparison:
        ac, op = run.ac(*self.band), run.op()
        frequency = ac["frequency"]
        lumped = {
            "lumped": Trace(
                "lumped equivalent", frequency, self._conductor.lumped_impedance(frequency)
            )
        }
        comparison = Comparison()
        z_transfer, v_rod = self.responses(frequency)
        for response, node, traces in ((z_transfer, "end", lumped), (v_rod, "rod", {})):
            pair = response.against(ac[node] / ac.current("vs"), traces)
            comparison.add(compare_sweep(pair, self.design.model.tolerance))
        if self._window:
            comparison.checks.append(self._check_resonance(run, self._window))
        # The lowest frequency stands for DC, where a line with leakage has no simpler form.
        direct = float(self._conductor.exact(np.array([1e-6]))[0, 0, 2].real)
        resistance = op["end"] / op.current("vs")
        comparison.checks += [
            compare_number("dc resistance", direct, resistance, DC_TOLERANCE, floor=1e-6),
            self._step.check(run, "source", "inject"),
        ]
        return comparison

    def _check_resonance(self, run: Run, window: tuple[float, float]) -> Check:
        ac, (resonance, _) = run.ac(*window), self._conductor.resonance
        frequency, susceptance = ac["frequency"], (ac.current("vs") / ac["end"]).imag
        rising = np.flatnonzero((susceptance[:-1] < 0) & (susceptance[1:] >= 0))
        around = slice(rising[0], rising[0] + 2) if len(rising) else slice(0, 1)
        found = float(np.interp(0.0, susceptance[around], frequency[around]))
        tolerance = max(RESONANCE_TOLERANCE, self.design.model.tolerance / (2 * _LEAST_QUALITY))
        return compare_number("resonance frequency", resonance, found, tolerance, resonance)

    @cached_property
    def _conductor(self) -> Conductor:
        return Conductor(self.design)

    @property
    def _window(self) -> tuple[float, float] | None:
        """A close sweep around the resonance, if that is sharp and in the band."""
        (resonance, quality), (start, stop) = self._conductor.resonance, self.band
        margin = 1 + 2 * RESONANCE_TOLERANCE
        if quality < _LEAST_QUALITY or not start * margin < resonance < stop / margin:
            return None
        return max(start, resonance * (1 - _WINDOW)), min(stop, resonance * (1 + _WINDOW))

    @property
    def _step(self) -> Step:
        delay = sum(section.slowness * section.length for section in self.design.section)
        return Step.across(delay, self.design.frequency.stop)
