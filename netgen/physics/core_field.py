"""The field inside a core: skin effect and dimensional resonance.

Each factor is the mean of H over the cross-section, over its value at the surface, for a
propagation constant g in the material. From Munoz Manterola et al., "Impedance Modeling of Common
Mode Ferrite Chokes Using Transmission Line Theory".
"""

import math

import numpy as np

from netgen.arrays import Complex

_FEWEST_TERMS, _MOST_TERMS = 12, 400


def slab_factor(g_squared: Complex, thickness: float) -> Complex:
    """Return the paper's homogeneous form, tanh(g d / 2) / (g d / 2): for a long core.

    >>> slab_factor(np.array([1e6 + 0j]), 2e-3).real.round(4).tolist()
    [0.7616]
    """
    return _tanhc(np.sqrt(g_squared * (thickness / 2) ** 2))


def bar_factor(g_squared: Complex, thickness: float, length: float) -> Complex:
    """Return the inhomogeneous form, in which the field enters through the end faces too.

    With a and b half the longer and the shorter side, k = n pi / (2b) and q^2 = g^2 + k^2:
    F = tanh(gb)/(gb) + sum over odd n of 2 g^2 / ((kb)^2 q^2) * tanh(qa)/(qa).
    This is (26) to (28) of the paper, with their bracket and axes set right.

    >>> bar_factor(np.array([2.4476e5j]), 12.75e-3, 20e-3).round(3).tolist()
    [(0.366-0.29j)]
    """
    b, a = sorted((thickness / 2, length / 2))
    reach = b * math.sqrt(np.abs(g_squared).max())
    terms = min(_MOST_TERMS, _FEWEST_TERMS + 8 * math.ceil(reach / 2))
    k = np.arange(1, 2 * terms, 2) * np.pi / (2 * b)
    q_squared = g_squared[:, None] + k**2
    ends = 2 * g_squared[:, None] / ((k * b) ** 2 * q_squared) * _tanhc(np.sqrt(q_squared) * a)
    return np.asarray(slab_factor(g_squared, 2 * b) + ends.sum(axis=1))


def depth_squared(thickness: float, length: float) -> float:
    """Return k in F = 1 - k g^2 + ..., in m^2: how soon a cross-section's field turns uneven.

    >>> round(depth_squared(1.0, 1.0), 4), round(12 * depth_squared(1.0, 1e6), 4)
    (0.0351, 1.0)
    """
    b, a = sorted((thickness / 2, length / 2))
    ends = sum(math.tanh(n * math.pi * a / (2 * b)) / n**5 for n in range(1, 20, 2))
    return b**2 / 3 * (1 - 192 / math.pi**5 * b / a * ends)


def _tanhc(x: Complex) -> Complex:
    safe = np.where(x == 0, 1e-9, x)
    return np.asarray(np.tanh(safe) / safe)
