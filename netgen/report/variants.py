"""Pictures of many variants: a heat map over two keys, and a ranking of sensitivities."""

import numpy as np

from netgen.arrays import Real
from netgen.charts import HeatMap, Ranking, Scale
from netgen.report.figures import OTHERS, Export, Exported, figure, scale_axis

_MOST_CELLS = 300
_MOST_LABELLED = 80
_MOST_RANKED = 15


def heat_map_plot(heat: HeatMap, export: Export[Exported]) -> Exported:
    (across, x), (up, y), (colours, values) = heat.x, heat.y, heat.colours
    columns, rows = (np.argsort(z)[:: 1 + (len(z) - 1) // _MOST_CELLS] for z in (x, y))
    values, misses = (table[np.ix_(columns, rows)].T for table in (values, heat.misses))
    x, y = x[columns], y[rows]
    edges = _edges(x, across), _edges(y, up)
    with figure(f"heat {heat.title}", 4.6) as drawn:
        axes, bar = (
            drawn.add_axes(box) for box in ((0.12, 0.12, 0.73, 0.84), (0.87, 0.12, 0.02, 0.84))
        )
        axes.set_facecolor("#d9d9d9")
        axes.grid(False)
        bar.grid(False)
        mesh = axes.pcolormesh(*edges, values, cmap="viridis", rasterized=True)
        drawn.colorbar(mesh, bar)
        scale_axis(bar.yaxis, colours)
        for row, line in enumerate(misses):
            turns = np.flatnonzero(np.diff(line, prepend=False, append=False)).reshape(-1, 2)
            spans = [(start, stop - start) for start, stop in edges[0][turns]]
            band = edges[1][row], edges[1][row + 1] - edges[1][row]
            if spans:
                axes.broken_barh(spans, band, facecolor="none", edgecolor="white", lw=0, hatch="//")
        if values.size <= _MOST_LABELLED:
            for row, column in np.argwhere(np.isfinite(values)):
                box = {"facecolor": "white", "alpha": 0.85, "pad": 1.5, "linewidth": 0}
                text = colours.show(values[row, column])
                axes.text(x[column], y[row], text, ha="center", va="center", size=8, bbox=box)
        for axis, scale, places, ends in (
            (axes.xaxis, across, x, edges[0]),
            (axes.yaxis, up, y, edges[1]),
        ):
            scale_axis(axis, scale, (ends[0], ends[-1]), places)
        return export(drawn)


def ranking_plot(ranking: Ranking, export: Export[Exported]) -> Exported:
    labels = [label[-48:] for label in ranking.labels[:_MOST_RANKED]]
    height, places = 1.0 + 0.42 * len(labels), np.arange(len(labels))
    with figure(f"ranking {ranking.title}", height) as drawn:
        axes = drawn.add_axes((0.38, 0.55 / height, 0.585, 1 - 0.9 / height))
        for shift, changes, label, colour in (
            (-0.18, ranking.low, "at its low end", "#2f7fd1"),
            (0.18, ranking.high, "at its high end", OTHERS[0]),
        ):
            lengths = np.nan_to_num(changes[:_MOST_RANKED])
            axes.barh(places + shift, lengths, 0.36, color=colour, label=label, zorder=2)
        axes.axvline(0, color="#14213d", linewidth=0.9)
        axes.set_yticks(places, labels)
        axes.margins(x=0.05)
        axes.invert_yaxis()
        axes.grid(False, axis="y")
        scale_axis(axes.xaxis, Scale("change from nominal", ranking.unit))
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0.2)
        return export(drawn)


def _edges(places: Real, scale: Scale) -> Real:
    even = np.log(places) if scale.is_logarithmic else places
    padded = np.pad(even, 1, "reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2
    return np.asarray(np.exp(edges) if scale.is_logarithmic else edges)
