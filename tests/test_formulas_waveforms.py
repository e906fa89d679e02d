"""What is read from sampled waveforms, against waveforms whose answer is known."""

import math

import numpy as np
import pytest
from pytest import approx

from netgen.files.channels import Channel
from netgen.signals.edges import Resolution
from netgen.signals.gating import averaged
from netgen.signals.harmonics import local_peaks, mean
from netgen.signals.resampling import Uneven
from netgen.signals.soft_start import settling_periods
from netgen.workflows.ring_reading import read_ringing


def ringing_step(noise):
    """A step of 1 V at sample 4000, with 40 samples to a cycle."""
    time = np.maximum(np.arange(8000) - 4000, 0)
    step = 1 - np.exp(-time / 100) * np.cos(math.tau * time / 40)
    return step + np.random.default_rng(0).normal(0, noise, len(step))


def test_the_noise_of_a_capture_that_is_not_quantised():
    assert Resolution.of(ringing_step(0.01)).noise == approx(0.01, abs=1e-3)


def test_a_ringdowns_levels_and_window():
    reading = read_ringing(Channel("v", "V", 0, 1, ringing_step(0.002), 0.5), None)
    ring = reading.typical
    assert (ring.edge.before, ring.after) == approx((0, 1), abs=1e-3)
    assert (reading.pole.imag, -reading.pole.real) == approx((math.tau / 40, 1 / 100), rel=0.01)
    assert ring.window[0] < 4000 and ring.window[-1] > 4100


def test_only_the_disturbed_window_is_left_out_of_the_average():
    rows = np.random.default_rng(0).normal(0, 0.1, (20, 200))
    rows[7, 50:60] += 5
    average, count = averaged(rows)
    assert count == 19 and average == approx(np.delete(rows, 7, axis=0).mean(axis=0))


def test_the_mean_of_a_ramp_that_starts_late():
    time = np.array([10, 10.1, 11, 14])
    assert mean(time, 2 * time) == approx(24)


@pytest.mark.parametrize(("order", "reached"), [(1, (1, 3)), (100, (79, 135))])
def test_a_line_counts_within_two_harmonics_or_a_third_of_an_octave(order, reached):
    orders = 1 + np.flatnonzero(local_peaks(np.eye(200)[order - 1]))
    assert (orders[0], orders[-1]) == reached


def test_a_parabola_in_uneven_steps_keeps_its_curve():
    time = np.cumsum([0, *[1, 0.5] * 8])
    edges = np.linspace(0, 12, 25)
    exact = np.diff(edges**3 / 3) / np.diff(edges)
    assert Uneven(time, time**2).bin_means(24)[2:-2] == approx(exact[2:-2])


def test_sharp_and_mild_corners_in_turn_are_joined_by_straight_lines():
    gaps, slopes = np.array([1, 0.1] * 5), np.cumsum([1, 10] * 5)
    time, values = np.cumsum([0, *gaps]), np.cumsum([0, *(gaps * slopes)])
    middles = (np.arange(55) + 0.5) / 10
    assert Uneven(time, values).bin_means(55) == approx(np.interp(middles, time, values))


def test_a_mode_on_a_harmonic_is_given_the_time_to_fall_to_0_2_percent():
    modes = (-0.05 + np.array([5j, -5j]) * math.tau) * 1e5
    assert settling_periods(modes, 1e-5, 1e5) == approx(math.log(500) / 0.05, abs=4)
