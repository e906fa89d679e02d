"""Time cold commands beside a bare import of the libraries, and take their memory.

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
BASELINE = ["-c", "import numpy, scipy.optimize, skrf, jinja2"]
MOST_MEGABYTES = 400
# The command, the example, and its limit: a multiple of the baseline, or seconds.
CASES = [
    ("build", "ferrite_on_tube", 2, "x"),
    ("build", "ferrite_choke", 2, "x"),
    ("build", "chamber", 2, "x"),
    ("build", "buck_ringing", 2, "x"),
    ("build", "flyback", 2, "x"),
    ("check", "ferrite_on_tube", 5, "x"),
    ("check", "ferrite_choke", 5, "x"),
    ("check", "coupled_wires", 2, "x tube"),
    ("check", "chamber", 5, "x"),
    ("check", "buck_ringing", 5, "x"),
    ("check", "multiphase_buck", 30, "s"),
    ("check", "flyback", 10, "s"),
    ("check", "half_bridge", 10, "s"),
    ("check", "near_field_coupling", 10, "s"),
    ("check", "flyback_received", 10, "s"),
]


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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        commands = [BASELINE] + [
            ["-m", "netgen", verb, str(CIRCUITS / f"{kind}.toml"), "-o", folder]
            for verb, kind, _, _ in CASES
        ]
        # In turn, so that a slow spell of the machine falls on all alike. The first round compiles.
        _, *rounds = ([measure(command) for command in commands] for _ in range(runs + 1))
    (baseline, _), *medians = (
        (statistics.median(s for s, _ in samples), max(mb for _, mb in samples))
        for samples in zip(*rounds, strict=True)
    )
    print(f"Baseline {baseline:.2f} s; medians of {runs} runs.\n")
    print("| Command | Seconds | x baseline | MB | Limit | |\n|---|---|---|---|---|---|")
    missed = False
    tube = next(
        s for c, (s, _) in zip(CASES, medians, strict=True) if c[:2] == ("check", "ferrite_on_tube")
    )
    units = {"x": baseline, "s": 1.0, "x tube": tube}
    for (verb, kind, limit, unit), (seconds, megabytes) in zip(CASES, medians, strict=True):
        met = seconds <= limit * units[unit] and megabytes < MOST_MEGABYTES
        missed |= not met
        print(
            f"| `{verb} {kind}` | {seconds:.2f} | {seconds / baseline:.2f} | {megabytes:.0f} "
            f"| {limit} {unit} | {'met' if met else 'MISSED'} |"
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
