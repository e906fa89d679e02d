"""The one place where a user's file becomes text."""

import codecs
import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TextIO

from netgen.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SERVED: ContextVar[Mapping[str, bytes] | None] = ContextVar("served", default=None)


@contextmanager
def served(files: Mapping[str, bytes]) -> Iterator[None]:
    """Let `read_bytes` and `read_text` see these files, by their POSIX paths, and no others."""
    token = _SERVED.set(files)
    try:
        yield
    finally:
        _SERVED.reset(token)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    if (files := _SERVED.get()) is not None and path.as_posix() not in files:
        raise InputError(f"{path}: cannot be read: it is missing, unreadable or too large.")
    try:
        with io.BytesIO(files[path.as_posix()]) if files else path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:  # the latter for a null character in the path
        raise _unreadable(path, error) from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: the file is over the limit of {max_bytes / 1e6:g} MB.")
    return data


def read_text(path: Path, max_bytes: int) -> str:
    """Return a file's text with \\n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    data = read_bytes(path, max_bytes)
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path}: this is not a text file. Save it as UTF-8.")


def open_text(path: Path, max_bytes: int) -> TextIO:
    """Open a file too large to hold as text. Its encoding is judged by its start."""
    try:
        with path.open("rb") as file:
            head, size = file.read(65536), file.seek(0, 2)
        if size > max_bytes:
            raise InputError(f"{path}: the file is over the limit of {max_bytes / 1e6:g} MB.")
        *others, encoding = _encodings(head)
        for other in others:
            if "\ufffd" not in head.decode(other, "replace")[:-4]:
                encoding = other
        return path.open(encoding=encoding, errors="replace")
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    # In UTF-16 without a mark, every other byte of ASCII text is zero.
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[offset::2].count(0) > len(data) / 4:
            return [encoding]
    return ["utf-8", "cp1252"]
