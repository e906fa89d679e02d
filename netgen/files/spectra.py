"""Tables of one complex quantity against frequency: which column is which, and in what unit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netgen.arrays import Complex, Real
from netgen.errors import InputError
from netgen.files.frequency_tables import frequency_column, likely_unit, table_in_units
from netgen.files.stated_units import NO_OPTION, StatedUnits
from netgen.files.tables import Block, unused_notes
from netgen.files.words import words
from netgen.units import format_quantity

HIGHEST_FREQUENCY = 1e13
PARTS = {
    **dict.fromkeys(["real", "re", "prime"], "real"),
    **dict.fromkeys(["imag", "im", "imaginary"], "imaginary"),
    **dict.fromkeys(["mag", "magnitude", "abs", "modulus", "amplitude", "level", ""], "magnitude"),
    **dict.fromkeys(["absolut", "absolute"], "magnitude"),
    **dict.fromkeys(
        ["phase angle", "phase", "angle", "ang", "arg", "theta", "phi", "θ", "φ"], "phase"
    ),
}
_ANGLES = {"deg": np.pi / 180, "degree": np.pi / 180, "degrees": np.pi / 180, "rad": 1.0}
# Rows at one frequency are averaged while they differ by less than this; else they are two curves.
_SAME_VALUE = 0.2


@dataclass(frozen=True)
class Form:
    """Columns that together give the quantity. `join` takes the angular frequency, then them."""

    parts: tuple[str, ...]
    join: Callable[..., Complex]
    note: str = ""
    holds_at_dc: bool = True


def rectangular(_: Real, real: Real, imaginary: Real) -> Complex:
    return np.asarray(real + 1j * imaginary)


def polar(_: Real, magnitude: Real, phase: Real | float = 0.0) -> Complex:
    return np.asarray(magnitude * np.exp(1j * phase))


@dataclass(frozen=True)
class Vocabulary:
    """How the headers of one quantity are written."""

    name: str
    example: str
    symbols: frozenset[str]  # words that only name the quantity
    parts: Mapping[str, str]  # words that name one part of it
    units: Mapping[str, float]  # by exact spelling where case matters, else in lower case
    decibels: Mapping[str, float]  # each with the level that stands for 0 dB
    forms: Sequence[Form] = ()  # beyond its real and imaginary parts, or magnitude and phase
    usual_units: str = ""  # of the columns after the frequency


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Values at ascending, distinct frequencies above 0 Hz. `at_dc` is that of a row at 0 Hz."""

    frequency: Real
    values: Complex
    has_phase: bool = True
    at_dc: complex | None = None
    notes: tuple[str, ...] = ()  # warnings on how the file was read

    def rows(self, chosen: NDArray[Any]) -> "Spectrum":
        return replace(self, frequency=self.frequency[chosen], values=self.values[chosen])


def spectrum_of(
    blocks: Sequence[Block], vocabulary: Vocabulary, units: StatedUnits = NO_OPTION
) -> Spectrum:
    block = table_in_units(
        blocks,
        units,
        _titles_for,
        lambda title: bool(_reading_of(title, vocabulary)[1]),
        (vocabulary.example, vocabulary.usual_units),
    )
    column, hertz = frequency_column(block, units)
    parts = [_reading_of(title, vocabulary)[0] for title in block.header.cells[column + 1 :]]
    if units.names[1:] and not any(parts):  # the names tell nothing, so the units must
        titles = _titles_for(units.names[1:])
        header = block.header.cells
        block = block.reworded(
            [*header[: column + 1], *titles, *header[column + 1 + len(titles) :]]
        )
    form, columns = _form_of(block, vocabulary, column, units)
    # Another table may stand beside this one, and be longer.
    filled = [row for row in block.rows if any(map(row.cell, (column, *columns)))]
    block = replace(block, rows=filled or block.rows)
    frequency, *numbers = block.numbers(column, *columns)
    for k, own in zip(columns, numbers, strict=True):
        own *= -1 if block.header.cell(k).startswith(("-", "−")) else 1
    in_si = (_in_si(block, *pair, vocabulary, units) for pair in zip(columns, numbers, strict=True))
    with np.errstate(all="ignore"):  # what is not finite is refused, or at 0 Hz left out
        values = form.join(2 * np.pi * hertz * frequency, *in_si)
    at_dc = at_zero(frequency, values) if form.holds_at_dc else None
    at_dc = at_dc if at_dc is not None and np.isfinite(at_dc) else None
    values[(frequency == 0) & ~np.isfinite(values)] = 0
    ordered = in_order(block.path, [row.line for row in block.rows], hertz * frequency, values)
    notes = [form.note, *unused_notes(block.path, block.other_columns([column, *columns]))]
    return Spectrum(*ordered, len(columns) > 1, at_dc, tuple(filter(None, notes)))


