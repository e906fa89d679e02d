"""A table of an impedance, a ratio, a voltage or a current against frequency."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from netgen.files.spectra import Spectrum, Vocabulary, in_order, spectrum_of
from netgen.files.tables import Block, read_blocks

_ANALYSER_MARK = "MEASURE PARAMETER:"

_OHMS = {"ohm": 1.0, "ohms": 1.0, "kohm": 1e3, "mohm": 1e-3, "mOhm": 1e-3, "Mohm": 1e6, "MOhm": 1e6}
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "mu": 1e-6, "n": 1e-9, "p": 1e-12}
_REACTIVE = {f"{prefix}{unit}": size for prefix, size in _PREFIXES.items() for unit in "hf"}
IMPEDANCE = Vocabulary(
    "impedance",
    "frequency_hz,resistance_ohm,reactance_ohm",
    frozenset({"z", "zin", "z11", "impedance", "series", "trace", "1", "2"}),
    {
        **dict.fromkeys(["r", "rs", "resistance", "esr", "zre", "rez", "zreal"], "real"),
        **dict.fromkeys(["x", "xs", "reactance", "zim", "imz", "zimag"], "imaginary"),
        "zmag": "magnitude",
        **dict.fromkeys(["ls", "inductance"], "inductance"),
        **dict.fromkeys(["cs", "capacitance"], "capacitance"),
    },
    _OHMS | _REACTIVE,
    {"db": 1.0, "dbohm": 1.0},
)
_VOCABULARIES = {
    "ohm": IMPEDANCE,
    "": Vocabulary(
        "transfer",
        "frequency_hz,magnitude_db,phase_deg",
        frozenset({"s21", "s11", "gain", "transfer"}),
        {},
        {},
        {"db": 1.0},
    ),
    "V": Vocabulary(
        "voltage", "frequency_hz,level_dbuv", frozenset({"voltage"}), {}, {"v": 1.0}, {"dbuv": 1e-6}
    ),
    "A": Vocabulary(
        "current", "frequency_hz,level_dbua", frozenset({"current"}), {}, {"a": 1.0}, {"dbua": 1e-6}
    ),
}


def read_table(path: Path, unit: str) -> Spectrum:
    """Return a table of a quantity in "ohm", "V" or "A", or of a ratio ("")."""
    blocks = read_blocks(path)
    if unit == "ohm" and any(_ANALYSER_MARK in row.cells[0] for row in blocks[0].notes):
        return _from_analyser(blocks)
    vocabulary = _VOCABULARIES[unit]
    # So that a curve that netgen wrote, or one made after it, reads too.
    symbols = vocabulary.symbols | {"measured", "spice"}
    return spectrum_of(blocks, replace(vocabulary, symbols=symbols))


def _from_analyser(blocks: Sequence[Block]) -> Spectrum:
    """Read the text export of an Agilent 4294A: trace A, then trace B, against hertz."""
    first = blocks[0]
    line, (note, *_) = next(row for row in first.notes if _ANALYSER_MARK in row.cells[0])
    parameter = note.partition(":")[2].strip()
    if parameter != "IMPEDANCE MAG PHASE (DEG)":
        raise first.fault(line, f'the parameter is "{parameter}". Export |Z| and phase in degrees.')
    traces = [block.numbers(0, 1) for block in blocks]
    if len(traces) != 2 or not np.array_equal(traces[0][0], traces[1][0]):
        raise first.fault(line, "traces A and B must both follow, at the same frequencies.")
    (frequency, magnitude), (_, degrees) = traces
    values = magnitude * np.exp(1j * np.radians(degrees))
    return Spectrum(*in_order(first.path, [row.line for row in first.rows], frequency, values))
