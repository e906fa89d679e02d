"""The stages from the converter to the LISNs, on two wires above the ground plane."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real
from netgen.kinds.conducted_emission.design import Design, Pair, path_of
from netgen.network.frequencies import Sweep
from netgen.parts.cascade import Stage
from netgen.parts.stages import Stages
from netgen.parts.strains import radiating_height
from netgen.physics import bundle
from netgen.physics.multiconductor import CoupledLine, Wires, side_by_side
from netgen.results import Misfit
from netgen.synthesis.chain import Element, Network


@dataclass(frozen=True)
class Step:
    """A chain's `stage` on its `path`; or, with no stage, a coupled pair."""

    tag: str
    label: str
    path: str
    element: Element
    stage: Stage | None = None

    @property
    def given(self) -> Network | None:
        return self.stage.given if self.stage else None

    def placed(self, own: Complex) -> Complex:
        """Return the chain matrix of both wires, given the element's own."""
        if not self.stage:
            return own
        if self.path in ("positive", "negative", "both"):
            return side_by_side(
                [own if self.path != other else None for other in ("negative", "positive")]
            )
        whole = np.tile(np.eye(4, dtype=complex), (len(own), 1, 1))
        if self.path == "common":
            whole[:, :2, 2:] = own[:, :1, 1:]
        else:
            whole[:, 2:, :2] = own[:, 1:, :1] * (2 * np.eye(2) - 1)
        return whole


class Filter:
    def __init__(self, design: Design, source: str) -> None:
        self._design, self._source = design, source
        self._tables = {f"stage.{index}": table for index, table in enumerate(design.stage)}
        plain = {key: table for key, table in self._tables.items() if not isinstance(table, Pair)}
        self.stages = Stages(plain, design.materials, source)
        self.steps = []
        for index, (key, table) in enumerate(self._tables.items()):
            stage, path = self.stages.by_key.get(key), path_of(table)
            element = (
                _coupled(table) if isinstance(table, Pair) else self.stages.by_key[key].element
            )
            label = f"{key} ({table.type}, {path}) {table.name}"
            self.steps.append(Step(f"s{index}", label, path, element, stage))

    def warnings(self, band: tuple[float, float]) -> Iterator[str]:
        yield from self.stages.warnings(band)
        for key, table in self._tables.items():
            if isinstance(table, Pair):
                yield from radiating_height(f"{key}.height", table.height, band[1])

    def placed(self, frequency: Real) -> list[Complex]:
        return [step.placed(step.element.matrix(frequency)) for step in self.steps]

    def matrix(self, frequency: Real, fitted: Sequence[Complex] = ()) -> Complex:
        """Return the chain matrix; `fitted` stands for the elements that are not given."""
        others = iter(fitted)
        own = (
            next(others) if fitted and not step.given else step.element.matrix(frequency)
            for step in self.steps
        )
        whole = np.tile(np.eye(4, dtype=complex), (len(frequency), 1, 1))
        for step, matrix in zip(self.steps, own, strict=True):
            whole = whole @ step.placed(matrix)
        return whole

    def synthesized(
        self,
        sweep: Sweep,
        curves: Callable[[Complex, Real], Sequence[Complex]],
        least: Sequence[float],
    ) -> tuple[list[tuple[Step, Network]], Misfit]:
        """Return each step with its network, and the error. `curves` takes the chain matrix."""
        if not (unknown := [step.element for step in self.steps if not step.given]):
            return [(step, step.given) for step in self.steps if step.given], Misfit()

        def response(matrices: Sequence[Complex], frequency: Real) -> Sequence[Complex]:
            return curves(self.matrix(frequency, matrices), frequency)

        chain = self._design.model.synthesize(self._source, unknown, sweep, response, least=least)
        found = iter(chain.networks)
        return [(step, step.given or next(found)) for step in self.steps], chain.misfit


def _coupled(pair: Pair) -> CoupledLine:
    outer, permittivity = (
        pair.radius + pair.insulation,
        pair.permittivity if pair.insulation else 1.0,
    )
    wires = [
        bundle.Wire(complex(side * pair.spacing / 2, pair.height), pair.radius, outer, permittivity)
        for side in (-1, 1)
    ]
    return CoupledLine(Wires.above_plane(wires, [pair.metal] * 2), pair.length)
