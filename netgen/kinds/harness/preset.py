"""A harness between its loads, with its drive, its antennas, and the waves and clamps on it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from netgen.arrays import Complex, Real, remembered
from netgen.charts import Chart, Listing
from netgen.drawings import Drawing
from netgen.kinds.harness.curves import PATH, Loaded
from netgen.kinds.harness.design import Design
from netgen.kinds.harness.drawings import schematic
from netgen.kinds.harness.ends import is_open
from netgen.kinds.harness.spread import spread_charts, spread_table
from netgen.kinds.preset import Preset
from netgen.network.analysis import Analysis
from netgen.network.comparison import PROBE_CURRENT, Comparison
from netgen.network.part import GROUND, REFERENCE
from netgen.network.peaks import decibels, highest
from netgen.network.study import (
    ONE,
    Direct,
    Setup,
    Step,
    Study,
    Transfer,
    amperes,
    port,
    probing,
    volts,
)
from netgen.parts.cables.harness.charts import route_chart
from netgen.parts.cables.harness.drawings import sketch
from netgen.parts.cables.harness.wiring import SIDES
from netgen.physics.lines import OPEN_RESISTANCE
from netgen.results import Check, Trace, Value
from netgen.spice.run import Run
from netgen.units import format_quantity

_PEAK_POINTS = 801
_MICRO_DB = 120.0


class CableHarness(Preset[Design]):
    title = "a cable harness above a ground plane"
    schema = Design

    def wire(self) -> Study:
        design = self.design
        self._harness = harness = design.harness(self.place, partial(is_open, design))
        self._loaded = loaded = Loaded(design, harness, self.source)
        self.glyph = "cored_cable" if design.ferrite else "cable"
        self.pins = {
            **{f"{s}_{x}": f"the {s} end of {x}" for s in SIDES for x in harness.layout.conductors},
            REFERENCE: "the ground plane",
            **{x: f"1 V here is the field of wave.{x}" for x in design.wave},
            **{
                x: f"the open-circuit voltage of the 50 ohm generator of clamp.{x}"
                for x in design.clamp
            },
        }
        self.metrics = list(self._peaked)[:4] or [f"min:{loaded.curves[0].name}"]
        telling = {x.name for own in self._peaked.values() for x in own}
        curves = sorted(
            loaded.curves, key=lambda x: x.name not in telling
        )  # a report shows a dozen
        if design.ferrite:
            curves = [replace(x, traces=partial(self._bare, x.name)) for x in curves]
        return Study(loaded.system, design.frequency, [loaded.setup], curves, accuracy=design.model)

    @cached_property
    def bench(self) -> Study:
        """With 50 ohm on every pin, a probe's current shows each conductor's resistance."""
        layout, stepped = self._harness.layout, "step"
        pins = [f"{side}_{name}" for side in SIDES for name in layout.conductors]
        names = dict(zip(pins, [stepped, *pins[1:]], strict=True))
        sources, direct = [port(names[pin], pin, is_driven=pin == pins[0]) for pin in pins], []
        for name, ohms in self._harness.resistances.items():
            near, far = f"near_{name}", f"far_{name}"
            sources.append(probing(near, far))
            through = (amperes(names[near]) + PROBE_CURRENT * ONE).by(stepped)
            if ohms < OPEN_RESISTANCE:
                direct.append(Direct("dc resistance", volts(near, far).by(stepped), through, ohms))
        ties = dict.fromkeys(layout.inputs, GROUND)
        ports = Setup(self.system, sources, ties, title="With 50 ohm at each end of each conductor")
        step = Step.across(self._harness.delay, self.sweep, stepped, *pins)
        # A bench of its own, so that the slow transient runs one copy of the model and not all.
        own = Study(self.system, self.sweep, [ports], direct=direct, step=step, suffix="step")
        return replace(self.study, others=[own])

    def values(self) -> dict[str, Value]:
        values = dict(self._harness.values(self.band))
        for key, curves in self._peaked.items():
            peaks = [highest(partial(self._level, x), self.sweep, _PEAK_POINTS) for x in curves]
            (level, at), curve = max(zip(peaks, curves, strict=True), key=lambda x: x[0][0])
            where = f"{curve.name}, at {format_quantity(at, 'Hz', 3)}"
            unit = {"": "dB", "V/m": "dBuV/m", "A/V": "dBuA"}.get(curve.unit)
            shown = level + _MICRO_DB * (unit != "dB") if unit else 10 ** (level / 20)
            values[key] = Value(shown, unit or curve.unit, where)
        return values | self.ferrites.values()

    def assumptions(self) -> Iterator[str]:
        yield from self._harness.assumptions()
        if any(
            getattr(x, f"{side}_pigtail", 0) for x in self.design.cable.values() for side in SIDES
        ):
            yield "A pigtail is a straight wire of 1 mm, from its shield to the loads' return."

    def warnings(self) -> Iterator[str]:
        design = self.design
        yield from self._harness.warnings("", self.band)
        for name, antenna in design.antenna.items():
            yield from self._harness.too_near(f"antenna.{name}", np.array(antenna.position.xyz))
        if not design.route.risers and (design.antenna or design.wave):
            yield (
                "route.risers is false, so the ends reach the plane without any length or "
                "radiation loss. Fields and pickup at resonances may then be 7 dB off and more."
            )
        yield from self._harness.perfect_pairs()
        yield from super().warnings()

    def data_checks(self) -> Iterator[Check]:
        return self._harness.data_checks("", self.band)

    def listings(self) -> Iterator[Listing]:
        names, section = self._harness.layout.conductors, self._harness.section
        for title, matrix in (
            ("Inductance against the plane, nH/m", section.inductance * 1e9),
            ("Capacitance against the plane, pF/m", section.capacitance * 1e12),
        ):
            rows = [
                (name, *(f"{x:.4g}" for x in row.round(6) + 0))
                for name, row in zip(names, matrix, strict=True)
            ]
            yield Listing(title, ("", *names), rows, on_terminal=False)

    def drawings(self) -> Iterator[Drawing]:
        yield schematic(self._harness, self._loaded.ends)
        antennas = [np.array(x.position.xyz) for x in self.design.antenna.values()]
        yield sketch("Geometry", self._harness, self.ferrites.cores, antennas)

    def compare(self, run: Run) -> Comparison:
        comparison = super().compare(run)
        comparison.charts.append(self._route_chart())
        if self.design.route.lays:
            self._add_spread(comparison)
        return comparison

    @cached_property
    def _peaked(self) -> dict[str, list[Transfer]]:
        """Each value that is the highest of some curves."""
        design, curves = self.design, {x.name: x for x in self._loaded.curves}
        harness, driven = self._harness, self._loaded.ends.driven
        signals = [x for x in harness.cables if not hasattr(x, "inside")]

        def at_ends(prefix: str, names: list[str], unit: str) -> list[Transfer]:
            pins = (f"{prefix}{side}_{name}" for side in SIDES for name in names)
            own = (curves.get(f"{pin}_load", curves[pin]) for pin in pins)
            return [x for x in own if x.unit == unit]

        found = {f"antenna.{x}.peak_field": [curves[f"e_{x}"]] for x in design.antenna}
        found |= {f"probe.{x}.peak_current": [curves[f"i_{x}"]] for x in design.probe}
        found["peak_crosstalk"] = at_ends("", [x.name for x in signals if x is not driven], "")
        for prefix, inputs in (("wave", design.wave), ("clamp", design.clamp)):
            for name in inputs:
                own = at_ends(f"{name}_", [x.name for x in signals], "V")
                found[f"{prefix}.{name}.peak_voltage"] = own
        return {key: own for key, own in found.items() if own}

    def _level(self, curve: Transfer, frequency: Real) -> Real:
        analysis = self.at(frequency)
        analysis.read([x.top for own in self._peaked.values() for x in own])  # one solution for all
        return decibels(analysis.curves([curve])[0] + 1e-15)

    def _route_chart(self) -> Chart:
        """At the highest field or current, and at frequencies across the band."""
        grid, loaded = self.sweep.grid, self._loaded
        main = next((x for x in loaded.curves if x.unit in ("V/m", "A/V")), None)
        peak = [grid[np.abs(self.curve(main.name, grid)).argmax()]] if main else []
        spread = np.geomspace(max(grid[0], grid[-1] / 30), grid[-1], 3)
        frequency = np.union1d(
            peak, [x for x in spread if not any(abs(math.log(x / y)) < 0.1 for y in peak)]
        )
        analysis = Analysis([loaded.setup], frequency)
        return route_chart(
            "Current along the route",
            self._harness,
            PATH,
            frequency,
            lambda probes: analysis.read(list(map(loaded.ends.by_drive, probes))),
            "It is for 1 V rms of the drive, by the analytic route.",
        )

    def _add_spread(self, comparison: Comparison) -> None:
        count, grid = self.design.route.lays, self.sweep.grid
        lays = [self._curves_of(self._variant(seed, True), grid) for seed in range(1, count + 1)]
        shown = [x for own in self._peaked.values() for x in own] or self._loaded.curves
        comparison.charts += spread_charts(shown, grid, self._curves_of(self._loaded, grid), lays)
        comparison.documents["lays.csv"] = spread_table(grid, lays)

    def _variant(self, lay: int | None, has_ferrites: bool) -> Loaded:
        return Loaded(self.design, self._harness.variant(lay, has_ferrites), self.source)

    @staticmethod
    def _curves_of(loaded: Loaded, frequency: Real) -> dict[str, Complex]:
        found = Analysis([loaded.setup], frequency).curves(loaded.curves)
        return {curve.name: x for curve, x in zip(loaded.curves, found, strict=True)}

    def _bare(self, name: str, frequency: Real) -> Mapping[str, Trace]:
        return {
            "bare": Trace("without ferrites", frequency, self._without_ferrites(frequency)[name])
        }

    @cached_property
    def _without_ferrites(self) -> Callable[[Real], dict[str, Complex]]:
        return remembered(partial(self._curves_of, self._variant(None, False)))
