"""How a part's impedance and the one wave that an analyser measures of it follow from each other.

That wave is S11 for a "reflection", and S21 for a part in "series" or in "shunt", all in 50 ohm.
"""

import numpy as np

from netgen.arrays import Complex, Real, laplace

# Each wave is (a Z + b) / (Z + c).
_TERMS = {"reflection": (1, -50, 50), "series": (0, 100, 100), "shunt": (1, 0, 25)}


def wave_of(impedance: Complex, connection: str) -> Complex:
    """Return the wave.

    >>> wave_of(np.array([100.0]), "series").tolist()
    [0.5]
    """
    a, b, c = _TERMS[connection]
    return (a * impedance + b) / (impedance + c)


def impedance_of(wave: Complex, connection: str) -> Complex:
    a, b, c = _TERMS[connection]
    return (b - c * wave) / (wave - a)


def sensitivity(impedance: Complex, connection: str) -> Real:
    """Return |dZ / dS|, in ohms: what an error of the wave does to the impedance."""
    a, b, c = _TERMS[connection]
    return np.asarray(np.abs(impedance + c) ** 2 / abs(a * c - b))


def without_delay(frequency: Real, impedance: Complex, connection: str, delay: float) -> Complex:
    """Return the impedance that is left once the wave's delay is taken out."""
    wave = wave_of(impedance, connection) * np.exp(laplace(frequency) * delay)
    return impedance_of(wave, connection)
