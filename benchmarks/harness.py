"""The size, the error and the speed of long lines and of bundles.

python benchmarks/harness.py
"""

import os
import sys
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from test_compact_lines import coax, wires

import netgen
from netgen.spice.engine import ENGINE

PATIENCE = 120


def transient(
    result: netgen.Result, ends: list[str], span: float, step: float
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return its seconds, and the times and voltages at the first far end."""
    pins = [f"p{k}" for k in range(len(result.pins) - 1)]
    far = pins[len(pins) // 2]
    cards = ["* line", ".include model.lib", f"X1 {' '.join(pins)} 0 {result.name}", *ends]
    deck = "\n".join([*cards, f".save v({far})", f".tran {step} {span}", ".end\n"])
    start = time.perf_counter()
    plot = ENGINE.simulate(deck, {"model.lib": result.library}, PATIENCE).tran(span)
    return time.perf_counter() - start, plot["time"], plot[far]


def speeds() -> None:
    print("| Line | Elements | Worst dB | `check`, s | 2 us transient, s |\n" + "|---" * 5 + "|")
    designs = {f"{x} m of coax to 1 GHz": coax(float(x), 4e-4) for x in (10, 100)}
    designs |= {
        f"{n} wires of {x} m to 200 MHz": wires(n, x)
        for n, x in ((2, 1.8), (4, 1.8), (16, 1.8), (2, 50.0), (4, 18.0))
    }
    for name, design in designs.items():
        start = time.perf_counter()
        result = netgen.check(design)
        checking = time.perf_counter() - start
        assert result.agrees
        # A reflection is judged against a floor of -10 dB.
        worst = max(x.worst_error for x in result.checks if x.unit == "dB")
        ends = [f"R{k} p{k} 0 50" for k in range(1, len(result.pins) - 1)]
        ends += ["V1 source 0 PULSE(0 1 10e-9 1e-9 1e-9 200e-9 500e-9)", "R0 source p0 50"]
        seconds = transient(result, ends, 2e-6, 1e-9)[0]
        print(
            f"| {name} | {result.elements} | {worst:.3f} | {checking:.1f} | {seconds:.2f} |",
            flush=True,
        )


def long_transients() -> None:
    """A pulse of current, and then nothing. What is left at the end may not exceed the start."""
    loads = {
        "open": "R{0} p{0} 0 1e9",
        "short": "R{0} p{0} 0 1e-3",
        "50 mH": "L{0} p{0} 0 50e-3",
        "10 uH": "L{0} p{0} 0 1e-5",
        "1 nF": "C{0} p{0} 0 1e-9",
    }
    print(f"| Line | Span | Last over first voltage: {' | '.join(loads)} |\n" + "|---" * 7 + "|")
    for name, design, span, step in (
        ("100 m of coax, no dielectric loss", coax(100.0, 0), 1e-2, 4e-7),
        ("10 m of coax", coax(10.0, 4e-4), 1e-3, 4e-8),
        ("2 wires of 50 m", wires(2, 50.0), 2e-3, 1e-7),
        ("4 wires of 1.8 m", wires(4, 1.8), 1e-5, 1e-9),
    ):
        result, cells = netgen.build(design), []
        count, edge = len(result.pins) // 2, 10 * step
        for card in loads.values():
            ends = [f"R{k} p{k} 0 1e9" for k in range(count)]
            ends += [card.format(count + k) for k in range(count)]
            ends += [f"I1 0 p0 PULSE(0 1e-3 0 {edge} {edge} {edge} 1)"]
            _, times, volts = transient(result, ends, span, step)
            first, last = (np.abs(volts[x]).max() for x in (times < span / 5, times > 0.8 * span))
            cells.append(f"{last / first:.2f}")
        print(f"| {name} | {span * 1e3:g} ms | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    speeds()
    long_transients()
