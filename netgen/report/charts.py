"""A chart's panels, drawn above one another."""

from itertools import cycle

from matplotlib.axes import Axes

from netgen.charts import Chart, Panel
from netgen.report.figures import (
    LIMIT,
    MARGINS,
    MEASURED,
    OTHERS,
    SIMULATED,
    Export,
    Exported,
    Style,
    figure,
    frequency_axis,
    label_y,
    legend_above,
    logarithmic_y,
    thinned,
    time_axis,
)

_DETECTORS = {"peak": "#14213d", "quasi_peak": "#2f7fd1", "average": "#c62828"}
_PAIRED: dict[str, Style] = {
    "line": {"linewidth": 1.4},
    "dashed": {"linewidth": 1.0, "linestyle": "--"},
    "faint": {"linewidth": 0.6, "alpha": 0.45, "zorder": 1.8},
}
_FIXED: dict[str, Style] = {
    "measured": MEASURED,
    "model": SIMULATED | {"linewidth": 1.2},
    "limit": LIMIT,
    **{key: {"color": colour, "linewidth": 0.9} for key, colour in _DETECTORS.items()},
    **{
        f"{key}_limit": {"color": colour, "linewidth": 2.0, "linestyle": (0, (3, 1)), "zorder": 3}
        for key, colour in _DETECTORS.items()
    },
    "harmonics": {"color": "#14213d", "linestyle": "none", "marker": ".", "markersize": 4},
    "other": {"color": OTHERS[1], "linewidth": 1.2, "linestyle": "--", "zorder": 3},
}


def chart_plot(chart: Chart, export: Export[Exported]) -> Exported:
    ratios = [3.0, *[1.5] * (len(chart.panels) - 1)]
    height = 0.9 * sum(ratios) + 0.7
    with figure(f"chart {chart.title}", height) as drawn:
        spacing = {"top": 1 - 0.5 / height, "bottom": 0.3 / height, "hspace": 0.14, **MARGINS}
        grid = drawn.subplots(len(ratios), height_ratios=ratios, gridspec_kw=spacing, squeeze=False)
        xs = [series.x for panel in chart.panels for series in panel.series if len(series.x)]
        start, stop = min(x[0] for x in xs), max(x[-1] for x in xs)
        for axes, panel in zip(grid[:, 0], chart.panels, strict=True):
            _draw(axes, panel, chart.x_unit == "Hz")
            along = frequency_axis if chart.x_unit == "Hz" else time_axis
            along(axes, start, stop, labelled=axes is grid[-1, 0])
        legend_above(grid[0, 0])
        return export(drawn)


def _draw(axes: Axes, panel: Panel, by_frequency: bool) -> None:
    # Each style starts the colours anew, so that its lines pair up with the solid ones.
    colours = {name: cycle(OTHERS) for name in _PAIRED}
    for series in panel.series:
        style = _FIXED.get(series.style) or _PAIRED[series.style] | {
            "color": next(colours[series.style])
        }
        style = style | {"label": series.label}
        axes.plot(*thinned(series.x, series.y, by_frequency), **style)
    label_y(axes, panel.label)
    if panel.logarithmic:
        logarithmic_y(axes, panel.span)
    elif panel.span:
        axes.set_ylim(*panel.span)
