"""The cell in ngspice: its transient, and one period's waveforms from the result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.network.study import Transient
from netgen.parts.converters.cell.datasheets import Datasheet
from netgen.parts.converters.cell.pacing import RELATIVE_TOLERANCE, Pace
from netgen.parts.converters.cell.stage import NAMES, Switch
from netgen.physics.switching_cell import Cell, Shunt, Timing, Waves
from netgen.signals.harmonics import one_period
from netgen.spice import DEFAULT_TIMEOUT
from netgen.spice.engine import ENGINE
from netgen.spice.render import Renderer
from netgen.spice.run import Plot, Run


@dataclass(frozen=True)
class CellBench:
    """`counts` has the number of devices on each side."""

    cell: Cell
    switches: Sequence[Switch]
    counts: Sequence[int]
    shunts: Mapping[str, Shunt]
    pins: Sequence[str]

    def transient(self, timing: Timing, pace: Pace) -> Transient:
        cell, start, step = self.cell, timing.start(self.cell), pace.longest
        least_current = 1e-5 * (abs(cell.current) + cell.ripple + 0.1)
        # So large that the sines set the step, which rounding in the cell then cannot shrink.
        least_charge = 1e-9 * cell.bus_voltage
        rig = {"cell": cell, "timing": timing, "pins": self.pins, "pace": pace}
        inner = [f"v({x})" for side in range(2) for x in self._die(side) if "." in x]
        inner += [f"v(xcell.{name})" for name in self.shunts]
        gates = [x for x in self.pins if x.startswith("gate")]
        return Transient(
            step,
            start + cell.period + step,
            max(0.0, start - 2 * step),
            ["v(sw)", "i(Vbus)", "i(Vload)", *(f"v({x})" for x in gates)],
            [*inner, *(f"i(V{x})" for x in gates)],
            {
                "reltol": RELATIVE_TOLERANCE,
                "vntol": 1e-5 * cell.bus_voltage,
                "abstol": least_current,
                "chgtol": least_charge,
                "itl4": 100,
                "pivrel": 0.1,  # with the usual pivots, rounding can keep a step from converging
            },
            ("peak_voltage", "max", "sw", start, start + cell.period),
            ("cell_rig.j2", rig | {"sines": list(pace.sines(cell, timing, least_charge))}),
            "In .tran, v_sw = v(sw) and i_loop = -i(Vbus)",
        )

    def waves(self, tran: Plot, timing: Timing) -> Waves:
        span = timing.start(self.cell), self.cell.period

        def period(values: Real) -> Real:
            return one_period(tran["time"], values, *span)[1]

        def volts(node: str) -> Real:
            if "." in node and node not in tran.vectors:  # only a library of the user's can lack it
                raise InputError(
                    f"The library has no node {node}, but the check reads that one. Keep the "
                    "names that netgen gave."
                )
            return period(tran[node] if node != "0" else 0 * tran["time"])

        time, switch = one_period(tran["time"], tran["sw"], *span)
        loop, load = period(tran.current("vbus")), -period(tran.current("vload"))
        shunts = [(switch - volts(f"xcell.{k}")) / x.resistance for k, x in self.shunts.items()]
        dies = [list(map(volts, self._die(side))) for side in range(2)]
        return Waves(
            time,
            switch,
            load,
            [loop, loop - load - sum(shunts)],
            [drain - source for drain, _, source in dies],
            [gate - source for _, gate, source in dies],
            [
                -period(tran.current(f"vgate_{name}")) if x.has_gate else np.zeros_like(time)
                for name, x in zip(NAMES, self.switches, strict=True)
            ],
            shunts,
        )

    def reference(self, timing: Timing, pace: Pace) -> Waves:
        """Run a netlist that is written apart from the library's."""
        renderer, transient = Renderer(), self.transient(timing, pace)
        devices = []
        for name, switch in zip(NAMES, self.switches, strict=True):
            own = switch.definition
            assert own.template
            devices.append((name, own.pins, renderer.cards(*own.template, None, own.pins)))
        given = {"cell": self.cell, "transient": transient}
        more = {"devices": devices, "pins": self.pins, "counts": self.counts, "shunts": self.shunts}
        text = renderer.text("parts/cell_reference.j2", given | more)
        deck = "".join(f"{line.strip()}\n" for line in text.splitlines() if line.strip())
        return self.waves(_simulated(deck).tran(transient.stop), timing)

    def _die(self, side: int) -> tuple[str, str, str]:
        """Return the nodes of the first die's drain, gate and source."""
        switch, name = self.switches[side], NAMES[side]
        inside, foot = f"xcell.x{name}1.", ("sw", "0")[side]
        if not isinstance(switch.model, Datasheet):
            pins = switch.pins if switch.has_gate else ("cathode", "anode", "anode")
            drain, gate, source = (f"{inside}inner_{pin}" for pin in pins)
            return drain, gate, source
        device = switch.model.device
        source = f"{inside}die_s" if device.source_inductance else foot
        if not device.gate:
            return f"{inside}die_d", source, source
        return (
            f"{inside}die_d",
            f"{inside}die_g" if device.gate.resistance else f"gate_{name}",
            source,
        )


@lru_cache(maxsize=16)  # values, warnings and spectra each ask for the same runs
def _simulated(deck: str) -> Run:
    return ENGINE.simulate(deck, {}, DEFAULT_TIMEOUT)
