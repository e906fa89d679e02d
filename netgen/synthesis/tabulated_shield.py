"""A shield's wall from the magnitudes of its transfer impedance."""

import math
from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from netgen.arrays import Complex, Real, laplace
from netgen.physics.multiconductor import Formula
from netgen.physics.shields import Wall, covering
from netgen.synthesis.filters import Filter, fit_filter, spaced

_STEP, _BEYOND = 0.02, 12.0  # in nepers of frequency
_CLOSE_ENOUGH = 0.02
# A table that ends as steeply as this goes on as an inductance.
_INDUCTIVE_SLOPE = 0.6


def tabulated_wall(frequency: Real, magnitude: Real, radius: float) -> Wall:
    """Return a causal, passive wall. It has the least phase that Bode's relation allows.

    Below the table the magnitude stays level, and so is the shield's DC resistance.
    """
    known, levels = np.log(frequency), np.log(magnitude)
    is_inductive = (levels[-1] - levels[-2]) / (known[-1] - known[-2]) > _INDUCTIVE_SLOPE
    at = np.arange(known[0] - _BEYOND, known[-1] + _BEYOND, _STEP)
    level = PchipInterpolator(known, levels)(at.clip(known[0], known[-1]))
    level += is_inductive * np.maximum(at - known[-1], 0)
    whole = np.exp(level + 1j * _least_phase(level))
    used = np.flatnonzero((at > known[0] - 4) & (at < known[-1] + 4))[::4]
    resistance, s = float(magnitude[0]), laplace(np.exp(at[used]))
    inductance = float(is_inductive * magnitude[-1] / (math.tau * frequency[-1]))
    wanted, weight = whole[used] - resistance - s * inductance, 1 / np.abs(whole[used])
    corners = spaced(math.tau * frequency[0] / 5, math.tau * frequency[-1] * 5, 3)
    through = fit_filter(s, wanted, weight, corners, _CLOSE_ENOUGH)[0]

    plain = Wall.known_by(resistance, inductance, radius)
    tested = spaced(frequency[0] / 1e4, frequency[-1] * 1e4, 100)
    own = plain.inner.impedance(tested).real
    added = covering(math.tau * tested, resistance, own, own, through(laplace(tested)).real)
    side = Formula(_with_more_loss, (plain.inner, Filter(*np.reshape(added, (-1, 2)).T)))
    return replace(plain, inner=side, outer=side, through=Formula(_of_filter, (through,)))


def _least_phase(level: Real) -> Real:
    """Each step of the level turns the phase by its share of ln coth(|u| / 2), over pi."""
    count = round(_BEYOND / 2 / _STEP)
    kernel = -np.log(np.tanh(np.abs(np.arange(-count, count) + 0.5) * _STEP / 2))
    slopes = np.pad(np.diff(level) / _STEP, count, "edge")
    return np.asarray(math.pi / 2 * np.convolve(slopes, kernel / kernel.sum(), "valid"))


def _of_filter(frequency: Real, own: Filter) -> Complex:
    return own(laplace(frequency))


def _with_more_loss(frequency: Real, plain: Formula, added: Filter) -> Complex:
    return plain.impedance(frequency) + added(laplace(frequency))
