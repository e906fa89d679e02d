"""A converter's heatsinks and loops as sources, and the spectrum that a victim receives."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Listing
from netgen.drawings import Drawing
from netgen.emission.shares import Shares
from netgen.emission.spectra import FLOOR, Simulated
from netgen.network.analysis import Analysis, refereed
from netgen.network.comparison import Comparison
from netgen.network.frequencies import Sweep
from netgen.network.part import GROUND
from netgen.network.study import (
    Probe,
    Setup,
    Source,
    Study,
    Transfer,
    current,
    volts,
)
from netgen.parts.converters.converter import Signals, Transients
from netgen.parts.coupling.around import surroundings_system
from netgen.parts.coupling.drawings import surroundings
from netgen.parts.coupling.surrounding_tables import Surrounded
from netgen.physics import pickup
from netgen.results import Value
from netgen.signals.compare import Pair, compare_floored_harmonics
from netgen.signals.harmonics import harmonics
from netgen.signals.responses import Response
from netgen.units import format_quantity

TOLERANCE_DB = 1.0
MOST_HARMONICS = 5000
_FEWEST_HARMONICS = 10
_RECEIVED = volts("received")


class Surroundings:
    """They are linear and act on nothing, so ngspice's transfer functions times its harmonics of
    the converter are what one long transient would give, with no victim too slow to settle."""

    def __init__(self, design: Surrounded, sweep: Sweep, signals: Callable[[int], Signals]) -> None:
        self._design, self._sweep, self._band, self._signals = design, sweep, sweep.band, signals
        band, fundamental = sweep.band, design.rate
        self._victim = design.receiver.circuit if design.receiver else None
        highest = min(band[1], design.receiver.resonance if design.receiver else math.inf)
        count = np.clip(int(highest / fundamental + 1e-9), _FEWEST_HARMONICS, MOST_HARMONICS)
        self.frequency: Real = fundamental * np.arange(1, count + 1)

    @property
    def highest(self) -> float:
        return float(self.frequency[-1])

    def capacitance_at(self, node: str) -> float:
        return pickup.node_capacitance(self._heatsinks, node)

    def values(self) -> dict[str, Value]:
        design = self._design
        values: dict[str, Value] = {}
        for index, (key, sink) in enumerate(zip(design.heatsinks, self._heatsinks, strict=True)):
            ratio = abs(
                self._each([volts(f"heatsink{index + 1}").by(f"heatsink{index + 1}")])[0][0]
            )
            found = {
                "insulator_capacitance": Value(sink.insulator or 0, "F", self._labels[key]),
                "self_capacitance": Value(sink.own, "F", "to ground"),
                "facing_capacitance": Value(sink.facing, "F", "to the heatsink before"),
                "mutual_capacitance": Value(sink.mutual, "F", "to the victim"),
                "wire_resistance": Value(sink.strap.resistance if sink.strap else 0, "ohm", ""),
                "wire_inductance": Value(sink.strap.inductance if sink.strap else 0, "H", ""),
                "divider": Value(ratio, "", "its voltage over its device's, at the fundamental"),
            }
            values |= {f"{key}.{name}": value for name, value in found.items() if value.value}
        for key, mutual in self._mutuals.items():
            values[f"{key}.mutual_inductance"] = Value(mutual, "H", self._labels[key])
            values[f"{key}.self_inductance"] = Value(design.loops[key].self_inductance, "H", "")
        return values | (self.shares.values() if self.shares else {})

    def spectra(self) -> Iterator[Response]:
        for name, title, probe in self._read:
            yield Response(
                name,
                title,
                "V",
                self.frequency,
                np.sum([*self._by_source(probe).values()], axis=0),
                True,
            )

    def drawings(self) -> Iterator[Drawing]:
        return surroundings(self._design)

    def assumptions(self) -> Iterator[str]:
        if self._design.heatsink:
            yield "Each heatsink is a sphere, driven through its insulator by a stiff source."
        if any(heatsink.wire for heatsink in self._design.heatsink):
            yield "Radiation and skin loss hold a grounded heatsink's resonance to quality_factor."
        if self._victim:
            yield (
                "The victim's magnetic and electric pickup are two circuits, whose voltages add. "
                "Neither acts back on the converter, and the loops do not couple to each other."
            )

    def warnings(self) -> Iterator[str]:
        design = self._design
        if design.receiver:
            yield from design.receiver.warnings(self.frequency[-1], design.loops, design.heatsinks)
        if self.frequency[-1] + self.frequency[0] < self._band[1]:
            cause = (
                f"the limit of {MOST_HARMONICS} harmonics"
                if len(self.frequency) == MOST_HARMONICS
                else "the antenna's resonance"
            )
            end = format_quantity(self.frequency[-1], "Hz", 3)
            yield f"The spectra of heatsinks and victim end at {end}, {cause}."

    def listings(self) -> Iterator[Listing]:
        if self.shares:
            yield self.shares.listing()

    @cached_property
    def study(self) -> Study:
        setup = self._setup([heatsink.node for heatsink in self._heatsinks])
        assert setup.system
        watched = [probe.by(source) for _, _, probe in self._read for source in setup.copies]
        return Study(setup.system, self._sweep, [setup], lines=[self.frequency], watched=watched)

    def compare(self, simulated: Simulated, waves: Transients) -> Comparison:
        study, count, comparison = self.study, len(self.frequency), Comparison()
        curves = [Transfer(str(x.terms[0].name), "", "", x, floor=FLOOR) for x in study.watched]
        transfers, comparison.checks = refereed(study.setups, self.frequency, curves)
        routes = (
            dict(zip(study.watched, x, strict=True))
            for x in (transfers, simulated(self.frequency, study.watched))
        )
        found = (
            {name: harmonics(*x, count) for name, x in own.items()}
            for own in (waves.voltages, waves.currents)
        )
        pairs = list(zip(routes, (self._drives(*self._sources), self._drives(*found)), strict=True))

        def hold(name: str, title: str, probe: Probe, sources: Iterable[str]) -> None:
            exact, spice = (
                sum(own[probe.by(x)] * drives[x] for x in sources) for own, drives in pairs
            )
            pair = Pair(name, title, "V", self.frequency, np.asarray(exact), np.asarray(spice))
            curve, checks = compare_floored_harmonics(pair, TOLERANCE_DB)
            comparison.checks += checks
            comparison.curves += [curve] * bool(title)

        for each in self._read:
            hold(*each, study.setups[0].copies)
        if shares := self.shares:
            comparison.charts.append(shares.chart())
            comparison.documents["shares.csv"] = shares.csv()
            # A weak source could hide behind the others in their sum.
            loops = {f"loop{k + 1}": key for k, key in enumerate(self._design.loops)}
            for source in study.setups[0].copies:
                hold(
                    f"{loops[source]} share" if source in loops else f"{source} node's share",
                    "",
                    _RECEIVED,
                    [source],
                )
        return comparison

    @property
    def sources(self) -> list[str]:
        return self.study.setups[0].copies

    def driven_by(self, signals: Signals) -> list[Complex]:
        """Return the harmonics of each of its `sources`, from those of a converter."""
        drives = self._drives(*signals)
        return [drives[name] for name in self.sources]

    def paths(self, frequency: Real) -> Complex:
        """Return the victim's voltage, with a column for each of its `sources`."""
        probes = [_RECEIVED.by(name) for name in self.sources]
        return np.stack(Analysis(self.study.setups, frequency).read(probes), axis=-1)

    def _setup(self, nodes: Sequence[str]) -> Setup:
        """`nodes` has the name of what drives each heatsink."""
        design = self._design
        known = sorted(set(nodes), key=[*design.NODES, *nodes].index)
        system = surroundings_system(design, self._heatsinks, self._labels, nodes, known)
        loops = range(1, len(design.loops) + 1)
        sources = [Source(node, (f"{node}_node", GROUND)) for node in known]
        sources += [current(f"loop{k}", f"loop{k}") for k in loops]
        title = "Times the harmonics from the converter's own bench, these copies give the spectra"
        return Setup(system, sources, {f"back{k}": GROUND for k in loops}, title=title)

    def _drives(
        self, voltages: Mapping[str, Complex], currents: Mapping[str, Complex]
    ) -> dict[str, Complex]:
        loops = enumerate(self._design.current_loop, start=1)
        return {**voltages, **{f"loop{k}": currents[loop.current] for k, loop in loops}}

    @property
    def _read(self) -> list[tuple[str, str, Probe]]:
        keys = enumerate(self._design.heatsinks, start=1)
        own = [
            (f"v_heatsink{k}", f"Voltage of {self._labels[key]}", volts(f"heatsink{k}"))
            for k, key in keys
        ]
        return [("v_received", "Received voltage", _RECEIVED)] * bool(self._victim) + own

    @cached_property
    def _each(self) -> Callable[[Sequence[Probe]], list[Complex]]:
        """With a source of its own for each heatsink, so that each has its share."""
        setup = self._setup([f"heatsink{k + 1}" for k in range(len(self._heatsinks))])
        analysis = Analysis([setup], self.frequency)
        analysis.read([probe.by(source) for _, _, probe in self._read for source in setup.copies])
        return analysis.read

    def _by_source(self, probe: Probe) -> dict[str, Complex]:
        design, drives = self._design, self._drives(*self._sources)
        sources = {key: (f"loop{k}",) * 2 for k, key in enumerate(design.loops, start=1)}
        sources |= {
            key: (f"heatsink{k}", x.node)
            for k, (key, x) in enumerate(design.heatsinks.items(), start=1)
        }
        return {
            key: self._each([probe.by(own)])[0] * drives[drive]
            for key, (own, drive) in sources.items()
        }

    @cached_property
    def shares(self) -> Shares | None:
        if not self._victim:
            return None
        kept = self.frequency >= min(self._band[0] * (1 - 1e-9), self.frequency[-2])
        received = {key: share[kept] for key, share in self._by_source(_RECEIVED).items()}
        return Shares(self.frequency[kept], received, self._labels)

    @cached_property
    def _labels(self) -> dict[str, str]:
        design = self._design
        labels = {key: c.name or f"{c.current} loop" for key, c in design.loops.items()}
        labels |= {key: h.name or f"{h.node} heatsink" for key, h in design.heatsinks.items()}
        names = list(labels.values())
        return {
            k: name if names.count(name) == 1 else f"{name} ({k})" for k, name in labels.items()
        }

    @cached_property
    def _heatsinks(self) -> list[pickup.Heatsink]:
        receiver = self._design.receiver
        return [
            heatsink.circuit(receiver.mutual_capacitance(key, heatsink) if receiver else 0.0)
            for key, heatsink in self._design.heatsinks.items()
        ]

    @cached_property
    def _mutuals(self) -> dict[str, float]:
        receiver, loops = self._design.receiver, self._design.loops
        return {key: receiver.mutual_inductance(key, loops[key]) for key in loops if receiver}

    @cached_property
    def _sources(self) -> tuple[Mapping[str, Complex], Mapping[str, Complex]]:
        return self._signals(len(self.frequency))
