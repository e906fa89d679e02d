"""One page that leads to the reports of several designs."""

import contextlib
import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from netgen.files.folder import OutputFolder
from netgen.results import Findings

_NAMES = ("index.html", "netgen_index.html")
_MARK = b'<meta name="generator" content="netgen'
_SEAL = re.compile(rb"(?s)(.*</html>\s*?)(?:<!-- sha256 (\w+) -->\n)?")


def clear_index(folder: Path) -> None:
    for name in _NAMES:
        if _is_unedited(_content(folder / name)):
            with contextlib.suppress(OSError):
                (folder / name).unlink()


def write_index(
    folder: Path, outcomes: Mapping[str, Findings | str], templates: Path | None
) -> list[str]:
    """Return what to tell of it. `outcomes` has each subfolder's result, or why it has none."""
    from netgen.report.page import render

    old = _content(folder / _NAMES[0])
    name, output = _NAMES[old is not None and _MARK not in old], OutputFolder(folder)
    page = render("index", templates, outcomes=outcomes).encode(errors="replace")
    output.write({name: page + f"<!-- sha256 {hashlib.sha256(page).hexdigest()} -->\n".encode()})
    return [*output.notices, f"All reports: {folder / name}"]


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError:
        return b""


def _is_unedited(page: bytes | None) -> bool:
    """The page ends with its own digest. That of the first release has none."""
    parts = _SEAL.fullmatch(page) if page and _MARK in page else None
    return bool(parts and parts[2] in (None, hashlib.sha256(parts[1]).hexdigest().encode()))
