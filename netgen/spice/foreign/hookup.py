"""Which subcircuit of a library is meant, and how its pins meet the ports of the data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from netgen.errors import InputError
from netgen.files.schema import as_written, suggest
from netgen.spice.foreign.reading import Subcircuit

GROUND = "0"
_GROUND_NAMES = ("0", "gnd", "ground", "ref", "com", "common", "earth", "pe")
_MOST_LISTED = 12
_SHORTEST_PART_NUMBER = 5


@dataclass(frozen=True)
class Hookup:
    """`joints` has the node of each pin, or None if it is open. `ports` has that of each port."""

    joints: tuple[str | None, ...]
    ports: tuple[str, ...]
    description: str


def choose(
    library: Subcircuit,
    wanted: str,
    stems: Sequence[str],
    ports: int,
    source: str,
    option: str = "--subcircuit",
) -> Subcircuit:
    """Return the one named; or the only one that nothing calls, that a file names, or that fits."""
    every = list(library.inner.values())
    if not every:
        raise InputError(f"{source}: it holds no .subckt.")
    called = {card.words[-1] for x in every for card in x.elements if card.text[0] == "x"}
    options = [x for x in every if x.name.lower() not in called] or every
    if wanted:
        sieves = [[x for x in every if x.name.lower() == wanted.lower()]]
        sieves.append([x for x in every if wanted.lower() in x.name.lower()])
    else:
        fitting = [x for x in options if len(x.pins) in (max(ports, 2), ports + 1)]
        numbers = [re.sub(r"(?i)_(series|shunt)$", "", stem).lower() for stem in stems]
        sieves = [
            options,
            *([x for x in fitting if _is_named(x.name, n)] for n in numbers),
            fitting,
        ]
    if only := next((sieve[0] for sieve in sieves if len(sieve) == 1), None):
        return only
    names = [x.name for x in (sieves[-1] or every)]
    more = f", and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
    problem = f"no one subcircuit is named {as_written(wanted)}" if wanted else "it holds several"
    raise InputError(
        f"{source}: {problem}{' subcircuits' * (not wanted)}. Choose one with {option}: "
        f"{', '.join(names[:_MOST_LISTED])}{more}."
    )


def as_element(model: Subcircuit, listed: str, connection: str | None, source: str) -> Hookup:
    """Return it as one impedance: on one port, or in series or in shunt between two."""
    groups = _groups(model, listed, source) if listed else [[pin] for pin in model.pins]
    if len(groups) != 2:
        raise InputError(
            f"{source}: {model.name} has the pins {' '.join(model.pins)}, but the data is one "
            "impedance. Name its two ends with --pins A,B. A+B joins two pins."
        )
    nodes = ("p1", "p2" if connection == "series" else GROUND)
    ports = {None: ("p1",), "series": nodes, "shunt": ("p1", "p1")}[connection]
    ends = " and ".join("+".join(group) for group in groups)
    others = ", with its other pins open" * (sum(map(len, groups)) < len(model.pins))
    how = f", in {connection} between the two ports" if connection else ""
    description = f"The data is the impedance between the pins {ends}{how}{others}."
    return Hookup(_joints(model, groups, nodes, None), ports, description)


def as_network(model: Subcircuit, listed: str, count: int, source: str) -> Hookup:
    """Return it with a pin on each port, in order, and one pin more on the ground."""
    pins = list(model.pins)
    if not listed and len(pins) == count + 1:
        pins.remove(next((pin for pin in pins if pin in _GROUND_NAMES), pins[-1]))
    groups = _groups(model, listed, source) if listed else [[pin] for pin in pins]
    if len(groups) != count:
        raise InputError(
            f"{source}: {model.name} has the pins {' '.join(model.pins)}, but the data has {count} "
            f"ports. Name the pin of each port with --pins, as in --pins {','.join(pins[:count])}."
        )
    ports = tuple(f"p{k + 1}" for k in range(count))
    named = ", ".join("+".join(group) for group in groups)
    others = ", and the other pins are grounded" * (sum(map(len, groups)) < len(model.pins))
    description = f"The ports are, in order, the pins {named}{others}. --pins gives another order."
    return Hookup(_joints(model, groups, ports, GROUND), ports, description)


def _is_named(name: str, number: str) -> bool:
    words = re.split(r"[_\s]+", name.lower())
    return name.lower() == number or (len(number) >= _SHORTEST_PART_NUMBER and number in words)


def _groups(model: Subcircuit, listed: str, source: str) -> list[list[str]]:
    entries = [entry.strip() for entry in listed.lower().split(",")]
    groups = [[entry] if entry in model.pins else entry.split("+") for entry in entries]
    named = [pin for group in groups for pin in group]
    for pin in named:
        if pin not in model.pins or named.count(pin) > 1:
            problem = "twice" if pin in model.pins else f"but {model.name} has no such pin"
            raise InputError(
                f"{source}: --pins names {as_written(pin)} {problem}. {suggest(pin, model.pins)}"
            )
    return groups


def _joints(
    model: Subcircuit, groups: Sequence[Sequence[str]], nodes: Sequence[str], others: str | None
) -> tuple[str | None, ...]:
    joined = {pin: node for group, node in zip(groups, nodes, strict=True) for pin in group}
    return tuple(joined.get(pin, others) for pin in model.pins)
