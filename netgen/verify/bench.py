"""A study as a test bench: a copy of each set-up for each source that drives it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from netgen.network.part import GROUND, System
from netgen.network.study import Probe, Setup, Source, Study, Term
from netgen.network.topology import dc_links, islands, nodes_of
from netgen.parts.lumped.rlc import Rlc
from netgen.physics.lines import OPEN_RESISTANCE
from netgen.signals.trapezoid import Trapezoid
from netgen.spice.dialects import NGSPICE
from netgen.spice.render import Renderer
from netgen.verify.library import Subcircuit
from netgen.verify.names import Names, node_names

_MOST_EXPLAINED = 12


@dataclass(frozen=True)
class _Copy:
    """`nodes`, `instances` and `sources` have the bench's name of each."""

    name: str
    setup: Setup
    named: Callable[[str], str]
    nodes: Mapping[str, str]
    instances: Mapping[str, str]
    sources: Mapping[str, str]

    @property
    def is_first(self) -> bool:
        return self.name == self.setup.copies[0]


class Bench:
    def __init__(self, study: Study) -> None:
        self.study, self._names = study, Names()
        self._inner_nodes = cache(lambda system: node_names(system)[0])
        self.transient = study.step.transient if study.step else study.transient
        used = {term.source for term in self._terms}
        self._copies: dict[str, _Copy] = {}
        for setup in study.setups:
            if used & set(setup.copies) or (setup is study.setups[0] and study.transient):
                for name in (x for x in setup.copies if x in used or x == setup.copies[0]):
                    self._copies[name] = self._copy(name, setup)

    def vector(self, term: Term) -> str:
        """Return a node's name, or a source's, as ngspice has it."""
        copy = self._copies[term.source]
        if term.sort == "i":
            return copy.sources[term.name]
        if term.name in copy.nodes:
            return copy.nodes[term.name]
        holder, _, inner = term.name.partition(".")
        system = copy.setup.placed[holder].part
        assert isinstance(system, System)
        return f"{copy.instances[holder]}.{self._inner_nodes(system)[inner]}"

    @property
    def step_terms(self) -> list[Term]:
        """The stepped source's own voltage, and then each port's."""
        step = self.study.step
        nodes = (f"{step.source} source", *step.ports) if step else ()
        return [Term("v", node, step.source) for node in nodes if step]

    def own_subcircuits(self, source: str) -> list[Subcircuit]:
        """Return those that only the bench has."""
        placed = (x.part for copy in self._copies.values() for x in copy.setup.placed.values())
        systems = dict.fromkeys(x for x in placed if isinstance(x, System))
        library = list(self.study.library)
        return [Subcircuit.of(self.study, x, source) for x in systems if x not in library]

    def context(self, name: str, renderer: Renderer, own: Sequence[Subcircuit]) -> dict[str, Any]:
        """Return what `spice/bench.j2` is given, around the subcircuit of this name."""
        study, names = self.study, self._names.copy()
        plain = [x for x in study.checked if all(probe.is_plain for probe in x.probes)]
        terms = [term for curve in plain[:2] for x in curve.probes for term in x.terms]
        reaches_in = renderer.dialect == NGSPICE  # the others spell a subcircuit's nodes otherwise
        printed = dict.fromkeys(
            x for x in terms or self._terms[:2] if reaches_in or "." not in self.vector(x)
        )
        if not any(term.sort == "v" for term in printed):  # some simulators print no currents
            first = next(iter(self._copies.values()))
            printed[Term("v", max(first.setup.sources[0].nodes), first.name)] = None
        return {
            "model": "_".join(filter(None, (name, study.system.suffix))),
            "subcircuits": [each.context(name, renderer) for each in own],
            "curves": [(x.name, self._formula(x.probes)) for x in plain[:_MOST_EXPLAINED]],
            "copies": [self._cards(x, name, renderer, names) for x in self._copies.values()],
            "saved": list(dict.fromkeys(map(self._spelt, self._terms))),
            "printed": [[self.vector(x) for x in printed if x.sort == sort] for sort in "vi"],
            "has_op": any(x.standing for copy in self._copies.values() for x in copy.setup.sources),
            "sweep": study.sweep if study.checked else None,
            "lines": study.lines,
            "transient": self.transient,
            "traced": [self._spelt(term) for term in self.step_terms[1:]],
        }

    @cached_property
    def _terms(self) -> list[Term]:
        study = self.study
        probes = [probe for curve in study.checked for probe in curve.probes]
        probes += [*study.watched, *(probe for x in study.direct for probe in (x.top, x.bottom))]
        return list(dict.fromkeys([*(t for x in probes for t in x.terms), *self.step_terms]))

    def _copy(self, name: str, setup: Setup) -> _Copy:
        names, plain = self._names, name.replace(" ", "_")
        prefix = f"{plain}_" if self._copies else ""

        def own(word: str) -> str:
            word = word.replace(" ", "_")
            is_said = prefix.endswith(f"_{word}_") or prefix == f"{word}_"
            return prefix[:-1] if is_said else word if word.startswith(prefix) else prefix + word

        joints = [node for placed in setup.placed.values() for node in placed.nodes]
        joints += [node for source in setup.sources for node in source.nodes]
        carded = [x for x in setup.sources if self._has_card(x, name, name == setup.copies[0])]
        joints += [f"{x.name} source" for x in carded if not (x.is_current or x.impedance.is_short)]
        nodes = {GROUND: GROUND}
        for node in joints:
            wanted = own(node)
            nodes[node] = nodes.get(node) or names.node("n" * wanted[0].isdigit() + wanted)
        instances = {
            key: names.element("X", own(key) if key else plain if self._copies else "1")
            for key in setup.placed
        }
        sources = {x.name: names.element("VI"[x.is_current], own(x.name)) for x in carded}
        return _Copy(name, setup, own, nodes, instances, sources)

    def _has_card(self, source: Source, copy: str, is_first: bool) -> bool:
        """One that neither drives nor is read is only its impedance."""
        return bool(
            (source.is_driven and source.name == copy)
            or (is_first and (source.standing or source.waveform))
            or Term("i", source.name, copy) in self._terms
            or (source.impedance.is_short and not source.is_current)
        )

    def _cards(self, copy: _Copy, name: str, renderer: Renderer, names: Names) -> dict[str, Any]:
        setup, nodes = copy.setup, copy.nodes
        instances = [
            (copy.instances[key], [nodes[x] for x in placed.nodes], placed.part.suffix)
            for key, placed in setup.placed.items()
            if isinstance(placed.part, System)
        ]
        whole = setup.whole
        links = [*dc_links(whole), *(x.nodes for x in setup.sources if _conducts(x))]
        links += ((f"{x.name} source", x.nodes[1]) for x in setup.sources)
        stranded = (x for x in islands([*nodes, *nodes_of(whole)], links) if GROUND not in x)
        leaking = (next((nodes[x] for x in island if x in nodes), None) for island in stranded)
        return {
            "title": setup.title if copy.is_first else f"The same, with {copy.name} driving",
            "instances": [
                (x, pins, "_".join(filter(None, (name, end)))) for x, pins, end in instances
            ],
            "sources": [self._source(copy, x, renderer, names) for x in setup.sources],
            "leaks": [(names.element("R", f"leak_{x}"), x) for x in filter(None, leaking)],
        }

    def _source(
        self, copy: _Copy, source: Source, renderer: Renderer, names: Names
    ) -> dict[str, Any]:
        (plus, minus), load = (copy.nodes[x] for x in source.nodes), source.impedance
        is_driving = source.is_driven and source.name == copy.name
        standing, waveform = (source.standing, source.waveform) if copy.is_first else (0.0, None)
        if (step := self.study.step) and step.source == source.name == copy.name:
            waveform = [(0.0, 1.0), (step.edge, 0.0)]
        inner = (
            copy.nodes.get(f"{source.name} source", plus) if source.name in copy.sources else plus
        )
        is_behind = inner != plus
        cards = ""
        if is_behind or not (load.is_open or load.is_short):
            part = Rlc(load, is_guarded=True)
            cards = renderer.cards(part.template, part, None, [inner, plus if is_behind else minus])
        return {
            "name": copy.sources.get(source.name, ""),
            "nodes": (minus, inner) if source.is_current else (inner, minus),
            "dc": standing,
            "ac": is_driving,
            "pulse": waveform if isinstance(waveform, Trapezoid) else None,
            "corners": None if isinstance(waveform, Trapezoid) else waveform,
            "delay": source.delay,
            "impedance": names.filled(cards, copy.named(source.name)),
        }

    def _spelt(self, term: Term) -> str:
        return f"{term.sort}({self.vector(term)})"

    def _formula(self, probes: Sequence[Probe]) -> str:
        def terms(probe: Probe) -> Iterator[str]:
            for term, weight in probe.weights:
                assert not callable(weight)
                size, sign = abs(weight), "-" if (weight < 0) != (term.sort == "i") else "+"
                factor = f"{size:.4g} " * (size != 1)
                yield (
                    f"{sign} {size:.4g}"
                    if term.sort == "1"
                    else f"{sign} {factor}{self._spelt(term)}"
                )

        sums = [(" ".join(terms(x)).removeprefix("+ "), len(x.weights)) for x in probes]
        return " / ".join(
            f"({x})" if count > 1 and len(sums) > 1 else x.replace("- ", "-", x[:1] == "-")
            for x, count in sums
        )


def _conducts(source: Source) -> bool:
    return source.impedance.dc_resistance < OPEN_RESISTANCE
