"""What netgen offers: starters, kinds, materials, limits and the schema."""

from typing import Any

from netgen.arguments import checked
from netgen.units import format_band
from netgen.workflows.starters import starter, summaries


@checked
def new(kind: str) -> str:
    """Return the text of a commented starter design."""
    return starter(kind)


@checked
def list_kinds() -> dict[str, str]:
    """Return each circuit kind, with a line about it."""
    return summaries()


@checked
def list_materials() -> dict[str, str]:
    """Return each built-in material, with a line about it."""
    from netgen.catalogue.material_library import material_summaries

    return material_summaries()


@checked
def list_limits() -> dict[str, str]:
    """Return each built-in limit, with a line about it."""
    from netgen.signals.limits import LIMITS

    return {name: f"{x.title}, in {x.unit}, {format_band(x.span)}" for name, x in LIMITS.items()}


@checked
def schema(kind: str | None = None) -> dict[str, Any]:
    """Return the JSON Schema of a kind's design files, or of all."""
    from netgen.workflows.schema import design_schema

    return design_schema(kind)
