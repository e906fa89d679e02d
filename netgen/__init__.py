"""SPICE models for EMC and power design, each proved in ngspice against an analytic network.

The names in `__all__` are the public interface. They load on first use, so that the command
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from netgen.errors import InputError, NetgenError, SimulatorError, ToleranceError
from netgen.version import __version__

if TYPE_CHECKING:
    from netgen.api import build, check, list_kinds, list_materials, new
    from netgen.results import Check, Curve, Result, Trace, Value, Waveform
    from netgen.workflows.load import Design, load

__all__ = [
    "Check",
    "Curve",
    "Design",
    "InputError",
    "NetgenError",
    "Result",
    "SimulatorError",
    "ToleranceError",
    "Trace",
    "Value",
    "Waveform",
    "__version__",
    "build",
    "check",
    "list_kinds",
    "list_materials",
    "load",
    "new",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    results = import_module("netgen.results")
    return getattr(results if hasattr(results, name) else import_module("netgen.api"), name)


def __dir__() -> list[str]:
    return __all__
