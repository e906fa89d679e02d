"""The kinds of design. Each is a preset that wires some parts, and has an example."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from netgen.errors import InputError

if TYPE_CHECKING:
    from netgen.kinds.preset import Preset

# Each kind's class, below this package. It is imported on first use, to keep start-up short.
KINDS = {
    "ferrite_on_tube": "ferrite_on_tube.preset.FerriteOnTube",
    "ferrite_choke": "ferrite_choke.preset.FerriteChoke",
    "coupled_wires": "coupled_wires.preset.CoupledWires",
    "chain": "chain.preset.Chain",
    "chamber": "chamber.Chamber",
    "buck_ringing": "converters.BuckRinging",
    "switching_cell": "converters.SwitchingCell",
    "multiphase_buck": "converters.MultiphaseBuck",
    "flyback": "converters.Flyback",
    "half_bridge": "converters.HalfBridge",
    "near_field_coupling": "near_field_coupling.preset.NearFieldCoupling",
    "rod_emission": "rod_emission.preset.RodEmission",
    "conducted_emission": "conducted_emission.preset.ConductedEmission",
    "harness": "harness.preset.CableHarness",
    "system": "system.preset.AnySystem",
}


def preset_class(kind: str) -> "type[Preset[Any]]":
    module, _, name = KINDS[kind].rpartition(".")
    found: type[Preset[Any]] = getattr(import_module(f"{__name__}.{module}"), name)
    return found


def class_of(tables: Mapping[str, Any], source: object) -> "type[Preset[Any]]":
    from netgen.files.schema import as_written, suggest

    kind = tables.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        problem = "is missing" if kind is None else f"is {as_written(kind)}"
        raise InputError(f"{source}: kind {problem}. {suggest(str(kind or ''), KINDS)}")
    return preset_class(kind)
