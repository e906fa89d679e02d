"""The analytic route of a board at 34 and 340 capacitors, and the reading of a long capture.

python benchmarks/boards.py
"""

import os
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import netgen
from netgen.files.captures import read_channels

EXAMPLE = Path(__file__).parents[1] / "circuits" / "multiphase_buck.toml"
SAMPLES = 10_000_000


def report(label: str, work: Callable[[], object]) -> None:
    """Time and memory come from two runs, since tracing slows the work."""
    start = time.perf_counter()
    work()
    seconds = time.perf_counter() - start
    tracemalloc.start()
    work()
    print(f"| {label} | {seconds:.1f} | {tracemalloc.get_traced_memory()[1] / 1e6:.0f} |")
    tracemalloc.stop()


def main() -> None:
    print("| Work | Seconds | Peak MB allocated |\n|---|---|---|")
    more = {
        f"capacitor.{34 + k}": {
            "part": "ceramic",
            "x": 3e-3 + 4e-3 * (k % 34),
            "y": 0.027 + 6e-3 * (k // 34),
        }
        for k in range(306)
    }
    netgen.load(EXAMPLE)
    for count, overrides in ((34, {}), (340, more)):
        report(
            f"Analytic route, {count} capacitors",
            lambda o=overrides: netgen.load(EXAMPLE, o).values,
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.csv")
        with path.open("w") as file:
            file.write("TIME,CH1\n")
            for part in np.split(np.arange(SAMPLES), 20):
                rows = zip((part * 1e-10).tolist(), np.sin(part).tolist(), strict=True)
                file.writelines(f"{t:.8e},{v:.3e}\n" for t, v in rows)
        report(f"Reading {SAMPLES:,} samples (80 MB as an array)", partial(read_channels, path))


if __name__ == "__main__":
    main()
