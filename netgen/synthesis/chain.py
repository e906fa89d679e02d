"""Lines and parts in cascade to networks, such that the whole meets a tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from threading import get_ident

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.lines import Line, Lumped, Medium
from netgen.physics.multiconductor import CoupledLine
from netgen.results import Misfit
from netgen.signals.floors import error_scale, is_floored
from netgen.synthesis import modal
from netgen.synthesis.arms import TwoPin
from netgen.synthesis.characteristics import CompactLine
from netgen.synthesis.coupled import CoupledSynthesizer
from netgen.synthesis.delay import DelayLadder
from netgen.synthesis.ladder import Ladder
from netgen.synthesis.line import LineSynthesizer, SampledMedium
from netgen.synthesis.modal_networks import JointedModes
from netgen.synthesis.part import PartSynthesizer

Element = Line | CoupledLine | Lumped
Network = Ladder | DelayLadder | CompactLine | modal.Network | TwoPin
# From the chain matrix of each one, and the frequencies: the curves that the model is judged by.
Response = Callable[[Sequence[Complex], Real], Sequence[Complex]]

_FINEST_TOLERANCE = 1e-9
# A ladder shrinks by up to this factor once its loss sections are gathered.
_UNGATHERED_EXCESS = 3


@dataclass(frozen=True)
class _Choice:
    network: Network
    matrix: Complex
    own_error: float
    blame: float  # the error of the curves if every other line were exact
    asked: float


@dataclass(frozen=True)
class Chain:
    """One network per element. `misfit` is the worst of each one's own and of the curves'."""

    networks: tuple[Network, ...]
    misfit: Misfit
    is_cramped: bool = False  # a closer one was passed over for its size

    @property
    def error(self) -> float:
        return self.misfit.judged

    @property
    def size(self) -> int:
        return sum(network.size for network in self.networks)


@dataclass(frozen=True)
class Limits:
    """`least` is the floor of the curves, or of each. `delays` allows delay elements."""

    tolerance: float
    max_size: int
    delays: bool = False
    least: float | Sequence[float] = 0.0


def synthesize_chain(
    lines: Sequence[Element], frequency: Real, response: Response, limits: Limits
) -> Chain:
    """Return the smallest chain found within the tolerance.

    Failing that, return the closest one of at most `max_size` elements; only if even the
    crudest chain is larger than that does the result exceed it.
    """
    search, tolerance = _ChainSearch(lines, frequency, response, limits), limits.tolerance
    chain = search.run(tolerance)
    while chain.size > limits.max_size and tolerance < 1:
        tolerance = min(1.0, 2 * max(tolerance, chain.error))
        chain = replace(search.run(tolerance), is_cramped=True)
    return chain


@lru_cache(maxsize=8)
def _sampled(medium: Medium, start: float, stop: float, thread: int) -> SampledMedium:
    """Its fits serve the next variant of a design too. They grow, so each thread has its own."""
    return SampledMedium(medium, start, stop)


_line_synthesizer = lru_cache(maxsize=16)(LineSynthesizer)


class _ChainSearch:
    def __init__(
        self, lines: Sequence[Element], frequency: Real, response: Response, limits: Limits
    ) -> None:
        self._lines, self._response, self._max_size = lines, response, limits.max_size
        self._frequency, self._s = frequency, laplace(frequency)
        band = frequency[0], frequency[-1], get_ident()
        media = {line.medium for line in lines if isinstance(line, Line)}
        sampled = {medium: _sampled(medium, *band) for medium in media}
        roomy = _UNGATHERED_EXCESS * limits.max_size

        def synthesizer(line: Element) -> LineSynthesizer | CoupledSynthesizer | PartSynthesizer:
            if isinstance(line, Line):
                return _line_synthesizer(line, sampled[line.medium], roomy, limits.delays)
            if isinstance(line, CoupledLine):
                return CoupledSynthesizer(line, frequency, roomy, limits.delays)
            return PartSynthesizer(line, frequency)

        self._synthesizers = {line: synthesizer(line) for line in dict.fromkeys(lines)}
        self._exact = {line: line.matrix(frequency) for line in self._synthesizers}
        self._curves = np.array(response([self._exact[line] for line in lines], frequency))
        least = np.broadcast_to(limits.least, len(self._curves))
        floors = list(zip(self._curves, least, strict=True))
        self._scales = np.array([error_scale(frequency, *floor) for floor in floors])
        self._floored = float(np.mean([is_floored(frequency, *floor) for floor in floors]))

    def run(self, tolerance: float) -> Chain:
        """Meet the tolerance with each line by itself, then with the curves.

        The first makes the model hold with other sources and loads. For the second, the line
        that spoils the curves most is refined until they are met.
        """
        chosen = {line: self._choose(line, tolerance) for line in self._synthesizers}
        best = chain = self._assemble(chosen)
        if chain.size > self._max_size or any(c.own_error > tolerance for c in chosen.values()):
            return best
        refinable, stalled = list(chosen), set[Element]()
        while chain.error > tolerance and refinable:
            line = max(refinable, key=lambda line: chosen[line].blame)
            step = float(np.clip(1.5 * tolerance / chain.error, 0.25, 0.8))
            step = 0.1 if line in stalled else step
            own = chosen[line]
            finer = self._choose(line, max(step * min(own.own_error, own.asked), _FINEST_TOLERANCE))
            trial = self._assemble(chosen | {line: finer})
            is_better = finer.own_error < 0.9 * own.own_error or finer.blame < 0.8 * own.blame
            if is_better and trial.size <= self._max_size:
                chosen[line], chain = finer, trial
                best = min(best, chain, key=lambda option: option.error)
                continue
            best = replace(best, is_cramped=best.is_cramped or trial.size > self._max_size)
            if line not in stalled and isinstance(own.network, JointedModes):
                stalled.add(line)  # its fits and joints come in steps, so try one far finer
                continue
            if chosen[line].blame > tolerance:
                break
            refinable.remove(line)
        return best

    def _choose(self, line: Element, tolerance: float) -> _Choice:
        candidate = self._synthesizers[line].synthesize(tolerance)
        with np.errstate(all="ignore"):
            matrix = candidate.network.matrix(self._s)
        blame = self._curve_errors(self._exact | {line: matrix})[0]
        return _Choice(candidate.network, matrix, candidate.error, blame, tolerance)

    def _assemble(self, chosen: dict[Element, _Choice]) -> Chain:
        judged, raw = self._curve_errors({line: choice.matrix for line, choice in chosen.items()})
        judged = max(judged, *(choice.own_error for choice in chosen.values()))
        networks = tuple(chosen[line].network for line in self._lines)
        return Chain(networks, Misfit(judged, max(raw, judged), self._floored))

    def _curve_errors(self, matrices: dict[Element, Complex]) -> tuple[float, float]:
        """Return the worst one with the floors, and without."""
        with np.errstate(all="ignore"):
            in_order = [matrices[line] for line in self._lines]
            miss = np.array(self._response(in_order, self._frequency)) - self._curves
            judged, raw = np.abs(miss * self._scales).max(), np.abs(miss / self._curves)
        return float(np.nan_to_num(judged, nan=np.inf)), float(np.nan_to_num(raw).max())
