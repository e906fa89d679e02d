"""The error budget: networks for a system's lines and cores, such that its curves hold."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from netgen.arrays import Complex, Real
from netgen.errors import ToleranceError
from netgen.network.accuracy import LOOSEST, ROOMY, Accuracy
from netgen.network.analysis import AsBuilt
from netgen.network.frequencies import Sweep
from netgen.network.part import Element, System
from netgen.network.size import Extent, angle, total_size
from netgen.network.study import Study
from netgen.physics.lines import Line
from netgen.physics.multiconductor import CoupledLine
from netgen.results import Misfit
from netgen.synthesis.chain import Chain, Limits, Network, Response, synthesize_chain
from netgen.units import format_percent, format_quantity

_SAMPLES_PER_RADIAN = 12
_MOST_SAMPLES = 6000
# Past this a wave is lost in the rounding of any simulator.
_MOST_NEPERS = 23.0
# The estimates of size leave out what even the shortest lossy line needs.
_FEWEST_FOR_ANY = 25


def synthesized(
    study: Study, system: System, source: str
) -> tuple[Mapping[Element, Network], Misfit]:
    """Return a network for each element that needs one, and the worst error of the curves."""
    elements = [part.fitted for part, _ in system.flat.values() if part.fitted]
    if not elements:
        return {}, Misfit()
    assert study.accuracy
    own = {name for setup in study.setups if setup.system is system for name in setup.copies}
    curves = [x for x in study.curves if any(t.source in own for p in x.probes for t in p.terms)]
    exact: list[AsBuilt] = []

    def response(matrices: Sequence[Complex], frequency: Real) -> Sequence[Complex]:
        exact[:] = exact or [AsBuilt(study.setups, frequency)]  # the same at each call
        return exact[0].with_matrices(dict(zip(elements, matrices, strict=True))).curves(curves)

    # A converter's first harmonic is checked even where it lies below the band.
    start = min([study.sweep.start, *(line[0] for line in study.lines)])
    sweep = study.sweep.model_copy(update={"start": start})
    close = [line for line in study.lines if line[-1] < 2 * line[0]]
    also = np.concatenate(close) if close else None
    chain = _searched(
        study.accuracy, source, elements, sweep, response, also, [x.floor for x in curves]
    )
    return dict(zip(elements, chain.networks, strict=True)), chain.misfit


def _searched(
    accuracy: Accuracy,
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
    fewest, most = total_size(sizes, 1.0, accuracy.delay_elements)
    if fewest > accuracy.max_elements:
        raise ToleranceError(
            f"{source}: the lines are {radians / math.tau:.3g} wavelengths "
            "long at frequency.stop "
            f"({sweep.shown('stop')}) and need over {fewest:,.0f} elements, but "
            f"model.max_elements is {accuracy.max_elements}. "
            f"{_what_fits(accuracy, lines, sizes, sweep)}",
            np.inf,
        )
    ripple = np.linspace(*sweep.band, min(_MOST_SAMPLES, 2 + int(_SAMPLES_PER_RADIAN * radians)))
    grids = [sweep.grid, coarse, ripple, *([] if also is None else [also])]
    frequency = np.unique(np.concatenate(grids))
    frequency = frequency[np.append(np.diff(np.log(frequency)) > 1e-10, True)]

    def attempt(tolerance: float, size: int) -> tuple[Chain, bool]:
        limits = Limits(tolerance, size, accuracy.delay_elements, least)
        chain = synthesize_chain(lines, frequency, response, limits)
        return chain, chain.error <= tolerance and chain.size <= size

    chain, is_met = attempt(accuracy.tolerance, accuracy.max_elements)
    if is_met:
        return chain
    is_crowded = bool(most > accuracy.max_elements)
    advice = list(_what_was_tried(accuracy, chain, attempt))
    advice += [_what_fits(accuracy, lines, sizes, sweep)] * is_crowded
    reached = format_percent(chain.error) if chain.error < 1 else "over 100 %"
    within = f" within model.max_elements ({accuracy.max_elements})" * (
        chain.is_cramped or chain.size > accuracy.max_elements or is_crowded
    )
    raise ToleranceError(
        f"{source}: model.tolerance is {format_percent(accuracy.tolerance)}, which cannot be met"
        f"{within}. The closest network found has {chain.size} elements and is off by "
        f"{reached}. {' '.join(advice) or 'More elements would not help: narrow the band.'}",
        chain.error,
    )


def _what_was_tried(
    accuracy: Accuracy, closest: Chain, attempt: Callable[[float, int], tuple[Chain, bool]]
) -> Iterator[str]:
    """Yield only settings with which a network has been found."""
    for factor in (1.05, 1.5, 3.0):
        looser = float(f"{factor * 1.05 * max(closest.error, accuracy.tolerance):.2g}")
        if looser <= LOOSEST and attempt(looser, accuracy.max_elements)[1]:
            yield f'It builds with model.tolerance = "{format_percent(looser)}".'
            break
    is_cramped = closest.is_cramped or closest.size > accuracy.max_elements
    if is_cramped and accuracy.max_elements < ROOMY and attempt(accuracy.tolerance, ROOMY)[1]:
        yield f"It builds with model.max_elements = {ROOMY}."


def _what_fits(
    accuracy: Accuracy, lines: Sequence[Element], sizes: Sequence[Extent], sweep: Sweep
) -> str:
    if accuracy.max_elements < _FEWEST_FOR_ANY * len(lines):
        return "Hardly any band would fit, so raise model.max_elements."
    scale = 1.0
    while (
        scale > 1e-6
        and total_size(sizes, scale, accuracy.delay_elements)[1] > accuracy.max_elements
    ):
        scale *= 0.9
    length = sum(line.length for line in lines if isinstance(line, Line | CoupledLine))
    start = format_quantity(scale * sweep.stop / 10, "Hz", 2)
    lower = f" with a start of {start}" * (scale * sweep.stop < 1.2 * sweep.start)
    return (
        f"A stop of {format_quantity(scale * sweep.stop, 'Hz', 2)}{lower}, or a length of "
        f"{format_quantity(scale * length, 'm', 2)} in all, would fit."
    )
