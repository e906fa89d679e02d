"""A board from above, once for each phase."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from netgen.charts import BoardMap, MapPanel
from netgen.physics.spreading import localization
from netgen.report.figures import OTHERS, SIMULATED, WIDTH, Export, Exported, figure

_RANGE_DB = 50
_LABELLED = 4


def map_plot(board: BoardMap, export: Export[Exported]) -> Exported:
    places = np.concatenate(
        [board.phases, board.capacitors, [0, board.outline] if board.outline else []]
    )
    margin = 0.06 * max(np.ptp(places.real), np.ptp(places.imag), 1e-3)
    x, y = (
        1e3 * np.array([part.min() - margin, part.max() + margin])
        for part in (places.real, places.imag)
    )
    columns = min(2, len(board.panels))
    rows = math.ceil(len(board.panels) / columns)
    height = rows * (0.55 + float(np.clip(0.42 * WIDTH * np.ptp(y) / np.ptp(x), 1.2, 4.0))) + 0.2
    with figure(f"map {board.title}", height) as drawn:
        right = 0.89 if board.scale else 0.98
        spacing = {"left": 0.06, "right": right, "top": 1 - 0.3 / height, "bottom": 0.45 / height}
        grid = drawn.add_gridspec(rows, columns, hspace=0.28, wspace=0.12, **spacing)
        top = max(float(panel.shown.max()) for panel in board.panels)
        for index, panel in enumerate(board.panels):
            axes = drawn.add_subplot(grid[divmod(index, columns)])
            if board.scale and board.outline:
                extent = (0, 1e3 * board.outline.real, 0, 1e3 * board.outline.imag)
                image = axes.imshow(
                    panel.shown,
                    "magma",
                    origin="lower",
                    extent=extent,
                    interpolation="none",
                    vmin=top - _RANGE_DB,
                    vmax=top,
                )
            else:
                _draw_currents(axes, board, panel, top)
            own = 1e3 * board.phases[panel.phase]
            axes.plot(
                own.real,
                own.imag,
                "+",
                color="w" if board.scale else SIMULATED["color"],
                markersize=9,
            )
            axes.set(
                xlim=x, ylim=y, aspect="equal", xlabel="mm" * (index >= len(board.panels) - columns)
            )
            axes.set_title(panel.title, loc="left")
            axes.grid(False)
        if board.scale:
            drawn.colorbar(image, drawn.add_axes((0.91, 0.3, 0.015, 0.4)), label=board.scale)
        return export(drawn)


def _draw_currents(axes: Axes, board: BoardMap, panel: MapPanel, largest: float) -> None:
    phases, places, currents = 1e3 * board.phases, 1e3 * board.capacitors, panel.shown
    if board.outline:
        corner = 1e3 * board.outline
        axes.add_patch(
            Rectangle((0, 0), corner.real, corner.imag, fc="#f1f6ef", ec="#9db596", zorder=0)
        )
    axes.plot(phases.real, phases.imag, "s", color="#b9c2cc", markersize=8)
    axes.plot(places.real, places.imag, ".", color="#555555", markersize=2)
    axes.scatter(
        places.real,
        places.imag,
        320 * currents / largest,
        OTHERS[0],
        alpha=0.65,
        linewidths=0,
        zorder=3,
    )
    own = phases[panel.phase]
    reach = localization(currents, np.abs(places - own))
    axes.add_patch(
        Circle((own.real, own.imag), reach, fill=False, ec=SIMULATED["color"], ls="--", lw=0.7)
    )
    for index in np.argsort(-currents)[:_LABELLED]:
        away = (places[index] - own) / max(abs(places[index] - own), 1e-9) * 15
        where = places[index].real, places[index].imag
        axes.annotate(
            f"{currents[index]:.2g}",
            where,
            (away.real, away.imag),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8,
        )
