"""A `near_field_coupling` design's values, model and check."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.drawings import Drawing
from netgen.kinds.base import Circuit, Model
from netgen.kinds.near_field_coupling.design import Design
from netgen.kinds.near_field_coupling.paths import Electric, Magnetic
from netgen.network import matrices as networks
from netgen.network.comparison import DC_TOLERANCE, PROBE_CURRENT, Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.coupling.drawings import electric_path, field_sketch, magnetic_path
from netgen.parts.drawing.ladder import Ladder, rlc
from netgen.physics.lines import SHORT_RESISTANCE
from netgen.results import Trace, Value
from netgen.signals.compare import compare_number, compare_sweep
from netgen.signals.responses import Response
from netgen.spice.run import Run
from netgen.units import format_quantity

_WEAK_WITHIN_DB = 0.5


class NearFieldCoupling(Circuit[Design]):
    title = "the near-field coupling of a source to a victim"
    pins = {
        "in": "the loop's feed, or the heatsink",
        "out": "the victim's port, where its load goes",
        "ref": "the return of both",
    }
    schema = Design
    metrics = ("max:transfer",)
    glyph = "loops"

    @property
    def sweep(self) -> Sweep:
        return self.design.frequency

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

    def responses(self, frequency: Real) -> Iterator[Response]:
        path, title = self._path, "The load's voltage over the source's"
        yield Response("transfer", title, "", frequency, path.transfer(frequency))
        yield Response(
            "z_in", "What the source sees", "ohm", frequency, path.input_impedance(frequency)
        )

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

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self.design.frequency.grid
        return frequency, networks.of_impedances(self._path.impedances(frequency))

    def model(self) -> Model:
        return Model(
            {"loop": self.design.loop, "path": self._path, "victim": self.design.receiver.circuit}
        )

    def bench(self) -> Mapping[str, object]:
        loop, heatsink = self.design.loop, self.design.heatsink
        source = loop or heatsink
        assert source
        return {
            "sweep": self.design.frequency,
            "source": source.source_resistance,
            "shunt": heatsink and heatsink.termination,
            "load": self.design.receiver.load,
            "probe": PROBE_CURRENT if loop else 0,
        }

    def compare(self, run: Run) -> Comparison:
        ac, path, comparison = run.ac(*self.band), self._path, Comparison()
        frequency = ac["frequency"]
        traces = {name: Trace(label, frequency, h) for name, label, h in path.formulas(frequency)}
        (transfer, z_in), seen = self.responses(frequency), ac["in"] / -ac.current("vsense")
        for pair in (transfer.against(ac["out"], traces), z_in.against(seen)):
            comparison.add(compare_sweep(pair))
        if loop := self.design.loop:
            measured, floor = run.op()["dc"] / PROBE_CURRENT, SHORT_RESISTANCE
            comparison.checks.append(
                compare_number(
                    "dc resistance", loop.resistance, measured, DC_TOLERANCE, floor=floor
                )
            )
        return comparison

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
        frequency = self.design.frequency.dense()
        for name, _, formula in self._path.formulas(frequency):
            if name == "weak":
                error = 20 * np.log10(np.abs(formula / self._path.transfer(frequency)))
                worst = np.abs(error).argmax()
                return float(error[worst]), float(frequency[worst])
        return None
