import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from support import built, checked, failures, load

import netgen
from netgen.workflows.check import check

KIND = "flyback"
NEARLY_IDEAL = {
    "transformer.leakage_inductance": "40 nH",
    "transformer.primary_resistance": "1 mohm",
    "transformer.secondary_resistance": "0.1 mohm",
    "transformer.interwinding_capacitance": 0,
    "switch": {"on_resistance": "1 mohm", "output_capacitance": "5 pF"},
    "clamp.resistance": "1 Meg",
    "rectifier.forward_voltage": 0,
    "output.capacitance": "1 mF",
}


@pytest.mark.parametrize(
    ("ohms", "volts", "mode"),
    [
        (3, 48 * 0.4 / (4 * 0.6), "in continuous"),
        (60, 48 * 0.4 * math.sqrt(60e-5 / 800e-6), "in discontinuous"),
    ],
)
def test_the_textbook_output_in_both_modes(ohms, volts, mode):
    output = load(KIND, NEARLY_IDEAL | {"output.load": ohms}).values["output_voltage"]
    assert output.value == approx(volts, rel=0.02)
    assert mode in output.meaning


def test_discontinuous_conduction_agrees():
    result = netgen.check(load(KIND, {"output.load": "60 ohm", "output.capacitance": "2.2 uF"}))
    assert "discontinuous" in result.values["output_voltage"].meaning
    assert not failures(result)


def test_inductance_and_flux_from_the_core():
    core = {"path": "57 mm", "area": "52 mm^2", "permeability": 2000, "gap": "0.25 mm"}
    windings = {
        "leakage_inductance": "4 uH",
        "primary_resistance": 0.2,
        "secondary_resistance": 0.015,
    }
    design = load(KIND, {"transformer": {"turns_ratio": 4, "turns": 40, "core": core, **windings}})
    henry = 4e-7 * math.pi * 40**2 * 52e-6 / (57e-3 / 2000 + 0.25e-3)
    assert design.values["magnetizing_inductance"].value == approx(henry)
    tesla = henry * design.values["peak_primary_current"].value / (40 * 52e-6)
    assert design.values["peak_flux_density"].value == approx(tesla, rel=0.01)
    assert "fringing" in design.warnings[0]
    assert "saturates" in netgen.load(design, {"output.load": 1}).warnings[0]


def test_ngspice_measures_the_inductances_and_capacitance_that_were_given():
    curves = checked(KIND).curves

    def reactance(name, hertz):
        return np.interp(hertz, curves[name].frequency, curves[name].spice.imag)

    assert reactance("z_primary", 1e4) / (2e4 * math.pi) == approx(404e-6, rel=1e-3)
    assert reactance("z_leakage", 3e5) / (6e5 * math.pi) == approx(4e-6, rel=1e-3)
    assert -1 / (reactance("z_common", 1e6) * 2e6 * math.pi) == approx(65e-12, rel=1e-3, abs=0)


def test_power_in_is_power_out_plus_the_losses():
    result = checked(KIND)
    value = {name: entry.value for name, entry in result.values.items()}
    primary, switch = result.waveforms["i_primary"], result.waveforms["v_switch"]
    taken = 48 * np.trapezoid(primary.spice, primary.time) * 1e5
    load_current = value["output_voltage"] / 3
    spent = (
        load_current * (value["output_voltage"] + 0.5)
        + 0.25 * value["rms_primary_current"] ** 2
        + 0.015 * value["rms_secondary_current"] ** 2
        + value["clamp_loss"]
        + 48.7
        * math.sqrt(value["clamp_loss"] / 4700)  # the clamp returns its current to the supply
        + 0.5 * 132.5e-12 * switch.spice[-2] ** 2 * 1e5
    )
    assert taken == approx(spent, rel=0.006)


def test_the_envelope_covers_the_spectrum_to_30_mhz():
    for name in ("i_primary", "i_secondary"):
        traces = checked(KIND).curves[name].traces
        assert traces["spectrum"].frequency[-1] == approx(30e6, rel=0.01)
        assert (np.abs(traces["spectrum"].values) <= traces["envelope"].values * (1 + 1e-9)).all()


def started_at(result, volts):
    bench = re.sub(r"\.ic v\(out\)=\S+", f".ic v(out)={volts}", result.bench)
    return replace(result, _for_ngspice=(result.library, {result.bench_file: bench}))


@pytest.mark.long
def test_from_an_empty_output_capacitor_ngspice_arrives_at_the_same_state():
    result = check(load(KIND), started_at(built(KIND), 0), 120)
    assert not [text for text in failures(result) if not text.startswith("steady state")]


@pytest.mark.long
def test_a_slow_output_passes_from_the_steady_state_and_fails_from_1_percent_beside_it():
    design = load(KIND, {"output.load": "60 ohm", "output.capacitance": "10 mF"})
    result = netgen.check(design)
    assert not failures(result)
    beside = started_at(result, 1.01 * result.values["output_voltage"].value)
    assert "steady state: output charge" in " ".join(failures(check(design, beside, 120)))


DEEP = {
    "converter.input_voltage": 12,
    "converter.duty": 0.5,
    "transformer.turns_ratio": 1,
    "transformer.primary_resistance": 0.05,
    "transformer.secondary_resistance": 0.05,
    "output.load": 2,
    "clamp": {"resistance": "1k", "capacitance": "47 nF"},
}


@pytest.mark.parametrize("corner", [DEEP, {"output.load": "100k"}], ids=["deep", "no load"])
@pytest.mark.long
def test_the_corners_of_the_load_reach_steady_state(corner):
    assert not failures(netgen.check(load(KIND, corner)))


def test_a_snubber_agrees_and_takes_about_c_v_squared_f():
    design = load("flyback", {"snubber": {"resistance": 100, "capacitance": 1e-9}})
    result = netgen.check(design)
    assert not failures(result)
    wave = result.waveforms["v_switch"]
    top, period = np.median(wave.spice[wave.spice > 0.5 * wave.spice.max()]), np.ptp(wave.time)
    assert result.values["snubber_loss"].value == approx(1e-9 * top**2 / period, rel=0.3)
