"""Transfer functions with real poles. Once those are placed, fitting one is a linear problem."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from netgen.arrays import Complex, Real

# It keeps neighbouring poles from cancelling each other with gains that ten digits cannot hold.
_RIDGE = 1e-7
_MIXTURES, _REACH = 8, 1e3


@dataclass(frozen=True, eq=False)
class Filter:
    """The sum of gain * s / (s + corner). Corners are in rad/s; `gains` has a row for each."""

    corners: Real
    gains: Real

    def __call__(self, s: Complex) -> Complex:
        return np.asarray(high_passes(s, self.corners) @ self.gains)

    @property
    def terms(self) -> list[tuple[float, float]]:
        return list(zip(self.corners.tolist(), self.gains.tolist(), strict=True))


def high_passes(s: Complex, corners: Real) -> Complex:
    return np.asarray(s[:, None] / (s[:, None] + corners))


def spaced(low: float, high: float, per_decade: float) -> Real:
    return np.geomspace(low, high, max(2, math.ceil(per_decade * math.log10(high / low)) + 1))


def fit_filter(
    s: Complex, wanted: Complex, weight: Real, corners: Real, enough: float = 0.0
) -> tuple[Filter, float]:
    """Return the fit and its worst weighted error. Poles are dropped while that is `enough`."""
    columns, target = _stacked(high_passes(s, corners), weight), _stacked(wanted[:, None], weight)
    norms = np.linalg.norm(columns, axis=0)
    columns, kept, best = columns / norms, np.arange(len(corners)), None
    while len(kept):
        basis, triangle = np.linalg.qr(np.vstack([columns[:, kept], _RIDGE * np.eye(len(kept))]))
        inverse = solve_triangular(triangle, np.eye(len(kept)))
        gains = inverse @ (basis[: len(target)].T @ target[:, 0])
        error = _worst(columns[:, kept] @ gains - target[:, 0])
        if best and error > enough:
            break
        best = Filter(corners[kept], gains / norms[kept]), error
        if error > enough:
            break
        kept = np.delete(kept, np.argmin(gains**2 / (inverse**2).sum(axis=1)))
    assert best
    return best


def fit_falling(s: Complex, wanted: Complex, weight: Real, corners: Real) -> tuple[Filter, float]:
    """The same with negative gains only, whose sum can never rise above its value at DC."""
    columns, target = _stacked(high_passes(s, corners), weight), _stacked(wanted[:, None], weight)
    norms = np.linalg.norm(columns, axis=0)
    sizes = nnls(columns / norms, -target[:, 0], maxiter=100 * len(corners))[0] / norms
    used = sizes > 0
    return Filter(corners[used], -sizes[used]), _worst(columns @ sizes + target[:, 0])


def fit_low_passes(s: Complex, wanted: Complex, weight: Real, corners: Real) -> Real:
    """Return the gain of each corner / (s + corner), as a row, for each column that is wanted.

    All are fitted alike, so that their differences hold too.
    """
    columns = _stacked(corners / (s[:, None] + corners), weight)
    norms = np.linalg.norm(columns, axis=0)
    gains = np.linalg.lstsq(columns / norms, _stacked(wanted, weight), rcond=_RIDGE)[0]
    return np.asarray(gains / norms[:, None])


def moved_corners(s: Complex, wanted: Complex, weight: Real, corners: Real) -> Real:
    """Return better corners for those low-passes: one step of vector fitting, kept to real poles.

    Gustavsen and Semlyen (1999). Only the few strongest mixtures of the columns take part.
    """
    mixtures = np.linalg.svd(_stacked(wanted, weight), full_matrices=False)[2][:_MIXTURES]
    basis, count, rows = corners / (s[:, None] + corners), len(corners), []
    for own in (wanted @ mixtures.T).T[:, :, None]:
        columns = _stacked(np.hstack([basis, -own * basis, own]), weight)
        rows.append(np.linalg.qr(columns).R[count:, count:])
    system = np.vstack(rows)
    norms = np.linalg.norm(system[:, :-1], axis=0) + 1e-300
    gains = np.linalg.lstsq(system[:, :-1] / norms, system[:, -1])[0] / norms
    poles = np.linalg.eigvals(np.diag(corners) + np.outer(corners, gains))
    # A complex pair becomes two real poles on either side of it.
    moved = np.abs(poles) * np.exp(0.3 * np.sign(poles.imag))
    return np.sort(moved.clip(s[0].imag / _REACH, s[-1].imag * _REACH))


def _stacked(columns: Complex, weight: Real) -> Real:
    weighted = columns * weight[:, None]
    return np.vstack([weighted.real, weighted.imag])


def _worst(miss: Real) -> float:
    return float(np.hypot(*miss.reshape(2, -1)).max())
