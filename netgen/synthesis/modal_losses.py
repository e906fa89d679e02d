"""The losses of several conductors as passive arms, per metre."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from threading import get_ident

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.multiconductor import Immittance, Leak, Loss, Section
from netgen.physics.shields import covering
from netgen.synthesis import arms
from netgen.synthesis.arms import Arm
from netgen.synthesis.characteristics import LOSS_TOLERANCE_RATIO, PASSIVE_FROM, PASSIVE_TO
from netgen.synthesis.filters import Filter, fit_filter, moved_corners, spaced
from netgen.synthesis.fitting import ArmFitter, Shapes
from netgen.synthesis.polish import Target
from netgen.synthesis.sampling import static_reach

_SAMPLES, _POLE_COUNTS = 60, (2, 3, 4, 6, 8, 11, 14, 18, 24)
_NEGLIGIBLE_LOSS_TANGENT = 1e-5
# Of a shield's resistance. A solid tube's transfer impedance falls without end.
_TRANSFER_FLOOR = 1e-2

Band = tuple[float, float]


@dataclass(frozen=True)
class FittedLosses:
    """What of a loss grows like frequency has joined `inductance` or `capacitance`.

    `error` is that of the transfer impedances.
    """

    inductance: Real
    capacitance: Real
    series: Sequence[tuple[Real, Arm]]
    shunt: Sequence[tuple[Real, Arm]]
    leaks: Sequence[tuple[Leak, Filter]]
    error: float


def fitted_losses(section: Section, band: Band, tolerance: float, angle: float) -> FittedLosses:
    """Phase errors add up along a line, so one of more radians needs closer fits."""
    aim = 2 ** math.floor(math.log2(0.5 * tolerance / max(1.0, angle / 2)))
    loss_ratio = LOSS_TOLERANCE_RATIO * 2 ** math.floor(math.log2(0.5 * tolerance / aim))
    inductance, series = _fitted(section.inductance, section.series, band, aim, loss_ratio)
    capacitance, shunt = _fitted(section.capacitance, section.shunt, band, aim, loss_ratio)
    leaks, error, top = [], 0.0, laplace(np.array(band[1:]))
    for leak in section.leaks:
        if not leak.impedance:
            continue
        found, own = _transfer(
            leak.impedance, leak.resistance, leak.inductance, band, tolerance / 2
        )
        leaks.append((leak, found))
        error = max(error, own)
        sides = [section.series.index(side) for side in (leak.inner, leak.outer)]
        added = _lacking(leak.resistance, found, [series[k] for k in sides])
        for k in sides:
            series[k] = Arm(0.0, (*series[k].sections, *added))
            # Most of that loss lies above the band, and is an inductance within it.
            henries = sum(x.impedance(top)[0].imag for x in added) / top[0].imag
            inductance = inductance - henries * np.outer(*[section.series[k].pattern] * 2)
    patterned = (
        [(x.pattern, arm) for x, arm in zip(losses, own, strict=True) if arm.size]
        for losses, own in ((section.series, series), (section.shunt, shunt))
    )
    return FittedLosses(inductance, capacitance, next(patterned), next(patterned), leaks, error)


def _fitted(
    lossless: Real, losses: Sequence[Loss], band: Band, aim: float, loss_ratio: float
) -> tuple[Real, list[Arm]]:
    """Each is fitted together with the least inductance, or capacitance, that its pattern meets."""
    inverse, found = np.linalg.inv(lossless), []
    for loss in losses:
        # Rounded, so that like wires in unlike places share a fit.
        least = 2.0 ** math.floor(-math.log2(loss.pattern @ inverse @ loss.pattern))
        arm = _fitter(loss.own, least, band, loss_ratio, get_ident()).fit(aim)
        lossless = lossless + (arm.slope - least) * np.outer(loss.pattern, loss.pattern)
        found.append(Arm(0.0, arm.sections))
    return lossless, found


@lru_cache(maxsize=256)
def _fitter(own: Immittance, least: float, band: Band, loss_ratio: float, thread: int) -> ArmFitter:
    """A fitter grows as it is used, so each thread has its own."""

    def whole(frequency: Real) -> Complex:
        return own.impedance(frequency) + laplace(frequency) * least

    frequency = np.geomspace(*band, _SAMPLES)
    size = np.abs(value := whole(frequency))
    loss = loss_ratio * np.maximum(value.real, _NEGLIGIBLE_LOSS_TANGENT * size)
    target = Target(frequency, value, np.minimum(size, loss), size, own.dc_resistance)
    return ArmFitter(target, Shapes(reach=static_reach(whole, band[0])))


@lru_cache(maxsize=64)
def _transfer(
    own: Immittance, resistance: float, inductance: float, band: Band, tolerance: float
) -> tuple[Filter, float]:
    """Outside the band it is held loosely, since a stray real part would make it active."""
    frequency = spaced(min(band[0], 1e3) / 10, band[1] * 100, 16)
    s, wanted = laplace(frequency), own.impedance(frequency)
    size = np.maximum(np.abs(resistance + s * inductance + wanted), _TRANSFER_FLOOR * resistance)
    weight = np.where((frequency > band[0] / 1.2) & (frequency < band[1] * 1.2), 1.0, 0.1) / size
    tried = []
    for count in _POLE_COUNTS:
        corners = np.geomspace(s[0].imag, s[-1].imag, count + 2)[1:-1]
        for _ in range(8):
            corners = moved_corners(s, (wanted / s)[:, None], weight * s.imag, corners)
        tried.append(fit_filter(s, wanted, weight, corners, tolerance))
        if tried[-1][1] <= tolerance:
            return tried[-1]
    tried.append(fit_filter(s, wanted, weight, spaced(s[0].imag, s[-1].imag, 8), tolerance))
    return min(tried, key=lambda fit: fit[1])


def _lacking(resistance: float, transfer: Filter, sides: Sequence[Arm]) -> list[arms.Section]:
    """Return the loss that both sides of a shield need, to outweigh what passes between them."""
    low, high = transfer.corners.min() / 100, transfer.corners.max() * 100
    s = 1j * spaced(min(low, math.tau * PASSIVE_FROM), max(high, math.tau * PASSIVE_TO), 100)
    inner, outer = (side.immittance(s).real for side in sides)
    added = covering(s.imag, resistance, inner, outer, transfer(s).real)
    return [arms.Section(ohms / corner, ohms) for corner, ohms in added]
