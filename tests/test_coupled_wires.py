import math
import re

import numpy as np
import pytest
import skfem
from pytest import approx
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay
from skfem.helpers import dot, grad
from support import checked, decibels, failures, load, simulate

import netgen
from netgen.physics import bundle, conductors
from netgen.physics.ring import RingOverPlane

KIND = "coupled_wires"
LIGHT, EPS0, MU0 = 299_792_458, 8.8541878e-12, 4e-7 * math.pi


def test_the_impedances_are_near_the_thin_wire_ones_and_reach_them_for_thin_wires():
    values = load(KIND).values
    assert values["common_mode_impedance"].value == approx(200.5, rel=0.003)
    assert values["differential_mode_impedance"].value == approx(248.8, rel=0.01)
    assert values["equivalent_radius"].value == approx(0.705e-3, rel=0.01)
    thin = load(KIND, {"wire.0.radius": 25e-6, "wire.1.radius": 25e-6}).values
    more = 59.958 * math.log(10)
    assert thin["common_mode_impedance"].value == approx(200.5 + more / 2, abs=0.06)
    assert thin["differential_mode_impedance"].value == approx(248.8 + 2 * more, abs=0.06)


def line(z, y):
    angle, z0 = np.sqrt(z * y), np.sqrt(z / y)
    return np.array([[np.cosh(angle), z0 * np.sinh(angle)], [np.sinh(angle) / z0, np.cosh(angle)]])


def papers_far_end(frequency, values, loads):
    """Equations (1) to (3) of Maekawa et al., which need unequal loads; with skin loss."""
    (z1i, z2i, z1o, z2o), s = loads, 2j * math.pi * frequency
    common, paired = (values[f"{mode}_mode_impedance"].value for mode in ("common", "differential"))
    metal = 1.033 * conductors.wire_internal_impedance(np.array([frequency]), 0.25e-3, 5.8e7)[0]
    ring = RingOverPlane(0.01 / math.cosh(common / 59.9585), 4.155e-3, 5.95e-3, 0.01)
    core = (
        s * ring.inductance(np.array([300 + 0j]))[0],
        s * ring.capacitance(np.array([12 + 0j]))[0],
    )

    def unbalanced(length, z=s * common / LIGHT, y=s / (common * LIGHT)):
        return line((z + metal / 2) * length, y * length)

    um = unbalanced(0.082) @ unbalanced(0.01593, *core) @ unbalanced(0.08207)
    bm = line((s * paired / LIGHT + 2 * metal) * 0.18, s / (paired * LIGHT) * 0.18)
    # The ends' conditions in modal terms: (V_UM, I_UM) = A (V_BM, I_BM), plus the source.
    a_in = np.array([[(z1i + z2i) / 2, 2 * z1i * z2i], [-2, -2 * (z1i + z2i)]]) / (z1i - z2i)
    a_out = np.array([[(z1o + z2o) / 2, -2 * z1o * z2o], [2, -2 * (z1o + z2o)]]) / (z1o - z2o)
    source = np.array([-z2i, 2]) / (z1i - z2i)
    far_um = np.linalg.solve(um - a_in @ bm @ np.linalg.inv(a_out), source)
    far_bm = np.linalg.solve(a_out, far_um)
    return far_um[0] + far_bm[0] / 2, far_um[0] - far_bm[0] / 2


def test_two_wires_give_the_papers_modal_solution():
    loads = {"wire.0.near_load": 50, "wire.1.near_load": 120, "wire.0.far_load": 300}
    loads["wire.1.far_load"] = 30
    core = {"materials.m": {"permeability": 300, "permittivity": 12}, "ferrite.0.material": "m"}
    core |= {"ferrite.0.field": "uniform", "line.lead_length": 0, "frequency.points": 31}
    result = netgen.check(load(KIND, loads | core))
    far1, far2 = result.curves["far1"], result.curves["far2"]
    expected = np.array([papers_far_end(f, result.values, loads.values()) for f in far1.frequency])
    assert np.column_stack([far1.analytic, far2.analytic]) == approx(expected, rel=1e-3)
    assert np.column_stack([far1.spice, far2.spice]) == approx(expected, rel=0.011)


