"""A geometry, to scale."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator

from netgen.drawings import Sketch, View
from netgen.report.figures import OTHERS, WIDTH, Export, Exported, figure

# Each matter's face and edge.
_COLOURS = {
    "metal": ("#d9904a", "#9c5a1a"),
    "ferrite": ("#4a4f57", "#4a4f57"),
    "insulation": ("#dfeede", "#9db596"),
    "ground": ("#9aa5b1", "#9aa5b1"),
    "shield": ("#6b7682", "#6b7682"),
    "hollow": ("white", "white"),
    "air": ("none", "#6b7682"),
}
# In inches.
_TALLEST, _FLATTEST, _ABOVE, _BELOW, _BESIDE = 2.1, 0.25, 0.3, 0.4, 0.65
_WIDE = 4.4  # the most that a row's aspects add up to


def sketch_plot(sketch: Sketch, export: Export[Exported]) -> Exported:
    rows = list(_rows(sketch))
    heights = [
        min(_TALLEST, (WIDTH - 0.2 - _BESIDE * len(row)) / sum(_aspect(view) for view in row))
        for row in rows
    ]
    height = sum(max(h, _FLATTEST) + _ABOVE + _BELOW for h in heights) + 0.3
    with figure(f"sketch {sketch.title}", height) as drawn:
        legend: dict[str, Artist] = {}
        colours, top = cycle(("#2f7fd1", *OTHERS[1:3], "#c62828")), height - 0.3
        for row, tall in zip(rows, heights, strict=True):
            left, shown = 0.0, max(tall, _FLATTEST)
            top -= _ABOVE + shown
            for view in row:
                left, wide = left + _BESIDE, tall * _aspect(view)
                axes = drawn.add_axes((left / WIDTH, top / height, wide / WIDTH, shown / height))
                _draw(axes, view, wide, shown, legend, colours)
                left += wide
            top -= _BELOW
        if legend:
            drawn.legend(legend.values(), legend, loc="upper left", ncols=7, borderaxespad=0.1)
        return export(drawn)


def _rows(sketch: Sketch) -> Iterator[list[View]]:
    row: list[View] = []
    for view in sketch.views:
        if row and (len(row) == 3 or sum(map(_aspect, [*row, view])) > _WIDE):
            yield row
            row = []
        row.append(view)
    yield row


def _bounds(view: View) -> tuple[complex, complex]:
    """The middle and the size, with a margin."""
    points = np.concatenate([shape.points for shape in view.shapes])
    low, high = (complex(f(points.real), f(points.imag)) for f in (np.min, np.max))
    size = high - low
    margin = max(0.08 * min(size.real, size.imag), 0.01 * abs(size))
    return (low + high) / 2, complex(max(size.real, 0.8 * size.imag), size.imag) + margin * (1 + 1j)


def _aspect(view: View) -> float:
    size = _bounds(view)[1]
    return size.real / size.imag


def _draw(
    axes: Axes,
    view: View,
    wide: float,
    tall: float,
    legend: dict[str, Artist],
    colours: Iterator[str],
) -> None:
    middle, size = _bounds(view)
    unit, scale = ("m", 1.0) if abs(size) > 1.5 else ("mm", 1e3)
    for shape in view.shapes:
        points = scale * np.array(shape.points, complex)
        if shape.matter == "path":
            known = getattr(legend.get(shape.label), "get_color", None)
            colour = known() if known else next(colours)
            drawn: Artist = axes.plot(points.real, points.imag, color=colour, linewidth=1.8)[0]
        else:
            face, edge = _COLOURS[shape.matter]
            corners = np.column_stack([points.real, points.imag])
            is_ring = points[0] in points[1:-1]  # whose outline has a seam
            drawn = axes.add_patch(Polygon(corners, fc=face, ec=edge, lw=0 if is_ring else 0.6))
        if shape.label:
            legend.setdefault(shape.label, drawn)
    half = scale * size.real / 2 * np.array([-1, 1])
    axes.set(xlim=scale * middle.real + half, ylim=scale * middle.imag + half * tall / wide)
    axes.set_title(f"{view.title}, {unit}", loc="left", pad=4)
    for axis, inches in ((axes.xaxis, wide / 1.6), (axes.yaxis, tall)):
        axis.set_major_locator(
            MaxNLocator(
                max(2, round(2.5 * inches)), steps=[1, 2, 5, 10], min_n_ticks=1 + (inches > 0.45)
            )
        )
    axes.set_axisbelow(True)
