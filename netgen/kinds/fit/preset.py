"""The model of a measurement, and its check.

As with a maker's table, the data first becomes a passive function, and ngspice is held to that.
A further check holds ngspice's own result against the data.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from netgen.arrays import Complex, Real, laplace
from netgen.drawings import Drawing
from netgen.errors import InputError
from netgen.files import fields
from netgen.files.measurements import CONNECTIONS
from netgen.files.schema import Schema
from netgen.files.touchstone import Scattering
from netgen.kinds.fit.charts import loss_chart
from netgen.kinds.fit.drawings import network_schematic, two_pin_schematic
from netgen.kinds.preset import Preset
from netgen.network.accuracy import Tolerance
from netgen.network.analysis import port_curve, port_setup, port_waves
from netgen.network.comparison import DC_TOLERANCE, Comparison
from netgen.network.frequencies import Sweep
from netgen.network.matrices import of_impedances
from netgen.network.part import Wiring
from netgen.network.study import (
    Setup,
    Step,
    Study,
    Transfer,
    impedance_at,
    port,
)
from netgen.parts.measured import findings
from netgen.parts.measured.advice import narrower_band
from netgen.parts.measured.fitted import FittedTwoPin
from netgen.parts.measured.network import MeasuredNetwork
from netgen.parts.measured.two_pin import (
    DEFAULT_TOLERANCE,
    MeasuredPart,
)
from netgen.results import Check, Misfit, Trace, Value
from netgen.signals.compare import compare_number
from netgen.signals.measured import resampled, rms
from netgen.spice.run import Run
from netgen.units import format_band, format_percent
from netgen.verdict import Remark

_OPEN = 1e9
_NEARLY_A_PART = 0.3
_LOSS_TOLERANCE, _LEAST_LOSS = 0.01, 1e-4


class Options(Schema):
    file: fields.Text
    connection: Annotated[str, fields.Choice((*CONNECTIONS, "network"))] | None = None
    dc_resistance: fields.ResistanceOrOpen | None = None
    units: fields.Text | None = None
    delay: fields.PortDelay | None = None
    tolerance: Tolerance = DEFAULT_TOLERANCE
    start: fields.Frequency | None = None
    stop: fields.Frequency | None = None


class _Fitted(Preset[Options]):
    schema = Options

    def __init__(self, design: Options, source: str, measured: Real) -> None:
        start, stop = float(measured[0]), float(max(measured[-1], 1.02 * measured[0]))
        if start < 1 or stop > 1e11:
            raise InputError(
                f"{source}: the data covers {format_band((start, stop))}. Allowed: 1 Hz to "
                "100 GHz. Choose a part of it with --start and --stop."
            )
        self._sweep = Sweep(
            start=start, stop=stop, points=int(np.clip(2 * len(measured), 801, 3001))
        )
        super().__init__(design, source)

    @property
    def sweep(self) -> Sweep:
        return self._sweep

    def assumptions(self) -> Iterator[str]:
        yield "The part is linear, and as measured: with its fixture, bias and temperature."
        yield "Outside the measured band the model stays passive, but is only an extrapolation."

    def _missed(self, error: float) -> str:
        return (
            f"The model is {format_percent(error)} rms from the data, where "
            f"{format_percent(self.design.tolerance)} was asked. No closer passive one was "
            "found: the data may not be quite causal, as after a poor calibration."
        )

    def _against_data(self, error: float, allowed: float, raw: str = "") -> Check:
        finding = f"it is {format_percent(error)} rms from {Path(self.source).name}{raw}"
        return Check("rms distance from the data", 100 * error, 100 * allowed, "%", finding=finding)


class TwoPinFit(_Fitted):
    title = "a measured part"
    pins = {"a": "one terminal", "b": "the other"}
    glyph = "part"

    def __init__(self, design: Options, source: str, part: MeasuredPart) -> None:
        self._part, self._data = part, part.data
        super().__init__(design, source, part.data.frequency)

    def wire(self) -> Study:
        data, wiring = self._data, Wiring()
        wiring.add("part", FittedTwoPin(self._part), "a", "b", label="Fitted to the measurement")
        system, measured = (
            wiring.system(*self.pins),
            data.values if data.has_phase else np.abs(data.values),
        )
        traces = {"measured": Trace("measured", data.frequency, measured, is_measured=True)}
        curve = Transfer(
            "z", "Impedance", "ohm", *impedance_at("port", "a"), traces=lambda _: traces
        )
        setup, step = (
            Setup(system, [port("port", "a", standing=1.0)]),
            Step.across(0.0, self._sweep, "port", "a"),
        )
        return Study(system, self._sweep, [setup], [curve], step=step)

    def values(self) -> dict[str, Value]:
        part, frequency = self._part, self._sweep.grid
        z = part.network.impedance(laplace(frequency))
        errors, rate = part.samples.errors(part.modelled), math.tau * frequency[0]
        magnitude = rms(part.samples.weights * (np.abs(part.modelled) / part.samples.size - 1))
        values = {
            "fit_error": Value(100 * part.fit_error, "%", "rms; noisy points count less"),
            "median_error": Value(100 * float(np.median(errors)), "%", "over all points"),
            "magnitude_error": Value(100 * magnitude, "%", "rms, of |Z| alone"),
            **findings.error_values(part),
            "noise": Value(100 * part.noise, "%", "rms, from the data's own scatter"),
        }
        if math.isfinite(resistance := part.network.dc_resistance):
            found = "extrapolated" if part.dc_from_file is None else "from the row at 0 Hz"
            given = found if part.dc_resistance is None else "as given"
            values["dc_resistance"] = Value(resistance, "ohm", given)
        if z[0].imag < 0:
            values["capacitance"] = Value((1 / z[0]).imag / rate, "F", "at the band's start")
        else:
            values["inductance"] = Value(z[0].imag / rate, "H", "at the band's start")
        extreme, index = (
            ("least", np.abs(z).argmin()) if z[0].imag < 0 else ("peak", np.abs(z).argmax())
        )
        return values | {
            f"{extreme}_impedance": Value(abs(z[index]), "ohm", "within the band"),
            f"{extreme}_frequency": Value(frequency[index], "Hz", "where it lies"),
        }

    def warnings(self) -> Iterator[str]:
        yield from findings.warnings(part := self._part)
        if not part.is_acceptable:
            yield self._missed(part.fit_error) + self._advice
        elif part.misses_tolerance and not part.is_traded:
            yield self._missed(part.fit_error)

    def data_checks(self) -> Iterator[Check]:
        return findings.loss_checks(self._part)

    def drawings(self) -> Iterator[Drawing]:
        yield two_pin_schematic(self._part.network)

    def scattering(self) -> tuple[Real, Complex]:
        return self._data.frequency, of_impedances(self._part.modelled[:, None, None])

    def misfit(self, of_synthesis: Misfit) -> Misfit:
        return Misfit(self._part.fit_error)

    def compare(self, run: Run) -> Comparison:
        comparison, data, part = super().compare(run), self._data, self._part
        curve = comparison.curves[0]
        frequency, fitted, simulated = (
            curve.frequency,
            part.network.impedance(laplace(curve.frequency)),
            curve.spice,
        )
        voltage, through = self.simulated(run).read(run.op(), self.study.curves[0].probes)
        resistance = voltage / max(through, voltage / _OPEN)
        wanted = min(part.network.dc_resistance, _OPEN)
        at_data = resampled(frequency, simulated, data.frequency, is_impedance=True)
        # Where Q is high, the checks of magnitude and phase would not notice a wrong loss.
        loss = np.maximum(fitted.real, _LEAST_LOSS * np.abs(fitted))
        at = int(np.argmax(np.abs(simulated.real - fitted.real) / loss))
        error = part.error(at_data)
        comparison.charts.append(loss_chart(part.samples, frequency, simulated, at_data))
        comparison.checks += [
            compare_number(
                "z real part",
                fitted[at].real,
                simulated[at].real,
                _LOSS_TOLERANCE,
                float(frequency[at]),
                loss[at],
            ),
            self._against_data(
                error, part.allowed_error(part.noise), findings.raw_error_beside(part, error)
            ),
            compare_number("dc resistance", wanted, resistance, DC_TOLERANCE, floor=1e-6),
        ]
        return comparison

    @cached_property
    def _advice(self) -> str:
        part = self._part

        def fits(rows: NDArray[np.bool_]) -> bool:
            try:
                narrower = replace(part, given=part.given.rows(rows))
            except InputError:
                return False
            return narrower.is_acceptable and all(x.passed for x in findings.loss_checks(narrower))

        return narrower_band(part.given.frequency, fits)


class NetworkFit(_Fitted):
    title = "a measured network"

    def __init__(
        self, design: Options, source: str, data: Scattering, as_part: float | None = None
    ) -> None:
        """`as_part` is the error of a model of two pins, if one was tried."""
        self._as_part = as_part
        self._part = MeasuredNetwork(Path(source), data, design.tolerance)
        self.pins = {f"p{k + 1}": f"port {k + 1}" for k in range(data.ports)} | {
            "ref": "their return"
        }
        super().__init__(design, source, data.frequency)

    def wire(self) -> Study:
        wiring, ports = Wiring(), list(self.pins)[:-1]
        wiring.add("", self._part, *self.pins)
        setup = port_setup(
            system := wiring.system(*self.pins), [(pin, "ref") for pin in ports], ["ref"]
        )
        waves = [probe for row in port_waves(setup) for probe in row]
        step = Step.across(0.0, self._sweep, "port1", *ports)
        return Study(system, self._sweep, [setup], step=step, watched=waves)

    @cached_property
    def bench(self) -> Study:
        """An entry that is zero throughout has no decibels; the rms check still covers it."""
        data, exact, curves = self._part.data, self._part.model.scattering(self._sweep.grid), []
        for by, to in np.ndindex(data.ports, data.ports):
            if np.abs(exact[:, to, by]).max() > 1e-8:
                trace = Trace("measured", data.frequency, data.s[:, to, by], is_measured=True)
                curve = port_curve(self.study.setups[0], to, by)
                curves.append(replace(curve, traces=partial(_only, trace)))
        return replace(self.study, curves=curves)

    def values(self) -> dict[str, Value]:
        return dict(self._part.values(self.band))

    def warnings(self) -> Iterator[str]:
        if (error := rms(self._part.miss)) > 1.2 * self.design.tolerance:
            yield self._missed(error)
        yield from self._part.one_path()
        if self._as_part and self._as_part < _NEARLY_A_PART:
            yield Remark(
                f"The data looks like one part, but a model of two pins is "
                f"{format_percent(self._as_part)} rms from it. This network is judged only against "
                "full scale, so do not rely on its loss."
            )
        yield from self._part.deep_misses((0.0, math.inf))

    def drawings(self) -> Iterator[Drawing]:
        yield network_schematic(self._part.data.ports, len(self._part.model.dynamics[1]))

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self._part.data.frequency
        return frequency, self._part.model.scattering(frequency)

    def misfit(self, of_synthesis: Misfit) -> Misfit:
        return Misfit(rms(self._part.miss))

    def compare(self, run: Run) -> Comparison:
        comparison, data, frequency = super().compare(run), self._part.data, self._sweep.grid
        waves = self.simulated(run).ac(frequency, self.study.watched)
        at_data = np.array([resampled(frequency, x, data.frequency, False) for x in waves])
        miss = rms(at_data.T - data.s.reshape(len(data.s), -1))
        comparison.checks.append(self._against_data(miss, self._part.allowed_error))
        return comparison


def _only(measured: Trace, frequency: Real) -> Mapping[str, Trace]:
    return {"measured": measured}
