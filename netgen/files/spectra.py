"""Tables of one complex quantity against frequency: which column is which, and in what unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netgen.arrays import Complex, Real
from netgen.errors import InputError
from netgen.files.tables import Block, head_rows, only_table
from netgen.units import format_quantity

HIGHEST_FREQUENCY = 1e13
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_FREQUENCY_WORDS = {"f", "freq", "frequency", "frequenz", "frequence", "stimulus"}
_PARTS = {
    **dict.fromkeys(["real", "re", "prime"], "real"),
    **dict.fromkeys(["imag", "im", "imaginary"], "imaginary"),
    **dict.fromkeys(["mag", "magnitude", "abs", "modulus", "amplitude", "level", ""], "magnitude"),
    **dict.fromkeys(["phase", "angle", "ang", "arg", "theta", "phi", "θ", "φ"], "phase"),
}
_REACTIVE = ("inductance", "capacitance")  # in series, as an LCR meter gives them
_ANGLES = {"deg": np.pi / 180, "degree": np.pi / 180, "degrees": np.pi / 180, "rad": 1.0}
# Rows at one frequency are averaged while they differ by less than this; else they are two curves.
_SAME_VALUE = 0.2


@dataclass(frozen=True)
class Vocabulary:
    """How the headers of one quantity are written."""

    name: str
    example: str
    symbols: frozenset[str]  # words that only name the quantity
    parts: Mapping[str, str]  # words that name one part of it
    units: Mapping[str, float]  # by exact spelling where case matters, else in lower case
    decibels: Mapping[str, float]  # each with the level that stands for 0 dB


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Values at ascending, distinct frequencies above 0 Hz. `at_dc` is that of a row at 0 Hz."""

    frequency: Real
    values: Complex
    has_phase: bool = True
    at_dc: complex | None = None

    def rows(self, chosen: NDArray[Any]) -> "Spectrum":
        return replace(self, frequency=self.frequency[chosen], values=self.values[chosen])


def spectrum_of(blocks: Sequence[Block], vocabulary: Vocabulary) -> Spectrum:
    block = table_by_frequency(blocks, vocabulary.example)
    column, hertz = frequency_column(block)
    found = _value_columns(block, vocabulary, column)
    pairs = [
        ("real", "imaginary"),
        ("magnitude", "phase"),
        *(("real", x) for x in _REACTIVE),
        ("magnitude",),
    ]
    parts = next((pair for pair in pairs if set(pair) <= set(found)), None)
    if parts is None:
        raise block.fault(
            block.header.line,
            f'the header "{", ".join(block.header.cells)[:100]}" names no {vocabulary.name} '
            f"columns. Write it as: {vocabulary.example}",
        )
    frequency, *columns = block.numbers(column, *(found[part][0] for part in parts))
    for part, numbers in zip(parts, columns, strict=True):
        numbers *= -1 if block.header.cell(found[part][0]).startswith(("-", "−")) else 1
    first, *second = (
        _in_si(block, numbers, part, found[part][1], vocabulary)
        for part, numbers in zip(parts, columns, strict=True)
    )
    values = first + 0j
    if second and parts[1] in _REACTIVE:
        if not found[parts[1]][1]:
            raise block.fault(
                block.header.line, f"the {parts[1]} needs its unit, as in (uH) or (nF)."
            )
        with np.errstate(all="ignore"):  # a row at 0 Hz is left out later
            reactive = 2j * np.pi * hertz * frequency * second[0]
            values = first + np.nan_to_num(
                reactive if parts[1] == "inductance" else 1 / reactive, posinf=0, neginf=0
            )
    elif second:
        values = first + 1j * second[0] if parts[0] == "real" else first * np.exp(1j * second[0])
    lines = [row.line for row in block.rows]
    at_dc = None if parts[-1] == "capacitance" else at_zero(frequency, values)
    return Spectrum(*in_order(block.path, lines, hertz * frequency, values), bool(second), at_dc)


def table_by_frequency(blocks: Sequence[Block], example: str) -> Block:
    """Return the file's one table with a frequency column. Small ones above it are its title."""
    if block := only_table(blocks, _names_frequency):
        return block
    longest = max(blocks, key=lambda block: len(block.rows))
    raise longest.fault(
        longest.header.line, f"no header names a frequency column. Write one such as: {example}"
    )


def is_by_frequency(path: Path) -> bool:
    """Whether a file is a table against frequency, by the header above its first run of rows."""
    rows = head_rows(path)
    return any(
        any(map(_names_frequency, row.cells))
        and not row.is_data
        and len(row.cells) > 1
        and any(later.is_data for later in rows[index + 1 : index + 3])
        and not {"time", "t"} & {word.lower() for cell in row.cells for word in words(cell)}
        for index, row in enumerate(rows)
    )


def frequency_column(block: Block) -> tuple[int, float]:
    """Return the column's index, and the hertz in its unit."""
    line, cells = block.header
    column = next(index for index, cell in enumerate(cells) if _names_frequency(cell))
    for word in words(cells[column]):
        if word.lower() in HERTZ:
            return column, HERTZ[word.lower()]
    raise block.fault(
        line,
        f'"{cells[column]}" does not give the unit of frequency. Write it as '
        f'"{cells[column]} (Hz)", or with kHz, MHz or GHz.',
    )


