"""A harness's field, crosstalk and pickup beside the full-wave solution of NEC2.

python benchmarks/nec.py              the stored solutions
python benchmarks/nec.py --write      solve them again, with Debian's nec2c
python benchmarks/nec.py --drawn 20   also solve seeded random geometries
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import nec_cases as cases

FREQUENCY = np.geomspace(1e6, 1e9, 91)
SEGMENT = 0.0125  # a 24th of the shortest wavelength
NUMBERS = re.compile(r"(?m)^(?: +-?\d[\d.E+-]*){9,10}$")


def structure(case: cases.Case) -> tuple[list[str], dict[str, tuple[int, int, float]]]:
    """Return the cards, and each load's wire, segment and resistance by its pin."""
    wires, loads, ends = list[str](), list[str](), {}
    for name, wire in zip("abcdefgh", case.wires, strict=False):
        y, h, radius = wire.offset, wire.height, wire.radius
        up = max(2, round(h / SEGMENT))
        along = round(case.length / SEGMENT)
        wires.append(f"GW {len(wires) + 1} {along} 0 {y} {h} {case.length} {y} {h} {radius}")
        if wire.series:
            at = int(wire.series[0] / case.length * along) + 1
            loads.append(f"LD 4 {len(wires)} {at} {at} {wire.series[1]} 0")
        for side, x, ohms in (("near", 0, wire.near), ("far", case.length, wire.far)):
            if ohms is not None:
                wires.append(f"GW {len(wires) + 1} {up} {x} {y} 0 {x} {y} {h} {radius}")
                loads.append(f"LD 4 {len(wires)} 1 1 {ohms} 0")
                ends[f"{side}_{name}"] = len(wires), 1, ohms
    return ["CM", "CE", *wires, "GE 1", "GN 1", *loads], ends


def run(cards: list[str]) -> list[list[float]]:
    """Return the rows of nec2c's tables of currents (10 numbers) and near fields (9)."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join([*cards, "EN\n"]))
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        text = Path(folder, "out").read_text()
    return [[float(x) for x in row.split()] for row in NUMBERS.findall(text)]


def solved(case: cases.Case) -> dict[str, np.ndarray]:
    cards, ends = structure(case)
    drives = {"": f"EX 0 {ends['near_a'][0]} 1 0 1 0"}
    for k, (theta, phi, along) in enumerate(case.waves):
        drives[f"w{k}_"] = f"EX 1 1 1 0 {theta} {phi} {90 * (along == 'phi')} 0 0 0"
    probes = [f"NE 0 1 1 1 {x} {y} {z} 0 0 0" for x, y, z in case.antennas.values()]
    curves = {}
    for prefix, drive in drives.items():
        steps = [
            (f"FR 0 1 0 0 {f / 1e6} 0", drive, *(["XQ"] if prefix else probes)) for f in FREQUENCY
        ]
        rows = run([*cards, *(card for step in steps for card in step)])
        currents = np.array([x for x in rows if len(x) == 10]).reshape(len(FREQUENCY), -1, 10)
        for pin, (tag, _, ohms) in ends.items():
            if prefix or pin != "near_a":
                curves[prefix + pin] = ohms * currents[:, (currents[0, :, 1] == tag).argmax(), 8]
        if not prefix:
            fields = np.array([x[3::2] for x in rows if len(x) == 9]).reshape(len(FREQUENCY), -1, 3)
            totals = np.linalg.norm(fields, axis=2).T
            curves |= {f"e_{name}": x for name, x in zip(case.antennas, totals, strict=True)}
    return curves


def drawn(seed: int) -> cases.Case:
    chance = np.random.default_rng(seed)

    def within(low: float, high: float) -> float:
        return float(f"{np.exp(chance.uniform(np.log(low), np.log(high))):.3g}")

    height, radius, apart = within(0.02, 0.1), within(0.2e-3, 1e-3), within(0.01, 0.1)
    wires = [
        cases.Wire(
            k * apart,
            height,
            radius,
            within(10, 500),
            within(5, 2e3) if chance.random() < 0.8 else None,
        )
        for k in range(1 + seed % 2)
    ]
    wave = (
        round(chance.uniform(0, 85)),
        round(chance.uniform(0, 360)),
        ("theta", "phi")[seed // 2 % 2],
    )
    return cases.Case(within(0.5, 2.5), tuple(wires), (wave,))


def row(name: str, case: cases.Case, frequency: np.ndarray, wanted: dict[str, np.ndarray]) -> str:
    found, cells = case.curves(frequency), [name]
    for pattern, errors in (
        ("e_", cases.field_errors),
        ("near|far", cases.maximum_errors),
        ("w", cases.maximum_errors),
    ):
        keys = [key for key in wanted if re.match(pattern, key)]
        own = errors(frequency, [found[x] for x in keys], [wanted[x] for x in keys]) if keys else []
        cells.append(", ".join(f"{x:.1f}" for x in own))
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--drawn", type=int, default=0)
    options = parser.parse_args()
    for name, case in cases.OWN.items() if options.write else ():
        curves = {"frequency_hz": FREQUENCY, **solved(case)}
        table, header = np.column_stack(list(curves.values())), ",".join(curves)
        np.savetxt(cases.FOLDER / f"{name}.csv", table, "%.5g", ",", header=header, comments="")
    print("| Case | Field | Driven ends | Pickup |\n|---|---|---|---|")
    for name, case in (cases.GIVEN | {"a_wave": cases.GIVEN_WAVES} | cases.OWN).items():
        print(row(name, case, *cases.reference(name)), flush=True)
    for seed in range(options.drawn):
        case = drawn(seed)
        sizes = f"{len(case.wires)} of {case.length} m at {100 * case.wires[0].height:.1f} cm"
        print(row(f"{seed}: {sizes}", case, FREQUENCY, solved(case)), flush=True)


if __name__ == "__main__":
    main()
