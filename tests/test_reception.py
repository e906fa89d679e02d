"""Harmonics at the receiver, against the filter's closed form and against the filter bank."""

import math

import numpy as np
import pytest
from pytest import approx
from receiver_cases import SINE

from netgen.emission.band_edges import harmonic_doubts
from netgen.emission.compliance import Assessment, Harmonics, assess
from netgen.signals import reception
from netgen.signals.limits import LIMITS, VOLTAGE, Limit, Segment
from netgen.signals.receiver import DETECTORS, channel_spacing

AUTOMOTIVE, MAINS = LIMITS["cispr25-voltage-5"], LIMITS["cispr32-b"]
BAND_B = 150e3, 30e6


def line(frequency, order=1, ports=(1.0,)):
    amplitudes = np.zeros((order, len(ports)), complex)
    amplitudes[-1] = ports
    return Harmonics(frequency / order, amplitudes)


def comb(fundamental, seed, ports=2):
    dice, shape = np.random.default_rng(seed), (int(109e6 / fundamental), ports)
    phases = np.exp(1j * math.tau * dice.random(shape))
    return Harmonics(fundamental, 10 ** dice.uniform(-5, -4, shape) * phases)


def flat(start, stop):
    return Limit("own", "own", VOLTAGE, (Segment(start, stop, "average", 60, 60),))


def gaussian(offset, bandwidth=9e3):
    return 0.5 ** ((2 * offset / bandwidth) ** 2)


def level(amplitude):
    return SINE + 20 * np.log10(amplitude)


def highest(found):
    return [found.values()[f"highest_{key}"].value for key in DETECTORS]


def is_midway(frequency, fundamental, band):
    return frequency / channel_spacing(fundamental, band) % 1 == approx(0.5)


def assert_like_the_bank(found):
    bank = Assessment(found.scan, found.limit)
    assert highest(found) == approx(highest(bank), abs=0.01)
    rate = found.receptions[0].spectra[0].fundamental
    for own, other in zip(found.margins, bank.margins, strict=True):
        assert own.covered == other.covered
        if not other.level > highest(bank)[0] - 90:  # further down is the bank's rounding noise
            continue
        band = next(r.band for r in found.scan if r.band.start <= own.frequency <= r.band.stop)
        if is_midway(round(own.frequency / rate) * rate, rate, band):
            assert own.level > other.level - 0.01  # rounding picks one of the bank's two outcomes
        else:
            assert own.margin == approx(other.margin, abs=0.01)
            assert own.frequency == approx(other.frequency, abs=200)
    for own, other in zip(found.responses("", rate), bank.responses("", rate), strict=True):
        assert own.frequency == approx(other.frequency)
        assert own.values == approx(other.values, rel=1e-3, abs=1e-7 * abs(other.values).max())


def test_a_line_reads_its_rms_value_at_the_worst_port():
    found = assess([line(1.234e6, 3, (0.1, -0.5j, 0.2))], BAND_B, MAINS)
    assert highest(found) == approx([level(0.5)] * 3, abs=0.001)
    assert found.worst.margin == approx(46 - level(0.5), abs=0.001)
    assert found.worst.frequency == approx(1.234e6, abs=2)


@pytest.mark.parametrize("offset", [3e3, 4.5e3, 9e3, 15e3])
@pytest.mark.parametrize(("edge", "side"), [(1e6, -1), (2e6, 1)])
def test_a_line_outside_a_segment_reads_by_the_skirt(edge, side, offset):
    at = edge + side * offset
    worst = assess([line(at)], BAND_B, flat(1e6, 2e6)).worst
    assert worst.frequency == approx(edge, abs=9e3 / 8)
    assert worst.level == approx(level(gaussian(worst.frequency - at)), abs=0.001)


@pytest.mark.parametrize("edge", [150e3, 300e3, 530e3, 28e6, 30e6, 54e6, 108e6])
def test_a_line_on_an_edge_reads_in_full(edge):
    found = assess([line(edge, math.ceil(edge / 1e6))], AUTOMOTIVE.span, AUTOMOTIVE)
    levels = [m.level for m in found.margins if edge in (m.start, m.stop)]
    assert levels == approx([SINE] * 3, abs=0.01)


@pytest.mark.parametrize("fundamental", [250699.0, 501962.0])
def test_a_line_midway_between_two_channels_is_seen_by_the_inner_one(fundamental):
    limit, order = LIMITS["ce102"], round(500e3 / fundamental)
    found = assess([line(order * fundamental, order)], limit.span, limit)
    spacing = channel_spacing(fundamental, limit.bands["B"].cut(*limit.span))
    assert order * fundamental / spacing % 1 == approx(0.5)
    assert found.margins[0].level == approx(level(gaussian(spacing / 2, 10e3)), abs=0.001)


@pytest.mark.parametrize("seed", range(24))
def test_lines_near_edges_read_as_in_the_filter_bank(seed):
    dice = np.random.default_rng(seed)
    limit = (AUTOMOTIVE, MAINS, LIMITS["ce102"])[seed % 3]
    edge = dice.choice([segment.stop for segment in limit.segments])
    at = edge + dice.uniform(-1, 1) * (120e3 if edge > 30e6 else 9e3)
    order = math.ceil(at / dice.uniform(1, 30) / (1e5 if limit is AUTOMOTIVE else 1.5e4))
    source = comb(at / order, seed)
    source.amplitudes[order - 1] *= 100
    assert_like_the_bank(assess([source], limit.span, limit))


