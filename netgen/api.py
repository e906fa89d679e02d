"""The Python API. It stands above the workflows because a check also writes the report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Real
from os import PathLike, fsdecode
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netgen.arguments import ArgumentError, checked
from netgen.errors import InputError, SimulatorError
from netgen.files.design import as_stored
from netgen.files.memory import MemoryFile
from netgen.files.objects import as_file
from netgen.files.stated_units import StatedUnits
from netgen.report.writer import Writer
from netgen.results import Result
from netgen.spice import DEFAULT_TIMEOUT
from netgen.spice.engine import ENGINE
from netgen.units import format_band
from netgen.workflows import build as building
from netgen.workflows import check as checking
from netgen.workflows.build import for_dialect
from netgen.workflows.inputs import files_named_by
from netgen.workflows.load import Design, DesignLike, FilePath, load, tables_of
from netgen.workflows.output import netlists
from netgen.workflows.starters import starter, summaries

if TYPE_CHECKING:
    from netgen.workflows.compare import Comparison
    from netgen.workflows.extract import Extraction
    from netgen.workflows.locate import Location
    from netgen.workflows.optimize import Optimum
    from netgen.workflows.ring import Ringing
    from netgen.workflows.scan import Scan
    from netgen.workflows.sweep import Sweep

# A path, a skrf.Network, arrays, or columns by their headings.
Data = FilePath | Any


@checked
def new(kind: str) -> str:
    """Return the text of a commented starter design."""
    return starter(kind)


@checked
def list_kinds() -> dict[str, str]:
    """Return each circuit kind, with a line about it."""
    return summaries()


@checked
def list_materials() -> dict[str, str]:
    """Return each built-in material, with a line about it."""
    from netgen.kinds.shared.material_library import material_summaries

    return material_summaries()


@checked
def list_limits() -> dict[str, str]:
    """Return each built-in limit, with a line about it."""
    from netgen.signals.limits import LIMITS

    return {name: f"{x.title}, in {x.unit}, {format_band(x.span)}" for name, x in LIMITS.items()}


@checked
def schema(kind: str | None = None) -> dict[str, Any]:
    """Return the JSON Schema of a kind's design files, or of all."""
    from netgen.workflows.schema import design_schema

    return design_schema(kind)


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
    netlist = None if netlist is None else _library(netlist, "netlist")
    measured = None if measured is None else as_file(measured, "spectrum", "measured", bool(units))
    inputs = chain(files_named_by(design, overrides), [netlist, measured])
    with Writer.opened(output, templates, plots, inputs) as writer:
        _prepare_check(timeout)
        if measured is None:
            for option, given in (
                ("--curve", curve),
                ("--tolerance", tolerance),
                ("--units", units),
            ):
                if given is not None:
                    raise InputError(f"{option} goes with --measured, which is not given.")
            return writer.saved(
                _checked(load(design, overrides), netlist, writer, dialect, timeout)
            )
        from netgen.workflows.overlay import overlaid, parse_decibels

        decibels = None if tolerance is None else parse_decibels(tolerance, "--tolerance")
        result = _checked(load(design, overrides), netlist, writer, dialect, timeout)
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
            _prepare_check(timeout)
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
        _prepare_check(timeout)
        goals = {"minimize": minimize, "maximize": maximize}
        means = Means(writer.folder, jobs, scheduler, progress)
        found = optimize(
            Subject.of(design, overrides), _listed(vary), goals, require, budget, seed, means
        )
        result = inner.saved(_checked(found.design, None, inner, "ngspice", timeout))
        warnings = tuple(dict.fromkeys((*found.warnings, *result.warnings)))
        return writer.saved(replace(found, result=result, checks=result.checks, warnings=warnings))


@checked
def fit(
    file: Data,
    *,
    name: str | None = None,
    dc_resistance: float | str | None = None,
    connection: str | None = None,
    delay: float | str | None = None,
    units: str | None = None,
    tolerance: float | str | None = None,
    start: float | str | None = None,
    stop: float | str | None = None,
    output: FilePath | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    dialect: str = "ngspice",
    templates: FilePath | None = None,
    plots: str | None = None,
) -> Result:
    """Return a passive model of a measured part or network, checked in ngspice."""
    from netgen.workflows.fit import fitted_design

    file = as_file(file, "spectrum", "file", bool(units))
    with Writer.opened(output, templates, plots, [file]) as writer:
        _prepare_check(timeout)
        options = {"name": name, "dc_resistance": dc_resistance, "connection": connection}
        options |= {"units": units}
        options |= {"delay": delay, "tolerance": tolerance, "start": start, "stop": stop}
        options |= {"file": file} if isinstance(file, MemoryFile) else {}  # the result keeps it
        return writer.saved(
            _checked(fitted_design(Path(file), options), None, writer, dialect, timeout)
        )


