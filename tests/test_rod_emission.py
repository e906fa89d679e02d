"""Against Yang, Lai, Wang and Luo's equations, written out here."""

import math

import numpy as np
import pytest
from pytest import approx
from support import built, checked, decibels, example, failures, load, scaled

import netgen

KIND, LIGHT = "rod_emission", 299_792_458
GIVEN = {"inductor": {"dipole_moment": 1e-15, "capacitance": 0.3e-12}}
DIRECT = 3.178e-6


def harmonics(result):
    return np.loadtxt(result.documents["harmonics.csv"].splitlines()[1:], delimiter=",").T


def counterpoise_volts(result):
    """For a volt at the switch, from ngspice's gain, with 1 V/m for a volt on the counterpoise."""
    gain = result.curves["gain"]
    return gain.frequency, (gain.spice - 1) * -result.values["direct_field"].value / 24


def test_the_dipoles_field_and_the_antennas_output():
    result = netgen.check(load(KIND, GIVEN))
    assert result.values["direct_field"].value == approx(DIRECT, rel=2e-4)
    frequency, direct, field, output = harmonics(result)
    order = frequency / 1e6
    peak = DIRECT * 2 * 0.48 * np.sinc(0.48 * order) * np.sinc(0.005 * order)
    strong = np.abs(peak) > 1e-12
    assert direct[strong] == approx(decibels(peak[strong] * 1e6 / math.sqrt(2)), abs=0.01)
    assert output == approx(field - 10)
    assert result.values["highest_average"].value == approx(field.max(), abs=0.05)


def test_the_counterpoise_follows_equations_17_and_18():
    strap, table, plate, beside = 0.9, 1.5, 1.2, 0.9
    zs, zt, zc = 65, 51, 133
    sections = [
        {"length": length, "inductance": z / LIGHT, "capacitance": 1 / (z * LIGHT)}
        for length, z in ((strap, zs), (table, zt), (plate, zc))
    ]
    correction = {"counterpoise_field": 1, "quality_factor": 100}
    overrides = {"section": sections, "correction": correction, "inductor.capacitance": 1e-15}
    frequency, volts = counterpoise_volts(netgen.check(load(KIND, overrides)))
    k, whole = math.tau * frequency / LIGHT, strap + table + plate
    above = (zt + zs) * np.sin(k * (beside + strap)) + (zt - zs) * np.sin(k * (beside - strap))
    below = (
        (zc + zt) * (zt + zs) * np.cos(k * whole)
        + (zc - zt) * (zt + zs) * np.cos(k * (whole - 2 * plate))
        + (zc + zt) * (zt - zs) * np.cos(k * (whole - 2 * strap))
        + (zc - zt) * (zt - zs) * np.cos(k * (whole - 2 * table))
    )
    current = 0.5j * math.tau * frequency * 1e-15
    wanted = -2j * current * zc * zt * above / below * np.cos(k * 0.3)
    away = (frequency > 1e6) & (np.abs(frequency / 24.08e6 - 1) > 0.1)  # (17) has no loss
    assert np.abs(decibels(volts / wanted))[away].max() < 0.05
    assert np.abs(np.angle(volts / wanted, deg=True))[away].max() < 4


def test_at_low_frequency_it_is_the_lumped_model_of_figure_16():
    """Half the switch's voltage drives the walls' capacitance in series with 350.1 nH."""
    result = netgen.check(load(KIND, {"correction": {"counterpoise_field": 1}}))
    frequency, volts = counterpoise_volts(result)
    s, low = 1j * math.tau * frequency, frequency < 1.5e6
    wanted = -0.5 * s * 350.1e-9 / (s * 350.1e-9 + 1 / (s * 0.3e-12))
    assert volts[low] == approx(wanted[low], rel=0.01)


def test_the_gain_starts_at_one_dips_where_told_and_peaks_at_the_resonance():
    gain, values = checked(KIND).curves["gain"], checked(KIND).values
    level = decibels(gain.spice)
    assert level[0] == approx(0, abs=0.01)
    assert gain.frequency[level.argmin()] == approx(10e6, rel=0.01) and level.min() < -20
    assert gain.frequency[level.argmax()] == approx(23.92e6, rel=0.02)
    assert values["peak_gain"].value == approx(level.max(), abs=0.1)
    sharper = load(KIND, {"correction.quality_factor": 20}).values["peak_gain"].value
    assert sharper - level.max() == approx(6, abs=0.3)


def test_the_network_takes_the_switchs_voltage_one_way():
    result = checked(KIND)
    s, direct = result.network.s, result.values["direct_field"].value / 24
    assert s[0] == approx(np.array([[1, 0], [-2 * direct, -1]]), rel=1e-3)


def test_it_says_what_is_estimated():
    guessed = load(KIND, {"correction": {}})
    assert any("estimates alone" in warning for warning in guessed.warnings)
    for key in ("dipole_moment", "counterpoise_field"):
        assert "estimated" in guessed.values[key].meaning
    assert load(KIND, GIVEN).values["dipole_moment"].meaning == "given"
    assert not load(KIND).warnings


def test_a_measured_gain_and_a_table_of_antenna_factors(tmp_path):
    (gain := tmp_path / "gain.csv").write_text("Frequency (MHz),Gain (dB)\n0.1,0\n10,-20\n")
    (factor := tmp_path / "af.csv").write_text("Frequency (MHz),AF (dB/m)\n0.1,0\n100,30\n")
    overrides = {"correction": {"gain": str(gain)}, "rod.antenna_factor": str(factor)}
    result = netgen.check(load(KIND, overrides))
    frequency, direct, field, output = harmonics(result)[:, :10]
    decades = np.log10(frequency / 1e5)
    assert field == approx(direct - 10 * decades) and output == approx(field - 10 * decades)
    assert {m.start for m in result.margins if m.verdict == "not covered"} == {26e6}
    assert not result.complies and not failures(result)


def test_over_the_limit_it_exits_1_and_still_agrees(cli):
    larger = "inductor={ dipole_moment = 1e-12, capacitance = 3e-13 }"
    status, out, err = cli("check", example(KIND), "--set", larger)
    assert status == 1 and "Over the limit" in err and "Agrees" in out


def test_a_wrong_library_is_caught(tmp_path):
    (library := tmp_path / "wrong.lib").write_text(scaled(built(KIND).library, "Cwalls", 1.05))
    assert failures(netgen.check(example(KIND), netlist=library))


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("limit=cispr32-b", "dBuV/m"),
        ("correction.dip_frequency=25MHz", "correction.dip_frequency resonance"),
        ("correction.counterpoise_field=1", "dip_frequency counterpoise_field"),
        ("inductor={ length = 1e-3 }", "inductor.width"),
        ("converter.rise_time=2us", "converter.rise_time converter.duty"),
        ("rod.antenna_factor=missing.csv", "missing.csv"),
    ],
)
def test_bad_input_names_its_keys(cli, setting, words):
    status, _, err = cli("build", example(KIND), "--set", setting)
    assert status == 2 and all(word in err for word in words.split())
