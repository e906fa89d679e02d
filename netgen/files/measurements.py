"""A measured impedance or transfer function, from a Touchstone file or a table."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.spectra import Spectrum, Vocabulary, in_order, spectrum_of
from netgen.files.tables import Block, read_blocks
from netgen.files.touchstone import REFERENCE, Scattering, is_touchstone, read_scattering
from netgen.units import format_band

CONNECTIONS = ("series", "shunt")
# How far S11 and S21 may stray from the law of one element, over nine tenths of the sweep.
_ONE_ELEMENT = 0.15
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


def read_impedance(path: Path, connection: str | None = None) -> Spectrum:
    """Return the impedance of one part: a table's, a one-port's, or a two-port's single element."""
    if not is_touchstone(path):
        return read_table(path, "ohm")
    network = read_scattering(path)
    if (impedance := element_impedance(network, connection)) is None:
        raise InputError(
            f"{path}: this {network.ports}-port is not one element in series or in shunt, "
            "so it has no single impedance."
        )
    return impedance


def require_phase(path: Path, spectrum: Spectrum, fewest: int) -> None:
    if not spectrum.has_phase:
        raise InputError(
            f"{path}: the table gives only a magnitude, and the phase is needed too. "
            f"Write it as: {IMPEDANCE.example}"
        )
    if len(spectrum.frequency) < fewest:
        raise InputError(
            f"{path}: there are {len(spectrum.frequency)} usable frequencies. "
            f"At least {fewest} are needed."
        )


def within(path: Path, frequency: Real, band: tuple[float, float]) -> NDArray[np.bool_]:
    """Return which of a file's frequencies lie in the band. Some must."""
    inside = (frequency >= band[0] * (1 - 1e-6)) & (frequency <= band[1] * (1 + 1e-6))
    if not inside.any():
        covers = format_band((frequency[0], frequency[-1])) if len(frequency) else "nothing"
        raise InputError(
            f"{path}: the data covers {covers}, which does not overlap the band in use, "
            f"{format_band(band)}. Is its unit of frequency right?"
        )
    return inside


def find_connection(network: Scattering) -> str | None:
    """Return "series" (S11 + S21 = 1) or "shunt" (S21 - S11 = 1) if the two-port is either."""
    if network.ports != 2:
        return None
    s11, s21 = network.s[:, 0, 0], network.s[:, 1, 0]
    strays = [float(np.quantile(np.abs(s21 + sign * s11 - 1), 0.9)) for sign in (1, -1)]
    return CONNECTIONS[int(np.argmin(strays))] if min(strays) < _ONE_ELEMENT else None


def element_impedance(network: Scattering, connection: str | None = None) -> Spectrum | None:
    connection = connection or find_connection(network)
    with np.errstate(all="ignore"):
        if network.ports == 1:
            values = REFERENCE * (1 + network.s[:, 0, 0]) / (1 - network.s[:, 0, 0])
        elif network.ports == 2 and connection:
            # From S21 alone, which a VNA measures best, and a one-path VNA measures at all.
            ratio = (1 - network.s[:, 1, 0]) / network.s[:, 1, 0]
            values = 2 * REFERENCE * ratio if connection == "series" else REFERENCE / (2 * ratio)
        else:
            return None
    resolved = np.isfinite(values) & (values != 0)
    return Spectrum(network.frequency[resolved], values[resolved])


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
