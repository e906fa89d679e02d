"""Lay a schematic out from left to right: parts along a rail, and from it to ground."""

from collections.abc import Iterable, Sequence
from typing import Self

from netgen.drawings import Part, Schematic, Sort
from netgen.physics.terminations import Termination
from netgen.units import format_quantity

Item = tuple[Sort, str]
STEP, WIDTH, DROP = 3.0, 25.0, 1.7
_UNITS: dict[Sort, str] = {"R": "ohm", "L": "H", "C": "F"}


def said(value: float, unit: str) -> str:
    return format_quantity(value, unit, 3).replace("ohm", "Ω").replace(" u", " µ")


def rlc(
    resistance: float | None = None,
    inductance: float | None = None,
    capacitance: float | None = None,
    names: Sequence[str] = ("", "", ""),
) -> list[Item]:
    """Return those of the three that are there."""
    rows = zip(_UNITS.items(), (resistance, inductance, capacitance), names, strict=True)
    return [(sort, f"{name}\n{said(x, unit)}".strip()) for (sort, unit), x, name in rows if x]


def load_item(name: str, load: Termination) -> Item:
    items = rlc(load.resistance, load.inductance, load.capacitance)
    if len(items) == 1:
        return items[0][0], f"{name}\n{items[0][1]}"
    text = ("\n|| " if load.parallel else "\n+ ").join(label for _, label in items)
    return "Z", f"{name}\n{text or ('open' if load.parallel else 'short')}"


class Ladder:
    """A rail that grows too long goes on in a new row."""

    def __init__(self) -> None:
        self.parts: list[Part] = []
        self.at = 0j
        self._lowest, self._taken_until, self._rows = 0.0, -1.0, 0

    def add(self, sort: Sort, start: complex, end: complex | None = None, label: str = "") -> Self:
        end = start if end is None else end
        self.parts.append(Part(sort, start, end, label))
        self._lowest = min(self._lowest, start.imag, end.imag)
        return self

    def run(self, length: float, sort: Sort = "wire", label: str = "") -> Self:
        start, self.at = self.at, self.at + length
        return self.add(sort, start, self.at, label)

    def pin(self, name: str) -> Self:
        if self.at.real:
            self.run(1.0)
        return self.add("pin", self.at, label=name)

    def series(self, items: Iterable[Item]) -> Self:
        for sort, label in items:
            self._make_room(STEP).run(STEP, sort, label)
        return self

    def parallel(self, items: Sequence[Item]) -> Self:
        """Return with the items side by side in the rail."""
        if len(items) < 2:
            return self.series(items)
        self._make_room(STEP + 1)._clear().run(0.4)
        for row, (sort, label) in enumerate(items):
            start = self.at - 1.35j * row
            self.add(sort, start, start + STEP, label.replace("\n", " ") if row else label)
            self.add("wire", self.at, start).add("wire", self.at + STEP, start + STEP)
        self.at += STEP
        return self.run(0.6)

    def shunt(self, items: Sequence[Item]) -> Self:
        """Return with the items in series from the rail to ground."""
        if not items:
            return self
        self._make_room(STEP)._clear()
        if self.parts and self.parts[-1].sort == "pin":
            self.run(1.0)
        foot = self.add("dot", self.at).at
        for sort, label in items:
            self.add(sort, foot, foot := foot - DROP * 1j, label)
        self._taken_until = self.at.real + STEP
        return self.add("ground", foot)

    def load(self, name: str, load: Termination) -> Self:
        return self if load.is_open else self.shunt([load_item(name, load)])

    def source(self, sort: Sort, label: str) -> Self:
        foot = self.at - DROP * 1j
        self._taken_until = self.at.real + STEP
        return self.add(sort, foot, self.at, label).add("ground", foot)

    def coupled(self, first: str, between: str, second: str) -> Self:
        """End the rail in an inductor, and start it anew from one that is coupled to it."""
        self._make_room(2 * STEP).shunt([("L", first)])
        self.add("dashes", self.at + 0.5 - 0.15j, self.at + STEP + 0.5 - 0.15j, between)
        self.at += STEP + 1
        return self.source("L", second)

    def new_row(self) -> Self:
        self.at, self._taken_until = 1j * (self._lowest - 2.7), -1.0
        return self

    def schematic(self, caption: str = "", title: str = "Equivalent circuit") -> Schematic:
        return Schematic(title, self.parts, caption)

    def _clear(self) -> Self:
        gap = self._taken_until - self.at.real
        return self.run(gap) if gap > 0 else self

    def _make_room(self, width: float) -> Self:
        if self.at.real + width > WIDTH:
            self._rows += 1
            self.pin(mark := f"({self._rows})").new_row().pin(mark)
        return self
