"""Where each phase's ringing flows on the plane, and its transient in ngspice."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from netgen.arrays import Real
from netgen.charts import BoardMap, Listing, MapPanel
from netgen.drawings import Drawing
from netgen.errors import InputError
from netgen.files.writing import csv_text
from netgen.network import study as studies
from netgen.network.comparison import PROBE_CURRENT
from netgen.network.part import Wiring
from netgen.network.study import (
    ONE,
    Direct,
    Setup,
    Source,
    Study,
    Transfer,
    Transient,
    amperes,
    probing,
    volts,
)
from netgen.parts.boards.multiphase.design import Design as Design
from netgen.parts.boards.multiphase.drawings import drawings
from netgen.parts.boards.multiphase.layout import Layout, places
from netgen.parts.boards.multiphase.plane import SupplyPlane
from netgen.parts.boards.spread import Spread
from netgen.parts.converters.converter import Converter, Transients
from netgen.parts.lumped.rlc import in_series
from netgen.physics import spreading
from netgen.physics.terminations import Termination
from netgen.results import Check, Value, Waveform
from netgen.signals.compare import compare_number
from netgen.signals.harmonics import one_period
from netgen.signals.trapezoid import Trapezoid
from netgen.spice.run import Run
from netgen.units import format_quantity

CURRENT_TOLERANCE = 0.05
LEAST_SHARE = 0.02
_GATE_CYCLES = 3
_MOST_SPILL = 0.035
_STEPS_PER_CYCLE = 100
_MOST_STEPS = 2_000_000
_MAP_PIXELS = 160


class Multiphase(Converter[Design]):
    @cached_property
    def layout(self) -> Layout:
        return Layout(self.design, self.source)

    def wire(self) -> Study:
        wiring, pins, switches = Wiring(), ["vin"], []
        wiring.add("", self._plane, *self._plane.pins)
        for k, (site, loop) in enumerate(
            zip(self.layout.phases, self.layout.loops, strict=True), start=1
        ):
            for name, branch, what in (
                (f"low{k}", loop.low_side, "low side"),
                (f"snubber{k}", loop.snubber, "snubber"),
            ):
                if branch:
                    part = in_series(branch.resistance, branch.inductance, branch.capacitance)
                    wiring.add(name, part, f"sw{k}", "ref", label=f"{site.name}: its {what}")
            pins += [f"on{k}", f"sw{k}"]
            switches.append(Source(f"phase{k}", (f"sw{k}", f"on{k}"), is_driven=k == 1))
        title = "Each switch closes as the step of voltage that it adds to its loop"
        setup = Setup(system := wiring.system(*pins, "ref"), switches, title=title)
        curve = Transfer(
            "z_loop",
            "Loop impedance of the first phase",
            "ohm",
            ONE,
            amperes("phase1").by("phase1"),
        )
        return Study(system, self.design.frequency, [setup], [curve])

    def values(self) -> dict[str, Value]:
        rates = np.array([pole.imag for pole in self._poles])
        values = {"ringing_frequency": Value(rates.mean() / math.tau, "Hz", "the phases' mean")}
        for index, (site, rate) in enumerate(zip(self.layout.phases, rates, strict=True)):
            peak = f"{site.name}: {format_quantity(self._peaks[index, index], 'A', 3)} at its peak"
            values[f"phase.{index}.ringing_frequency"] = Value(rate / math.tau, "Hz", peak)
        first = Value(self.layout.plane.first_resonance, "Hz", "of the bare plane")
        return values | self._spread.values() | {"plane_resonance": first}

    def listings(self) -> Iterator[Listing]:
        yield self._spread.listing()

    def assumptions(self) -> Iterator[str]:
        yield "The planes are whole rectangles of lossless copper, and radiate nothing."
        yield (
            "Each phase is the linear loop of buck_ringing, also while it is "
            "idle. The currents are "
            "the ringing alone, after a rising edge, without the load current."
        )

    def warnings(self) -> Iterator[str]:
        design = self.design
        for low in dict.fromkeys(x.low_side or design.low_side for x in design.phase):
            yield from low.warnings(design.converter.input_voltage, self.source) if low else ()
        if self._pulse != self.design.converter.pulse:
            yield (
                "At this frequency and duty one edge's ringing lasts into the next phase's, so a "
                "measurement would mix them. The bench spaces the edges out."
            )
        if max(pole.imag for pole in self._poles) > math.tau * self.design.frequency.stop:
            yield "The ringing lies above frequency.stop, beyond which the plane's model is coarse."

    def drawings(self) -> Iterator[Drawing]:
        return drawings(self.layout)

    def bench(self, study: Study) -> Study:
        if self._stop / self._step > _MOST_STEPS:
            raise InputError(
                f"{self.source}: one period would take "
                f"{self._stop / self._step:.2g} time steps, and "
                f"a bench runs at most {_MOST_STEPS:.0e}. Raise "
                "converter.switching_frequency, which "
                "does not change the currents; or, if the ringing lasts that "
                "long, check the parts' esr and the low side's output_resistance."
            )
        (setup,), sources, direct = (
            study.setups,
            [studies.load("supply", "vin", Termination(1e6))],
            [],
        )
        for switch, delay, loop in zip(setup.sources, self._delays, self.layout.loops, strict=True):
            on = switch.nodes[1]
            sources += [
                replace(switch, waveform=self._pulse, delay=delay),
                replace(probing("vin", on), name=f"dc_{on}"),
            ]
            direct.append(
                Direct(
                    "dc resistance",
                    volts("vin", on).by("phase1"),
                    PROBE_CURRENT * ONE,
                    loop.high_side.resistance,
                )
            )
        of_phases = (f"{x}{k + 1})" for k in range(len(direct)) for x in ("v(sw", "i(Vphase"))
        transient = Transient(
            self._step,
            self._stop,
            0.0,
            ["v(sw1)", "i(Vphase1)"],
            [*of_phases, *self._capacitor_currents],
            {"chgtol": 1e-10, "abstol": 1e-6},
            ("peak_voltage", "max", "sw1", 0.0, self._stop),
            note="Capacitor K carries the current of X1's inductor LcK.",
        )
        return replace(
            study, setups=[replace(setup, sources=sources)], direct=direct, transient=transient
        )

    def compare(self, run: Run) -> Transients:
        tran, comparison, names = run.tran(self._stop), Transients(), self._capacitor_currents
        gated = np.zeros_like(self._spread.currents)
        for phase, (site, delay) in enumerate(zip(self.layout.phases, self._delays, strict=True)):
            windows = [one_period(tran["time"], tran[name], delay, self._gate) for name in names]
            # A field probe sees only the change, and not the slow current left by earlier edges.
            windows = [(time, values - values[0]) for time, values in windows]
            gated[phase] = [np.abs(values).max() for _, values in windows]
            wanted = self._spread.currents[phase]
            error = float(np.abs(gated[phase] / wanted - 1)[_held(wanted)].max())
            comparison.checks.append(
                Check(f"{site.name} currents", 100 * error, 100 * CURRENT_TOLERANCE, "%")
            )
            if phase == 0:
                comparison.waveforms += self._waveforms(
                    windows, np.argsort(-wanted)[[0, len(wanted) // 2]]
                )
        simulated = replace(self._spread, currents=gated)
        pairs = zip(self._spread.coefficients, simulated.coefficients, strict=True)
        checks = (
            compare_number("localization coefficient", *x, CURRENT_TOLERANCE, floor=1e-4)
            for x in pairs
        )
        comparison.checks.append(max(checks, key=lambda check: check.worst_error))
        field_map, field_csv = self._field_map()
        comparison.maps += [
            self._spread.map("Where each phase's ringing flows", field_map.outline),
            field_map,
        ]
        comparison.documents |= {
            "currents.csv": self._spread.csv(),
            "currents_spice.csv": simulated.csv(),
            "hz.csv": field_csv,
        }
        return comparison

    def _waveforms(
        self, windows: list[tuple[Real, Real]], chosen: np.ndarray
    ) -> Iterator[Waveform]:
        for name, index in zip(("i_strongest", "i_median"), chosen, strict=True):
            time, simulated = windows[index]
            exact = self._edge_currents(0, time)[len(self._phases) + index]
            title = f"Current in {self.layout.capacitors[index].name}"
            caption = "Gated by the first phase's edge."
            yield Waveform(name, title, "A", time, exact, simulated, (), caption, is_source=False)

    def _field_map(self) -> tuple[BoardMap, str]:
        layout, level = self.layout, self.design.scan.height
        sites, corner = (
            [*layout.phases, *layout.capacitors],
            complex(layout.plane.length, layout.plane.width),
        )
        pitch = max(corner.real, corner.imag) / _MAP_PIXELS
        x, y = (
            (np.arange(n := max(2, round(side / pitch))) + 0.5) * side / n
            for side in (corner.real, corner.imag)
        )
        points, spans = x + 1j * y[:, None], np.array([site.span for site in sites])
        heights = np.minimum([site.height for site in sites], 0.8 * level)
        columns, panels = {"x_m": points.real.ravel(), "y_m": points.imag.ravel()}, []
        for phase, pole in enumerate(self._poles):
            phasors = self._board.admittances(phase, np.array([1j * abs(pole)]))[:, 0]
            currents = phasors / phasors[phase] * self._peaks[phase, phase]
            field = spreading.vertical_field(currents, places(sites), spans, heights, points, level)
            columns[f"phase{phase + 1}_a_per_m"] = field.ravel()
            panels.append(MapPanel(layout.phases[phase].name, phase, 20 * np.log10(field + 1e-9)))
        caption = (
            "An estimate of the peak at the ringing frequency, "
            f"{format_quantity(level, 'm')} above the "
            "board. Only the parts' own loops count, each a straight current "
            "with its image in solid "
            "copper. Slots, edges and the field inside the planes are left out."
        )
        title = "Vertical magnetic near field"
        board = BoardMap(
            title,
            places(layout.phases),
            places(layout.capacitors),
            corner,
            panels,
            caption,
            "Hz, dB A/m",
        )
        return board, csv_text(columns)

    @cached_property
    def _plane(self) -> SupplyPlane:
        return SupplyPlane(self.layout, 5 * self.design.frequency.stop, self.source)

    @property
    def _board(self) -> spreading.Board:
        return self._plane.board

    @property
    def _phases(self) -> range:
        return range(len(self.design.phase))

    @property
    def _capacitor_currents(self) -> list[str]:
        return [f"l.x1.lc{index + 1}#branch" for index in range(len(self.layout.capacitors))]

    @cached_property
    def _poles(self) -> list[complex]:
        return [self._board.ringing_pole(phase) for phase in self._phases]

    def _edge_currents(self, phase: int, time: Real) -> Real:
        converter = self.design.converter
        return self._board.edge_currents(phase, converter.input_voltage, converter.rise_time, time)

    @cached_property
    def _peaks(self) -> Real:
        time = np.linspace(0, self._gate, 120 * _GATE_CYCLES)
        return np.array([np.abs(self._edge_currents(k, time)).max(axis=1) for k in self._phases])

    @cached_property
    def _spread(self) -> Spread:
        phases, capacitors = self.layout.phases, self.layout.capacitors
        return Spread(
            [site.name for site in phases],
            places(phases),
            [site.name for site in capacitors],
            places(capacitors),
            self._peaks[:, len(phases) :],
        )

    @property
    def _gate(self) -> float:
        return self.design.converter.rise_time + _GATE_CYCLES * math.tau / min(
            map(abs, self._poles)
        )

    @cached_property
    def _pulse(self) -> Trapezoid:
        """The converter's; or, where earlier edges would spoil the gates, one with more room."""
        pulse, count = self.design.converter.pulse, len(self._phases)
        slot, width = pulse.period / count, self._gate + pulse.fall
        if width < pulse.width % slot < slot - pulse.fall and self._spill(pulse) < _MOST_SPILL:
            return pulse
        pulse = replace(pulse, width=width, period=count * max(slot, 2 * width))
        while self._spill(pulse) > _MOST_SPILL and pulse.period < _MOST_STEPS * self._step:
            pulse = replace(pulse, period=1.4 * pulse.period)
        return pulse

    def _spill(self, pulse: Trapezoid) -> float:
        """Return the largest change that a period's earlier edges make to a held current."""
        count, time, worst = len(self._phases), np.linspace(0, self._gate, 150), 0.0
        for phase, wanted in enumerate(self._spread.currents):
            left = np.zeros((count + len(wanted), len(time)))
            for other in self._phases:
                since = (phase - other) * pulse.period / count + time
                left += self._edge_currents(other, since) * (other != phase)
                since = since - pulse.corners[2]
                left += self._board.edge_currents(other, -pulse.amplitude, pulse.fall, since)
            change = np.abs(left - left[:, :1]).max(axis=1)[count:]
            worst = max(worst, float((change / wanted)[_held(wanted)].max()))
        return worst

    @property
    def _delays(self) -> list[float]:
        return [self._step + k * self._pulse.period / len(self._phases) for k in self._phases]

    @property
    def _step(self) -> float:
        return math.tau / (_STEPS_PER_CYCLE * max(map(abs, self._poles)))

    @property
    def _stop(self) -> float:
        return self._step + self._pulse.period


def _held(currents: Real) -> np.ndarray:
    """Return which currents are checked. Where none has the least share, the strongest still is."""
    return np.asarray(currents >= min(LEAST_SHARE * currents.sum(), currents.max()))
