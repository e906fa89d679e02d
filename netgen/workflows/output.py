"""A result as the files of its folder."""

import contextlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from netgen.errors import InputError
from netgen.files.atomic import exclusive, write_files
from netgen.files.writing import csv_text
from netgen.results import Findings, Result
from netgen.workflows.exports import exports

FindingsT = TypeVar("FindingsT", bound=Findings)
RESULT_FILE = "result.json"
REPORT_FILE = "report.html"
# These may have taken hours, so only their own command replaces them.
SWEEP_FILE, TRIALS_FILE = "sweep.csv", "trials.csv"
# Only such names are ever deleted, whatever a result.json claims.
_VERDICT_FILE = re.compile(
    r"((waveforms|traces)/)?\w+\.csv|raw/[\w.]+\.raw|sources/\w+\.pwl|plots/\w+\.(png|svg)"
    rf"|[\w.]+\.(ac|tran)\.cir|{re.escape(REPORT_FILE)}"
)


def json_text(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def save(result: FindingsT, folder: Path, pictures: Mapping[str, str | bytes]) -> FindingsT:
    """Write the netlists, the data and the report; `result.json` last, as it lists the rest."""
    files: dict[str, str | bytes] = {}
    if isinstance(result, Result):
        files = {**netlists(result), **dict(exports(result, folder)), **dict(_tables(result))}
    files |= {**result.documents, **pictures}
    saved = replace(result, folder=folder, files=(*result._written, *files))
    # Another run may have ended here since this one began.
    make_room = partial(_remove_verdict, folder)
    write_files(folder, files | {RESULT_FILE: json_text(saved.to_dict())}, make_room)
    return saved


def netlists(result: Result) -> dict[str, str]:
    return {
        result.library_file: result.library,
        result.bench_file: result.bench,
        **result.other_benches,
    }


def clear_verdict(folder: Path) -> None:
    """Remove an earlier run's verdict, report and curves. Netlists and other files stay."""
    with exclusive(folder):
        _remove_verdict(folder)


def _remove_verdict(folder: Path) -> None:
    try:
        earlier = json.loads((folder / RESULT_FILE).read_bytes())
        names = [name for name in earlier["files"] if _VERDICT_FILE.fullmatch(name)]
        names = [name for name in names if name not in (SWEEP_FILE, TRIALS_FILE)]
    except (OSError, ValueError, LookupError, TypeError):
        return
    try:
        for name in (RESULT_FILE, *names):
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be replaced: {error.strerror}.") from None
    for subfolder in {(folder / name).parent for name in names} - {folder}:
        with contextlib.suppress(OSError):
            subfolder.rmdir()


def _tables(result: Result) -> Iterator[tuple[str, str]]:
    for curve in result.curves.values():
        yield (
            f"{curve.name}.csv",
            csv_text(
                {
                    "frequency_hz": curve.frequency,
                    "analytic_re": curve.analytic.real,
                    "analytic_im": curve.analytic.imag,
                    "spice_re": curve.spice.real,
                    "spice_im": curve.spice.imag,
                }
            ),
        )
        for name, trace in curve.traces.items():
            columns = {
                "frequency_hz": trace.frequency,
                "re": trace.values.real,
                "im": trace.values.imag,
            }
            yield f"traces/{curve.name}_{name}.csv", csv_text(columns)
    for wave in result.waveforms.values():
        columns = {"time_s": wave.time, "analytic": wave.analytic, "spice": wave.spice}
        yield f"waveforms/{wave.name}.csv", csv_text(columns)
