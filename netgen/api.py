"""The Python API. It stands above the workflows because a check also writes the report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from netgen.errors import InputError, SimulatorError
from netgen.files.atomic import write_files
from netgen.results import Result
from netgen.spice import DEFAULT_TIMEOUT
from netgen.spice.engine import ENGINE
from netgen.units import format_band
from netgen.workflows import build as building
from netgen.workflows import check as checking
from netgen.workflows.load import Design, FilePath, load, tables_of
from netgen.workflows.output import FindingsT, clear_verdict, netlists, save
from netgen.workflows.starters import starter, summaries

if TYPE_CHECKING:
    from netgen.workflows.extract import Extraction
    from netgen.workflows.locate import Location
    from netgen.workflows.ring import Ringing
    from netgen.workflows.scan import Scan


def new(kind: str) -> str:
    """Return the text of a commented starter design."""
    return starter(kind)


def list_kinds() -> dict[str, str]:
    """Return each circuit kind, with a line about it."""
    return summaries()


def list_materials() -> dict[str, str]:
    """Return each built-in material, with a line about it."""
    from netgen.kinds.shared.material_library import material_summaries

    return material_summaries()


def list_limits() -> dict[str, str]:
    """Return each built-in limit, with a line about it."""
    from netgen.signals.limits import LIMITS

    return {name: f"{x.title}, in {x.unit}, {format_band(x.span)}" for name, x in LIMITS.items()}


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
    measured: FilePath | None = None,
    curve: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Result:
    """Build, simulate and compare. `netlist` is a library to check in place of the built one.

    `measured` is a file to lay over `curve`. A model that disagrees is no error: see
    `Result.agrees`. `timeout` is in seconds.
    """
    _prepare_check(output, timeout)
    if curve is not None and measured is None:
        raise InputError("--curve chooses the curve for --measured, which is not given.")
    result = _checked(load(design, overrides), netlist, output, timeout)
    if measured is not None:
        from netgen.workflows.overlay import overlaid

        result = overlaid(result, Path(measured), curve)
    return _saved(result, output)


def fit(
    file: FilePath,
    *,
    name: str | None = None,
    dc_resistance: float | str | None = None,
    connection: str | None = None,
    tolerance: float | str | None = None,
    start: float | str | None = None,
    stop: float | str | None = None,
    output: FilePath | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Result:
    """Return a passive model of a measured part or network, checked in ngspice."""
    from netgen.workflows.fit import fitted_design

    _prepare_check(output, timeout)
    options = {"name": name, "dc_resistance": dc_resistance, "connection": connection}
    options |= {"tolerance": tolerance, "start": start, "stop": stop}
    return _saved(_checked(fitted_design(Path(file), options), None, output, timeout), output)


def extract(
    design: Design | FilePath,
    file: FilePath,
    overrides: Mapping[str, object] | None = None,
    *,
    name: str | None = None,
    empty: FilePath | None = None,
    variant: str | None = None,
    seed: int = 0,
    output: FilePath | None = None,
) -> "Extraction":
    """Return the material that gives a `ferrite_choke` design the impedance measured in `file`."""
    from netgen.workflows.extract import extract

    _clear_verdict(output)
    calibration = None if empty is None else Path(empty)
    found = extract(*tables_of(design, overrides), Path(file), calibration, variant, seed, name)
    return _saved(found, output)


def ring(
    file: FilePath,
    *,
    name: str | None = None,
    channel: str | None = None,
    edge: str | None = None,
    sample_rate: float | str | None = None,
    capacitance: float | str | None = None,
    second: FilePath | None = None,
    added: float | str | None = None,
    switching_frequency: float | str | None = None,
    output: FilePath | None = None,
) -> "Ringing":
    """Return the ringing in a switch-node capture and, with a capacitance, the loop behind it."""
    from netgen.workflows.ring import ring

    _clear_verdict(output)
    options = {"name": name, "channel": channel, "edge": edge, "sample_rate": sample_rate}
    options |= {
        "capacitance": capacitance,
        "second": None if second is None else str(second),
        "added": added,
    }
    return _saved(ring(Path(file), options | {"switching_frequency": switching_frequency}), output)


def locate(
    survey: FilePath,
    other: FilePath | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    output: FilePath | None = None,
) -> "Location":
    """Return where each phase's current flows, from the captures that `survey` lists."""
    from netgen.workflows.locate import locate

    _clear_verdict(output)
    return _saved(
        locate([tables_of(x, overrides) for x in (survey, other) if x is not None]), output
    )


def scan(
    file: FilePath,
    *,
    name: str | None = None,
    limit: FilePath | None = None,
    band: str | None = None,
    transducers: Sequence[FilePath | float] = (),
    channel: str | None = None,
    start: float | str | None = None,
    sample_rate: float | str | None = None,
    detector: str | None = None,
    output: FilePath | None = None,
) -> "Scan":
    """Return what an EMI receiver reads of a waveform or a trace, and the margins to `limit`."""
    from netgen.workflows.scan import scan

    _clear_verdict(output)
    options: dict[str, object] = {
        "name": name,
        "limit": limit and str(limit),
        "band": band,
        "channel": channel,
    }
    options |= {"start": start, "sample_rate": sample_rate, "detector": detector}
    several = transducers if isinstance(transducers, list | tuple) else [transducers]
    return _saved(scan(Path(file), options, [str(factor) for factor in several]), output)


def _prepare_check(output: FilePath | None, timeout: float) -> None:
    _clear_verdict(output)
    if not timeout > 0:
        raise InputError(f"The timeout is {timeout}. Allowed: a number of seconds above 0.")
    ENGINE.start()


def _checked(
    design: Design, netlist: FilePath | None, output: FilePath | None, timeout: float
) -> Result:
    built = building.build(design, None if netlist is None else Path(netlist))
    try:
        return checking.check(design, built, timeout)
    except SimulatorError:
        if output is not None:  # so that the failure can be looked into
            write_files(Path(output), netlists(built))
        raise


def _saved(result: FindingsT, output: FilePath | None) -> FindingsT:
    if output is None:
        return result
    report = None
    if result.checks or result.charts or result.maps or result.margins:
        from netgen.report.page import report_page

        report = report_page(result)
    return save(result, Path(output), report)


def _clear_verdict(output: FilePath | None) -> None:
    """Called first, so that not even a kill can leave an old verdict looking current."""
    if output is not None:
        clear_verdict(Path(output))
