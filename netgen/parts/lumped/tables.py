"""The keys of resistors, inductors and capacitors."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError
from netgen.network.part import Part, System, Wiring
from netgen.parts.drawing import ladder
from netgen.parts.lumped.loads import ARRANGEMENT
from netgen.parts.lumped.mounting import MOUNTED, lacks_lead
from netgen.parts.lumped.rlc import Rlc, add_capacitor, in_series
from netgen.parts.table import PartTable, Place, Placement
from netgen.physics.lines import SHORT_RESISTANCE
from netgen.physics.terminations import Termination
from netgen.results import Value


def solvable(load: Termination) -> Rlc:
    """A part that is a short at DC gets a trace of resistance, so that no loop is singular."""
    return Rlc(load, 0.0 if load.dc_resistance else SHORT_RESISTANCE)


def _resonance(inductance: float, capacitance: float) -> Mapping[str, Value]:
    if not (inductance and capacitance):
        return {}
    return {"self_resonance": Value(1 / (math.tau * (inductance * capacitance) ** 0.5), "Hz", "")}


class Elements(PartTable):
    TYPES = ("series", "shunt")

    resistance: fields.Resistance | None = None
    """Give any of the three elements."""
    inductance: fields.Inductance | None = None
    """Ideal."""
    capacitance: fields.Capacitance | None = None
    """Ideal."""
    arrangement: Annotated[str, ARRANGEMENT] = "series"
    """How the three are joined."""

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not (self.resistance or self.inductance or self.capacitance):
            raise ConflictError(
                "{here}resistance is missing. Give it, an inductance or a capacitance."
            )
        return self

    def part(self, place: Place) -> Part:
        values = self.resistance, self.inductance, self.capacitance
        return solvable(Termination(*values, parallel=self.arrangement == "parallel"))

    @property
    def items(self) -> list[ladder.Item]:
        return ladder.rlc(self.resistance, self.inductance, self.capacitance)

    def real_forms(self) -> Iterator[PartTable]:
        if lacks_lead(self.inductance) and (self.is_shunt or self.arrangement == "series"):
            beside = {"resistance": None} if self.arrangement == "parallel" else {}
            change = {"inductance": MOUNTED, **(beside if self.capacitance else {})}
            yield self.model_copy(update={**change, "arrangement": "series"})


class Capacitor(PartTable):
    capacitance: fields.Capacitance
    """Of one part."""
    esl: fields.StrayInductanceOrZero
    """Of one part, as mounted."""
    esr: fields.StrayResistanceOrZero
    """Of one part."""
    count: fields.PartCount = 1
    """Like parts in parallel."""
    placement: Placement = "shunt"
    """Across the line, or in it."""

    def part(self, place: Place) -> Part:
        return in_series(*self._values)

    @property
    def items(self) -> list[ladder.Item]:
        return ladder.rlc(*self._values)[::-1]

    def real_forms(self) -> Iterator[PartTable]:
        if lacks_lead(self.esl):
            yield self.model_copy(update={"esl": MOUNTED})

    @property
    def _values(self) -> tuple[float, float, float]:
        return self.esr / self.count, self.esl / self.count, self.capacitance * self.count


class AnyCapacitor(Capacitor):
    """In a system it may be a stray capacitance, which has neither ESL nor ESR."""

    TYPES = ("capacitor",)

    esl: fields.StrayInductanceOrZero = 0.0
    esr: fields.StrayResistanceOrZero = 0.0
    placement: Placement | None = None  # type: ignore[assignment]
    """Not used, since the nodes say where it lies."""

    def values(self) -> Mapping[str, Value]:
        return _resonance(self.esl, self.capacitance)


class Resistor(PartTable):
    TYPES = ("resistor",)

    resistance: fields.Resistance
    """At DC."""
    inductance: fields.StrayInductanceOrZero = 0.0
    """Of its leads, in series."""
    capacitance: fields.StrayCapacitanceOrZero = 0.0
    """Across the resistance."""

    def part(self, place: Place) -> Part | System:
        if not self.capacitance:
            return in_series(self.resistance, self.inductance)
        body, wiring = Rlc(Termination(self.resistance, None, self.capacitance, True)), Wiring()
        if not self.inductance:
            return body
        wiring.add("lead", in_series(inductance=self.inductance), "a", "inner")
        wiring.add("body", body, "inner", "b")
        return wiring.system("a", "b")

    @property
    def items(self) -> list[ladder.Item]:
        return ladder.rlc(self.resistance)


class Inductor(PartTable):
    TYPES = ("inductor",)

    inductance: fields.Inductance
    """At its working current."""
    resistance: fields.ResistanceOrZero = 0.0
    """Of the winding, in series."""
    capacitance: fields.StrayCapacitanceOrZero = 0.0
    """Across the part. It sets the self-resonant frequency."""
    parallel_resistance: fields.Resistance | None = None
    """Across the part, for its core's loss. It sets the impedance at that resonance."""

    def part(self, place: Place) -> Part | System:
        winding, wiring = (
            replace(in_series(self.resistance, self.inductance), is_guarded=True),
            Wiring(),
        )
        if not (self.capacitance or self.parallel_resistance):
            return winding
        wiring.add("winding", winding, "a", "b")
        add_capacitor(wiring, "parallel", self.capacitance, "a", "b")
        if self.parallel_resistance:
            wiring.add("loss", in_series(self.parallel_resistance), "a", "b")
        return wiring.system("a", "b")

    def values(self) -> Mapping[str, Value]:
        return _resonance(self.inductance, self.capacitance)

    @property
    def items(self) -> list[ladder.Item]:
        return ladder.rlc(inductance=self.inductance)
