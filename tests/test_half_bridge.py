"""The dissertation's Tables 2 to 5, and its envelopes."""

import csv
import io
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import checked, decibels, example, failures, load

import netgen
from netgen.signals.trapezoid import Alternating, Trapezoid

BARE = example("half_bridge").read_text().partition("# All that follows")[0]


@pytest.fixture
def bare(tmp_path):
    (tmp_path / "bare.toml").write_text(BARE)
    return tmp_path / "bare.toml"


def table_case(period, edge, supply, load_ohms, inductance):
    return {
        "converter": {"input_voltage": supply, "period": period, "pulse_width": 7.5e-6}
        | {"rise_time": edge, "fall_time": edge},
        "rectifier": {"resistance": 0},
        "secondary": {},
        "output": {"inductance": inductance, "load": load_ohms},
    }


def equation_1_1(height, period, edge, frequency):
    return (
        2
        * height
        * 7.5e-6
        / period
        * np.abs(np.sinc(frequency * 7.5e-6) * np.sinc(frequency * edge))
    )


def holds(curve, expected):
    strong = expected > 1e-3 * expected.max()
    assert strong.sum() > 8
    assert np.abs(decibels(curve.spice[strong] / expected[strong])).max() < 0.5
    assert (np.abs(curve.spice[strong]) < 1.01 * curve.traces["envelope"].values[strong]).all()


@pytest.mark.parametrize("magnetizing", [2e-3, 20e-3, 20e-6])
@pytest.mark.long
def test_table_3(bare, magnetizing):
    keys = table_case(31.4e-6, 300e-9, 310, 200 / 36, 68e-6)
    result = netgen.check(bare, keys | {"transformer.magnetizing_inductance": magnetizing})
    curve = result.curves["i_simplified"]
    admittance = np.abs(1 / 200 + 1 / (2j * np.pi * curve.frequency * magnetizing))
    holds(curve, 2 * equation_1_1(155, 31.4e-6, 300e-9, curve.frequency) * admittance)
    assert not failures(result)


@pytest.mark.parametrize("inductance", [10e-6, 100e-6, 1e-6])
@pytest.mark.long
def test_table_4(bare, inductance):
    result = netgen.check(bare, table_case(30e-6, 100e-9, 312, 10, inductance))
    curve = result.curves["i_secondary"]
    impedance = np.abs(10 + 2j * np.pi * curve.frequency * inductance)
    holds(curve, equation_1_1(26, 15e-6, 100e-9, curve.frequency) / impedance)
    ripple = 2.6 * math.tanh(7.5e-6 * 10 / inductance / 2)
    assert result.values["secondary_ripple"].value == approx(ripple, rel=0.01)
    assert not failures(result)


@pytest.mark.long
def test_the_series_rlc_model(bare):
    keys = table_case(30e-6, 100e-9, 312, 10, 10e-6) | {"secondary": {"capacitance": 22e-9}}
    result = netgen.check(bare, keys | {"primary.capacitance": "1 uF"})
    curve = result.curves["i_secondary"]
    s = 2j * np.pi * curve.frequency
    impedance = np.abs(10 + s * 10e-6 + 1 / (s * 22e-9))
    holds(curve, equation_1_1(26, 15e-6, 100e-9, curve.frequency) / impedance)
    assert not failures(result) and "below zero" in result.warnings[0]


def test_tables_2_and_5():
    values = load("half_bridge").values
    expected = {
        "secondary_resistance": 7.542,
        "secondary_inductance": 68.125e-6,
        "reflected_resistance": 271.5,
        "reflected_inductance": 2.4525e-3,
        "transistor_resistance": 0.4,
        "rectifier_resistance": 1.3,
    }
    assert {key: values[key].value for key in expected} == approx(expected, rel=1e-4)


