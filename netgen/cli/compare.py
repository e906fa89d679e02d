"""`netgen compare`."""

from pathlib import Path
from typing import Annotated

import typer

from netgen.cli.batch import (
    Json,
    Output,
    Plots,
    Templates,
    Timeout,
    Units,
    conclude,
    folder_for,
    option,
)
from netgen.cli.variants import by_key
from netgen.spice import DEFAULT_TIMEOUT


def compare(
    model: Annotated[Path, typer.Argument(help="A SPICE library: a maker's, yours or netgen's.")],
    data: Annotated[Path, typer.Argument(help="A Touchstone file, or a table of impedance.")],
    output: Output = None,
    as_json: Json = False,
    name: Annotated[str | None, option("TEXT", "Of the result. Default: MODEL_vs_DATA.")] = None,
    tolerance: Annotated[str, option("DB", "How far apart they may be, beyond the noise.")] = "1",
    subcircuit: Annotated[
        str | None,
        typer.Option("--subcircuit", "--subckt", metavar="NAME", help="If there are several."),
    ] = None,
    pins: Annotated[str | None, option("A,B,...", "The pin of each port; A+B joins two.")] = None,
    parameter: Annotated[
        list[str] | None, option("NAME=VALUE", "Change one of the model's. May be repeated.")
    ] = None,
    connection: Annotated[
        str | None, option("series|shunt|network", "What a two-port holds. Found if left out.")
    ] = None,
    start: Annotated[str | None, option("HZ", "Use no data below this.")] = None,
    stop: Annotated[str | None, option("HZ", "Use no data above this.")] = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    templates: Templates = None,
    plots: Plots = None,
    units: Units = None,
) -> None:
    """Run any subcircuit in ngspice, and compare it with a measurement."""
    from netgen import api
    from netgen.workflows.compare import default_name

    result = api.compare(
        model,
        data,
        name=name,
        tolerance=tolerance,
        subcircuit=subcircuit,
        pins=pins,
        parameters=by_key("--parameter", parameter),
        connection=connection,
        start=start,
        stop=stop,
        output=folder_for(data, name or default_name(model, data), output),
        timeout=timeout,
        templates=templates,
        plots=plots,
        units=units,
    )
    conclude(model, result, as_json)
