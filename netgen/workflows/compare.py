"""Any subcircuit, run in ngspice, against a Touchstone file or a table of impedance."""

import math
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
from netgen.files.touchstone import REFERENCE, Scattering, is_touchstone, read_scattering
from netgen.frozen import Frozen, read_only
from netgen.kinds.shared.sweep import Sweep
from netgen.results import Findings, Value
from netgen.signals.measured import rms
from netgen.spice.engine import ENGINE
from netgen.spice.foreign.reading import Subcircuit, read_library
from netgen.spice.foreign.unfolding import unfolded
from netgen.spice.render import Renderer
from netgen.spice.text import comment, safe_name
from netgen.units import format_band, format_percent, format_quantity
from netgen.verdict import Doubt, joined
from netgen.workflows.build import MAX_LIBRARY_BYTES
from netgen.workflows.comparing import hookup
from netgen.workflows.comparing.curves import Compared

_POINTS_PER_DECADE, _FEWEST_POINTS = 400, 801
# As for a chain: a reflection is judged as an error of the wave. Analysers end near -100 dB.
_REFLECTION_FLOOR, _TRANSMISSION_FLOOR = 10**-0.5, 1e-5
_MOST_CHARTS = 12
_MOSTLY = 0.5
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
    held = read_library(read_text(library, MAX_LIBRARY_BYTES), source)
    data = _read(path, options)
    ports = data.ports if isinstance(data, Scattering) else 1
    model = hookup.choose(held, options.subcircuit, (path.stem, library.stem), ports, source)
    connection = _connection(path, data, model, options)
    if connection == "network":
        wiring = hookup.as_network(model, options.pins, ports, source)
    else:
        wiring = hookup.as_element(model, options.pins, connection, source)

    name, sweep = safe_name(options.name or default_name(*paths)), _sweep(path, data.frequency)
    settings = _parameters(parameters, model, source)
    flat, pins = unfolded(model, settings, sweep.grid, source)
    files = {"library_file": f"{name}.given.lib", "bench_file": f"{name}.given.cir"}
    heading = comment(f"{model.name} of {library.name}, as netgen gave it to ngspice for .ac")
    text = "\n".join([heading, f".subckt given {' '.join(pins)}", *flat.cards, ".ends given\n"])
    parts = {
        "sweep": sweep,
        "joints": wiring.joints,
        "ports": wiring.ports,
        "resistance": REFERENCE,
    }
    context = {"name": name, "template": "spice/ports.j2", "subcircuit": "given", "parts": parts}
    bench = renderer.netlist("bench", context | files)
    try:
        run = ENGINE.simulate(bench, {files["library_file"]: text}, timeout)
        ac = run.ac(*sweep.band)
        waves = [[2 * ac[f"d{j + 1}{node}"] for j in range(ports)] for node in wiring.ports]
    except SimulatorError as error:
        raise SimulatorError(f"{source}: {error}") from None
    simulated = Scattering(ac["frequency"], np.moveaxis(np.array(waves), -1, 0) - np.eye(ports))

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
            *_warnings(curves),
        ),
        assumptions=(wiring.description, *_ASSUMPTIONS, *flat.notes),
        checks=tuple(check for curve in curves for check in curve.checks(tolerance)),
        charts=tuple(curve.chart(tolerance) for curve in curves[:_MOST_CHARTS]),
        documents=Frozen({files["library_file"]: text, files["bench_file"]: bench} | tables),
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


def _sweep(path: Path, measured: Real) -> Sweep:
    """Dense enough to be interpolated to the data's own frequencies."""
    start, stop = float(measured[0]) / 1.01, float(measured[-1]) * 1.01
    if start < 1e-3 or stop > 1e12:
        raise InputError(
            f"{path}: the data covers {format_band((measured[0], measured[-1]))}. Allowed: 1 mHz "
            "to 1 THz. Choose a part of it with --start and --stop."
        )
    points = max(_FEWEST_POINTS, round(_POINTS_PER_DECADE * math.log10(stop / start)))
    return Sweep.model_construct(start=start, stop=stop, points=points)


def _parameters(given: Mapping[str, object], model: Subcircuit, source: str) -> dict[str, str]:
    known = [name for holder in model.outwards() for name in holder.parameters]
    for name in given:
        if name.lower() not in known:
            hint = suggest(name, known) if known else "It has none."
            raise InputError(f"{source}: {model.name} has no parameter {as_written(name)}. {hint}")
    return {name.lower(): str(x).lower().replace("µ", "u") for name, x in given.items()}


def _curves(
    path: Path, simulated: Scattering, data: Spectrum | Scattering, connection: str | None
) -> Iterator[Compared]:
    if isinstance(data, Scattering) and connection == "network":
        is_one_path = data.ports == 2 and not data.s[:, :, 1].any()
        for driven in range(1 if is_one_path else data.ports):
            for port in range(data.ports):
                both = (Spectrum(x.frequency, x.s[:, port, driven]) for x in (simulated, data))
                name = f"s{port + 1}{'_' * (data.ports > 9)}{driven + 1}"
                floor = _REFLECTION_FLOOR if port == driven else _TRANSMISSION_FLOOR
                title = f"From port {driven + 1} to port {port + 1}"
                yield Compared(name, title, "", next(both), next(both), floor)
        return
    modelled = element_impedance(simulated, connection)
    measured = data if isinstance(data, Spectrum) else element_impedance(data, connection)
    if not (modelled and len(modelled.frequency) > 3):
        raise InputError(f"{path}: between those pins the model is an ideal short, or is open.")
    if not (measured and (measured.values != 0).any()):
        raise InputError(f"{path}: the data is that of an ideal short, or of an open circuit.")
    yield Compared("z", "Impedance", "ohm", modelled, measured.rows(measured.values != 0))


def _values(curves: Sequence[Compared]) -> dict[str, Value]:
    clear = [(c, c.noise < 0.02) for c in curves]
    rows = [kept if kept.any() else np.ones_like(kept) for _, kept in clear]
    raw = np.concatenate([c.raw[kept] for c, kept in zip(curves, rows, strict=True)])
    places = np.concatenate([c.data.frequency[kept] for c, kept in zip(curves, rows, strict=True)])
    decibels, where = raw.real * 20 / math.log(10), "where the data's noise is under 2 %"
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


def _warnings(curves: Sequence[Compared]) -> Iterator[str]:
    if not curves[0].data.has_phase:
        yield "The data has no phase, so only the magnitude is compared."
    hidden = float(np.mean([~curve.resolved for curve in curves]))
    if hidden:
        text = (
            f"At {format_percent(hidden)} of its points the data is mostly noise, and shows little."
        )
        yield (
            Doubt(f"{text} Choose the rest with --start and --stop.") if hidden > _MOSTLY else text
        )
