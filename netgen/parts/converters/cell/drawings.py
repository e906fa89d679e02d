"""The cell's schematic."""

from collections.abc import Mapping

from netgen.drawings import Schematic
from netgen.parts.converters.cell.design import Design
from netgen.parts.drawing.ladder import Ladder, rlc, said
from netgen.physics.switching_cell import Cell, Shunt


def schematic(design: Design, cell: Cell, shunts: Mapping[str, Shunt]) -> Schematic:
    ladder = Ladder().source("V", f"bus\n{said(cell.bus_voltage, 'V')}")
    ladder.series(rlc(cell.loop_resistance, cell.loop_inductance, names=("loop",) * 3))
    high, low = (
        f"{name} side" + f", {side.count} in parallel" * (side.count > 1)
        for name, side in zip(("high", "low"), design.sides, strict=True)
    )
    if design.high_side.mosfet is None:
        ladder.add("diode", ladder.at + 3, ladder.at, high).at += 3
    else:
        ladder.series([("switch", high)])
    if design.low_side.mosfet is None:
        ladder.add("dot", ladder.at).source("diode", low)
    else:
        ladder.shunt([("switch", low)])
    for name, shunt in shunts.items():
        ladder.shunt(rlc(*shunt, names=(name,) * 3))
    ladder.pin("sw")
    if cell.inductance:
        ladder.series(rlc(inductance=cell.inductance, names=("inductor",) * 3))
        ladder.run(1.0).source("V", said(cell.far_voltage, "V"))
    else:
        label = f"inductor\n{said(abs(cell.current), 'A')}"
        ladder.shunt([("I", label)]) if design.is_buck else ladder.run(2.0).source("I", label)
    return ladder.schematic("Each switch is a subcircuit with its package, capacitances and diode.")
