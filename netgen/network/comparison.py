"""What a check has found so far."""

from dataclasses import dataclass, field

from netgen.charts import BoardMap, Chart
from netgen.results import Check, Curve, Margin, Waveform
from netgen.signals.compare import Compared

DC_TOLERANCE = 1e-3
# Measures DC resistance. A larger standing current turns rounding into noise at tiny time steps.
PROBE_CURRENT = 1e-6


@dataclass
class Comparison:
    """Collects the outcome of a check."""

    checks: list[Check] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    waveforms: list[Waveform] = field(default_factory=list)
    maps: list[BoardMap] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    documents: dict[str, str] = field(default_factory=dict)
    limit: str | None = None
    margins: tuple[Margin, ...] = ()

    def add(self, compared: Compared) -> None:
        self.curves.append(compared[0])
        self.checks += compared[1]

    def extend(self, other: "Comparison") -> None:
        self.checks += other.checks
        self.curves += other.curves
        self.waveforms += other.waveforms
        self.maps += other.maps
        self.charts += other.charts
        self.limit, self.margins = self.limit or other.limit, self.margins or other.margins
        self.documents |= other.documents
