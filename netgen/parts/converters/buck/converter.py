"""A buck converter's input loop: its waveforms, its values, and its transient in ngspice."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.drawings import Drawing
from netgen.errors import InputError
from netgen.network import study as studies
from netgen.network.part import GROUND, Stage, Wiring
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
from netgen.parts.converters.buck.design import Design as Design
from netgen.parts.converters.buck.drawings import drawings
from netgen.parts.converters.converter import Converter, Signals, Transients
from netgen.parts.lumped.rlc import Rlc, in_series
from netgen.physics import ringing_loop
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.polynomials import Polynomial
from netgen.physics.terminations import SHORT
from netgen.results import Check, Trace, Value, Waveform
from netgen.signals import overshoot
from netgen.signals.compare import compare_number, compare_strong_harmonics
from netgen.signals.harmonics import harmonics, one_period, step_for
from netgen.signals.responses import Response
from netgen.signals.ringdown import ringdown_poles
from netgen.signals.trapezoid import Sloped, Trapezoid
from netgen.spice.run import Run
from netgen.units import format_percent, format_quantity
from netgen.verdict import Remark

HARMONIC_TOLERANCE_DB = 0.5
HARMONIC_RANGE_DB = 60.0
RINGING_TOLERANCE = 0.01
PEAK_TOLERANCE = 0.01
MAX_HARMONICS = 100_000
_MAX_SETTLING_CYCLES = 5000
_LEAST_STEPS = 10_000
_SETTLED_NEPERS = 10.0
# Beyond this the swing is gone within half a cycle, and has no frequency to measure.
_MOST_MEASURABLE_DAMPING = 0.7
# A smooth change of the edge by 30 % raises the overshoot by less than half.
_HIDDEN_RATIO, _WORTH_TELLING = 2.0, 0.02
_SPREAD = format_percent(overshoot.EDGE_SPREAD)
# Against switching cells, at twice the ringing frequency. See docs/validation.md.
_UNDERESTIMATE_DB = 30.0
_BOARD_PERMITTIVITY = 4.4
_FEED = {
    "input": "The input capacitors",
    "board": "The board",
    "high": "The high side, which is on",
}
_VOLTAGE, _CURRENT = ("v_sw", "Switch-node voltage", "V"), ("i_loop", "Loop current", "A")


class Buck(Converter[Design]):
    def wire(self) -> Study:
        wiring, loop = Wiring(), self._loop
        feed = (Stage(name, in_series(*values), _FEED[name]) for name, values in self._feed.items())
        wiring.row("drive", "sw", [stage for stage in feed if stage.part != Rlc(SHORT)])
        low = in_series(loop.low_side_resistance, loop.low_side_inductance, loop.capacitance)
        wiring.add("low", low, "sw", "ref", label="The low side, which is off")
        if snubber := loop.snubber:
            wiring.add(
                "snubber",
                in_series(snubber.resistance, None, snubber.capacitance),
                "sw",
                "ref",
                label="The snubber",
            )
        system = wiring.system("drive", "sw", "ref")
        setups = [
            Setup(system, [Source("drive", ("drive", GROUND))]),
            Setup(
                system,
                [probing("drive")],
                {"sw": GROUND},
                title="For the resistance from drive to sw",
            ),
        ]
        curve = Transfer("z_loop", "Loop impedance", "ohm", ONE, amperes("drive").by("drive"))
        direct = resistance("dc resistance", "dc_drive", "drive", loop.feed_resistance)
        return Study(system, self.design.frequency, setups, [curve], [direct])

    def bench(self, study: Study) -> Study:
        loop, pulse, (driven, *others) = self._loop, self._pulse, study.setups
        start = self._settling_periods * pulse.period
        stop = start + pulse.period + pulse.rise / 2
        load: Trapezoid | Sloped | list[tuple[float, float]] = self._load_pulse
        if isinstance(load, Sloped):
            times, levels = load.outline(start + 2 * pulse.period)
            load = list(zip(times.tolist(), levels.tolist(), strict=True))
        drawn = studies.current("load", GROUND, "drive", is_driven=False, waveform=load)
        # Floors for ngspice's step control, which otherwise chases rounding noise.
        charge = 0.01 * pulse.amplitude * min(loop.capacitance, 1 / loop.natural_rate)
        transient = Transient(
            min(pulse.period / _LEAST_STEPS, step_for(self._resolved)),
            stop,
            max(0.0, start - pulse.bottom / 2),
            ["v(sw)", "i(Vdrive)"],
            options={
                "reltol": 1e-7,
                "trtol": 1,
                "chgtol": charge,
                "abstol": 1e-7 * pulse.amplitude,
            },
            measure=("peak_voltage", "max", "sw", start, stop),
            note="In .tran, v_sw = v(sw) and i_loop = -i(Vdrive)",
        )
        driven = replace(driven, sources=[replace(driven.sources[0], waveform=pulse), drawn])
        return replace(study, setups=[driven, *others], transient=transient)

    def values(self) -> dict[str, Value]:
        converter, loop, pole = self.design.converter, self._loop, self._loop.ringing_pole
        load = self._load_pulse
        top = (load.pulse.amplitude, load.tilt) if isinstance(load, Sloped) else (load.amplitude,)
        die, ringing, with_load = overshoot.inner_peaks(loop, self._pulse, *top)
        kick = loop.inductance * (converter.output_current + self._ripple / 2) / converter.fall_time
        given, worst, edge = overshoot.node_peaks(loop, self._pulse)
        values = {
            "loop_inductance": Value(loop.inductance, "H", "board, ESL and packages"),
            "board_inductance": Value(self.design.loop.board_inductance, "H", "the board's share"),
            "ringing_frequency": Value(
                pole.imag / (2 * math.pi) if pole else 0.0, "Hz", "damped" if pole else "no ringing"
            ),
            "damping_ratio": Value(self._damping, "", "of that ringing; 1 if there is none"),
            "peak_voltage": Value(given, "V", "at the switch node"),
            "worst_peak_voltage": Value(worst, "V", f"for edges within {_SPREAD}"),
            "worst_rise_time": Value(edge, "s", "that gives it"),
            "peak_die_voltage": Value(die, "V", "inside the low side"),
            "peak_ringing_current": Value(ringing, "A", "the ringing alone"),
            "peak_current": Value(with_load, "A", "with the load current"),
            "input_ripple": Value(self._input_ripple, "V", "peak to peak"),
            "turn_off_overshoot": Value(
                kick, "V", "a rough estimate, L I / fall_time; real ones are often higher"
            ),
        }
        values["trusted_frequency"] = Value(
            self._trusted_frequency, "Hz", "above it the spectra cannot be trusted"
        )
        if self.design.inductor:
            values["inductor_ripple"] = Value(self._ripple, "A", "peak to peak")
            values["valley_current"] = Value(self._valley, "A", "of the inductor")
        switching = converter.input_voltage, converter.switching_frequency
        if loop.snubber:
            values["snubber_loss"] = Value(loop.snubber.loss(*switching), "W", "C V^2 f")
        best = overshoot.snubber_for(loop, self._pulse)
        peak, worst_with, _ = overshoot.node_peaks(replace(loop, snubber=best), self._pulse)
        # Unlike an `if`, np.where keeps a sweep's variants together.
        use = np.where(
            worst_with < worst, "lower than now", "no lower, so it is of no use for that"
        )
        damps_best = best.resistance == loop.recommended_snubber().resistance
        aim = np.where(damps_best, "best damping", "lowest worst peak")
        values |= {
            "recommended_snubber_resistance": Value(best.resistance, "ohm", f"E12, {aim}"),
            "recommended_snubber_capacitance": Value(best.capacitance, "F", "E12, about 3 Coss"),
            "recommended_snubber_loss": Value(best.loss(*switching), "W", "C V^2 f"),
            "recommended_snubber_peak_voltage": Value(peak, "V", "with it, for the given edges"),
            "recommended_snubber_worst_peak_voltage": Value(worst_with, "V", f"with it: {use}"),
        }
        return values

    def assumptions(self) -> Iterator[str]:
        yield (
            "The loop is linear and the same on both edges: constant output capacitance, no "
            "reverse recovery, no skin effect. A real falling edge rings less."
        )
        yield (
            f"Above {format_quantity(self._trusted_frequency, 'Hz', 3)} the spectra cannot be "
            "trusted: real edges and a diode's recovery can make them 30 dB stronger. A "
            "switching_cell has both."
        )
        yield "The input capacitors are the source, so only their ESL and ESR lie in the loop."
        yield (
            "i_loop is the ringing plus the load current, as a pulse with the voltage's edges. The "
            "load current does not act on v_sw: turn_off_overshoot estimates its effect."
        )
        if self.design.inductor:
            yield "The inductor's current is a triangle that never rests: the low side is driven."

    def remarks(self) -> Iterator[Remark]:
        design, supply = self.design, self._pulse.amplitude
        given, worst, edge = overshoot.node_peaks(self._loop, self._pulse)
        if worst - supply > np.maximum(_HIDDEN_RATIO * (given - supply), _WORTH_TELLING * supply):
            yield Remark(
                f"The rise_time of {design.converter.shown('rise_time')} lies near a null of the "
                f"ringing, which hides the overshoot: the peak is {format_quantity(given, 'V')}, "
                f"but {format_quantity(worst, 'V')} with one of {format_quantity(edge, 's', 2)}."
            )

    def warnings(self) -> Iterator[str]:
        design = self.design
        yield from design.low_side.warnings(design.converter.input_voltage, self.source)
        if (share := self._loop.capacitance / self._input_capacitance) > 0.02:
            yield (
                f"The low side has {format_percent(share)} of the input capacitance, which is "
                "therefore no stiff source: the real loop rings faster than the model."
            )
        if self._input_ripple > 0.1 * design.converter.input_voltage:
            yield (
                f"The input ripple is {format_quantity(self._input_ripple, 'V', 3)}, over a tenth "
                "of the input voltage. The model takes the supply as steady, so it holds only if "
                "bulk capacitors that are not listed carry the load current."
            )
        if design.inductor and self._valley < 0:
            yield (
                f"The inductor's current falls to {format_quantity(self._valley, 'A', 3)}. The "
                "model is that of forced PWM, in which this current drives the rising edge. A "
                "converter that stops it at zero, or skips pulses, has other waveforms."
            )
        if (length := design.loop.length) and (height := design.loop.height):
            limit = SPEED_OF_LIGHT / (10 * length * math.sqrt(_BOARD_PERMITTIVITY))
            if design.frequency.stop > limit:
                yield (
                    f"Above {format_quantity(limit, 'Hz', 3)} loop.length is over a tenth of a "
                    "wavelength in FR-4, and no longer a plain inductor."
                )
            if length < 5 * height:
                yield "loop.length is under 5 times loop.height, so its ends add more inductance."
        if design.frequency.stop * self._pulse.period + 1e-9 >= MAX_HARMONICS:
            highest = format_quantity(MAX_HARMONICS / self._pulse.period, "Hz")
            yield f"The spectra end at {highest}, the limit of {MAX_HARMONICS} harmonics."
        if self._loop.ringing_pole and not self._has_ringdown:
            yield "The ringing is too damped or too slow for its frequency to be checked by itself."

    def drawings(self) -> Iterator[Drawing]:
        return drawings(self.design, self._feed, self._loop)

    def compare(self, run: Run) -> Transients:
        loop, pulse, comparison = self._loop, self._pulse, Transients()
        comparison.waveforms += self.noise_waveforms(run)
        time, (voltage, current) = (
            comparison.waveforms[0].time,
            (w.spice for w in comparison.waveforms),
        )
        frequency = np.arange(1, self._harmonic_count + 1) / pulse.period
        sources = pulse, self._load_pulse
        for wave, spectrum, source in zip(
            comparison.waveforms, self.spectra(), sources, strict=True
        ):
            bound = source.envelope(frequency)
            envelope = Trace("trapezoid envelope", frequency, bound, True)
            traces = {"envelope": envelope} if bound.any() else {}
            measured = harmonics(time, wave.spice, len(frequency))
            pair = spectrum.against(measured, traces)
            comparison.add(compare_strong_harmonics(pair, HARMONIC_TOLERANCE_DB, HARMONIC_RANGE_DB))
        peak = self._peak(loop, loop.transfer.node)
        comparison.checks += [
            *self._check_ringing(time, current),
            compare_number("peak voltage", peak, voltage.max(), PEAK_TOLERANCE),
        ]
        comparison.voltages, comparison.currents = (
            {"switch": (time, voltage)},
            {"input": (time, current)},
        )
        return comparison

    def signals(self, count: int) -> Signals:
        voltage, current = self.noise(count)
        return {"switch": voltage}, {"input": current}

    def noise(self, count: int) -> tuple[Complex, Complex]:
        """Return the harmonics of the switch node's voltage, and of the current that it draws."""
        return self._harmonics(np.arange(1, count + 1) / self._pulse.period)

    def strongest_noise(self, count: int) -> tuple[Complex, ...]:
        """Return those harmonics as strong as real switches may make them, above the ringing."""
        ratio = np.arange(1, count + 1) / self._pulse.period / self.natural_frequency
        gain = 10 ** (_UNDERESTIMATE_DB / 20 * np.minimum(np.maximum(np.log2(ratio), 0.0), 1.0))
        return tuple(gain * x for x in self.noise(count))

    def noise_assumptions(self) -> Iterator[str]:
        yield (
            "The buck is linear, with straight edges. Above its ringing frequency, real edges and "
            "a diode's recovery can make its noise 30 dB stronger. A switching_cell has both."
        )

    def noise_waveforms(self, run: Run) -> list[Waveform]:
        (time, voltage), (_, current) = self._settled(run)
        node = self._response(self._loop, self._loop.transfer.node, time)
        through = self._loop_current(time)
        return [
            Waveform(*_VOLTAGE, time, node, voltage, self._close_ups),
            Waveform(*_CURRENT, time, through, current, self._close_ups),
        ]

    def spectra(self) -> Iterator[Response]:
        frequency = np.arange(1, self._harmonic_count + 1) / self._pulse.period
        for naming, values in zip((_VOLTAGE, _CURRENT), self._harmonics(frequency), strict=True):
            yield Response(*naming, frequency, values, is_spectrum=True)

    def _settled(self, run: Run) -> list[tuple[Real, Real]]:
        period = self._pulse.period
        tran = run.tran((start := self._settling_periods * period) + period)
        return [
            one_period(tran["time"], x, start, period) for x in (tran["sw"], tran.current("vdrive"))
        ]

    def _check_ringing(self, time: Real, current: Real) -> Iterator[Check]:
        if (pole := self._loop.ringing_pole) and (span := self._ringdown_span):
            found = ringdown_poles(time, current, *span, len(self._loop.poles))
            nearest = min(found, key=lambda other: abs(other - pole), default=0j)
            yield compare_number(
                "ringing frequency",
                pole.imag,
                nearest.imag,
                RINGING_TOLERANCE,
                pole.imag / math.tau,
            )

    @cached_property
    def _feed(self) -> dict[str, tuple[float, float]]:
        """The resistance and inductance of each part from the drive to the switch node."""
        capacitor, loop, high = self.design.input_capacitor, self.design.loop, self.design.high_side
        return {
            "input": (capacitor.esr / capacitor.count, capacitor.esl / capacitor.count),
            "board": (loop.resistance, loop.board_inductance),
            "high": (high.on_resistance / high.count, high.package_inductance / high.count),
        }

    @cached_property
    def _loop(self) -> ringing_loop.RingingLoop:
        low, snubber = self.design.low_side, self.design.snubber
        return ringing_loop.RingingLoop(
            feed_resistance=sum(ohms for ohms, _ in self._feed.values()),
            feed_inductance=sum(henries for _, henries in self._feed.values()),
            low_side_inductance=low.package_inductance / low.count,
            low_side_resistance=low.output_resistance / low.count,
            capacitance=low.capacitance_at(self._pulse.amplitude, self.source)
            + self._loading("switch"),
            snubber=ringing_loop.Snubber(**dict(snubber)) if snubber else None,
        )

    @cached_property
    def _pulse(self) -> Trapezoid:
        return self.design.converter.pulse

    @property
    def _load_pulse(self) -> Trapezoid | Sloped:
        flat = replace(self._pulse, amplitude=self.design.converter.output_current)
        return Sloped.around(flat, self._ripple) if self.design.inductor else flat

    @property
    def _ripple(self) -> float:
        own, inductor = self.design.converter, self.design.inductor
        across = own.input_voltage - own.output_voltage
        return across * self._pulse.width / inductor.inductance if inductor else 0.0

    @property
    def _valley(self) -> float:
        return self.design.converter.output_current - self._ripple / 2

    @property
    def _input_capacitance(self) -> float:
        return self.design.input_capacitor.capacitance * self.design.input_capacitor.count

    @property
    def _input_ripple(self) -> float:
        converter = self.design.converter
        share = converter.duty * (1 - converter.duty)
        charge = converter.output_current * share * self._pulse.period
        if self.design.inductor:
            # Until the ramp passes the supply's mean current, the capacitors go on charging.
            short = np.maximum(converter.output_current * converter.duty - self._valley, 0.0)
            charge = charge + short**2 * self._pulse.width / (2 * self._ripple)
        return charge / self._input_capacitance

    @property
    def natural_frequency(self) -> float:
        return self._loop.natural_rate / math.tau

    @property
    def _trusted_frequency(self) -> float:
        """The ringing's frequency, or the first null of the shorter edge's spectrum."""
        edge = np.minimum(self._pulse.rise, self._pulse.fall)
        return np.minimum(self.natural_frequency, 1 / edge)  # type: ignore[no-any-return]

    @property
    def _damping(self) -> float:
        pole = self._loop.ringing_pole
        return -pole.real / abs(pole) if pole else 1.0

    @property
    def _harmonic_count(self) -> int:
        return min(MAX_HARMONICS, int(self.design.frequency.stop * self._pulse.period + 1e-9))

    def _harmonics(self, frequency: Real) -> tuple[Complex, Complex]:
        s, count = laplace(frequency), len(frequency)
        node = self._loop.node_impedance(s)
        ringing = self._pulse.harmonics(count) / (self._loop.feed_impedance(s) + node)
        return ringing * node, ringing + self._load_pulse.harmonics(count)

    def _response(self, loop: ringing_loop.RingingLoop, numerator: Polynomial, time: Real) -> Real:
        return self._pulse.response(numerator, loop.transfer.drive, time)

    def _loop_current(self, time: Real) -> Real:
        return self._response(self._loop, self._loop.transfer.current, time) + self._load_pulse(
            time
        )

    def _peak(self, loop: ringing_loop.RingingLoop, numerator: Polynomial) -> float:
        return overshoot.peak(loop, self._pulse, numerator)

    @property
    def _settling_periods(self) -> int:
        """How many periods must pass before the start from rest has died away."""
        poles, pulse = self._loop.poles, self._pulse
        lasting = _SETTLED_NEPERS / -poles.real
        periods = max(0, math.ceil((lasting.max() - pulse.bottom) / pulse.period))
        cycles = float((lasting * poles.imag).max()) / math.tau
        if max(periods, cycles) > _MAX_SETTLING_CYCLES:
            raise InputError(
                f"{self.source}: the loop takes {max(periods, cycles):.0f} cycles to settle, and a "
                f"bench runs at most {_MAX_SETTLING_CYCLES}. Is its loss realistic? "
                f"low_side.output_resistance is {self.design.low_side.shown('output_resistance')}."
            )
        return periods

    @property
    def _has_ringdown(self) -> bool:
        pole, quiet = self._loop.ringing_pole, np.maximum(self._pulse.top, self._pulse.bottom)
        if pole is None:
            return False
        return bool((self._damping <= _MOST_MEASURABLE_DAMPING) & (quiet > math.tau / pole.imag))

    @property
    def _ringdown_span(self) -> tuple[float, float] | None:
        """Up to four cycles of free decay, after the edge that leaves more time for them."""
        pole, pulse = self._loop.ringing_pole, self._pulse
        if pole is None or not self._has_ringdown:
            return None
        cycle = math.tau / pole.imag
        quiet, start = max((pulse.top, pulse.rise), (pulse.bottom, float(pulse.corners[-1])))
        return start, start + min(quiet, 4 * cycle, 5 / -pole.real)

    @property
    def _close_ups(self) -> tuple[tuple[str, float, float], ...]:
        pulse, ring = self._pulse, 10 * math.tau / self._loop.natural_rate
        falls = float(pulse.corners[2])
        return (
            ("Rising edge", 0.0, pulse.rise + min(ring, pulse.top)),
            ("Falling edge", falls, falls + pulse.fall + min(ring, pulse.bottom)),
        )
