"""Cables and traces per metre, with skin loss and a dielectric that is causal."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics import conductors
from netgen.physics.constants import EPS0, MU0, SPEED_OF_LIGHT
from netgen.physics.cross_sections import CrossSection
from netgen.physics.lines import Medium

_LOWEST, _HIGHEST = 1e3, 1e12  # Hz: the span of a wideband dielectric's relaxations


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
        return np.asarray(
            self.permittivity * (1 - self.loss_tangent * (spread - known.real) / known.imag)
        )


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
        return np.asarray(2 * own + laplace(frequency) * inductance)

    return Medium(
        impedance,
        lambda f: laplace(f) * MU0 * EPS0 / inductance * dielectric(f),
        2 * conductors.wire_resistance(radius, conductivity),
    )


def microstrip(
    width: float, height: float, thickness: float, conductivity: float, dielectric: Dielectric
) -> Medium:
    """Return the quasi-static line, with scikit-rf's impedance, filling factor and conductor loss.

    Its own frequency response is not used: that has no DC resistance, and is not causal.
    """
    import skrf

    substrate, probe = max(dielectric.permittivity, 1.001), 1e9
    with warnings.catch_warnings(action="ignore"):
        line = skrf.media.MLine(
            skrf.Frequency.from_f([probe], "Hz"),
            w=width,
            h=height,
            t=thickness,
            ep_r=substrate,
            tand=0,
            rho=1 / conductivity,
            rough=0,
            disp="none",
            diel="frequencyinvariant",
        )
    impedance, effective = float(line.z0[0].real), float(np.ravel(line.ep_reff)[0].real)
    inductance, filling = (
        impedance * math.sqrt(effective) / SPEED_OF_LIGHT,
        (effective - 1) / (substrate - 1),
    )
    dc, skin = (
        1 / (conductivity * width * thickness),
        2 * impedance * float(line.alpha_conductor[0]),
    )
    return Medium(
        _with_skin(dc, skin, probe, inductance),
        lambda f: np.asarray(
            laplace(f) * MU0 * EPS0 / inductance * (1 + filling * (dielectric(f) - 1))
        ),
        dc,
    )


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
    return lambda f: np.sqrt(dc**2 + 2j * skin**2 * f / at) + laplace(f) * inductance
