"""What a build or a check finds: immutable, with read-only arrays."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np

from netgen.arguments import checked
from netgen.arrays import Complex, Real
from netgen.charts import AnyChart, BoardMap, Listing
from netgen.columns import number
from netgen.drawings import Drawing
from netgen.frozen import Frozen, read_only
from netgen.units import format_band, format_percent, format_quantity
from netgen.verdict import Doubt, Remark, data_answer, joined, limit_answer, netlist_answer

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
        object.__setattr__(self, "value", number(self.value))

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return format_quantity(self.value, self.unit)


@dataclass(frozen=True)
class Check:
    """One comparison: its worst error and its tolerance, both in `unit`, and where it was worst.

    Where the share `floored` of its points was judged against a floor, `raw_error` is the worst
    error with no floor. A comparison with data, and not with the equations, has a `finding`.
    """

    name: str
    worst_error: float
    tolerance: float
    unit: str
    frequency: float | None = None
    raw_error: float | None = None
    floored: float = 0.0
    finding: str = ""

    @property
    def passed(self) -> bool:
        return bool(self.worst_error <= self.tolerance)

    @property
    def floor_note(self) -> str:
        return _floor_note(format_quantity(self.raw_error or 0.0, self.unit, 3), self.floored)

    def to_dict(self) -> dict[str, object]:
        return {
            "name": self.name,
            "worst_error": finite(self.worst_error),
            "frequency": self.frequency,
            "tolerance": self.tolerance,
            "unit": self.unit,
            "passed": self.passed,
            **(
                {"raw_error": finite(self.raw_error or 0.0), "floored": self.floored}
                if self.floored
                else {}
            ),
        }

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


@dataclass(frozen=True)
class Misfit:
    """A model's worst relative error as it is judged and with no floor, and the share floored."""

    judged: float = 0.0
    raw: float = 0.0
    floored: float = 0.0

    @property
    def floor_note(self) -> str:
        raw = format_percent(self.raw) if self.raw < 10 else "over 1000 %"
        return _floor_note(raw, self.floored)


def _floor_note(raw: str, share: float) -> str:
    return f"raw {raw}, {format_percent(share)} of points floored" if share else ""


@dataclass(frozen=True)
class Margin:
    """One detector's limit over one band, and the reading that comes nearest to it.

    `read_by` is the detector of that reading, which a trace that lacks the right one stands in.
    """

    start: float
    stop: float
    detector: str
    covered: bool
    read_by: str | None = None
    frequency: float = math.nan
    level: float = math.nan
    limit: float = math.nan

    @property
    def margin(self) -> float:
        """In dB; below zero is over the limit."""
        return self.limit - self.level

    @property
    def is_read(self) -> bool:
        return self.read_by is not None

    @property
    def verdict(self) -> str:
        return "over" if self.margin < 0 else "pass" if self.covered else "not covered"

    @property
    def detector_text(self) -> str:
        stand_in = f", by {self.read_by}" if self.read_by not in (None, self.detector) else ""
        return f"{self.detector}{stand_in}".replace("_", "-")

    def to_dict(self) -> dict[str, object]:
        numbers = {key: finite(getattr(self, key)) for key in ("frequency", "level", "limit")}
        return asdict(self) | numbers | {"margin": finite(self.margin), "verdict": self.verdict}


