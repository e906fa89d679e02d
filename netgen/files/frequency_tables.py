"""Finding a file's table against frequency, its column of frequencies, and their unit."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile

from netgen.errors import InputError
from netgen.files.stated_units import NO_OPTION, StatedUnits
from netgen.files.tables import Block, Row, is_number, only_table
from netgen.files.words import words

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_FREQUENCY_WORDS = {"f", "freq", "frequency", "frequenz", "frequence", "stimulus"}


def names_frequency(cell: str) -> bool:
    found = {word.lower() for word in words(cell)}
    return bool(found) and found - {"in"} <= _FREQUENCY_WORDS | set(HERTZ)


def table_by_frequency(blocks: Sequence[Block], example: str, advice: str = "") -> Block:
    """Return the file's one table with a frequency column. Small ones above it are its title."""
    if block := only_table(blocks, names_frequency):
        return block
    longest = max(blocks, key=lambda block: len(block.rows))
    raise longest.fault(
        longest.header.line,
        f"no header names a frequency column. Write one such as: {example}{advice and '.'}{advice}",
    )


def table_in_units(
    blocks: Sequence[Block],
    units: StatedUnits,
    titles: Callable[[Sequence[str]], list[str]],
    has_unit: Callable[[str], bool],
    examples: tuple[str, str],
    repeats: bool = False,
) -> Block:
    """Return the table against frequency, with the stated units in its header.

    `titles` names the columns of a table without a header, after their units. The `examples` are a
    header, and the units that follow the frequency's. If the last unit `repeats`, it holds for all
    further columns.
    """
    if not units:
        example = f"{likely_unit(blocks[-1])},{examples[1]}"
        return table_by_frequency(blocks, examples[0], units.advice(example))
    first, *stated = units.names
    if first.lower() not in HERTZ:
        raise InputError(f"{blocks[0].path}: {units} must start with Hz, kHz, MHz or GHz.")
    block = only_table(blocks, names_frequency)
    width = len((block or blocks[-1]).rows[-1].cells)
    if block is None:
        block = _bare_table(blocks)
        stated += stated[-1:] * (width - 1 - len(stated)) * repeats
        header = [f"Frequency ({first})", *titles(stated)]
        if len(header) > width or not stated:
            raise block.fault(block.rows[0].line, f"{units} must name each of its {width} columns.")
        return block.headed(header + [""] * (width - len(header)), block.rows[0].line)
    header = list(block.header.cells)
    axis = next(k for k, title in enumerate(header) if names_frequency(title))
    if axis + len(stated) >= len(header):
        raise block.fault(block.header.line, f"{units} names more columns than it has.")
    for column, unit in enumerate(units.names, axis):
        title = header[column]
        if not (hertz_of(title)[0] if column == axis else has_unit(title)):
            header[column] = f"{title} ({unit})"
        elif not {x.lower() for x in words(unit)} <= {x.lower() for x in words(title)}:
            raise block.fault(block.header.line, f'"{title}" contradicts {units}.')
    for column in range(axis + len(units.names), len(header) if repeats and stated else 0):
        if header[column] and not (has_unit(header[column]) or names_frequency(header[column])):
            header[column] += f" ({stated[-1]})"
    return block.reworded(header)


def _bare_table(blocks: Sequence[Block]) -> Block:
    """Return the last run of numbers, without the settings that may stand just above it."""
    *above, block = blocks
    if any(is_number(row.cell(0)) for each in above for row in each.rows[2:]):
        raise block.fault(block.header.line, "a second table starts here. Keep one to a file.")
    keys = takewhile(lambda row: re.match(r"[^\W\d]{3}", row.cell(0)), block.rows[:-1])
    damaged = [row for row in block.notes[-1:] if len(row.cells) == 1 and is_number(row.cell(0))]
    return replace(block, rows=[*damaged, *block.rows[len(list(keys)) :]])


def likely_unit(block: Block) -> str:
    """Return a unit of frequency for an example: the table's own, or else one that would fit."""
    own = [hertz_of(title)[0] for title in block.header.cells if names_frequency(title)]
    top = block.rows[-1].cell(0)
    is_small = re.fullmatch(r"\d{1,4}([.,]\d*)?", top)
    return own[0] if own and own[0] else "MHz" if is_small else "Hz"


def is_by_frequency(rows: Sequence[Row]) -> bool:
    """Whether these first rows are of a table against frequency, by the header above its data."""
    return any(
        any(map(names_frequency, row.cells))
        and not row.is_data
        and len(row.cells) > 1
        and any(later.is_data for later in rows[index + 1 : index + 3])
        and not {"time", "t"} & {word.lower() for cell in row.cells for word in words(cell)}
        for index, row in enumerate(rows)
    )


def hertz_of(title: str) -> tuple[str, float]:
    """Return a title's unit of frequency and the hertz in it, or "" and 0."""
    return next(((x, HERTZ[x.lower()]) for x in words(title) if x.lower() in HERTZ), ("", 0.0))


def frequency_column(block: Block, units: StatedUnits = NO_OPTION) -> tuple[int, float]:
    """Return the column's index, and the hertz in its unit."""
    line, cells = block.header
    column = next(index for index, cell in enumerate(cells) if names_frequency(cell))
    if hertz := hertz_of(cells[column])[1]:
        return column, hertz
    raise block.fault(
        line,
        f'"{cells[column]}" does not give the unit of frequency. Write it as '
        f'"{cells[column]} (Hz)", or with kHz, MHz or GHz.{units.advice(likely_unit(block))}',
    )
