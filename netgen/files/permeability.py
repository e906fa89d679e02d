"""A maker's table of complex permeability: in columns, or with one row for each part."""

from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.frequency_tables import frequency_column, table_by_frequency
from netgen.files.spectra import Spectrum, Vocabulary, in_order, spectrum_of
from netgen.files.tables import Block, read_blocks, unused_notes
from netgen.files.words import words

FEWEST_POINTS = 3
_PERMEABILITY = Vocabulary(
    "permeability",
    "frequency_hz,mu_real,mu_imag",
    frozenset({"mu", "mus", "mur", "u", "us", "ur", "s", "r", "permeability", "relative"}),
    {"mu1": "real", "mu2": "imaginary"},
    {},
    {},
)
_ROW_LABELS = {"real": "real", "re": "real", "imag": "imag", "im": "imag", "imaginary": "imag"}


def read_permeability(path: Path) -> Spectrum:
    """Return mu' - j mu''. Where the table gives only one part, the other is NaN."""
    blocks = read_blocks(path)
    block = table_by_frequency(blocks, _PERMEABILITY.example)
    is_long = _label(block.rows[0].cells[0]) is not None
    table = _by_rows(block) if is_long else spectrum_of(blocks, _PERMEABILITY)
    if not table.has_phase:
        raise block.fault(
            block.header.line,
            f"both parts of the permeability are needed. Write it as: {_PERMEABILITY.example}",
        )
    if (both := int(np.isfinite(table.values).sum())) < FEWEST_POINTS:
        raise InputError(
            f"{path}: mu' and mu'' are both given at {both} frequencies. "
            f"At least {FEWEST_POINTS} are needed."
        )
    if (empty := table.values == 0).any():
        raise InputError(f"{path}: the permeability is 0 at {table.frequency[empty][0]:g} Hz.")
    # A column may hold the loss mu'', or the imaginary part, which is its negative.
    values = table.values.conj() if np.nansum(table.values.imag) > 0 else table.values
    return Spectrum(table.frequency, values, notes=table.notes)


def _label(cell: str) -> str | None:
    named = [word for word in map(str.lower, words(cell)) if word not in _PERMEABILITY.symbols]
    return _ROW_LABELS.get(" ".join(named))


def _by_rows(block: Block) -> Spectrum:
    column, hertz = frequency_column(block)
    used = column, 2 if column == 1 else 1
    frequency, value = block.numbers(*used)
    labels = np.array([_label(row.cells[0]) or "" for row in block.rows])
    lines = np.array([row.line for row in block.rows])
    if not all(labels):
        raise block.fault(lines[labels == ""][0], 'the row must start with "real" or "imag".')
    curves = []
    for label in ("real", "imag"):
        if not (own := labels == label).any():
            raise block.fault(block.header.line, f'no row starts with "{label}".')
        points = in_order(block.path, lines[own].tolist(), hertz * frequency[own], value[own])
        curves.append(_without_strokes(*points))
    grid = np.union1d(curves[0][0], curves[1][0])

    def resampled(known: Real, part: Real) -> Real:
        return np.asarray(np.interp(np.log(grid), np.log(known), part, left=np.nan, right=np.nan))

    values = np.empty(len(grid), dtype=complex)
    values.real, values.imag = resampled(*curves[0]), resampled(*curves[1])
    return Spectrum(grid, values, notes=tuple(unused_notes(block.path, block.other_columns(used))))


def _without_strokes(frequency: Real, part: Real) -> tuple[Real, Real]:
    """Leave out vertical strokes, as where a digitised curve runs into its chart's frame."""
    jumps = np.abs(np.diff(part)) > 0.1 * np.maximum(part[1:], part[:-1])
    steep = jumps & (np.diff(np.log(frequency)) < 0.002) & (part[1:] > 0) & (part[:-1] > 0)
    keep = ~(np.append(steep, False) | np.insert(steep, 0, False))
    return (frequency[keep], part[keep]) if keep.any() else (frequency, part)
