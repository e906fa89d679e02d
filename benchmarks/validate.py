"""Measure the models against outside data: the tables of docs/validation.md.

NETGEN_DATA=FOLDER python benchmarks/validate.py
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import outside

import netgen

# A small bead, a middling sleeve and a large ring: outer and inner diameter and length, in mm.
SIZES = [(5, 2.3, 6), (17.45, 9.5, 28.6), (61, 35.55, 12.7)]


def materials() -> None:
    print("| Material | Band | From its table, rms | Elements: 5, 17 and 61 mm across |")
    print("|---|---|---|---|")
    for name, summary in netgen.list_materials().items():
        error, counts = "", []
        if name in outside.TABLES:
            table = {"materials.mnzn": {"table": str(outside.table_path(name))}}
            values = netgen.load(outside.CHOKE, table).values
            error = f"{values['materials.mnzn.table_error'].value:.1f} %"
        for size in SIZES:
            design = outside.on_test_wire(0, *size) | {"core.material": name}
            counts.append(str(netgen.build(outside.CHOKE, design).elements))
        print(f"| `{name}` | {summary.partition('; ')[2]} | {error} | {', '.join(counts)} |")


def chokes() -> None:
    for name, limit in [
        ("nizn", 1e9),
        ("mnzn", 1e9),
        *(("conductive", f) for f in (1e8, 3e8, 1e9)),
    ]:
        print(f"{name} to {limit / 1e6:g} MHz: {outside.field_solver_error(name, limit):.2f} dB")
    print(f"ft37-43, 1 to 100 MHz: {outside.toroid_error():.2f} dB")
    for fixture in ({}, *({"clearance": f"{mm} mm"} for mm in (0.4, 2, 3))):
        mixes, errors = outside.catalogue_errors(**fixture)
        for mix in ["all", *(() if fixture else np.unique(mixes))]:
            own = np.abs(errors[(mixes == mix) | (mix == "all")])
            median, high = np.quantile(own, [0.5, 0.9])
            print(f"catalogue {mix} {fixture or ''}: {len(own)}; {median:.2f} and {high:.2f} dB")


if __name__ == "__main__":
    if not outside.DATA.is_dir():
        sys.exit("Set NETGEN_DATA to the folder of outside data; see docs/validation.md.")
    materials()
    chokes()
    for connectors in (False, True):
        figures = outside.microstrip_error(connectors)
        print("microstrip {}: S21 {:.2f} dB, {:.1f} deg; S11 {:.3f}".format(*figures))
