"""A measured impedance with its uncertainty, and how far a model may lie from each point."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from netgen.arrays import Complex, Real, laplace
from netgen.signals.measured import point_weights, rms, thinned_rows

# A real part is resolved where it is this many times its standard error.
_RESOLVED = 10.0
# As multiples of the tolerance: the rms error to aim for in the real part, and the worst errors.
_LOSS_AIM, _WORST_LOSS, _WORST = 4.0, 10.0, 3.0
_LOOSEST_LOSS = 0.15
# An inferred phase only guides the fit. It is this many radians uncertain.
_PHASE_GUESS = 0.3
_SHARP_TURN = 0.15
_RUN = 9


@dataclass(frozen=True, eq=False)
class Samples:
    """`noise` is the standard error of each real part, plus j times that of the imaginary part.

    Without `has_phase` the phase is a guess, and the two parts are the magnitude and the phase.
    `stress` multiplies the weight of each real part.
    """

    frequency: Real
    impedance: Complex
    noise: Complex
    tolerance: float
    has_phase: bool = True
    stress: Real | float = 1.0

    def thinned(self, most: int) -> "Samples":
        """Return about `most` points, and also those around a sharp turn of the phase."""
        turns = np.abs(np.diff(np.angle(self.impedance)))
        sharp = np.flatnonzero(turns > np.maximum(_SHARP_TURN, 5 * self.relative_noise[1:]))[:most]
        rows = np.union1d(thinned_rows(self.frequency, most), np.append(sharp, sharp + 1))
        return replace(
            self,
            frequency=self.frequency[rows],
            impedance=self.impedance[rows],
            noise=self.noise[rows],
        )

    def yielding_to(self, dc: float) -> "Samples":
        """Return the data with its first real parts in doubt, as far as they are below `dc`.

        A datasheet gives the highest DC resistance, and a model cannot follow both.
        """
        short = dc - self.impedance.real
        first = np.logical_and.accumulate((short > 0) & (self.impedance.imag >= 0))
        most = np.max(short, where=first, initial=0.0) * self.has_phase
        return replace(self, noise=np.maximum(self.noise.real, first * most) + 1j * self.noise.imag)

    @cached_property
    def s(self) -> Complex:
        return laplace(self.frequency)

    @cached_property
    def size(self) -> Real:
        return np.abs(self.impedance)

    @cached_property
    def relative_noise(self) -> Real:
        return np.asarray(np.abs(self.noise) / self.size)

    @cached_property
    def weights(self) -> Real:
        return point_weights(self.frequency, self.relative_noise)

    @cached_property
    def rms_noise(self) -> float:
        return rms(self.weights * self.relative_noise)

    @cached_property
    def resolved(self) -> NDArray[np.bool_]:
        """Whether the data resolves each real part."""
        return np.asarray(self.has_phase & (self.impedance.real > _RESOLVED * self.noise.real))

    @cached_property
    def scales(self) -> tuple[Real, Real]:
        """The error that counts as one, in each part. A point counts more in a sparse stretch."""
        return self._scales(point_weights(self.frequency, np.zeros(len(self.frequency))))

    @cached_property
    def sparseness(self) -> Real:
        """How many times more each part counts than it would in an even sweep."""
        return np.asarray((np.array(self._scales(1.0)) / np.array(self.scales)) ** 2)

    def miss(self, modelled: Complex) -> Complex:
        if self.has_phase:
            return modelled - self.impedance
        return np.asarray(self.size * np.log(modelled / self.impedance))

    def errors(self, modelled: Complex) -> Real:
        """Return each point's relative error: of the complex value, or of the magnitude alone."""
        ratio = modelled / self.impedance
        return np.asarray(np.abs((ratio if self.has_phase else np.abs(ratio)) - 1))

    def error(self, modelled: Complex) -> float:
        """Return the rms relative error, noisy points counting less."""
        return rms(self.weights * self.errors(modelled))

    def loss_errors(self, modelled: Complex) -> Real:
        """Return each real part's relative error beyond its noise, and 0 if it is not resolved."""
        beyond = np.maximum(0.0, np.abs(self.miss(modelled).real) - 2 * self.noise.real)
        return np.asarray(beyond / np.where(self.resolved, self.impedance.real, np.inf))

    def is_met_by(self, modelled: Complex) -> bool:
        """Whether it is within tolerance: as a whole, at each point, and over each run of them."""
        miss, worst = self.miss(modelled), _WORST * self.tolerance * self.size
        parts = [(miss.real, self.noise.real, worst)]
        if self.has_phase:
            loss = min(_WORST_LOSS * self.tolerance, _LOOSEST_LOSS) * np.abs(self.impedance.real)
            parts = [(miss.real, self.noise.real, np.minimum(worst, loss))]
            parts += [(miss.imag, self.noise.imag, worst)]
        return self.error(modelled) <= self.tolerance and all(
            np.abs(uniform_filter1d(part / np.hypot(allowed, 3.5 * noise / run**0.5), run)).max()
            < 1
            for part, noise, allowed in parts
            for run in (1, _RUN)
        )

    def _scales(self, weights: Real | float) -> tuple[Real, Real]:
        whole = self.tolerance * self.size / weights
        if not self.has_phase:
            return np.hypot(whole, np.abs(self.noise)), _PHASE_GUESS * self.size
        share = min(_LOSS_AIM * self.tolerance, _LOOSEST_LOSS / 2)
        loss = np.minimum(whole, share * np.abs(self.impedance.real) / weights) / self.stress
        return np.hypot(loss, self.noise.real), np.hypot(whole, self.noise.imag)
