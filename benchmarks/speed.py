"""Time cold commands beside a bare import of the libraries that each loads, and take their memory.

python benchmarks/speed.py [--runs N]    (Linux)
"""

import argparse
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CIRCUITS = Path(__file__).parents[1] / "circuits"
CASES = {
    "build": ("ferrite_on_tube", "chamber", "buck_ringing", "flyback"),
    "check": (
        *("ferrite_on_tube", "chamber", "buck_ringing", "flyback"),
        *("ferrite_choke", "coupled_wires", "near_field_coupling", "half_bridge"),
        *("conducted_emission", "system", "flyback_received", "multiphase_buck"),
    ),
}
LIST_IMPORTS = """
import atexit, sys
from netgen.cli import main
atexit.register(lambda: print(*(x for x in sys.modules if "netgen" not in x), file=sys.stderr))
main()
"""
IMPORT_THEM = """
import contextlib, gc, importlib, os, sys
gc.set_threshold(200_000)  # as the command does
for name in sys.argv[1:]:
    with contextlib.suppress(ImportError):
        importlib.import_module(name)
os._exit(0)
"""


def measure(arguments: list[str]) -> tuple[float, float]:
    """Return the seconds, and the peak resident megabytes of the process and its worker, added."""
    peaks: dict[str, float] = {}
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(OSError, IndexError):
                children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
                for pid in (str(process.pid), *children.split()):
                    status = Path(f"/proc/{pid}/status").read_text()
                    peaks[pid] = int(status.split("VmHWM:")[1].split()[0]) / 1024
            time.sleep(0.01)
    if process.returncode:
        raise SystemExit(f"{' '.join(arguments)} failed")
    return time.perf_counter() - start, sum(peaks.values())


def imports_of(arguments: list[str]) -> list[str]:
    """Return the command that imports all that this one does, but for netgen itself."""
    run = subprocess.run([sys.executable, "-c", LIST_IMPORTS, *arguments], capture_output=True)
    names = run.stderr.decode().splitlines()[-1].split()
    return ["-c", IMPORT_THEM, *(x for x in names if "__main__" not in x)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("examples", nargs="*", help="time only these")
    given = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    print("| Command | Seconds | Its imports, s | Ratio | MB |\n|---|---|---|---|---|")
    for verb, name in ((verb, name) for verb, names in CASES.items() for name in names):
        if given.examples and name not in given.examples:
            continue
        with tempfile.TemporaryDirectory() as folder:
            arguments = [verb, str(CIRCUITS / f"{name}.toml"), "-o", folder]
            commands = ["-m", "netgen", *arguments], imports_of(arguments)
            # In turn, so that a slow spell of the machine falls on both alike.
            rounds = [[measure(command) for command in commands] for _ in range(given.runs)]
        whole, imports = (statistics.median(x[k][0] for x in rounds) for k in (0, 1))
        cells = f"{whole:.2f} | {imports:.2f} | {whole / imports:.1f} | {rounds[0][0][1]:.0f}"
        print(f"| `{verb} {name}` | {cells} |", flush=True)


if __name__ == "__main__":
    main()
