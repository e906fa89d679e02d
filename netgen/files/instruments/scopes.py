"""Oscilloscopes. Each function knows one maker's files, and amends the heading of those only."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from netgen.errors import InputError
from netgen.files.headings import Heading, names_time
from netgen.files.instruments.simulators import STEP_MARK
from netgen.files.tables import Row, is_number
from netgen.files.text import read_text
from netgen.verdict import Doubt

PEAK_DETECT = Doubt(
    "The capture holds pairs of lowest and highest values, as from peak detection or an envelope, "
    "and not a waveform. Capture it again in the sample mode."
)
_CYRILLIC = str.maketrans("пнмкВАс", "pnmkVAs")


def amend(heading: Heading) -> None:
    for habit in _HABITS:
        habit(heading)


def _after(rows: Sequence[Row], key: str, columns: slice = slice(None)) -> list[str]:
    """Return the cells after a setting's name. A row may hold it once, or once to a channel."""
    for row in rows:
        cells = row.cells[columns]
        if at := [k for k, cell in enumerate(cells) if cell.lower().rstrip(":") == key]:
            return [Row(0, cells).cell(k + 1) for k in at] if at[1:] else cells[at[0] + 1 :]
    return []


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def _tektronix_beside(heading: Heading) -> None:
    """TDS, TBS1000 and DPO7000: three columns of settings, then the time and the samples.

    The probe's attenuation is in the samples already.
    """
    rows = heading.rows
    for index, row in enumerate(rows[:9]):
        starts = [k for k, cell in enumerate(row.cells) if cell.lower() == "record length"]
        if starts and is_number(row.cell(starts[0] + 3)) and is_number(row.cell(starts[0] + 4)):
            heading.first, heading.names, heading.units = index, {}, {}
            break
    else:
        return
    for start in starts:
        own = slice(start, start + 2)
        heading.skipped |= {start, start + 1, start + 2}
        heading.names |= {start + 3: "Time", start + 4: "".join(_after(rows, "source", own))}
        heading.units[start + 3] = "".join(_after(rows, "horizontal units", own))
        heading.units[start + 4] = "".join(_after(rows, "vertical units", own))
        if _after(rows, "pt fmt", own) == ["ENV"]:
            heading.notes.append(PEAK_DETECT)
    heading.time = starts[0] + 3


def _settings_above(heading: Heading) -> None:
    """Tektronix TBS2000, DPO and MSO, and Keysight Infiniium, list the units among the settings."""
    above = heading.above
    if _after(above, "xunits") and above[-1].cell(0).lower().startswith("data"):
        heading.names = {0: "Time"}
    if horizontal := _after(above, "horizontal units") or _after(above, "xunits"):
        heading.units[0] = heading.units.get(0) or horizontal[0]
    vertical = filter(None, _after(above, "vertical units") or _after(above, "yunits"))
    channels = (
        k
        for k in range(1, heading.width)
        if heading.samples[-1].cell(k) and not names_time(heading.names.get(k, ""))
        if "peak detect" not in heading.names.get(k, "").lower()
    )
    for column, unit in zip(channels, vertical, strict=False):
        heading.units[column] = heading.units.get(column) or unit
    if "ENV" in _after(above, "point format"):
        heading.notes.append(PEAK_DETECT)


def _rigol(heading: Heading) -> None:
    """The header holds the time base. In older models, the first column counts the samples."""
    titles = {name.lower(): column for column, name in heading.names.items()}
    if heading.units.get(0, "").lower() == "sequence":
        cells = [heading.units.get(titles.get(key, -1), "") for key in ("start", "increment")]
        heading.skipped.add(0)
    elif found := re.search(r"t0 ?= ?(\S+?)s? +tinc ?= ?(\S+?)s?$", " ".join(titles).strip()):
        cells = list(found.groups())
    else:
        return
    start, step = map(_number, cells)
    if not (0 < step < math.inf and math.isfinite(start)):
        raise heading.fault('"Start" and "Increment" are missing.')
    heading.clock = start, step


def _rohde_schwarz(heading: Heading) -> None:
    """RTO, RTE and RTP save the samples as NAME.Wfm.csv, and their settings as NAME.csv."""
    path = heading.path
    beside = path.with_name(re.sub(r"(?i)\.wfm(\.csv)$", r"\1", path.name))
    if beside == path and any(row.cell(0).startswith("XStart:") for row in heading.rows):
        raise InputError(f"{path}: it holds only settings. Give {path.stem}.Wfm.csv instead.")
    if beside == path or heading.above or not heading.samples:
        return
    lines = read_text(beside, 10**6).split("\n") if beside.exists() else []
    settings = {key: values for key, *values in (line.strip().split(":") for line in lines)}

    def setting(*keys: str) -> str:
        return next((settings[key][0] for key in keys if any(settings.get(key, [])[:1])), "")

    if "INT" in setting("SignalFormat").upper():
        raise InputError(f"{path}: it holds raw ADC values. Export it again with Raw turned off.")
    step = _number(setting("SignalResolution", "Resolution"))
    rises = np.diff([_number(row.cell(0)) for row in heading.samples])
    keeps_step = not step > 0 or 0.5 < rises.mean() / step < 2
    if timed := bool(heading.width > 1 and (rises >= 0).all() and rises.any() and keeps_step):
        heading.time, heading.units[0] = 0, "s"  # "Interleaved X/Y"
    elif step > 0:
        heading.clock = float(np.nan_to_num(_number(setting("XStart")))), step
    columns = range(int(timed), heading.width)
    sources = [("", setting("ViewUnit", "BaseUnit"))] * len(columns)
    if setting("MultiChannelExport").lower().endswith("on"):
        lists = (settings.get(f"MultiChannel{x}", [])[1:] for x in ("ExportState", "Source"))
        units = Row(0, settings.get("MultiChannelViewUnit", [])[1:])
        pairs = enumerate(zip(*lists, strict=False))
        named = [(name, units.cell(k)) for k, (state, name) in pairs if state.lower() == "on"]
        sources = named if len(named) == len(columns) else sources
    for index, (column, (name, unit)) in enumerate(zip(columns, sources, strict=True), 1):
        heading.names[column], heading.units[column] = name or str(index), unit.rpartition("_")[2]
    if _number(setting("InterleavedTraceCount")) > 1:
        heading.notes.append(PEAK_DETECT)
    if (count := _number(setting("NumberOfAcquisitions"))) > 1:
        heading.notes.append(f"Its {count:g} acquisitions are read as one record, end to end.")


def _picoscope(heading: Heading) -> None:
    """Its names are in the user's language, over units in brackets. The time comes first."""
    if heading.units.get(0, "").startswith("("):
        for column, unit in heading.units.items():
            heading.units[column] = unit.replace("мк", "u").translate(_CYRILLIC)


def _ltspice(heading: Heading) -> None:
    """A line with the values of a .step stands between the header and the samples."""
    if heading.above and heading.above[-1].cell(0).startswith(STEP_MARK):
        heading.names = dict(enumerate(heading.above[0].cells))


_HABITS: tuple[Callable[[Heading], None], ...] = (
    _tektronix_beside,
    _settings_above,
    _rigol,
    _rohde_schwarz,
    _picoscope,
    _ltspice,
)
