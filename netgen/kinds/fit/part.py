"""A measured impedance, judged and fitted. The `fit` command and the `chain` kind share it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.errors import InputError
from netgen.files.measurements import require_phase
from netgen.files.spectra import Spectrum
from netgen.results import Check
from netgen.signals.measured import point_weights, relative_noise, rms
from netgen.synthesis.arms import TwoPin
from netgen.synthesis.measured import dc_range, fit_impedance
from netgen.units import format_percent, format_quantity

FEWEST_POINTS = 5
DEFAULT_TOLERANCE = 0.01
# Further than this from its data, and from its noise, a model is not one of that part.
ACCEPTABLE_ERROR = 0.05
# Data that scatters more than this shows too little to vouch for any model.
_MOST_EXCUSED = 0.3
# A poor calibration makes a nearly lossless part look this active; only a source goes beyond.
ACTIVE_GAIN = 1.1
ACTIVE_SHARE = 0.1
_ACTIVE_PHASE = 105.0


def allowed_error(noise: float) -> float:
    return min(max(ACCEPTABLE_ERROR, 2 * noise), _MOST_EXCUSED)


@dataclass(frozen=True, eq=False)
class MeasuredPart:
    path: Path
    given: Spectrum
    tolerance: float = DEFAULT_TOLERANCE
    dc_resistance: float | None = None

    def __post_init__(self) -> None:
        require_phase(self.path, self.given, FEWEST_POINTS)
        frequency, impedance = self.given.frequency, self.given.values
        degrees = np.abs(np.angle(impedance, deg=True))
        if (active := degrees > _ACTIVE_PHASE).mean() > ACTIVE_SHARE:
            worst = int(degrees.argmax())
            raise InputError(
                f"{self.path}: the data is active: its resistance is clearly negative at "
                f"{format_percent(active.mean())} of its points, such as "
                f"{format_quantity(impedance[worst].real, 'ohm', 3)} at "
                f"{format_quantity(frequency[worst], 'Hz')}. No passive model can follow it. "
                "Check the calibration, and the connection."
            )
        start = float(np.abs(impedance[:3]).max())
        pinned = self.dc_resistance
        if pinned and math.inf > pinned > dc_range(frequency, impedance)[1]:
            raise InputError(
                f"{self.path}: the DC resistance is given as {format_quantity(pinned, 'ohm')}, but "
                f"the sweep starts at only {format_quantity(start, 'ohm', 3)}. "
                'For a capacitor, give "open".'
            )

    @cached_property
    def data(self) -> Spectrum:
        """An analyser's first point is often far off, and a fit would bend to reach it."""
        is_active = abs(np.angle(self.given.values[0], deg=True)) > _ACTIVE_PHASE
        return self.given.rows(np.arange(int(is_active), len(self.given.frequency)))

    @cached_property
    def network(self) -> TwoPin:
        data = self.data
        return fit_impedance(
            data.frequency, data.values, self._weights, self.tolerance, self.dc_resistance
        )

    @property
    def fit_error(self) -> float:
        return self.error(self.network.impedance(laplace(self.data.frequency)))

    @property
    def noise(self) -> float:
        return rms(self._weights * self._noise)

    def error(self, modelled: Complex) -> float:
        """Return the rms relative error at the measured points, noisy ones counting less."""
        return rms(self._weights * (modelled / self.data.values - 1))

    def check(self, key: str, band: tuple[float, float]) -> Check:
        """Judge it over all its data, or over the band in use if it is further off there."""
        frequency, weights = self.data.frequency, self._weights
        miss = self.network.impedance(laplace(frequency)) / self.data.values - 1
        options = [(self.fit_error, allowed_error(self.noise), "")]
        if (used := (frequency >= band[0]) & (frequency <= band[1])).sum() >= FEWEST_POINTS:
            error, noise = (
                rms((weights * x)[used]) / rms(weights[used]) for x in (miss, self._noise)
            )
            options += [(error, allowed_error(noise), " in the band in use")] * (not used.all())
        error, allowed, where = max(options, key=lambda option: option[0] / option[1])
        finding = f"{key} is {format_percent(error)} rms from {self.path.name}{where}"
        name = f"{key} rms distance from the data"
        return Check(name, 100 * error, 100 * allowed, "%", finding=finding)

    def warnings(self) -> Iterator[str]:
        if (first := self.given.frequency[0]) < self.data.frequency[0]:
            yield f"The first point, at {format_quantity(first, 'Hz')}, is active and is left out."
        resistance = self.network.dc_resistance
        if self.dc_resistance is None:
            start = format_quantity(self.data.frequency[0], "Hz", 3)
            at_dc = "open" if math.isinf(resistance) else format_quantity(resistance, "ohm", 3)
            yield (
                f"At DC the model is {at_dc}, which is only inferred from the data at {start}. "
                'If that matters, give the DC resistance, or "open".'
            )

    @cached_property
    def _noise(self) -> Real:
        return relative_noise(self.data.frequency, self.data.values)

    @cached_property
    def _weights(self) -> Real:
        return point_weights(self.data.frequency, self._noise)
