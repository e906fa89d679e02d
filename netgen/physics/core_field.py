"""The field inside a core: skin effect and dimensional resonance."""

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.materials import Material

_TERMS = 200


def field_factor(material: Material, frequency: Real, thickness: float, length: float) -> Complex:
    """Return the mean of H over a thickness x length cross-section, over its surface value.

    With a and b half the longer and the shorter side, g^2 = -w^2 mu eps, k = n pi / (2b) and
    q^2 = g^2 + k^2: F = tanh(gb)/(gb) + sum over odd n of 2 g^2 / ((kb)^2 q^2) * tanh(qa)/(qa).
    This is (26) to (28) of Munoz Manterola et al., with their bracket and axes set right.

    >>> lossy = Material(620, conductivity=5.0)
    >>> field_factor(lossy, np.array([1e7]), 12.75e-3, 20e-3).round(4).tolist()
    [(0.3662-0.2901j)]
    """
    b, a = sorted((thickness / 2, length / 2))
    index_squared = material.permeability(frequency) * material.permittivity(frequency)
    g_squared = -((2 * np.pi * frequency / SPEED_OF_LIGHT) ** 2) * index_squared
    k = np.arange(1, 2 * _TERMS, 2) * np.pi / (2 * b)
    q_squared = g_squared[:, None] + k**2
    ends = 2 * g_squared[:, None] / ((k * b) ** 2 * q_squared) * _tanhc(np.sqrt(q_squared) * a)
    return np.asarray(_tanhc(np.sqrt(g_squared) * b) + ends.sum(axis=1))


def _tanhc(x: Complex) -> Complex:
    return np.asarray(np.tanh(x) / x)
