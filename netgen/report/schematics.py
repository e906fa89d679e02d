"""A schematic, drawn by schemdraw."""

import numpy as np
import schemdraw
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from schemdraw import elements

from netgen.drawings import Part, Schematic
from netgen.report.figures import WIDTH, Export, Exported, figure

_INK, _FONT = "#14213d", 8.5
_NARROWEST = 22.0  # of the parts' grid, so that a small circuit is not blown up
_TWO_TERMINAL = {
    "R": elements.Resistor,
    "L": elements.Inductor,
    "C": elements.Capacitor,
    "Z": elements.RBox,
    "V": elements.SourceV,
    "I": elements.SourceI,
    "switch": elements.Switch,
    "diode": elements.Diode,
    "wire": elements.Line,
}


def schematic_plot(schematic: Schematic, export: Export[Exported]) -> Exported:
    points = np.array([point for part in schematic.parts for point in (part.start, part.end)])
    left, right = points.real.min() - 1.1, points.real.max() + 2.4
    bottom, top = points.imag.min() - 0.9, points.imag.max() + 1.7
    spare = max(0.0, _NARROWEST - (right - left)) / 2
    left, right = left - spare, right + spare
    with figure(f"schematic {schematic.title}", WIDTH * (top - bottom) / (right - left)) as drawn:
        axes = drawn.add_axes((0, 0, 1, 1))
        drawing = schemdraw.Drawing(canvas=axes, show=False, lw=1.1, color=_INK)
        for part in schematic.parts:
            _add(drawing, axes, part)
            _label(axes, part)
        drawing.draw(show=False)
        axes.set(xlim=(left, right), ylim=(bottom, top))
        axes.set_axis_off()
        return export(drawn)


def _add(drawing: schemdraw.Drawing, axes: Axes, part: Part) -> None:
    start, end = ((point.real, point.imag) for point in (part.start, part.end))
    if part.sort in _TWO_TERMINAL and start != end:
        drawing.add(_TWO_TERMINAL[part.sort]().endpoints(start, end))
    elif part.sort == "line":
        drawing.add(elements.Coax(length=2.4, radius=0.22, leadlen=0.25).endpoints(start, end))
    elif part.sort == "dashes":
        drawing.add(elements.Line(ls="--", lw=0.7).endpoints(start, end))
    elif part.sort == "ground":
        drawing.add(elements.Ground().at(start).theta(0).scale(0.8))
    elif part.sort in ("dot", "pin"):
        is_pin = part.sort == "pin"
        drawing.add(elements.Dot(open=is_pin, radius=0.12 if is_pin else 0.07).at(start))
    elif part.sort == "box":
        size = part.end - part.start
        axes.add_patch(Rectangle(start, size.real, size.imag, fc="#eef3f9", ec="#8fa8c8", zorder=0))


def _label(axes: Axes, part: Part) -> None:
    """Matplotlib writes it, since schemdraw would take a dollar or a bracket for markup."""
    middle, way = (part.start + part.end) / 2, part.end - part.start
    reach = 0.62 if part.sort in ("V", "I") else 0.42
    if part.sort == "box":
        at, alignment = complex(middle.real, part.end.imag + 0.1), ("center", "bottom")
    elif part.sort == "text":
        at, alignment = middle, ("center", "center")
    elif way.imag:
        at, alignment = middle + reach, ("left", "center")
    else:
        lift = 0.25 if part.sort == "pin" else 0.1 if part.sort == "dashes" else reach
        at, alignment = middle + 1j * lift, ("center", "bottom")
    if part.label:
        style = {"color": "#b3541e", "weight": "bold"} if part.sort == "pin" else {"color": _INK}
        axes.text(at.real, at.imag, part.label, style, ha=alignment[0], va=alignment[1], size=_FONT)
