"""The `[model]` table, and lines and parts turned into networks as it asks."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated

import numpy as np

from netgen.arrays import Real
from netgen.errors import ToleranceError
from netgen.files.fields import Count, Quantity, Switch
from netgen.files.schema import Table
from netgen.network.frequencies import Sweep
from netgen.network.size import Extent, angle, total_size
from netgen.physics.lines import Line
from netgen.physics.multiconductor import CoupledLine
from netgen.signals.compare import sweep_tolerances
from netgen.synthesis.chain import Chain, Element, Limits, Response, synthesize_chain
from netgen.units import format_percent, format_quantity

_SAMPLES_PER_RADIAN = 12
_MOST_SAMPLES = 6000
# Past this a wave is lost in the rounding of any simulator.
_MOST_NEPERS = 23.0
# The estimates of size leave out what even the shortest lossy line needs.
_FEWEST_FOR_ANY = 25
_LOOSEST, _ROOMY = 0.3, 20_000


Tolerance = Annotated[float, Quantity("a fraction", "", 1e-6, _LOOSEST)]


class Accuracy(Table):
    tolerance: Tolerance = 0.005
    """The model's largest error. Above 1.1 % it widens the check's limits, with a warning."""
    max_elements: Annotated[int, Count(3, 300_000)] = _ROOMY
    """The most elements to spend on lines."""
    delay_elements: Annotated[bool, Switch()] = True
    """Whether a line of over three wavelengths uses delays, where the dialect has them."""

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
        least: float | Sequence[float] = 0.0,
    ) -> Chain:
        """Return networks that hold `response` at the sweep's points and between them."""
        coarse = sweep.dense(401)
        total = np.sum([angle(line, coarse) for line in lines], axis=0)
        radians, nepers = float(np.abs(total).max()), float(np.real(total).max())
        if nepers > _MOST_NEPERS:
            raise ToleranceError(
                f"{source}: the line attenuates by up to {8.686 * nepers:.0f} dB in the band, and "
                f"a simulation resolves about {8.686 * _MOST_NEPERS:.0f} dB. Lower frequency.stop "
                f"(now {sweep.shown('stop')}) or shorten the line.",
                np.inf,
            )
        sizes = [Extent.of(line, coarse) for line in lines]
        fewest, most = total_size(sizes, 1.0, self.delay_elements)
        if fewest > self.max_elements:
            raise ToleranceError(
                f"{source}: the lines are {radians / math.tau:.3g} wavelengths "
                "long at frequency.stop "
                f"({sweep.shown('stop')}) and need over {fewest:,.0f} elements, but "
                f"model.max_elements is {self.max_elements}. "
                f"{self._what_fits(lines, sizes, sweep)}",
                np.inf,
            )
        ripple = np.linspace(
            *sweep.band, min(_MOST_SAMPLES, 2 + int(_SAMPLES_PER_RADIAN * radians))
        )
        grids = [sweep.grid, coarse, ripple, *([] if also is None else [also])]
        frequency = np.unique(np.concatenate(grids))
        frequency = frequency[np.append(np.diff(np.log(frequency)) > 1e-10, True)]

        def attempt(tolerance: float, size: int) -> tuple[Chain, bool]:
            limits = Limits(tolerance, size, self.delay_elements, least)
            chain = synthesize_chain(lines, frequency, response, limits)
            return chain, chain.error <= tolerance and chain.size <= size

        chain, is_met = attempt(self.tolerance, self.max_elements)
        if is_met:
            return chain
        is_crowded = bool(most > self.max_elements)
        advice = list(self._what_was_tried(chain, attempt))
        advice += [self._what_fits(lines, sizes, sweep)] * is_crowded
        reached = format_percent(chain.error) if chain.error < 1 else "over 100 %"
        within = f" within model.max_elements ({self.max_elements})" * (
            chain.is_cramped or chain.size > self.max_elements or is_crowded
        )
        raise ToleranceError(
            f"{source}: model.tolerance is {format_percent(self.tolerance)}, which cannot be met"
            f"{within}. The closest network found has {chain.size} elements and is off by "
            f"{reached}. {' '.join(advice) or 'More elements would not help: narrow the band.'}",
            chain.error,
        )

    def _what_was_tried(
        self, closest: Chain, attempt: Callable[[float, int], tuple[Chain, bool]]
    ) -> Iterator[str]:
        """Yield only settings with which a network has been found."""
        for factor in (1.05, 1.5, 3.0):
            looser = float(f"{factor * 1.05 * max(closest.error, self.tolerance):.2g}")
            if looser <= _LOOSEST and attempt(looser, self.max_elements)[1]:
                yield f'It builds with model.tolerance = "{format_percent(looser)}".'
                break
        is_cramped = closest.is_cramped or closest.size > self.max_elements
        if is_cramped and self.max_elements < _ROOMY and attempt(self.tolerance, _ROOMY)[1]:
            yield f"It builds with model.max_elements = {_ROOMY}."

    def _what_fits(self, lines: Sequence[Element], sizes: Sequence[Extent], sweep: Sweep) -> str:
        if self.max_elements < _FEWEST_FOR_ANY * len(lines):
            return "Hardly any band would fit, so raise model.max_elements."
        scale = 1.0
        while scale > 1e-6 and total_size(sizes, scale, self.delay_elements)[1] > self.max_elements:
            scale *= 0.9
        length = sum(line.length for line in lines if isinstance(line, Line | CoupledLine))
        start = format_quantity(scale * sweep.stop / 10, "Hz", 2)
        lower = f" with a start of {start}" * (scale * sweep.stop < 1.2 * sweep.start)
        return (
            f"A stop of {format_quantity(scale * sweep.stop, 'Hz', 2)}{lower}, or a length of "
            f"{format_quantity(scale * length, 'm', 2)} in all, would fit."
        )


class OnePercent(Accuracy):
    """For kinds whose size grows steeply with their accuracy. It is still within 0.1 dB."""

    tolerance: Tolerance = 0.01
