"""What is read from curves against frequency, against curves whose answer is known."""

import math

import numpy as np
from pytest import approx

from netgen.signals.floors import error_scale, floor_weight
from netgen.signals.measured import relative_noise, resampled

FREQUENCY = np.geomspace(1e5, 1e8, 601)


def tank(frequency):
    s = 1j * math.tau * frequency
    return 1 / (1 / 1000 + 1 / (s * 1e-5) + s * 1e-10)


def test_an_impedance_between_its_samples():
    between = np.geomspace(1.1e5, 0.9e8, 77)
    assert resampled(FREQUENCY, tank(FREQUENCY), between, True) == approx(tank(between), rel=1e-5)


def test_a_clean_curve_has_no_noise_and_a_wild_first_point_is_found():
    frequency = FREQUENCY[::10]
    clean = np.exp(np.log(frequency / 1e6) ** 3 / 100 + 1j) * frequency
    assert relative_noise(frequency, clean).max() < 1e-9
    clean[0] *= 2
    assert relative_noise(frequency, clean)[0] == approx(1, abs=0.01)


def test_noise_of_one_percent_is_read_as_that():
    noise = np.random.default_rng(0).normal(0, 0.01 / math.sqrt(2), (601, 2)) @ [1, 1j]
    found = relative_noise(FREQUENCY, 50 * (1 + noise))
    assert np.median(found) == approx(0.01, rel=0.1)


def test_the_floor_lies_40_db_under_a_sloping_curve():
    curve = FREQUENCY**2 + 0j
    curve[300] *= 1e-3
    weight = floor_weight(FREQUENCY, curve)
    assert weight[300] == approx(0.1, rel=0.07)
    assert (np.delete(weight, 300) == 1).all()


def test_under_a_given_floor_a_difference_is_taken_against_it_whatever_the_phase():
    turning = np.exp(1j * np.linspace(-3, 3, len(FREQUENCY)))
    assert error_scale(FREQUENCY, 1e-9 * turning, 1e-3) == approx(1e3 / turning)
