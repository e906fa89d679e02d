"""Any subcircuit, run in ngspice, against a Touchstone file or a table of impedance."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import numpy as np

from netgen.arrays import Complex, Real
from netgen.errors import InputError, SimulatorError
from netgen.files import fields
from netgen.files.measurements import (
    CONNECTIONS,
    element_impedance,
    find_connection,
    read_impedance,
    within,
)
from netgen.files.schema import Table, as_written, suggest, validate
from netgen.files.spectra import Spectrum
from netgen.files.stated_units import StatedUnits
from netgen.files.text import read_text
from netgen.files.touchstone import Scattering, is_touchstone, read_scattering
from netgen.frozen import Frozen, read_only
from netgen.results import Findings, Value
from netgen.signals.measured import rms
from netgen.spice.foreign import hookup
from netgen.spice.foreign.reading import Subcircuit, read_library
from netgen.spice.foreign.running import Bench
from netgen.spice.foreign.unfolding import unfolded
from netgen.spice.library import MAX_LIBRARY_BYTES
from netgen.spice.render import Renderer
from netgen.spice.text import comment, safe_name
from netgen.units import format_band, format_percent, format_quantity
from netgen.verdict import Doubt, Remark, joined
from netgen.workflows.compared_curves import Compared

_DRAWN_POINTS, _MOST_POINTS = 150, 100_001
# As for a chain: a reflection is judged as an error of the wave. Analysers end near -100 dB.
_REFLECTION_FLOOR, _TRANSMISSION_FLOOR = 10**-0.5, 1e-5
_MOST_CHARTS = 12
_MOSTLY = 0.5
_MANY = 20
_OPEN = 1e12
_ASSUMPTIONS = (
    "The model runs at 27 degrees Celsius with no DC bias. An inductor without Rser has no "
    "resistance, whereas LTspice would give it 1 mohm.",
)


class Options(Table):
    name: fields.Text = ""
    subcircuit: fields.Text = ""
    pins: fields.Text = ""
    units: fields.Text = ""
    connection: Annotated[str, fields.Choice((*CONNECTIONS, "network"))] | None = None
    start: fields.Frequency | None = None
    stop: fields.Frequency | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Findings):
    """`model` and `data` hold each compared curve at `frequency`."""

    subcircuit: str
    simulator: str
    frequency: Real = field(repr=False)
    model: Mapping[str, Complex] = field(repr=False)
    data: Mapping[str, Complex] = field(repr=False)

    @property
    def agrees(self) -> bool | None:
        return None if (passed := super().agrees) and self._is_in_doubt else passed

    @property
    def failed(self) -> bool:
        return not self.agrees

    @property
    def verdict(self) -> str:
        name, band = self.subcircuit, format_band((self.frequency[0], self.frequency[-1]), 3)
        # The magnitude speaks first, since the tolerance is given for it.
        worst = max(self.checks, key=lambda x: (not x.passed, x.unit == "dB", x.worst_error))
        detail = f"beyond the data's noise, {worst.finding} (allowed: {worst.cells()[3]})."
        if not any(check.worst_error for check in self.checks):
            detail = "it lies within the data's noise."
        if eased := [x for x in self.checks if x.passed and (x.raw_error or 0) > x.tolerance]:
            detail += f" {eased[0].name} passes only with a floor ({eased[0].floor_note})."
        start = {True: "matches", False: "does not match", None: "is not shown to match"}
        answer = (
            f"The model {name} {start[self.agrees]} {self.inputs['data']} from {band}: {detail}"
        )
        return joined([answer], self.doubts)

    def details(self) -> dict[str, object]:
        return {
            "subcircuit": self.subcircuit,
            "curves": list(self.model),
            "simulator": self.simulator,
        }


def default_name(model: Path, data: Path) -> str:
    return f"{model.stem}_vs_{data.stem}"


def compare(
    paths: tuple[Path, Path],
    given: Mapping[str, object],
    parameters: Mapping[str, object],
    tolerance: float,
    renderer: Renderer,
    timeout: float,
) -> Comparison:
    """`paths` are those of the library and of the data, and `tolerance` is in decibels."""
    (library, path), source = paths, str(paths[0])
    options = validate(Options, {k: v for k, v in given.items() if v is not None}, source)
    held = read_library(text := read_text(library, MAX_LIBRARY_BYTES), source)
    data = _read(path, options)
    ports = data.ports if isinstance(data, Scattering) else 1
    model = hookup.choose(held, options.subcircuit, (path.stem, library.stem), ports, source)
    connection = _connection(path, data, model, options)
    if connection == "network":
        wiring = hookup.as_network(model, options.pins, ports, source)
    else:
        wiring = hookup.as_element(model, options.pins, connection, source)

    name = safe_name(options.name or default_name(*paths))
    frequency = _to_simulate(path, data.frequency)
    settings = _parameters(parameters, model, text, source)
    flat, pins = unfolded(model, settings, frequency, source)
    heading = comment(f"{model.name} of {library.name}, as netgen gave it to ngspice for .ac")
    cards = [heading, f".subckt given {' '.join(pins)}", *flat.cards, ".ends given\n"]
    bench = Bench(name, "\n".join(cards), wiring, frequency, renderer)
    try:
        simulated, run = bench.run(timeout)
    except SimulatorError as error:
        raise SimulatorError(f"{source}: {error}") from None

    curves = list(_curves(path, simulated, data, connection))
    inputs = {"model": library.name, "data": path.name, **dict(options.entries())}
    inputs |= {"tolerance": format_quantity(tolerance, "dB")}
    tables = {f"{curve.name}.csv": curve.csv() for curve in curves}
    return Comparison(
        kind="compare",
        name=name,
        title="a model against a measurement",
        inputs=Frozen(inputs | {f"parameter.{key}": x for key, x in settings.items()}),
        values=Frozen(_values(curves)),
        warnings=(
            *(data.notes if isinstance(data, Spectrum) else ()),
            *run.warnings,
            *_warnings(curves, tolerance),
        ),
        assumptions=(wiring.description, *_ASSUMPTIONS, *flat.notes),
        checks=tuple(check for curve in curves for check in curve.checks(tolerance)),
        charts=tuple(curve.chart(tolerance) for curve in curves[:_MOST_CHARTS]),
        documents=Frozen({**bench.files, **tables}),
        subcircuit=model.name,
        simulator=run.simulator,
        frequency=curves[0].data.frequency,
        model=Frozen({curve.name: read_only(curve.modelled) for curve in curves}),
        data=Frozen({curve.name: read_only(curve.data.values) for curve in curves}),
    )


def _read(path: Path, options: Options) -> Spectrum | Scattering:
    band = options.start or 0.0, options.stop or math.inf
    units = StatedUnits.of(options.units)
    if is_touchstone(path) and (network := read_scattering(path)).ports > 1:
        units.require_none(path)
        rows = within(path, network.frequency, band)
        return Scattering(network.frequency[rows], network.s[rows])
    table = read_impedance(path, units=units)
    return table.rows(within(path, table.frequency, band))


def _connection(
    path: Path, data: Spectrum | Scattering, model: Subcircuit, options: Options
) -> str | None:
    """Return None for one impedance on one port."""
    ports, given = data.ports if isinstance(data, Scattering) else 1, options.connection
    if given and (ports == 1 or (ports > 2 and given != "network")):
        raise InputError(f'{path}: the connection "{given}" needs a two-port Touchstone file.')
    if isinstance(data, Spectrum) or given:
        return given
    return (find_connection(data) if len(model.pins) == 2 else None) or "network"


def _to_simulate(path: Path, measured: Real) -> Real:
    """Return the data's frequencies, with more between a few, so that the model draws smoothly."""
    if measured[0] < 1e-3 or measured[-1] > 1e12 or len(measured) > _MOST_POINTS:
        raise InputError(
            f"{path}: the data has {len(measured):,} points from "
            f"{format_band((measured[0], measured[-1]))}. Allowed: {_MOST_POINTS:,}, from 1 mHz to "
            "1 THz. Choose a part of it with --start and --stop."
        )
    if len(measured) >= _DRAWN_POINTS:
        return measured
    between = np.geomspace(measured[0], measured[-1], _DRAWN_POINTS)
    return np.union1d(measured, between[np.abs(between[:, None] / measured - 1).min(axis=1) > 1e-6])


