"""The field inside a core: skin effect and dimensional resonance.

Each factor is the mean of H over the cross-section, over its value at the surface, for a
propagation constant g in the material. From Munoz Manterola et al., "Impedance Modeling of Common
Mode Ferrite Chokes Using Transmission Line Theory".
"""

import numpy as np

from netgen.arrays import Complex, Real, Rows
from netgen.columns import array, by_rows, number

_FEWEST_TERMS, _MOST_TERMS = 12, 400
_KB = (np.arange(_MOST_TERMS) + 0.5) * np.pi
# While |g / k|^2 is within this radius, so many powers of it give a term to 1e-13.
_RADIUS, _POWERS = 0.2, 20
_TERMS_WITH_TANH = 7  # within that radius, it is 1 in all later ones
_VALUES_AT_A_TIME = 8000  # so that they stay in the processor's cache


def slab_factor(g_squared: Complex, thickness: float) -> Complex:
    """Return the paper's homogeneous form, tanh(g d / 2) / (g d / 2): for a long core.

    >>> slab_factor(np.array([1e6 + 0j]), 2e-3).real.round(4).tolist()
    [0.7616]
    """
    return _tanhc(np.sqrt(g_squared * (thickness / 2) ** 2))


def bar_factor(g_squared: Complex, thickness: float, length: float) -> Complex:
    """Return the inhomogeneous form, in which the field enters through the end faces too.

    With a and b half the longer and the shorter side, k = n pi / (2b) and q^2 = g^2 + k^2:
    F = tanh(gb)/(gb) + sum over odd n of 2 g^2 / ((kb)^2 q^2) * tanh(qa)/(qa).
    This is (26) to (28) of the paper, with their bracket and axes set right.

    >>> bar_factor(np.array([2.4476e5j]), 12.75e-3, 20e-3).round(3).tolist()
    [(0.366-0.29j)]
    """
    b, a = _half_sides(thickness, length)
    factor: Complex = by_rows(_in_blocks, g_squared * b**2, a / b)
    return factor


def depth_squared(thickness: float, length: float) -> float:
    """Return k in F = 1 - k g^2 + ..., in m^2: how soon a cross-section's field turns uneven.

    >>> round(depth_squared(1.0, 1.0), 4), round(12 * depth_squared(1.0, 1e6), 4)
    (0.0351, 1.0)
    """
    (b, a), odd = _half_sides(thickness, length), np.arange(1, 20, 2)
    ends = (np.tanh(odd * np.pi * a / (2 * b)) / odd**5).sum()
    return number(b**2 / 3 * (1 - 192 / np.pi**5 * b / a * ends))


def _half_sides(thickness: float, length: float) -> tuple[float, float]:
    return np.minimum(thickness, length) / 2, np.maximum(thickness, length) / 2


def _in_blocks(gb_squared: Complex, aspect: Real) -> Complex:
    step = _VALUES_AT_A_TIME // gb_squared.shape[1] + 1
    blocks = (slice(start, start + step) for start in range(0, len(aspect), step))
    return np.concatenate([_bar_factors(gb_squared[rows], aspect[rows]) for rows in blocks])


def _bar_factors(gb_squared: Complex, aspect: Real) -> Complex:
    """Return a row for each variant, whose largest g sets its number of terms.

    Only terms whose k is not far above |g| are taken one by one. The rest are one power series.
    """
    size = np.abs(gb_squared)
    reach = np.sqrt(size.max(axis=1, keepdims=True))
    terms = np.fmin(_MOST_TERMS, _FEWEST_TERMS + 8 * np.ceil(reach / 2)).astype(int)
    singly = np.searchsorted(_RADIUS * _KB**2, size)
    tails = _tails(aspect, terms).astype(complex)
    tail = singly + tails.shape[2] * np.arange(len(aspect))[:, None]
    total = np.zeros(gb_squared.shape, complex)
    for coefficients in tails[::-1]:
        total *= gb_squared
        total += coefficients.take(tail)
    rows, points = np.nonzero(singly)
    for taken, kb in enumerate(_KB[: singly.max()], 1):
        qb_squared = gb_squared[rows, points] + kb**2
        total[rows, points] += _tanhc(np.sqrt(qb_squared) * aspect[rows]) / (kb**2 * qb_squared)
        has_more = singly[rows, points] > taken
        rows, points = rows[has_more], points[has_more]
    return _tanhc(np.sqrt(gb_squared)) + 2 * gb_squared * total


def _tails(aspect: Real, terms: Rows) -> Real:
    """Return the series in (gb)^2 of all terms from one on, indexed [power, variant, that one]."""
    count, power = terms.max(), np.arange(_POWERS)
    # The Fourier transform of a function on a circle is its power series.
    q_by_k = np.sqrt(1 + _RADIUS * np.exp(-2j * np.pi * power[: _POWERS // 2 + 1] / _POWERS))
    tanh = np.tanh(aspect[:, None, None] * _KB[:_TERMS_WITH_TANH, None] * q_by_k)
    series = np.fft.irfft(tanh / q_by_k**3).transpose(2, 0, 1)
    series = series[..., np.minimum(np.arange(count), _TERMS_WITH_TANH - 1)]
    series *= (_RADIUS * _KB[:count] ** 2) ** -power[:, None, None] / _KB[:count] ** 5
    series *= (np.arange(count) < terms) / aspect[:, None]
    tails = np.zeros((_POWERS, len(aspect), count + 1))
    tails[..., :-1] = series[..., ::-1].cumsum(axis=2)[..., ::-1]
    return tails


def _tanhc(x: Complex) -> Complex:
    safe = np.where(x == 0, 1e-9, x)
    ratio: Complex = array(np.tanh(safe) / safe)
    return ratio
