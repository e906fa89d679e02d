"""Polynomials in s whose coefficients may be columns, or arrays that hold many polynomials."""

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np

from netgen.arrays import Complex, Real
from netgen.columns import elementwise


@dataclass(frozen=True)
class Polynomial:
    """In rising powers of s / `unit`, which keeps the coefficients near 1.

    It must stand on the left of a sum or product, and share its unit with the other side.

    >>> s = Polynomial.identity(10.0)
    >>> ((s + 2) * (s + 3))(1.0), np.sort(((s + 2) * (s + 3)).roots.real).round(9).tolist()
    (12.0, [-3.0, -2.0])
    """

    coefficients: tuple[Any, ...]
    unit: float

    @classmethod
    def identity(cls, unit: float) -> "Polynomial":
        return cls((0.0, unit), unit)

    def __add__(self, other: "Polynomial | float") -> "Polynomial":
        pairs = zip_longest(self.coefficients, _coefficients(other), fillvalue=0.0)
        return Polynomial(tuple(a + b for a, b in pairs), self.unit)

    def __mul__(self, other: "Polynomial | float") -> "Polynomial":
        factors = _coefficients(other)
        product = [0.0] * (len(self.coefficients) + len(factors) - 1)
        for power, own in enumerate(self.coefficients):
            for total, factor in enumerate(factors, start=power):
                product[total] = product[total] + own * factor
        return Polynomial(tuple(product), self.unit)

    def __call__(self, s: Any) -> Any:
        scaled, value = s / self.unit, self.coefficients[-1]
        for coefficient in self.coefficients[-2::-1]:
            value = value * scaled + coefficient
        return value

    @cached_property
    def derivative(self) -> "Polynomial":
        terms = [power * x / self.unit for power, x in enumerate(self.coefficients)]
        return Polynomial(tuple(terms[1:] or terms), self.unit)

    @cached_property
    def roots(self) -> Complex:
        """They lie along a last axis."""
        coefficients = list(self.coefficients)
        while not np.any(coefficients[-1]):
            coefficients.pop()
        roots: Complex = elementwise(_roots, *coefficients) * self.unit
        return roots


def _coefficients(value: Polynomial | float) -> tuple[Any, ...]:
    return value.coefficients if isinstance(value, Polynomial) else (value,)


def _roots(*coefficients: Real) -> Complex:
    degree = len(coefficients) - 1
    companion = np.zeros((*np.broadcast(*coefficients).shape, degree, degree))
    companion[..., 1:, :-1] = np.eye(degree - 1)
    for power in range(degree):
        companion[..., power, -1] -= coefficients[power] / coefficients[-1]
    return np.linalg.eigvals(companion).astype(complex)
