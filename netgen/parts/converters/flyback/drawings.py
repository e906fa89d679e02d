"""The converter's schematic."""

from netgen.drawings import Schematic
from netgen.parts.drawing.ladder import Item, Ladder, rlc, said
from netgen.physics.flyback import FlybackConverter
from netgen.physics.mains import Mains


def schematic(converter: FlybackConverter, mains: Mains | None) -> Schematic:
    windings, ladder, drain = converter.transformer, Ladder(), -3.4j
    ladder.source("V", said(converter.input_voltage, "V")).run(3)
    for sort, label in rlc(converter.clamp_resistance, None, converter.clamp_capacitance):
        ladder.add("dot", ladder.at).add(sort, ladder.at, ladder.at - 1.7j, label).run(2.2)
    ladder.add("wire", 3 - 1.7j, 5.2 - 1.7j).add("diode", 5.2 + drain, 5.2 - 1.7j, "clamp")
    ladder.add("pin", ladder.at, label="p1")
    ladder.series(
        rlc(windings.primary_resistance, windings.leakage_inductance, None, ("", "leakage", ""))
    )
    top, other = ladder.at, ladder.at + 3.2
    ladder.add("L", top, top + drain, said(windings.magnetizing_inductance, "H"))
    ladder.add("wire", top + drain, 5.2 + drain).add("pin", 12 + drain, label="p2")
    ladder.add("L", other, other + drain).add("ground", other + drain)
    ladder.add("dashes", top + 0.5 - 0.4j, other - 0.5 - 0.4j, f"{windings.turns_ratio:.3g} : 1")
    ladder.add("dot", top - 0.3 - 0.8j).add("dot", other + 0.45 - 2.7j)
    ladder.add("pin", other + drain).add("text", other + drain + 0.6, label="s1")
    ladder.at = other
    ladder.run(2.4, "R", said(windings.secondary_resistance, "ohm"))
    ladder.add("pin", ladder.at, label="s2").run(0.5).run(
        2, "diode", said(converter.rectifier_voltage, "V")
    )
    for item in rlc(converter.load, None, converter.output_capacitance)[::-1]:
        ladder.add("dot", ladder.at).add(item[0], ladder.at, ladder.at - 1.7j, item[1])
        ladder.add("ground", ladder.at - 1.7j).run(2.2 * (item[0] == "C"))
    branches: list[list[Item]] = [
        [("switch", said(converter.on_resistance, "ohm"))],
        rlc(None, None, converter.switch_capacitance),
    ]
    branches += [rlc(converter.snubber[0], None, converter.snubber[1])] if converter.snubber else []
    for column, branch in enumerate(branches):
        foot = 5.2 + 2.6 * column + drain
        ladder.add("dot", foot)
        for sort, label in branch:
            ladder.add(sort, foot, foot := foot - 1.7j, label)
        ladder.add("ground", foot)
    between = said(windings.interwinding_capacitance, "F")
    undrawn = [
        (windings.primary_capacitance, "F", "the primary"),
        (windings.core_resistance, "ohm", "the magnetizing inductance"),
        (windings.eddy_resistance, "ohm", f"{said(windings.lossy_leakage, 'H')} of the leakage"),
    ]
    across = ", ".join(f"{said(x, unit)} across {what}" for x, unit, what in undrawn if x)
    more = f" The library also holds {across}." * bool(across)
    if mains:
        more += f" The source is the peak that {said(mains.voltage, 'V')} AC gives behind a bridge."
    return ladder.schematic(
        f"The library is what lies between the four pins, with {between} between its windings. "
        f"The rest is the bench's, as is the switch's body diode.{more}"
    )
