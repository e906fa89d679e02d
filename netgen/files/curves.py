"""A table of an impedance, a ratio, a voltage or a current against frequency."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from netgen.arrays import Complex, Real
from netgen.files.instruments.impedance_meters import (
    from_agilent_4294a,
    in_plain_words,
    require_one_port,
)
from netgen.files.instruments.simulators import from_ltspice_ac
from netgen.files.spectra import PARTS, Form, Spectrum, Vocabulary, polar, rectangular, spectrum_of
from netgen.files.stated_units import UNSTATED, StatedUnits
from netgen.files.tables import read_sheet
from netgen.files.touchstone import REFERENCE

_OHMS = {"ohm": 1.0, "ohms": 1.0, "kohm": 1e3, "mohm": 1e-3, "mOhm": 1e-3, "Mohm": 1e6, "MOhm": 1e6}
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "mu": 1e-6, "n": 1e-9, "p": 1e-12}
_METERED = {f"{prefix}{unit}": size for prefix, size in _PREFIXES.items() for unit in "hfs"}
_IN_SERIES = "It does not say whether the {} is in series or in parallel. Series is assumed."


def _meter_forms() -> Iterator[Form]:
    """Yield an LCR meter's pairs: an inductance or a capacitance, and its loss."""
    for element, power in (("inductance", 1), ("capacitance", -1)):
        for name in (f"series {element}", element, f"parallel {element}"):
            for loss in ("real", "parallel resistance", "conductance", "quality", "dissipation"):
                if form := _meter_form(name, power, loss):
                    yield form


def _meter_form(element: str, power: int, loss: str) -> Form | None:
    is_parallel = "parallel" in element or loss in ("parallel resistance", "conductance")
    if is_parallel and ("series" in element or loss == "real"):
        return None

    def impedance(omega: Real, lost: Real, stored: Real) -> Complex:
        # The sum is of impedances in series, and of admittances in parallel.
        reactive = (1j * omega * stored) ** (-power if is_parallel else power)
        real = {
            "parallel resistance": 1 / lost,
            "quality": np.abs(reactive / lost),
            "dissipation": np.abs(reactive * lost),
        }.get(loss, lost)
        return np.asarray(1 / (real + reactive) if is_parallel else real + reactive)

    note = _IN_SERIES.format(element) if " " not in element and not is_parallel else ""
    return Form((loss, element), impedance, note, holds_at_dc=loss == "real" and power == 1)


def _other_forms() -> Iterator[Form]:
    note = f"The impedance is found from the reflection, for a reference of {REFERENCE:g} ohm."
    for parts, joined in ((("real", "imaginary"), rectangular), (("magnitude", "phase"), polar)):
        yield Form(
            tuple(f"admittance {part}" for part in parts),
            lambda *columns, joined=joined: 1 / joined(*columns),
        )
        yield Form(
            tuple(f"reflection {part}" for part in parts),
            lambda *columns, joined=joined: REFERENCE * (2 / (1 - joined(*columns)) - 1),
            note,
        )
    yield Form(("conductance", "susceptance"), lambda _, g, b: 1 / (g + 1j * b))
    yield Form(("parallel resistance", "parallel reactance"), lambda _, r, x: 1 / (1 / r - 1j / x))
    note = "The phase is taken as that of the admittance."
    yield Form(("admittance magnitude", "phase"), lambda *columns: 1 / polar(*columns), note)


IMPEDANCE = Vocabulary(
    "impedance",
    "frequency_hz,resistance_ohm,reactance_ohm",
    frozenset({"z", "zin", "z11", "impedance", "series", "trace", "1", "2"}),
    {
        **dict.fromkeys(["r", "rs", "resistance", "esr", "zre", "rez", "zreal"], "real"),
        **dict.fromkeys(["x", "xs", "reactance", "zim", "imz", "zimag"], "imaginary"),
        "zmag": "magnitude",
        "ls": "series inductance",
        "cs": "series capacitance",
        **dict.fromkeys(["l", "inductance"], "inductance"),
        **dict.fromkeys(["c", "capacitance"], "capacitance"),
        **dict.fromkeys(["lp", "parallel inductance"], "parallel inductance"),
        **dict.fromkeys(["cp", "parallel capacitance"], "parallel capacitance"),
        **dict.fromkeys(["rp", "parallel resistance"], "parallel resistance"),
        **dict.fromkeys(["xp", "parallel reactance"], "parallel reactance"),
        **dict.fromkeys(["q", "q factor", "quality", "quality factor"], "quality"),
        **dict.fromkeys(["d", "d factor", "df", "dissipation factor", "tan δ"], "dissipation"),
        **dict.fromkeys(["g", "conductance"], "conductance"),
        **dict.fromkeys(["b", "susceptance"], "susceptance"),
        **{
            " ".join(order).strip(): f"{quantity} {part}"
            for quantity, symbols in (("admittance", ("y",)), ("reflection", ("s11",)))
            for symbol in (quantity, *symbols)
            for word, part in PARTS.items()
            for order in ((symbol, word), (word, symbol))
        },
    },
    _OHMS | _METERED,
    {"db": 1.0, "dbohm": 1.0},
    (*_meter_forms(), *_other_forms()),
    "ohm,deg",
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
        usual_units="dB,deg",
    ),
    **{
        unit: Vocabulary(
            name,
            f"frequency_hz,level_dbu{unit.lower()}",
            frozenset({name}),
            {},
            {unit.lower(): 1.0},
            {f"dbu{unit.lower()}": 1e-6},
            usual_units=f"dBu{unit}",
        )
        for unit, name in (("V", "voltage"), ("A", "current"))
    },
}


def read_table(path: Path, unit: str, units: StatedUnits = UNSTATED) -> Spectrum:
    """Return a table of a quantity in "ohm", "V" or "A", or of a ratio ("")."""
    sheet = read_sheet(path)
    if simulated := from_ltspice_ac(sheet, unit):
        units.require_none(path)
        return simulated
    blocks = sheet.blocks()
    if unit == "ohm" and (measured := from_agilent_4294a(blocks)):
        units.require_none(path)
        return measured
    blocks = [in_plain_words(block) for block in blocks]
    vocabulary = _VOCABULARIES[unit]
    # So that a curve that netgen wrote, or one made after it, reads too.
    symbols = vocabulary.symbols | {"measured", "spice"}
    spectrum = spectrum_of(blocks, replace(vocabulary, symbols=symbols), units)
    if unit == "ohm":
        require_one_port(blocks[-1])
    return spectrum
