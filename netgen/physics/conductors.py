"""Inductance, capacitance and skin effect of bare conductors."""

import math

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.columns import array, number
from netgen.physics.bessel import skin_ratio
from netgen.physics.constants import EPS0, MU0

# Above this ratio of height to wavelength a wire over a plane radiates and is no longer TEM.
TEM_HEIGHT_PER_WAVELENGTH = 0.1


def wire_over_plane_inductance(radius: float, height: float) -> float:
    """Return the external inductance of a round wire above a plane, in H/m.

    L = mu0 / (2 pi) * acosh(height / radius), with the height taken to the axis.
    Exact for height > radius once the skin depth is well below the radius.

    >>> round(wire_over_plane_inductance(2.16e-3, 23e-3) * 1e9)
    611
    """
    return MU0 / (2 * math.pi) * number(np.arccosh(height / radius))


def wire_over_plane_capacitance(radius: float, height: float) -> float:
    """Return the capacitance of a round wire in air above a plane, in F/m: mu0 eps0 / L.

    >>> round(wire_over_plane_capacitance(2.16e-3, 23e-3) * 1e12, 2)
    18.2
    """
    return MU0 * EPS0 / wire_over_plane_inductance(radius, height)


def coax_capacitance(inner_radius: float, outer_radius: float) -> float:
    """Return the capacitance of a coaxial line in air, in F/m: 2 pi eps0 / ln(outer / inner).

    >>> round(coax_capacitance(1e-3, 2.3e-3) * 1e12, 1)
    66.8
    """
    return 2 * math.pi * EPS0 / number(np.log(outer_radius / inner_radius))


def trace_over_plane_inductance(width: float, height: float) -> float:
    """Return the inductance of a thin trace above a wide plane, fringing included, in H/m.

    With u = width / height, L = mu0 / (2 pi) * ln(f / u + sqrt(1 + 4 / u^2)) and
    f = 6 + (2 pi - 6) exp(-(30.666 / u)^0.7528): the microstrip in air of Hammerstad and Jensen.
    It tends to the parallel-plate mu0 / u for wide traces.

    >>> round(trace_over_plane_inductance(5e-3, 0.4e-3) * 1e9, 1)
    80.5
    """
    u = width / height
    shape = 6 + (2 * math.pi - 6) * np.exp(-np.power(30.666 / u, 0.7528))
    return number(MU0 / (2 * math.pi) * np.log(shape / u + np.sqrt(1 + 4 / (u * u))))


def rectangle_inductance(length: float, width: float, radius: float) -> float:
    """Return the external inductance of a rectangular loop of thin round wire, in H.

    From the partial inductances of its sides, as in Grover, "Inductance Calculations".

    >>> round(rectangle_inductance(0.1, 0.1, 0.5e-3) * 1e9)
    362
    """
    diagonal, area = np.hypot(length, width), length * width
    sides = sum(s * np.log(2 * area / (radius * (s + diagonal))) for s in (length, width))
    return number(MU0 / math.pi * (sides + 2 * (diagonal - length - width)))


def sheet_impedance(frequency: Real, conductivity: float, thickness: float) -> Complex:
    """Return the impedance of a square of sheet that carries its field on one side, in ohm.

    >>> sheet_impedance(np.array([1.0, 1e9]), 5.8e7, 1e-3).real.round(7).tolist()
    [1.72e-05, 0.0082502]
    """
    g: Complex = (1 + 1j) * np.sqrt(math.pi * MU0 * conductivity * frequency)
    impedance: Complex = g / (conductivity * np.tanh(g * thickness))
    return impedance


def wire_resistance(radius: float, conductivity: float, bore: float = 0.0) -> float:
    """Return the DC resistance of a round wire, or a tube of inner radius `bore`, in ohm/m.

    >>> round(wire_resistance(1e-3, 5.8e7) * 1e3, 3)
    5.488
    """
    return 1 / (conductivity * math.pi * (radius**2 - bore**2))


def wire_internal_impedance(
    frequency: Real, radius: float, conductivity: float, bore: float = 0.0
) -> Complex:
    """Return the internal impedance of an isolated round wire or tube, in ohm/m.

    With g = sqrt(jw mu0 sigma), a = radius and b = bore,
    Z = g / (2 pi a sigma) * (I0(ga) K1(gb) + K0(ga) I1(gb)) / (I1(ga) K1(gb) - K1(ga) I1(gb)),
    which is g I0(ga) / (2 pi a sigma I1(ga)) for a solid wire. Exact at every frequency above 0.

    >>> z = wire_internal_impedance(np.array([1.0, 1e9]), 1e-3, 5.8e7)
    >>> np.round(z.real, 4).tolist()
    [0.0055, 1.3144]
    """
    x = radius * np.sqrt(2 * math.pi * MU0 * conductivity * frequency)
    return skin_ratio(x, bore / radius) * (1 / (2 * math.pi * radius**2 * conductivity))


def crowded_impedance(
    frequency: Real,
    radius: float,
    conductivity: float,
    proximity: float,
    relaxed: float,
    bore: float = 0.0,
) -> Complex:
    """Return the internal impedance of a wire whose neighbours crowd its current, in ohm/m.

    The isolated wire's is stretched in size and frequency to be exact at both ends. For a thin
    skin its loss is `proximity` times as high. At DC the current spreads evenly, which adds
    `relaxed` H/m to the external inductance.
    """
    dc = wire_resistance(radius, conductivity, bore)
    slow = np.array([1e-2]) / (MU0 * conductivity * (radius - bore) ** 2)
    internal = (wire_internal_impedance(slow, radius, conductivity, bore) / laplace(slow))[0].real
    stretch = (1 + relaxed / internal) / proximity
    isolated = wire_internal_impedance(frequency * stretch**2, radius, conductivity, bore)
    crowded: Complex = array(dc + proximity / stretch * (isolated - dc))
    return crowded


def wire_over_plane_internal_impedance(
    frequency: Real, radius: float, height: float, conductivity: float, bore: float = 0.0
) -> Complex:
    """Return the internal impedance of a wire above a perfect plane, in ohm/m."""
    proximity = height / np.sqrt(height**2 - radius**2)
    even = MU0 / (2 * math.pi) * np.log(2 * height / radius)
    relaxed = even - wire_over_plane_inductance(radius, height)
    return crowded_impedance(frequency, radius, conductivity, proximity, relaxed, bore)
