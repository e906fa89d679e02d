"""A table of a semiconductor's capacitances against its voltage, as read off its datasheet."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.files.tables import Block, only_table, read_blocks, unused_notes
from netgen.files.words import words

_FARADS = {"pf": 1e-12, "nf": 1e-9, "uf": 1e-6, "muf": 1e-6, "f": 1.0}
_VOLTS = {"kv": 1e3, "mv": 1e-3, "v": 1.0, "volt": 1.0, "volts": 1.0}
_VOLTAGE = r"[vu](ds|d|r|ka)?|(drain|drainsource|draintosource|reverse)?voltage(vds|vr)?"
_NAMES = {
    "Coss": r"coss|outputcapacitance",
    "Crss": r"crss|cgd|reverse(transfer)?capacitance",
    "Ciss": r"ciss|inputcapacitance",
    "Cj": r"c[jtd]?|(junction|total|diode)?capacitance",
}
_REAL = 1e-14, 1e-6
_MOST_ROWS = 5000


def read_capacitances(path: Path, names: Sequence[str]) -> tuple[Real, Real, list[str]]:
    """Return ascending voltages, a row of farads for each of the names, and warnings.

    The names are among Coss, Crss, Ciss and Cj.
    """
    example = "Write a header such as: " + ",".join(["Vds (V)", *(f"{x} (pF)" for x in names)])
    blocks = read_blocks(path)
    block = only_table(blocks, lambda title: bool(re.fullmatch(_VOLTAGE, _split(title, _VOLTS)[0])))
    if block is None:
        raise blocks[-1].fault(blocks[-1].header.line, f"no header names a voltage. {example}")
    columns = [_column(block, "the voltage", _VOLTAGE, _VOLTS, example)]
    columns += [_column(block, name, _NAMES[name], _FARADS, example) for name in names]
    used = [column for column, _ in columns]
    numbers = block.numbers(*used) * np.array([scale for _, scale in columns])[:, None]
    if not 2 <= len(block.rows) <= _MOST_ROWS:
        raise block.fault(block.rows[0].line, f"it needs from 2 to {_MOST_ROWS} rows.")
    for is_wrong, cause in (
        ((numbers[0] < 0) | (numbers[0] > 1e5), "the voltage must be from 0 to 100 kV."),
        (
            ((numbers[1:] < _REAL[0]) | (numbers[1:] > _REAL[1])).any(axis=0),
            "a capacitance must be from 10 fF to 1 uF. Is the header's unit right?",
        ),
    ):
        if is_wrong.any():
            raise block.fault(block.rows[int(is_wrong.argmax())].line, cause)
    order = numbers[0].argsort(kind="stable")
    if (is_repeated := np.diff(numbers[0, order]) == 0).any():
        raise block.fault(block.rows[order[1:][is_repeated][0]].line, "this voltage is repeated.")
    for name, row in zip(names, numbers[1:], strict=True):
        is_whole = name != "Crss" and "Crss" in names
        if is_whole and (is_wrong := row <= numbers[1 + names.index("Crss")]).any():
            cause = f"{name} is not above Crss, which is a part of it."
            raise block.fault(block.rows[int(is_wrong.argmax())].line, cause)
    known = "|".join(_NAMES.values())
    others = (
        x for x in block.other_columns(used) if not re.fullmatch(known, _split(x, _FARADS)[0])
    )
    return numbers[0, order], numbers[1:, order], unused_notes(path, others)


def _split(title: str, units: dict[str, float]) -> tuple[str, float | None]:
    """Return a title's name as one word, and the size of its unit if it gives one."""
    found = [word.lower() for word in words(title) if word.lower() != "in"]
    if len(found) > 1 and found[-1] in units:
        return "".join(found[:-1]), units[found[-1]]
    return "".join(found), None


def _column(
    block: Block, name: str, pattern: str, units: dict[str, float], example: str
) -> tuple[int, float]:
    titles = enumerate(_split(title, units) for title in block.header.cells)
    found = [(k, scale) for k, (own, scale) in titles if re.fullmatch(pattern, own)]
    if len(found) != 1:
        cause = f"{len(found)} columns hold {name}, but one is needed. {example}"
        raise block.fault(block.header.line, cause)
    ((column, scale),) = found
    if scale is None and units is _FARADS:
        raise block.fault(block.header.line, f'"{block.original(column)}" has no unit. {example}')
    return column, scale or 1.0
