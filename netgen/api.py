"""The Python API. It stands above the workflows because a check also writes the report."""

from collections.abc import Mapping
from pathlib import Path

from netgen.errors import InputError, SimulatorError
from netgen.files.atomic import write_files
from netgen.results import Result
from netgen.spice import DEFAULT_TIMEOUT
from netgen.spice.engine import ENGINE
from netgen.workflows import build as building
from netgen.workflows import check as checking
from netgen.workflows.load import Design, FilePath, load
from netgen.workflows.output import clear_verdict, netlists, save
from netgen.workflows.starters import starter, summaries


def new(kind: str) -> str:
    """Return the text of a commented starter design."""
    return starter(kind)


def list_kinds() -> dict[str, str]:
    """Return each circuit kind, with a line about it."""
    return summaries()


def list_materials() -> dict[str, str]:
    """Return each built-in material, with a line about it."""
    from netgen.kinds.shared.materials import material_summaries

    return material_summaries()


def build(
    design: Design | FilePath,
    overrides: Mapping[str, object] | None = None,
    *,
    output: FilePath | None = None,
) -> Result:
    """Return the model and its bench. No simulator is needed; files go to `output` if given."""
    _clear_verdict(output)
    result = building.build(load(design, overrides))
    return _saved(result, output)


def check(
    design: Design | FilePath,
    overrides: Mapping[str, object] | None = None,
    *,
    output: FilePath | None = None,
    netlist: FilePath | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Result:
    """Build, simulate and compare. `netlist` is a library to check in place of the built one.

    A model that disagrees is no error: see `Result.agrees`. `timeout` is in seconds.
    """
    _clear_verdict(output)
    if not timeout > 0:
        raise InputError(f"The timeout is {timeout}. Allowed: a number of seconds above 0.")
    ENGINE.start()
    loaded = load(design, overrides)
    built = building.build(loaded, None if netlist is None else Path(netlist))
    try:
        return _saved(checking.check(loaded, built, timeout), output)
    except SimulatorError:
        if output is not None:  # so that the failure can be looked into
            write_files(Path(output), netlists(built))
        raise


def _saved(result: Result, output: FilePath | None) -> Result:
    if output is None:
        return result
    report = None
    if result.checks:
        from netgen.report.page import report_page

        report = report_page(result)
    return save(result, Path(output), report)


def _clear_verdict(output: FilePath | None) -> None:
    """Called first, so that not even a kill can leave an old verdict looking current."""
    if output is not None:
        clear_verdict(Path(output))
