"""`netgen new`."""

from pathlib import Path
from typing import Annotated

import typer

from netgen.cli.terminal import say
from netgen.errors import InputError


def new(
    kind: Annotated[str, typer.Argument(help="A circuit kind or example, from `netgen list`.")],
    file: Annotated[
        Path | None, typer.Argument(help="Where to write it: KIND.toml if left out, - to print it.")
    ] = None,
) -> None:
    """Write a commented starter design."""
    from netgen.files.atomic import write_files
    from netgen.workflows.starters import companions, starter

    text, path = starter(kind), file or Path(f"{kind}.toml")
    if str(path) == "-":
        typer.echo(text, nl=False)
        return
    if path.exists() or path.is_symlink():
        raise InputError(f"{path}: already exists, and is left as it is. Give another file name.")
    absent = {n: data for n, data in companions(text).items() if not (path.parent / n).exists()}
    write_files(path.parent, absent | {path.name: text})
    say(f"Wrote {path}. Edit it, then run: netgen check {path}")
