"""A winding's capacitance against the field of a rod whose potential waves along it."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import iv, kv

from netgen.physics.core import Core
from netgen.physics.materials import Material
from netgen.physics.winding import Winding

EPS0, TURNS, RADIUS, CLEARANCE = 8.8542e-12, 12, 0.25e-3, 0.05e-3


@pytest.mark.parametrize(("permittivity", "within"), [(1, 0.15), (12, 0.1), (1e7, 0.01)])
def test_the_capacitance_holds_the_energy_of_a_sawtooth_around_the_ring(permittivity, within):
    core = Core(Material(100, base_permittivity=permittivity), 12e-3, 18e-3, 6e-3)
    path, wire = math.tau * 15e-3, TURNS * 4 * (6e-3 + 2 * (RADIUS + CLEARANCE))
    to_core = wire * math.tau * EPS0 / math.acosh(1 + CLEARANCE / RADIUS)
    order = np.arange(1, TURNS + 1)
    # The ring, unrolled into a round rod of its area: Laplace's equation inside and outside it.
    x = math.tau * order / path * 6e-3 / math.sqrt(math.pi)
    rod = math.tau * EPS0 * path * x * (permittivity * iv(1, x) / iv(0, x) + kv(1, x) / kv(0, x))
    mean_squares = (1 / (math.pi * order)) ** 2 / 2
    between = wire / TURNS * math.pi * EPS0 / math.acosh(path / TURNS / (2 * RADIUS))
    expected = mean_squares @ (1 / (1 / to_core + 1 / rod)) + (TURNS - 1) * between / TURNS**2
    found = Winding(core, TURNS, RADIUS, CLEARANCE).capacitance
    assert found == approx(expected, rel=within, abs=0)
