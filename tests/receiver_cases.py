"""CISPR 16-1-1's sine and pulses, for the tests and the benchmark."""

import math
from dataclasses import replace

import numpy as np
from draws import Dice

from netgen.signals.receiver import BANDS, DETECTORS, receive

SINE = 116.99
# The pulse rate in Hz; the quasi-peak reading against the reference rate's, and its tolerance.
PULSES = {
    "A": (25, {100: (4, 1), 10: (-4, 1), 2: (-13, 2), 1: (-17, 2)}),
    "B": (100, {1000: (4.5, 1), 20: (-6.5, 1), 10: (-10, 1.5), 2: (-20.5, 2), 1: (-22.5, 2)}),
    "C": (100, {1000: (8, 1), 20: (-9, 1), 10: (-14, 1.5), 2: (-26, 2), 1: (-28.5, 2)}),
}


def narrow(letter):
    """A band's filter and detectors at a low frequency, and a sample rate for that."""
    band = BANDS[letter]
    return replace(band, start=4 * band.bandwidth, stop=6 * band.bandwidth), 20 * band.bandwidth


def highest(readings):
    return [readings.levels[detector].max() for detector in DETECTORS]


def pulses(letter, rate, seconds):
    """Pulses of 1 uV s."""
    band, sampling = narrow(letter)
    values, apart = np.zeros(round(seconds * sampling)), round(sampling / rate)
    values[apart // 2 :: apart] = 1e-6 * sampling
    return highest(receive(values, 1 / sampling, band))


def pulse_response(letter):
    """The quasi-peak reading at each of the table's rates, against the reference rate's."""
    (reference, table), shortest = PULSES[letter], 2 if letter == "A" else 0.02
    read = {rate: pulses(letter, rate, max(1 / rate, shortest))[1] for rate in (reference, *table)}
    return {rate: read[rate] - read[reference] for rate in table}


def sine_readings(seed):
    """A drawn sine's readings, and the error of its frequency over what the record resolves."""
    dice = Dice(seed)
    band = BANDS[dice.choice("ABCD")]
    frequency = dice.log(band.start, band.stop)
    sampling = frequency * dice.log(2.5, 30)
    count = int(dice.log(max(60, 3 * sampling / frequency), 400_000))
    wave = np.sin(math.tau * frequency * np.arange(count) / sampling + dice.uniform(0, 7))
    found = receive(wave + dice.choice([0, 12]), 1 / sampling, band.cut(0, sampling / 2))
    off = found.frequency[found.levels["peak"].argmax()] - frequency
    return highest(found), abs(off) / max(band.bandwidth / 4, 0.05 * sampling / count)
