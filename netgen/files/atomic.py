"""Replace a set of files so that a reader sees each one whole, old or new."""

import contextlib
import glob
import os
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from netgen.errors import InputError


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


def write_files(
    folder: Path,
    contents: Mapping[str, Iterable[str] | bytes],
    make_room: Callable[[], None] = lambda: None,
) -> None:
    """Write all to temporary names, call `make_room`, then move them into place in order.

    A full disk therefore stops the run before any file has been replaced.
    """
    staged: dict[Path, Path] = {}
    target = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with exclusive(folder):
            for name, text in contents.items():
                target = folder / name
                staged[target] = _staging_place(target)
                with staged[target].open("wb") as file:
                    for piece in [text] if isinstance(text, str | bytes) else text:
                        file.write(
                            piece.encode(errors="replace") if isinstance(piece, str) else piece
                        )
            make_room()
            for target, temporary in staged.items():
                temporary.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}.") from None
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink(missing_ok=True)


def _staging_place(target: Path) -> Path:
    """Also sweep up what a killed run had left of this file."""
    target.parent.mkdir(parents=True, exist_ok=True)
    for left in target.parent.glob(f".{glob.escape(target.name)}.????????.tmp"):
        left.unlink(missing_ok=True)
    return target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
