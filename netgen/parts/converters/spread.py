"""The key `converter.spread`: a switching frequency that moves, to lower each line's reading."""

from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table


class Spread(Table):
    depth: Annotated[float, fields.Quantity("a fraction", "", 1e-4, 0.3, zero=True)]
    """The switching frequency moves by this share of itself to either side."""
    rate: Annotated[float, fields.Quantity("a frequency", "Hz", 10.0, 1e7)]
    """The whole pattern repeats at this rate."""
    shape: Annotated[str, fields.Choice(("triangle", "sine", "pseudo-random"))] = "triangle"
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
