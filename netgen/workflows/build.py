"""A design to its library and test bench."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from netgen.files.text import read_text
from netgen.frozen import Frozen
from netgen.results import Result
from netgen.spice.library import count_elements, find_subcircuit
from netgen.spice.render import render
from netgen.workflows.load import Design

MAX_LIBRARY_BYTES = 20_000_000


@dataclass(frozen=True)
class _Library:
    stem: str
    subcircuit: str
    text: str
    error: float | None


def build(design: Design, netlist: Path | None = None) -> Result:
    """Return the model, or the user's own library in its place, with a bench around it."""
    circuit = design._circuit
    library = _given(design, netlist) if netlist else _synthesized(design)
    files = {"library_file": f"{library.stem}.lib", "bench_file": f"{library.stem}.cir"}
    context = {"name": design.name, **files}
    own = {"template": f"kinds/{design.kind}.j2", "subcircuit": library.subcircuit}
    benches = {}
    if second := circuit.second_bench():
        file = f"{library.stem}.{second.suffix}.cir"
        other = {"template": second.template, "subcircuit": f"{library.subcircuit}_{second.suffix}"}
        benches[file] = render(
            "bench", context | other | {"bench_file": file, "parts": second.parts}
        )
    return Result(
        kind=design.kind,
        name=design.name,
        title=circuit.title,
        description=circuit.design.description,
        pins=tuple(circuit.pins),
        inputs=design.inputs,
        values=design.values,
        warnings=design.warnings,
        assumptions=tuple(circuit.assumptions()),
        listings=tuple(circuit.listings()),
        band=circuit.band,
        model_error=library.error,
        elements=count_elements(library.text),
        library=library.text,
        bench=render("bench", {**context, **own, "parts": circuit.bench()}),
        other_benches=Frozen(benches),
        library_file=files["library_file"],
        bench_file=files["bench_file"],
        _network=partial(getattr, design, "network"),
    )


def _synthesized(design: Design) -> _Library:
    circuit = design._circuit
    model = circuit.model()
    context = {
        "kind": design.kind,
        "name": design.name,
        "title": circuit.title,
        "description": circuit.design.description,
        "band": circuit.band,
        "error": model.error,
        "pins": circuit.pins,
        "inputs": design.inputs,
        "assumptions": list(circuit.assumptions()),
        "warnings": design.warnings,
        "parts": model.parts,
        "further": model.further,
    }
    return _Library(design.name, design.name, render("library", context), model.error)


def _given(design: Design, netlist: Path) -> _Library:
    text = read_text(netlist, MAX_LIBRARY_BYTES)
    subcircuit = find_subcircuit(text, str(netlist), design.name, list(design._circuit.pins))
    # Under a name of its own, so that checking an edited NAME.lib never overwrites it.
    return _Library(f"{design.name}.given", subcircuit, text, None)
