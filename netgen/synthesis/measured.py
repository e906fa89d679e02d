"""A measured impedance as a two-pin network of positive elements.

It is fitted both as sections in series and, through its admittance, as branches side by side,
since a bead is short in the first form and a wound part or a capacitor in the second.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.signals.measured import rms, thinned_rows
from netgen.synthesis.arms import Arm, Section, TwoPin
from netgen.synthesis.fitting import ArmFitter, Shapes
from netgen.synthesis.polish import Target

MOST_ELEMENTS = 70
_MOST_POINTS = 400
_PLAIN = Shapes(qualities=(0.5, 1.5, 5.0, 30.0), reach=30.0, tries=2)
_ANY = replace(_PLAIN, resistive=True, blocking=True)
# Of two forms that both miss the tolerance, each further element must lower the error by this.
_WORTH_AN_ELEMENT = 0.01
_FAR_BETTER = 0.5

Form = tuple[ArmFitter, Callable[[Arm], TwoPin]]


def dc_range(frequency: Real, impedance: Complex) -> tuple[float, float]:
    """Return the least and the most DC resistance that the sweep's start points to."""
    if frequency[-1] < 3 * frequency[0]:
        return 0.0, math.inf
    # A linear sweep may have passed a resonance by its second point: only the first octave counts.
    count = int(np.searchsorted(frequency, 2 * frequency[0], side="right"))
    first, size = impedance[:count], float(np.abs(impedance[: max(3, count)]).max())

    def slope(part: Real) -> float:
        known = slice(max(2, count))
        return float(
            np.polyfit(np.log(frequency[known]), np.log(np.abs(part[known]) + 1e-30), 1)[0]
        )

    if (degrees := np.median(np.angle(first, deg=True))) > -3:
        is_flat = degrees < 87 and first.real.min() > 0 and abs(slope(impedance.real)) < 0.3
        return 0.6 * float(np.median(first.real)) * is_flat, 1.5 * size
    resonates = impedance[max(2, count) - 1].imag > 0
    blocks = resonates or degrees < -70 or slope(impedance.imag) < -0.5
    return (math.inf if blocks else 0.5 * float(np.abs(first).min())), math.inf


def fit_impedance(
    frequency: Real, impedance: Complex, weights: Real, tolerance: float, dc: float | None = None
) -> TwoPin:
    """Return the smallest network found with that weighted rms error, or about the least."""
    if dc == math.inf:
        return _fit_within(frequency, impedance, weights, tolerance, None, (math.inf, math.inf))
    likely = dc_range(frequency, impedance)
    found = _fit_within(frequency, impedance, weights, tolerance, dc, likely)

    def error(network: TwoPin) -> float:
        return rms(weights * (network.impedance(laplace(frequency)) / impedance - 1))

    if dc is None and likely[0] > 0 and error(found) > tolerance:
        # A sweep that starts near a bead's peak looks like a resistor's or a capacitor's.
        free = _fit_within(frequency, impedance, weights, tolerance, None, (0.0, likely[1]))
        return free if error(free) < _FAR_BETTER * error(found) else found
    return found


def _fit_within(
    frequency: Real,
    impedance: Complex,
    weights: Real,
    tolerance: float,
    dc: float | None,
    dc_limits: tuple[float, float],
) -> TwoPin:
    rows, s, (least, most) = thinned_rows(frequency, _MOST_POINTS), laplace(frequency), dc_limits

    def error(network: TwoPin) -> float:
        found = network.dc_resistance
        if not (least <= found <= most if dc is None else math.isclose(found, dc)):
            return math.inf
        return rms(weights * (network.impedance(s) / impedance - 1))

    def fitted(fitter: ArmFitter, network: Callable[[Arm], TwoPin]) -> TwoPin:
        def measure(arm: Arm) -> float:
            return error(network(fitter.finished(arm)))

        return network(fitter.fit_noisy(measure, tolerance, MOST_ELEMENTS))

    def cost(network: TwoPin) -> float:
        return max(error(network), tolerance) * (1 + _WORTH_AN_ELEMENT) ** network.size

    def candidates(pinned: float | None) -> list[TwoPin]:
        forms = _forms(frequency[rows], impedance[rows], weights[rows], pinned, math.isinf(least))
        return [fitted(*form) for form in forms]

    networks = candidates(dc)
    if dc is None and math.isfinite(least) and min(map(error, networks)) > tolerance:
        # A free fit may stand in for the DC resistance with an inductor; so try it pinned too.
        networks += candidates(min(1.4 * least, most))
    return min(networks, key=lambda network: (error(network) > tolerance, cost(network)))


def _forms(
    frequency: Real, impedance: Complex, weights: Real, dc: float | None, capacitive: bool
) -> Iterator[Form]:
    allowed = np.abs(impedance) / weights

    def fitter(value: Complex, scale: Real, shapes: Shapes, pinned: float = 0.0) -> ArmFitter:
        return ArmFitter(Target(frequency, value, scale, scale, pinned), shapes)

    def side_by_side(arm: Arm) -> TwoPin:
        return TwoPin(branches=arm)

    admittance, scale = np.reciprocal(impedance), allowed / np.abs(impedance) ** 2
    if capacitive:
        yield fitter(admittance, scale, _PLAIN, 1 / dc if dc else 0.0), side_by_side
    if dc is None:
        yield fitter(impedance, allowed, replace(_ANY, blocking=capacitive)), TwoPin
        if not capacitive:
            yield fitter(admittance, scale, _ANY), side_by_side
        return
    yield fitter(impedance, allowed, _PLAIN, dc), TwoPin
    rest = np.where(impedance == dc, 1e-9 * impedance, impedance - dc)
    resistor = Arm(0.0, (Section(resistance=dc),) if dc else ())
    yield (
        fitter(np.reciprocal(rest), allowed / np.abs(rest) ** 2, _ANY),
        lambda arm: TwoPin(resistor, arm),
    )
