"""A `multiphase_buck` design's values, model and check."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.charts import BoardMap, Listing, MapPanel
from netgen.drawings import Drawing
from netgen.errors import InputError
from netgen.files.writing import csv_text
from netgen.kinds.base import Circuit, Model
from netgen.network import matrices as networks
from netgen.network.comparison import DC_TOLERANCE, PROBE_CURRENT, Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.boards.multiphase.design import Design
from netgen.parts.boards.multiphase.drawings import drawings
from netgen.parts.boards.multiphase.layout import Layout, places
from netgen.parts.boards.spread import Spread
from netgen.physics import spreading
from netgen.physics.cavity import cavity_model
from netgen.results import Check, Misfit, Value, Waveform
from netgen.signals.compare import compare_number, compare_sweep
from netgen.signals.harmonics import one_period
from netgen.signals.responses import Response
from netgen.signals.trapezoid import Trapezoid
from netgen.spice.run import Run
from netgen.units import format_quantity

CURRENT_TOLERANCE = 0.05
LEAST_SHARE = 0.02
MAX_VIAS = 400
_GATE_CYCLES = 3
_MOST_SPILL = 0.035
_STEPS_PER_CYCLE = 100
_MOST_STEPS = 2_000_000
_MAP_PIXELS = 160


class MultiphaseBuck(Circuit[Design]):
    title = "the supply plane of a multiphase buck converter"
    schema = Design
    metrics = ("localization_coefficient", "ringing_frequency")
    glyph = "plane"

    def __init__(self, design: Design, source: str) -> None:
        super().__init__(design, source)
        self._layout, self._phases = Layout(design, source), range(len(design.phase))
        self.pins = {"vin": "the plane's mean potential, for a DC supply"}
        for index, site in enumerate(self._layout.phases, start=1):
            self.pins[f"on{index}"] = f"{site.name}: the upper side of its high-side switch"
            self.pins[f"sw{index}"] = "its switch node"
        self.pins["ref"] = "the return plane"

    @property
    def ports(self) -> list[tuple[str, str]]:
        return [(f"sw{k + 1}", f"on{k + 1}") for k in self._phases]

    @property
    def sweep(self) -> Sweep:
        return self.design.frequency

    def values(self) -> dict[str, Value]:
        rates = np.array([pole.imag for pole in self._poles])
        values = {"ringing_frequency": Value(rates.mean() / math.tau, "Hz", "the phases' mean")}
        for index, (site, rate) in enumerate(zip(self._layout.phases, rates, strict=True)):
            peak = f"{site.name}: {format_quantity(self._peaks[index, index], 'A', 3)} at its peak"
            values[f"phase.{index}.ringing_frequency"] = Value(rate / math.tau, "Hz", peak)
        first = Value(self._layout.plane.first_resonance, "Hz", "of the bare plane")
        return values | self._spread.values() | {"plane_resonance": first}

    def listings(self) -> Iterator[Listing]:
        yield self._spread.listing()

    def responses(self, frequency: Real) -> Iterator[Response]:
        exact = 1 / self._board.admittances(0, laplace(frequency))[0]
        yield Response("z_loop", "Loop impedance of the first phase", "ohm", frequency, exact)

    def assumptions(self) -> Iterator[str]:
        yield "The planes are whole rectangles of lossless copper, and radiate nothing."
        yield (
            "Each phase is the linear loop of buck_ringing, also while it is "
            "idle. The currents are "
            "the ringing alone, after a rising edge, without the load current."
        )

    def warnings(self) -> Iterator[str]:
        if self._pulse != self.design.converter.pulse:
            yield (
                "At this frequency and duty one edge's ringing lasts into the next phase's, so a "
                "measurement would mix them. The bench spaces the edges out."
            )
        if max(pole.imag for pole in self._poles) > math.tau * self.band[1]:
            yield "The ringing lies above frequency.stop, beyond which the plane's model is coarse."

    def drawings(self) -> Iterator[Drawing]:
        return drawings(self._layout)

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self.design.frequency.grid
        rows = [
            self._board.admittances(k, laplace(frequency))[: len(self._phases)]
            for k in self._phases
        ]
        return frequency, networks.of_impedances(np.linalg.inv(np.moveaxis(np.array(rows), -1, 0)))

    def model(self) -> Model:
        from netgen.synthesis.plane_mesh import mesh_model

        layout = self._layout
        if (count := len(layout.vias[0])) > MAX_VIAS:
            raise InputError(
                f"{self.source}: {count} parts lie on the plane, and a netlist holds at most "
                f"{MAX_VIAS}. Join neighbouring capacitors into one part."
            )
        mesh = mesh_model(layout.plane, *layout.vias, self._highest_mode)
        feeds = np.zeros(count)
        feeds[: len(layout.loops)] = [loop.feed.inductance for loop in layout.loops]
        inductance = mesh.inductance + np.diag(feeds)
        roots = np.sqrt(np.diag(inductance))
        pairs = combinations(range(count), 2)
        parts = {
            "layout": layout,
            "coils": (roots**2).tolist(),
            "couplings": [
                (i + 1, j + 1, inductance[i, j] / (roots[i] * roots[j])) for i, j in pairs
            ],
            "modes": [
                (spreading.mode_tank(layout.plane, rate), (shape / roots).tolist())
                for rate, shape in zip(mesh.rates, mesh.shapes.T, strict=True)
            ],
        }
        miss = np.abs(mesh.inductance - self._board.vias.inductance) / np.outer(roots, roots)
        return Model(parts, Misfit(float(miss.max())))

    def bench(self) -> Mapping[str, object]:
        if self._stop / self._step > _MOST_STEPS:
            raise InputError(
                f"{self.source}: one period would take "
                f"{self._stop / self._step:.2g} time steps, and "
                f"a bench runs at most {_MOST_STEPS:.0e}. Raise "
                "converter.switching_frequency, which "
                "does not change the currents; or, if the ringing lasts that "
                "long, check the parts' esr and the low side's output_resistance."
            )
        return {
            "sweep": self.design.frequency,
            "pulse": self._pulse,
            "delays": self._delays,
            "capacitors": len(self._layout.capacitors),
            "step": self._step,
            "stop": self._stop,
            "probe": PROBE_CURRENT,
        }

    def compare(self, run: Run) -> Comparison:
        ac, tran, op, comparison = run.ac(*self.band), run.tran(self._stop), run.op(), Comparison()
        (z_loop,) = self.responses(ac["frequency"])
        comparison.add(compare_sweep(z_loop.against(1 / ac.current("v1"))))
        names = [f"l.x1.lc{index + 1}#branch" for index in range(len(self._layout.capacitors))]
        gated = np.zeros_like(self._spread.currents)
        for phase, (site, delay) in enumerate(zip(self._layout.phases, self._delays, strict=True)):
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
        resistances = zip(
            self._layout.loops, (op["vin"] - op[f"on{k + 1}"] for k in self._phases), strict=True
        )
        for checks in (
            (
                compare_number("localization coefficient", *pair, CURRENT_TOLERANCE, floor=1e-4)
                for pair in pairs
            ),
            (
                compare_number(
                    "dc resistance", loop.high_side.resistance, drop / PROBE_CURRENT, DC_TOLERANCE
                )
                for loop, drop in resistances
            ),
        ):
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
            title = f"Current in {self._layout.capacitors[index].name}"
            caption = "Gated by the first phase's edge."
            yield Waveform(name, title, "A", time, exact, simulated, (), caption, is_source=False)

    def _field_map(self) -> tuple[BoardMap, str]:
        layout, level = self._layout, self.design.scan.height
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

    @property
    def _highest_mode(self) -> float:
        return 5 * self.band[1]

    @cached_property
    def _board(self) -> spreading.Board:
        layout = self._layout
        vias = cavity_model(layout.plane, *layout.vias, self._highest_mode)
        return spreading.Board(layout.plane, vias, layout.loops, layout.branches, layout.hosts)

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
        phases, capacitors = self._layout.phases, self._layout.capacitors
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
