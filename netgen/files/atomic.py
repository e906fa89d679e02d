"""Replace a set of files so that a reader sees each one whole, old or new."""

import contextlib
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from netgen.errors import InputError


def write_files(folder: Path, contents: Mapping[str, Iterable[str] | bytes]) -> None:
    """Write all to temporary names, then move them into place in order.

    A full disk therefore stops the run before any file has been replaced.
    """
    staged: dict[Path, Path] = {}
    target = folder
    try:
        for name, text in contents.items():
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
            with staged[target].open("wb") as file:
                for piece in [text] if isinstance(text, str | bytes) else text:
                    file.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
        for target, temporary in staged.items():
            temporary.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}.") from None
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink(missing_ok=True)
