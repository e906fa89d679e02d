"""A harness's curves over random lays, as charts and as a table."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Chart, Panel, Series
from netgen.network.peaks import decibels
from netgen.network.study import Transfer

_MOST_CHARTS = 6
_COLUMNS = {"least": 0, "median": 50, "most": 100}  # percentiles

Curves = Mapping[str, Complex]


def spread_charts(
    shown: Sequence[Transfer], grid: Real, own: Curves, lays: Sequence[Curves]
) -> Iterator[Chart]:
    """`own` has the curves of the lay that the model is built for."""
    for curve in sorted(shown, key=lambda x: x.unit != "V/m")[:_MOST_CHARTS]:
        levels = _levels(curve.name, lays, curve.floor)
        least, low, middle, high, most = np.percentile(levels, [0, 10, 50, 90, 100], axis=0)
        series = [
            Series(f"all {len(lays)} lays", grid, least, "wide band", most),
            Series("10 to 90 %", grid, low, "band", high),
            Series("median", grid, middle, "steps"),
            Series(
                "the lay of the model", grid, _levels(curve.name, [own], curve.floor)[0], "other"
            ),
        ]
        panel = Panel(f"dB({curve.unit})" if curve.unit else "dB", series)
        caption = f"{curve.title}. Each lay keeps its order along the whole route."
        yield Chart(f"{curve.name} over random lays", [panel], caption=caption)


def spread_table(grid: Real, lays: Sequence[Curves]) -> str:
    columns = {"frequency_hz": grid} | {
        f"{name}_{word}_db": np.percentile(_levels(name, lays, 1e-15), share, axis=0)
        for name in lays[0]
        for word, share in _COLUMNS.items()
    }
    rows = (",".join(f"{x:.6g}" for x in row) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows]) + "\n"


def _levels(name: str, lays: Sequence[Curves], floor: float) -> Real:
    return decibels(np.maximum(np.abs([lay[name] for lay in lays]), floor))
