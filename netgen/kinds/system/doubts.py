"""What in a system's description could make a pass untrue of the hardware."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from netgen.emission.conducted import outcome
from netgen.kinds.system.design import Design
from netgen.kinds.system.included import Included
from netgen.kinds.system.wiring import Wired
from netgen.network.topology import islands, nodes_of
from netgen.parts.lumped.tables import MOUNTED, lacks_lead
from netgen.results import Margin
from netgen.units import format_quantity
from netgen.verdict import Doubt

_MOST_NAMED = 6


def doubts_of_a_pass(
    design: Design, wired: Wired, worst: Callable[[Design], Margin]
) -> Iterator[Doubt]:
    """`worst` gives the least margin of a variant of the design."""
    shorts = [set(x.nodes) for x in design.load.values() if x.impedance.is_short]
    for path, placed in wired.noises.items():
        for node in placed.nodes[:2]:
            if node == wired.reference or {node, wired.reference} in shorts:
                yield Doubt(
                    f"part.{path} is joined to {wired.reference} by an ideal short, which "
                    "hides the common mode. Put the inductance of the real strap between them."
                )
    yield from _unheard(wired)
    for path, placed in wired.system.walk():
        if isinstance(placed.part, Included) and placed.part.preset.switches_in_its_bench:
            yield Doubt(
                f"Of part.{path} only the subcircuit is used, so its switching is not in this "
                'verdict. A part of the type "buck" or "flyback" brings its noise along.'
            )
    parts = {name: real for name, table in design.part.items() for real in table.real_forms()}
    loads = {
        name: table.model_copy(update={"impedance": replace(table.impedance, inductance=MOUNTED)})
        for name, table in design.load.items()
        if not table.impedance.parallel and lacks_lead(table.impedance.inductance)
    }
    if not (parts or loads):
        return
    found = worst(
        design.model_copy(update={"part": design.part | parts, "load": design.load | loads})
    )
    if found.margin < 0:
        keys = [*(f"part.{name}" for name in parts), *(f"load.{name}" for name in loads)]
        more = f" and {len(keys) - _MOST_NAMED} more" * (len(keys) > _MOST_NAMED)
        yield Doubt(
            "The pass rests on parts without inductance "
            f"({', '.join(keys[:_MOST_NAMED])}{more}): with {format_quantity(MOUNTED, 'H')} "
            f"in each it is {outcome(found)}. Give the inductance."
        )


def _unheard(wired: Wired) -> Iterator[Doubt]:
    links = [[x for x in nodes if x != wired.reference] for _, nodes in wired.system.flat.values()]
    ports = {f"{path}.port" for path in wired.lisns}
    for island in islands(nodes_of(wired.system), filter(None, links)) if ports else ():
        for path, placed in wired.noises.items():
            if placed.nodes[0] in island and ports.isdisjoint(island):
                yield Doubt(
                    f"No part leads from part.{path} to a LISN, so its noise is not in this "
                    "verdict. Check the names of the nodes between them."
                )
