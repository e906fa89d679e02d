"""The current along a harness's route."""

from collections.abc import Callable, Sequence

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Chart, Panel, Scale, Series
from netgen.network.study import Probe
from netgen.parts.cables.harness.part import Harness
from netgen.units import format_quantity

_FEWEST_POINTS, _MOST_POINTS, _POINTS_A_RADIAN = 60, 600, 5
_SHOWN_DB = 80


def route_chart(
    title: str,
    harness: Harness,
    path: str,
    frequency: Real,
    read: Callable[[Sequence[Probe]], Sequence[Complex]],
    caption: str,
) -> Chart:
    """`read` gives some probes' values at these few frequencies, as rms amperes."""
    layout = harness.layout
    radians = 2 * np.pi * frequency.max() * harness.delay
    count = int(np.clip(_POINTS_A_RADIAN * radians, _FEWEST_POINTS, _MOST_POINTS))
    positions = np.linspace(0, layout.length, count)
    found = np.abs(read(harness.currents(positions, layout.conductors, path)))
    levels = 20 * np.log10(found.T / 1e-6 + 1e-9)
    levels = np.maximum(levels, levels.max() - _SHOWN_DB)
    names = (format_quantity(x, "Hz", 3) for x in frequency)
    series = [Series(name, positions, own) for name, own in zip(names, levels, strict=True)]
    scale = Scale("Distance from the near end", "m")
    said = f"The sum over all conductors, which a current probe around the harness reads. {caption}"
    return Chart(title, [Panel("dBµA", series)], caption=said, scale=scale)
