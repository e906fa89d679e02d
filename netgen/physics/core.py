"""A ferrite ring, as the current through its hole sees it. Every kind's cores are this one."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.constants import MU0, SPEED_OF_LIGHT
from netgen.physics.core_field import bar_factor, depth_squared, slab_factor
from netgen.physics.materials import Material

# A constant permeability has no loss, so its dimensional resonances would be endless and sharp.
SHARPEST_RESONANCE = 30.0


class FieldForm(StrEnum):
    INHOMOGENEOUS = "inhomogeneous"
    HOMOGENEOUS = "homogeneous"
    UNIFORM = "uniform"


@dataclass(frozen=True)
class Core:
    """`gap` is all the air in the flux's path, and `fill` the magnetic share of the section."""

    material: Material
    inner: float
    outer: float
    length: float
    gap: float = 0.0
    fill: float = 1.0
    field: FieldForm = FieldForm.INHOMOGENEOUS

    @property
    def thickness(self) -> float:
        return self.outer - self.inner

    @property
    def air_inductance(self) -> float:
        """That of one turn on a core of air: mu0 l ln(r_out / r_in) / (2 pi)."""
        return MU0 * self.length * math.log(self.outer / self.inner) / (2 * math.pi)

    def impedance(self, frequency: Real) -> Complex:
        """Return the impedance of one turn, without its wire.

        >>> core = Core(Material(620, conductivity=5.0), 17.75e-3, 30.5e-3, 20e-3)
        >>> core.impedance(np.array([1e7])).round(1).tolist()
        [(24.5+30.9j)]
        """
        return laplace(frequency) * self.air_inductance * self.permeability(frequency)

    def permeability(self, frequency: Real) -> Complex:
        """Return the permeability of the solid ring with an even field that would act the same."""
        mu = (
            1
            - self.fill
            + self.fill * self.material.permeability(frequency) * self.field_factor(frequency)
        )
        if not self.gap:
            return np.asarray(mu)
        # Each circle of flux has the reluctance (2 pi r - gap) / mu + gap; this sums them over r.
        inner = 2 * math.pi * self.inner + self.gap * (mu - 1)
        circles = np.log1p(2 * math.pi * self.thickness / inner)
        return np.asarray(mu * circles / math.log(self.outer / self.inner))

    def field_factor(self, frequency: Real) -> Complex:
        """Return the mean of H over the cross-section, relative to its surface value."""
        s = laplace(frequency)
        if self.field is FieldForm.UNIFORM:
            return np.ones_like(s)
        material = self.material
        # Less 1, since the wave along the wire accounts for that; so a core of air changes nothing.
        contrast = material.permeability(frequency) * material.permittivity(frequency) - 1
        g_squared = (s / SPEED_OF_LIGHT) ** 2 * contrast * self._beyond_sample
        if resonance := self.undamped_resonance:
            conduction = (s / SPEED_OF_LIGHT) ** 2 * contrast.imag * 1j * self._beyond_sample
            lag = 1 + 1j * frequency / (SHARPEST_RESONANCE * resonance)
            g_squared = conduction + (g_squared - conduction) / lag
        if self.field is FieldForm.HOMOGENEOUS:
            return slab_factor(g_squared, self.thickness)
        return bar_factor(g_squared, self.thickness, self.length)

    @cached_property
    def undamped_resonance(self) -> float | None:
        """The first dimensional resonance, where constants alone would barely damp it."""
        material = self.material
        contrast = (
            material.base_permeability * material.base_permittivity - 1
        ) * self._beyond_sample
        if material.magnetic_terms or material.electric_terms or contrast <= 0:
            return None
        if self.field is FieldForm.UNIFORM:
            return None
        across = math.hypot(1 / self.thickness, 1 / self._field_length)
        resonance = SPEED_OF_LIGHT * across / (2 * math.sqrt(contrast))
        permittivity = complex(material.permittivity(np.array([resonance]))[0])
        return resonance if -permittivity.imag * SHARPEST_RESONANCE < permittivity.real else None

    @property
    def _field_length(self) -> float:
        return 1e9 if self.field is FieldForm.HOMOGENEOUS else self.length

    @cached_property
    def _beyond_sample(self) -> float:
        """The share of this core's unevenness that the material's data does not hold already.

        To first order a section adds depth_squared * s^2 eps to 1 / mu, so the sample's subtracts.
        """
        if self.material.sample is None:
            return 1.0
        own = depth_squared(self.thickness, self._field_length)
        return max(0.0, 1 - depth_squared(*self.material.sample) / own)
