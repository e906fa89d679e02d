"""One page that leads to the reports of several designs."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

from netgen.files.atomic import write_files
from netgen.results import Findings

_MARK = b'<meta name="generator" content="netgen'


def index_path(folder: Path) -> Path:
    """Return index.html, unless that is someone else's page."""
    try:
        is_foreign = _MARK not in (folder / "index.html").read_bytes()
    except OSError:
        is_foreign = False
    return folder / ("netgen_index.html" if is_foreign else "index.html")


def clear_index(folder: Path) -> None:
    with contextlib.suppress(OSError):
        index_path(folder).unlink(missing_ok=True)


def write_index(
    folder: Path, outcomes: Mapping[str, Findings | str], templates: Path | None
) -> Path:
    """`outcomes` has each design's subfolder, with its result or with why it has none."""
    from netgen.report.page import render

    path = index_path(folder)
    write_files(folder, {path.name: render("index", templates, outcomes=outcomes)})
    return path
