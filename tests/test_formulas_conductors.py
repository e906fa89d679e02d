"""The loss and inductance of wires that lie close, against the textbooks' closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from netgen.physics.bundle import Wire
from netgen.physics.cross_sections import WireOverPlane
from netgen.physics.media import Dielectric, two_wire
from netgen.physics.multiconductor import Wires

MU0, COPPER, RADIUS = 4e-7 * math.pi, 5.8e7, 1e-3
SLOW, FAST = 1.0, 1e10
SURFACE_RESISTANCE = math.sqrt(math.pi * FAST * MU0 / COPPER)


def at(frequency, function):
    return function(np.array([frequency]))[0]


def crowded_resistance(height):
    """The loss in the surface current of a wire above a plane, which is Poisson's kernel."""
    angle = np.linspace(0, math.tau, 400, endpoint=False)
    density = 1 / (height - RADIUS * np.cos(angle))
    return SURFACE_RESISTANCE / (math.tau * RADIUS) * np.mean(density**2) / density.mean() ** 2


def even_inductance(height):
    return MU0 / math.tau * (math.log(2 * height / RADIUS) + 1 / 4)


@pytest.mark.parametrize("height", [1.1e-3, 1.5e-3, 4e-3])
def test_a_plane_crowds_a_wires_current_but_not_at_dc(height):
    impedance = WireOverPlane(RADIUS, height).bare.impedance
    assert at(FAST, impedance).real == approx(crowded_resistance(height), rel=2e-3)
    assert at(SLOW, impedance).real == approx(1 / (COPPER * math.pi * RADIUS**2), rel=1e-4)
    assert at(SLOW, impedance).imag == approx(math.tau * SLOW * even_inductance(height), rel=1e-4)


@pytest.mark.parametrize("spacing", [2.2e-3, 3e-3])
def test_two_wires_crowd_each_other_as_a_plane_between_them_would(spacing):
    alone = two_wire(RADIUS, spacing, COPPER, Dielectric(1, 0, 1e6))
    wires = [Wire(offset + 1j, RADIUS, RADIUS) for offset in (0, spacing)]
    pair = Wires.above_plane(wires, [COPPER] * 2)
    for impedance in (alone.impedance, lambda f: pair.impedance(f) @ [1, -1] @ [1, -1]):
        assert at(FAST, impedance).real == approx(2 * crowded_resistance(spacing / 2), rel=0.01)
        inductance = at(SLOW, impedance).imag / (math.tau * SLOW)
        assert inductance == approx(2 * even_inductance(spacing / 2), rel=0.005)
