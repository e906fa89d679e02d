"""Sweeps beside the ways to do without them, and a fitted core beside scikit-rf's subcircuit.

python benchmarks/sweeps.py    (Linux; about 20 minutes, or 5 with --sample)
"""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).parents[1]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.path.insert(0, str(ROOT / "tests"))

import numpy as np  # noqa: E402
import skrf  # noqa: E402
import skrf_tube  # noqa: E402
from outside import write_impedance  # noqa: E402
from skrf.vectorFitting import VectorFitting  # noqa: E402
from speed import measure  # noqa: E402

import netgen  # noqa: E402

TUBE = str(ROOT / "circuits" / "ferrite_on_tube.toml")


def row(work: str, ours: str, against: str, result: str, target: str, is_met: bool) -> None:
    print(
        f"| {work} | {ours} | {against} | {result} | {target} | {'met' if is_met else 'MISSED'} |"
    )


def seconds(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def sweep_command(positions: int, loads: int, *options: str) -> tuple[float, float]:
    """Return the seconds and megabytes of the whole command, with its files and report."""
    vary = f"ferrite.0.position=1mm:286mm:{positions}", f"ends.load=1:10k:{loads}:log"
    with tempfile.TemporaryDirectory() as folder:
        arguments = "sweep", TUBE, "--vary", vary[0], "--vary", vary[1], "-o", folder, *options
        return measure(["-m", "netgen", *arguments])


def analytic(every: int) -> None:
    positions, loads = np.linspace(0.001, 0.286, 100), np.geomspace(1, 1e4, 100)
    vary = {"ferrite.0.position": positions, "ends.load": loads}

    def swept() -> netgen.Sweep:
        return netgen.sweep(TUBE, vary=vary, metrics=skrf_tube.METRICS, jobs=1)

    found = np.stack([swept().columns[name].reshape(100, 100) for name in skrf_tube.METRICS], -1)
    ours, some, start = seconds(swept, 3), positions[::every], time.perf_counter()
    expected = skrf_tube.swept(some, loads)
    theirs = (time.perf_counter() - start) * len(positions) / len(some)
    ratio = theirs / ours
    row(
        "10,000 variants", f"{ours:.2f} s", f"{theirs:.0f} s", f"{ratio:.0f}x", "100x", ratio >= 100
    )
    apart = np.abs(found[::every].reshape(-1, 3) / expected - 1).max()
    row("Their largest difference", "", "", f"{apart:.0e}", "1e-9", apart <= 1e-9)
    (few, few_mb), (many, many_mb) = (sweep_command(n, 100, "--jobs", "1") for n in (100, 1000))
    print(f"| As a command | {few:.1f} s | {theirs:.0f} s | {theirs / few:.0f}x | | |")
    work, ratio = "100,000 against 10,000, as commands", many / few
    row(work, f"{many:.1f} s", f"{few:.1f} s", f"{ratio:.1f}x", "11x", ratio <= 11)
    row("Their memory", f"{many_mb:.0f} MB", f"{few_mb:.0f} MB", "", "500 MB", many_mb < 500)


def simulated(every: int) -> None:
    variants = [(x, y) for x in np.linspace(0.001, 0.286, 20) for y in np.geomspace(1, 1e4, 10)]
    with tempfile.TemporaryDirectory() as folder:
        sets = [
            ("--set", f"ferrite.0.position={x}", "--set", f"ends.load={y}") for x, y in variants
        ]
        times = [
            measure(["-m", "netgen", "check", TUBE, *x, "-o", folder])[0] for x in sets[::every]
        ]
    each = statistics.mean(times) * len(variants)
    rounds = [[sweep_command(20, 10, "--spice", "--jobs", n)[0] for n in "12"] for _ in range(3)]
    one, two = np.median(rounds, axis=0)
    row(
        "200 with --spice",
        f"{one:.1f} s",
        f"{each:.0f} s",
        f"{each / one:.0f}x",
        "20x",
        each >= 20 * one,
    )
    row(
        "On 2 processes",
        f"{two:.1f} s",
        f"{one:.1f} s",
        f"{one / two:.2f}x",
        "1.7x",
        one >= 1.7 * two,
    )


def transient(folder: Path, material: str) -> None:
    """scikit-rf gets the fewest poles with which it is as near the data as netgen's fit."""
    overrides = {"frequency.points": 201, "core.material": material}
    core = netgen.load(ROOT / "circuits" / "ferrite_choke.toml", overrides).network
    z = core.z[:, 0, 0]
    fitted = netgen.fit(write_impedance(folder / "core.csv", core.f, z))
    goal, fitting = fitted.values["fit_error"].value / 100, VectorFitting(core)
    for real, pairs in sorted(np.ndindex(16, 8), key=lambda x: x[0] + 2 * x[1])[1:]:
        fitting.vector_fit(real, pairs, init_pole_spacing="log")
        modelled = skrf.network.s2z(fitting.get_model_response(0, 0, core.f)[:, None, None])[
            :, 0, 0
        ]
        if (error := np.sqrt(np.mean(np.abs(modelled / z - 1) ** 2))) <= goal:
            break
    fitting.write_spice_subcircuit_s(str(folder / "other.sp"), "other")
    models = {"a 0 core": fitted.library, "a other": (folder / "other.sp").read_text()}

    def run(instance: str) -> None:
        source = "V1 s 0 PULSE(0 1 1n 1n 1n 48n 100n)\nR1 s a 50"
        bench = f"{source}\nX1 {instance}\n.save a\n.tran 10p 1u\n.end\n"
        (folder / "t.cir").write_text(f"* pulses\n{models[instance]}\n{bench}")
        command = "ngspice", "-b", "-r", "t.raw", "t.cir"
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    ours, theirs = np.min([[seconds(lambda x=x: run(x), 1) for x in models] for _ in range(15)], 0)
    cells = (
        f"{ours:.2f} s ({goal:.2%} rms)",
        f"{theirs:.2f} s ({error:.2%} rms, {real + 2 * pairs} poles)",
    )
    row(f"1 us of a fitted core, {material}", *cells, f"{theirs / ours:.2f}x", "1x", ours <= theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", action="store_true", help="time a part of the slow rivals")
    is_sampled = parser.parse_args().sample
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | netgen | Against | Result | Target | |\n|---|---|---|---|---|---|")
    sweep_command(2, 2, "--spice")  # compiles
    analytic(11 if is_sampled else 1)
    simulated(13 if is_sampled else 1)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for material in ("mnzn", "fair-rite-43"):
            transient(Path(folder), material)


if __name__ == "__main__":
    main()
