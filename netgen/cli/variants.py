"""The options and the progress bar of commands that run many variants."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from netgen.cli.batch import (
    option,
)
from netgen.cli.terminal import say
from netgen.errors import InputError

_INTERRUPTED = 130


Design = Annotated[Path, typer.Argument(help="A design file (TOML).")]
Require = Annotated[list[str] | None, option("TEST", 'As in "peak_voltage<=18V". May be repeated.')]
Seed = Annotated[int, option("N", "The same seed gives the same variants.")]
Jobs = Annotated[int | None, option("N", "The most local processes. Default: one for each core.")]
Scheduler = Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler's workers.")]


def by_key(option: str, assignments: Sequence[str] | None) -> dict[str, str]:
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
def progress_shown() -> Iterator[Callable[[int, int], None]]:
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
