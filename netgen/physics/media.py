"""Cables and traces per metre, with skin loss and a dielectric that is causal."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.columns import number
from netgen.physics import conductors
from netgen.physics.constants import EPS0, MU0, SPEED_OF_LIGHT
from netgen.physics.cross_sections import CrossSection
from netgen.physics.lines import Medium

_LOWEST, _HIGHEST = 1e3, 1e12  # Hz: the span of a wideband dielectric's relaxations
# As scikit-rf has them, from CODATA 2022.
_MICROSTRIP_MU0, _MICROSTRIP_OHMS = 1.25663706127e-6, 376.7303134118051


@dataclass(frozen=True)
class Dielectric:
    """A permittivity and loss tangent at one frequency, and nearly that loss at all others.

    The wideband Debye model of Djordjevic, Biljic, Likar-Smiljanic and Sarkar.

    >>> Dielectric(4.0, 0.02, 1e9)(np.array([1e9])).round(9).tolist()
    [(4-0.08j)]
    """

    permittivity: float
    loss_tangent: float
    frequency: float

    def __call__(self, frequency: Real) -> Complex:
        spread, known = (
            np.log((_HIGHEST + 1j * f) / (_LOWEST + 1j * f)) for f in (frequency, self.frequency)
        )
        share: Complex = 1 - self.loss_tangent * ((spread - known.real) / known.imag)
        return share * self.permittivity


def filled(section: CrossSection, dielectric: Dielectric) -> Medium:
    """Return the line with all its field in the dielectric."""
    air = section.bare
    return Medium(air.impedance, lambda f: air.admittance(f) * dielectric(f), air.dc_resistance)


def two_wire(radius: float, spacing: float, conductivity: float, dielectric: Dielectric) -> Medium:
    """Return two wires far from anything else. Each sees the plane midway between them."""
    inductance = 2 * conductors.wire_over_plane_inductance(radius, spacing / 2)

    def impedance(frequency: Real) -> Complex:
        own = conductors.wire_over_plane_internal_impedance(
            frequency, radius, spacing / 2, conductivity
        )
        return 2 * own + laplace(frequency) * inductance

    return Medium(
        impedance,
        lambda f: laplace(f) * MU0 * EPS0 / inductance * dielectric(f),
        2 * conductors.wire_resistance(radius, conductivity),
    )


def microstrip(
    width: float, height: float, thickness: float, conductivity: float, dielectric: Dielectric
) -> Medium:
    """Return Hammerstad and Jensen's quasi-static line, and its conductor loss, as in scikit-rf.

    That library's frequency response is not used: it has no DC resistance, and is not causal.
    """
    substrate, probe = np.maximum(dielectric.permittivity, 1.001), 1e9
    u, t = width / height, thickness / height
    widening = t / math.pi * np.log(1 + 4 * math.e / t * np.tanh(np.sqrt(6.517 * u)) ** 2)
    on_substrate = u + widening * (1 + 1 / np.cosh(np.sqrt(substrate - 1))) / 2
    thin = _effective_permittivity(on_substrate, substrate)
    impedance = _impedance_in_air(on_substrate) / np.sqrt(thin)
    in_air = _impedance_in_air(u + widening)
    inductance, filling = in_air / SPEED_OF_LIGHT, ((in_air / impedance) ** 2 - 1) / (substrate - 1)
    sheet = np.sqrt(math.pi * probe * _MICROSTRIP_MU0 / conductivity)
    skin = 2 * sheet / width * np.exp(-1.2 * (impedance / _MICROSTRIP_OHMS) ** 0.7)
    dc = 1 / (conductivity * width * thickness)
    return Medium(
        _with_skin(dc, skin, probe, inductance),
        lambda f: laplace(f) * (MU0 * EPS0 / inductance) * (1 + filling * (dielectric(f) - 1)),
        dc,
    )


def _impedance_in_air(u: float) -> float:
    """Return that of a thin strip whose width is u times its height."""
    shape = 6 + (2 * math.pi - 6) * np.exp(-((30.666 / u) ** 0.7528))
    return number(_MICROSTRIP_OHMS / (2 * math.pi) * np.log(shape / u + np.sqrt(1 + 4 / u**2)))


def _effective_permittivity(u: float, substrate: float) -> float:
    a = 1 + np.log((u**4 + (u / 52) ** 2) / (u**4 + 0.432)) / 49 + np.log1p((u / 18.1) ** 3) / 18.7
    b = 0.564 * ((substrate - 0.9) / (substrate + 3)) ** 0.053
    return number((substrate + 1) / 2 + (substrate - 1) / 2 * (1 + 10 / u) ** (-a * b))


def lossy_rlgc(
    resistance: float, skin: float, inductance: float, conductance: float, capacitance: Dielectric
) -> Medium:
    """`skin` is the skin resistance at the frequency for which `capacitance` is given."""
    return Medium(
        _with_skin(resistance, skin, capacitance.frequency, inductance),
        lambda f: conductance + laplace(f) * capacitance(f),
        resistance,
        conductance,
    )


def _with_skin(dc: float, skin: float, at: float, inductance: float) -> Callable[[Real], Complex]:
    """sqrt(Rdc^2 + 2j Rs^2) is causal: it has the internal inductance that goes with the loss."""
    return lambda f: np.sqrt(dc**2 + 2j * skin**2 / at * f) + laplace(f) * inductance