def _parameters(
    given: Mapping[str, object], model: Subcircuit, text: str, source: str
) -> dict[str, str]:
    """One that the library uses and forgets to define may be given too."""
    known = [name for holder in model.outwards() for name in holder.parameters]
    used = set(re.findall(r"\w+", " ".join(re.findall(r"\{.*\}", text.lower())))) if given else ()
    for name in given:
        if name.lower() not in (*known, *used):
            hint = suggest(name, known) if known else "It has none."
            raise InputError(f"{source}: {model.name} has no parameter {as_written(name)}. {hint}")
    return {name.lower(): str(x).lower().replace("µ", "u") for name, x in given.items()}


def _curves(
    path: Path, simulated: Scattering, data: Spectrum | Scattering, connection: str | None
) -> Iterator[Compared]:
    if isinstance(data, Scattering) and connection == "network":
        yield from _waves(simulated, data)
        # The waves of a small part hardly show it, so a model with a ground pin would always pass.
        if not (connection := find_connection(data)):
            return
    modelled = element_impedance(simulated, connection)
    measured = data if isinstance(data, Spectrum) else element_impedance(data, connection)
    if not (measured and (measured.values != 0).any()):
        raise InputError(f"{path}: the data is that of an ideal short, or of an open circuit.")
    is_open = not modelled or not len(modelled.values) or np.abs(modelled.values).min() > _OPEN
    if is_open or not (modelled and len(modelled.frequency) == len(simulated.frequency)):
        raise InputError(
            "Between those pins the model is open, or is an ideal short. Choose others with --pins."
        )
    yield Compared("z", "Impedance", "ohm", modelled, measured.rows(measured.values != 0))


