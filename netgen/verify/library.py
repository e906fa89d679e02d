"""A system as a subcircuit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from netgen.network.part import Part, System
from netgen.network.study import Study
from netgen.network.topology import dc_links, islands, nodes_of
from netgen.results import Misfit
from netgen.spice.render import Renderer
from netgen.verify.names import node_names, plain


@dataclass(frozen=True)
class Subcircuit:
    """`networks` has what each part's template is given, by the part's path."""

    system: System
    networks: Mapping[str, object]
    misfit: Misfit

    @classmethod
    def of(cls, study: Study, system: System, source: str) -> "Subcircuit":
        from netgen.network.budget import synthesized  # the analytic route needs none of it

        (fitted, misfit), networks = synthesized(study, system, source), {}
        for path, (part, _) in system.flat.items():
            network, own = (
                (fitted[part.fitted], misfit) if part.fitted else part.network(study.sweep.band)
            )
            networks[path], misfit = network, max(misfit, own, key=lambda x: x.judged)
        return cls(system, networks, misfit)

    def context(self, name: str, renderer: Renderer) -> Mapping[str, object]:
        """Return what the macro `subcircuit` is given."""
        system = self.system
        nodes, names = node_names(system)
        groups = []
        for path, placed in system.walk():
            cards = ""
            if isinstance(part := placed.part, Part):
                joints = [nodes[node] for node in placed.nodes]
                cards = renderer.cards(part.template, part, self.networks[path], joints)
            groups.append((placed.label, names.filled(cards, plain(path))))
        leaks = [(names.element("R", f"leak_{nodes[x]}"), nodes[x]) for x in _stranded(system)]
        return {
            "name": "_".join(filter(None, (name, system.suffix))),
            "pins": system.pins,
            "groups": groups,
            "leaks": leaks,
            "reference": system.reference,
        }


def _stranded(system: System) -> Iterator[str]:
    """Yield one node of each group that no direct current could reach from a pin."""
    for island in islands(nodes_of(system), dc_links(system)):
        if island[0] not in system.pins:
            yield island[0]
