"""Fill in the netlist templates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import jinja2

from netgen.physics.lines import OPEN_RESISTANCE, SHORT_RESISTANCE
from netgen.spice import text
from netgen.spice.dialects import NGSPICE, Dialect
from netgen.templating import blamed_on, loader
from netgen.units import format_percent, format_quantity
from netgen.version import __version__

# L / R of a lead and the resistor beside it. At 1 GHz that is a quality factor of 1,600.
LEAD_TIME = 1e-13


@dataclass(frozen=True)
class Renderer:
    """`templates` is a user's folder, laid over the shipped ones."""

    dialect: Dialect = NGSPICE
    templates: Path | None = None

    def netlist(self, template: str, context: Mapping[str, object]) -> str:
        """Return the netlist of `templates/spice/<template>.j2`."""
        return text.tidy(self.text(f"spice/{template}.j2", context))

    def cards(self, template: str, part: object, network: object, nodes: Sequence[str]) -> str:
        """Return a part's elements. `template` is a file in `templates/parts`, or its text."""
        context = {"part": part, "network": network, "nodes": nodes}
        if template.endswith(".j2"):
            return self.text(f"parts/{template}", context)
        return self._environment.from_string(template).render(context)

    def text(self, template: str, context: Mapping[str, object]) -> str:
        with blamed_on(self.templates):
            return self._environment.get_template(template).render(context)

    @cached_property
    def _environment(self) -> jinja2.Environment:
        # A user's templates may change between two builds of one process.
        make = _environment.__wrapped__ if self.templates else _environment
        return make(self.dialect, self.templates)


@cache
def _environment(dialect: Dialect, templates: Path | None) -> jinja2.Environment:
    environment = jinja2.Environment(loader=loader(templates), undefined=jinja2.StrictUndefined)
    environment.filters.update(
        number=text.number,
        positive=text.positive,
        comment=text.comment,
        comments=text.comments,
        plain=text.plain,
        quantity=format_quantity,
        percent=format_percent,
    )
    environment.globals.update(
        version=__version__,
        dialect=dialect.name,
        dialect_title=dialect.title,
        lead_time=LEAD_TIME,
        open_resistance=OPEN_RESISTANCE,
        short_resistance=SHORT_RESISTANCE,
    )
    return environment
