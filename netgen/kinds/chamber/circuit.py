"""A `chamber` design's values, model and check."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from netgen.arrays import Complex, Real, laplace
from netgen.kinds.base import DC_TOLERANCE, Circuit, Comparison, Model
from netgen.kinds.chamber.design import PLACES, Design, Section
from netgen.kinds.shared import networks
from netgen.kinds.shared.step import Step
from netgen.physics import lines
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.results import Check, Trace, Value
from netgen.signals.compare import Pair, compare_number, compare_sweep
from netgen.spice.run import Run
from netgen.units import format_quantity

if TYPE_CHECKING:
    import skrf

RESONANCE_TOLERANCE = 1e-3
_WINDOW = 0.02
_WINDOW_POINTS = 401
# Below this the peak is too broad to have a frequency good to 0.1 %.
_LEAST_QUALITY = 3.0


@dataclass(frozen=True)
class _Piece:
    """The part of one section between two cuts."""

    index: int
    section: Section
    line: lines.Line
    end: float


class Chamber(Circuit[Design]):
    title = "the central conductor of a chamber, shorted at the wall and open at the end"
    pins = {
        "inject": "where the noise current enters",
        "rod": "the foot of the rod antenna",
        "end": "the open end",
        "ref": "the chamber's wall and floor",
    }
    schema = Design

    @property
    def band(self) -> tuple[float, float]:
        return self.design.frequency.band

    def values(self) -> dict[str, Value]:
        resonance, quality = self._resonance
        resistance, inductance, capacitance = self._lumped
        values = {"resonance_frequency": Value(resonance, "Hz", "the first peak of z_transfer")}
        if 0 < quality < math.inf:
            values["quality_factor"] = Value(quality, "", "from the sections' own loss alone")
        values |= {
            "lumped_inductance": Value(inductance, "H", "from the wall to the injection"),
            "lumped_resistance": Value(resistance, "ohm", "in series with it"),
            "lumped_capacitance": Value(capacitance, "F", "from the injection to the open end"),
            "lumped_limit": Value(self._lumped_limit, "Hz", "where that equivalent is 1 dB off"),
        }
        for index, section in enumerate(self.design.section):
            values[f"section.{index}.characteristic_impedance"] = Value(
                math.sqrt(section.inductance / section.capacitance), "ohm", section.name
            )
        return values

    def assumptions(self) -> Iterator[str]:
        yield "Each section is a uniform TEM line whose R, L, G and C do not depend on frequency."
        yield "Absorbers and radiation are left out, so a real chamber's peak is far lower."

    def warnings(self) -> Iterator[str]:
        resonance, quality = self._resonance
        if quality < _LEAST_QUALITY:
            yield "The resonance is heavily damped, so its frequency is not checked by itself."
        elif not self._window:
            yield (
                f"The resonance at {format_quantity(resonance, 'Hz')} is not inside the band, "
                "so its frequency is not checked."
            )
        for index, section in enumerate(self.design.section):
            if (speed := 1 / (section.slowness * SPEED_OF_LIGHT)) > 1.05:
                yield (
                    f"The inductance and capacitance of section.{index} give {speed:.3g} times "
                    "the speed of light, which no real line has."
                )
        yield from self.design.model.warnings()

    def network(self) -> "skrf.Network":
        frequency = self.design.frequency.grid
        return networks.from_impedances(frequency, self._by_skrf(frequency))

    def model(self) -> Model:
        design, pieces = self.design, self._pieces
        window = np.linspace(*self._window, _WINDOW_POINTS) if self._window else None

        def curves(matrices: Sequence[Complex], _: Real) -> list[Complex]:
            return list(self._impedances(matrices, lines.cascade)[:, 0, 1:].T)

        chain = design.model.synthesize(
            self.source, [piece.line for piece in pieces], design.frequency, curves, window
        )
        # Where pins share a place, the last one names the node and the others are linked to it.
        nodes = {cut: pin for pin, cut in self._pin_cuts.items()}
        parts = {
            "pieces": list(zip(pieces, chain.networks, strict=True)),
            "nodes": ["ref", *(nodes.get(k, f"j{k}") for k in range(1, len(pieces) + 1))],
            "links": {pin: nodes[cut] for pin, cut in self._pin_cuts.items() if nodes[cut] != pin},
            "link_resistance": lines.SHORT_RESISTANCE,
        }
        return Model(parts, chain.error)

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
        exact = self._by_skrf(frequency)
        lumped = {
            "lumped": Trace("lumped equivalent", frequency, self._lumped_impedance(frequency))
        }
        comparison = Comparison()
        for name, title, node, port, traces in (
            ("z_transfer", "Transfer impedance: volts at the open end per amp", "end", 2, lumped),
            ("v_rod", "Volts at the rod per amp injected", "rod", 1, {}),
        ):
            simulated = ac[node] / ac.current("vs")
            pair = Pair(name, title, "ohm", frequency, exact[:, 0, port], simulated, traces)
            comparison.add(compare_sweep(pair, self.design.model.tolerance))
        if self._window:
            comparison.checks.append(self._check_resonance(run, self._window))
        # The lowest frequency stands for DC, where a line with leakage has no simpler form.
        direct = float(self._exact(np.array([1e-6]))[0, 0, 2].real)
        resistance = op["end"] / op.current("vs")
        comparison.checks += [
            compare_number("dc resistance", direct, resistance, DC_TOLERANCE, floor=1e-6),
            self._step.check(run, "source", "inject"),
        ]
        return comparison

    def _check_resonance(self, run: Run, window: tuple[float, float]) -> Check:
        ac, (resonance, _) = run.ac(*window), self._resonance
        frequency, susceptance = ac["frequency"], (ac.current("vs") / ac["end"]).imag
        rising = np.flatnonzero((susceptance[:-1] < 0) & (susceptance[1:] >= 0))
        around = slice(rising[0], rising[0] + 2) if len(rising) else slice(0, 1)
        found = float(np.interp(0.0, susceptance[around], frequency[around]))
        tolerance = max(RESONANCE_TOLERANCE, self.design.model.tolerance / (2 * _LEAST_QUALITY))
        return compare_number("resonance frequency", resonance, found, tolerance, resonance)

    @cached_property
    def _pieces(self) -> list[_Piece]:
        design, joints = self.design, self.design.joints
        media = [
            lines.rlgc_medium(s.resistance, s.inductance, s.conductance, s.capacitance)
            for s in design.section
        ]
        pieces = []
        for start, end in pairwise(sorted({0.0, *joints, *self._pin_places.values()})):
            index = int(np.searchsorted(joints, end))
            line = lines.Line(media[index], round(end - start, PLACES))
            pieces.append(_Piece(index, design.section[index], line, end))
        return pieces

    @property
    def _pin_places(self) -> dict[str, float]:
        design = self.design
        return {
            "inject": round(design.injection.position, PLACES),
            "rod": round(design.rod.position, PLACES),
            "end": design.joints[-1],
        }

    @cached_property
    def _pin_cuts(self) -> dict[str, int]:
        """How many pieces lie between the wall and each pin."""
        ends = [piece.end for piece in self._pieces]
        return {pin: ends.index(place) + 1 for pin, place in self._pin_places.items()}

    def _impedances(
        self, matrices: Sequence[Complex], cascade: Callable[[Sequence[Complex]], Complex]
    ) -> Complex:
        """Return the pins' Z matrix: for x <= y it is B(wall to x) A(y to end) / A(wall to end)."""
        cuts = list(self._pin_cuts.values())
        shorted = {cut: cascade(matrices[:cut])[:, 0] for cut in set(cuts)}
        opened = {cut: cascade(matrices[cut:])[:, 0, 0] for cut in set(cuts)}
        z = [[shorted[min(x, y)][:, 1] * opened[max(x, y)] for y in cuts] for x in cuts]
        return np.asarray(np.moveaxis(np.array(z) / shorted[cuts[-1]][:, 0], -1, 0))

    def _matrices(self, frequency: Real) -> list[Complex]:
        return [piece.line.matrix(frequency) for piece in self._pieces]

    def _exact(self, frequency: Real) -> Complex:
        return self._impedances(self._matrices(frequency), lines.cascade)

    def _by_skrf(self, frequency: Real) -> Complex:
        return self._impedances(
            self._matrices(frequency), lambda part: networks.cascaded(frequency, part).a
        )

    @cached_property
    def _resonance(self) -> tuple[float, float]:
        """The first frequency at which z_transfer turns from inductive to capacitive, and its Q.

        A line too lossy to turn gets the resonance that it would have without loss, and Q = 0.
        """
        sections = self.design.section
        unloaded = lines.first_resonance(
            [(s.inductance, s.capacitance, s.length) for s in sections]
        )

        def admittance(frequency: float) -> complex:
            return complex(1 / self._exact(np.array([frequency]))[0, 0, 2])

        if not any(section.resistance or section.conductance for section in sections):
            return unloaded, math.inf
        low, high = 0.8 * unloaded, 1.02 * unloaded
        with np.errstate(all="ignore"):
            if not admittance(low).imag < 0 < admittance(high).imag:
                return unloaded, 0.0
        found = float(brentq(lambda f: admittance(f).imag, low, high, rtol=1e-12))
        slope = (admittance(found * 1.0001) - admittance(found * 0.9999)).imag / 2e-4
        return found, slope / (2 * admittance(found).real)

    @property
    def _window(self) -> tuple[float, float] | None:
        """A close sweep around the resonance, if that is sharp and in the band."""
        (resonance, quality), (start, stop) = self._resonance, self.band
        margin = 1 + 2 * RESONANCE_TOLERANCE
        if quality < _LEAST_QUALITY or not start * margin < resonance < stop / margin:
            return None
        return max(start, resonance * (1 - _WINDOW)), min(stop, resonance * (1 + _WINDOW))

    @property
    def _lumped(self) -> tuple[float, float, float]:
        cut = self._pin_cuts["inject"]
        near, far = self._pieces[:cut], self._pieces[cut:]
        return (
            sum(piece.section.resistance * piece.line.length for piece in near),
            sum(piece.section.inductance * piece.line.length for piece in near),
            sum((piece.section.capacitance * piece.line.length for piece in far), 0.0),
        )

    def _lumped_impedance(self, frequency: Real) -> Complex:
        (resistance, inductance, capacitance), s = self._lumped, laplace(frequency)
        return np.asarray(1 / (1 / (resistance + s * inductance) + s * capacitance))

    @property
    def _lumped_limit(self) -> float:
        frequency = self._resonance[0] * np.geomspace(1e-6, 0.9999, 4001)
        with np.errstate(all="ignore"):
            ratio = self._lumped_impedance(frequency) / self._exact(frequency)[:, 0, 2]
            off = ~(np.abs(20 * np.log10(np.abs(ratio))) < 1)
        return float(frequency[off.argmax() if off.any() else -1])

    @property
    def _step(self) -> Step:
        delay = sum(section.slowness * section.length for section in self.design.section)
        return Step.across(delay, self.design.frequency.stop)
