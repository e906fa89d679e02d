"""The central conductor as a cascade: its impedances, its resonance, and its netlist's parts."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from netgen.arrays import Complex, Real, laplace
from netgen.network import matrices as networks
from netgen.parts.cables.chamber.design import PLACES, Layout, Section
from netgen.physics import lines
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.results import Value
from netgen.synthesis.chain import Chain


@dataclass(frozen=True)
class _Piece:
    """The part of one section between two cuts."""

    index: int
    section: Section
    line: lines.Line
    end: float


class Conductor:
    """Its ports are the injection, the rod and the open end."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    def values(self) -> dict[str, Value]:
        values: dict[str, Value] = {}
        for index, section in enumerate(self.layout.section):
            impedance = math.sqrt(section.henries / section.farads)
            found = {"characteristic_impedance": Value(impedance, "ohm", section.name)}
            if section.width:
                found["inductance"] = Value(section.henries, "H/m", "from its cross-section")
                found["capacitance"] = Value(section.farads, "F/m", "likewise")
            values |= {f"section.{index}.{name}": value for name, value in found.items()}
        return values

    def warnings(self) -> Iterator[str]:
        for index, section in enumerate(self.layout.section):
            if (speed := 1 / (section.slowness * SPEED_OF_LIGHT)) > 1.05:
                yield (
                    f"The inductance and capacitance of section.{index} give {speed:.3g} times "
                    "the speed of light, which no real line has."
                )

    def parts(self, chain: Chain) -> Mapping[str, object]:
        """Return what the chamber's `subcircuit` macro is given."""
        pieces = self.pieces
        # Where pins share a place, the last one names the node and the others are linked to it.
        nodes = {cut: pin for pin, cut in self._pin_cuts.items()}
        return {
            "pieces": list(zip(pieces, chain.networks, strict=True)),
            "nodes": ["ref", *(nodes.get(k, f"j{k}") for k in range(1, len(pieces) + 1))],
            "links": {pin: nodes[cut] for pin, cut in self._pin_cuts.items() if nodes[cut] != pin},
            "link_resistance": lines.SHORT_RESISTANCE,
        }

    @cached_property
    def pieces(self) -> list[_Piece]:
        layout, joints = self.layout, self.layout.joints
        media = [
            lines.rlgc_medium(s.ohms, s.henries, s.conductance, s.farads) for s in layout.section
        ]
        pieces = []
        for start, end in pairwise(sorted({0.0, *joints, *self._pin_places.values()})):
            index = int(np.searchsorted(joints, end))
            line = lines.Line(media[index], round(end - start, PLACES))
            pieces.append(_Piece(index, layout.section[index], line, end))
        return pieces

    @property
    def _pin_places(self) -> dict[str, float]:
        layout = self.layout
        return {
            "inject": round(layout.injection.position, PLACES),
            "rod": round(layout.rod.position, PLACES),
            "end": layout.joints[-1],
        }

    @cached_property
    def _pin_cuts(self) -> dict[str, int]:
        """How many pieces lie between the wall and each pin."""
        ends = [piece.end for piece in self.pieces]
        return {pin: ends.index(place) + 1 for pin, place in self._pin_places.items()}

    def impedances(
        self, matrices: Sequence[Complex], cascade: Callable[[Sequence[Complex]], Complex]
    ) -> Complex:
        """Return the pins' Z matrix: for x <= y it is B(wall to x) A(y to end) / A(wall to end)."""
        cuts = list(self._pin_cuts.values())
        shorted = {cut: cascade(matrices[:cut])[:, 0] for cut in set(cuts)}
        opened = {cut: cascade(matrices[cut:])[:, 0, 0] for cut in set(cuts)}
        z = [[shorted[min(x, y)][:, 1] * opened[max(x, y)] for y in cuts] for x in cuts]
        return np.asarray(np.moveaxis(np.array(z) / shorted[cuts[-1]][:, 0], -1, 0))

    def _matrices(self, frequency: Real) -> list[Complex]:
        return [piece.line.matrix(frequency) for piece in self.pieces]

    def exact(self, frequency: Real) -> Complex:
        return self.impedances(self._matrices(frequency), lines.cascade)

    def by_skrf(self, frequency: Real) -> Complex:
        return self.impedances(
            self._matrices(frequency), lambda part: networks.cascaded(frequency, part).a
        )

    @cached_property
    def resonance(self) -> tuple[float, float]:
        """The first frequency at which z_transfer turns from inductive to capacitive, and its Q.

        A line too lossy to turn gets the resonance that it would have without loss, and Q = 0.
        """
        sections = self.layout.section
        unloaded = lines.first_resonance([(s.henries, s.farads, s.length) for s in sections])

        def admittance(frequency: float) -> complex:
            return complex(1 / self.exact(np.array([frequency]))[0, 0, 2])

        if not any(section.ohms or section.conductance for section in sections):
            return unloaded, math.inf
        low, high = 0.8 * unloaded, 1.02 * unloaded
        with np.errstate(all="ignore"):
            if not admittance(low).imag < 0 < admittance(high).imag:
                return unloaded, 0.0
        found = float(brentq(lambda f: admittance(f).imag, low, high, rtol=1e-12))
        slope = (admittance(found * 1.0001) - admittance(found * 0.9999)).imag / 2e-4
        return found, slope / (2 * admittance(found).real)

    @property
    def lumped(self) -> tuple[float, float, float]:
        cut = self._pin_cuts["inject"]
        near, far = self.pieces[:cut], self.pieces[cut:]
        return (
            sum(piece.section.ohms * piece.line.length for piece in near),
            sum(piece.section.henries * piece.line.length for piece in near),
            sum((piece.section.farads * piece.line.length for piece in far), 0.0),
        )

    def lumped_impedance(self, frequency: Real) -> Complex:
        (resistance, inductance, capacitance), s = self.lumped, laplace(frequency)
        return np.asarray(1 / (1 / (resistance + s * inductance) + s * capacitance))

    @property
    def lumped_limit(self) -> float:
        frequency = self.resonance[0] * np.geomspace(1e-6, 0.9999, 4001)
        with np.errstate(all="ignore"):
            ratio = self.lumped_impedance(frequency) / self.exact(frequency)[:, 0, 2]
            off = ~(np.abs(20 * np.log10(np.abs(ratio))) < 1)
        return float(frequency[off.argmax() if off.any() else -1])
