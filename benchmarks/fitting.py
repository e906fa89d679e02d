"""`netgen extract` beside the paper's method, and `netgen fit` beside scikit-rf's vector fitting.

NETGEN_DATA=FOLDER python benchmarks/fitting.py
"""

import os
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
import outside
import skrf
from scipy.optimize import basinhopping
from skrf.vectorFitting import VectorFitting

import netgen
from netgen.files.measurements import read_impedance
from netgen.files.permeability import read_permeability
from netgen.parts.measured.two_pin import MeasuredPart
from netgen.physics.materials import Material, Spin, Wall


def papers_method(path: Path, seed: int) -> Material:
    """Basin-hopping on the mean error in dB, in the variant with permittivity, as in III.B.

    It gets netgen's own forward model and the true static permeability. The paper gives no start.
    """
    data, setup = read_impedance(path), netgen.load(outside.CHOKE, _NIZN)._circuit._setup
    static = 1 + 462 + 68

    def material(x: np.ndarray) -> Material:
        eps, spin, rate, damping, wall, width = np.abs(x).tolist()
        terms = Spin(spin, rate * 1e6, damping), Wall(static - 1 - spin, wall * 1e6, width * 1e6)
        return Material(1, terms, eps)

    def error(x: np.ndarray) -> float:
        trial = replace(setup, core=replace(setup.core, material=material(x)))
        ratio = trial.input_impedance(data.frequency) / data.values
        return float(np.nan_to_num(np.abs(20 * np.log10(np.abs(ratio))).mean(), nan=100))

    np.random.seed(seed)  # noqa: NPY002
    start = [10, static / 2, 500, 5, 500, 1000]
    return material(basinhopping(error, start, T=10, stepsize=10, niter_success=20).x)


_NIZN = outside.FIELD_SOLUTIONS["nizn"]


def extraction(folder: Path) -> None:
    frequency = np.geomspace(1e5, 3e8, 200)
    true = outside.nizn_permeability(frequency)
    print("| Noise seed | netgen, s | Worst error of mu | Basin-hopping, s | Worst error of mu |")
    print("|---|---|---|---|---|")
    for seed in range(3):
        path, start = outside.noisy_nizn(folder, seed), time.perf_counter()
        found = netgen.extract(outside.CHOKE, path, _NIZN, variant="permittivity")
        ours, low = time.perf_counter() - start, found.frequency <= 3e8
        error = np.abs(found.permeability / outside.nizn_permeability(found.frequency) - 1)[low]
        start = time.perf_counter()
        other = np.abs(papers_method(path, seed).permeability(frequency) / true - 1).max()
        theirs = time.perf_counter() - start
        print(f"| {seed} | {ours:.2f} | {error.max():.1%} | {theirs:.0f} | {other:.1%} |")


def compare_fits(label: str, path: Path, folder: Path) -> None:
    data, start = read_impedance(path), time.process_time()
    part = MeasuredPart(path, data)
    data, network = part.data, part.network
    seconds, loss = time.process_time() - start, part.samples.loss_errors(part.modelled).max()
    ours = f"{part.fit_error:.1%} | {loss:.0%} | {network.dc_resistance:.3g} | {network.size}"

    band = skrf.Frequency.from_f(data.frequency, "Hz")
    fitting = VectorFitting(skrf.Network(frequency=band, s=(data.values - 50) / (data.values + 50)))
    start = time.process_time()
    fitting.auto_fit()
    other_seconds = time.process_time() - start
    reflection = fitting.get_model_response(0, 0, np.append(0.0, data.frequency))
    z = 50 * (1 + reflection) / (1 - reflection)
    fitting.write_spice_subcircuit_s(str(folder / "vf.sp"))
    elements = sum(line[:1].isalpha() for line in (folder / "vf.sp").read_text().splitlines())
    print(
        f"| {label} | {ours} | {seconds:.1f} | {part.error(z[1:]):.1%} | {z[0].real:.3g} "
        f"| {elements} | {other_seconds:.1f} | {'yes' if fitting.is_passive() else 'no'} |"
    )


def fits(folder: Path) -> None:
    print("\n| File | Error | Real part | DC, ohm | Elements | s ", end="")
    print("| auto_fit | DC | Elements | s | Passive |\n" + "|---" * 11 + "|")
    for name in list(outside.TABLES)[:9]:
        table = read_permeability(outside.table_path(name))
        table = table.rows(table.frequency <= 1e9)
        impedance = 2j * np.pi * table.frequency * 3.5e-9 * table.values
        compare_fits(
            name, outside.write_impedance(folder / "z.csv", table.frequency, impedance), folder
        )
    for path in sorted((outside.DATA / "measured").glob("*")):
        if path.suffix != ".s2p":
            compare_fits(path.stem[:16], path, folder)


if __name__ == "__main__":
    if not outside.DATA.is_dir():
        sys.exit("Set NETGEN_DATA to the folder of outside data; see docs/validation.md.")
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        extraction(Path(scratch))
        fits(Path(scratch))
