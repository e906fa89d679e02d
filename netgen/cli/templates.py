"""`netgen templates`."""

from pathlib import Path
from typing import Annotated

import typer

from netgen.cli.terminal import say
from netgen.errors import InputError


def templates(
    folder: Annotated[Path | None, typer.Argument(help="Your folder for --templates.")] = None,
    names: Annotated[list[str] | None, typer.Argument(help="The templates to copy there.")] = None,
) -> None:
    """List the templates, or copy some into a folder to edit for a house style."""
    from netgen.files.atomic import write_files
    from netgen.files.schema import as_written, suggest
    from netgen.resources import resource_folder
    from netgen.templating import shipped_names

    known = shipped_names()
    if folder is None:
        typer.echo("\n".join(known))
        return
    chosen = names or ["spice/notice.j2", "report/style.css"]
    for name in chosen:
        if name not in known:
            raise InputError(f"There is no template {as_written(name)}. {suggest(name, known)}")
        if (folder / name).exists():
            raise InputError(f"{folder / name}: already exists, and is left as it is.")
    write_files(folder, {n: (resource_folder("templates") / n).read_bytes() for n in chosen})
    say(f"Wrote {', '.join(chosen)}. Edit them, then add: --templates {folder}")
