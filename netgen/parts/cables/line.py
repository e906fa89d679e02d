"""A uniform line of one wire and its return, and such a line with cores on it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from netgen.arrays import Complex, Real, remembered
from netgen.columns import Column
from netgen.network.matrices import PORT_RESISTANCE, Entries
from netgen.network.part import Band, Part, Stage, Stamp
from netgen.parts.magnetics.cores import TOUCHING
from netgen.physics import lines
from netgen.physics.core import Core
from netgen.physics.cross_sections import CrossSection
from netgen.results import Value
from netgen.units import format_quantity


@dataclass(frozen=True)
class Line(Part):
    """`strains` gives the warnings for its key and the highest frequency."""

    element: lines.Line
    strains: Callable[[str, float], Iterator[str]] | None = None
    pins = ("in", "out", "ref")
    template = "line.j2"

    @property
    def fitted(self) -> lines.Line:
        return self.element

    @property
    def joined_at_dc(self) -> Sequence[tuple[int, int]]:
        return [(0, 1), *[(0, 2)] * bool(self.element.medium.dc_conductance)]

    @property
    def delay(self) -> float:
        return self.values((1e9, 1e9))["delay"].value

    def scattering(self, frequency: Real) -> Entries:
        gamma, step = _waves(self.element.medium)(frequency)
        passed = np.exp(gamma * -self.element.length)
        twice = passed * passed
        share = 1 / (1 - step * step * twice)
        back, through = step * (1 - twice) * share, (1 - step * step) * passed * share
        return [[back, through], [through, back]]

    def stamp(self, frequency: Real) -> Stamp:
        if not isinstance(self.element.length, Column):
            return _remembered(self.element)(frequency)
        # With the waves that leave and reach each end inside it, only their delay varies.
        gamma, r = _waves(self.element.medium)(frequency)
        t, inward, outward, echo = np.exp(gamma * -self.element.length), 1 + r, 1 - r, -r
        return [
            [r, 0.0, 0.0, 0.0, outward, 0.0],
            [0.0, r, 0.0, 0.0, 0.0, outward],
            [inward, 0.0, 0.0, 0.0, echo, 0.0],
            [0.0, inward, 0.0, 0.0, 0.0, echo],
            [0.0, 0.0, 0.0, t, 0.0, 0.0],
            [0.0, 0.0, t, 0.0, 0.0, 0.0],
        ]

    def at_dc(self) -> Stamp:
        medium, length = self.element.medium, self.element.length
        series, shunt = (x * length + 1e-30 for x in (medium.dc_resistance, medium.dc_conductance))
        angle = np.sqrt(series * shunt)
        b, c = (
            np.sinh(angle) / angle * x for x in (series / PORT_RESISTANCE, shunt * PORT_RESISTANCE)
        )
        share = 1 / (2 * np.cosh(angle) + b + c)
        return [[(b - c) * share, 2 * share], [2 * share, (b - c) * share]]

    def as_built(self, matrix: Complex) -> Stamp:
        s11, s21, s22 = lines.scattering(matrix, PORT_RESISTANCE)
        return [[s11, s21], [s21, s22]]

    def values(self, band: Band) -> Mapping[str, Value]:
        top, at = band[1], f"at {format_quantity(band[1], 'Hz')}"
        angle, z0 = (x[0] for x in lines.propagation(*self.element.totals(np.array([top]))))
        return {
            "characteristic_impedance": Value(abs(z0), "ohm", at),
            "delay": Value(angle.imag / (math.tau * top), "s", at),
            "attenuation": Value(round(20 * angle.real / math.log(10), 9), "dB", at),
        }

    def warnings(self, key: str, band: Band) -> Iterator[str]:
        yield from self.strains(key, band[1]) if self.strains else ()

    def assumptions(self) -> Iterator[str]:
        yield "Lines are TEM and smooth, and meet without a step's own capacitance."


@lru_cache(maxsize=32)
def _waves(medium: lines.Medium) -> Callable[[Real], tuple[Any, Any]]:
    """The propagation constant, and the reflection of 50 ohm's wave at the line."""

    def at(frequency: Real) -> tuple[Any, Any]:
        gamma, z0 = lines.propagation(medium.impedance(frequency), medium.admittance(frequency))
        return gamma, (z0 - PORT_RESISTANCE) / (z0 + PORT_RESISTANCE)

    return remembered(at)


@lru_cache(maxsize=32)  # from one variant of a design to the next, most lines stay as they are
def _remembered(element: lines.Line) -> Callable[[Real], Entries]:
    return remembered(Line(element).scattering)


class CoreAt(NamedTuple):
    name: str
    label: str
    position: float
    core: Core


def stretches(length: float, cores: Sequence[CoreAt]) -> Iterator[tuple[float, CoreAt | None]]:
    """Yield the length of each uniform stretch of a line in order, with its core if it has one."""
    reached = 0.0
    for placed in sorted(cores, key=lambda placed: placed.position):
        if placed.position - reached > TOUCHING:
            yield round(placed.position - reached, 12), None
        yield placed.core.length, placed
        reached = placed.position + placed.core.length
    if length - reached > TOUCHING:
        yield round(length - reached, 12), None


def line_stages(
    name: str, label: str, section: CrossSection, length: float, cores: Sequence[CoreAt] = ()
) -> Iterator[Stage]:
    """Yield the stretches of a line with cores on it."""
    bare = 0
    for size, placed in stretches(length, cores):
        if placed:
            yield Stage(
                placed.name, Line(lines.Line(section.through(placed.core), size)), placed.label
            )
        else:
            bare += 1
            yield Stage(
                f"{name}{bare if cores else ''}", Line(lines.Line(section.bare, size)), label
            )
