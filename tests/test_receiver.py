"""The receiver against CISPR 16-1-1's figures, and against a plain one built here."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from receiver_cases import PULSES, SINE, highest, narrow, pulse_response, pulses, sine_readings
from scipy.signal import fftconvolve, lsim

from netgen.signals.receiver import BANDS, receive, receive_harmonics


@pytest.mark.parametrize("seed", range(60))
def test_a_sine_of_one_volt_reads_alike_whatever_the_record(seed):
    readings, detuning = sine_readings(seed)
    assert readings == approx([SINE] * 3, abs=0.1) and detuning < 1


def test_a_sine_in_a_record_long_enough_to_settle():
    band, sampling = narrow("B")
    found = receive(np.sin(np.arange(2.2 * sampling) * 1.57), 1 / sampling, band)
    assert found.treatment == "as it is"
    assert highest(found) == approx([SINE] * 3, abs=0.1)


@pytest.mark.parametrize("letter", PULSES)
@pytest.mark.long
def test_the_pulse_table(letter):
    read = pulse_response(letter)
    for rate, (wanted, tolerance) in PULSES[letter][1].items():
        assert read[rate] == approx(wanted, abs=tolerance), rate


def test_bands_c_and_d_share_one_receiver():
    assert replace(BANDS["D"], name="C", start=30e6, stop=300e6) == BANDS["C"]


def test_pulses_by_peak_and_average_in_closed_form():
    """A Gaussian filter's impulse bandwidth is 1.0645 times that at 6 dB."""
    peak, _, average = pulses("B", 500, 0.2)
    assert peak == approx(20 * math.log10(math.sqrt(2) * 1.0645 * 9e3), abs=0.05)
    assert average == approx(20 * math.log10(math.sqrt(2) * 500), abs=0.05)


def test_the_filter_is_6_db_down_at_half_its_bandwidth():
    band, sampling = narrow("B")
    found = receive(np.sin(np.arange(9000) * math.tau * 45e3 / sampling), 1 / sampling, band)
    near = np.abs(found.frequency - 45e3) < 7e3
    shape = SINE - 6.02 * ((found.frequency[near] - 45e3) / 4.5e3) ** 2
    assert near.sum() > 4 and found.levels["peak"][near] == approx(shape, abs=0.05)


def plain_receiver(values, sampling, frequency):
    """Band B at one frequency: a mixer, a filter, the standard's diode and meter, step by step."""
    time = np.arange(-60, 61) / sampling
    window = np.exp(-((math.pi * 9e3 * time) ** 2) / (4 * math.log(2)))
    mixed = values * np.exp(-1j * math.tau * frequency * np.arange(len(values)) / sampling)
    envelope = 2 * np.abs(fftconvolve(mixed, window / window.sum(), "same"))
    source, level, held = 1e-3 / 3.95, 0.0, []  # the standard's S C, for a charge time of 1 ms
    for amplitude in envelope.tolist():
        angle = math.acos(level / amplitude) if amplitude > level else 0.0
        current = amplitude * (math.sin(angle) - angle * math.cos(angle)) / (math.pi * source)
        held.append(level := level + (current - level / 0.16) / sampling)
    swings = [envelope.max()]
    for series in (np.array(held) / 0.970, envelope):
        slow = series[: len(series) // 180 * 180].reshape(-1, 180).mean(axis=1)
        meter = lsim(([1], [0.16**2, 0.32, 1]), slow, np.arange(len(slow)) * 180 / sampling)[1]
        swings.append(meter.max())
    return 20 * np.log10(np.array(swings) * 1e6 / math.sqrt(2))


@pytest.mark.parametrize("bursts", ["once", "repeated"])
def test_bursts_read_as_in_the_plain_receiver(bursts):
    band, sampling = narrow("B")
    time = np.arange(round(2.4 * sampling)) / sampling
    gate = (np.abs(time - 0.3) < 0.02) if bursts == "once" else np.abs(time % 0.04 - 0.02) < 2e-4
    values = gate * np.sin(math.tau * 45e3 * time)
    record = values if bursts == "once" else values[: round(0.2 * sampling)]
    found = receive(record, 1 / sampling, band)
    assert found.treatment == ("as it is" if bursts == "once" else "repeated")
    assert highest(found) == approx(plain_receiver(values, sampling, 45e3), abs=0.15)


@pytest.mark.parametrize(
    ("duration", "middle"), [(0.8e-3, 0.1e-3), (0.8e-3, 0.7e-3), (1e-3, 0.1e-3), (5e-3, 4.9e-3)]
)
def test_a_weak_burst_beside_a_strong_ripple_is_read_wherever_it_lies(duration, middle):
    time = np.arange(round(duration * 20e6)) / 20e6
    burst = 2e-3 * np.sin(math.tau * 6e6 * time) * (np.abs(time - middle) < 30e-6)
    found = receive(0.3 * np.sin(math.tau * 4e5 * time) + burst, 1 / 20e6, BANDS["B"].cut(0, 9e6))
    share = math.erf(30e-6 * math.pi * 9e3 / (2 * math.sqrt(math.log(2))))
    assert highest(found.within(5e6, 7e6))[0] == approx(
        SINE + 20 * math.log10(2e-3 * share), abs=0.3
    )
    assert highest(found)[0] == approx(SINE + 20 * math.log10(0.3), abs=0.1)


def test_two_harmonics_in_one_filter_beat():
    lines = np.zeros(600, complex)
    lines[499:501] = 1
    peak, quasi_peak, average = highest(receive_harmonics(lines, 1e3, BANDS["B"]))
    both = SINE + 6.02 - 6.02 / 81
    assert (peak, average) == approx((both, both + 20 * math.log10(2 / math.pi)), abs=0.05)
    assert average + 2 < quasi_peak < peak


def test_working_memory_does_not_grow_with_the_record():
    peaks = []
    for count in (1_000_000, 4_000_000):
        values = np.sin(np.arange(count) * 0.3)
        tracemalloc.start()
        receive(values, 1 / 10e6, BANDS["B"].cut(0, 5e6))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


@pytest.mark.parametrize("delay", [0.0, 0.37])
def test_a_pulse_reads_alike_wherever_it_lies_in_its_period(delay):
    """A pulse of 1 V s, a hundred times a second, as its harmonics."""
    order = np.arange(1, 3000)
    found = receive_harmonics(200 * np.exp(-1j * math.tau * order * delay), 100, narrow("B")[0])
    peak = 120 + 20 * math.log10(math.sqrt(2) * 1.0645 * 9e3)
    assert found.levels["peak"].max() == approx(peak, abs=0.05)
