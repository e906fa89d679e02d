"""Lines and parts in cascade to networks, such that the whole meets a tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.lines import Line, Lumped
from netgen.signals.floors import floor_weight
from netgen.synthesis.arms import TwoPin
from netgen.synthesis.ladder import Ladder
from netgen.synthesis.line import LineSynthesizer, SampledMedium
from netgen.synthesis.part import PartSynthesizer

Element = Line | Lumped
# From the chain matrix of each one, and the frequencies: the curves that the model is judged by.
Response = Callable[[Sequence[Complex], Real], Sequence[Complex]]

_FINEST_TOLERANCE = 1e-9
# A ladder shrinks by up to this factor once its loss sections are gathered.
_UNGATHERED_EXCESS = 3


@dataclass(frozen=True)
class _Choice:
    network: Ladder | TwoPin
    matrix: Complex
    own_error: float
    blame: float  # the error of the curves if every other line were exact


@dataclass(frozen=True)
class Chain:
    """One network per element. `error` is the worst of each one's own and of the curves'."""

    networks: tuple[Ladder | TwoPin, ...]
    error: float

    @property
    def size(self) -> int:
        return sum(network.size for network in self.networks)


def synthesize_chain(
    lines: Sequence[Element], frequency: Real, response: Response, tolerance: float, max_size: int
) -> Chain:
    """Return the smallest chain found within `tolerance`.

    Failing that, return the closest one of at most `max_size` elements; only if even the
    crudest chain is larger than that does the result exceed it.
    """
    search = _ChainSearch(lines, frequency, response, max_size)
    chain = search.run(tolerance)
    while chain.size > max_size and tolerance < 1:
        tolerance = min(1.0, 2 * max(tolerance, chain.error))
        chain = search.run(tolerance)
    return chain


class _ChainSearch:
    def __init__(
        self, lines: Sequence[Element], frequency: Real, response: Response, max_size: int
    ) -> None:
        self._lines, self._response, self._max_size = lines, response, max_size
        self._frequency, self._s = frequency, laplace(frequency)
        media = {line.medium for line in lines if isinstance(line, Line)}
        sampled = {medium: SampledMedium(medium, frequency[0], frequency[-1]) for medium in media}
        self._synthesizers: dict[Element, LineSynthesizer | PartSynthesizer] = {
            line: LineSynthesizer(line, sampled[line.medium], _UNGATHERED_EXCESS * max_size)
            if isinstance(line, Line)
            else PartSynthesizer(line, frequency)
            for line in dict.fromkeys(lines)
        }
        self._exact = {line: line.matrix(frequency) for line in self._synthesizers}
        self._curves = np.array(response([self._exact[line] for line in lines], frequency))
        self._weights = np.array([floor_weight(frequency, curve) for curve in self._curves])

    def run(self, tolerance: float) -> Chain:
        """Meet the tolerance with each line by itself, then with the curves.

        The first makes the model hold with other sources and loads. For the second, the line
        that spoils the curves most is refined until they are met.
        """
        chosen = {line: self._choose(line, tolerance) for line in self._synthesizers}
        best = chain = self._assemble(chosen)
        if chain.size > self._max_size or any(c.own_error > tolerance for c in chosen.values()):
            return best
        refinable = list(chosen)
        while chain.error > tolerance and refinable:
            line = max(refinable, key=lambda line: chosen[line].blame)
            step = float(np.clip(1.5 * tolerance / chain.error, 0.25, 0.8))
            finer = self._choose(line, max(step * chosen[line].own_error, _FINEST_TOLERANCE))
            trial = self._assemble(chosen | {line: finer})
            if finer.own_error < 0.9 * chosen[line].own_error and trial.size <= self._max_size:
                chosen[line], chain = finer, trial
                best = min(best, chain, key=lambda option: option.error)
            elif chosen[line].blame > tolerance:
                break
            else:
                refinable.remove(line)
        return best

    def _choose(self, line: Element, tolerance: float) -> _Choice:
        candidate = self._synthesizers[line].synthesize(tolerance)
        with np.errstate(all="ignore"):
            matrix = candidate.network.matrix(self._s)
        blame = self._curve_error(self._exact | {line: matrix})
        return _Choice(candidate.network, matrix, candidate.error, blame)

    def _assemble(self, chosen: dict[Element, _Choice]) -> Chain:
        error = self._curve_error({line: choice.matrix for line, choice in chosen.items()})
        return Chain(
            tuple(chosen[line].network for line in self._lines),
            max(error, *(choice.own_error for choice in chosen.values())),
        )

    def _curve_error(self, matrices: dict[Element, Complex]) -> float:
        with np.errstate(all="ignore"):
            in_order = [matrices[line] for line in self._lines]
            modelled = np.array(self._response(in_order, self._frequency))
            errors = np.abs(modelled / self._curves - 1) * self._weights
        return float(np.nan_to_num(errors.max(), nan=np.inf))
