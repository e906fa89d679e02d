"""The circuit kinds. Each is a folder here, a template, and an example in `circuits/`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netgen.kinds.base import Circuit

# The class in each kind's `circuit.py`. It is imported on first use, to keep start-up short.
KINDS = {
    "ferrite_on_tube": "FerriteOnTube",
    "ferrite_choke": "FerriteChoke",
    "coupled_wires": "CoupledWires",
    "chain": "Chain",
    "chamber": "Chamber",
    "buck_ringing": "BuckRinging",
    "multiphase_buck": "MultiphaseBuck",
    "flyback": "Flyback",
    "half_bridge": "HalfBridge",
    "near_field_coupling": "NearFieldCoupling",
    "rod_emission": "RodEmission",
    "conducted_emission": "ConductedEmission",
}


def circuit_class(kind: str) -> "type[Circuit[Any]]":
    found: type[Circuit[Any]] = getattr(import_module(f"{__name__}.{kind}.circuit"), KINDS[kind])
    return found
