"""The keys that describe a ferrite core."""

from typing import Self

from pydantic import model_validator

from netgen.files.fields import Length, LengthOrZero, Text
from netgen.files.schema import ConflictError, Table


class Core(Table):
    """A ring, by radii or, as datasheets give it, by diameters."""

    material: Text
    inner_radius: Length | None = None
    inner_diameter: Length | None = None
    outer_radius: Length | None = None
    outer_diameter: Length | None = None
    length: Length

    @model_validator(mode="after")
    def _is_a_ring(self) -> Self:
        self.require_one_of(("inner_radius",), ("inner_diameter",))
        self.require_one_of(("outer_radius",), ("outer_diameter",))
        if self.outer <= self.inner:
            raise ConflictError(
                f"{{here}}{self.size('outer')}, but {{here}}{self.size('inner')}: "
                "the outside of a core must be larger than its hole."
            )
        return self

    @property
    def inner(self) -> float:
        return self.inner_radius or (self.inner_diameter or 0.0) / 2

    @property
    def outer(self) -> float:
        return self.outer_radius or (self.outer_diameter or 0.0) / 2

    def size(self, side: str) -> str:
        """Return "inner_radius is 12 mm" or the like, with the key that the file used."""
        key = f"{side}_radius" if getattr(self, f"{side}_radius") else f"{side}_diameter"
        return f"{key} is {self.shown(key)}"


class PlacedCore(Core):
    position: LengthOrZero

    @property
    def end(self) -> float:
        return self.position + self.length
