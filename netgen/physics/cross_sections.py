"""Two-conductor lines that a core can be put on: each bare, and where it passes through one."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache

from netgen.arrays import Complex, Real, laplace, remembered
from netgen.columns import array
from netgen.physics import conductors
from netgen.physics.constants import COPPER, EPS0, MU0
from netgen.physics.core import Core
from netgen.physics.lines import Medium
from netgen.physics.ring import RingOverPlane

# Of a fixture's walls. It matters only below about 10 kHz, where the skin is as deep.
_WALL_THICKNESS = 1e-3
_MEDIA_KEPT = 32


class CrossSection(ABC):
    """All values are per metre."""

    @property
    @abstractmethod
    def inductance(self) -> float:
        """The external inductance of the bare line, which lies in air."""

    @property
    @abstractmethod
    def dc_resistance(self) -> float: ...

    @abstractmethod
    def metal_impedance(self, frequency: Real) -> Complex: ...

    @abstractmethod
    def inductance_in(self, core: Core, frequency: Real) -> Complex: ...

    @abstractmethod
    def capacitance_in(self, core: Core, frequency: Real) -> Complex: ...

    @property
    def bare(self) -> Medium:
        return _bare(self)

    def through(self, core: Core) -> Medium:
        return _through(self, core)


# Variants of a design share their media, and with them the curves and fits that cost the most.
@lru_cache(_MEDIA_KEPT)
def _bare(section: CrossSection) -> Medium:
    return Medium(
        remembered(lambda f: section.metal_impedance(f) + laplace(f) * section.inductance),
        lambda f: laplace(f) * (MU0 * EPS0 / section.inductance),
        section.dc_resistance,
    )


@lru_cache(_MEDIA_KEPT)
def _through(section: CrossSection, core: Core) -> Medium:
    return Medium(
        remembered(
            lambda f: section.metal_impedance(f) + laplace(f) * section.inductance_in(core, f)
        ),
        remembered(lambda f: laplace(f) * section.capacitance_in(core, f)),
        section.dc_resistance,
    )


@dataclass(frozen=True)
class WireOverPlane(CrossSection):
    radius: float
    height: float
    conductivity: float = COPPER
    bore: float = 0.0

    @property
    def inductance(self) -> float:
        return conductors.wire_over_plane_inductance(self.radius, self.height)

    @property
    def dc_resistance(self) -> float:
        return conductors.wire_resistance(self.radius, self.conductivity, self.bore)

    def metal_impedance(self, frequency: Real) -> Complex:
        return conductors.wire_over_plane_internal_impedance(
            frequency, self.radius, self.height, self.conductivity, self.bore
        )

    def inductance_in(self, core: Core, frequency: Real) -> Complex:
        # Only the flux that circles the wire meets the gap and the uneven field.
        mu = core.material.permeability(frequency)
        circling = (core.effective(mu, frequency) - mu) * (core.air_inductance / core.length)
        return self._ring(core).inductance(mu) + circling

    def capacitance_in(self, core: Core, frequency: Real) -> Complex:
        return self._ring(core).capacitance(core.material.permittivity(frequency))

    def _ring(self, core: Core) -> RingOverPlane:
        return RingOverPlane(self.radius, core.inner, core.outer, self.height)


class _Layered(CrossSection):
    """A line whose field crosses the core and the air beside it one after the other."""

    @abstractmethod
    def _share(self, core: Core) -> float:
        """Return the part of the bare line's inductance that lies where the core does."""

    def inductance_in(self, core: Core, frequency: Real) -> Complex:
        layers: Complex = array(1 + self._share(core) * (core.permeability(frequency) - 1))
        return layers * self.inductance

    def capacitance_in(self, core: Core, frequency: Real) -> Complex:
        layers = 1 + self._share(core) * (1 / core.material.permittivity(frequency) - 1)
        capacitance: Complex = array(MU0 * EPS0 / (self.inductance * layers))
        return capacitance


@dataclass(frozen=True)
class Coax(_Layered):
    inner_radius: float
    outer_radius: float
    conductivity: float = COPPER

    @property
    def inductance(self) -> float:
        return MU0 * EPS0 / conductors.coax_capacitance(self.inner_radius, self.outer_radius)

    @property
    def dc_resistance(self) -> float:
        shield = 1 / (self.conductivity * _WALL_THICKNESS * math.tau * self.outer_radius)
        return conductors.wire_resistance(self.inner_radius, self.conductivity) + shield

    def metal_impedance(self, frequency: Real) -> Complex:
        wire = conductors.wire_internal_impedance(frequency, self.inner_radius, self.conductivity)
        shield = conductors.sheet_impedance(frequency, self.conductivity, _WALL_THICKNESS)
        return wire + shield / (math.tau * self.outer_radius)

    def _share(self, core: Core) -> float:
        return core.air_inductance / (core.length * self.inductance)


@dataclass(frozen=True)
class Plates(_Layered):
    """Parallel plates without fringing, which hold the core unrolled across their width."""

    spacing: float
    width: float
    conductivity: float = COPPER

    @property
    def inductance(self) -> float:
        return MU0 * self.spacing / self.width

    @property
    def dc_resistance(self) -> float:
        return 2 / (self.conductivity * _WALL_THICKNESS * self.width)

    def metal_impedance(self, frequency: Real) -> Complex:
        sheet = conductors.sheet_impedance(frequency, self.conductivity, _WALL_THICKNESS)
        return 2 * sheet / self.width

    def _share(self, core: Core) -> float:
        return core.thickness / self.spacing
