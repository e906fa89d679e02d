"""The circuit kinds. Each is a module or folder here, a template, and an example."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netgen.kinds.base import Circuit

# Each kind's class, below this package. It is imported on first use, to keep start-up short.
KINDS = {
    "ferrite_on_tube": "ferrite_on_tube.circuit.FerriteOnTube",
    "ferrite_choke": "ferrite_choke.circuit.FerriteChoke",
    "coupled_wires": "coupled_wires.circuit.CoupledWires",
    "chain": "chain.circuit.Chain",
    "chamber": "chamber.circuit.Chamber",
    "buck_ringing": "buck_ringing.circuit.BuckRinging",
    "multiphase_buck": "multiphase_buck.circuit.MultiphaseBuck",
    "flyback": "flyback.circuit.Flyback",
    "half_bridge": "half_bridge.circuit.HalfBridge",
    "near_field_coupling": "near_field_coupling.circuit.NearFieldCoupling",
    "rod_emission": "rod_emission.circuit.RodEmission",
    "conducted_emission": "conducted_emission.circuit.ConductedEmission",
}


def circuit_class(kind: str) -> "type[Circuit[Any]]":
    module, _, name = KINDS[kind].rpartition(".")
    found: type[Circuit[Any]] = getattr(import_module(f"{__name__}.{module}"), name)
    return found
