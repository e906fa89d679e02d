"""Transients in the raw files of ngspice and LTspice, binary or text."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.text import read_bytes

MAX_RAW_BYTES = 2_000_000_000
_MARK = "Title:"


@dataclass(frozen=True, eq=False)
class Transient:
    time: Real
    vectors: dict[str, tuple[str, Real]]  # each one's unit and values


def is_raw(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(4000).replace(b"\0", b"")
    except (OSError, ValueError):
        return False
    return head.lstrip(b"\xff\xfe\xef\xbb\xbf").startswith(_MARK.encode()) and b"Plotname:" in head


def read_transient(path: Path) -> Transient:
    """Return the file's first transient."""
    data = read_bytes(path, MAX_RAW_BYTES)
    encoding = "utf-16-le" if b"\0" in data[:8] else "latin-1"
    words = (re.escape(text.encode(encoding)) for text in ("Binary:", "Values:", "\r", "\n"))
    body = re.compile(b"(?:(%s)|%s)(?:%s)?%s" % tuple(words))
    position = 0
    others: list[str] = []
    try:
        while found := body.search(data, position):
            plot = _Plot(data[position : found.start()].decode(encoding), encoding != "latin-1")
            is_text = not found[1]
            end = found.end() + plot.size
            if is_text:
                end = data.find(_MARK.encode(encoding), found.end()) % (len(data) + 1)
            if plot.names[0].lower() == "time":
                content = memoryview(data)[found.end() : end]
                text = str(content, encoding) if is_text else ""
                return plot.transient(plot.from_text(text) if is_text else plot.from_bytes(content))
            position, others = end, [*others, plot.fields.get("plotname", "")[:40]]
    except (ValueError, LookupError) as error:
        cause = error if isinstance(error, _FaultError) else "it is damaged or cut short"
        raise InputError(f"{path}: this raw file cannot be read: {cause}.") from None
    raise InputError(f"{path}: it holds no transient, but {', '.join(others) or 'no data'}.")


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

    def from_bytes(self, content: memoryview) -> list[Real]:
        if "fastaccess" in self._flags:
            starts = np.cumsum([0, *(self._count * dtype.itemsize for dtype in self._types)])
            pairs = zip(self._types, starts.tolist(), strict=False)
            return [np.frombuffer(content, dtype, self._count, start) for dtype, start in pairs]
        table = np.frombuffer(content, [("", dtype) for dtype in self._types], self._count)
        return [table[name] for name in table.dtype.names or ()]

    def from_text(self, text: str) -> list[Real]:
        table = np.array(text.split(), dtype=float).reshape(self._count, len(self.names) + 1)
        return list(table.T[1:])

    def transient(self, columns: list[Real]) -> Transient:
        if "stepped" in self._flags:
            raise _FaultError("it holds the runs of a .step. Simulate one value at a time")
        # LTspice marks some points by the sign of their time.
        time = np.abs(columns[0]) if self._is_ltspice else columns[0]
        if len(time) < 2 or not (np.diff(time) >= 0).all() or time[-1] == time[0]:
            raise _FaultError("its time does not go forward")
        units = ["A" if "current" in sort else "V" for sort in self._sorts]
        vectors = {n: (u, x) for n, u, x in list(zip(self.names, units, columns, strict=True))[1:]}
        if not vectors or not all(np.isfinite(x).all() for x in columns):
            raise _FaultError("it holds no vector, or one that is not finite")
        return Transient(time, vectors)
