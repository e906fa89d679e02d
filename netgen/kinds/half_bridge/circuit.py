"""A `half_bridge` design's values, model and check."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Listing
from netgen.drawings import Drawing
from netgen.emission.surroundings import Surroundings
from netgen.errors import InputError
from netgen.kinds.base import Circuit, Model, SecondBench
from netgen.network import matrices as networks
from netgen.network.comparison import DC_TOLERANCE, PROBE_CURRENT, Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.converters.half_bridge.design import Design
from netgen.parts.converters.half_bridge.drawings import schematic
from netgen.parts.converters.half_bridge.equivalents import Equivalents
from netgen.parts.converters.half_bridge.spectra import Signal, density_chart, density_csv
from netgen.parts.coupling.drawings import surroundings
from netgen.physics.rational import Impedance
from netgen.results import Check, Value, Waveform
from netgen.signals.compare import compare_number, compare_strong_harmonics, compare_sweep
from netgen.signals.harmonics import blended_period, harmonics
from netgen.signals.responses import Response
from netgen.signals.soft_start import settling_periods, soft_started
from netgen.signals.trapezoid import Alternating, Trapezoid
from netgen.spice.run import Plot, Run
from netgen.units import format_quantity

HARMONIC_TOLERANCE_DB = 0.5
HARMONIC_RANGE_DB = 60.0
_FEWEST_HARMONICS, _MOST_HARMONICS = 20, 20_000
_MOST_PERIODS = 400
_LEAST_STEPS, _MOST_STEPS, _STEPS_PER_RING = 4000, 80_000, 100
_SATURATION = 0.3
_PORTS = ("primary", "simplified", "secondary")


class HalfBridge(Circuit[Design]):
    title = "the current loops of a half-bridge supply"
    pins = {
        "primary": "the full primary equivalent; it takes the alternating pulses",
        "simplified": "the simplified primary equivalent, for the same drive",
        "secondary": "the secondary loop; it takes the rectified pulses",
        "ref": "the return of all three",
    }
    schema = Design
    metrics = ("received_level", "peak_primary_current", "secondary_ripple")
    glyph = "ringing"

    @property
    def sweep(self) -> Sweep:
        return self.design.frequency

    def values(self) -> dict[str, Value]:
        design, loops, signals = self.design, self._loops, self._signals
        pulse, ratio = design.converter.drive.pulse, loops.reflection
        current, edge = signals["i_secondary"], min(pulse.rise, pulse.fall)
        values = {
            "primary_voltage": Value(pulse.amplitude, "V", "of each pulse: half the input"),
            "secondary_voltage": Value(current.drive.amplitude, "V", "of each rectified pulse"),
            "output_voltage": Value(current.mean * design.output.load, "V", "mean"),
            "first_corner": Value(1 / (math.pi * pulse.width), "Hz", "of the envelope"),
            "second_corner": Value(1 / (math.pi * edge), "Hz", "by the shorter edge"),
            "transistor_resistance": Value(design.transistor.ohms, "ohm", "V_CEsat / I_C"),
            "rectifier_resistance": Value(design.rectifier.ohms, "ohm", "V_F / I_F"),
            "magnetizing_inductance": Value(design.transformer.magnetizing, "H", "at the primary"),
            "primary_resistance": Value(loops.primary_resistance, "ohm", "in series, in all"),
            "primary_inductance": Value(loops.primary_inductance, "H", "leakage and wiring"),
            "secondary_resistance": Value(loops.secondary_resistance, "ohm", "with the load"),
            "secondary_inductance": Value(loops.secondary_inductance, "H", "inductor and wiring"),
            "reflected_resistance": Value(
                loops.secondary_resistance * ratio, "ohm", "at the primary"
            ),
            "reflected_inductance": Value(
                loops.secondary_inductance * ratio, "H", "at the primary"
            ),
        }
        for port, note in zip(_PORTS, ("full equivalent", "primary, simplified", ""), strict=True):
            peak = np.abs(signals[f"i_{port}"].waveform[1]).max()
            values[f"peak_{port}_current"] = Value(peak, "A", note)
        values["secondary_ripple"] = Value(float(np.ptp(current.waveform[1])), "A", "peak to peak")
        if density := self._flux_density:
            values["peak_flux_density"] = Value(density, "T", "in the core")
        return values | self._around.values()

    def responses(self, frequency: Real) -> Iterator[Response]:
        yield from self._around.responses()
        yield from (signal.response for signal in self._signals.values())
        yield from self._impedances(frequency)

    def assumptions(self) -> Iterator[str]:
        yield (
            "Each loop is a linear circuit under an ideal trapezoid, with its devices as "
            "resistors. Spikes from snubbers and reverse recovery are left out."
        )
        yield (
            "The simplified primary keeps the current's edges, as a real rectifier does. The full "
            "one smooths them by the reflected output inductor, but shows the leakage's ringing."
        )
        yield from self._around.assumptions()

    def warnings(self) -> Iterator[str]:
        current = self._signals["i_secondary"].waveform[1]
        if current.min() < -1e-3 * current.max():
            yield (
                "The secondary current goes below zero, which a rectifier does not allow. The "
                "real converter conducts discontinuously, with other waveforms than these."
            )
        if self._flux_density > _SATURATION:
            yield (
                f"The flux density reaches {self._flux_density:.2g} T. Ferrite saturates near "
                f"{_SATURATION} T, and the model does not."
            )
        if self._count == _MOST_HARMONICS:
            highest = format_quantity(_MOST_HARMONICS / self._period, "Hz")
            yield f"The spectra end at {highest}, the limit of {_MOST_HARMONICS} harmonics."
        yield from self._around.warnings()

    def listings(self) -> Iterator[Listing]:
        yield from self._around.listings()

    def drawings(self) -> Iterator[Drawing]:
        yield schematic(self._loops)
        yield from surroundings(self.design)

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self.design.frequency.grid
        own = np.column_stack([z.values for z in self._impedances(frequency)])
        return frequency, networks.of_impedances(own[:, :, None] * np.eye(len(_PORTS)))

    def model(self) -> Model:
        design, ratio = self.design, self._loops.reflection
        output, wiring, transformer = design.output, design.secondary, design.transformer
        feed = {
            "Rtransistor": design.transistor.ohms,
            "Rprimary": design.primary.ohms,
            "Lprimary": design.primary.henries,
            "Cprimary": design.primary.capacitance,
            "Rwinding": transformer.ohms[0],
            "Lleakage": transformer.leakage_inductance,
        }
        secondary = {
            "Rrectifier": design.rectifier.ohms,
            "Rsecondary": wiring.ohms,
            "Lsecondary": wiring.henries,
            "Csecondary": wiring.capacitance,
            "Rinductor": output.inductor_resistance,
            "Linductor": output.inductance,
        }
        load = {"Rload": output.load, "Cload": output.capacitance}

        def reflected(parts: Mapping[str, float | None]) -> dict[str, float]:
            scales = {"R": ratio, "L": ratio, "C": 1 / ratio}
            return {f"{name}_r": x * scales[name[0]] for name, x in parts.items() if x}

        parts = {
            "feed": feed,
            "transformer": transformer,
            "secondary": (secondary, load),
            "reflected": (
                reflected({"Rwinding2": transformer.ohms[1]} | secondary),
                reflected(load),
            ),
            "plain_load": ratio * sum(x or 0 for n, x in (secondary | load).items() if n[0] == "R"),
        }
        return Model(parts, further=self._around.subcircuits())

    def bench(self) -> Mapping[str, object]:
        periods, period = self._settling + 2, self._period
        primary, secondary = (self._signals[f"v_{port}"].drive for port in _PORTS[::2])
        return {
            "sweep": self.design.frequency,
            "probe": 0 if self.design.primary.capacitance else PROBE_CURRENT,
            "drives": [
                soft_started(*drive.outline(period), period, periods)
                for drive in (primary, secondary)
            ],
            "start": self._settling * period,
            "stop": periods * period + self._max_step,
            "save_from": (self._settling - 0.01) * period,
            "max_step": self._max_step,
            # Floors for ngspice's step control, which otherwise chases rounding noise.
            "least_charge": 1e-13 * primary.amplitude,
            "least_current": 1e-7 * primary.amplitude,
        }

    def second_bench(self) -> SecondBench | None:
        return self._around.bench()

    def compare(self, run: Run) -> Comparison:
        ac, period = run.ac(*self.band), self._period
        tran = run.tran((self._settling + 2) * period)

        def settled(values: Real) -> tuple[Real, Real]:
            return blended_period(tran["time"], values, self._settling * period, period)

        comparison = Comparison()
        for name, signal in self._signals.items():
            port = name[2:]
            time, simulated = settled(tran.current(f"v{port}") if signal.impedance else tran[port])
            pair = signal.pair(harmonics(time, simulated, self._count))
            comparison.add(compare_strong_harmonics(pair, HARMONIC_TOLERANCE_DB, HARMONIC_RANGE_DB))
            exact = np.interp(time, *signal.waveform)
            comparison.waveforms.append(
                Waveform(name, signal.title, signal.unit, time, exact, simulated)
            )
        waves = {wave.name: (wave.time, wave.spice) for wave in comparison.waveforms}
        voltages = {"primary": waves["v_primary"], "secondary": waves["v_secondary"]}
        currents = {"primary": waves[self._radiating], "secondary": waves["i_secondary"]}
        comparison.extend(self._around.compare(run, voltages, currents))
        comparison.documents["density.csv"] = density_csv(list(self._signals.values()))
        for port, z in zip(_PORTS, self._impedances(ac["frequency"]), strict=True):
            comparison.add(compare_sweep(z.against(1 / ac.current(f"v{port}"))))
        comparison.checks += self._check_resistances(run.op())
        for unit, noun in (("V", "voltages"), ("A", "currents")):
            alike = [signal for signal in self._signals.values() if signal.unit == unit]
            comparison.charts.append(density_chart(f"Spectral density of the {noun}", alike))
        return comparison

    def _check_resistances(self, op: Plot) -> Iterator[Check]:
        if not self.design.primary.capacitance:
            ohms, measured = self._loops.primary_resistance, op["dc"] / PROBE_CURRENT
            yield compare_number("primary dc resistance", ohms, measured, DC_TOLERANCE)
        if not self.design.secondary.capacitance:
            ohms = self._loops.secondary_resistance
            measured = op["secondary"] / (op.current("vsecondary") or math.nan)
            yield compare_number("secondary dc resistance", ohms, measured, DC_TOLERANCE)

    def _impedances(self, frequency: Real) -> Iterator[Response]:
        for port in _PORTS:
            impedance = self._signals[f"i_{port}"].impedance
            assert impedance
            yield Response(
                f"z_{port}", f"Impedance at {port}", "ohm", frequency, impedance(frequency)
            )

    @cached_property
    def _loops(self) -> Equivalents:
        return Equivalents(self.design)

    @property
    def _period(self) -> float:
        return self.design.converter.drive.period

    @property
    def _count(self) -> int:
        count = int(self.design.frequency.stop * self._period + 1e-9)
        return int(np.clip(count, _FEWEST_HARMONICS, _MOST_HARMONICS))

    @cached_property
    def _signals(self) -> dict[str, Signal]:
        loops, drive = self._loops, self.design.converter.drive
        height = drive.amplitude / self.design.transformer.turns_ratio
        rectified = replace(drive.rectified, amplitude=height)
        rows: tuple[tuple[str, str, Alternating | Trapezoid, Impedance | None], ...] = (
            ("i_primary", "Primary current, full equivalent", drive, loops.full),
            ("i_simplified", "Primary current, simplified equivalent", drive, loops.simplified),
            ("i_secondary", "Secondary current", rectified, loops.secondary),
            ("v_primary", "Primary voltage", drive, None),
            ("v_secondary", "Rectified voltage", rectified, None),
        )
        return {row[0]: Signal(*row, self._period, self._count) for row in rows}

    @property
    def _radiating(self) -> str:
        return "i_primary" if self.design.primary.equivalent == "full" else "i_simplified"

    @cached_property
    def _around(self) -> Surroundings:
        def spectra(count: int) -> tuple[dict[str, Complex], dict[str, Complex]]:
            found = {name: signal.harmonics(count) for name, signal in self._signals.items()}
            voltages = {"primary": found["v_primary"], "secondary": found["v_secondary"]}
            return voltages, {"primary": found[self._radiating], "secondary": found["i_secondary"]}

        return Surroundings(self.design, 1 / self._period, self.band, spectra)

    @property
    def _flux_density(self) -> float:
        transformer, pulse = self.design.transformer, self.design.converter.drive.pulse
        if not (transformer.turns and transformer.core):
            return 0.0
        return pulse.amplitude * pulse.width / (2 * transformer.turns * transformer.core.area)

    @property
    def _max_step(self) -> float:
        """A ringing within the spectrum is a sharp peak, which the solver must not detune."""
        modes = self._loops.full.modes * self._period
        modes = modes[np.abs(modes.imag) < 1.2 * math.tau * self._count]
        quality = np.abs(modes) / np.maximum(-2 * modes.real, 1e-9)
        per_ring = np.maximum(_STEPS_PER_RING, 9 * np.sqrt(quality))
        steps = (per_ring * np.abs(modes.imag) / math.tau).max(initial=0)
        return self._period / float(np.clip(steps, _LEAST_STEPS, _MOST_STEPS))

    @cached_property
    def _settling(self) -> int:
        loops, period = self._loops, self._period
        periods = max(
            settling_periods(loops.full.modes, period, 1 / period),
            settling_periods(loops.secondary.modes, period, 2 / period),
        )
        if periods > _MOST_PERIODS:
            raise InputError(
                f"{self.source}: a loop rings for {periods} periods, and a bench runs at most "
                f"{_MOST_PERIODS}. Is its loss realistic? See transformer.core_loss_resistance, "
                "transformer.primary_resistance and output.inductor_resistance."
            )
        return periods
