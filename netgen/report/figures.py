"""The look that all plots share, and their way into a page.

The layout is fixed and the text is plain, since measuring text is most of Matplotlib's time.
"""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FixedLocator, LogLocator, MaxNLocator, NullLocator

from netgen.arrays import Real
from netgen.charts import Scale
from netgen.units import format_quantity

Style = dict[str, Any]
Exported = TypeVar("Exported")
Export = Callable[[Figure], Exported]

ANALYTIC: Style = {"color": "#8fbfe8", "linewidth": 3.2, "label": "analytic"}
SIMULATED: Style = {"color": "#14213d", "linewidth": 0.9, "label": "ngspice", "zorder": 2.1}
OTHERS = ("#d9730d", "#2a8c5a", "#8e5bb5", "#777777")
LIMIT: Style = {"color": "#c62828", "linewidth": 0.9, "linestyle": "--"}
MEASURED: Style = {"color": "#f0a860", "linewidth": 2.2, "zorder": 1.9}
MARGINS = {"left": 0.09, "right": 0.965}
WIDTH = 9.0  # inches

_BINS = 900
_MOST_TICKS = 10
_STYLE = {
    "font.size": 9.5,
    "svg.fonttype": "none",
    "text.parse_math": False,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#888888",
    "axes.formatter.useoffset": False,
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,
    "axes.xmargin": 0.0,
    "grid.color": "#e6e6e6",
    "xtick.bottom": False,
    "ytick.left": False,
    "legend.frameon": False,
}


@contextmanager
def figure(name: str, height: float) -> Iterator[Figure]:
    """Yield a figure in netgen's style, whatever the user's own Matplotlib settings are."""
    with (
        matplotlib.style.context(["default", _STYLE | {"svg.hashsalt": name}]),
        warnings.catch_warnings(),
    ):
        # A user's names may be in any script. In SVG the browser has the font.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(WIDTH, height))


def as_png(drawn: Figure) -> bytes:
    data = io.BytesIO()
    drawn.savefig(data, format="png", dpi=200, metadata={"Software": None})
    return data.getvalue()


def as_svg(drawn: Figure) -> bytes:
    data = io.BytesIO()
    metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"])
    FigureCanvasSVG(drawn).print_svg(data, metadata=metadata)  # type: ignore[no-untyped-call]
    # A control character in a user's name would make it invalid XML.
    return re.sub(rb"[\0-\x08\x0b-\x1f]", b"?", data.getvalue())


FORMATS: dict[str, Export[bytes]] = {"png": as_png, "svg": as_svg}


def as_element(drawn: Figure) -> str:
    """Return an <svg> element that scales with the page."""
    svg = as_svg(drawn).decode()
    # Its own style rule would reach the whole page, and comments repeat users' text.
    svg = re.sub(r"(?s)<style.*?</style>|<!--.*?-->", "", svg)
    # Groups' ids repeat from one figure to the next; nothing refers to them.
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    return re.sub(r' width="[^"]*" height="[^"]*"', "", svg, count=1)


def label_y(axes: Axes, text: str, ticks: int = 5, offset: float = 0.62) -> None:
    """Label the axis `offset` inches left of it."""
    axes.set_ylabel(text)
    axes.yaxis.set_label_coords(-offset / (WIDTH * axes.get_position().width), 0.5)
    axes.yaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))


def frequency_axis(axes: Axes, start: float, stop: float, labelled: bool) -> None:
    start, stop = start / 1.002, stop * 1.002  # so that a band's end keeps its label
    axes.set_xscale("log")
    axes.set_xlim(start, stop)
    decades = 10.0 ** np.arange(math.floor(math.log10(start)), math.ceil(math.log10(stop)) + 1)
    ticks = np.outer(decades, [1] if stop / start > 500 else [1, 2, 5]).ravel()
    ticks = ticks[(ticks >= start) & (ticks <= stop)]
    axes.xaxis.set_major_locator(FixedLocator(ticks.tolist()) if len(ticks) > 2 else MaxNLocator(6))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(EngFormatter("Hz"))
    axes.tick_params(labelbottom=labelled)


def time_axis(axes: Axes, start: float, stop: float, labelled: bool = True) -> None:
    axes.set_xlim(start, stop)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(EngFormatter("s"))
    axes.tick_params(labelbottom=labelled)


def scale_axis(
    axis: Axis, scale: Scale, ends: tuple[float, float] | None = None, places: Real | None = None
) -> None:
    """`places` are those that have a value. If they are few, each gets a tick."""
    axes, letter = axis.axes, "x" if axis is axis.axes.xaxis else "y"
    if scale.is_logarithmic:
        axes.set(**{f"{letter}scale": "log"})
    if ends:
        axes.set(**{f"{letter}lim": ends})
    low, high = axis.get_view_interval()
    axis.set_minor_locator(NullLocator())
    axis.set_label_text(scale.label)
    if scale.names:
        steps = range(0, len(scale.names), 1 + (len(scale.names) - 1) // _MOST_TICKS)
        axis.set_ticks(steps, [scale.names[step][:14] for step in steps])
        return
    if places is not None and len(places) <= _MOST_TICKS:
        axis.set_major_locator(FixedLocator(places.tolist()))
    elif scale.is_logarithmic and high > 8 * low:
        axis.set_major_locator(LogLocator(subs=[1] if high > 500 * low else [1, 2, 5]))
    else:
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    digits = int(np.clip(2 + np.log10(max(abs(low), abs(high)) / abs(high - low)), 3, 9))
    axis.set_major_formatter(
        lambda x, _: format_quantity(x * (abs(x) > 1e-9 * abs(high - low)), scale.unit, digits)
    )


def logarithmic_y(axes: Axes, span: tuple[float, float] | None = None) -> None:
    axes.set_yscale("log", nonpositive="mask")
    axes.minorticks_off()
    low, high = axes.set_ylim(*span) if span else axes.get_ylim()
    if high / low < 30:
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(EngFormatter())


def legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=5 if len(axes.get_legend_handles_labels()[1]) < 6 else 4,
        borderaxespad=0.2,
    )


def thinned(x: Real, y: Real, logarithmic: bool = False) -> tuple[Real, Real]:
    """Keep the lowest and highest point of each narrow column, so that no peak is lost."""
    if len(x) <= 2 * _BINS:
        return x, y
    position = np.log(x) if logarithmic else x
    column = ((position - position[0]) / (position[-1] - position[0]) * _BINS).astype(int)
    order = np.lexsort((y, column))
    edges = np.flatnonzero(np.diff(column))
    keep = np.unique(
        np.concatenate([order[edges], order[edges + 1], order[[0, -1]], [0, len(x) - 1]])
    )
    return x[keep], y[keep]
