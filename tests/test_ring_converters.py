"""`netgen ring` on flybacks, bridges and bucks, and on what does not ring."""

import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import ringing_draws as draws
from pytest import approx

import netgen

FAULTS = Path(__file__).parent / "faults" / "measurements"


def numbers(found):
    return {key: entry.value for key, entry in found.values.items()}


def drain(hold=0, tall=15, plateau=3000, idle=0, step=2e-9):
    """One turn-off from 0 to 30 V. It rings at 10 MHz after `hold` ns, and then idles at 1 MHz."""
    time = np.arange(-2000e-9, (plateau + 6000 * bool(idle)) * 1e-9, step)
    free, late = np.maximum(time - (20 + hold) * 1e-9, 0), np.maximum(time - plateau * 1e-9, 0)
    volts = 30 + tall * np.exp(-3e6 * free) * np.cos(math.tau * 10e6 * free)
    volts += idle * (np.exp(-2e5 * late) * np.cos(math.tau * 1e6 * late) - 1)
    return time, volts * np.clip(time / 20e-9, 0, 1)


def scoped(time, volts, noise=0.6, quantum=0.3):
    noisy = volts / quantum + np.random.default_rng(0).normal(0, noise, len(time))
    return time, np.round(noisy) * quantum


@pytest.mark.parametrize(("name", "peak", "is_clamped"), [("spike", 100, 0), ("clamped", 56, 1)])
def test_a_flyback_drain(name, peak, is_clamped):
    found = netgen.ring(FAULTS / f"ring_flyback_{name}.csv")
    values = numbers(found)
    assert found.verdict.startswith("It rings")
    assert values["ringing_frequency"] == approx(9e6, rel=0.005)
    assert (values["peak"], values["step"]) == approx((peak, 27), rel=0.015)
    assert values["damping_ratio"] == approx(0.035, rel=0.06)
    assert ("clamp_level" in values) == is_clamped


def test_a_steady_sine_has_no_edge(cli):
    status, _, err = cli("ring", FAULTS / "ring_steady_sine.csv")
    assert status == 1 and "no switching edge" in err


@pytest.mark.long
def test_simulated_converters(tmp_path):
    outcomes, idle_errors = Counter(), []
    for seed in range(2 * len(draws.KINDS)):
        drawn = draws.capture(seed)
        found = draws.ring(tmp_path, drawn.time, drawn.volts)
        outcomes[draws.outcome(drawn, found)] += 1
        assert "clamp" in drawn.kind or "clamp_level" not in found.values, seed
        if (idle := found.values.get("idle_ringing_frequency")) and drawn.circuit.idle_frequency:
            idle_errors.append(abs(idle.value / drawn.circuit.idle_frequency - 1))
    assert not outcomes["wrong in silence"] and outcomes["refused"] < 0.05 * outcomes.total()
    assert outcomes["right"] >= 0.75 * outcomes.total()
    assert max(idle_errors) < 0.03


@pytest.mark.parametrize("spoil", [draws.clipped, draws.undersampled])
@pytest.mark.long
def test_a_spoilt_capture_is_not_wrong_in_silence(tmp_path, spoil):
    for seed in range(len(draws.KINDS)):
        drawn = spoil(seed)
        found = draws.ring(tmp_path, drawn.time, drawn.volts)
        assert draws.outcome(drawn, found) != "wrong in silence", seed


@pytest.mark.parametrize("seed", [10080, 10155, 10290])
def test_clipping_of_two_samples_or_at_the_level_is_doubted(tmp_path, seed):
    drawn = draws.clipped(seed)
    assert "scope clips" in draws.ring(tmp_path, drawn.time, drawn.volts).verdict


def test_two_large_cycles_do_not_show_the_settled_frequency(tmp_path):
    drawn = draws.capture(20183)  # they are 2.6 % slow
    assert "Fewer than three cycles" in draws.ring(tmp_path, drawn.time, drawn.volts).verdict


@pytest.mark.parametrize("seed", [20267, 30175])
def test_the_peak_of_a_few_noisy_crests_and_of_a_short_clamp(tmp_path, seed):
    drawn = draws.capture(seed)
    assert draws.outcome(drawn, draws.ring(tmp_path, drawn.time, drawn.volts)) == "right"


def test_what_does_not_ring(tmp_path):
    for seed in range(len(draws.QUIET_SHAPES)):
        name, time, volts = draws.quiet_capture(seed)
        assert draws.ring(tmp_path, time, volts).problem, (name, seed)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_flat_clamp_and_the_idle_swing(tmp_path, sign):
    time, volts = scoped(*drain(hold=150, idle=14))
    found = draws.ring(tmp_path, time, sign * volts)
    expected = {"ringing_frequency": 10e6, "idle_ringing_frequency": 1e6, "step": 30}
    expected |= {"peak": sign * 45, "clamp_level": sign * 45}
    assert {key: numbers(found)[key] for key in expected} == approx(expected, rel=0.015)
    assert found.verdict.startswith("It rings")


def test_clipping_is_told_from_a_clamp(tmp_path):
    time, volts = scoped(*drain(tall=40))
    assert "clipped" in draws.ring(tmp_path, time, np.minimum(volts, 45)).problem
    assert not draws.ring(tmp_path, *scoped(*drain(hold=150), noise=0.1)).doubts


def test_the_idle_swing_is_no_stand_in_for_the_ringing(tmp_path):
    time, volts = scoped(*drain(tall=0, idle=14))
    found = draws.ring(tmp_path, np.arange(2 * len(time)) * 2e-9, np.tile(volts, 2))
    assert "discontinuous" in found.problem


def test_a_ringing_of_three_steps_of_the_converter(tmp_path):
    found = draws.ring(tmp_path, *scoped(*drain(tall=0.9), noise=0.3))
    assert numbers(found)["ringing_frequency"] == approx(10e6, rel=0.02)


def test_a_node_that_rings_while_it_still_rises(tmp_path):
    age = np.maximum(np.arange(-500, 1000), 0)
    volts = 23 * -np.expm1(-age / 22) + 10 * np.exp(-age / 60) * np.sin(math.tau * age / 22)
    values = numbers(draws.ring(tmp_path, *scoped(2e-9 * np.arange(1500), volts, 0.3)))
    assert values["ringing_frequency"] == approx(1 / 44e-9, rel=0.02)
    assert (values["peak"], values["step"]) == approx((volts.max(), 23), rel=0.03)


def test_a_doubt_is_part_of_the_verdict(cli):
    time, volts = drain(tall=6)
    age = np.maximum(time - 20e-9, 0)
    volts += 4 * np.exp(-3e6 * age) * np.sin(math.tau * 27e6 * age)
    found = draws.ring(Path(), *scoped(time, volts))
    assert found.is_doubtful and "seems to ring" in found.verdict
    assert "second ringing" in found.verdict
    assert "second ringing" in json.loads(cli("ring", "capture.csv", "--json")[1])["doubts"][0]


@pytest.mark.parametrize("name", ["spike", "clamped"])
def test_a_flybacks_loop_has_values_but_no_design(name):
    found = netgen.ring(FAULTS / f"ring_flyback_{name}.csv", capacitance="200 pF")
    henries = 1 / ((math.tau * 9e6) ** 2 * 200e-12)
    assert numbers(found)["loop_inductance"] == approx(henries, rel=0.02)
    assert found.design is None and "rise_time" not in found.values
    assert any("No design is written" in warning for warning in found.warnings)
