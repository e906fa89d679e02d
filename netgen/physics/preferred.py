"""The values in which resistors and capacitors are made (IEC 60063)."""

import math
from functools import cache
from typing import Any

import numpy as np

from netgen.arrays import Real, Rows
from netgen.columns import elementwise

_E24 = (
    10,
    11,
    12,
    13,
    15,
    16,
    18,
    20,
    22,
    24,
    27,
    30,
    33,
    36,
    39,
    43,
    47,
    51,
    56,
    62,
    68,
    75,
    82,
    91,
)
SERIES = {"E3": _E24[::8], "E6": _E24[::4], "E12": _E24[::2], "E24": _E24}


def preferred_values(series: str, low: float, high: float) -> list[float]:
    """Return those from `low` to `high`.

    >>> preferred_values("E6", 3e-9, 1e-8)
    [3.3e-09, 4.7e-09, 6.8e-09, 1e-08]
    """
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
    values = (float(f"{step}e{power}") for power in powers for step in SERIES[series])
    return [value for value in values if low <= value <= high]


def e12_near(value: float, steps: int | Rows = 0) -> Any:
    """Return the E12 values that lie so many steps above the one nearest to `value`.

    >>> e12_near(2.9e-9, np.array([-1, 0, 6])).tolist()
    [2.2e-09, 2.7e-09, 8.2e-09]
    """
    series, borders = _whole_e12()
    return elementwise(lambda x, by: series[np.searchsorted(borders, x) + by], value, steps)


@cache
def _whole_e12() -> tuple[Real, Real]:
    series = np.array(preferred_values("E12", 1e-30, 1e30))
    return series, np.sqrt(series[:-1] * series[1:])
