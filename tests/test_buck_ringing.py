import math

import numpy as np
import pytest
from pytest import approx
from support import built, checked, failures, load, simulate

import netgen

KIND = "buck_ringing"
# A plain series circuit of 4 nH, 1 nF and, with the high side's share, 0.4 ohm.
PLAIN = {
    "loop": {"inductance": "4 nH"},
    "input_capacitor": {"capacitance": "10 uF", "esl": 0, "esr": 0},
    "high_side": {"on_resistance": 0.4, "package_inductance": 0},
    "low_side": {"output_capacitance": "1 nF", "output_resistance": 0, "package_inductance": 0},
}


def values(result):
    return {name: entry.value for name, entry in result.values.items()}


def test_the_loop_is_the_board_with_fringing_plus_esl_and_packages():
    found = values(load(KIND))
    parallel_plates = 4e-7 * math.pi * 12e-3 * 0.4 / 5
    # Wheeler's wide-strip formula, which is good to 1 %.
    assert found["board_inductance"] == approx(
        parallel_plates * 12.5 / (12.5 + 1.393 + 0.667 * math.log(12.5 + 1.444)), rel=0.01, abs=0
    )
    assert found["loop_inductance"] - found["board_inductance"] == approx(1.3e-9, rel=1e-9, abs=0)


def test_a_fast_edge_gives_the_textbook_step_response():
    found = values(load(KIND, PLAIN | {"converter.rise_time": "10 ps"}))
    damping, root = 0.1, math.sqrt(0.99)
    assert found["damping_ratio"] == approx(damping)
    assert found["ringing_frequency"] == approx(5e8 * root / (2 * math.pi))
    assert found["peak_voltage"] == approx(12 * (1 + math.exp(-math.pi * damping / root)), rel=1e-4)
    current = 12 / 2 * math.exp(-damping * math.acos(damping) / root)
    assert found["peak_ringing_current"] == approx(current, rel=1e-4)
    assert found["peak_current"] == approx(17 + current, rel=1e-4)


@pytest.mark.parametrize("ohms", [4.0, 20.0])
def test_critical_and_overdamped_loops_do_not_ring_and_still_agree(ohms):
    result = netgen.check(load(KIND, PLAIN | {"high_side.on_resistance": ohms}))
    assert values(result)["ringing_frequency"] == 0
    assert values(result)["peak_voltage"] == approx(12, rel=1e-4)
    assert not failures(result)


def test_peaks_against_ngspice_inside_the_package_too():
    cards = ["V1 d 0 PULSE(0 12 0 3n 5n 1 2)", "X1 d sw 0 buck_ringing", ".tran 5p 30n 0 5p"]
    tran, found = simulate(built(KIND), *cards).tran(30e-9), values(built(KIND))
    assert found["peak_voltage"] == approx(tran["sw"].max(), rel=1e-4)
    package = tran["x1.low_1"] - tran["x1.low_2"]
    assert found["peak_die_voltage"] == approx((tran["sw"] - package).max(), rel=1e-4)
    assert found["peak_ringing_current"] == approx(tran.current("v1").max(), rel=1e-4)


def test_the_recommended_snubber_does_what_it_says():
    found = values(load(KIND))
    snubber = {key: found[f"recommended_snubber_{key}"] for key in ("resistance", "capacitance")}
    result = netgen.check(load(KIND, {"snubber": snubber}))
    assert not failures(result)
    peak = result.waveforms["v_sw"].spice.max()
    assert peak == approx(found["recommended_snubber_peak_voltage"], rel=1e-3)
    assert peak - 12 < 0.7 * (found["peak_voltage"] - 12)
    assert values(result)["damping_ratio"] > 3 * found["damping_ratio"]

    def energy_per_period(model):
        cards = [
            "V1 d 0 PULSE(0 12 0 3n 5n 200n 1)",
            "X1 d sw 0 buck_ringing",
            ".tran 10p 400n 0 10p",
        ]
        tran = simulate(model, *cards).tran(400e-9)
        return np.trapezoid(tran["d"] * tran.current("v1"), tran["time"])

    added = (energy_per_period(result) - energy_per_period(built(KIND))) * 300e3
    assert 0.6 < added / found["recommended_snubber_loss"] <= 1


