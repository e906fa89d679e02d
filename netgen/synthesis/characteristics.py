"""A lossy line by the method of characteristics (Branin, 1967). Its size hardly grows with length.

Each end draws its characteristic admittance times its voltage, less the wave that arrives. That
wave has passed a delay and a filter. Such a network is not passive by construction, so each one is
tested.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.lines import Line, chain_matrix, propagation, series_matrix
from netgen.synthesis.filters import Filter, fit_falling, fit_filter, high_passes, spaced

# Loss sets the height of every resonance yet is a sliver of |z|, so it has a tolerance of its own.
LOSS_TOLERANCE_RATIO = 10.0
PASSIVE_FROM, PASSIVE_TO = 1.0, 1e11  # Hz
_SAMPLES_A_DECADE, _TESTS_A_DECADE = 16, 200
# Poles a decade, the share of the tolerance that a pruned fit may take, and the loss tangent that
# is added where the line is short, also as such a share. A lossless capacitance is on the very
# edge of passivity, so without that loss any error of the fit can tip it over.
_ATTEMPTS = ((3, 0.15, 0.03), (4, 0.05, 0.1), (4, 0.01, 0.1), (6, 0.003, 0.2), (6, 0.0, 0.5))
# The phase that the filter gives at the band's top, in radians for each neper of loss there.
_LAGS = (0.4, 0.7, 1.0, 1.4, 2.0, 2.8)
_BEYOND_THE_BAND = 5.0

# The series impedance and the shunt admittance of a whole line, both without loss at DC.
Totals = Callable[[Real], tuple[Complex, Complex]]


@dataclass(frozen=True, eq=False)
class Characteristics:
    """Its admittance is (1 + `rise`) / `impedance`, and a wave is passed times 1 + `decay`."""

    impedance: float
    rise: Filter
    delay: float
    decay: Filter

    @property
    def size(self) -> int:
        return 2 * (14 + 3 * (len(self.rise.corners) + len(self.decay.corners)))

    def matrix(self, s: Complex) -> Complex:
        angle, z0 = s * self.delay - np.log1p(self.decay(s)), self.impedance / (1 + self.rise(s))
        cosh, sinh = np.cosh(angle), np.sinh(angle)
        return chain_matrix(cosh, z0 * sinh, sinh / z0, cosh)

    @cached_property
    def is_passive(self) -> bool:
        """Whether its even and odd admittances, Y (1 -+ H) / (1 +- H), never give power.

        Both filters are smooth, and constant beyond the tested range. Where the delay turns H
        faster than the samples could follow, its worst phase is taken.
        """
        corners = np.concatenate([self.rise.corners, self.decay.corners, [1 / self.delay]])
        low = min(math.tau * PASSIVE_FROM, corners.min() / 100)
        s = 1j * spaced(low, max(math.tau * PASSIVE_TO, corners.max() * 100), _TESTS_A_DECADE)
        admittance, decay = 1 + self.rise(s), self.decay(s)
        lost = -2 * decay.real - np.abs(decay) ** 2
        turned = np.minimum(np.abs(np.angle(1 + decay) - s.imag * self.delay), math.pi / 2)
        stored = 2 * np.abs(admittance.imag * (1 + decay)) * np.sin(turned)
        return bool(
            ((lost >= 0) & (admittance.real > 0) & (admittance.real * lost >= stored)).all()
        )


@dataclass(frozen=True)
class End:
    """A line's loss at DC, gathered at one end. Above `corner` it gives way to the line's own."""

    resistance: float
    conductance: float
    corner: float

    @classmethod
    def of(cls, resistance: float, conductance: float, corner: float) -> "End":
        """Two of them are the exact T network of a line with these totals."""
        angle = math.sqrt(resistance * conductance) or 1e-30
        series, shunt = math.tanh(angle / 2) / angle, math.sinh(angle) / angle / 2
        return cls(resistance * series, conductance * shunt, corner)

    @property
    def size(self) -> int:
        return 5 * (self.resistance > 0) + 2 * (self.conductance > 0)

    def share(self, s: Complex) -> Complex:
        return np.asarray(self.corner / (s + self.corner))


@dataclass(frozen=True, eq=False)
class CompactLine:
    end: End
    waves: Characteristics

    @property
    def size(self) -> int:
        return 2 * self.end.size + self.waves.size

    def matrix(self, s: Complex) -> Complex:
        share = self.end.share(s)
        series = series_matrix(self.end.resistance * share)
        shunt = chain_matrix(1.0, 0 * s, self.end.conductance * share, 1.0)
        return np.asarray(series @ shunt @ self.waves.matrix(s) @ shunt @ series)


def end_corner(delay: float, dc_loss: float, tolerance: float) -> float:
    """The ends stand for a line's DC loss, in nepers, only where it is far from a wavelength."""
    return min(0.03, 0.1 * tolerance / max(dc_loss, 1e-30)) / delay


