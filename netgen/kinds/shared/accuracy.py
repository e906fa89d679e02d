"""The `[model]` table, and lines and parts turned into networks as it asks."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np

from netgen.arrays import Real
from netgen.errors import ToleranceError
from netgen.files.fields import Count, Quantity
from netgen.files.schema import Table
from netgen.kinds.shared.sweep import Sweep
from netgen.physics.lines import Line, propagation
from netgen.signals.compare import sweep_tolerances
from netgen.synthesis.chain import Chain, Element, Response, synthesize_chain
from netgen.units import format_percent

_SAMPLES_PER_RADIAN = 12
_MOST_SAMPLES = 6000
# Past this a wave is lost in the rounding of any simulator.
_MOST_NEPERS = 23.0


Tolerance = Annotated[float, Quantity("a fraction", "", 1e-6, 0.3)]


class Accuracy(Table):
    tolerance: Tolerance = 0.005
    max_elements: Annotated[int, Count(3, 100_000)] = 20_000

    def warnings(self) -> Iterator[str]:
        decibels, degrees = sweep_tolerances(self.tolerance)
        if (decibels, degrees) != sweep_tolerances():
            yield (
                f"model.tolerance is {format_percent(self.tolerance)}, so the curves are held to "
                f"only {decibels:.2g} dB and {degrees:.2g} deg."
            )

    def synthesize(
        self,
        source: str,
        lines: Sequence[Element],
        sweep: Sweep,
        response: Response,
        also: Real | None = None,
    ) -> Chain:
        """Return networks that hold `response` at the sweep's points and between them."""
        coarse = sweep.dense(401)
        totals = (line.totals(coarse) for line in lines if isinstance(line, Line))
        angles = np.sum([propagation(z, y)[0] for z, y in totals], axis=0)
        radians, nepers = float(np.abs(angles).max()), float(np.real(angles).max())
        if nepers > _MOST_NEPERS:
            raise ToleranceError(
                f"{source}: the line attenuates by up to {8.686 * nepers:.0f} dB in the band, and "
                f"a simulation resolves about {8.686 * _MOST_NEPERS:.0f} dB. Lower frequency.stop "
                f"(now {sweep.shown('stop')}) or shorten the line.",
                np.inf,
            )
        ripple = np.linspace(
            *sweep.band, min(_MOST_SAMPLES, 2 + int(_SAMPLES_PER_RADIAN * radians))
        )
        grids = [sweep.grid, coarse, ripple, *([] if also is None else [also])]
        frequency = np.unique(np.concatenate(grids))
        chain = synthesize_chain(lines, frequency, response, self.tolerance, self.max_elements)
        if chain.error <= self.tolerance and chain.size <= self.max_elements:
            return chain
        reached = format_percent(chain.error) if chain.error < 1 else "over 100 %"
        raise ToleranceError(
            f"{source}: model.tolerance is {format_percent(self.tolerance)}, which cannot be met "
            f"within model.max_elements ({self.max_elements}). The closest network found has "
            f"{chain.size} elements and is off by {reached}. Raise either key, or narrow the band.",
            chain.error,
        )
