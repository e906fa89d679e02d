"""A fitted model's schematic."""

from netgen.drawings import Schematic
from netgen.parts.drawing.ladder import STEP, Ladder, rlc
from netgen.synthesis.arms import TwoPin


def two_pin_schematic(network: TwoPin) -> Schematic:
    ladder = Ladder().pin("a").shunt(rlc(capacitance=network.capacitance))
    ladder.series(rlc(inductance=network.series.slope))
    for section in network.series.sections:
        items = rlc(section.resistance, section.inductance, section.capacitance)
        if section.damping:
            items[-1] = ("C", f"{items[-1][1]} + {rlc(section.damping)[0][1]}")
        ladder.parallel(items)
    ladder.shunt(rlc(capacitance=network.branches.slope))
    for branch in network.branches.branches:
        items = rlc(branch.resistance, None, branch.capacitance)
        across = f"\n|| {rlc(branch.damping)[0][1]}" if branch.damping else ""
        ladder.shunt(
            [*items, *((s, text + across) for s, text in rlc(inductance=branch.inductance))]
        )
    if not network.branches.size:
        ladder.shunt([("wire", "")])
    return ladder.schematic("The netlist's own elements. The ground symbol stands for pin b.")


def network_schematic(ports: int, order: int) -> Schematic:
    ladder = Ladder()
    for port in range(1, min(ports, 8) + 1):
        ladder.pin(f"p{port}").series(rlc(50)).run(STEP, "V", f"2 b{port}").add("ground", ladder.at)
        ladder.at = 1j * (ladder.at.imag - 2.2)
    ladder.add("box", complex(8, ladder.at.imag + 1.4), 16 + 0.8j)
    text = f"b = S(s) a\n{order} states for each port"
    ladder.add("text", complex(12, ladder.at.imag / 2 + 1.1), label=text)
    return ladder.schematic(
        "Each port's leaving wave b is a passive function of the incident waves a."
    )
