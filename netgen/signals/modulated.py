"""The lines of waveforms whose frequency is spread, while their edges keep their own times.

Such a waveform is, at each instant, the steady one of that instant's frequency, at the phase
reached so far. Between a few frequencies, each harmonic is a Chebyshev series in u.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from scipy.fft import dct, irfft, next_fast_len, rfft
from scipy.ndimage import maximum_filter1d

from netgen.arrays import Complex, Real
from netgen.errors import InputError
from netgen.signals.modulation import Modulation
from netgen.units import format_quantity

# From a switching frequency and a count: that many harmonics of each of some sources.
HarmonicsAt = Callable[[float, int], Sequence[Complex]]

_RATES = (3, 5, 9, 17, 33)  # each set holds the one before
_ROUGH, _NEGLIGIBLE = 0.03, 0.002  # as shares of the harmonics nearby
_DEEPEST = 1e-7  # of the strongest harmonic
_SPARE_HARMONICS, _SPARE_SIDEBANDS = 4, 6
_OVERSAMPLING, _LEAST_TABLE, _SAMPLES_AT_ONCE = 16, 2**16, 2**15
# In cycles. A step of the frequency during an edge must not put a step into the waveform.
_GLIDE = 1 / 8


@dataclass(frozen=True, eq=False)
class Modulated:
    """Sources that switch together, around `fundamental`. They are known up to `highest` Hz."""

    harmonics: HarmonicsAt
    fundamental: float
    modulation: Modulation
    highest: float

    def lines(self, record: Fraction, highest: float) -> Complex:
        """Return each source's peak amplitudes at the multiples of the record's rate, from 0."""
        terms = self._terms[..., : self._count(highest)]
        needed = np.flatnonzero((_shares(terms) > _NEGLIGIBLE).any(axis=1))
        terms = terms[: max(needed, default=0) + 1]
        count = int(highest / self.fundamental * record.numerator) + 2
        return _lines(_Content(terms.tobytes(), terms.shape, terms), self.modulation, record, count)

    @property
    def rough_from(self) -> float | None:
        """The frequency above which the waveform changes too much between its known rates."""
        rough = np.flatnonzero(_shares(self._terms)[-1] > _ROUGH)
        return (int(rough[0]) + 1) * self._lowest if len(rough) else None

    @cached_property
    def _terms(self) -> Complex:
        """By degree, source and harmonic."""
        found: dict[float, Sequence[Complex]] = {}
        for count in _RATES:
            places = np.cos(np.linspace(0, np.pi, count)).round(12).tolist()
            found |= {u: self._at(u) for u in places if u not in found}
            terms = dct(np.array([found[u] for u in places], complex), 1, axis=0) / (count - 1)
            terms[[0, -1]] /= 2
            if _shares(terms)[-1].max() <= _ROUGH:
                break
        return np.asarray(terms)

    def _at(self, u: float) -> Sequence[Complex]:
        rate = self.fundamental * (1 + self.modulation.depth * u)
        try:
            return self.harmonics(rate, self._count(self.highest))
        except InputError as error:
            raise InputError(
                f"{self.modulation.key}.depth takes the converter to "
                f"{format_quantity(rate, 'Hz')}, where it cannot run. {error}"
            ) from None

    @property
    def _lowest(self) -> float:
        return self.fundamental * (1 - self.modulation.depth)

    def _count(self, highest: float) -> int:
        reach = highest + _SPARE_SIDEBANDS * self.modulation.changes
        return math.ceil(reach / self._lowest) + _SPARE_HARMONICS


def _shares(terms: Complex) -> Real:
    """Return each degree's size at each harmonic, over that of the strongest harmonic nearby."""
    sizes = np.abs(terms)
    whole = np.sqrt((sizes**2).sum(axis=0))
    nearby = maximum_filter1d(whole, 9 + whole.shape[1] // 50, mode="nearest")
    floor = _DEEPEST * whole.max(axis=1, keepdims=True) + 1e-300
    return np.asarray((sizes / (nearby + floor)).max(axis=1))


@dataclass(frozen=True)
class _Content:
    """An array as a cache's key."""

    data: bytes
    shape: tuple[int, ...]
    values: Complex = field(compare=False)


@lru_cache(maxsize=8)  # from one variant of a filter to the next, the converter stays as it is
def _lines(terms: _Content, modulation: Modulation, record: Fraction, count: int) -> Complex:
    _, sources, harmonics = terms.shape
    highest = harmonics * record.numerator * (1 + modulation.depth)
    samples = int(next_fast_len(math.ceil(1.1 * (highest + max(highest, count))), real=True))
    lines = np.empty((sources, count), np.complex64)
    for source in range(sources):
        values = _waveform(terms.values[:, source], modulation, record, samples)
        lines[source] = rfft(values, overwrite_x=True)[:count] * (2 / samples)
    lines.flags.writeable = False
    return lines


def _waveform(terms: Complex, modulation: Modulation, record: Fraction, samples: int) -> Real:
    size = int(next_fast_len(max(_LEAST_TABLE, _OVERSAMPLING * terms.shape[1]), real=True))
    droop = np.sinc(np.arange(1, terms.shape[1] + 1) / size) ** 2  # of straight lines between them
    tables = irfft(np.pad(terms / droop, ((0, 0), (1, 0))), size) * (size / 2)
    slopes = np.roll(tables, -1, axis=1) - tables
    cycles, values = float(record), np.empty(samples)
    glide = _GLIDE / cycles
    for first in range(0, samples, _SAMPLES_AT_ONCE):
        own = values[first : first + _SAMPLES_AT_ONCE]
        place = np.arange(first, first + len(own)) * (record.denominator / samples)
        phase = cycles * (place + modulation.depth * modulation.area(place)) * size
        rows = phase.astype(np.intp)
        phase -= rows
        rows %= size
        u = (modulation.area(place + glide / 2) - modulation.area(place - glide / 2)) / glide
        own[:], weight, before = 0.0, np.ones(len(own)), u
        for table, slope in zip(tables, slopes, strict=True):
            own += weight * (table.take(rows) + phase * slope.take(rows))
            weight, before = 2 * u * weight - before, weight
    return values
