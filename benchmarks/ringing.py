"""How often `netgen ring` is right on simulated captures.

python benchmarks/ringing.py [FIRST_SEED [COUNT]]
"""

import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import ringing_draws as draws

from netgen.files.channels import Channel
from netgen.workflows.ring_reading import read_ringing

LONG_CAPTURE = 10_000_000


def table(folder: Path, seeds: range) -> None:
    rows, errors = defaultdict(Counter), []
    groups = [(draws.capture, seeds, None)]
    groups += [(spoil, seeds[::5], spoil.__name__) for spoil in (draws.clipped, draws.undersampled)]
    for draw, own_seeds, name in groups:
        for seed in own_seeds:
            drawn = draw(seed)
            found = draws.ring(folder, drawn.time, drawn.volts)
            outcome = draws.outcome(drawn, found)
            rows[name or drawn.kind][outcome] += 1
            if outcome == "wrong in silence":
                print(f"Seed {seed}, {name or drawn.kind}: {draws.errors(drawn, found)}")
            if not (name or found.problem):
                errors.append(draws.errors(drawn, found))
        if not name:
            rows["all"] = sum(rows.values(), Counter())
    print(f"| Circuit | {' | '.join(draws.OUTCOMES)} |\n|---|{'---|' * len(draws.OUTCOMES)}")
    for name, counts in rows.items():
        print(f"| {name} | {' | '.join(str(counts[outcome]) for outcome in draws.OUTCOMES)} |")
    print("Median and 95th percentile of the errors of frequency and peak, in %:")
    print(np.percentile(100 * np.abs(errors), [50, 95], axis=0).T.round(2))


def long_capture() -> None:
    drawn = draws.capture(6)
    step = drawn.time[1] - drawn.time[0]
    period = round((drawn.circuit.edges[2] - drawn.circuit.edges[1]) / step)
    channel = Channel("v", "V", 0, step, np.resize(drawn.volts[:period], LONG_CAPTURE), 0.5 / step)
    start = time.process_time()
    read_ringing(channel, None).values()
    print(f"{LONG_CAPTURE} samples, once read: {time.process_time() - start:.1f} s of CPU")


def main(first: int = 40_000, count: int = 320) -> None:
    seeds = range(first, first + count)
    with tempfile.TemporaryDirectory() as folder:
        table(Path(folder), seeds)
        quiet = map(draws.quiet_capture, seeds[: count // 2])
        ringing = [name for name, *wave in quiet if not draws.ring(Path(folder), *wave).problem]
    print(f"Said to ring, of {count // 2} waveforms that do not: {len(ringing)} {ringing}")
    long_capture()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