def compact_lines(line: Line, band: tuple[float, float], tolerance: float) -> Iterator[CompactLine]:
    """Yield passive networks, the smallest first."""
    ohms, siemens = (
        x * line.length for x in (line.medium.dc_resistance, line.medium.dc_conductance)
    )
    angle, z0 = (x[0] for x in propagation(*line.totals(np.array(band[1:]))))
    dc_loss = ohms / abs(z0) + siemens * abs(z0)
    corner = end_corner(angle.imag / (math.tau * band[1]), dc_loss, tolerance)
    end = End.of(ohms, siemens, corner)

    def totals(frequency: Real) -> tuple[Complex, Complex]:
        (z, y), share = line.totals(frequency), end.share(laplace(frequency))
        return z - ohms * share, y - siemens * share

    return (CompactLine(end, x) for x in characteristics(totals, band, corner, tolerance))


def characteristics(
    totals: Totals, band: tuple[float, float], corner: float, tolerance: float
) -> Iterator[Characteristics]:
    """Yield passive networks, the smallest first. Below `corner` little should change."""
    for density, share, added in _ATTEMPTS:
        fitted = _Fit(totals, band, corner, added * tolerance)
        admittance = fitted.admittance(density, share * tolerance)
        for delay, decay in fitted.propagations(density, share * tolerance):
            if (found := replace(admittance, delay=delay, decay=decay)).is_passive:
                yield found
                break


class _Fit:
    def __init__(
        self, totals: Totals, band: tuple[float, float], corner: float, tangent: float
    ) -> None:
        self._lowest, self._top = min(corner / 5, math.tau * 3e3), math.tau * band[1]
        rate = spaced(self._lowest / 100, self._top, _SAMPLES_A_DECADE)
        rate = np.union1d(rate, np.linspace(self._top / 4, self._top, 12))
        self._s, (z, y) = 1j * rate, totals(rate / math.tau)
        delay = float(propagation(z, y)[0][-1].imag / self._top)
        relaxing = spaced(self._lowest, 1 / delay, 1)
        lossier = 1 + tangent * (1 - high_passes(self._s, relaxing)).sum(axis=1)
        if (np.angle(y) - np.angle(z)).sum() > 0:
            y = y * lossier
        else:  # behind gyrators, the two have changed places
            z = z * lossier
        self._angle, self._z0 = propagation(z, y)
        self._impedance = float(np.sqrt(z[0].imag / y[0].imag))
        loss = LOSS_TOLERANCE_RATIO * self._angle.real
        short = np.minimum(np.abs(self._angle), 1)
        self._admittance_scale = np.minimum(1.0, loss / short)
        self._propagation_scale = np.minimum(short, loss) * np.exp(-self._angle.real)

    def admittance(self, density: int, enough: float) -> Characteristics:
        ratio = self._impedance / self._z0
        weight = 1 / (np.abs(ratio) * np.maximum(self._admittance_scale, 0.03))
        corners = spaced(self._lowest, self._top, density)
        rise = fit_filter(self._s, ratio - 1, weight, corners, enough)[0]
        return Characteristics(self._impedance, rise, 0.0, rise)

    def propagations(self, density: int, enough: float) -> Iterator[tuple[float, Filter]]:
        """Yield the best delay with a filter that only falls, if that will do; then with any."""
        top, corners = self._angle[-1], spaced(self._lowest, _BEYOND_THE_BAND * self._top, density)
        delays = [x for lag in _LAGS if (x := (top.imag - lag * top.real) / self._top) > 0]
        if not delays:
            return
        weight = 1 / self._propagation_scale

        def wanted(delay: float) -> Complex:
            return np.asarray(np.expm1(self._s * delay - self._angle))

        falling = {x: fit_falling(self._s, wanted(x), weight, corners) for x in delays}
        best = min(delays, key=lambda delay: falling[delay][1])
        if falling[best][1] <= enough:
            yield best, falling[best][0]
        # A weak pull towards the last magnitude keeps the filter from rising beyond the band.
        beyond = 1j * self._top * np.geomspace(2, 100, 12)
        s, pull = np.append(self._s, beyond), np.append(weight, np.full(12, max(enough, 1e-5)))

        def free(delay: float, enough: float) -> tuple[Filter, float]:
            whole = np.append(wanted(delay), np.full(12, np.expm1(-top.real)))
            return fit_filter(s, whole, pull, corners, enough)

        best = min(delays, key=lambda delay: free(delay, 0.0)[1])
        yield best, free(best, enough)[0]