def finite_element_capacitance(wires):
    """Quadratic elements on rings of points around each wire, inside a far grounded half circle."""
    far = 300 * max(abs(wire.centre) for wire in wires)
    centres = np.array([wire.centre for wire in wires])
    outers = np.array([wire.outer for wire in wires])
    clouds = []
    for index, wire in enumerate(wires):
        within = np.geomspace(wire.radius, wire.outer, 12 if wire.outer > wire.radius else 1)
        radii = np.concatenate([within, wire.outer * np.geomspace(1.01, far / wire.outer, 110)])
        ring = (wire.centre + np.outer(radii, np.exp(2j * np.pi * np.arange(128) / 128))).ravel()
        own = (np.abs(ring[:, None] - centres) - outers).argmin(axis=1) == index
        clouds.append(ring[own & (ring.imag > 0.01 * np.abs(ring - wire.centre))])
    plane = centres.real.mean() + centres.imag.min() * np.sinh(np.linspace(-1, 1, 301) * 6.5)
    points = np.concatenate([*clouds, plane])
    triangles = Delaunay(np.column_stack([points.real, points.imag])).simplices
    distance = np.abs(points[triangles].mean(axis=1)[:, None] - centres)
    outside = (distance > 0.999 * np.array([wire.radius for wire in wires])).all(axis=1)
    mesh = skfem.MeshTri(np.array([points.real, points.imag]), triangles[outside].T.copy())
    permittivity = np.where(distance < outers, [w.permittivity for w in wires], 1).max(axis=1)
    basis = skfem.Basis(mesh, skfem.ElementTriP2())
    form = skfem.BilinearForm(lambda u, v, _: permittivity[outside, None] * dot(grad(u), grad(v)))
    stiffness, held = form.assemble(basis), basis.get_dofs().all()
    places = basis.doflocs[0] + 1j * basis.doflocs[1]
    fields, free = np.zeros((len(wires), basis.N)), basis.complement_dofs(held)
    for volts, wire in zip(fields, wires, strict=True):
        volts[held] = np.abs(places[held] - wire.centre) < 1.001 * wire.radius
    factors = splu(stiffness[free][:, free].tocsc())
    fields[:, free] = -factors.solve(stiffness[free] @ fields.T).T
    return EPS0 * fields @ stiffness @ fields.T


UNEVEN = [(0, 3, 1, 1, 1), (1.8, 3.4, 0.6, 0.6, 1), (-1, 5.5, 0.4, 0.4, 1)]
TOUCHING = [(-1.01, 4, 0.6, 1, 4), (1.01, 4, 0.6, 1, 4)]


@pytest.mark.parametrize("rows", [UNEVEN, TOUCHING], ids=["three uneven", "two insulated"])
@pytest.mark.long
def test_the_matrices_against_finite_elements(rows):
    wires = [bundle.Wire(complex(x, y) / 1e3, a / 1e3, b / 1e3, eps) for x, y, a, b, eps in rows]
    expected = finite_element_capacitance(wires)
    assert np.linalg.inv(bundle.elastance(wires)) / expected == approx(1, abs=0.01)
    in_air = finite_element_capacitance([wire.bare for wire in wires])
    assert bundle.inductance(wires) / (MU0 * EPS0 * np.linalg.inv(in_air)) == approx(1, abs=0.01)


def test_two_bare_wires_that_nearly_touch_against_the_closed_form():
    wires = [bundle.Wire(complex(x, 1), 1e-3, 1e-3) for x in (-1.01e-3, 1.01e-3)]
    matrix = bundle.inductance(wires)
    assert 2 * (matrix[0, 0] - matrix[0, 1]) / (MU0 / math.pi * math.acosh(1.01)) == approx(
        1, abs=1e-3
    )


def ribbon(count, length, **more):
    cover = {"thickness": 0.3e-3, "permittivity": 3}
    wires = [
        {"radius": 0.2e-3, "offset": 1.27e-3 * k, "height": 5e-3, "insulation": cover}
        for k in range(count)
    ]
    return load(KIND, {"wire": wires, "ferrite": [], "line": {"length": length}, **more})


def test_sixteen_wires_agree():
    result = netgen.check(ribbon(16, 0.1, frequency={"start": 1e6, "stop": 1e8, "points": 41}))
    assert not failures(result)
    assert len(result.pins) == 33 and "far16" in result.curves


