"""Impedance analysers, LCR meters and VNAs. Most need only their headers put in other words."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from netgen.files.spectra import Spectrum, in_order
from netgen.files.tables import Block

_AGILENT_MARK = "MEASURE PARAMETER:"
_TRANSMITS = 0.01  # an |S21| that is no mere leakage


def in_plain_words(block: Block) -> Block:
    """Return the table with a header that the vocabularies know."""
    titles = block.header.cells
    for habit in _HABITS:
        titles = habit(titles)
    return block if titles == block.header.cells else block.reworded(titles)


def _wayne_kerr(titles: list[str]) -> list[str]:
    """Its omega comes out as an O."""
    return [re.sub(r"\(([kmM]?)[Oo]\)", r"(\1ohm)", title) for title in titles]


def _bode_100(titles: list[str]) -> list[str]:
    """It writes "TR2: Impedance (absolut)", or "Trace 1: Impedance: Magnitude (Ω)"."""
    bare = [re.sub(r"(?i)^(tr|trace )\d+: *", "", title) for title in titles]
    return [re.sub(r"(?i)^impedance: *(?=(Rp|Lp|Cp|Q)\b)", "", title) for title in bare]


def _librevna(titles: list[str]) -> list[str]:
    """It names each column as "S11_Phase", and gives no units."""
    forms = r"(?i)(S\d\d)_(Real|Imaginary|Magnitude|Phase|Resistance|Reactance|Impedance)\b.*"
    if "frequency" not in map(str.lower, titles) or not any(re.fullmatch(forms, x) for x in titles):
        return titles
    words = {
        "frequency": "Frequency (Hz)",
        r"(S\d\d)_Magnitude": r"\1 magnitude (dB)",
        r"(S\d\d)_Magnitude \(linear\)": r"\1 magnitude",
        r"(S\d\d)_Phase": r"\1 phase (deg)",
        "S11_(Resistance|Reactance)": r"\1 (ohm)",
        r"S11_Impedance \(absolute\)": "Z (ohm)",
    }
    for old, new in words.items():
        titles = [re.sub(f"(?i)^{old}$", new, title) for title in titles]
    return titles


def _antenna_analyser(titles: list[str]) -> list[str]:
    """The phase that follows the return loss is the reflection's, and not the impedance's."""
    return [
        f"Reflection {title}"
        if re.match("(?i)return ?loss", before) and re.match("(?i)phase", title)
        else title
        for before, title in zip(["", *titles], titles, strict=False)
    ]


_HABITS: tuple[Callable[[list[str]], list[str]], ...] = (
    _wayne_kerr,
    _bode_100,
    _librevna,
    _antenna_analyser,
)


def require_one_port(block: Block) -> None:
    """With a second port connected, S11 shows the part and that port's 50 ohm together."""
    titles = [title.lower() for title in block.header.cells]
    if not any(title.startswith("s11") for title in titles):
        return
    for column, title in enumerate(titles):
        if re.match(r"s(21|12)[ _](real|imag|mag)", title):
            (values,) = block.numbers(column)
            top = 10 ** (min(values.max(), 0) / 20) if "db" in title else np.abs(values).max()
            if top > _TRANSMITS:
                raise block.fault(
                    block.header.line,
                    f'"{block.original(column)}" shows that two ports were connected, so S11 is '
                    "not the part's impedance. Export the measurement as Touchstone (.s2p).",
                )


def from_agilent_4294a(blocks: Sequence[Block]) -> Spectrum | None:
    """Read its text export: trace A, then trace B, against hertz."""
    first = blocks[0]
    if not (marked := [row for row in first.notes if _AGILENT_MARK in row.cells[0]]):
        return None
    line, parameter = marked[0].line, marked[0].cells[0].partition(":")[2].strip()
    if parameter != "IMPEDANCE MAG PHASE (DEG)":
        raise first.fault(line, f'the parameter is "{parameter}". Export |Z| and phase in degrees.')
    traces = [block.numbers(0, 1) for block in blocks]
    if len(traces) != 2 or not np.array_equal(traces[0][0], traces[1][0]):
        raise first.fault(line, "traces A and B must both follow, at the same frequencies.")
    (frequency, magnitude), (_, degrees) = traces
    values = magnitude * np.exp(1j * np.radians(degrees))
    return Spectrum(*in_order(first.path, [row.line for row in first.rows], frequency, values))
