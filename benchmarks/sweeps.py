"""Sweeps beside the ways to do without them, and a fitted core beside scikit-rf's subcircuit.

python benchmarks/sweeps.py    (Linux; about 20 minutes, or 5 with --sample)
"""

import argparse
import math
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
STEPS = 10_000


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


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


def per_variant(design: object, vary: dict[str, object], metrics: list[str]) -> float:
    count = math.prod(len(steps) for steps in vary.values())
    return seconds(lambda: netgen.sweep(design, vary=vary, metrics=metrics, jobs=1), 3) / count


def compared(work: str, ours: float, theirs: float) -> None:
    row(work, f"{1e3 * ours:.3f} ms", f"{1e3 * theirs:.1f} ms", f"{theirs / ours:.0f}x")


def tube() -> None:
    """The loop over scikit-rf takes the same time whichever of these keys it varies."""
    positions, loads = np.linspace(0.001, 0.286, 100), np.geomspace(1, 1e4, 100)
    grid = {"ferrite.0.position": positions, "ends.load": loads}
    swept = netgen.sweep(TUBE, vary=grid, metrics=skrf_tube.METRICS, jobs=1)
    found = np.stack([swept.columns[name].reshape(100, 100) for name in skrf_tube.METRICS], -1)
    apart = np.abs(found[::25].reshape(-1, 3) / skrf_tube.swept(positions[::25], loads) - 1).max()
    row("The tube's largest difference from scikit-rf", "", "", f"{apart:.0e}")
    for vary in (
        grid,
        {"ferrite.0.position": np.linspace(0.001, 0.286, STEPS)},
        {"ends.load": np.geomspace(1, 1e4, STEPS)},
        {"ends.capacitance": np.geomspace(1e-13, 1e-11, STEPS)},
        {"tube.length": np.linspace(0.2, 0.6, STEPS)},
        {"tube.length": np.linspace(0.3, 0.6, 20), "ends.load": loads[::4]}
        | {"ferrite.0.position": positions[::5]},
    ):
        theirs = seconds(lambda: skrf_tube.swept(positions[::50], loads), 3) / 200
        compared(f"Tube: {', '.join(vary)}", per_variant(TUBE, vary, skrf_tube.METRICS), theirs)


def ladder(parts: int) -> netgen.System:
    """Inductors in a row, with a capacitor to the ground after each."""
    system = netgen.System("ladder", ["n0", f"n{parts // 2}", "ref"], (1e5, 1e8))
    for k in range(parts // 2):
        system.add(f"L{k}", netgen.Part("inductor", inductance=25e-9), f"n{k}", f"n{k + 1}")
        system.add(f"C{k}", netgen.Part("capacitor", capacitance=10e-12), f"n{k + 1}", "ref")
    return system


def skrf_ladder(parts: int, values: dict[str, float]) -> float:
    medium = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(np.geomspace(1e5, 1e8, 401), "Hz"))
    stages = []
    for k in range(parts // 2):
        stages.append(medium.inductor(values.get(f"part.L{k}.inductance", 25e-9)))
        stages.append(medium.shunt_capacitor(values.get(f"part.C{k}.capacitance", 10e-12)))
    return float(skrf.network.cascade_list(stages).s_db[:, 1, 0].min())


def ladders() -> None:
    coil, capacitor = "part.L2.inductance", "part.C4.capacitance"
    henries, farads = np.geomspace(1e-8, 1e-6, STEPS), np.geomspace(1e-12, 1e-9, STEPS)
    values = {coil: henries[-1], capacitor: farads[-1]}
    swept = netgen.sweep(ladder(12), vary={key: [x] for key, x in values.items()})
    apart = abs(swept.columns["min:s21"][0] / skrf_ladder(12, values) - 1)
    row("A ladder's difference from scikit-rf", "", "", f"{apart:.0e}")
    theirs = seconds(lambda: skrf_ladder(12, values), 100)
    for vary in ({coil: henries}, {coil: henries[::100], capacitor: farads[::100]}):
        ours = per_variant(ladder(12), vary, ["min:s21"])
        compared(f"Ladder of 12: {', '.join(vary)}", ours, theirs)
    keys = [f"part.{x}" for k in range(6) for x in (f"L{k}.inductance", f"C{k}.capacitance")]
    spread = {"tolerance": dict.fromkeys(keys, "10%"), "samples": STEPS, "metrics": ["min:s21"]}
    ours = seconds(lambda: netgen.sweep(ladder(12), **spread, jobs=1), 3) / STEPS
    compared("Ladder of 12: a tolerance on each part", ours, theirs)
    for count in (1, 1000):
        vary = {coil: henries[:count]}
        short, long = (count * per_variant(ladder(n), vary, ["min:s21"]) for n in (100, 1000))
        work = f"Ladder of 1,000 against one of 100: {count} variant{'s' * (count > 1)}"
        row(work, f"{long:.2f} s", f"{short:.2f} s", f"{long / short:.1f}x the time")


def large() -> None:
    code = (
        "import netgen; netgen.sweep(%r, jobs=1, vary={'ferrite.0.position': '1mm:286mm:1000', "
        "'ends.load': '1:10k:1000:log'})"
    )
    time_taken, megabytes = measure(["-c", code % TUBE])
    row("A million variants of the tube", f"{time_taken:.0f} s", "", f"{megabytes:.0f} MB")
    time_taken, megabytes = sweep_command(1000, 1000, "--jobs", "1")
    row("The same as a command, with its files", f"{time_taken:.0f} s", "", f"{megabytes:.0f} MB")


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
    row("200 with --spice", f"{one:.1f} s", f"{each:.0f} s", f"{each / one:.0f}x")
    row("On 2 processes", f"{two:.1f} s", f"{one:.1f} s", f"{one / two:.2f}x")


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
    row(f"1 us of a fitted core, {material}", *cells, f"{theirs / ours:.2f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", action="store_true", help="time only some of the 200 checks")
    is_sampled = parser.parse_args().sample
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | netgen | Against | Result |\n|---|---|---|---|")
    sweep_command(2, 2, "--spice")  # compiles
    tube()
    ladders()
    large()
    simulated(13 if is_sampled else 1)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for material in ("mnzn", "fair-rite-43"):
            transient(Path(folder), material)


if __name__ == "__main__":
    main()
