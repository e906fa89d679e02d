"""`netgen scan`."""

from pathlib import Path
from typing import Annotated

import typer

from netgen.cli.batch import (
    Json,
    Name,
    Output,
    Plots,
    Strict,
    Templates,
    Units,
    conclude,
    folder_for,
    option,
)


def scan(
    file: Annotated[
        Path, typer.Argument(help="A capture, a simulator's raw file, or an analyser's trace.")
    ],
    output: Output = None,
    as_json: Json = False,
    name: Name = None,
    limit: Annotated[str | None, option("NAME|FILE", "From `netgen list`, or a table.")] = None,
    band: Annotated[str | None, option("A|B|C|D", "Or several. Default: the limit's.")] = None,
    transducer: Annotated[
        list[str] | None, option("DB|FILE", "A factor to add. May be repeated.")
    ] = None,
    channel: Annotated[str | None, option("NAME", "Which one, if there are several.")] = None,
    start: Annotated[str | None, option("SECONDS", "Leave out what comes before.")] = None,
    sample_rate: Annotated[str | None, option("HZ", "For a file with no time base.")] = None,
    detector: Annotated[
        str | None, option("peak|quasi-peak|average", "For a trace that names none.")
    ] = None,
    templates: Templates = None,
    plots: Plots = None,
    frequency_tolerance: Annotated[
        str | None, option("PERCENT", "How far a line may move between units. Default: 10%.")
    ] = None,
    at_equipment: Annotated[
        bool, typer.Option("--at-equipment", help="For ce102: the LISN's loss is added already.")
    ] = False,
    strict: Strict = False,
    units: Units = None,
) -> None:
    """Read a waveform or a spectrum as an EMI receiver does, against a limit."""
    from netgen import api

    result = api.scan(
        file,
        name=name,
        limit=limit,
        band=band,
        transducers=transducer or (),
        channel=channel,
        start=start,
        sample_rate=sample_rate,
        detector=detector,
        frequency_tolerance=frequency_tolerance,
        at_equipment=at_equipment,
        units=units,
        output=folder_for(file, name, output),
        templates=templates,
        plots=plots,
    )
    conclude(file, result, as_json, strict)
