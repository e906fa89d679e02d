"""A linear system's exact response to a train of trapezoids, and the highest of its samples."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from netgen.arrays import Complex, Real, Rows
from netgen.columns import number
from netgen.physics.polynomials import Polynomial

# Nothing is left of a transient by then, and numbers that underflow are slow.
_MOST_NEPERS = 200.0
_HEIGHTS = np.array([0.0, 1.0, 1.0, 0.0])[:, None]


class RampResponse(NamedTuple):
    """The output for the input t is gain t + lead + the sum of residues exp(poles t).

    A pulse's output also gains `tilt` along its top, and loses that again during its fall.
    """

    gain: Real
    lead: Real
    poles: Complex
    residues: Complex
    tilt: Any = 0.0

    @classmethod
    def of(cls, numerator: Polynomial, denominator: Polynomial) -> "RampResponse":
        """Return that of the proper, stable system numerator / denominator."""
        denominator = _nudged(denominator)
        poles, slope, steady = (
            denominator.roots,
            denominator.derivative,
            denominator.coefficients[0],
        )
        gain = numerator.coefficients[0] / steady
        lead = (numerator.derivative.coefficients[0] - gain * slope.coefficients[0]) / steady
        return cls(gain, lead, poles, numerator(poles) / slope(poles) / poles**2)


@lru_cache(maxsize=8)  # a loop's outputs share their poles
def _nudged(denominator: Polynomial) -> Polynomial:
    """The nudge parts the double pole of exactly critical damping."""
    return denominator + 1e-10 * number(denominator.coefficients[0])


class Periodic:
    """Many responses, one for each row of the arguments.

    From each of a pulse's four corners to the next, a response is a line plus damped cosines.
    """

    def __init__(self, ramp: RampResponse, *pulse: Any) -> None:
        amplitude, period, rise, top, fall = np.atleast_1d(*pulse)
        poles, residues = np.atleast_2d(ramp.poles, ramp.residues)
        # One pole of each conjugate pair does for both. From here on, the rows are the last axis.
        rows, zero = np.arange(len(period)), np.zeros(len(period))
        upper = np.argsort(-poles.imag.T, axis=0)[: (poles.imag >= 0).sum(axis=1).max()]
        poles = poles[rows, upper]
        residues = residues[rows, upper] * (1 + np.sign(poles.imag))

        # Each corner starts a ramp, and so a transient at each pole. The transients of all earlier
        # periods add up as a geometric series.
        corners = np.array([zero, rise, rise + top, rise + top + fall])
        slopes = np.array([amplitude / rise, zero, -amplitude / fall, zero])
        kinks = slopes - slopes[[3, 0, 1, 2]]
        since = corners[:, None] - corners + np.tri(4, k=-1).T[..., None] * period
        transients = (kinks * np.exp(poles[:, None, None] * since)).sum(axis=2)
        transients *= (residues / -np.expm1(poles * period))[:, None]

        self.corners, self._period, self._poles = corners, period, poles
        self._levels = ramp.gain * amplitude * _HEIGHTS + ramp.lead * slopes
        self._levels[2] += ramp.tilt
        self._slopes = ramp.gain * slopes
        if np.any(ramp.tilt):
            self._slopes[1:3] += ramp.tilt / np.array([top, -fall])
        self._sizes = np.abs(transients).reshape(len(poles), -1)
        self._phases = np.angle(transients).reshape(len(poles), -1)
        swings = np.abs(transients * poles[:, None]).sum(axis=0)
        self._steepest = (np.abs(self._slopes) + swings).max(axis=0)

    def __call__(self, time: Real) -> Real:
        """Return each response at its row of times."""
        return self._sampled(np.arange(len(time)), time.T)[0].T

    def highest(self, starts: Real, spans: Real, splits: Sequence[int], rivals: int) -> Real:
        """Return each row's highest sample, over each of its spans from each of its starts.

        A span has as many even steps as the product of `splits`. It is divided by each of these in
        turn, but only where a sample might beat the best so far. Each `rivals` rows in succession
        compete, and only the winner's result is exact: the others' may be too low.
        """
        rows, corner, span = np.nonzero((spans > 0)[:, None].repeat(starts.shape[1], axis=1))
        start, step = starts[rows, corner], spans[rows, span]
        best = np.full(len(starts), -math.inf)
        for depth, split in enumerate(splits, start=1):
            step = step / split
            time = start + step * np.arange(split + 1.0)[:, None]
            values, envelopes, pieces = self._sampled(rows, time)
            np.maximum.at(best, rows, values.max(axis=0))
            if depth == len(splits):
                break
            # Between corners, curvature limits the rise above the chord. Across one, slope does.
            bends = np.minimum((np.abs(self._poles).take(rows, axis=1) * step) ** 2 / 8, 2.0)
            smooth = np.maximum(values[:-1], values[1:]) + (envelopes * bends[:, None]).sum(0)[:-1]
            kinked = (values[:-1] + values[1:] + self._steepest[rows] * step) / 2
            bounds = np.where(pieces[:-1] == pieces[1:], smooth, kinked)
            to_beat = best.reshape(-1, rivals).max(axis=1)[rows // rivals]
            part, kept = np.nonzero(bounds > to_beat)
            rows, start, step = rows[kept], time[part, kept], step[kept]
        return best

    def _sampled(self, rows: Rows, time: Real) -> tuple[Real, Real, Real]:
        """Return the values, each cosine's envelope, and the count of corners since t = 0."""
        # Unlike an index, `take` leaves the rows adjacent in memory, so the sums are fast.
        period, poles = self._period[rows], self._poles.take(rows, axis=1)[:, None]
        periods = np.floor(time / period)
        time = time - periods * period
        corner = (time >= self.corners[1:, None].take(rows, axis=2)).sum(axis=0)
        at = corner * len(self._period) + rows
        since = time - self.corners.take(at)
        decays = np.exp(np.maximum(poles.real * since, -_MOST_NEPERS))
        envelopes = self._sizes.take(at, axis=1) * decays
        waves = envelopes * np.cos(poles.imag * since + self._phases.take(at, axis=1))
        line = self._levels.take(at) + self._slopes.take(at) * since
        return line + waves.sum(axis=0), envelopes, 4 * periods + corner
