"""The names of a netlist's elements and nodes, each after the part that it belongs to."""

import re
from collections import Counter
from collections.abc import Iterable
from copy import deepcopy

from netgen.network.part import GROUND, System

# In a part's template, `L@key` is one of its inductors and `@key` one of its own nodes. They are
# numbered in order, unless the key is a dot and a word: then that word ends the name.
_OWN = re.compile(r"(?<![^\s(])([A-Za-z_]*)@([^\s()]*)")
# ngspice takes these for the ground, or for vectors of its own.
_RESERVED = (GROUND, "gnd", "time", "frequency", "all")


class Names:
    """One subcircuit's, or one bench's. SPICE does not tell capitals from small letters."""

    def __init__(self, nodes: Iterable[str] = ()) -> None:
        self._nodes = {*_RESERVED, *map(str.lower, nodes)}
        self._elements: set[str] = set()

    def copy(self) -> "Names":
        return deepcopy(self)

    def node(self, wanted: str) -> str:
        return _unique(wanted, self._nodes)

    def element(self, letter: str, part: str) -> str:
        """A part that is named as on a schematic, such as C1 or Cboard, keeps that name."""
        is_whole = letter and re.match(rf"(?i:{letter})\d|{letter}[a-z_]", part)
        return _unique(letter + part[len(letter) :] if is_whole else letter + part, self._elements)

    def filled(self, cards: str, part: str) -> str:
        lines = cards.splitlines()
        rows = [k for k, line in enumerate(lines) if not line.lstrip().startswith("*")]
        found = dict.fromkeys(own for k in rows for own in _OWN.findall(lines[k]))
        totals = Counter(letter for letter, key in found if not key.startswith("."))
        counts, names = Counter[str](), {}
        for letter, key in found:
            end = key[1:]
            if not key.startswith("."):
                counts[letter] += 1
                end = "" if letter and part and totals[letter] == 1 else str(counts[letter])
            name = "_".join(filter(None, (part, end)))
            names[letter, key] = (
                self.element(letter, name) if letter else self.node(name if part else f"n{name}")
            )
        for k in rows:
            lines[k] = _OWN.sub(lambda own: names[own[1], own[2]], lines[k])
        return "\n".join(lines)


def plain(path: str) -> str:
    return "_".join(filter(None, path.split(".")))


def node_names(system: System) -> tuple[dict[str, str], Names]:
    """Return the netlist's name of each node that joins parts, and the names that are taken."""
    names, found = Names(system.pins), {pin: pin for pin in system.pins}
    every = dict.fromkeys(node for _, nodes in system.flat.values() for node in nodes)
    for node in sorted(every, key=lambda node: "." in node):  # the designer's own come first
        found[node] = found.get(node) or names.node(plain(node))
    return found, names


def _unique(wanted: str, taken: set[str]) -> str:
    name, count = wanted, 1
    while name.lower() in taken:
        name = f"{wanted}_{(count := count + 1)}"
    taken.add(name.lower())
    return name
