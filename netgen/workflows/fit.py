"""A measurement to the design of its model, which is then built and checked like any other."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from netgen.errors import InputError
from netgen.files.curves import read_table
from netgen.files.measurements import element_impedance, find_connection, within
from netgen.files.schema import validate
from netgen.files.spectra import Spectrum
from netgen.files.stated_units import StatedUnits
from netgen.files.touchstone import is_touchstone, read_scattering
from netgen.kinds.fit.preset import NetworkFit, Options, TwoPinFit
from netgen.kinds.preset import Preset
from netgen.parts.measured.two_pin import MeasuredPart
from netgen.spice.text import safe_name
from netgen.workflows.load import Design


@dataclass(frozen=True, eq=False)
class _FitDesign(Design):
    def __reduce__(self) -> tuple[Any, ...]:
        return fitted_design, (self.path, self._tables)


def fitted_design(path: Path, given: Mapping[str, object]) -> Design:
    """`given` holds the command's options, with None for those left out."""
    tables: dict[str, object] = {"kind": "fit", "file": path.name}
    tables |= {key: value for key, value in given.items() if value is not None}
    options = validate(Options, tables, str(path))
    name = safe_name(options.name or path.stem)
    return _FitDesign("fit", name, path, tables, _circuit(path, options))


def _circuit(path: Path, options: Options) -> Preset[Options]:
    band, connection = (options.start or 0.0, options.stop or float("inf")), options.connection
    network = read_scattering(path) if is_touchstone(path) else None
    units = StatedUnits.of(options.units)
    if connection and not (network and (connection == "network" or network.ports == 2)):
        needed = "a Touchstone file" if connection == "network" else "a two-port Touchstone file"
        raise InputError(f'{path}: the connection "{connection}" needs {needed}.')
    if network is None:
        table = read_table(path, "ohm", units)
        table = table.rows(within(path, table.frequency, band))
        return TwoPinFit(options, str(path), _part(path, options, table))
    units.require_none(path)
    rows = within(path, network.frequency, band)
    network = replace(network, frequency=network.frequency[rows], s=network.s[rows])
    connection, part = connection or find_connection(network), None
    if connection != "network" and (impedance := element_impedance(network, connection)):
        part = _part(path, options, impedance)
        # A filter of low impedance reflects as one element does, but does not pass as one.
        only_guessed = connection and not options.connection and options.dc_resistance is None
        if not only_guessed or part.is_acceptable:
            return TwoPinFit(options.model_copy(update={"connection": connection}), str(path), part)
    if options.dc_resistance is not None or options.delay:
        given = "a delay" if options.delay else "a DC resistance"
        raise InputError(
            f"{path}: {given} is given, but this {network.ports}-port is not one "
            "element in series or in shunt. If it is meant as one, give --connection."
        )
    return NetworkFit(options, str(path), network, part.fit_error if part else None)


def _part(path: Path, options: Options, impedance: Spectrum) -> MeasuredPart:
    return MeasuredPart(path, impedance, options.tolerance, options.dc_resistance, options.delay)
