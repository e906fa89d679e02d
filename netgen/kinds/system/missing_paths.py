"""Paths that every real product has. A design that lacks one is quiet for that reason alone."""

import math
from collections.abc import Iterator, Sequence

from netgen.kinds.system.wiring import Wired
from netgen.network.part import GROUND, TwoPin
from netgen.network.topology import Joined
from netgen.parts.measured.network import MeasuredNetwork
from netgen.parts.measured.subcircuit import MakersModel
from netgen.verdict import Doubt

_A_CONDUCTOR = 1.0  # ohm: a load of more feeds no converter


def unfed(wired: Wired, path: str, supply: Sequence[str]) -> Iterator[Doubt]:
    """Each supply pin leads to a LISN's line at DC; or one does, and the other to the plane."""
    planes = {wired.reference, GROUND, *(x.nodes[-1] for x in wired.lisns.values())}
    lines, links = {x.nodes[0] for x in wired.lisns.values()}, list(_feeding(wired, planes))
    above, anyhow = (
        Joined(x for x in links if x and planes.isdisjoint(x)),
        Joined(filter(None, links)),
    )
    is_on_a_line = [above.leader(x) in map(above.leader, lines) for x in supply]
    for node, is_fed, has_other in zip(supply, is_on_a_line, is_on_a_line[::-1], strict=True):
        is_on_the_plane = anyhow.leader(node) in map(anyhow.leader, planes)
        if lines and not (is_fed or (has_other and is_on_the_plane)):
            yield Doubt(
                f"No direct current could flow from the line of a LISN to {node} of part.{path}, "
                "so its noise may miss the LISNs. Check the order of the nodes of each part "
                "between them, and of the LISNs."
            )
            return


def _feeding(wired: Wired, planes: set[str]) -> Iterator[Sequence[str]]:
    """Yield the nodes that may be joined at DC, outside the LISNs."""
    lisns = tuple(f"{path}." for path in wired.lisns)
    for load in wired.setup.sources:
        if not load.is_driven and load.impedance.dc_resistance < _A_CONDUCTOR:
            yield load.nodes
    for path, (part, nodes) in wired.system.flat.items():
        if isinstance(part, MakersModel | MeasuredNetwork):
            yield from (nodes, [x for x in nodes if x not in planes])
        elif not path.startswith(lisns):
            yield from ((nodes[a], nodes[b]) for a, b in part.joined_at_dc)


def without_stray(wired: Wired, path: str, pins: Sequence[str]) -> Iterator[Doubt]:
    """A capacitance leads from the switch node to the plane, and not only back to the converter."""
    own, switch = set(pins[:3]), pins[2]
    parts = [
        (nodes, isinstance(part, TwoPin) and bool(part.joined_at_dc))
        for part, nodes in wired.system.flat.values()
    ]
    loads = (x for x in wired.setup.sources if not (x.is_driven or x.impedance.is_open))
    parts += ((x.nodes, x.impedance.dc_resistance < math.inf) for x in loads)
    beyond = Joined(filter(None, ([x for x in nodes if x not in own] for nodes, _ in parts)))
    far = {x for nodes, conducts in parts if switch in nodes and not conducts for x in nodes} - own
    if {*map(beyond.leader, far)}.isdisjoint(map(beyond.leader, (wired.reference, GROUND))):
        yield Doubt(
            f"No capacitance leads from {switch}, the switch node of part.{path}, to "
            f"{wired.reference}, so its common mode is not in this verdict. Add its stray "
            "capacitance as a part."
        )
