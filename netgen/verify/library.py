"""A system as a subcircuit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from netgen.network.accuracy import Accuracy
from netgen.network.part import Definition, Part, System, TwoPin
from netgen.network.study import Study
from netgen.network.topology import Joined, dc_links, islands, nodes_of
from netgen.parts.cables.line import Line
from netgen.parts.lumped.rlc import Impedance, Rlc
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
                (fitted[part.fitted], misfit)
                if part.fitted
                else part.network(study.sweep.band, study.accuracy or Accuracy())
            )
            networks[path], misfit = network, max(misfit, own, key=lambda x: x.judged)
        return cls(system, networks, misfit)

    def context(self, name: str, renderer: Renderer) -> Mapping[str, object]:
        """Return what the macro `subcircuit` is given."""
        system = self.system
        nodes, names = node_names(system)
        groups, whole = [], "_".join(filter(None, (name, system.suffix)))
        definitions: dict[object, tuple[str, Definition]] = {}
        in_no_loop = set(_in_no_loop(system))
        for path, placed in system.walk():
            cards = ""
            if isinstance(part := placed.part, Part):
                if path in in_no_loop and isinstance(part, Rlc | Impedance):
                    part = replace(part, is_guarded=False)
                joints = [nodes[node] for node in placed.nodes]
                if isinstance(network := self.networks[path], Definition):
                    key = network.template if network.suffix else path
                    if key not in definitions:
                        end = names.element("", network.suffix or f"{plain(path)}_model")
                        definitions[key] = _defined(f"{whole}_{end}", network, renderer)
                    network = definitions[key][0]
                cards = renderer.cards(part.template, part, network, joints)
            groups.append((placed.label, names.filled(cards, plain(path))))
        leaks = [(names.element("R", f"leak_{nodes[x]}"), nodes[x]) for x in _stranded(system)]
        return {
            "name": whole,
            "note": system.note,
            "definitions": list(definitions.values()),
            "pins": system.pins,
            "groups": groups,
            "leaks": leaks,
            "reference": system.reference,
        }


def _defined(name: str, own: Definition, renderer: Renderer) -> tuple[str, Definition]:
    if not own.template:
        return name, own
    return name, own._replace(cards=[renderer.cards(*own.template, None, own.pins)])


def _in_no_loop(system: System) -> Iterator[str]:
    """Yield the shorts at DC that need no trace of resistance, even with the pins joined."""
    joined, flat = Joined([system.pins]), system.flat.items()
    shorts = {
        k: (x, nodes) for k, (x, nodes) in flat if isinstance(x, TwoPin) and not x.dc_resistance
    }
    for part, nodes in system.flat.values():
        # Any other part may hold such a short, unless it is a line with resistance.
        if not (
            isinstance(part, TwoPin)
            or (isinstance(part, Line) and part.element.medium.dc_resistance)
        ):
            for a, b in part.joined_at_dc:
                joined.join(nodes[a], nodes[b])
    for path in sorted(shorts, key=lambda k: bool(getattr(shorts[k][0], "is_guarded", False))):
        if joined.join(*shorts[path][1]):
            yield path


def _stranded(system: System) -> Iterator[str]:
    """Yield one node of each group that no direct current could reach from a pin."""
    for island in islands(nodes_of(system), dc_links(system)):
        if island[0] not in system.pins:
            yield island[0]
