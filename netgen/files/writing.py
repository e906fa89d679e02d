"""Columns of numbers as CSV, Touchstone or a PWL source."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from netgen.arrays import Complex, Real

_PAIRS_PER_LINE = 4


def csv_text(columns: Mapping[str, Real]) -> str:
    return ",".join(columns) + "\n" + _rows(",".join(["%.12g"] * len(columns)), *columns.values())


def csv_cell(value: object) -> str:
    """A spreadsheet would run text that starts with one of =+-@ as a formula.

    >>> [csv_cell(x) for x in (-1.5, float("nan"), True, "=A1", "a,b")]
    ['-1.5', '', 'true', "'=A1", '"a,b"']
    """
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return "" if math.isnan(value) else f"{value:.12g}"
    text = "'" * str(value).startswith((*"=+-@\t\r",)) + str(value)
    return '"' + text.replace('"', '""') + '"' if re.search('[",\r\n]', text) else text


def pwl_text(time: Real, values: Real) -> str:
    """Seconds from 0, and the value: no header, since simulators read none."""
    return _rows("%.12e %.8e", time - time[0], values)


def touchstone_text(frequency: Real, s: Complex, notes: Sequence[str]) -> str:
    """Version 1, in 50 ohm. scikit-rf could write it, but loading that would slow every build."""
    ports = s.shape[-1]
    rows = [ports**2] if ports <= 2 else [ports] * ports
    counts = [min(_PAIRS_PER_LINE, n - k) for n in rows for k in range(0, n, _PAIRS_PER_LINE)]
    form = "%.12g " + "\n".join(" ".join(["%.12g"] * 2 * count) for count in counts)
    entries = np.ascontiguousarray(s.mT if ports == 2 else s, complex).reshape(len(s), -1)
    head = "".join(f"! {note}\n" for note in notes) + "# Hz S RI R 50\n"
    return head + _rows(form, frequency, entries.view(float))


def _rows(form: str, *columns: Real) -> str:
    table = np.column_stack(columns)
    return (form + "\n") * len(table) % tuple(table.ravel().tolist())
