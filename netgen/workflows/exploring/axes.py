"""What `--vary` and `--tolerance` say of one key."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.bare_numbers import unusual_number
from netgen.files.design import parse_value
from netgen.files.fields import Count, Field, Quantity, Words
from netgen.files.schema import as_written
from netgen.physics.preferred import SERIES, preferred_values
from netgen.units import format_quantity, parse_quantity

MAX_VARIANTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Axis:
    """A key's values. A number among them is in SI; anything else is as a file would hold it."""

    key: str
    unit: str
    values: Sequence[Any]
    lacks_unit: bool = False  # a value was typed as a bare number, and is absurd in SI

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def numbers(self) -> Real | None:
        return np.array(self.values) if all(type(x) is float for x in self.values) else None

    @property
    def is_numeric(self) -> bool:
        return self.numbers is not None

    def nearest(self, value: object) -> int:
        """Return the step that is most like a design's own value; the middle if none is."""
        if self.numbers is not None and isinstance(value, float):
            return int(np.abs(self.numbers - value).argmin())
        return self.values.index(value) if value in self.values else len(self) // 2

    def label(self, index: int) -> str:
        return shown(self.values[index], self.unit)


@dataclass(frozen=True)
class Range:
    """Any value between two bounds. It has no length, since it has no steps."""

    key: str
    unit: str
    low: float
    high: float
    is_logarithmic: bool
    lacks_unit: bool = False
    is_numeric = True

    def at(self, share: float) -> float:
        """Return the value that far along, to a millionth, so that a design file can hold it."""
        low, high = self.low, self.high
        exact = low * (high / low) ** share if self.is_logarithmic else low + (high - low) * share
        return min(high, max(low, float(f"{exact:.6g}")))

    def nearest(self, value: object) -> float:
        """Return how far along a design's own value lies; halfway if it is no number."""
        if not isinstance(value, float):
            return 0.5
        low, high, inside = self.low, self.high, min(self.high, max(self.low, value))
        if self.is_logarithmic:
            return math.log(inside / low) / math.log(high / low)
        return (inside - low) / (high - low)


@dataclass(frozen=True)
class Tolerance:
    """`width` is to either side: a share of the nominal value, or else in the key's unit."""

    key: str
    unit: str
    width: float
    is_relative: bool

    def applied(self, nominal: Real, deviation: Real) -> Real:
        return nominal + deviation * self.width * (np.abs(nominal) if self.is_relative else 1.0)

    def __str__(self) -> str:
        amount = (100 * self.width, "%") if self.is_relative else (self.width, self.unit)
        return f"+-{format_quantity(*amount)}"


def shown(value: object, unit: str, digits: int = 4) -> str:
    return format_quantity(value, unit, digits) if type(value) is float else str(value)


def parse_axis(key: str, given: object, field: Field | None) -> Axis | Range:
    """Read `A,B,C`, or `START:STOP` with any of a count, `log` or a series such as `E12`."""
    quantity = field.quantity if field else None
    try:
        if isinstance(given, str) and quantity and re.fullmatch(r"[^{,]*:.*", given):
            return _spaced(key, given.split(":"), quantity, isinstance(field, Count))
        if isinstance(given, str):
            if ":" in given and not isinstance(field, Words | None):
                raise ValueError("this key takes a list, not a range")
            texts = _split(given)
            given = texts if isinstance(field, Words) else list(map(parse_value, texts))
        entries = list(given) if isinstance(given, Iterable) else [given]
        if not entries or any(isinstance(entry, str) and not entry for entry in entries):
            raise ValueError("a value is missing")
    except ValueError as error:
        is_load = field and "capacitance" in field.parts()
        raise InputError(
            f"--vary {key} is {as_written(given)}: {error}. Write A,B,C or START:STOP:COUNT, with "
            "units, and :log after it for equal ratios."
            + f" For farads or henries, vary {key}.capacitance or {key}.inductance."
            * bool(is_load)
        ) from None
    values = [in_si(entry, quantity) for entry in entries]
    return Axis(key, quantity.unit if quantity else "", values, _lacks_unit(entries, quantity))


