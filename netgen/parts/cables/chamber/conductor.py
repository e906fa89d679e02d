"""The central conductor as a row of lines, and its resonance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.columns import array, number, pick
from netgen.network.analysis import Analysis
from netgen.network.part import System, Wiring
from netgen.network.peaks import decibels
from netgen.network.study import (
    Setup,
    current,
    volts,
)
from netgen.parts.cables.chamber.design import PLACES, Layout, Section
from netgen.parts.cables.line import Line
from netgen.parts.lumped.rlc import Rlc
from netgen.physics import lines
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.terminations import SHORT
from netgen.results import Value
from netgen.units import format_quantity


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
            impedance = np.sqrt(section.henries / section.farads)
            found = {"characteristic_impedance": Value(impedance, "ohm", section.name)}
            if section.width:
                found["inductance"] = Value(section.henries, "H/m", "from its cross-section")
                found["capacitance"] = Value(section.farads, "F/m", "likewise")
            values |= {f"section.{index}.{name}": value for name, value in found.items()}
        return values

    def assumptions(self) -> Iterator[str]:
        yield "Each section is a uniform TEM line whose R, L, G and C do not depend on frequency."
        yield "Absorbers and radiation are left out, so a real chamber's peak is far lower."

    def warnings(self) -> Iterator[str]:
        for index, section in enumerate(self.layout.section):
            if (speed := 1 / (section.slowness * SPEED_OF_LIGHT)) > 1.05:
                yield (
                    f"The inductance and capacitance of section.{index} give {speed:.3g} times "
                    "the speed of light, which no real line has."
                )

    @cached_property
    def system(self) -> System:
        """Where pins share a place, the last one names the node and the others are linked to it."""
        wiring, named = Wiring(), {cut: pin for pin, cut in self._pin_cuts.items()}
        nodes = ["ref", *(named.get(k, f"joint{k}") for k in range(1, len(self.pieces) + 1))]
        for index, piece in enumerate(self.pieces):
            reach = format_quantity(piece.end, "m")
            label = f"section.{piece.index} {piece.section.name} up to {reach} from the wall"
            wiring.add(
                f"line{index + 1}", Line(piece.line), *nodes[index : index + 2], "ref", label=label
            )
        for pin, node in ((pin, nodes[cut]) for pin, cut in self._pin_cuts.items()):
            if pin != node:
                wiring.add(pin, Rlc(SHORT), pin, node, label=f"{pin} and {node} are the same place")
        return wiring.system("inject", "rod", "end", "ref")

    @cached_property
    def pieces(self) -> list[_Piece]:
        pieces, start = [], 0.0
        for index, (own, joint) in enumerate(
            zip(self.layout.section, self.layout.joints, strict=True)
        ):
            medium = lines.rlgc_medium(own.ohms, own.henries, own.conductance, own.farads)
            for end in sorted([joint, *self._pin_places.values()]):
                if start < end <= joint:
                    pieces.append(
                        _Piece(index, own, lines.Line(medium, round(end - start, PLACES)), end)
                    )
                    start = end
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

    def transfer_impedance(self, frequency: Real) -> Any:
        """Return the voltage at the open end for each ampere that is injected."""
        setup = Setup(self.system, [current("inject", "inject")])
        return Analysis([setup], frequency).read([volts("end").by("inject")])[0]

    @cached_property
    def resonance(self) -> tuple[float, float]:
        """The first frequency at which z_transfer turns from inductive to capacitive, and its Q.

        A line too lossy to turn gets the resonance that it would have without loss, and Q = 0.
        """
        sections = self.layout.section
        unloaded = lines.first_resonance([(s.henries, s.farads, s.length) for s in sections])

        if not any(section.ohms or section.conductance for section in sections):
            return unloaded, math.inf
        with np.errstate(all="ignore"):
            frequency = unloaded * np.linspace(0.8, 1.02, 12)
            susceptance = (1 / self.transfer_impedance(frequency)).imag
        if not susceptance[0] < 0 < susceptance[-1]:
            return unloaded, 0.0
        found = pick(frequency, (susceptance > 0).argmax())
        for _ in range(5):  # Newton's method
            near = 1 / self.transfer_impedance(found * np.array([0.9999, 1.0, 1.0001]))
            slope = (near[2] - near[0]).imag / 2e-4
            found = found * (1 - near[1].imag / slope)
        return number(found), number(slope / (2 * near[1].real))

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
        impedance: Complex = array(1 / (1 / (resistance + s * inductance) + s * capacitance))
        return impedance

    @property
    def lumped_limit(self) -> float:
        """The first of 4001 frequencies up to the resonance at which that is 1 dB off."""

        def at(index: Any) -> Any:
            return self.resonance[0] * 1e-6 * (0.9999 / 1e-6) ** (index / 4000)

        index: Any = 0
        for step, count in ((100, 40), (10, 10), (1, 10)):
            frequency = at(tried := index + step * np.arange(1, count + 1))
            with np.errstate(all="ignore"):
                ratio = self.lumped_impedance(frequency) / self.transfer_impedance(frequency)
                is_off = ~(np.abs(decibels(ratio)) < 1) | (tried >= 4000)
            index = index + step * is_off.argmax()
        return number(at(index + 1))
