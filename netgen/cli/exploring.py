"""`netgen sweep` and `netgen optimize`."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from netgen.cli.batch import (
    Assignments,
    Json,
    Output,
    Plots,
    Templates,
    Timeout,
    conclude,
    folders_for,
)
from netgen.cli.terminal import say
from netgen.errors import InputError
from netgen.spice import DEFAULT_TIMEOUT

_INTERRUPTED = 130


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


Design = Annotated[Path, typer.Argument(help="A design file (TOML).")]
Require = Annotated[
    list[str] | None, _option("TEST", 'As in "peak_voltage<=18V". May be repeated.')
]
Seed = Annotated[int, _option("N", "The same seed gives the same variants.")]
Jobs = Annotated[int | None, _option("N", "The most local processes. Default: one for each core.")]
Scheduler = Annotated[str | None, _option("ADDRESS", "Run on this Dask scheduler's workers.")]


def sweep(
    design: Design,
    vary: Annotated[
        list[str] | None,
        _option("KEY=VALUES", "A,B,C or START:STOP:COUNT, with :log for equal ratios."),
    ] = None,
    tolerance: Annotated[list[str] | None, _option("KEY=WIDTH", "As in 25% or 0.5mm.")] = None,
    samples: Annotated[int | None, _option("N", "Drawn from the tolerances. Default: 200.")] = None,
    seed: Seed = 0,
    distribution: Annotated[str, _option("uniform|normal", "Of the samples.")] = "uniform",
    metric: Annotated[
        list[str] | None, _option("NAME", "A value, or as in min:s21:30MHz:300MHz.")
    ] = None,
    require: Require = None,
    spice: Annotated[bool, typer.Option("--spice", help="Also check each in ngspice.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    output: Output = None,
    assignments: Assignments = None,
    as_json: Json = False,
    timeout: Timeout = DEFAULT_TIMEOUT,
    templates: Templates = None,
    plots: Plots = None,
) -> None:
    """Vary keys over a grid or within their tolerances. The same command resumes."""
    from netgen import api
    from netgen.files.design import parse_overrides

    overrides = parse_overrides(assignments or ())
    with _progress() as progress:
        result = api.sweep(
            design,
            overrides,
            vary=_by_key("--vary", vary),
            tolerance=_by_key("--tolerance", tolerance),
            samples=samples,
            seed=seed,
            distribution=distribution,
            metrics=metric or (),
            require=require or (),
            spice=spice,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            output=folders_for([design], output, overrides)[0],
            timeout=timeout,
            templates=templates,
            plots=plots,
        )
    conclude(design, result, as_json)


def optimize(
    design: Design,
    vary: Annotated[
        list[str] | None, _option("KEY=VALUES", "LOW:HIGH, with :log for equal ratios; or A,B,C.")
    ] = None,
    minimize: Annotated[str | None, _option("METRIC", "A value, or a curve's statistic.")] = None,
    maximize: Annotated[str | None, _option("METRIC", "As in min:s21:30MHz:300MHz.")] = None,
    require: Require = None,
    budget: Annotated[int | None, _option("N", "The most trials. Default: 400 a key.")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    output: Output = None,
    assignments: Assignments = None,
    as_json: Json = False,
    timeout: Timeout = DEFAULT_TIMEOUT,
    templates: Templates = None,
    plots: Plots = None,
) -> None:
    """Find the best variant, write it as a design file, and check that in ngspice."""
    from netgen import api
    from netgen.files.design import parse_overrides

    overrides = parse_overrides(assignments or ())
    with _progress() as progress:
        result = api.optimize(
            design,
            overrides,
            vary=_by_key("--vary", vary),
            minimize=minimize,
            maximize=maximize,
            require=require or (),
            budget=budget,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            output=folders_for([design], output, overrides)[0],
            timeout=timeout,
            templates=templates,
            plots=plots,
        )
    conclude(design, result, as_json)


def _by_key(option: str, assignments: Sequence[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for assignment in assignments or ():
        key, _, text = (part.strip() for part in assignment.partition("="))
        if not (key and text):
            raise InputError(f'{option} got "{assignment}". Write KEY=..., as --help shows.')
        if key in found:
            raise InputError(f"{option} has {key} twice.")
        found[key] = text
    return found


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """Show a bar on a terminal, and after Ctrl-C say what is kept."""
    done = 0
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(_bar()) if sys.stderr.isatty() else None

        def progress(count: int, total: int) -> None:
            nonlocal done
            done = count
            if show:
                show(count, total)

        try:
            yield progress
        except KeyboardInterrupt:
            stack.close()
            say(f"Stopped. {done:,} variants are kept, and the same command goes on.", err=True)
            raise typer.Exit(_INTERRUPTED) from None


@contextlib.contextmanager
def _bar() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = "Variants", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
