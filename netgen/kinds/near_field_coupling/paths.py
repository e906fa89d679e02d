"""The two ways from source to victim, each fully coupled and by the dissertation's formulas."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.kinds.near_field_coupling.design import DrivenBody, DrivenLoop
from netgen.parts.coupling.victims import Antenna, OnePort, couplings
from netgen.physics.pickup import sphere_capacitance
from netgen.results import Value


def _symmetric(own: Complex, mutual: Complex, other: Complex) -> Complex:
    return np.moveaxis(np.array([[own, mutual], [mutual, other]]), -1, 0)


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

    def impedances(self, frequency: Real) -> Complex:
        s = laplace(frequency)
        own = self.loop.resistance + s * self.inductance
        return _symmetric(own, s * self.mutual, self.receiver.circuit.impedance(frequency))

    def input_impedance(self, frequency: Real) -> Complex:
        z = self.impedances(frequency)
        return np.asarray(
            z[:, 0, 0] - z[:, 0, 1] ** 2 * self.receiver.circuit.divider(frequency)[1]
        )

    def transfer(self, frequency: Real) -> Complex:
        return self._through(frequency, self.input_impedance(frequency))

    def formulas(self, frequency: Real) -> Iterator[tuple[str, str, Complex]]:
        alone = self.impedances(frequency)[:, 0, 0]
        yield "weak", "weak coupling, (3.10)", self._through(frequency, alone)

    def _through(self, frequency: Real, impedance: Complex) -> Complex:
        picked_up = self.receiver.circuit.per_loop_current(frequency, self.mutual)
        return np.asarray(picked_up / (self.loop.source_resistance + impedance))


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

    def impedances(self, frequency: Real) -> Complex:
        victim, s = self.receiver.circuit, laplace(frequency)
        own, other = self.body.self_capacitance + self.mutual, victim.capacitance + self.mutual
        scale: Complex = np.reciprocal(s * (own * other - self.mutual**2))
        return _symmetric(
            other * scale, self.mutual * scale, own * scale + victim.impedance(frequency)
        )

    def input_impedance(self, frequency: Real) -> Complex:
        s = laplace(frequency)
        through = self.mutual * (1 - self._body_voltage(frequency))
        return np.asarray(1 / (s * (self.body.self_capacitance + through)))

    def transfer(self, frequency: Real) -> Complex:
        loading = self.body.source_resistance / self.input_impedance(frequency)
        return np.asarray(self._from_heatsink(frequency) / (1 / self._divided + loading))

    def formulas(self, frequency: Real) -> Iterator[tuple[str, str, Complex]]:
        victim = self.receiver.circuit
        injected = laplace(frequency) * self.mutual * self._divided
        # An open victim with no capacitance of its own has no weak coupling at all.
        if victim.capacitance or not victim.load.is_open:
            share = victim.divider(frequency)[0] / victim.body_admittance(frequency)
            yield "weak", "weak coupling, (3.4)", injected * share
        yield "stiff_source", "stiff source, (3.15)", self._divided * self._from_heatsink(frequency)

    @property
    def _divided(self) -> float:
        return 1 / (1 + self.body.source_resistance / (self.body.termination or np.inf))

    def _body_voltage(self, frequency: Real) -> Complex:
        mutual = laplace(frequency) * self.mutual
        return np.asarray(mutual / (mutual + self.receiver.circuit.body_admittance(frequency)))

    def _from_heatsink(self, frequency: Real) -> Complex:
        return np.asarray(
            self._body_voltage(frequency) * self.receiver.circuit.divider(frequency)[0]
        )
