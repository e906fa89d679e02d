"""The shipped templates, with a user's own folder laid over them."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import jinja2

from netgen.errors import InputError
from netgen.resources import resource_folder

_GONE = ("kinds/*.j2", "spice/coupled.j2", "spice/surroundings.j2")


def loader(folder: Path | None) -> jinja2.BaseLoader:
    """Under `netgen/NAME` a user's template finds the shipped one, to extend or import it."""
    shipped = jinja2.FileSystemLoader(resource_folder("templates"))
    if folder is None:
        return shipped
    own = jinja2.FileSystemLoader(folder, encoding="utf-8-sig")
    return jinja2.ChoiceLoader([own, shipped, jinja2.PrefixLoader({"netgen": shipped})])


def shipped_names() -> list[str]:
    return loader(None).list_templates()


def require_overrides(folder: Path) -> None:
    """A wrong path would otherwise go unnoticed, as would a template that nothing reads."""
    for path in (path for pattern in _GONE for path in sorted(folder.glob(pattern))):
        raise InputError(
            f"{path}: netgen no longer has the template {path.relative_to(folder).as_posix()}, so "
            "yours would have no effect. Each part now has one in parts/, and spice/bench.j2 "
            "writes every bench. Move your changes there; `netgen templates` lists them."
        )
    if not any((folder / name).is_file() for name in shipped_names()):
        raise InputError(
            f"{folder}: --templates needs a folder that holds a template under its own path, such "
            "as spice/notice.j2 or report/style.css. `netgen templates` lists them."
        )


@contextmanager
def blamed_on(folder: Path | None) -> Iterator[None]:
    """Turn whatever a user's template raises into a message with its file and line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if folder is None:
            raise
        frames = traceback.extract_tb(error.__traceback__)
        own = [f for f in frames if Path(f.filename).is_relative_to(folder)]
        where = f"{own[-1].filename}: line {own[-1].lineno}" if own else str(folder)
        missing = "there is no " * isinstance(error, jinja2.TemplateNotFound)
        raise InputError(f"{where}: the template fails: {missing}{error}.") from None
