"""SPICE models for EMC and power design, each proved in ngspice against an analytic network.

The names in `__all__` are the public interface. They load on first use, so that the command
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from netgen.errors import InputError, NetgenError, SimulatorError, ToleranceError
from netgen.version import __version__

if TYPE_CHECKING:
    from netgen.api import (
        build,
        check,
        extract,
        fit,
        list_kinds,
        list_limits,
        list_materials,
        locate,
        new,
        optimize,
        ring,
        scan,
        schema,
        sweep,
    )
    from netgen.results import Check, Curve, Margin, Result, Trace, Value, Waveform
    from netgen.workflows.extract import Extraction
    from netgen.workflows.load import Design, load
    from netgen.workflows.locate import Location
    from netgen.workflows.optimize import Optimum
    from netgen.workflows.ring import Ringing
    from netgen.workflows.scan import Scan
    from netgen.workflows.sweep import Sweep

__all__ = [
    "Check",
    "Curve",
    "Design",
    "Extraction",
    "InputError",
    "Location",
    "Margin",
    "NetgenError",
    "Optimum",
    "Result",
    "Ringing",
    "Scan",
    "SimulatorError",
    "Sweep",
    "ToleranceError",
    "Trace",
    "Value",
    "Waveform",
    "__version__",
    "build",
    "check",
    "extract",
    "fit",
    "list_kinds",
    "list_limits",
    "list_materials",
    "load",
    "locate",
    "new",
    "optimize",
    "ring",
    "scan",
    "schema",
    "sweep",
]


_HOMES = (
    "results",
    "api",
    "workflows.extract",
    "workflows.ring",
    "workflows.locate",
    "workflows.scan",
    "workflows.sweep",
    "workflows.optimize",
)


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"netgen.{module}") for module in _HOMES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return __all__
