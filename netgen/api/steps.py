"""The steps that several public functions share."""

from os import PathLike, fsdecode
from pathlib import Path
from typing import Any

from netgen.arguments import ArgumentError
from netgen.errors import InputError, SimulatorError
from netgen.files.memory import MemoryFile
from netgen.report.writer import Writer
from netgen.results import Result
from netgen.spice.engine import ENGINE
from netgen.workflows import build as building
from netgen.workflows import check as checking
from netgen.workflows.build import for_dialect
from netgen.workflows.load import Design, FilePath
from netgen.workflows.output import netlists

# A path, a skrf.Network, arrays, or columns by their headings.
Data = FilePath | Any


def library_file(given: object, what: str) -> str:
    """Return the file of a library that is given by its path, by its text or as a `Result`."""
    if isinstance(given, Result):
        return MemoryFile(f"{given.name}.lib", given._for_ngspice[0].encode())
    if not isinstance(given, str | PathLike):
        sort = type(given).__name__
        raise ArgumentError(
            f"{what} is of the type {sort}. Allowed: a path, a netlist or a Result."
        )
    is_text = isinstance(given, str) and "\n" in given and ".subckt" in given.lower()
    return (
        MemoryFile("model.lib", str(given).encode(errors="replace")) if is_text else fsdecode(given)
    )


def prepare_check(timeout: float) -> None:
    if not timeout > 0:
        raise InputError(f"The timeout is {timeout}. Allowed: a number of seconds above 0.")
    ENGINE.start()


def simulated(
    design: Design, netlist: FilePath | None, writer: Writer, dialect: str, timeout: float
) -> Result:
    renderer = writer.renderer(dialect)
    design = for_dialect(design, renderer)
    built = building.build(design, renderer, None if netlist is None else Path(netlist))
    try:
        return checking.check(design, built, timeout)
    except SimulatorError:
        if writer.folder:  # so that the failure can be looked into
            writer.folder.write(netlists(built))
        raise
