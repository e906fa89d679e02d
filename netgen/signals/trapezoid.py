"""The trapezoidal pulse train: its harmonics, its envelope, and a linear circuit's response."""

from dataclasses import dataclass, replace

import numpy as np

from netgen.arrays import Complex, Real
from netgen.columns import array
from netgen.physics.polynomials import Polynomial
from netgen.signals.periodic import Periodic, RampResponse


@dataclass(frozen=True)
class Trapezoid:
    """Pulses from 0 to `amplitude` that start to rise at t = 0.

    `width` is taken at half height; `rise` and `fall` run from 0 to 100 %.
    """

    amplitude: float
    period: float
    width: float
    rise: float
    fall: float

    @property
    def top(self) -> float:
        """The time spent at full height."""
        return self.width - (self.rise + self.fall) / 2

    @property
    def bottom(self) -> float:
        """The time spent at zero."""
        return self.period - self.width - (self.rise + self.fall) / 2

    @property
    def corners(self) -> Real:
        return np.cumsum([0.0, self.rise, self.top, self.fall])

    @property
    def mean(self) -> float:
        return self.amplitude * self.width / self.period

    def outline(self, span: float) -> tuple[Real, Real]:
        """Return the times and levels of the corners in a whole number of periods."""
        count = round(span / self.period)
        times = np.add.outer(self.period * np.arange(count), self.corners).ravel()
        return times, np.tile([0.0, self.amplitude, self.amplitude, 0.0], count)

    def __call__(self, time: Real) -> Real:
        heights = [0.0, self.amplitude, self.amplitude, 0.0]
        return np.asarray(np.interp(time % self.period, self.corners, heights))

    def harmonics(self, count: int) -> Complex:
        """Return the exact one-sided peak amplitudes of harmonics 1 to `count`.

        >>> np.abs(Trapezoid(1, 1, 0.5, 1e-9, 1e-9).harmonics(3) * np.pi).round(6).tolist()
        [2.0, 0.0, 0.666667]
        """
        order = np.arange(1, count + 1)
        f = order / self.period
        edges = np.sinc(f * self.rise) - np.sinc(f * self.fall) * np.exp(
            -2j * np.pi * f * self.width
        )
        delay = np.exp(-1j * np.pi * f * self.rise)
        amplitudes: Complex = array(self.amplitude / (1j * np.pi * order) * edges * delay)
        return amplitudes

    def envelope(self, frequency: Real) -> Real:
        """Return the bound on the harmonics: flat, -20 dB and then -40 dB per decade.

        The corners are 1 / (pi width) and 1 / (pi edge), with the shorter edge (Giuliattini
        Burbui, "Development of Models to Estimate EMI from Switched-Mode Power Supply", (2.2)).
        """
        first = np.minimum(1.0, 1 / (np.pi * frequency * self.width))
        second = np.minimum(1.0, 1 / (np.pi * frequency * min(self.rise, self.fall)))
        return np.asarray(2 * self.amplitude * self.width / self.period * first * second)

    def response(self, numerator: Polynomial, denominator: Polynomial, time: Real) -> Real:
        """Return the exact periodic output of the proper, stable system numerator / denominator."""
        return np.asarray(self.through(RampResponse.of(numerator, denominator))(time[None])[0])

    def through(self, ramp: RampResponse) -> Periodic:
        """Return a system's periodic output. The numbers of both may have a first axis of rows."""
        return Periodic(ramp, self.amplitude, self.period, self.rise, self.top, self.fall)


@dataclass(frozen=True)
class Sloped:
    """Pulses whose top gains `tilt` from its start to its end, as an inductor's current does."""

    pulse: Trapezoid  # with the height at the start
    tilt: float

    @classmethod
    def around(cls, pulse: Trapezoid, ripple: float) -> "Sloped":
        """The ramp gains `ripple` between the edges' middles, and has that height midway."""
        slope = ripple / pulse.width
        first = pulse.amplitude - slope * (pulse.width - pulse.rise) / 2
        return cls(replace(pulse, amplitude=first), slope * pulse.top)

    def outline(self, span: float) -> tuple[Real, Real]:
        times, levels = self.pulse.outline(span)
        return times, levels + np.resize([0.0, 0.0, self.tilt, 0.0], len(levels))

    def __call__(self, time: Real) -> Real:
        period = self.pulse.period
        return np.asarray(np.interp(time % period, *self.outline(period)))

    def harmonics(self, count: int) -> Complex:
        """The tilt is a triangle that rises during the top, and ends with the fall."""
        own = self.pulse
        width = (own.top + own.fall) / 2
        triangle = Trapezoid(self.tilt, own.period, width, own.top, own.fall).harmonics(count)
        delay = np.exp(-2j * np.pi * np.arange(1, count + 1) * (own.rise / own.period))
        amplitudes: Complex = own.harmonics(count) + triangle * delay
        return amplitudes

    def envelope(self, frequency: Real) -> Real:
        """That of flat pulses which travel as far up and down."""
        first = self.pulse.amplitude
        height = (abs(first) + self.tilt + abs(first + self.tilt)) / 2
        return replace(self.pulse, amplitude=height).envelope(frequency)


@dataclass(frozen=True)
class Alternating:
    """Each `pulse` is followed, half a period later, by its negative."""

    pulse: Trapezoid
    mean = 0.0

    @property
    def amplitude(self) -> float:
        return self.pulse.amplitude

    @property
    def period(self) -> float:
        return self.pulse.period

    @property
    def rectified(self) -> Trapezoid:
        return replace(self.pulse, period=self.period / 2)

    def outline(self, span: float) -> tuple[Real, Real]:
        times, levels = self.rectified.outline(span)
        return times, levels * np.resize(np.repeat([1, -1], 4), len(levels)) + 0.0

    def __call__(self, time: Real) -> Real:
        return self.pulse(time) - self.pulse(time - self.period / 2)

    def harmonics(self, count: int) -> Complex:
        """The odd ones are twice the single pulse's, and the even ones cancel.

        >>> drive = Alternating(Trapezoid(155, 31.4e-6, 7.5e-6, 300e-9, 300e-9))
        >>> np.abs(drive.harmonics(2)).round(1).tolist()
        [134.6, 0.0]
        """
        return np.asarray(self.pulse.harmonics(count) * np.resize([2, 0], count))

    def envelope(self, frequency: Real) -> Real:
        return 2 * self.pulse.envelope(frequency)