def test_a_long_line_gets_delay_elements_unless_they_are_turned_off():
    result = netgen.check(ribbon(2, 1.0))
    assert not failures(result) and "LTRA" in result.library
    plain = netgen.build(ribbon(2, 1.0, **{"model.delay_elements": False}))
    assert "LTRA" not in plain.library


def test_a_design_past_the_limit_is_refused_with_a_length_that_fits():
    design = ribbon(3, 50, **{"model.max_elements": 2000, "model.delay_elements": False})
    with pytest.raises(netgen.ToleranceError, match="max_elements is 2000") as refusal:
        netgen.build(design)
    stop, length = re.search(
        "stop of (.+), or a length of (.+) in all", str(refusal.value)
    ).groups()
    for fitting in ({"line.length": length}, {"frequency.stop": stop, "frequency.start": 1e4}):
        assert netgen.build(design, fitting).elements <= 2000


def test_a_core_of_air_changes_nothing():
    air = {"materials.air": {"permeability": 1}, "ferrite.0.material": "air"}
    assert load(KIND, air).network.s == approx(load(KIND, {"ferrite": []}).network.s, abs=1e-6)


def test_the_core_adds_its_impedance_to_the_common_mode_and_nothing_to_the_differential():
    shorted = {"wire.0.far_load": "short", "wire.1.far_load": "short", "line.lead_length": 0}
    band = {"frequency": {"start": 1e5, "stop": 3e6, "points": 11}}
    curves = netgen.check(load(KIND, shorted | band)).curves
    ring = {"inner_diameter": 8.31e-3, "outer_diameter": 11.9e-3, "length": 15.93e-3}
    choke = {"core": ring | {"material": "fair-rite-43"}, "fixture": {"type": "test_wire"}}
    core = load("ferrite_choke", band | choke).network.z[:, 0, 0]
    common, paired = curves["z_common"], curves["z_differential"]
    assert common.spice - common.traces["bare"].values == approx(core, rel=0.015)
    assert paired.spice == approx(paired.traces["bare"].values, rel=0.01)
    assert curves["far2"].unit == "A/V" and np.abs(curves["mode_conversion"].spice).max() < 1e-6


def test_an_unbalanced_load_converts_modes():
    uneven = {
        "wire.1.far_load": {"resistance": 50, "capacitance": "10 pF", "arrangement": "parallel"}
    }
    design = uneven | {"line": {"length": 1e-3}, "ferrite": [], "frequency.stop": 1e7}
    curve = netgen.check(load(KIND, design)).curves["mode_conversion"]
    lag = 1 / (1 + 2j * np.pi * curve.frequency * 25 * 10e-12)
    assert curve.spice == approx((1 - lag) / 8, rel=0.02)


def test_the_network_is_what_ngspice_gives_in_a_bench_of_ones_own():
    result = checked("three_phase")
    cards = ["V1 s 0 AC 2", "X1 p0 p1 p2 p3 p4 p5 0 three_phase", ".ac dec 122 1e5 2e8"]
    cards += [f"R{k} p{k} {'s' if k == 4 else 0} 50" for k in range(6)]
    ac = simulate(result, *cards).ac(1e5, 2e8)
    column = np.column_stack([ac[f"p{k}"] - (k == 4) for k in range(6)])
    assert column == approx(result.network.s[:, :, 4], abs=0.01)
    assert decibels(column[:, 0]).max() > -20


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("wire.1.offset", "-0.6 mm", "wire.0 and wire.1 would overlap"),
        ("wire.1.insulation", {"thickness": 2e-3, "permittivity": 2}, "wire.0 and wire.1 would"),
        (
            "wire.1.offset",
            "9 mm",
            "ferrite.0.inner_diameter is 8.31 mm, but wire.0, wire.1 would not fit",
        ),
        ("ferrite.0.offset", "3.5 mm", "but wire.0 would not fit"),
        ("ferrite.0.outer_diameter", "21 mm", "would cut the ground plane"),
        ("wire.0.height", "0.2 mm", "wire.0.height is 200 um"),
        ("wire.0.near_load", "open", "the source drives through it"),
        ("wire.0.far_load", {"resistanse": 1}, "Did you mean resistance"),
        ("wire.0.far_load", "5 V", 'wire.0.far_load is "5 V"'),
        ("wire", [], "wire has 0 entries"),
    ],
)
def test_bad_input(key, value, message):
    with pytest.raises(netgen.InputError, match=message):
        load(KIND, {key: value})
