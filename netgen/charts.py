"""Tables and charts as data: what a workflow wants shown, for `report/` to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from netgen.arrays import Complex, Real

# A style of `report/charts.py`: "line", "dashed", "measured", a detector's name, and so on.
Style = str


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
    style: Style = "line"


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


@dataclass(frozen=True, eq=False)
class MapPanel:
    """One phase's view of a board: `shown` is a current for each capacitor, or an image in dB."""

    title: str
    phase: int
    shown: Real


@dataclass(frozen=True, eq=False)
class BoardMap:
    """Places are x + jy. `outline` is the board's far corner, where it is known."""

    title: str
    phases: Complex
    capacitors: Complex
    outline: complex | None
    panels: Sequence[MapPanel]
    caption: str
    scale: str = ""  # what an image's colours stand for
