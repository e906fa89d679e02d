"""The smallest network found for one two-pin part at one tolerance."""

from dataclasses import dataclass

import numpy as np

from netgen.arrays import Real, laplace
from netgen.physics.lines import Lumped
from netgen.signals.floors import floor_weight
from netgen.synthesis.arms import TwoPin
from netgen.synthesis.fitting import ArmFitter, Shapes
from netgen.synthesis.polish import Target
from netgen.synthesis.sampling import samples_along, static_reach

_FIT_SAMPLES = 150
# The fit sees only its samples, so it aims a little lower; lower again if that was not enough.
_AIMS = (0.96, 0.85, 0.6)


@dataclass(frozen=True)
class PartCandidate:
    network: TwoPin
    error: float


class PartSynthesizer:
    """Fits the part's impedance. The capacitor across it is known, and stays as it is."""

    def __init__(self, part: Lumped, frequency: Real) -> None:
        self._part, self._s, self._exact = part, laplace(frequency), part.total(frequency)
        self._weight = floor_weight(frequency, self._exact)
        samples = samples_along(frequency, [self._exact / frequency], _FIT_SAMPLES)
        own = part.impedance(samples)
        # Near its resonance with that capacitor, an error in the rest is magnified.
        scale = np.abs(own) * np.minimum(np.abs(own / part.total(samples)), 10)
        scale = np.maximum(scale, 0.01 * np.abs(own))
        shapes = Shapes(reach=static_reach(part.impedance, frequency[0]))
        self._fitter = ArmFitter(Target(samples, own, scale, scale, part.dc_resistance), shapes)

    def synthesize(self, tolerance: float) -> PartCandidate:
        tried = []
        for aim in _AIMS:
            network = TwoPin(self._fitter.fit(aim * tolerance), capacitance=self._part.capacitance)
            errors = np.abs(network.impedance(self._s) / self._exact - 1) * self._weight
            tried.append(PartCandidate(network, float(errors.max())))
            if tried[-1].error <= tolerance:
                break
        return min(tried, key=lambda candidate: candidate.error)
