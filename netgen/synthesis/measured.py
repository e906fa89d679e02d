"""A measured impedance as a two-pin network of positive elements.

It is fitted both as sections in series and, through its admittance, as branches side by side,
since a bead is short in the first form and a wound part or a capacitor in the second.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.ndimage import maximum_filter1d

from netgen.arrays import Complex, Real
from netgen.synthesis.fitting import Shapes
from netgen.synthesis.samples import Samples
from netgen.synthesis.selection import Candidate, Form, best_of

# A real part further off than this is not that of the part.
ACCEPTABLE_LOSS_ERROR = 0.2
_PLAIN = Shapes(qualities=(0.5, 1.5, 5.0, 30.0), reach=30.0, tries=2)
_ANY = replace(_PLAIN, resistive=True, blocking=True)
# Else a choke of many henries would set the DC resistance, and no real current would see it.
_HELD = replace(_ANY, slowest=30.0)
_FAR_BETTER = 0.5
_TRADES = 6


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
    # Across a wide first step, the slope tells nothing of the start.
    is_steep = degrees < -10 if frequency[1] > 3 * frequency[0] else slope(impedance.imag) < -0.5
    blocks = resonates or degrees < -70 or is_steep
    return (math.inf if blocks else 0.5 * float(np.abs(first).min())), math.inf


def fit_impedance(samples: Samples, dc: float | None = None) -> Candidate:
    """Return the smallest network found within tolerance, or the best that the data supports."""
    if dc == math.inf:
        return _best(_forms(samples, None, True))
    least, most = dc_range(samples.frequency, samples.impedance)
    if dc is not None:
        return _best(_forms(samples, dc, math.isinf(least)))
    least, most = max(least, _lowest_dc(samples)), min(most, highest_dc(samples))

    @cache
    def fitted(ohms: float | None, capacitive: bool = False) -> list[Candidate]:
        return [best_of(form) for form in _forms(samples, ohms, capacitive)]

    def within(least: float) -> Candidate:
        if math.isinf(least):
            return min(fitted(None, True), key=_rank)
        best = min(fitted(None), key=_rank)
        allowed = [x for x in fitted(None) if least <= x.network.dc_resistance <= most]
        if best not in allowed and not any(x.is_close for x in allowed):
            # A free fit may stand in for the DC resistance with an inductor, or hide a large one.
            allowed += fitted(most if best.network.dc_resistance > most else min(1.4 * least, most))
        return min(allowed, key=_rank)

    found = within(min(least, most))
    error = samples.error(found.modelled)
    if least > 0 and error > max(samples.tolerance, 1.5 * samples.rms_noise):
        # A sweep that starts near a bead's peak looks like a resistor's or a capacitor's.
        free = within(0.0)
        return free if samples.error(free.modelled) < _FAR_BETTER * error else found
    return found


def _lowest_dc(samples: Samples) -> float:
    """A coil's core loss rises at least as fast as the frequency. What rises slower is its wire."""
    first = samples.frequency <= 2 * samples.frequency[0]
    z, noise = samples.impedance[first], samples.noise.real[first]
    is_clear = (z.real > 50 * noise).all() and (z.imag > 4 * z.real).all()
    if not (samples.has_phase and len(z) > 1 and is_clear):
        return 0.0
    power = np.polyfit(np.log(samples.frequency[first]), np.log(z.real), 1)[0]
    return 0.6 * float(z.real[0] * (1 - power)) if 0 <= power < 0.8 else 0.0


def highest_dc(samples: Samples) -> float:
    """While a part is inductive, its resistance has only risen from that at DC."""
    first = np.logical_and.accumulate(samples.impedance.imag > 3 * samples.noise.imag)
    first &= samples.frequency <= 2 * samples.frequency[0]
    if not (samples.has_phase and first.any()):
        return math.inf
    return float((np.abs(samples.impedance.real) + 3 * samples.noise.real)[first].min())


def traded_for_loss(found: Candidate, most_error: float) -> Candidate:
    """Give up reactance until the real part is acceptable, but no more than `most_error` rms.

    In a causal part each of the two fixes the other, so data that is not causal forces a choice.
    """
    samples, best, last = found.form.samples, found, found

    def worst(candidate: Candidate) -> float:
        return float(samples.loss_errors(candidate.modelled).max())

    aim = 0.85 * ACCEPTABLE_LOSS_ERROR
    for _ in range(_TRADES):
        if worst(best) <= aim:
            break
        errors = maximum_filter1d(samples.loss_errors(last.modelled), 3)
        stress = last.form.samples.stress * np.clip(errors / (0.7 * aim), 1, 2)
        last = best_of(replace(last.form, samples=replace(samples, stress=stress)), last.arm)
        if samples.error(last.modelled) > most_error:
            break
        if last.unseen <= found.unseen and _has_like_dc(last, found):
            best = min(best, last, key=worst)
    return best if worst(best) < max(ACCEPTABLE_LOSS_ERROR, _FAR_BETTER * worst(found)) else found


def _has_like_dc(one: Candidate, other: Candidate) -> bool:
    ohms, before = one.network.dc_resistance, other.network.dc_resistance
    highest = max(before, highest_dc(one.form.samples))
    return ohms == before or (math.isinf(ohms) == math.isinf(before) and ohms <= highest)


def _best(forms: Iterator[Form]) -> Candidate:
    return min(map(best_of, forms), key=_rank)


def _rank(candidate: Candidate) -> tuple[float, ...]:
    return candidate.rank


def _forms(samples: Samples, dc: float | None, capacitive: bool) -> Iterator[Form]:
    if capacitive and dc != 0:
        yield Form(samples, _PLAIN, True, pinned=1 / dc if dc else 0.0)
        yield Form(samples, _ANY, held=dc or math.inf)
    elif dc is None:
        yield Form(samples, replace(_ANY, blocking=False))
        yield Form(samples, _ANY, True)
    else:
        yield Form(samples, _PLAIN, pinned=dc)
        yield Form(samples, _HELD, True, held=1 / dc if dc else math.inf)
