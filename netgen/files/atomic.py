"""Replace a set of files so that a reader sees each one whole, old or new."""

import contextlib
import glob
import hashlib
import os
import secrets
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from netgen.errors import InputError

Content = Iterable[str] | bytes


@contextlib.contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Wait for any other run that is writing here. Windows and some network disks cannot tell."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield


@contextlib.contextmanager
def writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}.") from None


@dataclass(frozen=True)
class Staged:
    """A file that is written in full, but still under a temporary name."""

    temporary: Path
    digest: str

    def move_to(self, target: Path) -> None:
        with writing(target):
            self.temporary.replace(target)


class Staging(contextlib.ExitStack):
    """Locks a folder, and on exit removes the staged files that were not moved into place.

    Staging all files first lets a full disk stop the run before any file has been replaced.
    """

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        self.enter_context(exclusive(folder))

    def add(self, name: str, content: Content) -> Staged:
        digest = hashlib.sha256()
        with writing(target := self._folder / name):
            self.callback(_discard, temporary := _staging_place(target))
            with temporary.open("wb") as file:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    data = piece.encode(errors="replace") if isinstance(piece, str) else piece
                    digest.update(data)
                    file.write(data)
        return Staged(temporary, digest.hexdigest())


def write_files(folder: Path, contents: Mapping[str, Content]) -> None:
    """Write over whatever is there. A user's folder is written through `OutputFolder` instead."""
    with Staging(folder) as staging:
        staged = {name: staging.add(name, content) for name, content in contents.items()}
        for name, file in staged.items():
            file.move_to(folder / name)


def _discard(temporary: Path) -> None:
    with contextlib.suppress(OSError):
        temporary.unlink(missing_ok=True)


def _staging_place(target: Path) -> Path:
    """Also sweep up what a killed run had left of this file."""
    target.parent.mkdir(parents=True, exist_ok=True)
    for left in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.tmp"):
        left.unlink(missing_ok=True)
    return target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
