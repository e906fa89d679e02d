"""What a receiver would read of a spread converter whose design has none, and no limit."""

from collections.abc import Callable, Iterator
from functools import cached_property

from netgen.arrays import Complex, Real
from netgen.charts import Listing
from netgen.drawings import Drawing
from netgen.emission.arrival import Arrival
from netgen.emission.compliance import Assessment, assess
from netgen.emission.spread_report import SpreadReport
from netgen.errors import InputError
from netgen.network.comparison import Comparison
from netgen.network.noise import Noise
from netgen.one_by_one import each
from netgen.results import Value
from netgen.signals.receiver import BANDS
from netgen.signals.responses import Response
from netgen.units import format_band, format_quantity

_MOST_HARMONICS = 20_000
_RECEIVERS = BANDS["A"].start, BANDS["D"].stop


class OwnReadings:
    """Of one voltage, which `solve` gives for each of the noise's sources as a column."""

    def __init__(
        self, title: str, noise: Noise, solve: Callable[[Real], Complex], band: tuple[float, float]
    ) -> None:
        assert noise.modulation
        self._title, self._rate, self._stop = title, noise.rate, band[1]
        span = (
            max(band[0], _RECEIVERS[0]),
            min(band[1], _RECEIVERS[1], _MOST_HARMONICS * noise.rate),
        )
        if not any(x.cut(*span) for x in BANDS.values()):
            raise InputError(
                f"{noise.modulation.key} is given, but a receiver reads nothing from "
                f"{format_band(band, 3)}. Its bands reach from {format_band(_RECEIVERS, 3)}."
            )
        self._arrival = Arrival(noise, solve, span)

    def values(self) -> dict[str, Value]:
        return each(Assessment.values, self._found) | self._report.values()

    def spectra(self) -> Iterator[Response]:
        given = self._found, self._title, self._rate
        yield from each(lambda x, title, rate: tuple(x.responses(title, rate)), *given)

    def assumptions(self) -> Iterator[str]:
        yield f"The detectors read the {self._title.lower()}, and do not load it."
        yield from self._report.assumptions()

    def warnings(self) -> Iterator[str]:
        if (end := self._arrival.band[1]) < min(self._stop, _RECEIVERS[1]):
            yield (
                f"The detectors' readings end at {format_quantity(end, 'Hz', 3)}, the limit of "
                f"{_MOST_HARMONICS} harmonics."
            )
        yield from self._report.warnings()

    def listings(self) -> Iterator[Listing]:
        return self._report.listings()

    def drawings(self) -> Iterator[Drawing]:
        yield from ()

    def comparison(self) -> Comparison:
        title = f"{self._title}, as a receiver reads it"
        found = self._found.comparison(title, self._report.steady_lines())
        found.documents |= self._report.documents()
        return found

    @cached_property
    def _found(self) -> Assessment:
        return each(assess, [self._arrival.received], self._arrival.band, None)

    @cached_property
    def _report(self) -> SpreadReport:
        return SpreadReport([self._arrival], self._found)
