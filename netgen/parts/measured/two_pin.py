"""A measured impedance, judged and fitted. The `fit` command and the `chain` kind share it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from netgen.arrays import Complex
from netgen.errors import InputError
from netgen.files.measurements import Element, require_points
from netgen.files.spectra import Spectrum
from netgen.signals.connections import without_delay
from netgen.signals.fixture import Fixture
from netgen.signals.measured import rms
from netgen.signals.phase import minimum_phase
from netgen.signals.uncertainty import starts_wildly, uncertainty
from netgen.synthesis.arms import TwoPin
from netgen.synthesis.causality import distance_from_passive, likely_delay, refined_delay
from netgen.synthesis.measured import (
    ACCEPTABLE_LOSS_ERROR,
    dc_range,
    fit_impedance,
    traded_for_loss,
)
from netgen.synthesis.samples import Samples
from netgen.synthesis.selection import Candidate
from netgen.units import format_percent, format_quantity

FEWEST_POINTS = 5
DEFAULT_TOLERANCE = 0.01
# Further than this from its data, and from its noise, a model is not one of that part.
ACCEPTABLE_ERROR = 0.05
# Where an acceptable model exists, one may go this far from the data to get the real part right.
_MOST_TRADED = 0.1
# Data that scatters more than this shows too little to vouch for any model.
_MOST_EXCUSED = 0.3
# A poor calibration makes a nearly lossless part look this active; only a source goes beyond.
ACTIVE_GAIN = 1.1
ACTIVE_SHARE = 0.1
_ACTIVE_PHASE = 105.0
# Points to fit: more of them average the noise away.
_MOST_POINTS, _MOST_IF_CLEAN = 400, 160
# Reflections that obey the law of one element this well leave no room for a delay in S21.
_LAWFUL = 0.01
_CLEARLY_BETTER = 0.5
_CLEARLY_TRADED = 2.0
_WORTH_A_REFIT = 2.0
_OPEN = 1e9


def allowed_error(noise: float) -> float:
    return min(max(ACCEPTABLE_ERROR, 2 * noise), _MOST_EXCUSED)


@dataclass(frozen=True, eq=False)
class _Fit:
    """The data with `delay` taken out, and its model before any trade."""

    delay: float
    samples: Samples
    found: Candidate

    @cached_property
    def error(self) -> float:
        return self.samples.error(self.found.network.impedance(self.samples.s))

    @property
    def allowed(self) -> float:
        return max(allowed_error(self.samples.rms_noise), self.samples.tolerance)

    @cached_property
    def is_acceptable(self) -> bool:
        """The weight on the real part may cost some error, if the data itself is nearly passive."""
        return self.error <= self.allowed or bool(
            self.error <= _MOST_TRADED
            and self.samples.resolved.any()
            and distance_from_passive(self.samples) <= ACCEPTABLE_ERROR
        )


@dataclass(frozen=True, eq=False)
class MeasuredPart:
    """Without a `given_delay`, one is looked for in a Touchstone file."""

    path: Path
    given: Spectrum
    tolerance: float = DEFAULT_TOLERANCE
    dc_resistance: float | None = None
    given_delay: float | None = None

    def __post_init__(self) -> None:
        require_points(self.path, self.given, FEWEST_POINTS)
        if not (
            self.given.values.real > 0 if not self.given.has_phase else self.given.values
        ).all():
            raise InputError(f"{self.path}: each impedance must have a magnitude above 0.")
        if self.given_delay and not self.fixture:
            raise InputError(f"{self.path}: a delay can only be taken out of a Touchstone file.")
        if _is_active(self._as_given.impedance) and not self._likely_delay:
            raise self._refusal_as_active()
        start, pinned = self._as_given, self.dc_resistance
        if pinned and math.inf > pinned > dc_range(start.frequency, start.impedance)[1]:
            raise InputError(
                f"{self.path}: the DC resistance is given as {format_quantity(pinned, 'ohm')}, but "
                f"the sweep starts at only {format_quantity(start.size[:3].max(), 'ohm', 3)}. "
                'For a capacitor, give "open".'
            )

    @property
    def fixture(self) -> Fixture | None:
        return self.given.fixture if isinstance(self.given, Element) else None

    @property
    def samples(self) -> Samples:
        """The data as it is fitted: less its delay, and with a phase."""
        return self._fit.samples

    @property
    def data(self) -> Spectrum:
        return replace(self._usable, values=self.samples.impedance)

    @property
    def delay(self) -> float:
        return self._fit.delay

    @property
    def untraded(self) -> TwoPin:
        return self._fit.found.network

    @cached_property
    def network(self) -> TwoPin:
        if not self._fit.is_acceptable:
            return self.untraded
        return traded_for_loss(self._fit.found, 0.95 * _MOST_TRADED).network

    @cached_property
    def modelled(self) -> Complex:
        return self.network.impedance(self.samples.s)

    @property
    def fit_error(self) -> float:
        return self.error(self.modelled)

    @property
    def raw_error(self) -> float:
        """Like `fit_error`, with every point counted alike."""
        return rms(self.samples.errors(self.modelled))

    @property
    def noise(self) -> float:
        return self.samples.rms_noise

    @property
    def is_acceptable(self) -> bool:
        return self._fit.is_acceptable

    @property
    def misses_tolerance(self) -> bool:
        return self.fit_error > max(1.2 * self.tolerance, 1.5 * self.noise)

    @property
    def is_traded(self) -> bool:
        """Whether the real part is followed at a cost that the tolerance would not allow."""
        data, fit = self.samples, self._fit
        if not (fit.is_acceptable and self.misses_tolerance and data.resolved.any()):
            return False
        is_followed = data.loss_errors(self.modelled).max() <= ACCEPTABLE_LOSS_ERROR
        is_far = self.fit_error > _CLEARLY_TRADED * self.tolerance
        # A trade spreads its error over the band. A few wild points are no trade.
        is_spread = np.median(data.errors(self.modelled)) > 0.2 * self.fit_error
        is_costly = is_spread and (fit.error > fit.allowed or (is_followed and is_far))
        return bool(self.network is not self.untraded or is_costly)

    def error(self, modelled: Complex) -> float:
        """Return the rms relative error at the measured points, noisy ones counting less."""
        return self.samples.error(modelled)

    def allowed_error(self, noise: float) -> float:
        traded = _MOST_TRADED * self.is_traded
        return max(allowed_error(noise), self.tolerance, traded)

    @cached_property
    def dc_from_file(self) -> float | None:
        """The resistance in the file's row at 0 Hz, unless the sweep's start rules it out."""
        if self.given.at_dc is None:
            return None
        ohms, start = self.given.at_dc.real, self._as_given
        least, most = dc_range(start.frequency, start.impedance)
        if abs(ohms) > _OPEN or (math.isinf(least) and ohms < -start.size[0]):
            return math.inf
        is_placeholder = ohms == 0 and least > 0
        return ohms if 0 <= ohms <= most and not is_placeholder else None

    @cached_property
    def _usable(self) -> Spectrum:
        """An analyser's first point is often far off, and a fit would bend to reach it."""
        frequency, impedance = self.given.frequency, self.given.values
        is_wild = _is_active(impedance[:1]) or starts_wildly(frequency, impedance)
        return self.given.rows(np.arange(int(is_wild), len(frequency)))

    @property
    def _known_delay(self) -> float:
        if self.given_delay is not None:
            return self.given_delay
        return self.fixture.delay if self.fixture else 0.0

    @cached_property
    def _as_given(self) -> Samples:
        """The data before any delay is looked for."""
        return self._samples(self._known_delay)

    @cached_property
    def _likely_delay(self) -> float:
        if self.given_delay is not None or not self.fixture or self.fixture.delay:
            return 0.0
        if self.fixture.connection != "reflection" and self.fixture.miss < _LAWFUL:
            return 0.0
        delay = likely_delay(self._as_given, self.fixture.connection)
        return delay if delay and not _is_active(self._samples(delay).impedance) else 0.0

    @cached_property
    def _fit(self) -> _Fit:
        plain = self._fitted(self._known_delay)
        if plain.found.is_close or not (self.fixture and (delay := self._likely_delay)):
            return plain
        first = self._fitted(delay)
        second = self._fitted(refined_delay(first.found, self.fixture.connection, delay))
        shifted = min(first, second, key=lambda fit: fit.found.rank)
        return shifted if shifted.is_acceptable and _explains_more(shifted, plain) else plain

    def _fitted(self, delay: float) -> _Fit:
        coarse = self._as_given if delay == self._known_delay else self._samples(delay)
        rough = self._fitted_to(coarse, delay)
        finer = self._samples(delay, rough.found.network.impedance(rough.samples.s))
        # Only a model can tell the bends of a coarse sweep from noise.
        gains = np.divide(replace(finer, noise=coarse.noise).scales, finer.scales)
        return self._fitted_to(finer, delay) if gains.max() > _WORTH_A_REFIT else rough

    def _fitted_to(self, samples: Samples, delay: float) -> _Fit:
        dc = self.dc_from_file if self.dc_resistance is None else self.dc_resistance
        if dc and math.isfinite(dc):
            samples = samples.yielding_to(dc)
        is_clean = np.quantile(samples.relative_noise, 0.9) < self.tolerance / 3
        fewer = samples.thinned(_MOST_IF_CLEAN if is_clean else _MOST_POINTS)
        return _Fit(delay, samples, fit_impedance(fewer, dc))

    def _samples(self, delay: float, guide: Complex | None = None) -> Samples:
        frequency, impedance, fixture = self._usable.frequency, self._usable.values, self.fixture
        if fixture and delay != fixture.delay:
            rest = delay - fixture.delay
            impedance = without_delay(frequency, impedance, fixture.connection, rest)
        if guide is not None and not self.given.has_phase:
            guide = np.abs(guide) + 0j
        noise = uncertainty(frequency, impedance, fixture.connection if fixture else None, guide)
        if not self.given.has_phase:
            impedance = impedance * np.exp(1j * minimum_phase(frequency, impedance.real))
            noise = noise.real + 0j
        return Samples(frequency, impedance, noise, self.tolerance, self.given.has_phase)

    def _refusal_as_active(self) -> InputError:
        data = self._as_given
        degrees = np.abs(np.angle(data.impedance, deg=True))
        worst = int(degrees.argmax())
        return InputError(
            f"{self.path}: the data is active: its resistance is clearly negative at "
            f"{format_percent((degrees > _ACTIVE_PHASE).mean())} of its points, such as "
            f"{format_quantity(data.impedance[worst].real, 'ohm', 3)} at "
            f"{format_quantity(data.frequency[worst], 'Hz')}. No passive model can follow it. "
            "Check the calibration, and the connection."
        )


def _is_active(impedance: Complex) -> bool:
    return bool((np.abs(np.angle(impedance, deg=True)) > _ACTIVE_PHASE).mean() > ACTIVE_SHARE)


def _explains_more(shifted: _Fit, plain: _Fit) -> bool:
    """By a clearly lower error, or by as low a one with far fewer elements."""
    errors = [max(fit.error, fit.samples.tolerance) for fit in (shifted, plain)]
    sizes = [fit.found.network.size for fit in (shifted, plain)]
    gain = errors[0] / errors[1]
    return gain <= 1 and gain * min(1, sizes[0] / sizes[1]) < _CLEARLY_BETTER
