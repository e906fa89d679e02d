"""The central promise, on the examples and far from them. `benchmarks/soak.py` draws many more."""

import numpy as np
import pytest
from draws import draw, kind_of
from support import KINDS, checked, decibels, failures, load

import netgen

SEEDS = {
    "ferrite_on_tube": 3,
    "ferrite_choke": 3,
    "chamber": 3,
    "coupled_wires": 1,
    "harness": 2,
    "chain": 4,
    "buck_ringing": 3,
    "multiphase_buck": 1,
    "flyback": 1,
    "half_bridge": 1,
    "near_field_coupling": 4,
    "surrounded_buck_ringing": 1,
    "rod_emission": 1,
    "conducted_emission": 2,
    "system": 1,
    "mesh": 5,
}
ONCE_FAILED = [
    ("flyback", 151),
    ("coupled_wires", 16),
    ("coupled_wires", 2005),
    ("surrounded_buck_ringing", 27),
    ("surrounded_flyback", 56),
    ("mains_flyback", 18),
]
PROMISED = {
    "ferrite_on_tube": ("in out ref", "z_in s21", "characteristic_impedance"),
    "ferrite_choke": ("a b", "z_core z_in", "peak_impedance"),
    "coupled_wires": ("near1 near2 far1 far2 ref", "near2 far2", "common_mode_impedance"),
    "chamber": ("inject rod end ref", "z_transfer", "resonance_frequency"),
    "buck_ringing": (
        "drive sw ref",
        "z_loop v_sw i_loop",
        "loop_inductance ringing_frequency peak_voltage",
    ),
    "flyback": ("p1 p2 s1 s2", "z_primary i_primary i_secondary", "output_voltage"),
    "near_field_coupling": ("in out ref", "transfer", "mutual_inductance self_inductance"),
}


@pytest.mark.parametrize("kind", PROMISED)
def test_pins_curves_and_values(kind):
    result, (pins, curves, values) = checked(kind), PROMISED[kind]
    assert f"\n.subckt {kind} {pins}\n" in result.library
    assert set(curves.split()) <= set(result.curves)
    assert set(values.split()) <= set(result.values)


@pytest.mark.parametrize("kind", KINDS)
def test_the_example_agrees_without_any_floor(kind):
    result = checked(kind)
    assert not failures(result)
    for curve in result.curves.values():
        ratio = curve.spice / curve.analytic
        if curve.style == "sweep":
            assert np.abs(decibels(ratio)).max() < 0.1
            assert np.abs(np.angle(ratio, deg=True)).max() < 1
        else:
            strong = np.abs(curve.analytic) > 1e-3 * np.abs(curve.analytic).max()
            assert np.abs(decibels(ratio[strong])).max() < (1 if kind == "flyback" else 0.5)


@pytest.mark.parametrize(
    ("kind", "seed"), [(k, s) for k, count in SEEDS.items() for s in range(count)] + ONCE_FAILED
)
@pytest.mark.long
def test_a_drawn_design_agrees(kind, seed):
    assert not failures(netgen.check(load(kind_of(kind), draw(kind, seed))))
