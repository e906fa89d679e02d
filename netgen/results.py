"""What a build or a check finds: immutable, with read-only arrays."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import BoardMap, Chart, Listing
from netgen.frozen import Frozen
from netgen.units import format_band, format_percent, format_quantity

if TYPE_CHECKING:
    from collections.abc import Callable

    import skrf


@dataclass(frozen=True)
class Value:
    """A computed number in SI, with its unit ("" for a ratio) and what it means."""

    value: float
    unit: str
    meaning: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", float(self.value))

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return format_quantity(self.value, self.unit)


@dataclass(frozen=True)
class Check:
    """One comparison: its worst error and its tolerance, both in `unit`, and where it was worst."""

    name: str
    worst_error: float
    tolerance: float
    unit: str
    frequency: float | None = None

    @property
    def passed(self) -> bool:
        return bool(self.worst_error <= self.tolerance)

    def cells(self) -> tuple[str, str, str, str]:
        """Return the name, error, frequency and tolerance as text."""
        where = "" if self.frequency is None else format_quantity(self.frequency, "Hz")
        error, limit = (
            format_quantity(x, self.unit, 3) for x in (self.worst_error, self.tolerance)
        )
        return self.name, error, where, limit

    def __str__(self) -> str:
        name, error, where, limit = self.cells()
        return f"{name} is off by {error}{where and ' at '}{where} (tolerance {limit})"


@dataclass(frozen=True, eq=False)
class _HoldsArrays:
    def __post_init__(self) -> None:
        for entry in fields(self):
            if isinstance(array := getattr(self, entry.name), np.ndarray):
                view = array.view()
                view.flags.writeable = False
                object.__setattr__(self, entry.name, view)


@dataclass(frozen=True, eq=False)
class Trace(_HoldsArrays):
    """An analytic or measured curve that is drawn beside a compared one."""

    label: str
    frequency: Real
    values: Complex | Real
    is_bound: bool = False
    is_measured: bool = False


@dataclass(frozen=True, eq=False)
class Curve(_HoldsArrays):
    """A quantity against frequency by both routes. Harmonics are one-sided peak amplitudes."""

    name: str
    title: str
    unit: str
    frequency: Real
    analytic: Complex
    spice: Complex
    style: Literal["sweep", "harmonics"]
    difference_db: Real  # as judged: floored, and NaN for a harmonic too weak to be held
    difference_deg: Real | None
    tolerance_db: float
    tolerance_deg: float | None
    rule: str
    traces: Mapping[str, Trace] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Waveform(_HoldsArrays):
    """A stretch of time by both routes, at the simulator's own (uneven) time points."""

    name: str
    title: str
    unit: str
    time: Real
    analytic: Real
    spice: Real
    details: tuple[tuple[str, float, float], ...] = ()  # a title and a time span worth a close-up
    caption: str = "One settled period."


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings(_HoldsArrays, ABC):
    """What every command finds. `documents` are further files, by name."""

    kind: str
    name: str
    title: str
    description: str = ""
    inputs: Mapping[str, str] = field(repr=False)
    values: Mapping[str, Value]
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = field(default=(), repr=False)
    checks: tuple[Check, ...] = ()
    listings: tuple[Listing, ...] = field(default=(), repr=False)
    charts: tuple[Chart, ...] = field(default=(), repr=False)
    maps: tuple[BoardMap, ...] = field(default=(), repr=False)
    documents: Mapping[str, str] = field(default_factory=Frozen, repr=False)
    folder: Path | None = None
    files: tuple[str, ...] = ()  # written beside result.json

    @property
    def agrees(self) -> bool | None:
        """Whether every check passed; None if there was none."""
        return all(check.passed for check in self.checks) if self.checks else None

    @property
    @abstractmethod
    def verdict(self) -> str: ...

    @abstractmethod
    def details(self) -> dict[str, object]:
        """Return what this command adds to `result.json`."""

    def to_dict(self) -> dict[str, Any]:
        """Return the content of `result.json`."""
        return {
            "format": 1,
            "kind": self.kind,
            "name": self.name,
            "agrees": self.agrees,
            "values": {
                name: {"value": _finite(entry.value), "unit": entry.unit}
                for name, entry in self.values.items()
            },
            "checks": [
                {
                    "name": check.name,
                    "worst_error": _finite(check.worst_error),
                    "frequency": check.frequency,
                    "tolerance": check.tolerance,
                    "unit": check.unit,
                    "passed": check.passed,
                }
                for check in self.checks
            ],
            "warnings": list(self.warnings),
            **self.details(),
            "files": list(self.files),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Findings):
    """A built model and, after a check, how it compares with the analytic route."""

    pins: tuple[str, ...]
    band: tuple[float, float]
    model_error: float | None  # None where the library is the user's own
    elements: int
    library: str = field(repr=False)
    bench: str = field(repr=False)
    library_file: str
    bench_file: str
    other_benches: Mapping[str, str] = field(default_factory=Frozen, repr=False)
    _network: "Callable[[], skrf.Network]" = field(repr=False)
    curves: Mapping[str, Curve] = field(default_factory=Frozen, repr=False)
    waveforms: Mapping[str, Waveform] = field(default_factory=Frozen, repr=False)
    simulator: str | None = None

    @property
    def summary(self) -> str:
        """The model's pins, size, band and error, in a line."""
        parts = [f"pins {' '.join(self.pins)}", f"{self.elements} elements", format_band(self.band)]
        if self.model_error is None:
            parts.append("as given")
        else:
            sort = "rms" if self.kind == "fit" else "synthesis"
            parts.append(f"{sort} error {format_percent(self.model_error)}")
        return "; ".join(parts)

    @property
    def verdict(self) -> str:
        failed = sum(not check.passed for check in self.checks)
        if failed:
            return f"Disagrees: {failed} of {len(self.checks)} checks failed in {self.simulator}."
        if self.checks:
            return f"Agrees: all {len(self.checks)} checks passed in {self.simulator}."
        return "Built, and not checked."

    @cached_property
    def network(self) -> "skrf.Network":
        """The analytic network between the pins, in 50 ohm."""
        return self._network()

    def details(self) -> dict[str, object]:
        model = {
            "library": self.library_file,
            "bench": self.bench_file,
            "pins": list(self.pins),
            "band": list(self.band),
            "error": self.model_error,
            "elements": self.elements,
        }
        return {"model": model, "curves": list(self.curves), "simulator": self.simulator}


def _finite(number: float) -> float | None:
    return float(number) if np.isfinite(number) else None
