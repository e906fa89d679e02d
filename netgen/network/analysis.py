"""The analytic route: what the probes of some set-ups read, from the parts' exact matrices."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from netgen.arrays import Complex, Real
from netgen.columns import Column
from netgen.network import solver
from netgen.network.matrices import PORT_RESISTANCE, Entries, stacked
from netgen.network.part import GROUND, Element, Part, Ratio, Stamp, System, TwoPin
from netgen.network.solver import Block
from netgen.network.study import FIFTY_OHM, Probe, Setup, Source, Term, Transfer, volts, wave
from netgen.physics.lines import OPEN_RESISTANCE
from netgen.physics.terminations import Termination
from netgen.results import Check
from netgen.signals.compare import Pair, compare_sweep

Solve = Callable[[Sequence[Block], Sequence[Hashable], Sequence[Hashable]], Entries]


class Analysis:
    """The set-ups at some frequencies, or at DC if those are None. It keeps what it has found."""

    _solve: Solve = staticmethod(solver.solve)

    def __init__(self, setups: Sequence[Setup], frequency: Real | None) -> None:
        self._setups, self._frequency = setups, frequency
        self._homes = {name: setup for setup in setups for name in setup.copies}
        self._stamps, self._found = dict[Part, Stamp](), dict[Term, Any]()

    def read(self, probes: Sequence[Probe]) -> list[Any]:
        wanted: dict[Setup, dict[Term, None]] = {}
        for term in (term for probe in probes for term in probe.terms):
            if term not in self._found:
                wanted.setdefault(self._homes[term.source], {})[term] = None
        for setup, terms in wanted.items():
            self._found |= self._solved(setup, list(terms))
        return [self._whole(x.read(self._found.__getitem__, self._frequency)) for x in probes]

    def curves(self, transfers: Sequence[Transfer]) -> list[Complex]:
        found = iter(self.read([probe for each in transfers for probe in each.probes]))
        return [next(found) / next(found) if each.bottom else next(found) for each in transfers]

    def _whole(self, value: Any) -> Any:
        """A network of resistors alone gives one number for all frequencies."""
        if self._frequency is None or getattr(value, "shape", ()) == self._frequency.shape:
            return value
        return value + 0j * self._frequency

    def _stamp(self, part: Part) -> Stamp:
        if (found := self._stamps.get(part)) is None:
            found = self._stamps[part] = self._stamp_of(part)
        return found

    def _stamp_of(self, part: Part) -> Stamp:
        return part.at_dc() if self._frequency is None else part.stamp(self._frequency)

    def _solved(self, setup: Setup, terms: Sequence[Term]) -> dict[Term, Any]:
        blocks = [
            block
            for name, (part, nodes) in setup.whole.flat.items()
            for block in _wired(name, self._stamp(part), part.ports, nodes)
        ]
        if self._frequency is None:
            driven = {x.name: x.standing for x in setup.sources if np.any(x.standing)}
        else:
            driven = dict.fromkeys((term.source for term in terms), 1.0)
        outputs = list(dict.fromkeys((term.sort, term.name) for term in terms))
        for source in setup.sources:
            ends = source.name in driven, ("i", source.name) in outputs
            blocks += _source(source, self._ratio(source.impedance), *ends)
        blocks += [Block([[1.0, 0.0], [2.0, 0.0]], (x[1], x)) for x in outputs if x[0] == "v"]
        rows = self._solve(blocks, [("i", name) for name in driven], outputs)
        found = {
            out: dict(zip(driven, row, strict=True)) for out, row in zip(outputs, rows, strict=True)
        }
        if self._frequency is None:
            return {t: sum(x * found[t[:2]][k] for k, x in driven.items()).real for t in terms}
        return {term: found[term[:2]][term.source] for term in terms}

    def _ratio(self, impedance: Termination) -> Ratio:
        if self._frequency is None:
            return Ratio(np.minimum(impedance.dc_resistance, OPEN_RESISTANCE), 1.0)
        return Ratio(*impedance.ratio(self._frequency))


class Refereed(Analysis):
    """The same, with each part's plain S matrix, joined by `skrf.Circuit`."""

    def __init__(self, setups: Sequence[Setup], frequency: Real) -> None:
        from netgen.network import referee

        super().__init__(setups, frequency)
        self._solve, self._at = referee.solve, frequency

    def _stamp_of(self, part: Part) -> Stamp:
        return part.ratio(self._at) if isinstance(part, TwoPin) else part.scattering(self._at)

    def _whole(self, value: Any) -> Any:
        return value + 0j * self._at


class AsBuilt(Analysis):
    """The same with trial networks for some elements. Only the error budget uses it."""

    def with_matrices(self, matrices: Mapping[Element, Complex]) -> Analysis:
        trial = Analysis(self._setups, self._frequency)
        for part in {x for setup in self._setups for x, _ in setup.whole.flat.values()}:
            own = matrices.get(part.fitted) if part.fitted else None
            trial._stamps[part] = self._stamp(part) if own is None else part.as_built(own)
        return trial