@dataclass(frozen=True, eq=False)
class _HoldsArrays:
    def __post_init__(self) -> None:
        for entry in fields(self):
            if isinstance(array := getattr(self, entry.name), np.ndarray):
                object.__setattr__(self, entry.name, read_only(array))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An array that comes from another process would be writable again."""
        self.__dict__.update(state)
        _HoldsArrays.__post_init__(self)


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
    is_source: bool = True  # a whole period, which can drive another simulation


class Presenter(Protocol):
    """The API hands one to each result, since drawing lies above this module."""

    def html(self, result: "Findings", template: str) -> str: ...

    def save_plots(self, result: "Findings", folder: Path, form: str) -> list[Path]: ...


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
    charts: tuple[AnyChart, ...] = field(default=(), repr=False)
    maps: tuple[BoardMap, ...] = field(default=(), repr=False)
    drawings: tuple[Drawing, ...] = field(default=(), repr=False)
    documents: Mapping[str, str] = field(default_factory=Frozen, repr=False)
    limit: str | None = None
    margins: tuple[Margin, ...] = field(default=(), repr=False)
    folder: Path | None = None
    files: tuple[str, ...] = ()  # written beside result.json
    _written: tuple[str, ...] = field(default=(), repr=False)  # by the workflow, as it ran
    _digests: Mapping[str, str] = field(default_factory=Frozen, repr=False)  # of its files
    _tables: Mapping[str, Any] = field(default_factory=dict, repr=False)  # of its design
    _presenter: Presenter | None = field(default=None, repr=False)

    @checked
    def save_plots(self, folder: str | os.PathLike[str], format: str = "png") -> list[Path]:
        """Write each figure of the report as "png" or "svg", and return the files."""
        assert self._presenter
        return self._presenter.save_plots(self, Path(folder), format)

    def _repr_html_(self) -> str | None:
        return self._presenter.html(self, "notebook") if self._presenter else None

    @property
    def agrees(self) -> bool | None:
        """Whether every check passed; None if there was none."""
        return all(check.passed for check in self.checks) if self.checks else None

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that are part of the verdict."""
        return tuple(warning for warning in self.warnings if isinstance(warning, Remark))

    @property
    def _is_in_doubt(self) -> bool:
        return any(isinstance(warning, Doubt) for warning in self.warnings)

    @property
    def complies(self) -> bool | None:
        """True only if every band is covered and under its limit, and no doubt could change that.

        False if one is over, or if none is covered. None in between, and with no limit.
        """
        verdicts = {margin.verdict for margin in self.margins}
        if not verdicts or verdicts == {"pass", "not covered"}:
            return None
        return None if verdicts == {"pass"} and self._is_in_doubt else verdicts == {"pass"}

    @property
    def failed(self) -> bool:
        return self.agrees is False or self.complies is False

    @property
    def outcome(self) -> Literal["passed", "failed", "open"]:
        is_open = self.complies is None if self.margins else self.agrees is None
        return "failed" if self.failed else "open" if is_open or self.doubts else "passed"

    @property
    def limit_verdict(self) -> str:
        return limit_answer(self.limit, self.margins, self._is_in_doubt)

    @property
    @abstractmethod
    def verdict(self) -> str: ...

    @property
    def verdict_lines(self) -> tuple[str, ...]:
        """The verdict for a terminal. The last line holds all that bears on the hardware."""
        return (self.verdict,)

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
                name: {"value": finite(entry.value), "unit": entry.unit}
                for name, entry in self.values.items()
            },
            "checks": [check.to_dict() for check in self.checks],
            "warnings": list(map(str, self.warnings)),
            "doubts": list(map(str, self.doubts)),
            **self.details(),
            **self._against_limit(),
            "files": list(self.files),
            **({"sha256": dict(self._digests)} if self._digests else {}),
        }

    def _against_limit(self) -> dict[str, object]:
        margins = [margin.to_dict() for margin in self.margins]
        return (
            {"limit": self.limit, "complies": self.complies, "margins": margins} if margins else {}
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Findings):
    """A built model and, after a check, how it compares with the analytic route."""

    pins: tuple[str, ...]
    ports: tuple[tuple[str, str], ...]  # those of `network`, each between two pins
    band: tuple[float, float]
    _misfit: Misfit | None = field(repr=False)  # None where the library is the user's own
    elements: int
    dialect: str
    library: str = field(repr=False)
    bench: str = field(repr=False)
    library_file: str
    bench_file: str
    other_benches: Mapping[str, str] = field(default_factory=Frozen, repr=False)
    other_libraries: Mapping[str, str] = field(default_factory=Frozen, repr=False)
    symbols: Mapping[str, str] = field(default_factory=Frozen, repr=False)
    _for_ngspice: tuple[str, Mapping[str, str]] = field(repr=False)  # the library, and the benches
    _simulations: Mapping[str, tuple[str, Mapping[str, Any]]] = field(
        default_factory=Frozen, repr=False
    )
    _scattering: "Callable[[], tuple[Real, Complex]]" = field(repr=False)
    _network: "Callable[[], skrf.Network]" = field(repr=False)
    _place: "Callable[..., Any]" = field(repr=False)
    curves: Mapping[str, Curve] = field(default_factory=Frozen, repr=False)
    waveforms: Mapping[str, Waveform] = field(default_factory=Frozen, repr=False)
    simulator: str | None = None

    @property
    def model_error(self) -> float | None:
        return self._misfit.judged if self._misfit else None

    @property
    def summary(self) -> str:
        """The model's pins, size, band and error, in a line."""
        parts = [f"pins {' '.join(self.pins)}", f"{self.elements} elements", format_band(self.band)]
        if self._misfit is None:
            parts.append("as given")
        else:
            sort, note = "rms" if self.kind == "fit" else "synthesis", self._misfit.floor_note
            parts.append(f"{sort} error {format_percent(self._misfit.judged)}")
            parts[-1] += f" ({note})" * bool(note)
        return "; ".join(parts)

    @property
    def verdict(self) -> str:
        return " ".join(self.verdict_lines)

    @property
    def verdict_lines(self) -> tuple[str, ...]:
        if not self.checks:
            hint = "`check` gives the verdict on the limit." * ("margin" in self.values)
            return (joined(["Built, and not checked.", hint], self.doubts),)
        netlist = netlist_answer(self.checks, self.simulator)
        hardware = joined([data_answer(self.checks), self.limit_verdict], self.doubts)
        if hardware and not all(check.passed or check.finding for check in self.checks):
            return (f"{netlist} By the equations alone: {hardware}",)
        return (netlist, hardware) if hardware else (netlist,)

    @cached_property
    def network(self) -> "skrf.Network":
        """The analytic network between the pins, in 50 ohm."""
        return self._network()

    def place(self, circuit: Any, name: str, *nodes: object, subcircuit: str | None = None) -> Any:
        """Put the model into a PySpice circuit as X`name`, with a node for each of its pins."""
        return self._place(circuit, self._for_ngspice[0], subcircuit or self.name, name, nodes)

    def details(self) -> dict[str, object]:
        misfit = self._misfit or Misfit()
        raw = {"raw_error": finite(misfit.raw), "floored": misfit.floored}
        model = {
            "dialect": self.dialect,
            "library": self.library_file,
            "bench": self.bench_file,
            "pins": list(self.pins),
            "band": list(self.band),
            "error": self.model_error,
            **(raw if misfit.floored else {}),
            "elements": self.elements,
        }
        return {"model": model, "curves": list(self.curves), "simulator": self.simulator}


def finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
