"""A spread's readings against `netgen.scan` of a waveform built edge by edge, and their cost.

python benchmarks/spread.py [accuracy] [doubts] [speed]
"""

import sys
import time
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np

import netgen

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from spread_cases import PATTERNS, ranges, resonator, resonator_scan, worst_errors  # noqa: E402

SPANS = {"B": (150e3, 30e6), "C": (30e6, 108e6), "D": (300e6, 400e6)}
# The band, the switching frequency, the depth and the rate.
CASES = [
    *(("B", 440e3, 0.05, rate) for rate in (200, 1e3, 3e3, 10e3, 25e3)),
    ("B", 65e3, 0.06, 250),
    ("B", 2.1e6, 0.1, 9e3),
    ("B", 440e3, 0.005, 1e3),
    ("B", 437e3, 0.05, 1.3e3),
    ("B", 441e3, 0.05, 23.3e3),
    ("B", 400e3, 0.1, 20.1e3),
    *(("C", 440e3, 0.05, rate) for rate in (1e3, 10e3, 25e3)),
    ("C", 65e3, 0.06, 1e3),
    ("C", 2.2e6, 0.1, 140e3),
    ("C", 4.4e6, 0.02, 250e3),
    ("D", 2.2e6, 0.05, 10e3),
    ("D", 2.2e6, 0.05, 9.6e3),
]
RANGES, DRAWS, MOVES = 16, 40, np.linspace(0.9, 1.1, 11)


def errors(band, frequency, depth, rate, shape):
    spread, (low, high) = {"depth": depth, "rate": rate, "shape": shape}, SPANS[band]
    resonance, sweep = 0.7 * high, {"start": low, "stop": high}
    own = netgen.check(resonator(spread, frequency, resonance=resonance) | {"frequency": sweep})
    scan = resonator_scan(spread, band, high, frequency, resonance=resonance)
    return worst_errors(own, scan, ranges(low, high, frequency, RANGES))


def accuracy():
    print("| Band | Switching | Depth | Rate | Shape | Peak | Quasi-peak | Average |")
    for case, shape in product(CASES, PATTERNS):
        cells = (f"{x:+.2f}" for x in errors(*case, shape))
        print("|", " | ".join([*map(str, case), shape, *cells]), "|")


def doubts():
    """Hold the doubt on frequency_tolerance against designs that really switch elsewhere."""
    dice, outcomes = np.random.default_rng(1), Counter()
    for _ in range(DRAWS):
        frequency, start = 10 ** dice.uniform(5.2, 6.3), 10 ** dice.uniform(5.5, 6.8)
        spread = {"depth": dice.uniform(0.01, 0.08), "rate": dice.choice([1e3, 3e3, 10e3])}
        spread["shape"] = dice.choice(list(PATTERNS))
        duty, width = dice.uniform(0.08, 0.6), dice.uniform(1.03, 1.5)

        def built(at, level, tolerance, spread=spread, duty=duty, band=(start, start * width)):
            limit = {"Start (Hz)": band[:1], "Stop (Hz)": band[1:], "Peak (dBuV)": [level + 10]}
            limit["Average (dBuV)"] = [level]
            more = {
                "frequency": {"start": 150e3, "stop": max(1.3 * band[1], 3.1 * at)},
                "frequency_tolerance": tolerance,
            }
            return netgen.load(resonator(spread, at, duty, limit=limit) | more)

        margins = [built(frequency * x, 0, 0).values["margin"].value for x in MOVES]
        # A limit that the design passes, and that is near its worst.
        level = max(-margins[len(MOVES) // 2] + 0.1, -min(margins) + dice.uniform(-6, 2))
        has_doubt = any("frequency_tol" in x for x in built(frequency, level, 0.1).warnings)
        over = -min(margins) - level
        outcomes[
            "over by 1 dB" if over > 1 else "barely over" if over > 0 else "under", has_doubt
        ] += 1
    for (truth, has_doubt), count in sorted(outcomes.items()):
        print(f"{truth}, {'with' if has_doubt else 'without'} a doubt: {count}")


def speed():
    print("| Example | Rate | CPU seconds for a variant |")
    for name, key in (
        ("conducted_emission", "buck.converter"),
        ("rod_emission", "converter"),
        ("buck_ringing", "converter"),
        ("radiated_emission", "part.buck.converter"),
    ):
        for rate in (10e3, 1e3):
            design = netgen.load(ROOT / "circuits" / f"{name}.toml")
            given = {f"{key}.spread.depth": 0.05, f"{key}.spread.rate": rate}
            start = time.process_time()
            assert netgen.load(design.path, given).values
            print(f"| {name} | {rate:g} | {time.process_time() - start:.1f} |")


if __name__ == "__main__":
    for part in (accuracy, doubts, speed):
        if part.__name__ in (sys.argv[1:] or part.__name__):
            part()
