"""Resonances that a model has, and that its data does not show."""

import math

import numpy as np

from netgen.arrays import Real, laplace
from netgen.synthesis.arms import Section, TwoPin
from netgen.synthesis.samples import Samples

_PER_DECADE = 30
# A peak or a dip between two points begins to count at the first height, and is worth one more
# resonance for each further such step, up to the most. Both are natural logarithms.
_LEAST_HEIGHT, _STEP, _MOST = 0.06, 0.35, 3.0


def is_resonant(section: Section) -> bool:
    return bool(section.inductance and section.capacitance)


def unseen_resonances(network: TwoPin, data: Samples) -> float:
    """Count those below the data, or narrower than its steps, and peaks or dips between points.

    Between two points whose reactances differ in sign, one resonance is expected, if it has loss.
    """
    frequency = data.frequency
    sections = *network.series.sections, *network.branches.sections
    resonant = list(filter(is_resonant, sections))
    centres, widths = np.reshape([_centre_and_width(x) for x in resonant], (-1, 2)).T
    turns = np.diff(np.sign(data.impedance.imag))
    if not data.has_phase:  # an inferred phase may turn one point early or late
        turns = np.convolve(turns, np.ones(3), "same")
    inside = (centres > frequency[0]) & (centres < frequency[-1])
    gaps = np.searchsorted(frequency, centres[inside]) - 1
    narrow = (widths[inside] < np.diff(np.log(frequency))[gaps]) & (turns[gaps] == 0)
    peaks, dips = _heights(network, frequency, centres[inside])
    heights = np.append(peaks[turns >= 0], dips[turns <= 0])
    counted = np.minimum(1 + heights[heights > _LEAST_HEIGHT] / _STEP, _MOST)
    is_endless = turns.any() and not any(x.resistance or x.damping for x in sections)
    return float(is_endless + (centres <= frequency[0]).sum() + max(narrow.sum(), counted.sum()))


def _centre_and_width(section: Section) -> tuple[float, float]:
    inductance, capacitance = section.inductance or 0.0, section.capacitance or 0.0
    impedance = math.sqrt(inductance / capacitance)
    width = impedance / (section.resistance or math.inf) + (section.damping or 0.0) / impedance
    return 1 / (math.tau * math.sqrt(inductance * capacitance)), width


def _heights(network: TwoPin, frequency: Real, centres: Real) -> tuple[Real, Real]:
    """Return how far ln |Z| rises above, and falls below, its values at the ends of each step."""
    count = int(_PER_DECADE * np.log10(frequency[-1] / frequency[0])) + 3
    between = np.append(np.geomspace(frequency[0], frequency[-1], count)[1:-1], centres)
    grid = np.union1d(frequency, between)
    level = np.log(np.abs(network.impedance(laplace(grid))))
    at = np.searchsorted(grid, frequency)
    ends = np.array([level[at[:-1]], level[at[1:]]])
    highest, lowest = (x.reduceat(level, at[:-1]) for x in (np.maximum, np.minimum))
    return highest - ends.max(axis=0), ends.min(axis=0) - lowest
