"""About how many elements a row of lines will need, before any search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.lines import Line, propagation
from netgen.physics.multiconductor import CommonMode, CoupledLine, Section, Wires
from netgen.synthesis.chain import Element
from netgen.synthesis.coupled import fewest_in_a_ladder
from netgen.synthesis.line import FEWEST_COMPACT, LONG_LINE


@dataclass(frozen=True)
class Extent:
    """A line's wires, its electrical length, and how many of its two arms need loss sections.

    Loss that couples a shield's two sides, or a core's, keeps a line from being compact.
    """

    wires: int
    radians: float
    lossy_arms: int
    has_shields: bool = False
    has_core: bool = False
    has_ladder: bool = True  # a harness has none

    @classmethod
    def of(cls, element: Element, frequency: Real) -> "Extent":
        radians = float(np.abs(angle(element, frequency)).max())
        if isinstance(element, CoupledLine):
            wires = element.wires
            return cls(
                len(wires.resistances),
                radians,
                1,
                bool(wires.leaks),
                bool(_core_of(wires)),
                isinstance(wires, Wires),
            )
        if not isinstance(element, Line):
            return cls(1, radians, 1)
        medium, top = element.medium, frequency[-1:]
        pairs = (medium.impedance, medium.dc_resistance), (medium.admittance, medium.dc_conductance)
        return cls(1, radians, sum(bool(arm(top)[0].real > 2 * dc + 1e-12) for arm, dc in pairs))

    def size(self, scale: float, delays: bool) -> tuple[float, float]:
        """Return a count that it will hardly stay under, and one that it will hardly pass.

        Both are read off built models. A longer line needs finer fits, hence the slight power.
        """
        radians = self.radians * scale
        compact = FEWEST_COMPACT * self.wires if delays else math.inf
        if self.wires > 1:
            least = radians / 2 * self.wires * (self.wires + 5)
            if delays and self.has_shields:
                return least, radians * self.wires * (3 * self.wires + 24)
            ladder = fewest_in_a_ladder(self.wires, radians)
            is_ladder = self.has_core or (self.has_ladder and not delays)
            return ladder if is_ladder else min(least, compact), 5 * ladder
        if delays and radians > LONG_LINE:
            least = 7 * self.lossy_arms * radians * (radians / 100) ** 0.3
            return min(least, compact), 2.5 * least + 10 * radians
        least = radians * (4 + 4 * self.lossy_arms)
        return min(least, compact), radians * (20 + 100 * self.lossy_arms)


def _core_of(section: Section) -> CommonMode | None:
    return section.common if isinstance(section, Wires) else None


def total_size(extents: Sequence[Extent], scale: float, delays: bool) -> Real:
    return np.asarray(np.sum([extent.size(scale, delays) for extent in extents], axis=0))


def angle(element: Element, frequency: Real) -> Complex:
    """Return gamma times the length, for the slowest mode."""
    if isinstance(element, Line):
        return propagation(*element.totals(frequency))[0]
    if not isinstance(element, CoupledLine):
        return 0 * laplace(frequency)
    if common := _core_of(element.wires):
        return angle(Line(common.medium, element.length), frequency)
    return laplace(frequency) * element.wires.slowness * element.length
