"""The netlist that is being written: one level, with names of its own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from netgen.arrays import Real

_MOST_CARDS = 300_000


@dataclass(eq=False)
class Flat:
    """`frequency` is the sweep for which it is written, and at which a Laplace source is exact.

    It is None for a transient.
    """

    frequency: Real | None
    ground: str = "0"  # what the model's node 0 becomes
    cards: list[str] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)
    _names: dict[tuple[str, str], str] = field(default_factory=dict)

    def name(self, letter: str, key: str) -> str:
        """Return a plain name that starts with that letter: the same one for the same key."""
        plain = f"{letter}{len(self._names)}_{re.sub('[^a-z0-9]+', '_', key)[-24:]}"
        return self._names.setdefault((letter, key), plain)

    def fresh(self, letter: str) -> str:
        return self.name(letter, f" {len(self._names)}")

    def add(self, *words: str) -> None:
        if len(self.cards) >= _MOST_CARDS:
            raise ValueError(f"it unfolds into over {_MOST_CARDS:,} elements")
        self.cards.append(" ".join(words))

    def passive(self, letter: str, nodes: Sequence[str], value: float, name: str = "") -> None:
        """ngspice would take 0 ohm for 1 mohm."""
        if letter == "r" and not value:
            self.add(self.fresh("v"), *nodes, "DC 0")
        elif value or letter == "l":
            self.add(name or self.fresh(letter), *nodes, f"{value:.12e}")

    def behind(self, letter: str, node: str, value: float) -> str:
        """Put an element in series with a node, and return its far end."""
        if not value:
            return node
        self.passive(letter, (node, far := self.fresh("n")), value)
        return far

    def rate_of(self, expression: str) -> str:
        """Return its time derivative. ngspice's own `ddt` is zero in `.ac`."""
        self.add(self.fresh("b"), "0", node := self.fresh("n"), f"I={expression}")
        self.passive("l", (node, "0"), 1.0)
        return f"v({node})"

    def integral_of(self, expression: str) -> str:
        self.add(self.fresh("b"), "0", node := self.fresh("n"), f"I={expression}")
        self.passive("c", (node, "0"), 1.0)
        self.passive("r", (node, "0"), 1e9)
        return f"v({node})"