def in_order(
    path: Path, lines: Sequence[int], frequency: Real, values: NDArray[Any]
) -> tuple[Real, NDArray[Any]]:
    """Sort by frequency, leave out 0 Hz, and merge the rows that repeat a frequency."""
    wrong = (frequency < 0) | (frequency > HIGHEST_FREQUENCY)
    wrong |= ~(np.abs(values).reshape(len(values), -1).max(axis=1) < 1e30)
    if wrong.any():
        first = int(wrong.argmax())
        raise InputError(
            f"{path}: line {lines[first]}: a value at {frequency[first]:g} Hz is out of range."
        )
    distinct, first_row, group, count = np.unique(
        frequency, return_index=True, return_inverse=True, return_counts=True
    )
    rows = values.reshape(len(values), -1)
    apart = np.linalg.norm(rows - rows[first_row[group]], axis=1)
    if (clash := apart > _SAME_VALUE * np.linalg.norm(rows, axis=1)).any():
        row = int(clash.argmax())
        raise InputError(
            f"{path}: line {lines[row]}: {format_quantity(frequency[row], 'Hz')} is also on line "
            f"{lines[first_row[group[row]]]}, with another value. Keep one curve to a file."
        )
    merged = np.zeros((len(distinct), rows.shape[1]), dtype=values.dtype)
    np.add.at(merged, group, rows)
    merged = (merged / count[:, None]).reshape(-1, *values.shape[1:])
    if not (above := distinct > 0).any():
        raise InputError(f"{path}: line {lines[0]}: there is no data above 0 Hz.")
    return distinct[above], merged[above]


def at_zero(frequency: Real, values: NDArray[Any]) -> Any:
    """Return the value of the first row at 0 Hz, or None."""
    return values[rows[0]] if len(rows := np.flatnonzero(frequency == 0)) else None


def words(header: str) -> list[str]:
    """Return a header's words, with its symbols spelt out.

    >>> words("µs'' (1)"), words("|Z| [kΩ]")
    (['mus', 'imag', '1'], ['Z', 'kohm'])
    """
    text = unicodedata.normalize("NFKC", header).replace("′", "'").replace("’", "'")  # noqa: RUF001
    text = text.replace("\N{GREEK CAPITAL LETTER MU}", "μ")  # what upper case makes of it
    text = re.sub(r"""''|"|”|(?i:double[ _-]?prime)""", " imag ", text)
    for symbol, word in {"'": " real ", "Ω": "ohm", "°": " deg ", "dBμ": "dBu", "μ": "mu"}.items():
        text = text.replace(symbol, word)
    return re.findall(r"[^\W_]+", text)


def _names_frequency(cell: str) -> bool:
    found = {word.lower() for word in words(cell)}
    return bool(found) and found - {"in"} <= _FREQUENCY_WORDS | set(HERTZ)


def _value_columns(block: Block, vocabulary: Vocabulary, skip: int) -> dict[str, tuple[int, str]]:
    """Return each part that a column holds, with the column and its unit."""
    units = {*vocabulary.units, *vocabulary.decibels, *_ANGLES}
    found: dict[str, tuple[int, str]] = {}
    for column, cell in enumerate(block.header.cells):
        named = [w if w in units else w.lower() for w in words(cell) if w.lower() != "part"]
        if "MOHM" in words(cell) or "MOHMS" in words(cell):
            cause = f'"{cell}" may be milliohms or megohms. Write mohm or Mohm.'
            raise block.fault(block.header.line, cause)
        unit = next((word for word in named if word in units), "")
        rest = " ".join(w for w in named if w != unit and w not in vocabulary.symbols)
        part = vocabulary.parts.get(rest) or _PARTS.get(rest)
        part = "phase" if not rest and unit in _ANGLES else part
        if column == skip or not named or part is None:
            continue
        if part in found:
            raise block.fault(
                block.header.line,
                f'both "{block.header.cells[found[part][0]]}" and "{cell}" hold the {part} part. '
                "Keep one curve to a file.",
            )
        found[part] = column, unit
    return found


def _in_si(block: Block, numbers: Real, part: str, unit: str, vocabulary: Vocabulary) -> Real:
    if part == "phase":
        if unit not in _ANGLES and np.abs(numbers).max() <= 2 * np.pi:
            raise block.fault(
                block.header.line,
                'the phase may be in degrees or radians. Add "(deg)" or "(rad)" to its header.',
            )
        return numbers * _ANGLES.get(unit, _ANGLES["deg"])
    if part == "magnitude" and unit in vocabulary.decibels:
        return np.asarray(vocabulary.decibels[unit] * 10 ** (np.clip(numbers, -999, 999) / 20))
    if unit and unit not in vocabulary.units:
        raise block.fault(block.header.line, f'"{unit}" is no unit for the {part} part.')
    if part == "magnitude" and (numbers < 0).any():
        raise block.fault(
            block.rows[int(numbers.argmin())].line,
            'a magnitude is negative. If it is in decibels, add "(dB)" to its header.',
        )
    return numbers * vocabulary.units.get(unit, 1.0)
