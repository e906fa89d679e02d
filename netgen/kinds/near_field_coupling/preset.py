"""A loop or a heatsink, and the victim that its near field reaches."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from netgen.arrays import Real
from netgen.drawings import Drawing
from netgen.kinds.near_field_coupling.design import Design
from netgen.kinds.near_field_coupling.paths import Electric, Magnetic
from netgen.kinds.preset import Preset
from netgen.network.part import GROUND, Wiring
from netgen.network.peaks import decibels, highest
from netgen.network.study import (
    Setup,
    Source,
    Study,
    Transfer,
    amperes,
    load,
    probing,
    resistance,
    volts,
)
from netgen.parts.coupling.drawings import electric_path, field_sketch, magnetic_path
from netgen.parts.drawing.ladder import Ladder, rlc
from netgen.physics.lines import SHORT_RESISTANCE
from netgen.physics.terminations import OPEN, Termination
from netgen.results import Trace, Value
from netgen.units import format_quantity

_WEAK_WITHIN_DB = 0.5


class NearFieldCoupling(Preset[Design]):
    title = "the near-field coupling of a source to a victim"
    pins = {
        "in": "the loop's feed, or the heatsink",
        "out": "the victim's port, where its load goes",
        "ref": "the return of both",
    }
    schema = Design
    metrics = ("max:transfer",)
    glyph = "loops"

    def wire(self) -> Study:
        design, wiring, own = self.design, Wiring(), self.design.loop or self.design.heatsink
        assert own
        self._path.wire(wiring)
        shunt = design.heatsink and design.heatsink.termination
        sources = [
            Source("source", ("feed", GROUND), Termination(own.source_resistance or None)),
            load("shunt", "feed", Termination(shunt) if shunt else OPEN),
            Source("sense", ("in", "feed"), is_driven=False),
            load("load", "out", design.receiver.load),
        ]
        system, seen = (
            wiring.system(*self.pins),
            (volts("in").by("source"), amperes("sense").by("source")),
        )
        setups = [
            Setup(system, sources),
            Setup(system, [probing("in")], title="For the loop's resistance"),
        ]
        title = "The load's voltage over the source's"
        curves = [
            Transfer("transfer", title, "", volts("out").by("source"), traces=self._formulas),
            Transfer("z_in", "What the source sees", "ohm", *seen),
        ]
        direct = (
            [resistance("dc resistance", "dc_in", "in", design.loop.resistance, SHORT_RESISTANCE)]
            if design.loop
            else []
        )
        return Study(system, design.frequency, setups, curves, direct)

    def values(self) -> dict[str, Value]:
        receiver, values = self.design.receiver, dict(self._path.values())
        values["victim_inductance"] = Value(receiver.circuit.inductance, "H", "")
        if self.design.heatsink:
            values["victim_capacitance"] = Value(receiver.circuit.capacitance, "F", "to ground")
        if self.design.antenna:
            values["antenna_resonance"] = Value(receiver.resonance, "Hz", "not in the model")
        if worst := self._weak_coupling_error:
            where = f"the formula less the circuit, at {format_quantity(worst[1], 'Hz', 3)}"
            values["weak_coupling_error"] = Value(worst[0], "dB", where)
        return values

    def assumptions(self) -> Iterator[str]:
        if self.design.loop:
            yield (
                "The coupling is magnetic only. The current is even around each loop, and the "
                "source is parallel to the antenna's loop, with no metal or ferrite nearby."
            )
        else:
            yield (
                "The coupling is electric only. Unless their capacitances are given, heatsink and "
                "antenna are taken as concentric spheres."
            )

    def warnings(self) -> Iterator[str]:
        design, worst = self.design, self._weak_coupling_error
        if not worst or abs(worst[0]) > _WEAK_WITHIN_DB:
            amount = (
                f"is off by {abs(worst[0]):.1f} dB at {format_quantity(worst[1], 'Hz', 3)}"
                if worst
                else "has no answer"
            )
            yield (
                f"The coupling is not weak: the weak-coupling formula {amount}. The netlist is "
                "fully coupled, and does not rest on it."
            )
        yield from design.receiver.warnings(
            design.frequency.stop,
            {"loop": design.loop} if design.loop else {},
            {"heatsink": design.heatsink} if design.heatsink else {},
        )

    def drawings(self) -> Iterator[Drawing]:
        loop, body, victim = self.design.loop, self.design.heatsink, self.design.receiver
        ladder = Ladder().pin("in")
        if loop:
            magnetic_path(ladder.series(rlc(loop.resistance)), "loop", loop, victim)
        if body:
            electric_path(ladder, "heatsink", body, victim)
        yield ladder.schematic("The load is the bench's.")
        yield field_sketch(
            victim, {"loop": loop} if loop else {}, {"heatsink": body} if body else {}
        )

    def _formulas(self, frequency: Real) -> Mapping[str, Trace]:
        return {
            name: Trace(label, frequency, h) for name, label, h in self._path.formulas(frequency)
        }

    @cached_property
    def _path(self) -> Magnetic | Electric:
        design = self.design
        if design.loop:
            return Magnetic(design.loop, design.receiver)
        assert design.heatsink
        return Electric(design.heatsink, design.receiver)

    @cached_property
    def _weak_coupling_error(self) -> tuple[float, float] | None:
        """In dB, and where."""

        def error(frequency: Real) -> Real:
            return decibels(
                next(self._path.formulas(frequency))[2] / self.curve("transfer", frequency)
            )

        if next(self._path.formulas(self.sweep.grid[:1]))[0] != "weak":
            return None
        return max((highest(error, self.sweep, sign=x) for x in (1, -1)), key=lambda x: abs(x[0]))
