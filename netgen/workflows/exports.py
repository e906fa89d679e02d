"""A model for other tools: Touchstone, raw files of its simulations, and PWL sources."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from netgen.files.raw import raw_bytes
from netgen.files.writing import pwl_text, touchstone_text
from netgen.results import Result
from netgen.signals.resampling import corners

_PWL_ERROR = 1e-5  # of the waveform's swing


def exports(result: Result, folder: Path) -> Iterator[tuple[str, str | bytes]]:
    yield from result.symbols.items()
    if result.model_error is not None:
        yield _touchstone(result, folder)
    for name, (analysis, vectors) in result._simulations.items():
        yield f"raw/{name}.raw", raw_bytes(result.name, analysis, vectors)
    for wave in result.waveforms.values():
        if wave.is_source:
            kept = corners(wave.time, wave.analytic, _PWL_ERROR * float(np.ptp(wave.analytic)))
            yield f"sources/{wave.name}.pwl", pwl_text(wave.time[kept], wave.analytic[kept])


def _touchstone(result: Result, folder: Path) -> tuple[str, str]:
    frequency, s = result._scattering()
    notes = [f"netgen {result.kind}: {result.name}", "The analytic network, not the netlist's"]
    notes += [f"Port {k}: {a} to {b}" for k, (a, b) in enumerate(result.ports, start=1)]
    text, name = touchstone_text(frequency, s, notes), f"{result.name}.s{s.shape[-1]}p"
    # A measurement may have this very name, as when `fit` writes into its file's folder.
    try:
        with (folder / name).open("rb") as file:
            is_foreign = file.readline(200).rstrip() != text.partition("\n")[0].encode()
    except OSError:
        is_foreign = False
    return name.replace(".", ".model.") if is_foreign else name, text
