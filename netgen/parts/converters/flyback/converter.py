"""A flyback converter: its waveforms, its values, and its transient in ngspice."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.drawings import Drawing
from netgen.errors import InputError
from netgen.network import study as studies
from netgen.network.comparison import PROBE_CURRENT
from netgen.network.part import GROUND, Wiring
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
    volts,
)
from netgen.parts.converters.converter import Converter, Signals, Transients
from netgen.parts.converters.flyback.design import Design as Design
from netgen.parts.converters.flyback.drawings import schematic
from netgen.parts.converters.flyback.rig import Rig
from netgen.parts.lumped.coupled import CoupledInductors
from netgen.parts.lumped.rlc import add_capacitor
from netgen.physics import flyback
from netgen.physics.flyback import State
from netgen.physics.switched import NoSteadyStateError, SteadyState
from netgen.results import Trace, Value, Waveform
from netgen.signals.compare import (
    Compared,
    Pair,
    compare_all_harmonics,
    compare_number,
)
from netgen.signals.harmonics import harmonics, mean, peak_envelope, step_for
from netgen.signals.responses import Response
from netgen.spice.run import Run
from netgen.units import format_percent, format_quantity

OUTPUT_TOLERANCE = 0.02
HARMONICS = 20
HARMONIC_TOLERANCE_DB = 1.0
HARMONIC_SHARE_OF_FIRST = 0.01
_MAX_RINGS_PER_PERIOD = 5000
_MAX_SPECTRUM = 20_000
_SAMPLES_PER_RING = 80
_STEPS_FOR_PHASE = 120
_SATURATION = 0.3
_WAVEFORMS = {
    State.PRIMARY_CURRENT: ("i_primary", "Primary current", "A"),
    State.SECONDARY_CURRENT: ("i_secondary", "Secondary current", "A"),
    State.SWITCH_VOLTAGE: ("v_switch", "Switch voltage", "V"),
}


class Flyback(Converter[Design]):
    def wire(self) -> Study:
        own, wiring = self._windings, Wiring()
        windings = [
            ("p", own.primary_inductance, own.primary_resistance),
            ("s", own.secondary_inductance, own.secondary_resistance),
        ]
        label = "Lp is the magnetizing plus the leakage inductance, and K leaves the leakage over."
        wiring.add(
            "",
            CoupledInductors(windings, {(0, 1): own.coupling}),
            "p1",
            "p2",
            "s1",
            "s2",
            label=label,
        )
        half = own.interwinding_capacitance / 2
        add_capacitor(wiring, "ps1", half, "p1", "s1", label="Between the windings")
        add_capacitor(wiring, "ps2", half, "p2", "s1")
        system, returns = wiring.system("p1", "p2", "s1", "s2"), dict.fromkeys(("p2", "s1"), GROUND)
        shorted = {**returns, "s2": GROUND}
        setups = [
            Setup(
                system,
                [studies.current("open", "p1", standing=PROBE_CURRENT), probing("s2")],
                returns,
                title="The transformer with its secondary open",
            ),
            Setup(
                system,
                [studies.current("shorted", "p1")],
                shorted,
                title="With its secondary shorted",
            ),
            Setup(
                system,
                [Source("common", ("p1", GROUND))],
                {**shorted, "p2": "p1"},
                title="From one winding to the other",
            ),
        ]
        curves = [
            Transfer(
                "z_primary", "Primary impedance, secondary open", "ohm", volts("p1").by("open")
            ),
            Transfer(
                "z_leakage",
                "Primary impedance, secondary shorted",
                "ohm",
                volts("p1").by("shorted"),
            ),
            Transfer(
                "z_common",
                "Impedance between the windings",
                "ohm",
                ONE,
                amperes("common").by("common"),
            ),
        ]
        direct = [
            resistance("primary dc resistance", "open", "p1", own.primary_resistance),
            resistance("secondary dc resistance", "open", "s2", own.secondary_resistance),
        ]
        return Study(system, self.design.frequency, setups, curves[: 2 + bool(half)], direct)

    def bench(self, study: Study) -> Study:
        rig = self._rig
        transient = Transient(
            rig.max_step,
            rig.stop,
            rig.save_from,
            ["v(out)", "v(drain)", "i(Vprimary)", "i(Vrect)"],
            ["v(clamp)", "v(secondary)", "i(Vclamp)"],
            {
                "reltol": 1e-4,
                "vntol": rig.least_voltage,
                "chgtol": rig.least_charge,
                "abstol": rig.least_current,
            },
            ("output_voltage", "avg", "out", rig.save_from, rig.stop),
            ("flyback_rig.j2", {"converter": self._converter, "rig": rig}),
        )
        return replace(study, transient=transient)

    def values(self) -> dict[str, Value]:
        windings, (time, state) = self._windings, self._period
        primary, secondary, switch, clamp, output = state.T[: State.SNUBBER_VOLTAGE]
        valley = float(self._magnetizing_current.min())
        mode = "continuous" if valley > 0 else "discontinuous"
        values = {
            "output_voltage": Value(mean(time, output), "V", f"mean, in {mode} conduction"),
            "output_ripple": Value(np.ptp(output), "V", "peak to peak, without ESR"),
            "magnetizing_inductance": Value(windings.magnetizing_inductance, "H", "at the primary"),
            "coupling": Value(windings.coupling, "", "between the windings"),
            "valley_current": Value(valley, "A", "magnetizing; above zero if continuous"),
            "peak_primary_current": Value(primary.max(), "A", ""),
            "rms_primary_current": Value(math.sqrt(mean(time, primary**2)), "A", ""),
            "peak_secondary_current": Value(secondary.max(), "A", ""),
            "rms_secondary_current": Value(math.sqrt(mean(time, secondary**2)), "A", ""),
            "peak_switch_voltage": Value(switch.max(), "V", "as clamped"),
            "clamp_loss": Value(mean(time, clamp**2) / self.design.clamp.resistance, "W", ""),
            "leakage_ringing_frequency": Value(
                self._converter.leakage_ringing, "Hz", "after the clamp"
            ),
        }
        if snubber := self.design.snubber:
            squared = mean(time, (switch - state[:, State.SNUBBER_VOLTAGE]) ** 2)
            values["snubber_loss"] = Value(squared / snubber.resistance, "W", "in its resistor")
        if (density := self._flux_density) is not None:
            values["peak_flux_density"] = Value(density, "T", "in the core")
        return values

    def spectra(self) -> Iterator[Response]:
        return map(self._spectrum, _WAVEFORMS)

    def assumptions(self) -> Iterator[str]:
        yield (
            "The transformer is linear, with no core loss and no skin or proximity loss, so its "
            "ringing lasts longer than a real one's."
        )
        yield "Half the interwinding capacitance joins each end of the primary to s1."
        yield "The bench runs at a fixed duty, with an ideal switch and diodes of constant drop."
        if self.design.heatsink or self.design.current_loop:
            yield (
                "The heatsinks' capacitance adds to the switch's. The switch turns on at once, so "
                "above 1 / (pi t), for a real turn-on time t, their spectra are an upper bound."
            )

    def warnings(self) -> Iterator[str]:
        core, values = self.design.transformer.core, self.values()
        if (density := self._flux_density or 0.0) > _SATURATION:
            yield (
                f"The flux density reaches {density:.2g} T. Ferrite saturates near "
                f"{_SATURATION} T, and the model does not."
            )
        if core and core.gap > 0.02 * math.sqrt(core.area):
            yield (
                "transformer.core.gap is over 2 % of the core's width: fringing, which is left "
                "out, will raise the real inductance by about a tenth or more."
            )
        delivered = values["output_voltage"].value ** 2 / self.design.output.load
        if (wasted := values["clamp_loss"].value) > 0.25 * delivered:
            yield (
                f"The clamp takes {format_quantity(wasted, 'W', 3)}, "
                f"{format_percent(wasted / (wasted + delivered))} of what the transformer delivers."
            )
        cycle = 1 / self._converter.leakage_ringing
        if self._resolved and cycle < _STEPS_FOR_PHASE * self._rig.max_step:
            yield (
                f"The leakage rings {self._converter.period / cycle:.0f} times in a period, too "
                "often for the bench to keep its phase. Single harmonics may then fail their check."
            )

    def drawings(self) -> Iterator[Drawing]:
        yield schematic(self._converter)

    def compare(self, run: Run) -> Transients:
        comparison, rig = Transients(), self._rig
        tran = run.tran(rig.stop)
        time, output = rig.last_period(tran, tran["out"])
        exact = self._steady_state(time)
        close_ups = (
            ("Turn-on", *self._close_up(0)),
            ("Turn-off", *self._close_up(rig.converter.on_time)),
        )
        vectors = -tran.current("vprimary"), -tran.current("vrect"), tran["drain"]
        for (index, (name, title, unit)), vector in zip(_WAVEFORMS.items(), vectors, strict=True):
            simulated = rig.last_period(tran, vector)[1]
            wave = Waveform(name, title, unit, time, exact[:, index], simulated, close_ups)
            comparison.waveforms.append(wave)
            if unit == "A":
                comparison.add(self._compare_harmonics(index, time, simulated))
        voltage = self.values()["output_voltage"].value
        comparison.checks += [
            compare_number("output voltage", voltage, mean(time, output), OUTPUT_TOLERANCE),
            *rig.check_steady_state(tran),
        ]
        last = partial(rig.last_period, tran)
        comparison.voltages = {"switch": last(tran["drain"]), "rectifier": last(tran["secondary"])}
        comparison.currents = {"primary": last(vectors[0]), "secondary": last(vectors[1])}
        return comparison

    def noise(self, count: int) -> tuple[Complex, Complex]:
        """Return the harmonics of the switch's voltage, and of the current that it draws.

        The clamp takes its share of the primary's current back to the supply.
        """
        states = State.SWITCH_VOLTAGE, State.PRIMARY_CURRENT, State.CLAMP_VOLTAGE
        switch, primary, clamp = (self._steady_state.harmonics(state, count) for state in states)
        s, parts = laplace(np.arange(1, count + 1) / self._converter.period), self.design.clamp
        return switch, primary - clamp * (1 / parts.resistance + s * parts.capacitance)

    def noise_waveforms(self, run: Run) -> list[Waveform]:
        tran, clamp = run.tran(self._rig.stop), self.design.clamp
        waves = tran["drain"], tran.current("vclamp") - tran.current("vprimary")
        (time, voltage), (_, current) = (self._rig.last_period(tran, x) for x in waves)
        state = self._steady_state(time).T
        held = state[State.CLAMP_VOLTAGE]
        returned = held / clamp.resistance + clamp.capacitance * np.gradient(held, time)
        switch, drawn = state[State.SWITCH_VOLTAGE], state[State.PRIMARY_CURRENT] - returned
        return [
            Waveform("v_switch", "Switch voltage", "V", time, switch, voltage),
            Waveform("i_drawn", "Current drawn from the supply", "A", time, drawn, current),
        ]

    def _spectrum(self, index: State) -> Response:
        period = self._converter.period
        count = int(np.clip(self.design.frequency.stop * period, HARMONICS, _MAX_SPECTRUM))
        frequency, exact = (
            np.arange(1, count + 1) / period,
            self._steady_state.harmonics(index, count),
        )
        return Response(*_WAVEFORMS[index], frequency, exact, is_spectrum=True)

    def _compare_harmonics(self, index: State, time: Real, simulated: Real) -> Compared:
        spectrum, duty = self._spectrum(index), self._converter.duty
        frequency, exact = spectrum.frequency, spectrum.values
        envelope = peak_envelope(np.abs(exact), math.ceil(1 / min(duty, 1 - duty)))
        traces = {
            "spectrum": Trace("analytic, beyond those held", frequency, exact),
            "envelope": Trace("envelope", frequency, envelope, is_bound=True),
        }
        measured = harmonics(time, simulated, HARMONICS)
        pair = Pair(*_WAVEFORMS[index], frequency[:HARMONICS], exact[:HARMONICS], measured, traces)
        return compare_all_harmonics(pair, HARMONIC_TOLERANCE_DB, HARMONIC_SHARE_OF_FIRST)

    @cached_property
    def _windings(self) -> flyback.Transformer:
        return self.design.transformer.windings()

    @cached_property
    def _converter(self) -> flyback.FlybackConverter:
        design, snubber = self.design, self.design.snubber
        return flyback.FlybackConverter(
            transformer=self._windings,
            input_voltage=design.converter.input_voltage,
            period=1 / design.converter.switching_frequency,
            duty=design.converter.duty,
            on_resistance=design.switch.on_resistance,
            switch_capacitance=design.switch.output_capacitance + self._heatsink_capacitance,
            body_diode_voltage=design.switch.body_diode_voltage,
            clamp_resistance=design.clamp.resistance,
            clamp_capacitance=design.clamp.capacitance,
            clamp_diode_voltage=design.clamp.forward_voltage,
            rectifier_voltage=design.rectifier.forward_voltage,
            output_capacitance=design.output.capacitance,
            load=design.output.load,
            snubber=(snubber.resistance, snubber.capacitance) if snubber else None,
        )

    @cached_property
    def _steady_state(self) -> SteadyState:
        if (
            rings := self._converter.leakage_ringing * self._converter.period
        ) > _MAX_RINGS_PER_PERIOD:
            raise InputError(
                f"{self.source}: transformer.leakage_inductance "
                f"({self.design.transformer.shown('leakage_inductance')}) and "
                f"switch.output_capacitance ({self.design.switch.shown('output_capacitance')}) "
                f"ring {rings:.0f} times in a period. Allowed: {_MAX_RINGS_PER_PERIOD}."
            )
        try:
            return self._converter.steady_state()
        except NoSteadyStateError as error:
            raise InputError(
                f"{self.source}: the converter has no steady state: {error}."
            ) from None

    @cached_property
    def _period(self) -> tuple[Real, Real]:
        """Times that resolve every swing and event of one period, and the state at each."""
        steady = self._steady_state
        count = 4000 + int(_SAMPLES_PER_RING * self._converter.leakage_ringing * steady.period)
        time = np.union1d(np.linspace(0, steady.period, count), steady.events)
        return time, steady(time)

    @property
    def _magnetizing_current(self) -> Real:
        return np.asarray(self._period[1][:, :2] @ [1, 1 / self._windings.turns_ratio])

    @property
    def _flux_density(self) -> float | None:
        transformer = self.design.transformer
        if not (transformer.turns and transformer.core):
            return None
        linkage = self._windings.magnetizing_inductance * float(self._magnetizing_current.max())
        return linkage / (transformer.turns * transformer.core.area)

    @cached_property
    def _rig(self) -> Rig:
        return Rig(self._converter, self._steady_state, step_for(self._resolved))

    @property
    def _heatsink_capacitance(self) -> float:
        """That of the rectifier's heatsinks is reflected through the transformer."""
        reflected = self._loading("rectifier") / self._windings.turns_ratio**2
        return self._loading("switch") + reflected

    def signals(self, count: int) -> Signals:
        primary, secondary, switch = (self._steady_state.harmonics(k, count) for k in _WAVEFORMS)
        windings = self._windings
        s = laplace(np.arange(1, count + 1) / self._converter.period)
        linkage = windings.inductance_matrix()[1] @ [primary, secondary]
        anode = -s * linkage - windings.secondary_resistance * secondary
        return {"switch": switch, "rectifier": anode}, {"primary": primary, "secondary": secondary}

    def _close_up(self, instant: float) -> tuple[float, float]:
        converter = self._converter
        span = min(
            8 / self._converter.leakage_ringing,
            converter.on_time,
            converter.period - converter.on_time,
        )
        return max(0.0, instant - span / 8), instant + span
