"""The cross-sections' formulas take columns, and their short cuts give what the long ways do."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import skfem
from pytest import approx
from scipy.special import ive, kve
from skfem.models.poisson import laplace

from netgen.catalogue.material_library import find_material
from netgen.columns import Batch, in_each_row
from netgen.physics import bessel, core_field, media, room, stand
from netgen.physics.constants import EPS0
from netgen.physics.core import Core, FieldForm
from netgen.physics.cross_sections import Coax, Plates, WireOverPlane
from netgen.physics.materials import Material, Relaxation, Spin, Wall
from netgen.physics.winding import Winding

FREQUENCY = np.geomspace(1e-3, 1e10, 40)
FACTORS = np.array([0.5, 1.0, 1.2, 1.9])
NIZN, MNZN = (find_material(name, {}, "").material for name in ("fair-rite-43", "fair-rite-77"))
RING, TUBE = Core(NIZN, 6e-3, 12e-3, 8e-3), WireOverPlane(2e-3, 24e-3, bore=0.9e-3)
FR4 = media.Dielectric(4.0, 0.02, 1e9)


def curves(medium):
    return medium.impedance(FREQUENCY), medium.admittance(FREQUENCY), medium.dc_resistance


def tube(**changes):
    return curves(replace(TUBE, **changes).through(RING))


def ring(**changes):
    core = replace(RING, **changes)
    return *curves(TUBE.through(core)), core.impedance(FREQUENCY), core.field_factor(FREQUENCY)


def terms(k):
    magnetic = Spin(300 * k, 1e8 * k, k), Wall(500, 1e7 * k, 1e7 * k, 1e-9 * k)
    return Material(k, magnetic, 12 * k, (Relaxation(1e4 * k, 1e6 * k),), k, (4e-3 * k, 6e-3))


def winding(core=RING, turns=10, radius=0.2e-3):
    wound = Winding(core, turns, radius, 0.1e-3)
    return wound.impedance(FREQUENCY), wound.capacitance, wound.turn.own_capacitance


FORMULAS = {
    "height": lambda k: tube(height=24.1e-3 * k),
    "radius": lambda k: tube(radius=2e-3 * k),
    "metal": lambda k: tube(conductivity=3e7 * k),
    "bore": lambda k: tube(bore=1e-3 * (k - 0.5)),
    "inner": lambda k: ring(inner=4e-3 * k),
    "outer": lambda k: ring(outer=12.5e-3 * k, material=MNZN),
    "length": lambda k: ring(length=6e-3 * k),
    "gap": lambda k: ring(gap=1e-4 * (k - 0.5), fill=k / 2),
    "slab": lambda k: ring(inner=4e-3 * k, field=FieldForm.HOMOGENEOUS),
    "factor": lambda k: ring(material=NIZN.scaled(k)),
    "terms": lambda k: ring(material=terms(k)),
    "constants": lambda k: ring(material=Material(1000 * k, (), 1e5, (), 0.3 * (k - 0.5))),
    "coax": lambda k: curves(media.filled(Coax(0.5e-3 * k, 2e-3, 3e7 * k), FR4)),
    "core in coax": lambda k: curves(Coax(2e-3 * k, 30e-3 * k).through(RING)),
    "plates": lambda k: curves(Plates(20e-3 * k, 0.1 * k).through(RING)),
    "two wires": lambda k: curves(media.two_wire(0.5e-3 * k, 3e-3, 5.8e7, FR4)),
    "microstrip": lambda k: curves(
        media.microstrip(1e-3 * k, 1e-3, 35e-6, 3e7 * k, media.Dielectric(2 * k, 0.01 * k, 1e9 * k))
    ),
    "rlgc": lambda k: curves(media.lossy_rlgc(k, k, 2e-7 * k, 1e-6 * k, FR4)),
    "winding": lambda k: winding(replace(RING, length=8e-3 * k), radius=0.2e-3 * k),
    "turns": lambda k: winding(turns=round(10 * k, 0)),
    "stand": lambda k: [stand.inclined_sheets_capacitance(1.5, (k, 1), (1, k))],
    "room": lambda k: [room.capacitance((4, 3), (0.75, 3.25), (k, k + 1e-3))],
}


@pytest.mark.parametrize("name", FORMULAS)
def test_a_column_gives_what_single_calls_give(name):
    with Batch({"k": FACTORS}) as batch:
        together = [in_each_row(x) for x in FORMULAS[name](batch.column("k"))]
    apart = zip(*map(FORMULAS[name], FACTORS.tolist()), strict=True)
    for found, wanted in zip(together, apart, strict=True):
        assert found / np.array(wanted) == approx(1, abs=1e-11)


@pytest.mark.parametrize("share", [1e-9, 0.3, 0.99])
def test_the_tabulated_skin_effect_against_scipy(share):
    x = np.geomspace(1e-6, 1e6, 3000)
    z = x * np.sqrt(1j)
    across = z * (1 - share)
    wall = ive(1, share * z) / kve(1, share * z) * np.exp(-across - across.real)
    exact = z * (ive(0, z) + wall * kve(0, z)) / (ive(1, z) - wall * kve(1, z))
    assert bessel.skin_ratio(x, share) / exact == approx(1, abs=1e-11)


@pytest.mark.parametrize(("reach", "count"), [(1.9, 20), (29, 132), (3000, 400)])
@pytest.mark.parametrize("aspect", [1, 7])
def test_the_bar_against_its_terms_one_by_one(reach, count, aspect):
    g_squared = np.outer(np.geomspace(1e-3, reach, 50) ** 2, np.exp([0.2j, 1.5j, 3.1j])).ravel()
    k = (np.arange(count) + 0.5) * np.pi
    g, q = np.sqrt(g_squared), np.sqrt(g_squared[:, None] + k**2)
    exact = np.tanh(g) / g + 2 * g**2 * (np.tanh(q * aspect) / (k**2 * q**3 * aspect)).sum(axis=1)
    assert core_field.bar_factor(g_squared, 2, 2 * aspect) / exact == approx(1, abs=1e-11)


def test_the_room_against_scikit_fem_on_the_same_mesh():
    across, up, finest = (0.5, 3.0), (0.9, 0.91), room._FINEST * 0.5
    mesh = skfem.MeshQuad.init_tensor(room._graded(4, across, finest), room._graded(3, up, finest))
    basis = skfem.Basis(mesh, skfem.ElementQuad2(), intorder=4)
    x, y = basis.doflocs
    metal = (abs(x - 1.75) < 1.25 + 1e-9) & (abs(y - 0.905) < 0.005 + 1e-9)
    held = np.union1d(np.flatnonzero(metal), basis.get_dofs().flatten())
    stiffness = laplace.assemble(basis)
    volts = skfem.solve(*skfem.condense(stiffness, x=metal.astype(float), D=held))
    assert room.capacitance((4, 3), across, up) / EPS0 == approx(volts @ stiffness @ volts, 1e-10)


def test_a_built_in_material_needs_no_fitting_code():
    code = (
        "import sys; from netgen.catalogue.material_library import find_material;"
        "find_material('fair-rite-43', {}, '');"
        "assert not {'netgen.synthesis', 'scipy.optimize'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
