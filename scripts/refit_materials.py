"""Refit the built-in materials to the makers' tables, and rewrite the file that holds them.

python scripts/refit_materials.py FOLDER

FOLDER holds the tables, which docs/validation.md lists. They are not part of this project.
"""

import argparse
import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from netgen.catalogue.material_library import BUILT_IN_FILE
from netgen.catalogue.materials import material_toml
from netgen.files.permeability import read_permeability
from netgen.physics.constants import EPS0
from netgen.physics.materials import Material, Relaxation, Spin, Wall
from netgen.synthesis.dispersion import fit_permeability

NIZN_PERMITTIVITY = 12.0
GRAIN_CONDUCTIVITY = 200.0  # S/m: what is left of MnZn's insulation above its last relaxation
FAIR_RITE_RING, R10, R34 = (4e-3, 6e-3), (2e-3, 4e-3), (6.75e-3, 12.5e-3)

# Name: the table, the sort, the ring it was measured on, whose permittivity it gets, and S/m.
TABLES = {
    "fair-rite-31": ("31-*", "MnZn of high resistivity", FAIR_RITE_RING, None, 1 / 30),
    "fair-rite-43": ("43-*", "NiZn", FAIR_RITE_RING, None, 1e-3),
    "fair-rite-46": ("46-*", "MgZn", FAIR_RITE_RING, None, 1e-6),
    "fair-rite-51": ("51-*", "NiZn", FAIR_RITE_RING, None, 1e-7),
    "fair-rite-52": ("52-*", "NiZn", FAIR_RITE_RING, None, 1e-7),
    "fair-rite-61": ("61-*", "NiZn", FAIR_RITE_RING, None, 1e-6),
    "fair-rite-73": ("73-*", "MnZn", FAIR_RITE_RING, "N87", 1.0),
    "fair-rite-75": ("75-*", "MnZn", FAIR_RITE_RING, "N87", 1 / 3),
    "fair-rite-77": ("77-*", "MnZn", FAIR_RITE_RING, "N87", 1.0),
    "tdk-n30": ("TDK_N30*", "MnZn", R10, "N30", None),
    "tdk-n87": ("TDK_N87*", "MnZn", R34, "N87", None),
    "tdk-t38": ("TDK_T38*", "MnZn", R10, "N87", 10.0),
    # Its table holds the tape's own eddy currents, and a larger core has no more: hence the sample.
    "finemet": ("Proterial_*", "Nanocrystalline tape", (1.0, 1.0), None, 8e5),
}
MAKERS = {"fair": "Fair-Rite", "tdk": "TDK", "finemet": "Proterial"}

# Table I of the paper. It gives the NiZn core no permittivity.
PAPER = "Munoz Manterola et al., Table I"
WURTH = {
    "wurth-7427729": (
        f"MnZn, from {PAPER}",
        Material(1, (Spin(221, 86.76e6, 1.581), Wall(6239, 7.905e6, 15.87e6)), 1.23, (), 0.22),
    ),
    "wurth-74270191": (
        f"NiZn, from {PAPER}",
        Material(1, (Spin(462, 1352e6, 17.26), Wall(68, 657e6, 1528e6)), NIZN_PERMITTIVITY),
    ),
}


def dielectric(path: Path) -> tuple[tuple[Relaxation, ...], float]:
    """Return relaxations and a conductivity for Paderborn University's measurement at 30 C."""
    with path.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if float(row["T"]) == 30]
    s = 2j * np.pi * np.array([float(row["f"]) for row in rows])
    measured = np.array([float(row["eps_real"]) - 1j * float(row["eps_imag"]) for row in rows])
    corners = [
        *(2 * np.pi * np.array([2e5, 1.5e6])),
        GRAIN_CONDUCTIVITY / (EPS0 * measured[-1].real),
    ]
    columns = np.column_stack([1 / (s * EPS0), *(1 / (1 + s / corner) for corner in corners)])
    columns /= measured[:, None]
    wanted = np.concatenate([np.ones(len(s)), np.zeros(len(s))])
    (conductivity, *amounts), miss = nnls(np.vstack([columns.real, columns.imag]), wanted)
    print(f"  permittivity of {path.stem}: {miss / len(s) ** 0.5:.2%} rms")
    terms = zip(amounts, corners, strict=True)
    return tuple(Relaxation(amount, corner) for amount, corner in terms if amount), conductivity


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    measured = {name: dielectric(folder / f"permittivity_{name}.csv") for name in ("N30", "N87")}
    tables = ["# Written by scripts/refit_materials.py. Rates are in rad/s.\n"]
    for name, (pattern, sort, sample, like, conductivity) in TABLES.items():
        data = read_permeability(next(folder.glob(pattern)))
        fit = fit_permeability(data.frequency, data.values)
        terms, own_conductivity = measured.get(like, ((), None))
        material = replace(
            fit.material,
            base_permittivity=NIZN_PERMITTIVITY,
            electric_terms=terms,
            conductivity=own_conductivity if conductivity is None else conductivity,
            sample=sample,
        )
        source = f"{sort}, fitted to {MAKERS[name.split('-')[0]]}'s table"
        tables.append(material_toml(name, material, source, fit.band, fit.error))
        print(f"{name}: {fit.error:.2%} rms with {len(material.magnetic_terms)} terms")
    tables += [material_toml(name, m, source, (1e5, 1e9)) for name, (source, m) in WURTH.items()]
    BUILT_IN_FILE.write_text("\n".join(tables), encoding="utf-8")


if __name__ == "__main__":
    main()
