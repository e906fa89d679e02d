"""A converter's heatsinks and loops as sources, and the spectrum that a victim receives."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Listing
from netgen.emission.shares import Shares
from netgen.kinds.base import SecondBench
from netgen.network.comparison import Comparison
from netgen.parts.coupling.surrounding_tables import Surrounded
from netgen.parts.coupling.victims import couplings
from netgen.physics import pickup
from netgen.results import Value
from netgen.signals.compare import compare_floored_harmonics
from netgen.signals.harmonics import harmonics
from netgen.signals.responses import Response
from netgen.spice.run import Run
from netgen.units import format_quantity

TOLERANCE_DB = 1.0
MOST_HARMONICS = 5000
_FEWEST_HARMONICS = 10
_TEMPLATE = "spice/surroundings.j2"
Waves = Mapping[str, tuple[Real, Real]]
# Harmonics 1 to `count` of the nodes' voltages and of the currents, each by its name.
Spectra = Callable[[int], tuple[Mapping[str, Complex], Mapping[str, Complex]]]


class Surroundings:
    """They are linear and act on nothing, so ngspice's transfer functions times its harmonics of
    the converter are what one long transient would give, with no victim too slow to settle."""

    def __init__(
        self, design: Surrounded, fundamental: float, band: tuple[float, float], spectra: Spectra
    ) -> None:
        self._design, self._band, self._spectra = design, band, spectra
        self._victim = design.receiver.circuit if design.receiver else None
        highest = min(band[1], design.receiver.resonance if design.receiver else math.inf)
        count = np.clip(int(highest / fundamental + 1e-9), _FEWEST_HARMONICS, MOST_HARMONICS)
        self.frequency: Real = fundamental * np.arange(1, count + 1)

    def __bool__(self) -> bool:
        return bool(self._design.heatsink or self._design.current_loop)

    @property
    def highest(self) -> float:
        return float(self.frequency[-1]) if self else 0.0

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

    def responses(self) -> Iterator[Response]:
        if self.shares:
            total = np.sum(list(self._received.values()), axis=0)
            yield Response("v_received", "Received voltage", "V", self.frequency, total, True)
        for index, key in enumerate(self._design.heatsinks):
            exact, title = self._voltages[:, index].sum(axis=1), f"Voltage of {self._labels[key]}"
            yield Response(f"v_heatsink{index + 1}", title, "V", self.frequency, exact, True)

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
        if self and self.frequency[-1] + self.frequency[0] < self._band[1]:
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

    def subcircuits(self) -> dict[str, Mapping[str, object]]:
        return {_TEMPLATE: {"around": self._parts}} if self else {}

    def bench(self) -> SecondBench | None:
        parts = {"around": self._parts, "frequency": self.frequency}
        return SecondBench("surroundings", _TEMPLATE, parts) if self else None

    @property
    def _nodes(self) -> list[str]:
        return [node for node in self._design.NODES if node in {h.node for h in self._heatsinks}]

    @property
    def _parts(self) -> Mapping[str, object]:
        design = self._design
        strengths = couplings(design.receiver, design.loops) if design.receiver else []
        return {
            "nodes": self._nodes,
            "drives": [*self._nodes, *(f"loop{k + 1}" for k in range(len(design.loops)))],
            "heatsinks": list(
                zip(self._heatsinks, map(self._labels.get, design.heatsinks), strict=True)
            ),
            "loops": [
                (loop, self._labels[key], strength)
                for (key, loop), strength in zip(design.loops.items(), strengths, strict=True)
            ],
            "victim": self._victim,
        }

    def compare(self, run: Run, voltages: Waves, currents: Waves) -> Comparison:
        """Each wave is one settled period, from the instant that the spectra count from."""
        design, comparison, count = self._design, Comparison(), len(self.frequency)
        if not run.second:
            return comparison
        ac = run.second.ac(self.frequency[0], self.frequency[-1])
        drives = {node: harmonics(*voltages[node], count) for node in self._nodes}
        for index, loop in enumerate(design.current_loop, start=1):
            drives[f"loop{index}"] = harmonics(*currents[loop.current], count)

        def hold(exact: Response, node: str, tags: Iterable[str]) -> None:
            simulated = np.sum([ac[f"{tag}_{node}"] * drives[tag] for tag in tags], axis=0)
            curve, checks = compare_floored_harmonics(exact.against(simulated), TOLERANCE_DB)
            comparison.checks += checks
            comparison.curves += [curve] * bool(exact.title)

        def hold_share(name: str, exact: Complex, tag: str) -> None:
            hold(Response(name, "", "V", self.frequency, exact), "received", [tag])

        responses = self.responses()
        if shares := self.shares:
            hold(next(responses), "received", drives)
            comparison.charts.append(shares.chart())
            comparison.documents["shares.csv"] = shares.csv()
            # A weak source could hide behind the others in their sum.
            for index, key in enumerate(design.loops, start=1):
                hold_share(f"{key} share", self._received[key], f"loop{index}")
            for node in self._nodes:
                own = [self._received[k] for k, h in design.heatsinks.items() if h.node == node]
                hold_share(f"{node} node's share", np.sum(own, axis=0), node)
        for heatsink in responses:
            hold(heatsink, heatsink.name.removeprefix("v_"), self._nodes)
        return comparison

    @cached_property
    def shares(self) -> Shares | None:
        if not self._victim:
            return None
        kept = self.frequency >= min(self._band[0] * (1 - 1e-9), self.frequency[-2])
        received = {key: share[kept] for key, share in self._received.items()}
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
