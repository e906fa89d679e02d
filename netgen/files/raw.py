"""The raw files of ngspice and LTspice, binary or text."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.text import read_bytes, read_head

MAX_RAW_BYTES = 2_000_000_000
_MARK = "Title:"
_AXES = {"ac": "frequency", "tran": "time"}
_PLOT_NAMES = {"op": "Operating Point", "ac": "AC Analysis", "tran": "Transient Analysis"}


@dataclass(frozen=True, eq=False)
class Transient:
    time: Real
    vectors: dict[str, tuple[str, Real]]  # each one's unit and values


def is_raw(path: Path) -> bool:
    head = read_head(path)[:4000].replace(b"\0", b"")
    return head.lstrip(b"\xff\xfe\xef\xbb\xbf").startswith(_MARK.encode()) and b"Plotname:" in head


def read_transient(path: Path) -> Transient:
    """Return the file's first transient."""
    others: list[str] = []
    with _reading(path):
        for plot, content in _plots(path):
            if plot.names[0].lower() == "time":
                return plot.transient(plot.columns(content))
            others.append(plot.fields.get("plotname", "")[:40])
    raise InputError(f"{path}: it holds no transient, but {', '.join(others) or 'no data'}.")


def read_plots(path: Path) -> list[dict[str, Any]]:
    """Return the vectors of each analysis in a binary file."""
    with _reading(path):
        return [dict(zip(plot.names, plot.columns(x), strict=True)) for plot, x in _plots(path)]


def raw_bytes(title: str, analysis: str, vectors: Mapping[str, Any]) -> bytes:
    """Return one analysis in ngspice's binary form. The vectors have its library's names."""
    axis, lines = _AXES.get(analysis), []
    names = sorted(vectors, key=lambda name: (name != axis, name))
    for index, name in enumerate(names):
        source = name.removesuffix("#branch")
        row = f"i({source})\tcurrent" if source != name else f"v({name})\tvoltage"
        lines.append(f"\t{index}\t" + (f"{name}\t{name}" if name == axis else row))
    table = np.column_stack([vectors[name] for name in names])
    head = [
        f"{_MARK} {title}",
        "Date: none",
        f"Plotname: {_PLOT_NAMES[analysis]}",
        f"Flags: {'complex' if analysis == 'ac' else 'real'}",
        f"No. Variables: {len(names)}",
        f"No. Points: {len(table)}",
    ]
    text = "\n".join([*head, "Variables:", *lines, "Binary:\n"])
    return text.encode() + table.astype("<c16" if analysis == "ac" else "<f8", copy=False).data


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError) as error:
        cause = error if isinstance(error, _FaultError) else "it is damaged or cut short"
        raise InputError(f"{path}: this raw file cannot be read: {cause}.") from None


def _plots(path: Path) -> Iterator[tuple["_Plot", memoryview | str]]:
    data = read_bytes(path, MAX_RAW_BYTES)
    encoding = "utf-16-le" if b"\0" in data[:8] else "latin-1"
    words = (re.escape(text.encode(encoding)) for text in ("Binary:", "Values:", "\r", "\n"))
    body, end = re.compile(b"(?:(%s)|%s)(?:%s)?%s" % tuple(words)), 0
    while found := body.search(data, end):
        plot = _Plot(data[end : found.start()].decode(encoding), encoding != "latin-1")
        end = found.end() + plot.size
        if is_text := not found[1]:
            end = data.find(_MARK.encode(encoding), found.end()) % (len(data) + 1)
        content = memoryview(data)[found.end() : end]
        yield plot, str(content, encoding) if is_text else content


class _FaultError(ValueError):
    pass


class _Plot:
    def __init__(self, header: str, is_wide: bool) -> None:
        head, listed = re.split(r"(?m)^Variables:", header, maxsplit=1)
        pairs = (line.partition(":") for line in head.splitlines())
        self.fields = {key.strip().lower(): value.strip() for key, _, value in pairs}
        rows = [line.split() for line in listed.splitlines() if line.strip()]
        self.names, self._sorts = [row[1] for row in rows], [row[2] for row in rows]
        self._count, self._flags = int(self.fields["no. points"]), self.fields["flags"].lower()
        is_ltspice = is_wide or "ltspice" in self.fields.get("command", "").lower()
        own = "<c16" if "complex" in self._flags else "<f8"
        rest = "<f4" if is_ltspice and own == "<f8" and "double" not in self._flags else own
        self._types = [np.dtype(own), *[np.dtype(rest)] * (len(rows) - 1)]
        self._is_ltspice = is_ltspice

    @property
    def size(self) -> int:
        return self._count * sum(dtype.itemsize for dtype in self._types)

    def columns(self, content: memoryview | str) -> list[Real]:
        if isinstance(content, str):
            rows = np.array(content.split(), dtype=float).reshape(self._count, len(self.names) + 1)
            return list(rows.T[1:])
        if "fastaccess" in self._flags:
            starts = np.cumsum([0, *(self._count * dtype.itemsize for dtype in self._types)])
            pairs = zip(self._types, starts.tolist(), strict=False)
            return [np.frombuffer(content, dtype, self._count, start) for dtype, start in pairs]
        table = np.frombuffer(content, [("", dtype) for dtype in self._types], self._count)
        return [table[name] for name in table.dtype.names or ()]

    def transient(self, columns: list[Real]) -> Transient:
        if "stepped" in self._flags:
            raise _FaultError("it holds the runs of a .step. Simulate one value at a time")
        # LTspice marks some points by the sign of their time.
        time = np.abs(columns[0]) if self._is_ltspice else columns[0]
        if len(time) < 2 or not (np.diff(time) >= 0).all() or time[-1] == time[0]:
            raise _FaultError("its time does not go forward")
        units = ["A" if "current" in sort else "V" for sort in self._sorts]
        vectors = {n: (u, x) for n, u, x in list(zip(self.names, units, columns, strict=True))[1:]}
        if not vectors or not all((np.abs(x) < 1e30).all() for x in columns):
            raise _FaultError("it holds no vector, or one that is not finite")
        return Transient(time, vectors)
