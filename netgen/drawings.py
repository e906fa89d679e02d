"""Schematics and sketches as data, for `report/` to draw. Points are x + jy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Sort = Literal[
    "R", "L", "C", "Z", "line", "V", "I", "switch", "diode",  # between two points
    "wire", "dashes", "box", "ground", "dot", "pin", "text",
]  # fmt: skip
Matter = Literal["metal", "ferrite", "insulation", "ground", "shield", "air", "hollow", "path"]


@dataclass(frozen=True)
class Part:
    """A label holds only netgen's own words and numbers, never a user's text."""

    sort: Sort
    start: complex
    end: complex
    label: str = ""


@dataclass(frozen=True)
class Schematic:
    title: str
    parts: Sequence[Part]
    caption: str = ""


@dataclass(frozen=True)
class Shape:
    """A polygon in metres; or, as a "path", an open line. The label goes into the legend."""

    points: Sequence[complex]
    matter: Matter
    label: str = ""


@dataclass(frozen=True)
class View:
    title: str
    shapes: Sequence[Shape]


@dataclass(frozen=True)
class Sketch:
    """Each view has one scale in both directions."""

    title: str
    views: Sequence[View]
    caption: str = ""


Drawing = Schematic | Sketch
