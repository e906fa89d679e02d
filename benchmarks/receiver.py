"""The receiver's accuracy, its speed beside the emi-receiver package, and the room solver's time.

pip install emi-receiver numba; python benchmarks/receiver.py
"""

import contextlib
import io
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from receiver_cases import PULSES, SINE, pulse_response, sine_readings

from netgen.physics import room
from netgen.signals.receiver import BANDS, receive

RATE, RUNS, SINES = 60e6, 5, 500


def seconds(work: Callable[[], object]) -> float:
    """The median of several runs, after one that loads and compiles."""
    times = []
    for _ in range(RUNS + 1):
        start = time.perf_counter()
        with contextlib.redirect_stdout(io.StringIO()):
            work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    with contextlib.redirect_stdout(io.StringIO()):
        work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def record(duration: float) -> np.ndarray:
    time = np.arange(round(duration * RATE)) / RATE
    noise = np.random.default_rng(0).normal(0, 1e-3, len(time))
    return np.asarray((time * 217e3 % 1 < 0.3) + noise)


def main() -> None:
    from emi_receiver import receiver

    worst = max(np.abs(np.array(sine_readings(seed)[0]) - SINE).max() for seed in range(SINES))
    print(f"The worst of {SINES} sines is off by {worst:.3f} dB.\n")
    print("| Band | Pulse rate, Hz: quasi-peak reading (the standard's), dB |\n|---|---|")
    for letter, (_, table) in PULSES.items():
        read = pulse_response(letter)
        cells = (
            f"{rate}: {read[rate]:+.1f} ({x:+g} ± {tol:g})" for rate, (x, tol) in table.items()
        )
        print(f"| {letter} | {'; '.join(cells)} |")
    short, long = record(0.02), record(0.2)
    print("\n| Band B at 60 MS/s | Seconds | Working MB |\n|---|---|---|")
    for label, work in (
        ("emi-receiver, 20 ms", lambda: receiver(short, RATE)),
        ("netgen, 20 ms", lambda: receive(short, 1 / RATE, BANDS["B"])),
        ("netgen, 200 ms", lambda: receive(long, 1 / RATE, BANDS["B"])),
    ):
        print(f"| {label} | {seconds(work):.2f} | {megabytes(work):.0f} |")
    solved = seconds(lambda: room._energy.__wrapped__(4, 3, 0.75, 3.25, 0.9, 0.901))
    print(f"\nA table's cross-section is solved in {solved:.2f} s.")


if __name__ == "__main__":
    main()
