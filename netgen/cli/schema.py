"""`netgen schema`."""

import json
from typing import Annotated

import typer


def schema(
    kind: Annotated[str | None, typer.Argument(help="One kind. All of them if left out.")] = None,
) -> None:
    """Print the JSON Schema of design files, for an editor's completion and validation."""
    from netgen import api

    typer.echo(json.dumps(api.schema(kind), indent=1))
