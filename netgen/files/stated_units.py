"""The units that a user states for a file that has none."""

import re
from dataclasses import dataclass
from pathlib import Path

from netgen.errors import InputError


@dataclass(frozen=True)
class StatedUnits:
    """One unit to a column, from the time or the frequency on. `form` is how they are given."""

    names: tuple[str, ...] = ()
    form: str = "--units {}"

    @classmethod
    def of(cls, text: str | None, form: str = "--units {}") -> "StatedUnits":
        """
        >>> StatedUnits.of("Hz, dBm").names
        ('Hz', 'dBm')
        """
        return cls(tuple(re.findall(r"[^,;\s]+", text or "")), form)

    def __bool__(self) -> bool:
        return bool(self.names)

    def __str__(self) -> str:
        return self.form.format(",".join(self.names))

    def advice(self, example: str) -> str:
        """Return a sentence to add to a refusal, or none if this file cannot be given units."""
        return self.form and f" Or state the units, as in {self.form.format(example)}."

    def require_none(self, path: Path) -> None:
        if self.names:
            raise InputError(f"{path}: this format has its own units. Leave {self} out.")


UNSTATED = StatedUnits()
NO_OPTION = StatedUnits(form="")
