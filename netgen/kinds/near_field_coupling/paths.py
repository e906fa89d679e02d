"""The two ways from source to victim, each as parts and by the dissertation's formulas."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.kinds.near_field_coupling.design import DrivenBody, DrivenLoop
from netgen.network.part import Wiring
from netgen.parts.coupling.victims import Antenna, OnePort, add_victim, couplings
from netgen.parts.lumped.coupled import CoupledInductors
from netgen.parts.lumped.rlc import add_capacitor
from netgen.physics.pickup import sphere_capacitance
from netgen.results import Value


@dataclass(frozen=True)
class Magnetic:
    loop: DrivenLoop
    receiver: Antenna | OnePort

    @cached_property
    def mutual(self) -> float:
        return self.receiver.mutual_inductance("loop", self.loop)

    @cached_property
    def inductance(self) -> float:
        return self.loop.self_inductance

    @property
    def coupling(self) -> float:
        return couplings(self.receiver, {"loop": self.loop})[0]

    def values(self) -> Iterator[tuple[str, Value]]:
        loop, antenna = self.loop, self.receiver
        how = "along the outline" if loop.chosen == "outline" else f"by equal {loop.chosen}"
        yield (
            "mutual_inductance",
            Value(self.mutual, "H", "given" if loop.mutual_inductance else how),
        )
        yield "self_inductance", Value(self.inductance, "H", "given" if loop.inductance else how)
        yield "coupling", Value(self.coupling, "", "M / sqrt(L1 L2)")
        for criterion in loop.criteria:
            if isinstance(antenna, Antenna) and antenna.holds(loop.radius(criterion)):
                mutual = loop.mutual_by(criterion, antenna.radius)
                yield f"mutual_inductance_by_{criterion}", Value(mutual, "H", "")
            note = "partial inductances" if criterion == "outline" else ""
            yield f"self_inductance_by_{criterion}", Value(loop.inductance_by(criterion), "H", note)

    def wire(self, wiring: Wiring) -> None:
        victim = self.receiver.circuit
        windings = [
            ("loop", self.inductance, self.loop.resistance),
            ("victim", victim.inductance, victim.resistance),
        ]
        inner = add_victim(wiring, "victim", victim, "out")
        label = "The source's loop and the victim's"
        wiring.add(
            "",
            CoupledInductors(windings, {(0, 1): self.coupling}),
            "in",
            "ref",
            inner,
            "ref",
            label=label,
        )

    def formulas(self, frequency: Real) -> Iterator[tuple[str, str, Complex]]:
        alone = (
            self.loop.source_resistance
            + self.loop.resistance
            + laplace(frequency) * self.inductance
        )
        yield (
            "weak",
            "weak coupling, (3.10)",
            self.receiver.circuit.per_loop_current(frequency, self.mutual) / alone,
        )


@dataclass(frozen=True)
class Electric:
    body: DrivenBody
    receiver: Antenna | OnePort

    @cached_property
    def mutual(self) -> float:
        return self.receiver.mutual_capacitance("heatsink", self.body)

    def values(self) -> Iterator[tuple[str, Value]]:
        body, antenna, how = self.body, self.receiver, f"by equal {self.body.chosen}"
        own, other = body.self_capacitance, antenna.circuit.capacitance
        given = body.mutual_capacitance
        yield "mutual_capacitance", Value(self.mutual, "F", "given" if given else how)
        yield "self_capacitance", Value(own, "F", "given" if body.capacitance else how)
        between = self.mutual + own * other / (own + other)
        yield "equivalent_capacitance", Value(between, "F", "between the two, both floating")
        for criterion in body.criteria:
            radius = body.radius(criterion)
            if isinstance(antenna, Antenna) and antenna.holds(radius):
                mutual = sphere_capacitance(radius, antenna.radius)
                yield f"mutual_capacitance_by_{criterion}", Value(mutual, "F", "")
            yield f"self_capacitance_by_{criterion}", Value(sphere_capacitance(radius), "F", "")

    def wire(self, wiring: Wiring) -> None:
        add_capacitor(
            wiring, "self", self.body.self_capacitance, "in", "ref", label="The heatsink, to ground"
        )
        add_capacitor(wiring, "mutual", self.mutual, "in", "body", label="To the victim's body")
        add_victim(wiring, "victim", self.receiver.circuit, "out", "body")

    def formulas(self, frequency: Real) -> Iterator[tuple[str, str, Complex]]:
        victim = self.receiver.circuit
        injected = laplace(frequency) * self.mutual * self._divided
        # An open victim with no capacitance of its own has no weak coupling at all.
        if victim.capacitance or not victim.load.is_open:
            share = victim.divider(frequency)[0] / victim.body_admittance(frequency)
            yield "weak", "weak coupling, (3.4)", injected * share
        mutual = laplace(frequency) * self.mutual
        stiff = mutual / (mutual + victim.body_admittance(frequency)) * victim.divider(frequency)[0]
        yield "stiff_source", "stiff source, (3.15)", self._divided * stiff

    @property
    def _divided(self) -> float:
        return 1 / (1 + self.body.source_resistance / (self.body.termination or np.inf))
