"""`netgen locate`."""

from pathlib import Path
from typing import Annotated

import typer

from netgen.cli.batch import DEFAULT_FOLDER, Assignments, Json, Output, Plots, Templates, conclude


def locate(
    survey: Annotated[Path, typer.Argument(help="A TOML file of places and captures.")],
    other: Annotated[
        Path | None, typer.Argument(help="That of a second board, to compare.")
    ] = None,
    output: Output = None,
    assignments: Assignments = None,
    as_json: Json = False,
    templates: Templates = None,
    plots: Plots = None,
) -> None:
    """Find where each phase's ringing current flows, from time-synchronized captures."""
    from netgen import api
    from netgen.files.design import parse_overrides
    from netgen.workflows.load import design_folder

    overrides = parse_overrides(assignments or ())
    folder = output or DEFAULT_FOLDER / design_folder(survey, overrides)
    conclude(
        survey,
        api.locate(survey, other, overrides, output=folder, templates=templates, plots=plots),
        as_json,
    )
