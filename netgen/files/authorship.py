"""Whether a file still holds the bytes that netgen wrote.

`result.json` lists the digest of each file, but a run that fails leaves no `result.json`, and most
formats have no room for a digest of their own. So each file also carries a few digits of its digest
in the last places of its modification time. An edit breaks that match. So does a copy or a coarse
file system, and the file then counts as the user's, which loses nothing.
"""

import contextlib
import hashlib
import os
from pathlib import Path

_TICK_NS = 100  # the finest time that Windows stores
_TICKS = 10**6


def digest_of(path: Path) -> str | None:
    """Return the SHA-256 of a plain file. netgen writes no links, so a link has none."""
    try:
        if path.is_symlink() or not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def mark(path: Path, name: str, digest: str) -> None:
    """Move the file's time back, by less than 0.1 s, to the mark of this name and content."""
    with contextlib.suppress(OSError):
        status = path.stat()
        ticks = status.st_mtime_ns // _TICK_NS
        ticks -= (ticks - _mark_of(name, digest)) % _TICKS
        os.utime(path, ns=(status.st_atime_ns, ticks * _TICK_NS))


def is_marked(path: Path, digest: str) -> bool:
    return path.stat().st_mtime_ns // _TICK_NS % _TICKS == _mark_of(path.name, digest)


def _mark_of(name: str, digest: str) -> int:
    return int(hashlib.sha256(os.fsencode(name) + digest.encode()).hexdigest(), 16) % _TICKS
