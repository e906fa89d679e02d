"""A table of a shield's transfer impedance against frequency."""

import re
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.files.frequency_tables import frequency_column, table_by_frequency
from netgen.files.levels import ascending
from netgen.files.tables import read_blocks, unused_notes
from netgen.units import parse_quantity

_HEADER = "Frequency (MHz),Zt (mohm/m)"
_UNIT = re.compile(
    r"(?<![^\W_])([mµμuk]?)\s*(?:[Oo]hms?|OHMS?|[ΩΩ])\s*(?:/|_?per_?|\sper\s)\s*(k?m|ft)\b"
)


def read_transfer_impedance(path: Path) -> tuple[Real, Real, list[str]]:
    """Return the frequencies, the magnitudes in ohm/m, and warnings on how the file was read."""
    block = table_by_frequency(read_blocks(path), _HEADER)
    column, hertz = frequency_column(block)
    titles = enumerate(block.header.cells)
    found = [
        (k, x) for k, title in titles if "db" not in title.lower() and (x := _UNIT.search(title))
    ]
    if len(found) != 1:
        raise block.fault(
            block.header.line,
            f"{len(found)} columns are in ohm/m or mohm/m, but one is needed, with the magnitude. "
            f"Write a header such as: {_HEADER}",
        )
    ((own, unit),) = found
    frequency, values = block.numbers(column, own)
    if not (is_valid := np.isfinite(values) & (values > 0)).all():
        raise block.fault(block.rows[int(is_valid.argmin())].line, "a magnitude must be above 0.")
    values = values * parse_quantity(f"1 {unit[1]}ohm/{unit[2]}", "ohm/m", np.inf)
    frequency, (values,) = ascending(block, hertz * frequency, values[None])
    if len(frequency) < 2:
        raise block.fault(block.rows[0].line, "it needs two frequencies above 0 Hz at the least.")
    return frequency, values, unused_notes(path, block.other_columns([column, own]))