@checked
def compare(
    model: FilePath | Result,
    data: Data,
    *,
    name: str | None = None,
    tolerance: float | str = 1.0,
    subcircuit: str | None = None,
    pins: str | Sequence[str] | None = None,
    parameters: Mapping[str, float | str] | None = None,
    connection: str | None = None,
    start: float | str | None = None,
    stop: float | str | None = None,
    output: FilePath | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    templates: FilePath | None = None,
    plots: str | None = None,
    units: str | None = None,
) -> "Comparison":
    """Return how far a subcircuit, run in ngspice, lies from the data. `tolerance` is in decibels.

    `model` is a library's file or its text, or a `Result`.
    """
    from netgen.workflows.compare import compare
    from netgen.workflows.overlay import parse_decibels

    files = _library(model, "model"), as_file(data, "spectrum", "data", bool(units))
    with Writer.opened(output, templates, plots, files) as writer:
        _prepare_check(timeout)
        listed = ",".join(map(str, pins)) if isinstance(pins, list | tuple) else pins
        options = {"name": name, "subcircuit": subcircuit, "pins": listed, "units": units}
        found = compare(
            (Path(files[0]), Path(files[1])),
            options | {"connection": connection, "start": start, "stop": stop},
            parameters or {},
            parse_decibels(tolerance, "--tolerance"),
            writer.renderer("ngspice"),
            timeout,
        )
        return writer.saved(found)


@checked
def extract(
    design: DesignLike,
    file: Data,
    overrides: Mapping[str, object] | None = None,
    *,
    name: str | None = None,
    empty: Data | None = None,
    variant: str | None = None,
    seed: int = 0,
    output: FilePath | None = None,
    templates: FilePath | None = None,
    plots: str | None = None,
    units: str | None = None,
) -> "Extraction":
    """Return the material that gives a `ferrite_choke` design the impedance measured in `file`."""
    from netgen.workflows.extract import extract

    file = as_file(file, "spectrum", "file", bool(units))
    empty = None if empty is None else as_file(empty, "spectrum", "empty", bool(units))
    inputs = chain(files_named_by(design, overrides), [file, empty])
    with Writer.opened(output, templates, plots, inputs) as writer:
        calibration = None if empty is None else Path(empty)
        found = extract(
            *tables_of(design, overrides),
            Path(file),
            calibration,
            variant,
            seed,
            name,
            StatedUnits.of(units),
        )
        return writer.saved(found)


@checked
def ring(
    file: Data,
    *,
    name: str | None = None,
    channel: str | None = None,
    edge: str | None = None,
    sample_rate: float | str | None = None,
    capacitance: float | str | None = None,
    second: Data | None = None,
    added: float | str | None = None,
    switching_frequency: float | str | None = None,
    output: FilePath | None = None,
    templates: FilePath | None = None,
    plots: str | None = None,
    units: str | None = None,
) -> "Ringing":
    """Return the ringing in a switch-node capture and, with a capacitance, the loop behind it."""
    from netgen.workflows.ring import ring

    file = as_file(file, "capture", "file", bool(units))
    second = None if second is None else as_file(second, "capture", "second", bool(units))
    with Writer.opened(output, templates, plots, [file, second]) as writer:
        options = {
            "name": name,
            "units": units,
            "channel": channel,
            "edge": edge,
            "sample_rate": sample_rate,
        }
        options |= {
            "capacitance": capacitance,
            "second": None if second is None else str(second),
            "added": added,
        }
        return writer.saved(
            ring(Path(file), options | {"switching_frequency": switching_frequency})
        )


@checked
def locate(
    survey: DesignLike,
    other: DesignLike | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    output: FilePath | None = None,
    templates: FilePath | None = None,
    plots: str | None = None,
) -> "Location":
    """Return where each phase's current flows, from the captures that `survey` lists."""
    from netgen.workflows.locate import locate

    surveys = [survey] if other is None else [survey, other]
    inputs = (path for x in surveys for path in files_named_by(x, overrides))
    with Writer.opened(output, templates, plots, inputs) as writer:
        return writer.saved(locate([tables_of(x, overrides) for x in surveys]))


@checked
def scan(
    file: Data,
    *,
    name: str | None = None,
    limit: Data | None = None,
    band: str | None = None,
    transducers: Sequence[Data | float] = (),
    channel: str | None = None,
    start: float | str | None = None,
    sample_rate: float | str | None = None,
    detector: str | None = None,
    frequency_tolerance: float | str | None = None,
    at_equipment: bool = False,
    units: str | None = None,
    output: FilePath | None = None,
    templates: FilePath | None = None,
    plots: str | None = None,
) -> "Scan":
    """Return what an EMI receiver reads of a waveform or a trace, and the margins to `limit`."""
    from netgen.workflows.scan import scan

    file = as_file(file, "capture", "file", bool(units))
    limit = None if limit is None else as_file(limit, "table", "limit")
    several = [
        str(factor) if isinstance(factor, Real) else as_file(factor, "factor", "A transducer")
        for factor in (transducers if isinstance(transducers, list | tuple) else [transducers])
    ]
    with Writer.opened(output, templates, plots, [file, limit, *several]) as writer:
        options: dict[str, object] = {
            "name": name,
            "limit": limit,
            "band": band,
            "channel": channel,
            "units": units,
        }
        options |= {"start": start, "sample_rate": sample_rate, "detector": detector}
        options |= {
            "frequency_tolerance": frequency_tolerance,
            "at_equipment": at_equipment or None,
        }
        return writer.saved(scan(Path(file), options, several))


def _library(given: object, what: str) -> str:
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


def _listed(vary: Mapping[str, object]) -> dict[str, object]:
    """A key that names a file may be varied over a list of networks or arrays."""
    return {
        key: [as_stored(x, key, False) for x in values] if isinstance(values, list) else values
        for key, values in vary.items()
    }


def _prepare_check(timeout: float) -> None:
    if not timeout > 0:
        raise InputError(f"The timeout is {timeout}. Allowed: a number of seconds above 0.")
    ENGINE.start()


def _checked(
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
