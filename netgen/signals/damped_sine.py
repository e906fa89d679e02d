"""A damped sine on a drifting level, fitted from a first guess. Times are in samples."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import BSpline
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from netgen.arrays import Real
from netgen.signals.swings import CYCLES, Swing

_POINTS_PER_CYCLE = 24
_MOST_CYCLES, _CYCLES_PER_KNOT = 14, 2.5
_SKIPPED_CYCLES = (0.5, 1, 2, 3, 5, 8, 12)
_PRECISE = 0.005


@dataclass(frozen=True)
class DampedSine:
    """level + Re(phasor exp(pole (t - start))), from `start` to `stop`."""

    start: float
    stop: float
    pole: complex
    phasor: complex
    levels: Real  # evenly spaced from start to stop
    misfit: float  # rms, as a share of the sine's own
    uncertainty: float  # the standard error of the frequency, as a share of it
    drift: float = 0.0  # by what share the frequency still moves as the swing dies

    @property
    def cycle(self) -> float:
        return math.tau / self.pole.imag

    def amplitude(self, time: float) -> float:
        return abs(self.phasor) * math.exp(min(20.0, self.pole.real * (time - self.start)))

    def delayed(self, samples: int) -> "DampedSine":
        return replace(self, start=self.start + samples, stop=self.stop + samples)

    def at(self, time: np.ndarray) -> Real:
        level = np.interp(time, np.linspace(self.start, self.stop, len(self.levels)), self.levels)
        return np.asarray(level + (self.phasor * np.exp(self.pole * (time - self.start))).real)


def fit_damped_sine(values: Real, swing: Swing, step: float) -> tuple[DampedSine, DampedSine]:
    """Return the fit of the whole swing, and the fit that gives its small-signal frequency.

    A capacitance that depends on the voltage, or a diode that cuts off the troughs, detunes the
    first large cycles. So cycles are left out for as long as that changes the frequency.
    """
    width = max(1, int(swing.cycle / _POINTS_PER_CYCLE))
    kept = values[swing.start :][: round(2 * _MOST_CYCLES * swing.cycle)]
    means = kept[: len(kept) // width * width].reshape(-1, width).mean(axis=1)
    time = swing.start + (width - 1) / 2 + width * np.arange(len(means))
    points = swing.cycle / width
    pole = math.tau / swing.cycle * complex(-swing.damping, 1)
    shortest = max(10, round(CYCLES * points))
    first = _fit(time[:shortest], means[:shortest], pole)
    end = max(shortest, _end_of_level(means, first, points, step))

    def from_cycle(skipped: float, pole: complex) -> DampedSine:
        cycles = np.clip(0.6 * pole.imag / max(-pole.real, 1e-30), 3, _MOST_CYCLES)
        part = slice(round(skipped * points), min(end, round((skipped + cycles) * points)))
        return _fit(time[part], means[part], pole)

    fits = [from_cycle(0, from_cycle(0, first.pole).pole)]
    for skipped in _SKIPPED_CYCLES:
        if end - skipped * points < max(10, 2 * points):
            break
        fit = from_cycle(skipped, fits[-1].pole)
        if fit.uncertainty > max(_PRECISE, 1.3 * fits[0].uncertainty) or fit.misfit > 1:
            break
        fits.append(fit)
    last = fits[-1]
    allowed = max(0.005, 1.5 * last.uncertainty)
    settled = next(fit for fit in fits if abs(fit.cycle / last.cycle - 1) <= allowed)
    if settled is last and len(fits) > 1:
        settled = replace(last, drift=abs(fits[max(0, len(fits) - 3)].cycle / last.cycle - 1))
    return fits[0], settled


def _end_of_level(means: Real, first: DampedSine, points: float, step: float) -> int:
    """Return the number of points before the node leaves its level."""
    size, room = round(points), max(0.15 * step, 0.5 * abs(first.phasor))
    level = uniform_filter1d(means, size, mode="reflect")
    is_away = np.abs(level - first.levels.mean()) > room
    is_away[: 2 * size] = False
    if is_away.any():
        return int(np.argmax(is_away) - 0.75 * points)
    is_away = np.abs(means - first.levels.mean()) > room + 1.5 * abs(first.phasor)
    is_away[:-size] = False
    return int(np.argmax(is_away) - 0.25 * points) if is_away.any() else len(means)


def _fit(time: Real, values: Real, guess: complex) -> DampedSine:
    """The level is a spline, too stiff to follow the sine. It is projected out of the search."""
    age, rate = time - time[0], guess.imag
    pieces = int(age[-1] * rate / math.tau / _CYCLES_PER_KNOT + 0.05)
    degree = 2 if pieces else 1
    knots = np.pad(np.linspace(0, age[-1], max(1, pieces) + 1), degree, "edge")
    slow = np.linalg.qr(BSpline.design_matrix(age, knots, degree).toarray())[0]

    def without_level(columns: Real) -> Real:
        return np.asarray(columns - slow @ (slow.T @ columns))

    target = without_level(values)

    def solved(scaled: Real) -> tuple[Real, Real]:
        wave = np.exp(rate * complex(-scaled[0], scaled[1]) * age)
        basis = np.column_stack([wave.real, -wave.imag])
        return basis, np.linalg.lstsq(without_level(basis), target, rcond=None)[0]

    def residual(scaled: Real) -> Real:
        basis, amounts = solved(scaled)
        return without_level(basis @ amounts) - target

    start = [np.clip(-guess.real / rate, 1e-3, 0.5), 1]
    found = least_squares(residual, start, bounds=([-0.05, 0.6], [0.8, 1.5]), xtol=1e-5, ftol=1e-5)
    basis, amounts = solved(found.x)
    sine, miss = basis @ amounts, found.fun
    variance = miss @ miss / max(1, len(age) - slow.shape[1] - 4)
    # Misses that resemble their neighbours do not average out as white noise does.
    alike = float(np.clip(miss[1:] @ miss[:-1] / (miss @ miss + 1e-300), 0, 0.9))
    turn = rate * age[1]
    variance *= max(1, (1 - alike**2) / (1 - 2 * alike * math.cos(turn) + alike**2))
    sensitivity = float(np.linalg.norm(found.jac[:, 1])) + 1e-300
    return DampedSine(
        float(time[0]),
        float(time[-1]),
        rate * complex(-found.x[0], found.x[1]),
        complex(*amounts),
        values - sine + miss,
        float(np.linalg.norm(miss) / (np.linalg.norm(sine) + 1e-300)),
        math.sqrt(variance) / sensitivity,
    )
