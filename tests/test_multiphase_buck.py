import csv
import io
import math

import numpy as np
import pytest
from pytest import approx
from support import built, checked, example, failures, load, scaled

import netgen
from netgen.files.placements import read_placements
from netgen.physics.cavity import PlanePair, cavity_model
from netgen.physics.spreading import localization, vertical_field
from netgen.synthesis.plane_mesh import mesh_model

KIND = "multiphase_buck"
MU0 = 4e-7 * math.pi
PLANE = PlanePair(0.14, 0.08, 1e-3, 4.4, 0.02)


def test_the_thesis_worked_example():
    assert localization(np.array([1.5, 2]), np.array([2, 2.5])) == approx(2.286, abs=5e-4)


@pytest.mark.parametrize("model", [cavity_model, mesh_model])
def test_two_vias_far_from_the_edges_are_a_short_two_wire_line(model):
    vias = model(
        PlanePair(1, 1, 1e-3, 4.4, 0.02),
        np.array([0.49 + 0.5j, 0.51 + 0.5j]),
        np.full(2, 3e-4),
        1e8,
    )
    loop = vias.inductance.trace() - 2 * vias.inductance[0, 1]
    assert loop / (MU0 * 1e-3 / math.pi * math.log(0.02 / 3e-4)) == approx(1, abs=0.003)
    assert vias.rates[0] / (2 * math.pi) == approx(299_792_458 / (2 * math.sqrt(4.4)), rel=1e-3)


def test_the_closed_form_is_the_textbook_sum_of_modes_and_the_mesh_agrees():
    places, radii = np.array([0.02 + 0.014j, 0.101 + 0.07j, 0.05 + 0.002j]), np.full(3, 3e-4)
    m, n = (index.ravel()[1:] for index in np.indices((1200, 700)))
    kx, ky = m * np.pi / 0.14, n * np.pi / 0.08
    shapes = np.cos(np.outer(places.real, kx)) * np.cos(np.outer(places.imag, ky))
    weights = (1 + (m > 0)) * (1 + (n > 0)) / (0.14 * 0.08 * (kx**2 + ky**2))
    expected, apart = MU0 * 1e-3 * (shapes * weights) @ shapes.T, ~np.eye(3, dtype=bool)
    cavity, mesh = (model(PLANE, places, radii, 1.5e9) for model in (cavity_model, mesh_model))
    assert cavity.inductance[apart] == approx(expected[apart], rel=1e-3, abs=0)
    assert mesh.inductance == approx(cavity.inductance, rel=5e-3, abs=0)
    assert np.abs(mesh.shapes) == approx(np.abs(cavity.shapes), rel=0.01, abs=1e-8)


def test_one_phase_with_one_local_capacitor_is_the_buck_ringing_loop():
    alone = {
        "phase": [{"x": 0.02, "y": 0.02, "local": ["C1"]}],
        "capacitor": [{"part": "ceramic", "x": 0.02, "y": 0.02}],
        "plane": {"length": 0.03, "width": 0.03, "spacing": 0.4e-3, "permittivity": 1},
        "loop": {"length": 0.012, "width": 0.005},
        "parts.ceramic": {"capacitance": 2e-5, "esl": 0.4e-9, "esr": 2.5e-3},
        "low_side.output_resistance": 0.4,
    }
    result, single = netgen.check(load(KIND, alone)), load("buck_ringing").values
    assert not failures(result)
    assert result.values["ringing_frequency"].value == approx(
        single["ringing_frequency"].value, rel=2e-3
    )
    peak = np.abs(result.waveforms["i_strongest"].spice).max()
    assert peak == approx(single["peak_ringing_current"].value, rel=0.02)


def matrix(text):
    return np.array([row[3:] for row in list(csv.reader(io.StringIO(text)))[1:]], dtype=float)


