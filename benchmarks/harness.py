"""How the size and time of coupled wires grow with their length and number.

python benchmarks/harness.py
"""

import os
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import netgen
from netgen.spice.engine import ENGINE

PATIENCE = 120
EXAMPLE = Path(__file__).parents[1] / "circuits" / "coupled_wires.toml"


def design(count: int, length: float) -> dict[str, object]:
    """The example's wires and core, with the wires in a square 1.5 mm apart."""
    side = round(count**0.5 + 0.3)
    wires = [
        {"radius": 0.25e-3, "offset": 1.5e-3 * (k % side), "height": 0.01 + 1.5e-3 * (k // side)}
        for k in range(count)
    ]
    return {"wire": wires, "line": {"length": length}, "model.max_elements": 300_000}


def main() -> None:
    print("| Wires | Length, m | Elements | Per wire squared and metre | Build, s | ngspice, s |")
    print("|---" * 6 + "|")
    for count in (2, 4, 16):
        for length in (0.18, 1.8):
            start = time.perf_counter()
            built = netgen.build(EXAMPLE, design(count, length))
            middle = time.perf_counter()
            try:
                ENGINE.simulate(built.bench, {built.library_file: built.library}, PATIENCE)
                seconds = f"{time.perf_counter() - middle:.1f}"
            except netgen.SimulatorError:
                seconds = f"over {PATIENCE}"
            print(
                f"| {count} | {length} | {built.elements} | "
                f"{built.elements / count**2 / length:.0f} | {middle - start:.1f} | {seconds} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
