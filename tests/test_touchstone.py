"""Touchstone 2's modes, triangles and information blocks."""

import numpy as np
import pytest
from pytest import approx
from support import ROOT, decibels

import netgen
from netgen.files.touchstone import read_scattering

FAULTS = ROOT / "tests" / "faults" / "measurements"
# A star of 10, 20 and 30 ohm from the three ports, with 40 ohm from its middle to the ground.
Z = 40 + np.diag([10.0, 20, 30])


def scattering(z, ohms=50):
    return np.linalg.solve(z + ohms * np.eye(len(z)), z - ohms * np.eye(len(z)))


def read(tmp_path, parameter, keywords, numbers, ports=3):
    data = " ".join(f"{x:.15g} 0" for x in numbers)
    head = f"[Version] 2.1\n# Hz {parameter} RI R 50\n[Number of Ports] {ports}\n{keywords}"
    (path := tmp_path / "a.ts").write_text(f"{head}\n[Network Data]\n1 {data}\n[End]\n")
    return read_scattering(path).s[0]


@pytest.mark.parametrize("name", ["choke_mixed_mode.s4p", "choke_information_block.s4p"])
def test_a_choke_comes_back_single_ended(name):
    curves = netgen.fit(FAULTS / name).curves
    found = [np.interp(1e7, curves[x].frequency, decibels(curves[x].spice)) for x in ("s21", "s31")]
    assert found == approx([-7.4, -7.5], abs=0.1)


def test_a_two_ports_triangle_is_the_same_in_either_order(tmp_path):
    text = (FAULTS / "bead_lower_21_12.ts").read_text()
    (other := tmp_path / "other.ts").write_text(text.replace("21_12", "12_21"))
    s = read_scattering(FAULTS / "bead_lower_21_12.ts").s
    assert s == approx(read_scattering(other).s) and s == approx(s.mT)
    assert s[0, 1, 0] == 0.9993163194 - 0.01255112817j


@pytest.mark.parametrize(
    ("form", "indices"), [("Lower", np.tril_indices), ("upper", np.triu_indices)]
)
def test_a_triangle(tmp_path, form, indices):
    s = scattering(Z + np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0]]))
    assert read(tmp_path, "S", f"[Matrix Format] {form}", s[indices(3)]) == approx(s)


@pytest.mark.parametrize("parameter", "SZY")
def test_modes_of_each_parameter(tmp_path, parameter):
    """From the definitions: Vd = V3 - V1, Vc = (V3 + V1) / 2, Id = (I3 - I1) / 2, Ic = I3 + I1."""
    volts = np.array([[0.5, 0, 0.5], [0, 1, 0], [-1, 0, 1]])
    amperes = np.array([[1, 0, 1], [0, 1, 0], [-0.5, 0, 0.5]])
    z, roots = volts @ Z @ np.linalg.inv(amperes), np.sqrt([37.5, 75, 150])
    matrix = {"Z": z, "Y": np.linalg.inv(z), "S": scattering(z / np.outer(roots, roots), 1)}
    keywords = "[Reference] 75 75\n75\n[Mixed-Mode Order] C3,1 S2\n D3,1"
    assert read(tmp_path, parameter, keywords, matrix[parameter].flat) == approx(scattering(Z))


def test_an_information_block_may_hold_anything(tmp_path):
    block = "[Begin Information]\n# GHz Y\n1 2 3\n[End]\n[Number of Ports] 9\n[End Information]"
    assert read(tmp_path, "Z", block, Z.flat) == approx(scattering(Z))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ("[Mixed-Mode Order] D1,2 S3", "both D and C"),
        ("[Mixed-Mode Order] D1,2 C1,3 S2", "both D and C"),
        ("[Mixed-Mode Order] D1,4 C1,4 S2", "3-port does not have"),
        ("[Matrix Format] Diagonal", "Full, Lower, Upper"),
        ("! Measurements: Sdd11, Sdc11, Scc11", "seems to hold modes"),
    ],
)
def test_what_cannot_be_understood_is_refused(tmp_path, keywords, words):
    with pytest.raises(netgen.InputError, match=words):
        read(tmp_path, "Z", keywords, Z.flat)
