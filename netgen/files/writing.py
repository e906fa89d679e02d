"""Columns of numbers as CSV."""

from collections.abc import Mapping

import numpy as np

from netgen.arrays import Real


def csv_text(columns: Mapping[str, Real]) -> str:
    row = ",".join(["%.12g"] * len(columns))
    rows = (row % tuple(values) for values in np.column_stack(list(columns.values())).tolist())
    return "\n".join([",".join(columns), *rows]) + "\n"
