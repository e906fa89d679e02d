"""Spread pulse trains, built edge by edge as docs/spread.md defines them, and read by `scan`."""

import io
import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy.fft import irfft, next_fast_len

import netgen

DETECTORS = ("peak", "quasi_peak", "average")
BANDWIDTHS = {"B": 9e3, "C": 120e3, "D": 120e3}
RISE, FALL = 8e-9, 13e-9
# The states of the register x^4 + x^3 + 1, worked out on paper.
STATES = (1, 2, 4, 9, 3, 6, 13, 10, 5, 11, 7, 15, 14, 12, 8)
PATTERNS = {
    "triangle": lambda place: 2 / np.pi * np.arcsin(np.sin(math.tau * place)),
    "sine": lambda place: np.sin(math.tau * place),
    "pseudo-random": lambda place: (np.take(STATES, (place % 1 * 15).astype(int)) - 8) / 7,
}


def edges(frequency, duty, depth, rate, shape):
    """Return a record's length, and the times at which its phase passes each cycle and the duty."""
    ratio = Fraction(round(frequency), round(rate))
    duration, steps = ratio.denominator / rate, 15_000 * ratio.denominator
    middles = (np.arange(steps) + 0.5) * duration / steps
    speed = frequency * (1 + depth * PATTERNS[shape](middles * rate))
    phase = np.append(0, np.cumsum(speed)) * duration / steps
    time, cycles = np.linspace(0, duration, steps + 1), np.arange(ratio.numerator)
    return duration, np.interp(cycles, phase, time), np.interp(cycles + duty, phase, time)


def pulse_lines(duration, ups, downs, rise, fall, stop, first=1.0, last=1.0):
    """Return the frequencies and peak amplitudes of pulses whose tops run from first to last."""
    corners = np.array([ups, ups + rise, downs + (rise - fall) / 2, downs + (rise + fall) / 2])
    zero = np.zeros(len(ups))
    slopes = [zero, zero + first / rise, (last - first) / (corners[2] - corners[1])]
    kinks = np.diff([*slopes, zero - last / fall, zero], axis=0).ravel()
    side = math.ceil(math.sqrt(stop * duration))
    turns = -1j * math.tau * corners.ravel() / duration
    coarse, fine = (np.exp(np.outer(np.arange(side) * step, turns)) for step in (side, 1))
    frequency = np.arange(1, side**2) / duration
    sums = ((coarse * kinks) @ fine.T).ravel()[1:]
    return frequency, -2 * sums / (math.tau * frequency) ** 2 / duration


def scanned(frequency, amplitudes, band):
    """Return what `netgen.scan` reads of the waveform with these lines."""
    count = next_fast_len(round(2.2 * len(frequency)), real=True)
    record = irfft(np.append(0, amplitudes), count) * count / 2
    records = max(2, math.ceil(12 / BANDWIDTHS[band] * frequency[0]))
    values = np.tile(record, records)
    return netgen.scan(values, sample_rate=count * frequency[0], band=band)


def ranges(low, high, frequency, count):
    """Return spans that meet between two harmonics."""
    borders = np.geomspace(max(low, frequency / 2), high, count + 1)
    return list(pairwise(np.unique(np.clip((borders // frequency + 0.5) * frequency, low, high))))


def table(result, name):
    return np.loadtxt(io.StringIO(result.documents[name]), delimiter=",", skiprows=1).T


def worst_errors(own, scan, spans):
    """Return each detector's greatest difference between two results' highest readings in a span.

    Their channels lie at different frequencies, so both are also read at each span's very ends.
    """

    def highest(result):
        frequency, *levels = table(result, "scan.csv")
        for low, high in spans:
            at = [low, *frequency[(frequency > low) & (frequency < high)], high]
            yield [np.interp(at, frequency, x).max() for x in levels]

    errors = np.subtract(list(highest(own)), list(highest(scan)))
    return errors[np.abs(errors).argmax(axis=0), range(3)]


def resonator(spread, frequency=440e3, duty=0.3, resonance=20e6, **more):
    """A system: pulses of 1 V into a series resonance with a Q of 20, read at its capacitor."""
    pulses = {"frequency": frequency, "amplitude": 1, "duty": duty, "rise_time": RISE}
    source = {"type": "voltage", "nodes": ["in", "ref"], "fall_time": FALL, **pulses}
    omega = math.tau * resonance
    coil = {"inductance": 100 / omega, "resistance": 5}
    return {
        "kind": "system",
        "source": {"clock": source | ({"spread": spread} if spread else {})},
        "part": {
            "L": {"type": "series", "nodes": ["in", "out"], **coil},
            "C": {"type": "series", "nodes": ["out", "ref"], "capacitance": 0.01 / omega},
        },
        "probe": {"out": {"nodes": ["out"]}},
        **more,
    }


def resonator_scan(spread, band, stop, frequency=440e3, duty=0.3, resonance=20e6):
    found = edges(frequency, duty, spread["depth"], spread["rate"], spread["shape"])
    lines, amplitudes = pulse_lines(*found, RISE, FALL, 1.03 * stop)
    s = 1j * lines / resonance
    return scanned(lines, amplitudes / (1 + s / 20 + s**2), band)
