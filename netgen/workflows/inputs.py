"""The files that a command may read, found before it clears its output folder."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path

from netgen.errors import InputError
from netgen.files.backslashes import name_as_meant
from netgen.workflows.load import DesignLike, path_of, tables_of


def files_named_by(design: DesignLike, *settings: object) -> Iterator[Path]:
    """Yield the design's file, and every text in it or in `settings` as a path beside it.

    The design need not be valid, so no key is known to name a file. A path too many does no harm.
    """
    yield (path := path_of(design))
    with contextlib.suppress(InputError):
        settings += (tables_of(design, None)[0],)
    for text in _texts(settings):
        for part in {text, *text.split(",")}:
            yield path.parent / part.strip()
            yield path.parent / name_as_meant(part.strip(" "), path.parent)


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str | Path):
        yield str(value)
    elif isinstance(value, Mapping | list | tuple):
        for inner in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(inner)
