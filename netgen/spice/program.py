"""The ngspice program, for a machine that lacks the shared library."""

import re
import subprocess
from pathlib import Path
from typing import Any

from netgen.errors import InputError, SimulatorError
from netgen.files.atomic import write_files
from netgen.files.raw import read_plots
from netgen.spice.log import failure_in

_ANALYSES = {"time": "tran", "frequency": "ac"}


def simulate(program: str, folder: Path, deck: str, timeout: float) -> tuple[str, list[Any]]:
    """Return its version and each analysis with its vectors, as the library's worker does."""
    write_files(folder, {"netgen.bench": deck})
    # -n leaves a user's .spiceinit out, which could change how the netlist is read.
    said = _run([program, "-n", "-b", "-r", "netgen.raw", "netgen.bench"], folder, timeout)
    if failure := failure_in(said.splitlines()):
        raise SimulatorError(failure)
    try:
        plots = [
            (_ANALYSES.get(next(iter(plot)), "op"), {_name(key): x for key, x in plot.items()})
            for plot in read_plots(folder / "netgen.raw")
        ]
    except InputError:
        raise SimulatorError(f"ngspice gave no result: {' '.join(said.split())[-300:]}") from None
    version = re.search(r"ngspice-(\d+)", _run([program, "-v"], folder, timeout))
    return f"ngspice {version[1] if version else ''} (the program)", plots


def _run(arguments: list[str], folder: Path, timeout: float) -> str:
    try:
        done = subprocess.run(
            arguments,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=min(timeout, 1e6),
        )
    except subprocess.TimeoutExpired:
        raise SimulatorError(
            f"ngspice did not finish within {timeout:g} s and was stopped (see --timeout)."
        ) from None
    except OSError as error:
        raise SimulatorError(f"{arguments[0]} cannot be run: {error.strerror}.") from None
    if done.returncode < 0:
        raise SimulatorError(f"ngspice crashed (exit status {done.returncode}).")
    return done.stdout.decode(errors="replace")


def _name(vector: str) -> str:
    """Return it as the library names it.

    >>> _name("v(out)"), _name("i(vs)"), _name("time")
    ('out', 'vs#branch', 'time')
    """
    found = re.fullmatch(r"([vi])\((.*)\)", vector)
    return found[2] + "#branch" * (found[1] == "i") if found else vector
