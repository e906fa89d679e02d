"""Run a built model in ngspice, and compare it with the analytic route."""

from dataclasses import replace

import numpy as np

from netgen.errors import SimulatorError
from netgen.frozen import Frozen
from netgen.results import Result
from netgen.spice.engine import ENGINE
from netgen.workflows.load import Design


def check(design: Design, built: Result, timeout: float) -> Result:
    """Simulate the very text that the user gets. The comparison is given only its results."""
    try:
        library = {built.library_file: built.library}
        run = ENGINE.simulate(built.bench, library, timeout)
        for bench in built.other_benches.values():
            run = replace(run, second=ENGINE.simulate(bench, library, timeout))
        # A broken library may give zero or overflow; that fails its check, and is no fault here.
        with np.errstate(all="ignore"):
            comparison = design._circuit.compare(run)
    except SimulatorError as error:
        raise SimulatorError(f"{design.path}: {error}") from None
    return replace(
        built,
        checks=tuple(comparison.checks),
        curves=Frozen({curve.name: curve for curve in comparison.curves}),
        waveforms=Frozen({wave.name: wave for wave in comparison.waveforms}),
        maps=tuple(comparison.maps),
        charts=tuple(comparison.charts),
        documents=Frozen(comparison.documents),
        limit=comparison.limit,
        margins=comparison.margins,
        simulator=run.simulator,
    )
