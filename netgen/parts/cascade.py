"""Lines, cores and parts in a row: the analytic cascade, and the networks that stand for it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.network import matrices as networks
from netgen.network.accuracy import Accuracy
from netgen.network.frequencies import Sweep
from netgen.parts.magnetics.cores import TOUCHING
from netgen.physics import lines
from netgen.physics.core import Core
from netgen.physics.cross_sections import CrossSection
from netgen.results import Misfit
from netgen.synthesis.arms import Arm, TwoPin
from netgen.synthesis.chain import Element, Network

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True)
class Stage:
    """`tag` names its elements in the netlist. `given` are those elements, if no fit is needed."""

    tag: str
    label: str
    element: lines.Line | lines.Lumped
    given: TwoPin | None = None

    @property
    def is_line(self) -> bool:
        return isinstance(self.element, lines.Line)

    @property
    def is_shunt(self) -> bool:
        return isinstance(self.element, lines.Lumped) and self.element.is_shunt


class Placed(NamedTuple):
    label: str
    position: float
    core: Core


@dataclass(frozen=True)
class Cascade:
    stages: Sequence[Stage]

    def matrix(self, frequency: Real) -> Complex:
        return lines.cascade(self._matrices(frequency))

    def dc_matrix(self) -> Real:
        return np.asarray(lines.cascade(stage.element.dc_matrix() for stage in self.stages)[0].real)

    def network(self, frequency: Real) -> "skrf.Network":
        return networks.cascaded(frequency, self._matrices(frequency))

    def synthesized(
        self,
        accuracy: Accuracy,
        source: str,
        sweep: Sweep,
        curves: Callable[[Complex, Real], Sequence[Complex]],
        least: float | Sequence[float] = 0.0,
    ) -> tuple[list[tuple[Stage, Network]], Misfit]:
        """Return each stage with its network, and the error. `curves` takes the chain matrix."""
        fixed: dict[Element, Complex] = {}

        def response(matrices: Sequence[Complex], frequency: Real) -> Sequence[Complex]:
            if not fixed:  # the frequencies are the same at each call
                fixed.update(
                    {s.element: s.element.matrix(frequency) for s in self.stages if s.given}
                )
            fitted = iter(matrices)
            whole = lines.cascade(
                fixed[s.element] if s.given else next(fitted) for s in self.stages
            )
            return curves(whole, frequency)

        unknown = [stage.element for stage in self.stages if not stage.given]
        if not unknown:
            return [(stage, stage.given) for stage in self.stages if stage.given], Misfit()
        chain = accuracy.synthesize(source, unknown, sweep, response, least=least)
        found = iter(chain.networks)
        return [(stage, stage.given or next(found)) for stage in self.stages], chain.misfit

    def _matrices(self, frequency: Real) -> list[Complex]:
        distinct = {
            element: element.matrix(frequency) for element in {s.element for s in self.stages}
        }
        return [distinct[stage.element] for stage in self.stages]


def stretches(length: float, cores: Sequence[Placed]) -> Iterator[tuple[float, Placed | None]]:
    """Yield the length of each uniform stretch of a line in order, with its core if it has one."""
    reached = 0.0
    for placed in sorted(cores, key=lambda placed: placed.position):
        if placed.position - reached > TOUCHING:
            yield round(placed.position - reached, 12), None
        yield placed.core.length, placed
        reached = placed.position + placed.core.length
    if length - reached > TOUCHING:
        yield round(length - reached, 12), None


def line_stages(
    label: str, section: CrossSection, length: float, cores: Sequence[Placed] = (), tag: str = "t"
) -> Iterator[Stage]:
    """Yield the stages of a line with cores on it."""
    media = {placed.core: section.through(placed.core) for placed in cores}  # like cores share fits
    for index, (size, placed) in enumerate(stretches(length, cores), start=1):
        medium = media[placed.core] if placed else section.bare
        yield Stage(f"{tag}{index}", placed.label if placed else label, lines.Line(medium, size))


def shunt_capacitor(tag: str, label: str, capacitance: float) -> Iterator[Stage]:
    """Yield the stage, or nothing for a value of zero."""
    if capacitance:
        part = lines.Lumped(lambda f: 1 / (laplace(f) * capacitance), math.inf, is_shunt=True)
        yield Stage(tag, label, part, TwoPin(capacitance=capacitance))


def series_inductor(tag: str, label: str, inductance: float) -> Iterator[Stage]:
    """Yield the stage, or nothing for a value of zero."""
    if inductance:
        part = lines.Lumped(lambda f: laplace(f) * inductance)
        yield Stage(tag, label, part, TwoPin(Arm(inductance)))
