import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipk
from support import checked, decibels, failures, load

import netgen

LIGHT, EPS0 = 299_792_458, 8.8541878128e-12


def test_the_published_chamber():
    values = load("chamber").values
    impedances = [values[f"section.{k}.characteristic_impedance"].value for k in range(3)]
    assert impedances == approx([64.7, 50.9, 133.7], abs=0.05)
    assert values["resonance_frequency"].value == approx(23.92e6, abs=5e3)
    assert values["lumped_inductance"].value == approx(350.1e-9, rel=1e-9)


def test_at_the_speed_of_light_it_resonates_as_yangs_equation_17():
    table = [(0.9, 218e-9, 52e-12), (1.5, 171e-9, 66e-12), (1.2, 447e-9, 25e-12)]
    impedances = [(length, math.sqrt(henry / farad)) for length, henry, farad in table]
    sections = [
        {"length": length, "inductance": z / LIGHT, "capacitance": 1 / (z * LIGHT)}
        for length, z in impedances
    ]
    result = netgen.check(load("chamber", {"section": sections}))
    assert result.values["resonance_frequency"].value == approx(24.08e6, abs=5e3)
    assert "resonance frequency" in [check.name for check in result.checks]
    assert not failures(result)


def test_ngspice_starts_as_350_nh_and_follows_the_lumped_equivalent_to_its_limit():
    result = checked("chamber")
    z = result.curves["z_transfer"]
    assert z.spice[0].imag / (2 * math.pi * z.frequency[0]) == approx(350.1e-9, rel=1e-3)
    off = np.abs(decibels(z.traces["lumped"].values / z.spice))
    assert z.frequency[off > 1][0] == approx(result.values["lumped_limit"].value, rel=0.02)


@pytest.mark.parametrize(("inject", "rod"), [(0.5, 1.5), (1.5, 0.5), (1, 1), (2, 2)])
def test_one_lossy_section_against_its_closed_form(inject, rod):
    line = {
        "length": 2,
        "resistance": 0.5,
        "inductance": 3e-7,
        "conductance": 1e-5,
        "capacitance": 5e-11,
    }
    result = netgen.check(
        load(
            "chamber",
            {
                "section": [line],
                "injection.position": inject,
                "rod.position": rod,
                "frequency.stop": 5e7,
            },
        )
    )
    s = 2j * math.pi * result.curves["v_rod"].frequency
    series, shunt = 0.5 + s * 3e-7, 1e-5 + s * 5e-11
    gamma = np.sqrt(series) * np.sqrt(shunt)
    for name, place in (("v_rod", rod), ("z_transfer", 2)):
        near, far = sorted((inject, place))
        exact = (
            series / gamma * np.sinh(gamma * near) * np.cosh(gamma * (2 - far)) / np.cosh(gamma * 2)
        )
        assert result.curves[name].analytic == approx(exact, rel=1e-8)
        assert result.curves[name].spice == approx(exact, rel=0.005, abs=0.01)
    quarter_wave = 1 / (8 * math.sqrt(3e-7 * 5e-11))
    assert result.values["resonance_frequency"].value == approx(quarter_wave, rel=1e-3)
    loss_tangent = (0.5 / 3e-7 + 1e-5 / 5e-11) / (2 * math.pi * quarter_wave)
    assert result.values["quality_factor"].value == approx(1 / loss_tangent, rel=0.01)


@pytest.mark.parametrize(
    ("overrides", "warning"),
    [
        ({"frequency.stop": "10 MHz"}, "not inside the band"),
        ({"section.0.resistance": 300}, "damped"),
    ],
)
def test_a_resonance_that_cannot_be_checked_is_said_so(overrides, warning):
    result = netgen.check(load("chamber", overrides))
    assert warning in result.warnings[0]
    assert "resonance frequency" not in [check.name for check in result.checks]
    assert not failures(result)


def section_values(**shape):
    section = shape | {"length": 4}
    return load("chamber", {"section": [section]}).values


def test_the_cross_section_of_a_square_in_a_square():
    """Bowman's conformal map gives 10.2341 eps0 for a side of half the room's."""
    values = section_values(width=1, thickness=1, height=0.5, room_width=2, room_height=2)
    assert values["section.0.capacitance"].value == approx(10.2341 * EPS0, rel=2e-3, abs=0)
    assert values["resonance_frequency"].value == approx(LIGHT / 16, rel=1e-4)


@pytest.mark.parametrize("width", [0.02, 0.6, 3, 12])
def test_the_cross_section_of_cohns_stripline(width):
    values = section_values(width=width, thickness=1e-6, height=1.5, room_width=40, room_height=3)
    modulus = math.tanh(math.pi * width / 6) ** 2
    ohms = ellipk(1 - modulus) / ellipk(modulus) / (4 * EPS0 * LIGHT)
    assert values["section.0.characteristic_impedance"].value == approx(ohms, rel=3e-3)


def test_a_shorter_strap_raises_the_resonance_and_a_damped_one_flattens_it():
    usual = checked("chamber_room")
    assert not failures(usual)
    shorter = load("chamber_room", {"section.0.length": 0.6})
    assert (
        shorter.values["resonance_frequency"].value
        > 1.1 * usual.values["resonance_frequency"].value
    )
    damped = load("chamber_room", {"section.0.resistance": 10})
    assert damped.values["quality_factor"].value < 20 < usual.values["quality_factor"].value


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [("width", 4, "a wall"), ("height", 3, "ceiling"), ("inductance", 1e-7, "inductance")],
)
def test_a_cross_section_that_cannot_be(key, value, words):
    with pytest.raises(netgen.InputError, match=words):
        load("chamber_room", {f"section.0.{key}": value})
