"""The three equivalents as a schematic."""

from netgen.drawings import Schematic
from netgen.parts.converters.half_bridge.equivalents import Equivalents
from netgen.parts.drawing.ladder import Ladder, rlc


def schematic(loops: Equivalents) -> Schematic:
    design, ratio = loops.design, loops.reflection
    transformer, output = design.transformer, design.output
    magnetizing = rlc(inductance=transformer.magnetizing, names=("", "magnetizing", ""))

    def secondary(ladder: Ladder, scale: float, winding: float) -> Ladder:
        feed = loops.secondary_resistance - output.load + winding
        series, across = (
            (x or 0.0) / scale for x in (design.secondary.capacitance, output.capacitance)
        )
        ladder.series(rlc(scale * feed, scale * loops.secondary_inductance, series))
        return ladder.shunt(rlc(scale * output.load, names=("load", "", ""))).shunt(
            rlc(capacitance=across)
        )

    ladder = Ladder().pin("primary")
    ladder.series(
        rlc(loops.primary_resistance, loops.primary_inductance, design.primary.capacitance)
    )
    ladder.shunt(magnetizing).shunt(
        rlc(transformer.core_loss_resistance, names=("core loss", "", ""))
    )
    secondary(
        ladder.shunt(rlc(capacitance=transformer.winding_capacitance)), ratio, transformer.ohms[1]
    )
    ladder.new_row().pin("simplified").shunt(magnetizing).shunt(
        rlc(ratio * loops.secondary_resistance)
    )
    ladder.at += 4
    secondary(ladder.add("pin", ladder.at, label="secondary"), 1.0, 0.0)
    return ladder.schematic("In the first row the secondary is reflected through the turns ratio.")
