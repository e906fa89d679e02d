"""What the examples give, as plain data. Run this with names to add new examples to `frozen/`."""

import json
import re
import sys
from pathlib import Path

import numpy as np
from support import checked, load

FOLDER = Path(__file__).with_name("frozen")
_POINTS_KEPT = 24


def thinned(frequency, values):
    rows = np.unique(np.linspace(0, len(frequency) - 1, _POINTS_KEPT).round().astype(int))
    kept = np.asarray(values, complex)[rows].reshape(len(rows), -1)[:, :25]
    return {
        "count": len(frequency),
        "frequency": frequency[rows].tolist(),
        "re": kept.real.ravel().tolist(),
        "im": kept.imag.ravel().tolist(),
    }


def snapshot(name):
    result, circuit = checked(name), load(name)._circuit
    curves = {}
    for key, curve in result.curves.items():
        curves[f"check {key}"] = thinned(curve.frequency, curve.analytic)
        for own, trace in curve.traces.items():
            curves[f"check {key} {own}"] = thinned(trace.frequency, trace.values)
    for response in circuit.responses(circuit.sweep.grid):
        curves[f"sweep {response.name}"] = thinned(response.frequency, response.values)
    if result.ports:
        curves["network"] = thinned(result.network.f, result.network.s)
    return {
        "names": {
            "pins": list(result.pins),
            "ports": [list(port) for port in result.ports],
            "subcircuits": re.findall(r"(?m)^\.subckt .*", result.library.replace("\n+", "")),
            "benches": [result.bench_file, *result.other_benches],
            "checks": sorted(check.name for check in result.checks),
            "waveforms": list(result.waveforms),
            "documents": sorted(result.documents),
            "units": {key: value.unit for key, value in result.values.items()},
            "complies": result.complies,
            "warnings": sorted(result.warnings),
            "assumptions": sorted(result.assumptions),
        },
        "values": {key: value.value for key, value in result.values.items()},
        "margins": [margin.to_dict() for margin in result.margins],
        "curves": curves,
    }


if __name__ == "__main__":
    import conftest  # noqa: F401  # sets up the cache of checked examples

    for name in sys.argv[1:]:
        with (FOLDER / f"{name}.json").open("x", encoding="utf-8") as file:
            file.write(json.dumps(snapshot(name)) + "\n")
