"""One self-contained page for a checked model."""

from functools import cache

import jinja2

from netgen.report.plots import curve_plot, waveform_plot
from netgen.resources import resource_folder
from netgen.results import Result
from netgen.version import __version__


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


def report_page(result: Result) -> str:
    return _template().render(
        result=result, version=__version__, curve_plot=curve_plot, waveform_plot=waveform_plot
    )
