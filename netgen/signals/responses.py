"""A curve by the analytic route alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from netgen.arrays import Complex, Real
from netgen.charts import Series
from netgen.results import Trace
from netgen.signals.compare import Pair


@dataclass(frozen=True, eq=False)
class Response:
    """A spectrum holds peak amplitudes at frequencies of its own, and may have `limits`."""

    name: str
    title: str
    unit: str
    frequency: Real
    values: Complex
    is_spectrum: bool = False
    limits: Sequence[Series] = ()

    def against(self, spice: Complex, traces: Mapping[str, Trace] | None = None) -> Pair:
        exact = self.frequency, self.values
        return Pair(self.name, self.title, self.unit, *exact, spice, traces or {})