def test_the_fundamental_exceeds_the_unipolar_envelope_but_not_ours():
    curve = checked("half_bridge").curves["v_primary"]
    assert abs(curve.spice[0]) == approx(134.6, abs=0.1)
    assert curve.traces["envelope"].values[0] == approx(2 * 74.0, abs=0.1)


def test_spectral_density_is_that_of_one_pulse():
    rows = list(csv.DictReader(io.StringIO(checked("half_bridge").documents["density.csv"])))
    area = 155 / 6 * 7.5e-6
    assert float(rows[0]["v_secondary_envelope"]) == approx(2 * area)
    assert float(rows[1]["v_secondary"]) == approx(2 * area * np.sinc(7.5 / 15.7), rel=1e-3)
    assert float(rows[-1]["v_secondary_envelope"]) == approx(
        2 * 155 / 6 / (math.pi * 30e6) ** 2 / 1e-7
    )


def test_values_from_geometry(bare):
    wire, trace = {"length": 0.4, "diameter": 1e-3}, {"length": 0.1, "width": 2e-3}
    transformer = {
        "turns_ratio": 6,
        "turns": 40,
        "core": {"path": 0.08, "area": 1e-4, "permeability": 2000},
        "primary_wire": {"length": 2, "diameter": 0.6e-3},
        "secondary_resistance": 0,
    }
    keys = {"secondary.conductor": [wire], "primary.conductor": [trace], "transformer": transformer}
    result = netgen.check(bare, keys)
    expected = {
        "secondary_inductance": 67.6e-6 + 0.8e-7 * (math.log(1600) - 1 + 1.25e-3 + 0.25),
        "secondary_resistance": 7.462 + 0.4 / (5.8e7 * math.pi * 0.25e-6),
        "primary_inductance": 2e-8 * (math.log(0.2 / 2.035e-3) + 0.5 + 0.2235 * 0.02035),
        "primary_resistance": 0.4 + 0.1 / (5.8e7 * 7e-8) + 2 / (5.8e7 * math.pi * 0.09e-6),
        "magnetizing_inductance": 1600 * 4e-7 * math.pi * 2000 * 1e-4 / 0.08,
    }
    assert {key: result.values[key].value for key in expected} == approx(expected, rel=5e-4, abs=0)
    assert not failures(result)


SHARE = st.floats(1e-3, 0.999)


@given(SHARE, SHARE, SHARE, st.booleans())
def test_the_envelope_bounds_every_harmonic(duty, edges, skew, alternates):
    room = 0.5 if alternates else 1.0
    both = 2 * edges * room * min(duty, 1 - duty)
    pulse = Trapezoid(3.0, 1.0, duty * room, both * skew, both * (1 - skew))
    drive = Alternating(pulse) if alternates else pulse
    order = np.arange(1, 3001)
    # From the waveform's own corners: each change of slope is an impulse in the second derivative.
    times, levels = drive.outline(1.0)
    slopes = np.diff(levels, append=0) / np.diff(times, append=1)
    kinks = np.exp(-2j * np.pi * np.outer(order, times)) @ (slopes - np.roll(slopes, 1))
    exact = -2 * kinks / (2 * np.pi * order) ** 2
    assert np.abs(drive.harmonics(3000) - exact).max() <= 1e-6
    assert (np.abs(drive.harmonics(3000)) <= drive.envelope(order) * (1 + 1e-9)).all()


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("converter.rise_time=20us", "converter.rise_time converter.pulse_width"),
        ("converter.pulse_width=15.6us", "converter.period converter.pulse_width"),
        ("current_loop.1.area=1", "current_loop.1.area current_loop.1.perimeter"),
        ("heatsink.1.surface=4", "heatsink.1.surface antenna.radius"),
        ("heatsink.0.node=switch", "heatsink.0.node primary"),
    ],
)
def test_impossible_designs_name_their_keys(cli, setting, words):
    status, _, err = cli("build", example("half_bridge"), "--set", setting)
    assert status == 2 and all(word in err for word in words.split())
