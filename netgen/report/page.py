"""One self-contained page for what a command found, and its figures as files."""

import json
import platform
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
import tomli_w

from netgen.charts import AnyChart, HeatMap, Ranking
from netgen.drawings import Schematic
from netgen.report.charts import chart_plot
from netgen.report.figures import FORMATS, as_element
from netgen.report.formulas import origin_of
from netgen.report.maps import map_plot
from netgen.report.plots import curve_plot, waveform_plot
from netgen.report.sketches import sketch_plot
from netgen.report.variants import heat_map_plot, ranking_plot
from netgen.results import Findings, Result
from netgen.spice.text import safe_name
from netgen.templating import blamed_on, loader
from netgen.version import __version__

MOST_CURVES = 12
_MOST_NETLIST_LINES = 3000
_LIBRARIES = ("numpy", "scipy", "scikit-rf", "PySpice", "matplotlib")


@dataclass(frozen=True)
class Picture:
    """`draw` takes the way to export it. `name` is its file's stem."""

    name: str
    title: str
    caption: str
    draw: Callable[..., Any]

    @property
    def svg(self) -> str:
        return str(self.draw(as_element))


def pictures(result: Findings) -> dict[str, list[Picture]]:
    """Return the figures by their section of the page."""

    def titled(things: Sequence[Any], plot: Callable[..., Any]) -> list[Picture]:
        return [
            Picture(safe_name(x.title).lower(), x.title, x.caption, partial(plot, x))
            for x in things
        ]

    model = result if isinstance(result, Result) else None
    return {
        "drawings": titled(result.drawings, _drawing_plot),
        "maps": titled(result.maps, map_plot),
        "charts": titled(result.charts, _chart_plot),
        "curves": [
            Picture(
                c.name,
                c.title,
                f"The difference is ngspice less analytic. {c.rule}",
                partial(curve_plot, c),
            )
            for c in (model.curves.values() if model else ())
        ],
        "waveforms": [
            Picture(f"{w.name}_waveform", w.title, w.caption, partial(waveform_plot, w))
            for w in (model.waveforms.values() if model else ())
        ],
    }


def picture_files(result: Findings, form: str) -> Iterator[tuple[str, bytes]]:
    taken: set[str] = set()
    for picture in (picture for group in pictures(result).values() for picture in group):
        name = picture.name + f"_{len(taken)}" * (picture.name in taken)
        taken.add(name)
        yield f"{name}.{form}", picture.draw(FORMATS[form])


def report_page(result: Findings, templates: Path | None, template: str = "page") -> str:
    tables = json.loads(json.dumps(result._tables, default=str))
    return render(
        template,
        templates,
        result=result,
        model=result if isinstance(result, Result) else None,
        pictures=pictures(result),
        formula=partial(origin_of, result),
        design_text=tomli_w.dumps(tables),
        versions=_versions(),
        most_curves=MOST_CURVES,
        most_lines=_MOST_NETLIST_LINES,
    )


def render(template: str, templates: Path | None, **context: object) -> str:
    with blamed_on(templates):
        environment = (_environment.__wrapped__ if templates else _environment)(templates)
        page = environment.get_template(f"report/{template}.html.j2")
        return page.render(context, version=__version__)


def _chart_plot(chart: AnyChart, export: Any) -> Any:
    if isinstance(chart, HeatMap):
        return heat_map_plot(chart, export)
    return ranking_plot(chart, export) if isinstance(chart, Ranking) else chart_plot(chart, export)


def _drawing_plot(drawing: Any, export: Any) -> Any:
    if not isinstance(drawing, Schematic):
        return sketch_plot(drawing, export)
    from netgen.report.schematics import schematic_plot

    return schematic_plot(drawing, export)


@cache
def _environment(templates: Path | None) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=loader(templates),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # A number stays on the line of its unit.
    environment.filters["unbroken"] = partial(re.sub, r"(?<=\d) (?!to\b)", "\N{NO-BREAK SPACE}")
    return environment


@cache
def _versions() -> Mapping[str, str]:
    found = {"netgen": __version__, "Python": platform.python_version()}
    return found | {name: metadata.version(name) for name in _LIBRARIES}
