"""The functions that start from a design."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from netgen.api.steps import Data, library_file, prepare_check, simulated
from netgen.arguments import checked
from netgen.errors import InputError
from netgen.files.design import as_stored
from netgen.files.objects import as_file
from netgen.files.stated_units import StatedUnits
from netgen.report.writer import Writer
from netgen.results import Result
from netgen.spice import DEFAULT_TIMEOUT
from netgen.workflows import build as building
from netgen.workflows.build import for_dialect
from netgen.workflows.inputs import files_named_by
from netgen.workflows.load import DesignLike, FilePath, load

if TYPE_CHECKING:
    from netgen.workflows.optimize import Optimum
    from netgen.workflows.sweep import Sweep


@checked
def build(
    design: DesignLike,
    overrides: Mapping[str, object] | None = None,
    *,
    output: FilePath | None = None,
    dialect: str = "ngspice",
    templates: FilePath | None = None,
    plots: str | None = None,
) -> Result:
    """Return the model and its bench. No simulator is needed; files go to `output` if given."""
    with Writer.opened(output, templates, plots, files_named_by(design, overrides)) as writer:
        renderer = writer.renderer(dialect)
        return writer.saved(
            building.build(for_dialect(load(design, overrides), renderer), renderer)
        )


@checked
def check(
    design: DesignLike,
    overrides: Mapping[str, object] | None = None,
    *,
    output: FilePath | None = None,
    netlist: FilePath | Result | None = None,
    measured: Data | None = None,
    curve: str | None = None,
    tolerance: float | str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    dialect: str = "ngspice",
    templates: FilePath | None = None,
    plots: str | None = None,
    units: str | None = None,
) -> Result:
    """Build, simulate and compare. `netlist` is a library to check in place of the built one.

    `measured` is a file to lay over `curve`, and `tolerance` the decibels that may lie between the
    two. A model that disagrees is no error: see `Result.agrees`. `timeout` is in seconds.
    """
    netlist = None if netlist is None else library_file(netlist, "netlist")
    measured = None if measured is None else as_file(measured, "spectrum", "measured", bool(units))
    inputs = chain(files_named_by(design, overrides), [netlist, measured])
    with Writer.opened(output, templates, plots, inputs) as writer:
        prepare_check(timeout)
        if measured is None:
            for option, given in (
                ("--curve", curve),
                ("--tolerance", tolerance),
                ("--units", units),
            ):
                if given is not None:
                    raise InputError(f"{option} goes with --measured, which is not given.")
            return writer.saved(
                simulated(load(design, overrides), netlist, writer, dialect, timeout)
            )
        from netgen.workflows.overlay import overlaid, parse_decibels

        decibels = None if tolerance is None else parse_decibels(tolerance, "--tolerance")
        result = simulated(load(design, overrides), netlist, writer, dialect, timeout)
        result = overlaid(result, Path(measured), curve, decibels, StatedUnits.of(units))
        return writer.saved(result)


@checked
def sweep(
    design: DesignLike,
    overrides: Mapping[str, object] | None = None,
    *,
    vary: Mapping[str, object] | None = None,
    tolerance: Mapping[str, str | float] | None = None,
    samples: int | None = None,
    seed: int = 0,
    distribution: str = "uniform",
    metrics: Sequence[str] = (),
    require: Sequence[str] = (),
    spice: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    output: FilePath | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    templates: FilePath | None = None,
    plots: str | None = None,
) -> "Sweep":
    """Return every combination of the values in `vary`, each within its tolerances.

    `vary` gives each key a list, or text as on the command line. With `output`, a call resumes.
    """
    from netgen.workflows.exploring.plan import DEFAULT_SAMPLES, Sampling
    from netgen.workflows.exploring.runner import Means
    from netgen.workflows.exploring.subject import Subject
    from netgen.workflows.sweep import sweep

    with Writer.opened(output, templates, plots, files_named_by(design, overrides, vary)) as writer:
        if spice:
            prepare_check(timeout)
        found = sweep(
            Subject.of(design, overrides),
            _listed(vary or {}),
            tolerance or {},
            Sampling(
                DEFAULT_SAMPLES * bool(tolerance) if samples is None else samples,
                seed,
                distribution,
            ),
            (metrics, require),
            timeout if spice else None,
            Means(writer.folder, jobs, scheduler, progress),
        )
        return writer.saved(found)


@checked
def optimize(
    design: DesignLike,
    overrides: Mapping[str, object] | None = None,
    *,
    vary: Mapping[str, object],
    minimize: str | None = None,
    maximize: str | None = None,
    require: Sequence[str] = (),
    budget: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    output: FilePath | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    templates: FilePath | None = None,
    plots: str | None = None,
) -> "Optimum":
    """Return the best variant within the bounds or lists in `vary`, checked in ngspice."""
    from netgen.workflows.exploring.runner import Means
    from netgen.workflows.exploring.subject import Subject
    from netgen.workflows.optimize import optimize

    with Writer.opened(output, templates, plots, files_named_by(design, overrides, vary)) as writer:
        inner = writer.inside("best")
        prepare_check(timeout)
        goals = {"minimize": minimize, "maximize": maximize}
        means = Means(writer.folder, jobs, scheduler, progress)
        found = optimize(
            Subject.of(design, overrides), _listed(vary), goals, require, budget, seed, means
        )
        result = inner.saved(simulated(found.design, None, inner, "ngspice", timeout))
        warnings = tuple(dict.fromkeys((*found.warnings, *result.warnings)))
        return writer.saved(replace(found, result=result, checks=result.checks, warnings=warnings))


def _listed(vary: Mapping[str, object]) -> dict[str, object]:
    """A key that names a file may be varied over a list of networks or arrays."""
    return {
        key: [as_stored(x, key, False) for x in values] if isinstance(values, list) else values
        for key, values in vary.items()
    }
