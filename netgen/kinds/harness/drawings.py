"""The schematic of a harness between its loads."""

from netgen.drawings import Schematic
from netgen.kinds.harness.ends import Ends
from netgen.network.part import GROUND
from netgen.parts.cables.harness.part import Harness
from netgen.parts.drawing.ladder import Ladder, load_item, said

_PITCH, _SPAN = 1.9, 9.0


def schematic(harness: Harness, ends: Ends) -> Schematic:
    """Its labels hold no name of the user's, so the conductors are numbered."""
    ladder, layout = Ladder(), harness.layout
    loads = {source.name: source for source in ends.sources}
    for index, conductor in enumerate(layout.conductors):
        ladder.at = -1j * _PITCH * index
        near, far = loads[f"near_{conductor}"], loads[f"far_{conductor}"]
        items = [
            (x[0], " ".join(x[1].split()))
            for x in (load_item("", y.impedance) for y in (near, far))
        ]
        ladder.add("ground" if near.nodes[1] == GROUND else "dot", ladder.at)
        ladder.run(1.6, "V" if near.is_driven else "wire").run(3, *items[0])
        ladder.pin(f"near {index + 1}").run(_SPAN + 1).pin(f"far {index + 1}").run(1.6).run(
            3, *items[1]
        )
        ladder.add("ground" if far.nodes[1] == GROUND else "dot", ladder.at)
    corners = complex(6.8, ladder.at.imag - 0.5), complex(6.2 + _SPAN, 0.5)
    ladder.add(
        "box",
        *corners,
        f"cables{' and what sits on them' * bool(layout.inserts)}\n{said(layout.length, 'm')}",
    )
    numbered = ", ".join(f"{k}: {name}" for k, name in enumerate(layout.conductors, start=1))
    return ladder.schematic(
        f"The conductors are {numbered}. The source and the loads are the bench's. A load that "
        "ends in a dot goes on to its pair's common load, or to its shield's bond."
    )