def _titles_for(units: Sequence[str]) -> list[str]:
    """Two columns are a magnitude and a phase, a series L or C and its R, or else R and X."""
    elements = {"h": "Ls", "f": "Cs"}
    if any(unit.lower() in (*_ANGLES, "°") for unit in units) or len(units) == 1:
        names = ["Phase" if unit.lower() in (*_ANGLES, "°") else "Magnitude" for unit in units]
    elif any(unit[-1].lower() in elements for unit in units):
        names = [elements.get(unit[-1].lower(), "Real") for unit in units]
    else:
        names = ["Real", "Imaginary", *["Other"] * len(units)]
    return [f"{name} ({unit})" for name, unit in zip(names, units, strict=False)]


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


def _reading_of(title: str, vocabulary: Vocabulary) -> tuple[str | None, str]:
    """Return the part that a column holds, and its unit."""
    units = {*vocabulary.units, *vocabulary.decibels, *_ANGLES}
    named = [w if w in units else w.lower() for w in words(title) if w.lower() != "part"]
    unit = next((word for word in named if word in units), "")
    rest = " ".join(w for w in named if w != unit and w not in vocabulary.symbols)
    part = vocabulary.parts.get(rest) or PARTS.get(rest)
    if unit in _ANGLES and part and part.endswith("magnitude"):
        part = part.replace("magnitude", "phase")
    return (part if named else None), unit


def _form_of(
    block: Block, vocabulary: Vocabulary, skip: int, units: StatedUnits
) -> tuple[Form, list[int]]:
    """Return the first form whose parts are all there, and their columns."""
    line, titles = block.header
    found: dict[str | None, list[int]] = {}
    for column, title in enumerate(titles):
        if "MOHM" in words(title) or "MOHMS" in words(title):
            raise block.fault(line, f'"{title}" may be milliohms or megohms. Write mohm or Mohm.')
        if column != skip:
            found.setdefault(_reading_of(title, vocabulary)[0], []).append(column)
    forms = (
        Form(("real", "imaginary"), rectangular),
        Form(("magnitude", "phase"), polar),
        *vocabulary.forms,
        Form(("magnitude",), polar),
    )
    if not (form := next((form for form in forms if set(form.parts) <= set(found)), None)):
        is_unnamed = bool(units.form) and set(found) == {None}
        raise block.fault(
            line,
            f'the header "{", ".join(block.written or titles)[:100]}" names no {vocabulary.name} '
            f"columns. Write it as: {vocabulary.example}"
            + ("." + units.advice(f"{likely_unit(block)},{vocabulary.usual_units}"))
            * is_unnamed,
        )
    for part in form.parts:
        first, *others = found[part]
        for other in others:
            if not _is_same(block, first, other, vocabulary):
                raise block.fault(
                    line,
                    f'both "{block.original(first)}" and "{block.original(other)}" hold the '
                    f"{part} part. Keep one curve to a file.",
                )
    return form, [found[part][0] for part in form.parts]


def _is_same(block: Block, first: int, other: int, vocabulary: Vocabulary) -> bool:
    """An analyser may save one measurement as two traces, and in two units."""
    pairs = zip((first, other), block.numbers(first, other), strict=True)
    one, two = (_in_si(block, *pair, vocabulary, NO_OPTION) for pair in pairs)
    return bool(np.allclose(one, two, rtol=1e-3, atol=0))


def _in_si(
    block: Block, column: int, numbers: Real, vocabulary: Vocabulary, units: StatedUnits
) -> Real:
    line, titles = block.header
    part, unit = _reading_of(titles[column], vocabulary)
    sort = (part or "").split()[-1]

    def advice(own: str) -> str:
        known = [_reading_of(title, vocabulary)[1] for title in titles[1:column]]
        usual = vocabulary.usual_units.partition(",")[0]
        return units.advice(",".join([likely_unit(block), *(x or usual for x in known), own]))

    if sort == "phase":
        if unit not in _ANGLES and np.abs(numbers).max() <= 2 * np.pi:
            raise block.fault(
                line,
                'the phase may be in degrees or radians. Add "(deg)" or "(rad)" to its header.'
                + advice("deg"),
            )
        return numbers * _ANGLES.get(unit, _ANGLES["deg"])
    if sort == "magnitude" and unit in vocabulary.decibels:
        return np.asarray(vocabulary.decibels[unit] * 10 ** (np.clip(numbers, -999, 999) / 20))
    if unit and unit not in vocabulary.units:
        raise block.fault(line, f'"{unit}" is no unit for the {part} part.')
    if (needed := {"inductance": "uH", "capacitance": "nF"}.get(sort)) and not unit:
        raise block.fault(line, f"the {sort} needs its unit, as in ({needed}).{advice(needed)}")
    if sort == "magnitude" and (numbers < 0).any():
        raise block.fault(
            block.rows[int(numbers.argmin())].line,
            'a magnitude is negative. If it is in decibels, add "(dB)" to its header.'
            + advice("dB"),
        )
    return numbers * vocabulary.units.get(unit, 1.0)
