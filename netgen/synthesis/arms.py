"""Two-terminal networks of positive elements: the arms of a ladder."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.lines import series_matrix


@dataclass(frozen=True)
class Section:
    """Up to four elements; one that is absent is None.

    In a series arm: L, R and C in parallel, with `damping` ohms in series with C.
    In a shunt arm, the dual: C, R and L in series, with `damping` ohms across L.
    """

    inductance: float | None = None
    resistance: float | None = None
    capacitance: float | None = None
    damping: float | None = None

    @cached_property
    def values(self) -> tuple[float | None, ...]:
        return self.inductance, self.resistance, self.capacitance, self.damping

    @cached_property
    def size(self) -> int:
        return sum(value is not None for value in self.values)

    def impedance(self, s: Complex) -> Complex:
        """Return the impedance of the series-arm form."""
        admittance = np.zeros_like(s)
        if self.inductance:
            admittance += 1 / (s * self.inductance)
        if self.resistance:
            admittance += 1 / self.resistance
        if self.capacitance:
            admittance += 1 / (1 / (s * self.capacitance) + (self.damping or 0.0))
        return np.asarray(1 / admittance)

    def scaled(self, factor: float) -> "Section":
        """Return the section with `factor` times the impedance."""
        return Section(
            self.inductance and self.inductance * factor,
            self.resistance and self.resistance * factor,
            self.capacitance and self.capacitance / factor,
            self.damping and self.damping * factor,
        )

    def dual(self) -> "Section":
        """Return the values of the shunt-arm form whose admittance equals this impedance."""
        return Section(
            self.capacitance,
            self.resistance and 1 / self.resistance,
            self.inductance,
            self.damping and 1 / self.damping,
        )


@dataclass(frozen=True)
class Arm:
    """The immittance s * slope + sum of sections, always held in the series-arm form.

    `slope` is the plain inductor of a series arm, or the plain capacitor of a shunt arm.
    """

    slope: float = 0.0
    sections: tuple[Section, ...] = ()

    @property
    def size(self) -> int:
        return (self.slope > 0) + sum(section.size for section in self.sections)

    @property
    def branches(self) -> tuple[Section, ...]:
        """The sections as the parallel branches of a shunt arm."""
        return tuple(section.dual() for section in self.sections)

    @property
    def at_dc(self) -> float:
        return sum((s.resistance or math.inf for s in self.sections if not s.inductance), 0.0)

    def immittance(self, s: Complex) -> Complex:
        return sum((section.impedance(s) for section in self.sections), np.asarray(s * self.slope))

    def portions(self, shares: Real) -> "Arm":
        """Return these shares of the sections, without the slope."""
        pairs = zip(self.sections, shares.tolist(), strict=True)
        return Arm(0.0, tuple(section.scaled(share) for section, share in pairs if share > 0))

    def scaled(self, factor: float) -> "Arm":
        return Arm(self.slope * factor, tuple(section.scaled(factor) for section in self.sections))


@dataclass(frozen=True)
class TwoPin:
    """A series arm, then a shunt arm's branches side by side, with a capacitor across both."""

    series: Arm = Arm()
    branches: Arm = Arm()
    capacitance: float = 0.0

    @property
    def size(self) -> int:
        return self.series.size + self.branches.size + (self.capacitance > 0)

    @property
    def dc_resistance(self) -> float:
        if not self.branches.size:
            return self.series.at_dc if self.series.size else math.inf
        return self.series.at_dc + (1 / self.branches.at_dc if self.branches.at_dc else math.inf)

    def impedance(self, s: Complex) -> Complex:
        inner = self.series.immittance(s)
        if self.branches.size:
            inner = inner + 1 / self.branches.immittance(s)
        return np.asarray(inner / (1 + inner * s * self.capacitance))

    def matrix(self, s: Complex) -> Complex:
        return series_matrix(self.impedance(s))
