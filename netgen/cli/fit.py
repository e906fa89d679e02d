"""`netgen fit`."""

from pathlib import Path
from typing import Annotated

import typer

from netgen.cli.batch import (
    Dialect,
    Json,
    Name,
    Output,
    Plots,
    Templates,
    Timeout,
    Units,
    conclude,
    folder_for,
)
from netgen.spice import DEFAULT_TIMEOUT


def fit(
    file: Annotated[Path, typer.Argument(help="A Touchstone file, or a table of impedance.")],
    output: Output = None,
    as_json: Json = False,
    name: Name = None,
    dc_resistance: Annotated[
        str | None, typer.Option(metavar="OHMS", help="The resistance at DC: 25mohm, or open.")
    ] = None,
    connection: Annotated[
        str | None,
        typer.Option(
            metavar="series|shunt|network",
            help="What a two-port holds. Found from its data if left out.",
        ),
    ] = None,
    delay: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="The delay to take out of S11 or S21, or 0 for none. Found if left out.",
        ),
    ] = None,
    tolerance: Annotated[
        str | None, typer.Option(metavar="PERCENT", help="The rms error to aim for: 1% by default.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="HZ", help="Use no data below this.")] = None,
    stop: Annotated[str | None, typer.Option(metavar="HZ", help="Use no data above this.")] = None,
    units: Units = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    dialect: Dialect = "ngspice",
    templates: Templates = None,
    plots: Plots = None,
) -> None:
    """Turn a measured part into a passive subcircuit, and check it in ngspice."""
    from netgen import api

    result = api.fit(
        file,
        name=name,
        dc_resistance=dc_resistance,
        connection=connection,
        delay=delay,
        units=units,
        tolerance=tolerance,
        start=start,
        stop=stop,
        output=folder_for(file, name, output),
        dialect=dialect,
        templates=templates,
        plots=plots,
        timeout=timeout,
    )
    conclude(file, result, as_json)
