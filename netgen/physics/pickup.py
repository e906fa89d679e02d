"""What a victim picks up from current loops and heatsinks nearby.

Equation numbers are those of chapter 4 in Giuliattini Burbui, "Development of Models to Estimate
EMI from Switched-Mode Power Supply".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.constants import EPS0
from netgen.physics.terminations import SHORT, Termination


def sphere_capacitance(radius: float, enclosure: float = math.inf) -> float:
    """Return a sphere's capacitance to a concentric one, or to infinity: (3.11) and (3.12).

    >>> [round(sphere_capacitance(0.1, outer) * 1e12, 2) for outer in (math.inf, 0.508)]
    [11.13, 13.85]
    """
    return 4 * math.pi * EPS0 / (1 / radius - 1 / enclosure)


def triple_loop_capacitance(radius: float, diameter: float) -> float:
    """Return the dissertation's capacitance of the antenna, (3.13). An isolated ring has more.

    >>> round(triple_loop_capacitance(0.508, 0.024) * 1e12, 2)
    7.06
    """
    return 6 * EPS0 * radius / (math.log(16 * radius / diameter) - 2)


@dataclass(frozen=True)
class Victim:
    """A one-port and its load. A voltage is induced in its loop; a current, into its body."""

    resistance: float
    inductance: float
    capacitance: float
    load: Termination
    series: Termination = SHORT

    def impedance(self, frequency: Real) -> Complex:
        own = self.resistance + laplace(frequency) * self.inductance
        found: Complex = own + self.series.impedance(frequency)
        return found

    def divider(self, frequency: Real) -> tuple[Complex, Complex]:
        """Return the load's voltage and current, for a volt across the victim and its load."""
        voltage, current = self.load.ratio(frequency)
        whole = voltage + current * self.impedance(frequency)
        return voltage / whole, current / whole

    def per_loop_current(self, frequency: Real, mutual: float) -> Complex:
        """Return the load's voltage for each ampere in a loop: (3.3)."""
        found: Complex = laplace(frequency) * mutual * self.divider(frequency)[0]
        return found

    def body_admittance(self, frequency: Real) -> Complex:
        found: Complex = laplace(frequency) * self.capacitance + self.divider(frequency)[1]
        return found


@dataclass(frozen=True)
class Strap:
    """A heatsink's wire to ground. `damping` lies across its inductance."""

    resistance: float
    inductance: float
    damping: float

    def impedance(self, frequency: Real) -> Complex:
        reactance = laplace(frequency) * self.inductance
        damped = reactance / (1 + reactance / self.damping) if self.inductance else reactance
        return np.asarray(self.resistance + damped)


@dataclass(frozen=True)
class Heatsink:
    """Capacitances to the device (none if bare), to ground, the victim and the one before."""

    node: str
    insulator: float | None
    own: float
    mutual: float = 0.0
    facing: float = 0.0
    strap: Strap | None = None


def node_capacitance(heatsinks: Sequence[Heatsink], node: str) -> float:
    """Return what the heatsinks add to a node at low frequency, with all else at rest."""
    count = len(heatsinks)
    # Rows: each heatsink, then the node.
    matrix = np.zeros((count + 1, count + 1))
    for k, heatsink in enumerate(heatsinks):
        matrix[k, k] += heatsink.own + heatsink.mutual
        insulator = heatsink.insulator or 1e6 * heatsink.own
        links = [(k - 1, heatsink.facing)]
        if heatsink.node == node:
            links.append((count, insulator))
        else:
            matrix[k, k] += insulator
        for other, capacitance in links:
            matrix[np.ix_([k, other], [k, other])] += capacitance * (2 * np.eye(2) - 1)
    free = [k for k, heatsink in enumerate(heatsinks) if not heatsink.strap]
    follows = np.linalg.solve(matrix[np.ix_(free, free)], matrix[free, count])
    return float(matrix[count, count] - matrix[count, free] @ follows)
