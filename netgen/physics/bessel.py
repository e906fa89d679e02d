"""The Bessel functions of the skin effect, whose argument is always z = x sqrt(j).

SciPy takes about a microsecond for each. Along that one ray their ratios are smooth, so they are
tabulated once, as short polynomials in x^(1/4) / (x^(1/4) + 1.5), to about 1e-14.
"""

from functools import cache

import numpy as np
from scipy.special import ive, kve

from netgen.arrays import Complex, Real
from netgen.columns import elementwise

_ROOT_J = (1 + 1j) / np.sqrt(2)
_CELLS, _NODES, _MIDDLE = 400, 8, 1.5
_LARGEST = 1e8  # beyond it the ratios are constant to 1e-8, and SciPy soon gives up


def skin_ratio(x: Real, bore_share: float) -> Complex:
    """Return z (I0(z) K1(y) + K0(z) I1(y)) / (I1(z) K1(y) - K1(z) I1(y)), for y = bore_share z.

    >>> skin_ratio(np.array([1e-3, 1e3]), 0.0).round(3).tolist()
    [(2+0j), (707.607+707.107j)]
    """
    ratio: Complex = elementwise(_skin_ratio, x, bore_share)
    return ratio


def _skin_ratio(x: Real, bore_share: Real) -> Complex:
    x, bore_share = np.broadcast_arrays(x, bore_share)
    ratio = np.asarray(2 + _ROOT_J * x * _looked_up(x, 0))
    # Elsewhere the field has died away before it reaches the bore.
    felt = (bore_share > 0) & (x * (1 - bore_share) < 27)
    if felt.any():
        x, share = x[felt], bore_share[felt]
        scales = (share * (1 + x) / (1 + share * x)) ** 2
        decay = np.exp(-2 * _ROOT_J * (x * (1 - share)))
        wall = _looked_up(share * x, 2) / _looked_up(x, 2) * scales * decay
        ratio[felt] = (ratio[felt] + wall * _ROOT_J * x * _looked_up(x, 1)) / (1 - wall)
    return ratio


def _looked_up(x: Real, function: int) -> Complex:
    place = _place(np.fmin(x, _LARGEST))
    cell = place.astype(np.intp)
    within = (place - cell - 0.5).astype(complex)
    highest, *others = _table()[function]
    value: Complex = highest.take(cell)
    for coefficients in others:
        value *= within
        value += coefficients.take(cell)
    return value


def _place(x: Real) -> Real:
    root: Real = np.sqrt(np.sqrt(x))
    return _CELLS * root / (root + _MIDDLE)


@cache
def _table() -> Complex:
    """Return I2 / I1, K0 / K1 and I1 / K1 without its growth, indexed [function, power, cell]."""
    nodes = np.cos(np.pi * (np.arange(_NODES) + 0.5) / _NODES) / 2
    place = np.arange(int(_place(np.array(_LARGEST))) + 1) + 0.5 + nodes[:, None]
    x = (_MIDDLE * place / (_CELLS - place)) ** 4
    z = _ROOT_J * x
    i1, k1 = ive(1, z), kve(1, z)
    level = i1 / k1 * np.exp(-1j * z.imag) * (1 + 1 / x) ** 2
    values = np.array([ive(2, z) / i1, kve(0, z) / k1, level])
    return np.ascontiguousarray(np.linalg.solve(np.vander(nodes), values))
