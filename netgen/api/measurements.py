"""The functions that start from measured data."""

from collections.abc import Mapping, Sequence
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from netgen.api.steps import Data, library_file, prepare_check, simulated
from netgen.arguments import checked
from netgen.files.memory import MemoryFile
from netgen.files.objects import as_file
from netgen.files.stated_units import StatedUnits
from netgen.report.writer import Writer
from netgen.results import Result
from netgen.spice import DEFAULT_TIMEOUT
from netgen.workflows.inputs import files_named_by
from netgen.workflows.load import DesignLike, FilePath, tables_of

if TYPE_CHECKING:
    from netgen.workflows.compare import Comparison
    from netgen.workflows.extract import Extraction
    from netgen.workflows.locate import Location
    from netgen.workflows.ring import Ringing
    from netgen.workflows.scan import Scan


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
        prepare_check(timeout)
        options = {"name": name, "dc_resistance": dc_resistance, "connection": connection}
        options |= {"units": units}
        options |= {"delay": delay, "tolerance": tolerance, "start": start, "stop": stop}
        options |= {"file": file} if isinstance(file, MemoryFile) else {}  # the result keeps it
        return writer.saved(
            simulated(fitted_design(Path(file), options), None, writer, dialect, timeout)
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

    files = library_file(model, "model"), as_file(data, "spectrum", "data", bool(units))
    with Writer.opened(output, templates, plots, files) as writer:
        prepare_check(timeout)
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
