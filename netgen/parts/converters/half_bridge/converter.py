"""A half-bridge supply's loops: their waveforms, their values, and their transient in ngspice."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from netgen.arrays import AnyT, Real
from netgen.drawings import Drawing
from netgen.errors import InputError
from netgen.network.part import GROUND
from netgen.network.study import (
    ONE,
    Setup,
    Source,
    Study,
    Transfer,
    Transient,
    amperes,
    probing,
    resistance,
)
from netgen.parts.converters.converter import Converter, Signals, Transients
from netgen.parts.converters.half_bridge.design import Design as Design
from netgen.parts.converters.half_bridge.drawings import schematic
from netgen.parts.converters.half_bridge.equivalents import Equivalents
from netgen.parts.converters.half_bridge.spectra import Signal, density_chart, density_csv
from netgen.physics.rational import Impedance
from netgen.results import Value, Waveform
from netgen.signals.compare import compare_strong_harmonics
from netgen.signals.harmonics import blended_period, harmonics
from netgen.signals.responses import Response
from netgen.signals.soft_start import settling_periods, soft_started
from netgen.signals.trapezoid import Alternating, Trapezoid
from netgen.spice.run import Run
from netgen.units import format_quantity

HARMONIC_TOLERANCE_DB = 0.5
HARMONIC_RANGE_DB = 60.0
_FEWEST_HARMONICS, _MOST_HARMONICS = 20, 20_000
_MOST_PERIODS = 400
_LEAST_STEPS, _MOST_STEPS, _STEPS_PER_RING = 4000, 80_000, 100
_SATURATION = 0.3
_PORTS = ("primary", "simplified", "secondary")


class HalfBridge(Converter[Design]):
    def wire(self) -> Study:
        system, design, loops = self._loops.system(), self.design, self._loops
        setups = [Setup(system, [Source(pin, (pin, GROUND)) for pin in _PORTS])]
        curves = [
            Transfer(f"z_{x}", f"Impedance at {x}", "ohm", ONE, amperes(x).by(x)) for x in _PORTS
        ]
        direct = []
        for pin, wiring, ohms in (
            ("primary", design.primary, loops.primary_resistance),
            ("secondary", design.secondary, loops.secondary_resistance),
        ):
            if not wiring.capacitance:
                setups.append(Setup(system, [probing(pin)], title=f"For the {pin}'s resistance"))
                direct.append(resistance(f"{pin} dc resistance", f"dc_{pin}", pin, ohms))
        return Study(system, design.frequency, setups, curves, direct)

    def bench(self, study: Study) -> Study:
        periods, period, (driven, *others) = self._settling + 2, self._period, study.setups
        drives = [self._signals[f"i_{port}"].drive for port in _PORTS]
        sources = [
            replace(source, waveform=soft_started(*drive.outline(period), period, periods))
            for source, drive in zip(driven.sources, drives, strict=True)
        ]
        stop, height = periods * period + self._max_step, drives[0].amplitude
        transient = Transient(
            self._max_step,
            stop,
            (self._settling - 0.01) * period,
            ["v(primary)", "v(secondary)", *(f"i(V{port})" for port in _PORTS)],
            # The circuit is linear, so vntol has only rounding noise to judge. The last two are
            # floors for ngspice's step control, which otherwise chases that noise.
            options={
                "reltol": 1e-5,
                "trtol": 1,
                "vntol": 1e3,
                "chgtol": 1e-13 * height,
                "abstol": 1e-7 * height,
            },
            measure=("rectified_voltage", "avg", "secondary", self._settling * period, stop),
            note=(
                "In .tran, i_primary = -i(Vprimary), and so on. Each drive grows out of its "
                "mean, so that no slow transient starts."
            ),
        )
        return replace(
            study, setups=[replace(driven, sources=sources), *others], transient=transient
        )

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
        return values

    def spectra(self) -> Iterator[Response]:
        return (signal.response for signal in self._signals.values())

    def assumptions(self) -> Iterator[str]:
        yield (
            "Each loop is a linear circuit under an ideal trapezoid, with its devices as "
            "resistors. Spikes from snubbers and reverse recovery are left out."
        )
        yield (
            "The simplified primary keeps the current's edges, as a real rectifier does. The full "
            "one smooths them by the reflected output inductor, but shows the leakage's ringing."
        )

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

    def drawings(self) -> Iterator[Drawing]:
        yield schematic(self._loops)

    def compare(self, run: Run) -> Transients:
        period = self._period
        tran = run.tran((self._settling + 2) * period)

        def settled(values: Real) -> tuple[Real, Real]:
            return blended_period(tran["time"], values, self._settling * period, period)

        comparison = Transients()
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
        comparison.voltages, comparison.currents = self._outward(waves)
        comparison.documents["density.csv"] = density_csv(list(self._signals.values()))
        for unit, noun in (("V", "voltages"), ("A", "currents")):
            alike = [signal for signal in self._signals.values() if signal.unit == unit]
            comparison.charts.append(density_chart(f"Spectral density of the {noun}", alike))
        return comparison

    def signals(self, count: int) -> Signals:
        return self._outward({name: x.harmonics(count) for name, x in self._signals.items()})

    def _switching_at(self, rate: float) -> Any:
        """The pulses keep their share of the period, which holds the output."""
        own = self.design.converter
        width = own.pulse_width / (self._period * rate)
        return own.model_copy(
            update={"switching_frequency": rate, "period": None, "pulse_width": width}
        )

    def _outward(self, found: Mapping[str, AnyT]) -> tuple[dict[str, AnyT], dict[str, AnyT]]:
        """Return those that act on its surroundings."""
        radiating = "i_primary" if self.design.primary.equivalent == "full" else "i_simplified"
        voltages = {"primary": found["v_primary"], "secondary": found["v_secondary"]}
        return voltages, {"primary": found[radiating], "secondary": found["i_secondary"]}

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