def test_spectra_reach_1_ghz_and_leave_the_envelope_only_around_the_ringing():
    result = checked(KIND)
    for name, height in (("v_sw", 12), ("i_loop", 17)):
        curve = result.curves[name]
        assert curve.frequency[[0, -1]] == approx([300e3, 1e9], rel=1e-3)
        assert abs(curve.spice[0]) == approx(
            2 * height / math.pi * math.sin(math.pi * 1.3 / 12), rel=1e-3
        )
        excess = np.abs(curve.spice) / curve.traces["envelope"].values
        assert curve.frequency[excess.argmax()] == approx(96e6, rel=0.06)
        assert excess[curve.frequency < 10e6].max() < 1.02


def test_ringing_that_outlasts_the_period_is_run_until_it_settles():
    fast = {"converter.switching_frequency": "20 MHz", "high_side.on_resistance": "50 mohm"}
    assert not failures(netgen.check(load(KIND, PLAIN | fast)))


def test_turn_off_overshoot_and_a_soft_supply():
    design = load(KIND, {"converter.output_current": 100, "input_capacitor.capacitance": "1 uF"})
    assert design.values["turn_off_overshoot"].value == approx(2.267e-9 * 100 / 5e-9, rel=1e-3)
    assert any("input ripple" in warning for warning in design.warnings)


def test_a_snubber_that_raises_the_peak_is_said_to():
    values = load(KIND, {"low_side.package_inductance": "15 nH"}).values
    with_it = values["recommended_snubber_worst_peak_voltage"]
    assert with_it.value > values["worst_peak_voltage"].value and "no lower" in with_it.meaning


def test_one_key_of_the_band_can_be_set_alone():
    assert netgen.build(load(KIND, {"frequency.stop": "30 MHz"})).band == (1e5, 3e7)


@pytest.mark.long
@pytest.mark.parametrize(("henries", "ohms"), [(80e-9, 0.4), (2e-6, 0.09)])
def test_an_inductors_ripple_tilts_the_current(henries, ohms):
    given = {"low_side.output_resistance": ohms, "high_side.on_resistance": 1e-3}
    given |= {
        "frequency.stop": 150e6,
        "converter.switching_frequency": 300e3 if ohms > 0.1 else 3e6,
    }
    steady = netgen.check(load("buck_ringing", given))
    result = netgen.check(load("buck_ringing", given | {"inductor.inductance": henries}))
    assert not failures(result)
    period, values = 1 / given["converter.switching_frequency"], result.values
    on, slope = period * 1.3 / 12, (12 - 1.3) / henries
    assert values["inductor_ripple"].value == approx(slope * on)
    assert any("falls to" in x for x in result.warnings) == (slope * on / 2 > 17)

    time = np.arange(2**18) / 2**18 * period
    corners = [0, 3e-9, on - 1e-9, on + 4e-9]
    ramp = slope * (np.array(corners) - 1.5e-9 - on / 2) * [0, 1, 1, 0]
    added = np.interp(time, corners, ramp)
    change = result.curves["i_loop"].spice - steady.curves["i_loop"].spice
    wanted = np.fft.rfft(added)[1 : len(change) + 1] * 2 / len(time)
    assert change == approx(wanted, abs=3e-3 * abs(wanted).max())
    peak = result.waveforms["i_loop"].spice.max()
    assert values["peak_current"].value == approx(peak, rel=2e-3)
    drawn = added + np.interp(time, corners, [0, 17, 17, 0])
    charge = np.ptp(np.cumsum(drawn - drawn.mean())) * time[1]
    assert values["input_ripple"].value == approx(charge / 20e-6, rel=0.1 if ohms < 0.1 else 0.02)
