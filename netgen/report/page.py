"""One self-contained page for what a command found."""

from functools import cache

import jinja2

from netgen.report.charts import chart_plot
from netgen.report.maps import map_plot
from netgen.report.plots import curve_plot, waveform_plot
from netgen.resources import resource_folder
from netgen.results import Findings, Result
from netgen.version import __version__

MOST_CURVES = 12


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_folder("templates")),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report/page.html.j2")


def report_page(result: Findings) -> str:
    return _template().render(
        result=result,
        model=result if isinstance(result, Result) else None,
        version=__version__,
        most_curves=MOST_CURVES,
        chart_plot=chart_plot,
        map_plot=map_plot,
        curve_plot=curve_plot,
        waveform_plot=waveform_plot,
    )
