"""A maker's SPICE model in place of a switch. Only ngspice can solve a cell that has one."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from netgen.errors import InputError
from netgen.files.schema import as_written
from netgen.files.text import read_text
from netgen.parts.converters.cell.device_tables import Diode, Mosfet
from netgen.results import Check
from netgen.spice.foreign import hookup
from netgen.spice.foreign.reading import read_library
from netgen.spice.foreign.unfolding import unfolded
from netgen.spice.library import MAX_LIBRARY_BYTES
from netgen.verdict import Remark

_ROLES = {Mosfet: ("drain", "gate", "source"), Diode: ("anode", "cathode")}
_USUAL_NAMES = {"d": "drain", "g": "gate", "s": "source", "a": "anode", "k": "cathode"}
_OPEN = "open"
_NUMBER = re.compile(r"-?\d{1,4}(\.\d{1,6})?")


class MakersSwitch:
    """`cards` are its plain elements, between the nodes `inner_` and the name of each pin."""

    def __init__(self, table: Mosfet | Diode, key: str, source: str) -> None:
        self.table, self.key, self._path = table, key, Path(source).parent / str(table.file)
        try:
            text = read_text(self._path, MAX_LIBRARY_BYTES)
            given = table.subcircuit, table.pins, _ROLES[type(table)]
            self.name, self.cards = _unfolded(self._path, text, *given)
        except InputError as error:
            raise InputError(f"{source}: {key}.file: {error}") from None

    def data_checks(self) -> Iterator[Check]:
        yield from ()

    def warnings(self) -> Iterator[str]:
        yield Remark(
            f"{self.key} is {self.name} of {self._path.name}, so both routes ran in ngspice, with "
            "separate netlists and steps. The check proves the wiring and not the maker's model. "
            "Its voltages are those at its pins, and its die may see more, so no margin to false "
            "turn-on is given."
        )


@lru_cache(maxsize=16)
def _unfolded(
    path: Path, text: str, wanted: str, pins: str, roles: tuple[str, ...]
) -> tuple[str, tuple[str, ...]]:
    library = read_library(text, str(path))
    if not library.inner:
        library = read_library("\n".join([*_around_models(text, roles), text]), str(path))
    model = hookup.choose(library, wanted, [path.stem], len(roles) - 1, str(path), "subcircuit")
    named = [_role_of(pin.lower(), roles) for pin in model.pins]
    words = pins.lower().replace(",", " ").split() or (
        named if sorted(named) == sorted(roles) else list(roles)
    )
    others = [word for word in words if word not in (*roles, _OPEN)]
    if (
        len(words) != len(model.pins)
        or set(roles) - {*words}
        or not all(map(_NUMBER.fullmatch, others))
    ):
        given = f"pins is {as_written(pins)}" if pins else "pins is missing"
        raise InputError(
            f"{model.name} has the pins {' '.join(model.pins)}, and {given}. It takes a word for "
            f'each: {", ".join(roles)}, "{_OPEN}", or the volts at which the pin is held.'
        )
    flat, inner = unfolded(model, {}, None, str(path))
    joints = (
        f"v{pin} {pin} inner_{word} DC 0" if word in roles else f"v{pin} {pin} 0 DC {word}"
        for pin, word in zip(inner, words, strict=True)
        if word != _OPEN
    )
    return model.name, (*joints, *flat.cards)


def _role_of(pin: str, roles: tuple[str, ...]) -> str:
    return next((role for role in roles if role in pin), _USUAL_NAMES.get(pin, pin))


def _around_models(text: str, roles: tuple[str, ...]) -> Iterator[str]:
    """Yield a subcircuit for each device of a library that holds only `.model` cards."""
    letter, sort = ("m", "vdmos") if "gate" in roles else ("d", "d")
    for name in re.findall(rf"(?im)^\s*\.model\s+(\S+)\s+{sort}\b", text):
        nodes = " ".join(roles)
        yield f"* bare model\n.subckt {name} {nodes}\n{letter}1 {nodes} {name}\n.ends"
