"""A model for other tools: Touchstone, raw files of its simulations, and PWL sources."""

from collections.abc import Iterator

import numpy as np

from netgen.files.folder import OutputFolder
from netgen.files.raw import raw_bytes
from netgen.files.writing import pwl_text, touchstone_text
from netgen.results import Result
from netgen.signals.resampling import corners

_PWL_ERROR = 1e-5  # of the waveform's swing


def exports(result: Result, folder: OutputFolder) -> Iterator[tuple[str, str | bytes]]:
    yield from result.symbols.items()
    yield from result.other_libraries.items()
    if result.model_error is not None and result.ports:
        yield _touchstone(result, folder)
    for name, (analysis, vectors) in result._simulations.items():
        yield f"raw/{name}.raw", raw_bytes(result.name, analysis, vectors)
    for wave in result.waveforms.values():
        if wave.is_source:
            kept = corners(wave.time, wave.analytic, _PWL_ERROR * float(np.ptp(wave.analytic)))
            yield f"sources/{wave.name}.pwl", pwl_text(wave.time[kept], wave.analytic[kept])


def _touchstone(result: Result, folder: OutputFolder) -> tuple[str, str]:
    frequency, s = result._scattering()
    notes = [f"netgen {result.kind}: {result.name}", "The analytic network, not the netlist's"]
    notes += [f"Port {k}: {a} to {b}" for k, (a, b) in enumerate(result.ports, start=1)]
    text, name = touchstone_text(frequency, s, notes), f"{result.name}.s{s.shape[-1]}p"
    # A measurement may have this very name, as when `fit` writes into its file's folder.
    is_taken = (folder.path / name).is_file() and not folder.is_ours(name)
    if folder.is_input(name) or (is_taken and not _starts_alike(folder, name, text)):
        name = name.replace(".", ".model.")
    return name, text


def _starts_alike(folder: OutputFolder, name: str, text: str) -> bool:
    try:
        with (folder.path / name).open("rb") as file:
            return file.readline(200).rstrip() == text.partition("\n")[0].encode()
    except OSError:
        return False
