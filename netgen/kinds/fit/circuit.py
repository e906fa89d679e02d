"""The model of a measurement, and its check.

As with a maker's table, the data first becomes a passive function, and ngspice is held to that.
A further check holds ngspice's own result against the data.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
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
from netgen.files.touchstone import REFERENCE, Scattering
from netgen.kinds.base import Circuit, Model
from netgen.kinds.fit.advice import narrower_band
from netgen.kinds.fit.charts import loss_chart
from netgen.kinds.fit.drawings import network_schematic, two_pin_schematic
from netgen.network import matrices as networks
from netgen.network.accuracy import Tolerance
from netgen.network.comparison import DC_TOLERANCE, Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.measured import findings
from netgen.parts.measured.two_pin import (
    ACCEPTABLE_ERROR,
    ACTIVE_GAIN,
    ACTIVE_SHARE,
    DEFAULT_TOLERANCE,
    FEWEST_POINTS,
    MeasuredPart,
)
from netgen.results import Check, Misfit, Trace, Value
from netgen.signals.compare import Pair, compare_number, compare_sweep
from netgen.signals.measured import resampled, rms
from netgen.spice.run import Run
from netgen.synthesis.multiport import RationalModel, fit_scattering
from netgen.units import format_band, format_percent, format_quantity
from netgen.verdict import Remark
from netgen.verify.step import Step

_OPEN = 1e9
_NEARLY_A_PART = 0.3
_LOSS_TOLERANCE, _LEAST_LOSS = 0.01, 1e-4
_DEEPEST_HELD = 1e-5  # about an analyser's noise


class Options(Schema):
    file: fields.Text
    connection: Annotated[str, fields.Choice((*CONNECTIONS, "network"))] | None = None
    dc_resistance: fields.ResistanceOrOpen | None = None
    units: fields.Text | None = None
    delay: fields.PortDelay | None = None
    tolerance: Tolerance = DEFAULT_TOLERANCE
    start: fields.Frequency | None = None
    stop: fields.Frequency | None = None


class _Fitted(Circuit[Options]):
    schema = Options

    def __init__(self, design: Options, source: str, measured: Real) -> None:
        super().__init__(design, source)
        start, stop = float(measured[0]), float(max(measured[-1], 1.02 * measured[0]))
        if start < 1 or stop > 1e11:
            raise InputError(
                f"{source}: the data covers {format_band((start, stop))}. Allowed: 1 Hz to "
                "100 GHz. Choose a part of it with --start and --stop."
            )
        self._sweep = Sweep(
            start=start, stop=stop, points=int(np.clip(2 * len(measured), 801, 3001))
        )
        self._step = Step.across(0.0, stop)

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
        super().__init__(design, source, part.data.frequency)
        self._part, self._data = part, part.data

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
        return self._data.frequency, networks.of_impedances(self._part.modelled[:, None, None])

    def model(self) -> Model:
        parts = {"network": self._part.network, "model": None}
        return Model(parts, Misfit(self._part.fit_error))

    def bench(self) -> Mapping[str, object]:
        return {"sweep": self._sweep, "step": self._step, "port": REFERENCE, "ports": 0}

    def compare(self, run: Run) -> Comparison:
        ac, op, data, part = run.ac(*self.band), run.op(), self._data, self._part
        frequency, simulated = ac["frequency"], ac["z"] / ac.current("vs")
        measured = data.values if data.has_phase else np.abs(data.values)
        traces = {"measured": Trace("measured", data.frequency, measured, is_measured=True)}
        fitted = part.network.impedance(laplace(frequency))
        comparison = Comparison()
        comparison.add(
            compare_sweep(Pair("z", "Impedance", "ohm", frequency, fitted, simulated, traces))
        )
        resistance = op["z"] / max(op.current("vs"), op["z"] / _OPEN)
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
            self._step.check(run, "source", "z"),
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
        self._one_path = data.ports == 2 and not data.s[:, :, 1].any()
        if self._one_path:
            data = Scattering(data.frequency, np.stack([data.s[:, :, 0], data.s[:, ::-1, 0]], -1))
        _refuse_active(Path(source), data)
        if len(data.frequency) < 4 * FEWEST_POINTS:
            raise InputError(
                f"{source}: there are {len(data.frequency)} frequencies. "
                f"A network needs at least {4 * FEWEST_POINTS}."
            )
        super().__init__(design, source, data.frequency)
        self._data, self._ports = data, range(1, data.ports + 1)
        self.pins = {f"p{port}": f"port {port}" for port in self._ports} | {"ref": "their return"}

    def values(self) -> dict[str, Value]:
        model, miss = self._model, np.abs(self._miss)
        return {
            "fit_error": Value(100 * rms(miss), "%", "rms over all of S, of full scale"),
            "worst_error": Value(100 * miss.max(), "%", "of full scale"),
            "order": Value(len(model.dynamics[1]), "", "poles"),
            "data_gain": Value(_gains(self._data).max(), "", "its largest singular value"),
        }

    def warnings(self) -> Iterator[str]:
        if (error := rms(self._miss)) > 1.2 * self.design.tolerance:
            yield self._missed(error)
        if self._one_path:
            yield (
                "S12 and S22 are zero, as from a one-path analyser. The part is taken as symmetric."
            )
        if self._as_part and self._as_part < _NEARLY_A_PART:
            yield Remark(
                f"The data looks like one part, but a model of two pins is "
                f"{format_percent(self._as_part)} rms from it. This network is judged only against "
                "full scale, so do not rely on its loss."
            )
        data, level = self._data, np.abs(self._data.s)
        held = (level > _DEEPEST_HELD) & ~np.eye(data.ports, dtype=bool)
        off = np.abs(20 * np.log10(np.abs(1 + self._miss / np.where(held, data.s, np.inf))))
        if (off > 3).sum() > 0.02 * held.sum():
            point, to, driven = np.unravel_index(off.argmax(), off.shape)
            yield (
                f"Where little passes, the model is up to {off.max():.0f} dB off: from port "
                f"{driven + 1} to {to + 1} at "
                f"{format_quantity(float(data.frequency[point]), 'Hz', 3)}, "
                f"where the data is {20 * np.log10(level[point, to, driven]):.0f} dB."
            )

    def drawings(self) -> Iterator[Drawing]:
        yield network_schematic(self._data.ports, len(self._model.dynamics[1]))

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self._data.frequency
        return (frequency, self._model.scattering(frequency))

    def model(self) -> Model:
        (a, b), weights = self._model.dynamics, self._model.coefficients
        # Each state is a node of 1 ohm, whose capacitor sets its rate.
        rates = -np.diag(a)
        states = [
            {
                "capacitance": 1 / rate,
                "feed": b[k] / rate,
                "coupled": {int(m): a[k, m] / rate for m in np.flatnonzero(a[k]) if m != k},
            }
            for k, rate in enumerate(rates)
        ]
        parts = {"states": states, "weights": weights.tolist(), "reference": REFERENCE}
        return Model({"network": None, "model": parts}, Misfit(rms(self._miss)))

    def bench(self) -> Mapping[str, object]:
        ports = self._data.ports
        return {"sweep": self._sweep, "step": self._step, "port": REFERENCE, "ports": ports}

    def compare(self, run: Run) -> Comparison:
        ac, data, comparison = run.ac(*self.band), self._data, Comparison()
        frequency = ac["frequency"]
        fitted, misses = self._model.scattering(frequency), []
        for driven in self._ports:
            for port in self._ports:
                simulated = 2 * ac[f"d{driven}p{port}"] - (port == driven)
                measured = data.s[:, port - 1, driven - 1]
                name = f"s{port}{'_' * (data.ports > 9)}{driven}"
                traces = {"measured": Trace("measured", data.frequency, measured, is_measured=True)}
                exact = fitted[:, port - 1, driven - 1]
                title = f"From port {driven} to port {port}"
                # An entry that is zero throughout has no decibels; the rms check still covers it.
                if np.abs(exact).max() > 1e-8:
                    pair = Pair(name, title, "", frequency, exact, simulated, traces)
                    comparison.add(compare_sweep(pair))
                misses.append(resampled(frequency, simulated, data.frequency, False) - measured)
        loaded = [f"d1p{port}" for port in self._ports[1:]]
        comparison.checks += [
            self._against_data(rms(np.array(misses)), self._allowed),
            self._step.check(run, "source", "d1p1", loaded),
        ]
        return comparison

    @cached_property
    def _model(self) -> RationalModel:
        model = fit_scattering(self._data.frequency, self._data.s, self.design.tolerance)
        if model is None:
            raise InputError(
                f"{self.source}: no model of this data could be proved passive, so none is "
                f"written.{narrower_band(self._data.frequency, self._fits)}"
            )
        return model

    @property
    def _allowed(self) -> float:
        return max(ACCEPTABLE_ERROR, self.design.tolerance)

    def _fits(self, rows: NDArray[np.bool_]) -> bool:
        frequency, s = self._data.frequency[rows], self._data.s[rows]
        model = fit_scattering(frequency, s, self.design.tolerance)
        return model is not None and rms(model.scattering(frequency) - s) <= self._allowed

    @cached_property
    def _miss(self) -> np.ndarray:
        return self._model.scattering(self._data.frequency) - self._data.s


def _gains(data: Scattering) -> Real:
    return np.asarray(np.linalg.svd(data.s, compute_uv=False)[:, 0])


def _refuse_active(path: Path, data: Scattering) -> None:
    gains = _gains(data)
    if (active := gains > ACTIVE_GAIN).mean() > ACTIVE_SHARE:
        raise InputError(
            f"{path}: the data is active: it gives out more power than it takes at "
            f"{format_percent(active.mean())} of its points, by up to "
            f"{20 * np.log10(gains.max()):.1f} dB at "
            f"{format_quantity(data.frequency[gains.argmax()], 'Hz')}. "
            "No passive model can follow it."
        )
