"""A built model in a user's own PySpice circuit."""

from collections.abc import Sequence
from typing import Any

from netgen.arguments import ArgumentError
from netgen.errors import InputError
from netgen.spice.library import subcircuits


def place(circuit: Any, library: str, subcircuit: str, name: str, nodes: Sequence[object]) -> Any:
    """Add the library if the circuit lacks it, and return the new instance."""
    if not (hasattr(circuit, "raw_spice") and isinstance(subcircuit, str)):
        raise ArgumentError("place() needs a PySpice Circuit, and a subcircuit's name as text.")
    held = subcircuits(library)
    if subcircuit not in held:
        raise InputError(f"The library has no {subcircuit}, but {', '.join(held)}.")
    if len(nodes) != len(pins := held[subcircuit]):
        raise InputError(
            f"{subcircuit} has the pins {' '.join(pins)}, but {len(nodes)} nodes are given."
        )
    if library not in circuit.raw_spice:
        taken = {own.lower() for own in subcircuits(circuit.raw_spice)}
        if clash := taken & {own.lower() for own in held}:
            raise InputError(
                f"The circuit already holds another model named {min(clash)}. Build this one "
                'with a name of its own, as in {"name": "second"}.'
            )
        circuit.raw_spice += f"\n{library}"
    return circuit.X(name, subcircuit, *nodes)