@pytest.mark.parametrize("fundamental", [131e3, 251e3, 301e3, 441e3])
def test_a_comb_with_nulls_reads_as_in_the_filter_bank(fundamental):
    source = comb(fundamental, 0)
    source.amplitudes[math.ceil(30e6 / fundamental) :: 5] *= 1e-3
    assert_like_the_bank(assess([source], AUTOMOTIVE.span, AUTOMOTIVE))


def test_lines_that_beat_in_a_narrow_segment_read_by_each_detector():
    found = assess([comb(300e3, 1)], (30e6, 50e6), flat(40.03e6, 40.07e6))
    assert_like_the_bank(found)


def test_a_steep_limit_is_judged_on_the_skirt():
    steep = Limit("own", "own", VOLTAGE, (Segment(1e6, 1.02e6, "peak", 100, 40),))
    found = assess([line(1.005e6)], BAND_B, steep)
    assert found.worst.frequency > 1.007e6
    assert_like_the_bank(found)


def test_the_filter_bank_runs_only_when_every_channel_is_asked_for(monkeypatch):
    monkeypatch.delattr(reception, "receive_harmonics")
    found = assess([comb(440e3, 0)], AUTOMOTIVE.span, AUTOMOTIVE)
    assert found.values() and list(found.responses("", 440e3))
    assert all(margin.covered for margin in found.margins)
    monkeypatch.undo()
    assert len(found.columns[0]) > 15_000


def test_what_the_span_leaves_out_is_not_covered():
    found = assess([line(1e6, ports=(1e-6,))], (150e3, 2e6), MAINS)
    assert [m.verdict for m in found.margins] == ["pass"] * 2 + ["not covered"] * 4


@pytest.mark.parametrize("apart", [0, 10, 1e3, 3e3, 6e3, 7.6e3, 9e3, 20e3, 300e3])
@pytest.mark.parametrize("second", [1.0, -0.3j])
def test_unsynchronised_lines_add_through_the_filter(apart, second):
    tuned = np.linspace(0, apart, 2001)
    wanted = level(max(gaussian(tuned) + abs(second) * gaussian(tuned - apart)))
    for at in np.linspace(2e6, 2.002e6, 5):
        found = assess([line(at, 5), line(at + apart, 3, (second,))], (1e6, 3e6), MAINS)
        assert highest(found) == approx([wanted] * 3, abs=0.01)
        assert found.worst.margin == approx(46 - wanted, abs=0.01)


def test_unsynchronised_lines_add_only_at_the_same_port():
    found = assess([line(2e6, 5, (1, 0.1)), line(2e6, 4, (0.2, 1))], BAND_B, None)
    assert highest(found) == approx([level(1.2)] * 3, abs=0.001)


def test_a_source_whose_own_lines_beat_adds_each_detectors_reading():
    pair = np.zeros((500 + 1, 1), complex)
    pair[499:] = 1
    found = assess([Harmonics(1e3, pair), line(500.5e3)], (400e3, 600e3), None)
    (peak, quasi_peak, average), both = highest(found), 2 * gaussian(500)
    assert (peak, average) == approx(level(1 + both * np.array([1, 2 / math.pi])), abs=0.01)
    assert average < quasi_peak < peak


@pytest.mark.parametrize("fundamental", [251e3, 301e3, 441e3])
def test_a_silent_source_changes_nothing(fundamental):
    source, span = comb(fundamental, 2), (150e3, 60e6)
    alone = assess([source], span, AUTOMOTIVE)
    both = assess([line(2e6, ports=(0, 0)), source], span, AUTOMOTIVE)
    wanted = [margin.level for margin in alone.margins]
    assert [margin.level for margin in both.margins] == approx(wanted, abs=0.01, nan_ok=True)


@pytest.mark.parametrize("delay", [0.0, 0.7e-6, 3e-6])
def test_pulses_beside_another_source_read_in_closed_form(delay):
    """A pulse of 1 V s, as its harmonics. The impulse bandwidth is 1.0645 times that at 6 dB."""
    frequency = 1e4 * np.arange(1, 3300)[:, None]
    pulses = Harmonics(1e4, 2e4 * np.exp(-1j * math.tau * frequency * delay))
    peak, _, average = highest(assess([pulses, line(2e6)], (30e6, 32e6), None))
    assert (peak, average) == approx(level(2 * np.array([1.0645 * 120e3, 1e4])), abs=0.01)


def test_a_crowded_comb_beside_another_source_reads_its_mean_envelope():
    source, span = comb(65e3, 2, ports=1), (30e6, 33e6)
    found = assess([source, line(2e6)], span, flat(*span)).worst
    frequency = 65e3 * np.arange(1, len(source.amplitudes) + 1)
    tuned = found.frequency + np.linspace(-45e3, 45e3, 91)[:, None]
    passed = source.amplitudes[:, 0] * gaussian(frequency - tuned, 120e3)
    assert found.level == approx(level(abs(np.fft.fft(passed)).mean(axis=1).max()), abs=0.01)


def test_no_line_is_asked_for_where_none_can_reach_a_band():
    assert not list(harmonic_doubts(flat(1.4e6, 1.6e6), BAND_B, 1e6, 0.1, None))
