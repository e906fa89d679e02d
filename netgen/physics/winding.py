"""The wire on a core: several turns of it, or the one short turn of a catalogue measurement."""

import math
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.columns import number, rows_of
from netgen.physics import conductors
from netgen.physics.constants import COPPER, EPS0, SPEED_OF_LIGHT
from netgen.physics.core import Core

TEST_WIRE_RADIUS = 0.32e-3  # 22 AWG
TEST_WIRE_CLEARANCE = 1e-3
# A choke resonates about here, so this is where its core's permittivity matters.
_RESONANCE_REGION = 1e7


@dataclass(frozen=True)
class Loop:
    """One rectangular turn of copper wire around a core's section. Its sides are to the axis."""

    core: Core
    length: float
    width: float
    radius: float

    @classmethod
    def test_wire(cls, core: Core, radius: float, clearance: float) -> "Loop":
        """Return the shortest practical wire: along the core's axis, and back along its outside."""
        return cls(core, core.length + 2 * clearance, core.outer + clearance, radius)

    @property
    def perimeter(self) -> float:
        return 2 * (self.length + self.width)

    @property
    def stray_inductance(self) -> float:
        """That of the flux which does not lie where the core does."""
        whole = conductors.rectangle_inductance(self.length, self.width, self.radius)
        return number(np.maximum(0.0, whole - self.core.air_inductance))

    @property
    def own_capacitance(self) -> float:
        """A third of the capacitance of the shorted line that the loop is, seen from its ends."""
        whole = self.stray_inductance + self.core.air_inductance
        return (self.perimeter / (2 * SPEED_OF_LIGHT)) ** 2 / (3 * whole)

    @property
    def dc_resistance(self) -> float:
        return self.perimeter * conductors.wire_resistance(self.radius, COPPER)

    def metal_impedance(self, frequency: Real) -> Complex:
        return self.perimeter * conductors.wire_internal_impedance(frequency, self.radius, COPPER)


@dataclass(frozen=True)
class Winding:
    """Turns in one layer, spread evenly around the ring, `clearance` off its surface."""

    core: Core
    turns: int
    radius: float
    clearance: float

    @property
    def turn(self) -> Loop:
        margin = 2 * (self.radius + self.clearance)
        return Loop(self.core, self.core.length + margin, self.core.thickness + margin, self.radius)

    @property
    def wire_length(self) -> float:
        return self.turns * self.turn.perimeter

    @property
    def limit(self) -> float:
        """The frequency at which the wire is a tenth of a wavelength long."""
        return SPEED_OF_LIGHT / (10 * self.wire_length)

    @property
    def dc_resistance(self) -> float:
        return self.turns * self.turn.dc_resistance

    def impedance(self, frequency: Real) -> Complex:
        """Return N^2 times the core's impedance and N times a turn's, without the capacitance."""
        turn = self.turn
        own = turn.metal_impedance(frequency) + laplace(frequency) * turn.stray_inductance
        whole: Complex = self.turns**2 * self.core.impedance(frequency) + self.turns * own
        return whole

    @property
    def capacitance(self) -> float:
        """An estimate from the stored energy, with the voltage rising evenly along the wire.

        Around the ring that is a sawtooth. Each of its harmonics charges the wire's capacitance to
        the core in series with that of the core's own body and the air around it. For a core that
        conducts, this is the classical twelfth of the wire's whole capacitance to it.
        """
        core = self.core
        path, area = math.pi * (core.inner + core.outer), core.thickness * core.length
        height = self.radius + self.clearance
        to_core = self.wire_length * conductors.wire_over_plane_capacitance(self.radius, height)
        order = np.arange(1, rows_of(self.turns).max() + 1)
        wavenumber = math.tau * order / path
        permittivity = abs(core.material.permittivity(np.array([_RESONANCE_REGION]))[0])
        air = math.tau / np.log1p(1 / (wavenumber * np.sqrt(area / math.pi)))
        body = EPS0 * path * (permittivity * area * wavenumber**2 + air)
        harmonics = 1 / (1 / to_core + 1 / body) / (2 * (math.pi * order) ** 2)
        through_core = np.sum(harmonics * (order <= self.turns))
        half_pitch = np.maximum(path / (2 * self.turns), height)
        neighbours = conductors.wire_over_plane_capacitance(self.radius, half_pitch) / 2
        return number(
            through_core + neighbours * self.wire_length * (self.turns - 1) / self.turns**3
        )