def _waves(simulated: Scattering, data: Scattering) -> Iterator[Compared]:
    is_one_path = data.ports == 2 and not data.s[:, :, 1].any()
    for driven in range(1 if is_one_path else data.ports):
        for port in range(data.ports):
            both = (Spectrum(x.frequency, x.s[:, port, driven]) for x in (simulated, data))
            name = f"s{port + 1}{'_' * (data.ports > 9)}{driven + 1}"
            floor = _REFLECTION_FLOOR if port == driven else _TRANSMISSION_FLOOR
            title = f"From port {driven + 1} to port {port + 1}"
            yield Compared(name, title, "", next(both), next(both), floor)


def _values(curves: Sequence[Compared]) -> dict[str, Value]:
    clear = [(c, (c.noise < 0.02) & ~c.is_floored) for c in curves]
    has_clear = any(kept.any() for _, kept in clear)
    rows = [kept | (not has_clear) for _, kept in clear]
    raw = np.concatenate([c.raw[kept] for c, kept in zip(curves, rows, strict=True)])
    places = np.concatenate([c.data.frequency[kept] for c, kept in zip(curves, rows, strict=True)])
    decibels, where = (
        raw.real * 20 / math.log(10),
        "where the data's noise is under 2 %, above any floor",
    )
    worst = int(np.abs(decibels).argmax())
    values = {
        "rms_error": Value(rms(decibels), "dB", where),
        "worst_error": Value(decibels[worst], "dB", "model less data, likewise"),
        "worst_frequency": Value(places[worst], "Hz", "where that lies"),
    }
    if curves[0].data.has_phase:
        values["phase_error"] = Value(math.degrees(rms(raw.imag)), "deg", "rms, likewise")
    noise = np.median(np.concatenate([curve.noise for curve in curves]))
    return values | {"noise": Value(100 * noise, "%", "of the data, in the median")}


def _warnings(curves: Sequence[Compared], tolerance: float) -> Iterator[str]:
    if not curves[0].data.has_phase:
        yield "The data has no phase, so only the magnitude is compared."
    beyond = [curve.frequencies_beyond(tolerance) for curve in curves]
    wrong, ends = set(np.concatenate(beyond).tolist()), curves[0].data.frequency[[0, -1]].tolist()
    if wrong and wrong <= set(ends) and len(curves[0].data.frequency) > _MANY:
        yield Remark(
            "Only an end point of the sweep is off, as an analyser's often is. --start and --stop "
            "leave it out."
        )
    if (hidden := float(np.mean([~curve.resolved for curve in curves]))) and not wrong:
        text = f"At {format_percent(hidden)} of its points the data is mostly noise."
        advice = " Choose the rest with --start and --stop." * (hidden < 1)
        yield Doubt(text + advice) if hidden > _MOSTLY else text
