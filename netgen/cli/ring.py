"""`netgen ring`."""

from pathlib import Path
from typing import Annotated

import typer

from netgen.cli.batch import Json, Name, Output, Plots, Templates, Units, conclude, folder_for


def ring(
    file: Annotated[Path, typer.Argument(help="An oscilloscope's CSV export of the switch node.")],
    output: Output = None,
    as_json: Json = False,
    name: Name = None,
    channel: Annotated[
        str | None, typer.Option(help="The one that swings most if left out.")
    ] = None,
    edge: Annotated[
        str | None,
        typer.Option(metavar="rising|falling", help="The one that rings most if left out."),
    ] = None,
    sample_rate: Annotated[
        str | None, typer.Option(metavar="HZ", help="For a file with no time base.")
    ] = None,
    capacitance: Annotated[
        str | None, typer.Option(metavar="FARADS", help="The capacitance that rings, if known.")
    ] = None,
    second: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A capture with a capacitor added.")
    ] = None,
    added: Annotated[str | None, typer.Option(metavar="FARADS", help="That capacitor.")] = None,
    switching_frequency: Annotated[
        str | None,
        typer.Option(metavar="HZ", help="For the snubber's loss, if the capture lacks it."),
    ] = None,
    templates: Templates = None,
    plots: Plots = None,
    units: Units = None,
) -> None:
    """Fit the ringing in a capture; with a capacitance, find the loop and a snubber."""
    from netgen import api

    result = api.ring(
        file,
        name=name,
        channel=channel,
        edge=edge,
        sample_rate=sample_rate,
        capacitance=capacitance,
        second=second,
        added=added,
        switching_frequency=switching_frequency,
        output=folder_for(file, name, output),
        templates=templates,
        plots=plots,
        units=units,
    )
    conclude(file, result, as_json)