def parse_tolerance(key: str, given: object, field: Field | None) -> Tolerance:
    text = str(given).strip().removeprefix("±").removeprefix("+-").removeprefix("+/-").strip()
    try:
        if not field or not field.quantity or isinstance(field, Count):
            raise ValueError("this key is not a continuous quantity")
        unit, is_relative = field.quantity.unit, text.endswith("%")
        width = parse_quantity(text, "" if is_relative else unit, field.quantity.high)
        if isinstance(given, str) and unit and text[-1].isdigit() and not re.search("[VvAa]", text):
            raise ValueError("without a unit or a % sign it is ambiguous")
        if not 0 < width < (1 if is_relative else math.inf):
            raise ValueError("it must be above 0, and below 100 %")
    except ValueError as error:
        raise InputError(
            f"--tolerance {key} is {as_written(given)}: {error}. Write it as 25% or as 0.5mm."
        ) from None
    return Tolerance(key, unit, width, is_relative)


def require_few_enough(count: int, sizes: str) -> None:
    if count > MAX_VARIANTS:
        raise InputError(
            f"The sweep has {count:,} variants ({sizes}), and the limit is {MAX_VARIANTS:,}. "
            "Take fewer steps or samples, or use `netgen optimize`."
        )


def _spaced(key: str, parts: list[str], quantity: Quantity, is_whole: bool) -> Axis | Range:
    start, stop = map(quantity.read, parts[:2])
    lacks_unit = _lacks_unit(parts[:2], quantity)
    options = [part.strip().upper() for part in parts[2:]]
    is_logarithmic = "LOG" in options
    steps, *others = [option for option in options if option != "LOG"] or [""]
    if others or not (steps in ("", *SERIES) or re.fullmatch("0*[1-9][0-9]{0,17}", steps)):
        raise ValueError(f"after the stop may come a count, log, or one of {', '.join(SERIES)}")
    if not math.isfinite(stop - start) or (start == stop and steps != "1"):
        raise ValueError("its ends must be finite, and differ")
    low, high = sorted((start, stop))
    if (is_logarithmic or steps in SERIES) and low <= 0:
        raise ValueError("equal ratios need ends above 0")
    if steps in SERIES:
        if not (values := preferred_values(steps, low, high)):
            raise ValueError(f"no value of {steps} lies between them")
    elif steps or is_whole:
        require_few_enough(count := int(steps or high - low + 1), f"{key} alone")
        spaced = (np.geomspace if is_logarithmic and steps else np.linspace)(start, stop, count)
        values = [float(f"{x:.0f}" if is_whole else f"{x:.12g}") for x in spaced]
    else:
        return Range(key, quantity.unit, low, high, is_logarithmic, lacks_unit)
    return Axis(key, quantity.unit, list(dict.fromkeys(values)), lacks_unit)


def _lacks_unit(entries: Iterable[object], quantity: Quantity | None) -> bool:
    return quantity is not None and any(unusual_number(entry, quantity) for entry in entries)


def _split(text: str) -> list[str]:
    """Split at the commas that lie outside quotes and brackets."""
    parts, depth = [""], 0
    for token in re.findall(r'"[^"]*"|.', text, re.S):
        depth += (token in ("{", "[")) - (token in ("}", "]"))
        if token == "," and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return [re.sub(r'^"(.*)"$', r"\1", part.strip()) for part in parts]


def in_si(entry: Any, quantity: Quantity | None) -> object:
    """What is no number of this unit stays as it is, and its variants say what is wrong."""
    entry = entry.item() if isinstance(entry, np.generic) else entry
    if quantity and type(entry) is float and math.isfinite(entry):
        return entry
    if quantity and type(entry) in (str, int, float):
        try:
            return quantity.read(str(entry))
        except ValueError:
            return str(entry)
    return entry
