"""Networks and arrays from Python, as the files that they stand for."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from netgen.errors import InputError
from netgen.files.memory import MemoryFile
from netgen.files.touchstone import REFERENCE
from netgen.files.writing import touchstone_text

Role = Literal["spectrum", "permeability", "capture", "factor", "table"]
_FORMS: dict[Role, str] = {
    "spectrum": "a skrf.Network, (frequency, values), ",
    "permeability": "(frequency, permeability), ",
    "capture": "(time, volts), ",
    "factor": "(frequency, decibels), ",
    "table": "",
}
# By the number of real columns.
_HEADINGS: dict[Role, dict[int, str]] = {
    "spectrum": {2: "frequency_hz,magnitude", 3: "frequency_hz,re,im"},
    "permeability": {3: "frequency_hz,mu_real,mu_imag"},
    "capture": {1: "", 2: "time (s),1 (V)"},
    "factor": {2: "Frequency (Hz),Factor (dB)"},
    "table": {},
}
_SLOWEST_CAPTURE = 1.0  # seconds a sample


def as_file(given: object, role: Role, what: str, has_units: bool = False) -> str:
    """Return a path as text, and any other data as a `MemoryFile`. `what` names it in an error.

    With `has_units`, arrays get no heading, since the caller has been told their units.
    """
    if isinstance(given, str):
        return given
    if isinstance(given, os.PathLike):
        return os.fsdecode(given)
    try:
        if role == "spectrum" and hasattr(given, "s") and hasattr(given, "renormalize"):
            return _of_network(given)
        if hasattr(given, "items"):
            return _of_columns(dict(given.items()))
        return _of_arrays(given, role, has_units)
    except (ValueError, TypeError) as error:
        cause = f": {error}" if type(error) is _UnfitError else ""
        raise InputError(
            f"{what} is of the type {type(given).__name__}{cause}. Allowed: a path, {_FORMS[role]}"
            'or columns by their headings, as in {"Frequency (MHz)": [...], "Peak (dBuV)": [...]}.'
        ) from None


class _UnfitError(ValueError):
    """Its words are meant for the user."""


def _of_network(network: Any) -> MemoryFile:
    if not len(network.f):
        raise _UnfitError("it holds no frequency")
    if (network.z0 != REFERENCE).any():
        (network := network.copy()).renormalize(REFERENCE)
    return _of_matrices(re.sub(r"[^\w-]+", "_", network.name or "data"), network.f, network.s)


def _of_matrices(stem: str, frequency: Any, s: Any) -> MemoryFile:
    if s.shape != (len(frequency), s.shape[1], s.shape[1]):
        raise _UnfitError(f"{len(frequency)} frequencies do not go with matrices of {s.shape}")
    return MemoryFile(f"{stem}.s{s.shape[1]}p", touchstone_text(frequency, s, ()).encode())


def _of_arrays(given: Any, role: Role, has_units: bool) -> MemoryFile:
    if not isinstance(given, Sequence | np.ndarray) or isinstance(given, bytes):
        raise TypeError
    is_flat = all(np.ndim(entry) == 0 for entry in given[:1])
    is_by_row = not is_flat and len(given) > 3 and np.ndim(given[0]) == 1
    columns = [given] if is_flat else np.asarray(given).T if is_by_row else given
    first, *others = (np.asarray(column) * 1.0 for column in columns)
    if np.iscomplexobj(first) and first.imag.any():
        raise _UnfitError("its first column is complex")
    if role == "spectrum" and len(others) == 1 and others[0].ndim == 3:
        return _of_matrices("data", first.real, others[0])
    if len(others) == 1 and np.iscomplexobj(values := others[0]):
        others = [values.real, -values.imag if role == "permeability" else values.imag]
    if (heading := "" if has_units else _HEADINGS[role].get(1 + len(others))) is None:
        raise _UnfitError(f"it has {1 + len(others)} columns of real numbers")
    if role == "capture" and heading and len(first) > 1 and np.diff(first).min() > _SLOWEST_CAPTURE:
        raise _UnfitError("its first column seems to be no time in seconds")
    return _csv(heading, [first.real, *others])


def _of_columns(columns: Mapping[Any, Any]) -> MemoryFile:
    heading = ",".join(_quoted(name) for name in columns)
    return _csv(heading, [np.asarray(column) for column in columns.values()])


def _csv(heading: str, columns: Sequence[np.ndarray]) -> MemoryFile:
    if not columns or any(x.ndim != 1 or len(x) != len(columns[0]) for x in columns):
        raise _UnfitError("its columns must be flat, and of one length")
    if any(map(np.iscomplexobj, columns)):
        raise _UnfitError("a column is complex, where real ones are needed")
    cells = (map(repr if x.dtype.kind in "fiu" else _quoted, x.tolist()) for x in columns)
    rows = map(",".join, zip(*cells, strict=True))
    return MemoryFile("data.csv", "\n".join([heading, *rows, ""]).lstrip("\n").encode())


def _quoted(cell: object) -> str:
    return '"' + " ".join(str(cell).replace('"', '""').split()) + '"'