def refereed(
    setups: Sequence[Setup], frequency: Real, curves: Sequence[Transfer]
) -> tuple[list[Complex], list[Check]]:
    """Return the curves by scikit-rf, and a failed check for each that the solver gives otherwise.

    Values and sweeps come from the solver, so no check may pass while that is off.
    """
    exact, solved = (route(setups, frequency).curves(curves) for route in (Refereed, Analysis))
    checks = []
    for curve, one, other in zip(curves, exact, solved, strict=True):
        if not np.allclose(other, one, rtol=1e-4, atol=1e-4 * curve.floor):
            pair = Pair(f"{curve.name} by netgen's solver", "", "", frequency, one, other)
            checks += [x for x in compare_sweep(pair, 0.0, curve.floor)[1] if not x.passed]
    return exact, checks


def port_setup(
    system: System, ports: Sequence[tuple[str, str]], grounded: Iterable[str], name: str = "port"
) -> Setup:
    ties = dict.fromkeys(grounded, GROUND)
    nodes = ((ties.get(a, a), ties.get(b, b)) for a, b in ports)
    sources = [
        Source(f"{name}{k}", x, FIFTY_OHM, standing=float(k == 1)) for k, x in enumerate(nodes, 1)
    ]
    return Setup(system, sources, ties, title="Each port has 50 ohm")


def port_waves(setup: Setup) -> list[list[Probe]]:
    """Return the S-parameters of a set-up whose sources are 50 ohm ports."""
    ports = setup.sources
    return [[wave(volts(*to.nodes), by.name, to is by) for by in ports] for to in ports]


def port_curve(setup: Setup, to: int, by: int, floor: float = 0.0) -> Transfer:
    ports = setup.sources
    name, title = (
        f"s{to + 1}{'_' * (len(ports) > 9)}{by + 1}",
        f"From port {by + 1} to port {to + 1}",
    )
    return Transfer(
        name, title, "", wave(volts(*ports[to].nodes), ports[by].name, to == by), floor=floor
    )


def scattering(setup: Setup, frequency: Real) -> Complex:
    analysis, rows = Analysis([setup], frequency), port_waves(setup)
    analysis.read([probe for row in rows for probe in row])
    return stacked([analysis.read(row) for row in rows])


def _wired(
    name: Hashable, stamp: Stamp, ports: Sequence[tuple[int, int]], nodes: Sequence[Hashable]
) -> Iterator[Block]:
    """Yield blocks whose ports all lie against the ground."""
    if isinstance(stamp, Ratio):
        if GROUND not in nodes:
            yield Block(_in_series(stamp), tuple(nodes))
            return
        stamp, nodes = [[stamp.reflection]], nodes[::-1] if nodes[0] == GROUND else nodes
    own = []
    for index, (plus, minus) in enumerate((nodes[a], nodes[b]) for a, b in ports):
        if minus != GROUND or plus == GROUND:
            yield _transformer(plus, minus, plus := (name, "port", index))
        own.append(plus)
    yield Block(stamp, tuple(own))


def _in_series(ratio: Ratio) -> Entries:
    drop = 2 * PORT_RESISTANCE * ratio.current
    through = drop / (ratio.voltage + drop)
    if isinstance(through, Column):  # one inner wave holds all that varies
        return [
            [0.5, 0.5, 0.0, 1.0],
            [0.5, 0.5, 0.0, -1.0],
            [-1.0, 1.0, 0.0, 0.0],
            [0.0, 0.0, through - 0.5, 0.0],
        ]
    back = 1 - through
    return [[back, through], [through, back]]


@lru_cache(maxsize=256)
def _transformer(plus: Hashable, minus: Hashable, single: Hashable) -> Block:
    """An ideal one, which puts the voltage between two nodes on a third."""
    signs = [(x, sign) for x, sign in ((plus, 1), (minus, -1), (single, -1)) if x != GROUND]
    rows = [
        [(i == j) - 2 * a * b / len(signs) for j, (_, b) in enumerate(signs)]
        for i, (_, a) in enumerate(signs)
    ]
    return Block(rows, tuple(node for node, _ in signs))


def _source(source: Source, ratio: Ratio, is_driven: bool, is_read: bool) -> Iterator[Block]:
    """Its second port takes its strength as a wave, and gives its current as one."""
    name = "i", source.name
    if not (is_driven or is_read):
        return _wired(name, ratio, [(0, 1)], source.nodes)
    share = 1 / (ratio.voltage + PORT_RESISTANCE * ratio.current)
    own = share * (ratio.voltage if source.is_current else ratio.current)
    entries = [[ratio.reflection, PORT_RESISTANCE * own], [-2 * ratio.current * share, own]]
    return _wired(name, entries, [(0, 1), (2, 3)], (*source.nodes, name, GROUND))
