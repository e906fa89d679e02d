"""One number for a variant, and a demand on it."""

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real
from netgen.columns import elementwise
from netgen.errors import InputError
from netgen.files.schema import as_written, suggest
from netgen.signals.harmonics import reading
from netgen.signals.responses import Response
from netgen.units import format_band, format_quantity, parse_quantity

_WORDS = {"min": "least", "max": "most", "mean": "mean", "at": ""}
_RELATIONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_SLACK = 1e-9
# Above these, the M of "10MH" cannot be mega.
_HIGHEST = dict.fromkeys(("m", "s", "H", "F"), 1e3)


def level_unit(response: Response) -> str:
    return f"dBu{response.unit}" if response.is_spectrum else response.unit or "dB"


def level(response: Response, values: Complex | Real) -> Real:
    """Return a ratio in dB, a spectrum as a receiver reads it, and any other as a magnitude."""
    if response.is_spectrum:
        return reading(values)
    sizes: Real = np.abs(values)
    return sizes if response.unit else 20 * np.log10(sizes + 1e-300)


@dataclass(frozen=True)
class Metric:
    """A value or a varied key by its name; or else a statistic of a curve, between its `marks`."""

    name: str
    unit: str
    meaning: str
    statistic: str = ""
    curve: str = ""
    marks: tuple[float, ...] = ()

    def of(self, response: Response) -> Real:
        """Return it for each row of the curve; NaN if that does not reach the marks."""
        frequency = response.frequency
        low, high = (self.marks[0], self.marks[-1]) if self.marks else (0, np.inf)
        first, last = np.searchsorted(frequency, [low * (1 - _SLACK), high * (1 + _SLACK)])
        if self.statistic == "at" and response.is_spectrum:
            last = (first := np.abs(frequency - low).argmin()) + 1
        if first == last:
            return np.array(np.nan)
        sizes = np.abs(response.values[..., first:last])
        if self.statistic == "mean":
            position = np.log(frequency[first:last])
            area: Real = elementwise(np.trapezoid, level(response, sizes), position)
            return area / float(np.ptp(position))
        return level(
            response, sizes.min(axis=-1) if self.statistic == "min" else sizes.max(axis=-1)
        )

    def lies_within(self, band: tuple[float, float], response: Response) -> bool:
        """A converter's harmonics may start below the band."""
        low = 0 if response.is_spectrum else band[0] * (1 - _SLACK)
        return all(low <= mark <= band[1] * (1 + _SLACK) for mark in self.marks)

    def show(self, value: float) -> str:
        return format_quantity(value, self.unit) if np.isfinite(value) else ""

    @property
    def change_unit(self) -> str:
        return "dB" if self.unit.startswith("dB") else self.unit

    def change(self, amount: float) -> str:
        text = format_quantity(amount, self.change_unit, 3)
        return "+" * bool(amount > 0) + text if np.isfinite(amount) else "invalid"


@dataclass(frozen=True)
class Requirement:
    metric: Metric
    relation: str
    bound: float

    def is_met(self, values: Real) -> np.ndarray:
        """A variant that lacks the number does not meet it."""
        return np.asarray(_RELATIONS[self.relation](values, self.bound))

    def slack(self, value: Real) -> Real:
        """Return how far inside the bound it is, relative to the bound or to 10 dB."""
        scale = 10.0 if self.metric.unit.startswith("dB") else abs(self.bound) or 1.0
        return np.asarray((value - self.bound) / scale * (1 if self.relation[0] == ">" else -1))

    def __str__(self) -> str:
        return f"{self.metric.name} {self.relation} {self.metric.show(self.bound)}"


@dataclass(frozen=True)
class Offer:
    """What one valid variant has: its plain numbers, its curves and its band."""

    numbers: Mapping[str, Metric]
    curves: Mapping[str, Response]
    band: tuple[float, float]

    def metric(self, text: str) -> Metric:
        statistic, *parts = (part.strip() for part in str(text).split(":"))
        if not parts and statistic in self.numbers:
            return self.numbers[statistic]
        try:
            if not parts:
                raise ValueError(f"this design has no such value. {suggest(text, self.numbers)}")
            return self._of_curve(statistic.lower(), parts[0], parts[1:])
        except ValueError as error:
            raise InputError(
                f"The metric is {as_written(text)}, but {str(error).rstrip('.')}. For a curve, "
                "write min:CURVE:START:STOP, the same with max or mean, or at:CURVE:FREQUENCY. "
                f"The curves are {', '.join(self.curves)}."
            ) from None

    def requirement(self, text: str) -> Requirement:
        if not (match := re.fullmatch(r"([^<>]+)([<>]=?)([^<>]+)", str(text))):
            raise InputError(
                f"--require is {as_written(text)}. Write a metric, one of <=, >=, < and >, and a "
                'value, all in quotes: "peak_voltage<=18V".'
            )
        metric, amount = self.metric(match[1].strip()), match[3].strip().replace("µ", "u")
        try:
            if metric.unit.startswith("dB") or " " in metric.unit or metric.unit == "deg":
                bound = parse_quantity(re.sub(f"(?i){re.escape(metric.unit)}$", "", amount), "")
            else:
                bound = parse_quantity(amount, metric.unit, _HIGHEST.get(metric.unit, np.inf))
        except ValueError as error:
            unit = metric.unit or "no unit"
            raise InputError(f"--require is {as_written(text)}, in {unit}: {error}.") from None
        return Requirement(metric, match[2], bound)

    def _of_curve(self, statistic: str, curve: str, texts: list[str]) -> Metric:
        if statistic not in _WORDS:
            raise ValueError(f"{statistic} is not a statistic")
        if curve not in self.curves:
            raise ValueError(f"this design has no curve {curve}")
        response, marks = self.curves[curve], tuple(parse_quantity(x, "Hz") for x in texts)
        if len(marks) not in ((1,) if statistic == "at" else (0, 2)):
            raise ValueError(f"it has {len(marks)} frequencies")
        if len(marks) == 2 and marks[0] >= marks[1]:
            raise ValueError("its stop is not above its start")
        if statistic == "mean" and response.is_spectrum:
            raise ValueError("a spectrum has no mean")
        where = " to ".join(format_quantity(mark, "Hz") for mark in marks) or "its whole band"
        word = f"the {_WORDS[statistic]} of {curve} over" if statistic != "at" else f"{curve} at"
        name = ":".join([statistic, curve, *(text.replace(" ", "") for text in texts)])
        metric = Metric(name, level_unit(response), f"{word} {where}", statistic, curve, marks)
        if not metric.lies_within(self.band, response):
            raise ValueError(f"the design's [frequency] covers only {format_band(self.band)}")
        if response.is_spectrum and np.isnan(metric.of(response)):
            raise ValueError("no line of the spectrum lies there")
        return metric
