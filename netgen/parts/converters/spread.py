"""The key `converter.spread`: a switching frequency that moves, to lower each line's reading."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from netgen.errors import InputError
from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.signals.modulation import SHAPES, USUAL_STEPS, Modulation
from netgen.signals.trapezoid import Trapezoid
from netgen.units import format_percent, format_quantity

_FEWEST_CYCLES = 4  # in a pattern


class Spread(Table):
    depth: Annotated[float, fields.Quantity("a fraction", "", 1e-4, 0.3, zero=True)]
    """The switching frequency moves by this share of itself to either side."""
    rate: Annotated[float, fields.Quantity("a frequency", "Hz", 10.0, 1e7)]
    """The whole pattern repeats at this rate."""
    shape: Annotated[str, fields.Choice(SHAPES)] = "triangle"
    """The frequency follows this curve in time."""
    steps: Annotated[int, fields.Count(7, 1023)] | None = None
    """A pseudo-random pattern holds this many frequencies: 7, 15, 31 ... 1023. Default: 15."""

    @model_validator(mode="after")
    def _has_a_register(self) -> Self:
        if self.steps and self.shape != "pseudo-random":
            raise ConflictError(
                f'{{here}}steps is given, but {{here}}shape is "{self.shape}". Only a '
                "pseudo-random pattern has steps."
            )
        if self.steps and self.steps & (self.steps + 1):
            raise ConflictError(
                f"{{here}}steps is {self.steps}, but a shift register has 7, 15, 31, 63, 127, 255, "
                "511 or 1023 states."
            )
        return self


def require_room(spread: Spread | None, pulse: Trapezoid) -> None:
    """Refuse a depth at whose highest frequency the edges of these pulses would meet."""
    if not spread:
        return
    shortest = np.minimum(pulse.width, pulse.period - pulse.width) / (1 + spread.depth)
    if shortest - (pulse.rise + pulse.fall) / 2 < pulse.period * 1e-6:
        raise ConflictError(
            f"{{here}}spread.depth is {format_percent(spread.depth)}, but at the highest "
            "frequency the shorter of the on and off times is "
            f"{format_quantity(shortest, 's')}, which the edges do not fit in."
        )


def modulation_of(spread: Spread | None, rate: float, key: str) -> Modulation | None:
    """`rate` is the mean switching frequency, and `key` names the file and the table."""
    if not (spread and spread.depth > 0):
        return None
    found = Modulation(spread.depth, spread.rate, spread.shape, spread.steps or USUAL_STEPS, key)
    cycles = found.steps if spread.shape == "pseudo-random" else _FEWEST_CYCLES
    if spread.rate * cycles > rate * (1 + 1e-9):
        why = "one for each of its steps" if spread.shape == "pseudo-random" else "to follow it"
        raise InputError(
            f"{key}.rate is {spread.shown('rate')}, but a pattern needs {cycles} switching cycles, "
            f"{why}. Allowed here: up to {format_quantity(rate / cycles, 'Hz')}."
        )
    return found
