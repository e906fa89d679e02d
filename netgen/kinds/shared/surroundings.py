"""A converter's heatsinks and loops as sources, and the spectrum that a victim receives."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Listing
from netgen.errors import InputError
from netgen.kinds.base import Comparison
from netgen.kinds.shared.shares import Shares
from netgen.kinds.shared.surrounding_tables import Surrounded
from netgen.kinds.shared.victims import couplings
from netgen.physics import pickup
from netgen.results import Value
from netgen.signals.compare import Pair, compare_floored_harmonics
from netgen.signals.harmonics import harmonics
from netgen.spice.run import Plot

TOLERANCE_DB = 1.0
MOST_HARMONICS = 5000
_FEWEST_HARMONICS = 10
_STEPS_PER_CYCLE = 60
_SETTLED_NEPERS, _MOST_PERIODS = 9.0, 100
# Harmonics 1 to `count` of the nodes' voltages and of the currents, each by its name.
Spectra = Callable[[int], tuple[Mapping[str, Complex], Mapping[str, Complex]]]


class Surroundings:
    def __init__(
        self, design: Surrounded, source: str, fundamental: float, stop: float, spectra: Spectra
    ):
        self._design, self._source, self._spectra = design, source, spectra
        self._victim = design.receiver.circuit if design.receiver else None
        highest = min(stop, design.receiver.resonance if design.receiver else math.inf)
        count = np.clip(int(highest / fundamental + 1e-9), _FEWEST_HARMONICS, MOST_HARMONICS)
        self.frequency: Real = fundamental * np.arange(1, count + 1)

    def __bool__(self) -> bool:
        return bool(self._design.heatsink or self._design.current_loop)

    @property
    def longest_step(self) -> float:
        """Of a transient that is to get each harmonic right."""
        return 1 / (_STEPS_PER_CYCLE * float(self.frequency[-1])) if self else math.inf

    @cached_property
    def settling_time(self) -> float:
        """How long a transient must run before the heatsinks and the victim are periodic."""
        sinks = self._heatsinks
        times = [
            2 * (sink.strap.damping + sink.strap.resistance) * (sink.own + (sink.insulator or 0))
            for sink in sinks
            if sink.strap
        ]
        if self._victim:
            times.append(self._victim.time_constant(sum(sink.mutual for sink in sinks)))
        periods = _SETTLED_NEPERS * max(times, default=0.0) * self.frequency[0]
        if periods > _MOST_PERIODS:
            raise InputError(
                f"{self._source}: the victim takes {periods:.0f} switching periods to settle, and "
                f"a bench allows {_MOST_PERIODS}. Are its resistance and load realistic?"
            )
        return float(periods / self.frequency[0])

    def capacitance_at(self, node: str) -> float:
        return pickup.node_capacitance(self._heatsinks, node)

    def values(self) -> dict[str, Value]:
        design = self._design
        values: dict[str, Value] = {}
        for index, (key, sink) in enumerate(zip(design.heatsinks, self._heatsinks, strict=True)):
            ratio = abs(self._ratios[0, index, index])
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
        if self and len(self.frequency) == MOST_HARMONICS:
            yield f"The spectra of heatsinks and victim end at harmonic {MOST_HARMONICS}."

    def listings(self) -> Iterator[Listing]:
        if self.shares:
            yield self.shares.listing()

    def parts(self) -> Mapping[str, object] | None:
        """What the macros of `spice/surroundings.j2` are given."""
        design = self._design
        if not self:
            return None
        strengths = couplings(design.receiver, design.loops) if design.receiver else []
        return {
            "nodes": [node for node in design.NODES if node in {h.node for h in design.heatsink}],
            "heatsinks": list(
                zip(self._heatsinks, map(self._labels.get, design.heatsinks), strict=True)
            ),
            "loops": [
                (loop, self._labels[key], strength)
                for (key, loop), strength in zip(design.loops.items(), strengths, strict=True)
            ],
            "victim": self._victim,
        }

    def compare(self, tran: Plot, period: Callable[[Real], tuple[Real, Real]]) -> Comparison:
        """`period` cuts one settled period, from the instant that the spectra count from."""
        design, comparison, exact = self._design, Comparison(), {}
        if shares := self.shares:
            exact["received"] = "Received voltage", shares.total
            comparison.charts.append(shares.chart())
            comparison.documents["shares.csv"] = shares.csv()
        for index, key in enumerate(design.heatsinks):
            title = f"Voltage of {self._labels[key]}"
            exact[f"heatsink{index + 1}"] = title, self._voltages[:, index].sum(axis=1)
        # Either pickup could hide behind the other in their sum.
        if shares and design.heatsink and design.current_loop:
            for node, keys in (("magnetic", design.loops), ("electric", design.heatsinks)):
                exact[node] = "", np.sum([self._received[key] for key in keys], axis=0)
        for node, (title, spectrum) in exact.items():
            simulated = harmonics(*period(tran[node]), len(self.frequency))
            pair = Pair(f"v_{node}", title, "V", self.frequency, spectrum, simulated)
            curve, checks = compare_floored_harmonics(pair, TOLERANCE_DB)
            comparison.checks += checks
            comparison.curves += [curve] * bool(title)
        return comparison

    @cached_property
    def shares(self) -> Shares | None:
        if not self._victim:
            return None
        return Shares(self.frequency, self._received, self._labels)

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
        return self._spectra(len(self.frequency))

    @cached_property
    def _ratios(self) -> Complex:
        return pickup.heatsink_voltages(self.frequency, self._heatsinks, self._victim)

    @cached_property
    def _voltages(self) -> Complex:
        drives = np.array([self._sources[0][heatsink.node] for heatsink in self._heatsinks])
        return np.asarray(self._ratios * drives.T[:, None, :])

    @cached_property
    def _received(self) -> dict[str, Complex]:
        victim, frequency = self._victim, self.frequency
        received: dict[str, Complex] = {}
        assert victim
        for key, loop in self._design.loops.items():
            current = self._sources[1][loop.current] * (-1 if loop.reversed else 1)
            received[key] = current * victim.per_loop_current(frequency, self._mutuals[key])
        for index, key in enumerate(self._design.heatsinks):
            received[key] = self._voltages[:, -1, index] * victim.divider(frequency)[0]
        return received
