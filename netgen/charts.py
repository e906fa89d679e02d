"""Tables and charts as data: what a workflow wants shown, for `report/` to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from netgen.arrays import Real


@dataclass(frozen=True)
class Listing:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    on_terminal: bool = True


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    x: Real
    y: Real
    style: Literal["measured", "model", "line", "dashed", "limit"] = "line"


@dataclass(frozen=True)
class Panel:
    label: str
    series: Sequence[Series]
    logarithmic: bool = False
    span: tuple[float, float] | None = None


@dataclass(frozen=True)
class Chart:
    """Panels above one another, against frequency or time."""

    title: str
    panels: Sequence[Panel]
    x_unit: Literal["Hz", "s"] = "Hz"
    caption: str = ""