def test_gating_the_transient_gives_the_analytic_matrix():
    files = checked(KIND).documents
    assert not checked(KIND).warnings  # so the bench has the converter's own timing
    analytic, gated = matrix(files["currents.csv"]), matrix(files["currents_spice.csv"])
    held = analytic > 0.02 * analytic.sum(axis=0)
    assert analytic.shape == (34, 6) and held.sum() > 24
    assert gated[held] == approx(analytic[held], rel=0.05)


@pytest.mark.long
def test_one_altered_capacitor_fails_the_currents_of_its_phase(tmp_path):
    (tmp_path / "a.lib").write_text(scaled(built(KIND).library, "Lc7", 1.2))
    failed = failures(netgen.check(example(KIND), netlist=tmp_path / "a.lib"))
    assert any(text.startswith("phase 4 currents") for text in failed)


def test_the_return_on_layer_2_rings_faster_and_reaches_less_in_every_phase():
    old, new = load(KIND).values, load("multiphase_layer2").values
    for phase in range(6):
        frequency, reach = (
            f"phase.{phase}.{key}" for key in ("ringing_frequency", "localization_coefficient")
        )
        assert new[frequency].value > old[frequency].value
        assert new[reach].value < old[reach].value


@pytest.mark.long
def test_edges_that_coincide_are_spaced_out_with_a_warning():
    design = load(KIND, {"converter.output_voltage": 2, "converter.switching_frequency": 2e6})
    result = netgen.check(design)
    assert not failures(result) and "spaces the edges out" in result.warnings[0]


def test_the_field_beside_a_long_trace_is_that_of_a_wire_and_its_image():
    one = np.array([1.0])
    field = vertical_field(one + 0j, 0j * one, 10j * one, 1e-3 * one, np.array([4e-3 + 0j]), 3e-3)
    assert field == approx(4e-3 / (2 * math.pi) * (1 / 20e-6 - 1 / 32e-6), rel=1e-3)


PLACEMENTS = {
    "KiCad": "### Footprint positions ###\n## Unit = mm, Angle = deg.\n"
    "# Ref Val Package PosX PosY Rot Side\n"
    "C1  10uF  C_0805  25.4000  -5.0800  90.0000  top\n## End\n",
    "Altium": "Units used: mil\n\n"
    '"Designator","Comment","Center-X(mil)","Center-Y(mil)","Rotation"\n'
    '"C1","10uF","1000","-200","90"\n',
    "units in cells": "Designator;Mid X;Mid Y;Rotation;Comment\nC1;25,4mm;-5,08mm;90;10uF\n",
}


@pytest.mark.parametrize("form", PLACEMENTS)
def test_pick_and_place_files(tmp_path, form):
    (tmp_path / "a.csv").write_text(PLACEMENTS[form])
    (row,) = read_placements(tmp_path / "a.csv", None)
    assert (row.name, row.place, row.degrees) == ("C1", approx(0.0254 - 0.00508j), 90)
    assert "10uF" in row.labels


def test_positions_without_a_unit_need_one(tmp_path):
    (tmp_path / "a.csv").write_text("Ref,Val,PosX,PosY\nC1,10uF,25.4,5\n")
    with pytest.raises(netgen.InputError, match=r"line 1: the positions have no unit"):
        read_placements(tmp_path / "a.csv", None)
    assert read_placements(tmp_path / "a.csv", "mm")[0].place == approx(0.0254 + 0.005j)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("capacitor.20.x", "150 mm", "C21 lies at 150 mm by 50 mm, so its via is not on the plane"),
        ("capacitor.13.x", "14.2 mm", "the vias of C13 and C14 overlap"),
        ("capacitor.0.part", "ceramik", "Did you mean ceramic"),
        ("capacitor.1.name", "C1", 'two capacitors are named "C1"'),
        ("phase.0.local", ["C99"], 'phase.local names "C99"'),
        ("phase.0.local", ["C3"], 'two phases list as local "C3"'),
        ("phase.0", {}, "phase.0 needs x and y"),
        ("placement", {"file": "none.csv"}, "placement.file: .*none.csv: cannot be read"),
    ],
)
def test_bad_input(key, value, message):
    with pytest.raises(netgen.InputError, match=message):
        load(KIND, {key: value})
