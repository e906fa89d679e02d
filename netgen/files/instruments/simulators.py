"""The text that circuit simulators export, such as LTspice's "Export data as text"."""

import re

import numpy as np

from netgen.errors import InputError
from netgen.files.spectra import Spectrum, at_zero, in_order
from netgen.files.tables import Block, Row, Sheet, listed, unused_notes

STEP_MARK = "Step Information"
_PROBE = r"(?i)\b(v|i[a-z]?|[zys](?:in|out|\d\d))\([^()]*\)"
_COMPLEX = re.compile(r"\(?([^,()]+?)(dB)?,([-+.\deE]+)([^,()]*)\)?", re.I)


def unit_of_expression(title: str) -> str | None:
    """Return "V", "A", "ohm", "" for a ratio, or "?". Return None if it names no probe.

    >>> [unit_of_expression(x) for x in ("V(a)-V(b)", "-V(a)/I(V1)", "V(a)*I(R1)", "CH1")]
    ['V', 'ohm', '?', None]
    """
    bare, probes = re.subn(_PROBE, lambda found: f"<{found[1][0].lower()}>", title)
    if not probes:
        return None
    bare = re.sub(r"(<.>)([-+]\1)+", r"\1", re.sub(r"[()\s]", "", bare))
    units = {"v": "V", "i": "A", "z": "ohm", "v/i": "ohm", "v/v": "", "i/i": "", "s": ""}
    return units.get(re.sub(r"[-<>]|^[\d.]+\*|(?<=>)[*/][\d.]+$", "", bare), "?")


def from_ltspice_ac(sheet: Sheet, unit: str) -> Spectrum | None:
    """Read cells of the form "(-3dB,45°)" or "0.5,0.5". Return None for any other table."""
    filled = [row for row in sheet.rows if row.cells]
    start = next((k for k, row in enumerate(filled[:9]) if row.cell(0).lower() == "freq."), None)
    if start is None:
        return None
    header, *rows = filled[start:]
    steps = [row for row in rows if row.cell(0).startswith(STEP_MARK)]
    rows = [row for row in rows if not row.cell(0).startswith(STEP_MARK)]
    if not (rows and _COMPLEX.fullmatch(first := rows[0].cell(1)) and re.search("[.(]", first)):
        return None
    if len(steps) > 1:
        raise InputError(
            f"{sheet.path}: line {steps[1].line}: it holds {len(steps)} runs of a .step. Choose "
            "one with View, Select Steps before you export, or simulate one value."
        )
    column, notes = _chosen(Block(sheet.path, [header], rows), unit)
    title = header.cell(column)
    parts = [_COMPLEX.fullmatch(row.cell(column)) for row in rows]
    split = [
        Row(row.line, [row.cell(0), *(part.group(1, 3) if part else [row.cell(column)])])
        for row, part in zip(rows, parts, strict=True)
    ]
    block = Block(sheet.path, [Row(header.line, ["Freq.", title, title])], split)
    frequency, one, other = block.numbers(0, 1, 2)
    if parts[0] and (parts[0][2] or parts[0][4] or rows[0].cell(column).startswith("(")):
        size = 10 ** (one.clip(-999, 999) / 20) if parts[0][2] else one
        values = size * np.exp(1j * np.radians(other))
    else:
        values = one + 1j * other
    if unit == "ohm" and (values.real <= 1e-9 * np.abs(values)).all() and values.real.any():
        values = -values
        notes.append(
            f'"{title}" has a negative resistance throughout, so its sign is changed. SPICE '
            "counts a source's current into its positive pin."
        )
    ordered = in_order(sheet.path, [row.line for row in rows], frequency, values)
    return Spectrum(*ordered, at_dc=at_zero(frequency, values), notes=tuple(notes))


def _chosen(block: Block, unit: str) -> tuple[int, list[str]]:
    line, titles = block.header
    units = {k: unit_of_expression(title) for k, title in enumerate(titles) if k}
    fitting, notes = [k for k, own in units.items() if own == unit], []
    if not fitting and unit in ("ohm", ""):
        fitting = [k for k, own in units.items() if own == "V"]
        taken, drive = ("an impedance", "1 A") if unit else ("a ratio", "1 V")
        notes = [
            f'"{titles[k]}" is taken as {taken}, so the source must be {drive}.' for k in fitting
        ]
    if len(fitting) != 1:
        example = {"ohm": "V(a)/I(I1)", "": "V(out)/V(in)", "V": "V(out)", "A": "I(R1)"}[unit]
        raise block.fault(
            line, f"it holds {listed(titles[1:])}. Export one trace such as {example}."
        )
    return fitting[0], [
        *notes,
        *unused_notes(block.path, (titles[k] for k in units if k not in fitting)),
    ]
