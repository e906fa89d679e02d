"""Columns of numbers as CSV, Touchstone or a PWL source."""

from collections.abc import Mapping, Sequence

import numpy as np

from netgen.arrays import Complex, Real

_PAIRS_PER_LINE = 4


def csv_text(columns: Mapping[str, Real]) -> str:
    return ",".join(columns) + "\n" + _rows(",".join(["%.12g"] * len(columns)), *columns.values())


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
