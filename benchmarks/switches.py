"""The switching cell against reference decks and measurements, its speed, and drawn designs.

python benchmarks/switches.py decks | measured | quick | speed | soak [FIRST LAST]
"""

import os
import sys
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from cell_draws import FOLDER, draw_cell, quick_model_of
from measured_gan import CURRENTS, turn_off
from support import command
from switching_decks import (
    DECKS,
    MEGAHERTZ,
    behind_lisns,
    cell_of,
    conducted_errors,
    spectra_of,
    spectrum_errors,
)

import netgen
from netgen.signals.compare import envelope

FIGURES = {
    "ringing_frequency": "f_ring",
    "peak_voltage": "v_peak",
    "low_side_peak_voltage": "v_peak_low_die",
    "high_side_peak_voltage": "v_peak_high_die",
    "rise_time": "rise_10_90",
    "fall_time": "fall_90_10",
}


def decks():
    for case, row in DECKS.items():
        design = netgen.load(cell_of(case))
        for name, column in FIGURES.items():
            print(case, name, f"{design.values[name].value / float(row[column]) - 1:+.1%}")
        for name, errors in spectrum_errors(spectra_of(design), case).items():
            print(case, name, dict(zip(MEGAHERTZ, np.round(errors, 2).tolist(), strict=True)))
        for at_its_duty, where in ((True, "at the deck's duty"), (False, "at the nominal output")):
            spectra = spectra_of(netgen.load(behind_lisns(case, at_its_duty)))
            errors = conducted_errors(spectra, case)
            worst = sorted(errors, key=lambda key: -abs(errors[key]))[:4]
            print(case, f"behind LISNs, {where}:", *(f"{x} {errors[x]:+.2f} dB" for x in worst))


def measured():
    for current in CURRENTS:
        for name, (found, real) in turn_off(current).items():
            print(
                f"{current} A, {name}: {found:.4g}, measured {real:.4g} ({found / real - 1:+.0%})"
            )


def quick():
    """How far `buck_ringing`, given a cell's own edges, reads below that cell."""
    drawn = (draw_cell(seed) for seed in range(30, 150))
    plain = (x for x in drawn if not {"diode", "snubber", "switch_node"} & set(x))
    bucks = [x for x in plain if x["topology"] == "buck" and "recovery" not in str(x)]
    rows = []
    for tables in [*map(cell_of, DECKS), *bucks[:18]]:
        cell = netgen.load(tables)
        model = netgen.load(quick_model_of(tables, cell.values))
        real, own = spectra_of(cell), spectra_of(model)
        ratios = [np.divide(*(envelope(abs(x[k].values), 0.1) for x in (real, own))) for k in real]
        low = 20 * np.log10(np.max(ratios, axis=0))
        is_trusted = real["v_sw"].frequency <= model.values["trusted_frequency"].value
        ringing = model.values["ringing_frequency"].value, cell.values["ringing_frequency"].value
        rows.append((low[is_trusted].max(), low.max(), 100 * abs(ringing[0] / ringing[1] - 1)))
    for name, column in zip(
        ("dB, trusted", "dB, all", "% in frequency"), np.array(rows).T, strict=True
    ):
        print(
            f"{len(rows)} bucks, {name}: median {np.median(column):.1f}, worst {column.max():.1f}"
        )


def speed():
    path, seconds = FOLDER / "design.toml", []
    for ohms in range(2, 12):
        start = time.perf_counter()
        assert netgen.load(path, {"high_side.turn_on_resistance": ohms}).values
        seconds.append(time.perf_counter() - start)
    print(f"a variant: {np.median(seconds):.2f} s")
    start = time.perf_counter()
    assert not command("check", path, "-o", Path("ngspice_runs") / "timed_cell").returncode
    print(f"check: {time.perf_counter() - start:.1f} s")


def soak(first=3000, last=3200):
    seconds, counts = [], {"agree": 0, "disagree": 0, "do not converge": 0}
    for seed in range(int(first), int(last)):
        start = time.perf_counter()
        try:
            design = netgen.load(draw_cell(seed))
            assert design.values
            solved = time.perf_counter()
            result = netgen.check(design)
        except netgen.NetgenError as error:
            counts["do not converge"] += 1
            print(seed, error, flush=True)
            continue
        seconds.append((solved - start, time.perf_counter() - start))
        counts["agree" if result.agrees else "disagree"] += 1
        if not result.agrees:
            print(seed, *(check for check in result.checks if not check.passed), flush=True)
    print(counts, "seconds for values and check, by percentile:")
    print(*(f"{k}: {np.percentile(seconds, k, axis=0).round(2)}" for k in (50, 90, 100)))


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (decks, measured, quick, speed, soak)}
    jobs[sys.argv[1]](*sys.argv[2:])
