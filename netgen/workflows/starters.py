"""The commented example of each kind."""

import re

from netgen.errors import InputError
from netgen.files.schema import as_written, suggest
from netgen.kinds import KINDS
from netgen.resources import resource_folder

_FOLDER = resource_folder("circuits")


def starter(kind: str) -> str:
    """Return a kind's example, or any other example by its name."""
    names = dict.fromkeys([*KINDS, *sorted(path.stem for path in _FOLDER.glob("*.toml"))])
    if kind not in names:
        raise InputError(f"The kind {as_written(kind)} is not known. {suggest(kind, names)}")
    return (_FOLDER / f"{kind}.toml").read_text(encoding="utf-8")


def companions(text: str) -> dict[str, str]:
    """Return the shipped files that an example names."""
    names = re.findall(r'"([\w-]+\.(?:csv|s\dp))"', text)
    return {n: (_FOLDER / n).read_text(encoding="utf-8") for n in names if (_FOLDER / n).exists()}


def examples() -> dict[str, str]:
    """Return the examples beyond each kind's own, with their first comment."""
    stems = sorted(path.stem for path in _FOLDER.glob("*.toml"))
    return {stem: _first_comment(stem) for stem in stems if stem not in KINDS}


def _first_comment(name: str) -> str:
    return starter(name).partition("\n")[0].lstrip("# ")


def summaries() -> dict[str, str]:
    """Return each kind with the first comment of its example."""
    return {kind: _first_comment(kind) for kind in KINDS}
