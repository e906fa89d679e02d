"""A design to its library, test benches and symbols."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from netgen.drawings import Schematic
from netgen.files.text import read_text
from netgen.frozen import Frozen
from netgen.kinds.base import Circuit, Model
from netgen.results import Result
from netgen.spice.dialects import NGSPICE, one_analysis_each
from netgen.spice.library import count_elements, find_subcircuit
from netgen.spice.placing import place
from netgen.spice.render import Renderer
from netgen.spice.symbols import symbol_files
from netgen.workflows.load import Design, load

MAX_LIBRARY_BYTES = 20_000_000


@dataclass(frozen=True)
class _Library:
    """`simulated` is the text for ngspice: the same, unless ngspice cannot read the dialect."""

    stem: str
    subcircuit: str
    text: str
    simulated: str
    error: float | None


def for_dialect(design: Design, renderer: Renderer) -> Design:
    if renderer.dialect.has_delays or design.inputs.get("model.delay_elements") != "true":
        return design
    return load(design, {"model.delay_elements": False})


def build(design: Design, renderer: Renderer, netlist: Path | None = None) -> Result:
    """Return the model, or the user's own library in its place, with a bench around it."""
    circuit = design._circuit
    twin = renderer if renderer.dialect is NGSPICE else replace(renderer, dialect=NGSPICE)
    library = _given(design, netlist) if netlist else _synthesized(design, renderer, twin)
    library_file, contexts = f"{library.stem}.lib", _bench_contexts(design, library)
    benches = simulated = {file: twin.netlist("bench", x) for file, x in contexts.items()}
    if renderer is not twin:
        benches = {
            f"{file.removesuffix('.cir')}{suffix}.cir": deck
            for file, context in contexts.items()
            for suffix, deck in one_analysis_each(renderer.netlist("bench", context)).items()
        }
    (bench_file, bench), *others = benches.items()
    look = design.name, circuit.title, circuit.glyph
    return Result(
        kind=design.kind,
        name=design.name,
        title=circuit.title,
        description=circuit.design.description,
        pins=tuple(circuit.pins),
        ports=tuple(circuit.ports),
        inputs=design.inputs,
        values=design.values,
        warnings=design.warnings,
        assumptions=tuple(circuit.assumptions()),
        listings=tuple(circuit.listings()),
        drawings=tuple(x for x in circuit.drawings() if not (netlist and isinstance(x, Schematic))),
        band=circuit.band,
        model_error=library.error,
        elements=count_elements(library.text),
        dialect=renderer.dialect.name,
        library=library.text,
        bench=bench,
        other_benches=Frozen(dict(others)),
        symbols=Frozen(
            {} if netlist else symbol_files(renderer, library_file, library.text, *look)
        ),
        library_file=library_file,
        bench_file=bench_file,
        _for_ngspice=(library.simulated, Frozen(simulated)),
        _scattering=partial(getattr, design, "_scattering"),
        _network=partial(getattr, design, "network"),
        _place=place,
        _tables={} if design.kind == "fit" else {**design._tables, "name": design.name},
    )


def _bench_contexts(design: Design, library: _Library) -> dict[str, Mapping[str, object]]:
    circuit = design._circuit
    benches = {"": (f"kinds/{design.kind}.j2", circuit.bench())}
    if second := circuit.second_bench():
        benches[second.suffix] = second.template, second.parts
    contexts: dict[str, Mapping[str, object]] = {}
    for suffix, (template, parts) in benches.items():
        file = ".".join(filter(None, (library.stem, suffix, "cir")))
        contexts[file] = {
            "name": design.name,
            "library_file": f"{library.stem}.lib",
            "bench_file": file,
            "template": template,
            "subcircuit": "_".join(filter(None, (library.subcircuit, suffix))),
            "parts": parts,
        }
    return contexts


def _synthesized(design: Design, renderer: Renderer, twin: Renderer) -> _Library:
    model = design._circuit.model()
    context = _library_context(design, design._circuit, model)
    text = renderer.netlist("library", context)
    simulated = text if renderer.dialect.is_read_by_ngspice else twin.netlist("library", context)
    return _Library(design.name, design.name, text, simulated, model.error)


def _library_context(design: Design, circuit: Circuit[Any], model: Model) -> Mapping[str, object]:
    return {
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


def _given(design: Design, netlist: Path) -> _Library:
    text = read_text(netlist, MAX_LIBRARY_BYTES)
    subcircuit = find_subcircuit(text, str(netlist), design.name, list(design._circuit.pins))
    # LTspice's word for a plain inductor, which ngspice rejects.
    simulated = re.sub(r"(?im)[ \t]rser=0[ \t]*$", "", text)
    # Under a name of its own, so that checking an edited NAME.lib never overwrites it.
    return _Library(f"{design.name}.given", subcircuit, text, simulated, None)
