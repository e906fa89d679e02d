import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from netgen.physics.polynomials import Polynomial
from netgen.signals.compare import (
    Pair,
    compare_all_harmonics,
    compare_strong_harmonics,
    compare_sweep,
)
from netgen.signals.harmonics import harmonics
from netgen.signals.trapezoid import Trapezoid

PULSE = Trapezoid(12, 1e-6, 0.23e-6, 20e-9, 45e-9)


def pair(analytic, spice, frequency=None):
    frequency = np.arange(1.0, len(analytic) + 1) if frequency is None else frequency
    return Pair("x", "", "V", frequency, np.array(analytic, complex), np.array(spice, complex))


def test_trapezoid_harmonics_against_a_plain_fft():
    spectrum = np.fft.rfft(PULSE(np.arange(2**16) / 2**16 * 1e-6))[1:101] / 2**15
    assert PULSE.harmonics(100) == approx(spectrum, abs=1e-6)


def test_harmonics_of_five_uneven_samples():
    time = np.append(PULSE.corners, 1e-6)
    assert harmonics(time, PULSE(time), 100) == approx(PULSE.harmonics(100), abs=1e-6)


@given(st.floats(0.06, 0.94), st.floats(1e-4, 0.05), st.floats(1e-4, 0.05))
def test_the_envelope_bounds_every_harmonic_of_equal_edges_and_nearly_of_unequal(width, rise, fall):
    order = np.arange(1.0, 5001)
    for pulse, slack in (
        (Trapezoid(1, 1, width, rise, rise), 1e-9),
        (Trapezoid(1, 1, width, rise, fall), 0.01),
    ):
        assert (np.abs(pulse.harmonics(5000)) <= pulse.envelope(order) * (1 + slack)).all()


@pytest.mark.parametrize("damping", [0.002, 0.3, 1.0, 4.0])
def test_periodic_response_against_its_fourier_series(damping):
    rate, time = 2e8, np.linspace(0, 1e-6, 57)
    numerator, denominator = Polynomial((1.0,), rate), Polynomial((1.0, 2 * damping, 1.0), rate)
    jw = 2j * np.pi * np.arange(1, 20001) / 1e-6
    series = np.exp(time[:, None] * jw) @ (PULSE.harmonics(20000) / denominator(jw))
    assert PULSE.response(numerator, denominator, time) == approx(12 * 0.23 + series.real, abs=1e-4)


@pytest.mark.parametrize(
    ("factor", "verdicts"),
    [
        (1.011, [True, True]),
        (1.012, [False, True]),
        (np.exp(0.018j), [True, False]),
        (np.nan, [False, False]),
    ],
)
def test_a_sweep_fails_on_one_bad_point_and_says_where(factor, verdicts):
    analytic = np.linspace(1, 2, 50)
    checks = compare_sweep(pair(analytic, analytic * np.where(np.arange(50) == 16, factor, 1)))[1]
    assert [check.passed for check in checks] == verdicts
    assert all(check.frequency == 17 for check in checks if not check.passed)


@pytest.mark.parametrize(("error", "passes"), [(1e-5, True), (1e-3, False)])
def test_a_null_is_held_to_the_floor_and_not_skipped(error, passes):
    analytic = np.where(np.arange(101) == 50, 1e-9, 1.0)
    spice = np.where(np.arange(101) == 50, error, 1.0)
    assert compare_sweep(pair(analytic, spice, np.geomspace(1, 4, 101)))[1][0].passed is passes


@pytest.mark.parametrize(
    ("spice", "passes"),
    [([1, 2e-3, 5e-4], True), ([1, 2.2e-3, 1e-5], False), ([1, 2e-3, 2e-3], False)],
)
def test_harmonics_within_60_db_by_either_route_are_held(spice, passes):
    assert compare_strong_harmonics(pair([1, 2e-3, 1e-5], spice), 0.5, 60)[1][0].passed is passes


@pytest.mark.parametrize(
    ("spice", "passes"), [([1.12, 0.019], True), ([1.13, 0.01], False), ([1, 0.021], False)]
)
def test_a_harmonic_passes_within_1_db_or_1_percent_of_the_first(spice, passes):
    assert compare_all_harmonics(pair([1, 0.01], spice), 1, 0.01)[1][0].passed is passes
