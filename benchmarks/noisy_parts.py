"""`netgen fit` on 100 seeded noisy parts, against their true impedance.

python benchmarks/noisy_parts.py [FIRST_SEED]
"""

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from true_parts import KINDS, measure

from netgen.files.measurements import read_impedance
from netgen.parts.measured import findings
from netgen.parts.measured.two_pin import MeasuredPart
from netgen.verdict import Remark


def figures(seed: int, folder: Path) -> tuple[float, ...]:
    part, start = measure(seed, folder), time.process_time()
    fitted = MeasuredPart(part.path, read_impedance(part.path))
    network = fitted.network
    seconds = time.process_time() - start
    decibels, loss, anywhere = part.errors(network.impedance(2j * np.pi * part.dense))
    if decibels > 1 or loss > 0.2:
        print(f"Seed {seed} ({part.label}): {decibels:.2f} dB, real part {loss:.0%}")
        said = [text for text in findings.warnings(fitted) if isinstance(text, Remark)]
        print("    The verdict adds:", " ".join(said) or "nothing")
    return decibels, loss, anywhere, seconds, "linear" in part.label, seed % len(KINDS)


def row(label: str, found: np.ndarray) -> str:
    decibels, loss, anywhere, seconds = found.T[:4]
    return (
        f"| {label} | {len(found)} | {(decibels <= 1).sum()} | {decibels.max():.2f} dB "
        f"| {(loss <= 0.2).sum()} | {100 * loss.max():.0f} % | {(anywhere <= 0.2).sum()} "
        f"| {100 * anywhere.max():.0f} % | {seconds.max():.1f} |"
    )


if __name__ == "__main__":
    first = int(sys.argv[1]) if sys.argv[1:] else 5000
    with tempfile.TemporaryDirectory() as scratch:
        found = np.array([figures(seed, Path(scratch)) for seed in range(first, first + 100)])
    print(
        "\n| Parts | Count | Within 1 dB | Worst | Real part within 20 % | Worst "
        "| Also between points | Worst | Longest, s |\n" + "|---" * 9 + "|"
    )
    for index, kind in enumerate(KINDS):
        print(row(kind.__name__, found[found[:, 5] == index]))
    print(row("Logarithmic sweeps", found[found[:, 4] == 0]))
    print(row("Linear sweeps", found[found[:, 4] == 1]))
    print(row("All", found))
