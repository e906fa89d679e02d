"""A source's impedance or a load: R, L and C, in series or in parallel."""

import math
from dataclasses import dataclass
from typing import Any

from netgen.arrays import Complex, Real, laplace


@dataclass(frozen=True)
class Termination:
    """An element that is None is absent. None at all in series is a short; in parallel, open."""

    resistance: float | None = None
    inductance: float | None = None
    capacitance: float | None = None
    parallel: bool = False

    @property
    def is_short(self) -> bool:
        return self == SHORT

    @property
    def is_open(self) -> bool:
        return self == OPEN

    @property
    def is_resistor(self) -> bool:
        return bool(self.resistance and not self.inductance and not self.capacitance)

    @property
    def dc_resistance(self) -> float:
        if self.parallel:
            return 0.0 if self.inductance else self.resistance or math.inf
        return math.inf if self.capacitance else self.resistance or 0.0

    def ratio(self, frequency: Real) -> tuple[Any, Any]:
        """Return a voltage and a current in its proportion, which holds for short and open too."""
        s = laplace(frequency)
        parts: list[Any] = [self.resistance] if self.resistance else []
        parts += [s * self.inductance] if self.inductance else []
        parts += [(1 / s) * (1 / self.capacitance)] if self.capacitance else []
        parts = [1 / part for part in parts] if self.parallel else parts
        whole = sum(parts[1:], parts[0]) if parts else 0.0
        return (1.0, whole) if self.parallel else (whole, 1.0)

    def impedance(self, frequency: Real) -> Complex:
        voltage, current = self.ratio(frequency)
        z: Complex = voltage / current + 0j * frequency
        return z


SHORT, OPEN = Termination(), Termination(parallel=True)
