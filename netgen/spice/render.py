"""Fill in the netlist templates. Each kind has one, with the macros `subcircuit` and `bench`."""

from collections.abc import Mapping
from functools import cache

import jinja2

from netgen.physics.lines import OPEN_RESISTANCE, SHORT_RESISTANCE
from netgen.resources import resource_folder
from netgen.spice import text
from netgen.units import format_percent, format_quantity
from netgen.version import __version__


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_folder("templates")),
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(
        number=text.number,
        positive=text.positive,
        comment=text.comment,
        quantity=format_quantity,
        percent=format_percent,
    )
    environment.globals.update(
        version=__version__, open_resistance=OPEN_RESISTANCE, short_resistance=SHORT_RESISTANCE
    )
    return environment


def render(template: str, context: Mapping[str, object]) -> str:
    """Return the netlist of `templates/spice/<template>.j2`."""
    return text.tidy(_environment().get_template(f"spice/{template}.j2").render(context))
