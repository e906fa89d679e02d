"""Formulas against published values, closed forms, and solutions by other methods."""

import math

import numpy as np
import pytest
import skfem
import skrf
from pytest import approx
from scipy.integrate import solve_ivp
from skfem.helpers import dot, grad

from netgen.physics import conductors, lines
from netgen.physics.constants import EPS0, MU0, SPEED_OF_LIGHT
from netgen.physics.core import Core
from netgen.physics.materials import Material, Spin, Wall
from netgen.physics.ring import RingOverPlane
from netgen.physics.switched import Phase, SwitchedCircuit

SHAO = RingOverPlane(2.16e-3, 12e-3, 18e-3, 23e-3)


def one(value):
    return np.array([value], dtype=complex)


@pytest.mark.parametrize(("permittivity", "pf_per_m"), [(1, 18.20), (3, 20.39), (12, 21.81)])
def test_ring_capacitance(permittivity, pf_per_m):
    assert SHAO.capacitance(one(permittivity))[0] * 1e12 == approx(pf_per_m, abs=0.005)


@pytest.mark.parametrize(("permeability", "nh_per_m"), [(1, 611.3), (3, 783.6), (100, 8666.6)])
def test_ring_inductance(permeability, nh_per_m):
    assert SHAO.inductance(one(permeability))[0] * 1e9 == approx(nh_per_m, abs=0.05)


@pytest.mark.parametrize("radii", [(1, 1, 2, 2.01), (1, 1.2, 1.3, 1.5), (0.1, 3, 9, 400)])
def test_a_ring_of_air_is_the_bare_wire(radii):
    exact = MU0 / (2 * math.pi) * math.acosh(radii[3] / radii[0])
    assert RingOverPlane(*radii).inductance(one(1))[0] == approx(exact, rel=1e-7)


def test_ring_near_the_plane_against_finite_elements():
    wire, inner, outer, height, permittivity = 2.0, 3.0, 9.0, 10.0, 40.0
    # Rings of nodes: circles about the wire, then circles of the bipolar grid out to the plane.
    focus = math.sqrt(height**2 - outer**2)
    turn = np.exp(1j * np.linspace(0, 2 * math.pi, 360, endpoint=False) + 1e-3j)
    radii = np.concatenate([np.geomspace(wire, inner, 12)[:-1], np.geomspace(inner, outer, 40)])
    points = 1j * height + radii[:, None] * turn
    disc = (points - 1j * focus) / (points + 1j * focus)  # conformal, and the plane is |w| = 1
    disc = np.vstack([disc, disc[-1] / np.abs(disc[-1]) ** np.linspace(0, 1, 30)[1:, None]])
    index = np.arange(disc.size).reshape(disc.shape)
    a, b = index[:-1], index[1:]
    quads = np.array([a, b, np.roll(b, -1, 1), np.roll(a, -1, 1)]).reshape(4, -1)
    mesh = skfem.MeshQuad(np.array([disc.real.ravel(), disc.imag.ravel()]), quads)
    layer = np.repeat(np.arange(len(a)), 360)
    contrast = np.where((layer >= 11) & (layer < len(radii) - 1), permittivity, 1.0)[:, None]
    form = skfem.BilinearForm(lambda u, v, _: contrast * dot(grad(u), grad(v)))
    stiffness = form.assemble(skfem.Basis(mesh, skfem.ElementQuad1()))
    potential = np.zeros(disc.size)
    potential[index[0]] = 1
    potential = skfem.solve(*skfem.condense(stiffness, x=potential, D=index[[0, -1]].ravel()))
    ring = RingOverPlane(wire, inner, outer, height)
    solved = EPS0 * potential @ stiffness @ potential
    assert ring.capacitance(one(permittivity))[0].real / solved == approx(1, rel=1e-3)


@pytest.mark.parametrize("bore", [0.0, 0.8e-3])
def test_skin_effect_limits(bore):
    radius, conductivity, high = 1e-3, 5.8e7, 1e11
    low, top = conductors.wire_internal_impedance(
        np.array([0.01, high]), radius, conductivity, bore
    )
    assert low.real == approx(1 / (conductivity * math.pi * (radius**2 - bore**2)), rel=1e-7)
    surface = math.sqrt(math.pi * high * MU0 / conductivity) / (2 * math.pi * radius)
    assert top == approx(surface * (1 + 1j), rel=1e-3)


def test_a_solid_wire_has_50_nh_per_metre_inside():
    z = conductors.wire_internal_impedance(np.array([1.0]), 1e-3, 5.8e7)[0]
    assert z.imag / (2 * math.pi) == approx(50e-9, rel=1e-5)


@pytest.mark.parametrize(("ratio", "ohms"), [(0.1, 262.8), (1, 126.5), (10, 29.0)])
def test_trace_fringing_against_the_exact_microstrip_in_air(ratio, ohms):
    inductance = conductors.trace_over_plane_inductance(ratio * 1e-3, 1e-3)
    assert inductance * SPEED_OF_LIGHT == approx(ohms, rel=2e-3)


@pytest.mark.parametrize(
    ("frequency", "factor"),
    [(1e6, 0.9494 - 0.1859j), (1e7, 0.3662 - 0.2901j), (1e8, 0.116 - 0.108j)],
)
def test_field_factor(frequency, factor):
    material = Material(620, conductivity=5.0)
    assert Core(material, 17.75e-3, 30.5e-3, 20e-3).field_factor(np.array([frequency]))[
        0
    ] == approx(factor, abs=1e-4)


def test_dispersion_starts_at_its_susceptibilities_and_is_passive():
    material = Material(1, (Spin(462, 1352e6, 17.26), Wall(68, 657e6, 1528e6)))
    permeability = material.permeability(np.geomspace(1, 1e12, 500))
    assert permeability[[0, -1]].real == approx([531, 1], abs=0.01)
    assert (permeability.imag < 0).all()


def test_line_against_scikit_rf():
    band = skrf.Frequency(1, 900, 50, "MHz")
    medium = skrf.media.DistributedCircuit(band, z0_port=50, R=3, L=4e-7, G=1e-3, C=6e-11)
    s11, s21, _ = lines.scattering(
        lines.Line(lines.rlgc_medium(3, 4e-7, 1e-3, 6e-11), 2).matrix(band.f), 50
    )
    assert np.array([s11, s21]) == approx(medium.line(2, "m").s[:, :, 0].T, abs=1e-7)


def test_switched_steady_state_against_an_ode_solver():
    """A buck in discontinuous conduction: states i and v, and a diode that holds i >= 0."""
    henry, farad, ohm, period = 10e-6, 5e-6, 20.0, 10e-6
    matrix = np.array([[0, -1], [1, -1 / ohm]])
    phases = [
        Phase(0.3 * period, matrix, np.array([12.0, 0])),
        Phase(0.7 * period, matrix, np.zeros(2)),
    ]
    circuit = SwitchedCircuit(np.diag([henry, farad]), phases, np.array([[1.0, 0]]), np.zeros(1))
    steady = circuit.steady_state(np.array([0.0, 1.0]))

    def slope(time, state):
        across = 12.0 * (time < 0.3 * period) - state[1]
        return [across / henry * (state[0] > 0 or across > 0), (state[0] - state[1] / ohm) / farad]

    times = np.linspace(0, period, 41)
    stepped = solve_ivp(
        slope, (0, period), steady(times)[0], t_eval=times, rtol=1e-9, atol=1e-9, max_step=1e-8
    )
    assert approx(steady(times), abs=1e-4) == stepped.y.T
    assert stepped.y[:, -1] == approx(stepped.y[:, 0], abs=1e-4)
