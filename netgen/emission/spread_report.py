"""What a result says of a spread: what it gains, what is assumed, and the pattern itself."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from netgen.charts import Listing, Series
from netgen.emission.arrival import Arrival
from netgen.emission.compliance import Assessment, Harmonics, assess
from netgen.files.writing import csv_text
from netgen.network.noise import Noise
from netgen.one_by_one import each, each_text
from netgen.results import Value
from netgen.signals.harmonics import lobe_tops, reading
from netgen.signals.receiver import DETECTORS, FLOOR_DBUV
from netgen.signals.sidebands import Sidebands
from netgen.units import format_band, format_quantity

_RANGES = (9e3, 150e3, 500e3, 2e6, 10e6, 30e6, 100e6, 300e6, 1e9)
_SHOWN_DB = 60  # below the highest reading, for a range that holds no harmonic


@dataclass(frozen=True, eq=False)
class SpreadReport:
    """`found` is of all these noises, of which at least one is spread."""

    arrivals: Sequence[Arrival]
    found: Assessment

    def values(self) -> dict[str, Value]:
        return each(_gains, self.found, self._steady)

    def assumptions(self) -> Iterator[str]:
        yield (
            "While the spread moves the frequency, the waveform is at each instant the steady one "
            "of that frequency, so the edges and the ringing keep their times."
        )
        yield (
            "Only the detectors' readings hold the spread. The harmonics, the waveforms and the "
            "check in ngspice are those of the mean switching frequency."
        )

    def warnings(self) -> Iterator[str]:
        for arrival in self._spread:
            yield from each_text(_roughness, arrival.received)

    def listings(self) -> Iterator[Listing]:
        if not (outline := self.found.outline):
            return
        low, high, rows = outline[0].span[0], outline[-1].span[1], []
        top = _highest(self.found, (low, high))[0]
        for span in pairwise(sorted({low, high, *(x for x in _RANGES if low < x < high)})):
            own, other = (_highest(x, span) for x in (self.found, self._steady))
            if other[0] > FLOOR_DBUV or own[0] > top - _SHOWN_DB:
                cells = (
                    f"{x:.1f} ({round(x - y, 1) + 0:+.1f})" if y > FLOOR_DBUV else f"{x:.1f}"
                    for x, y in zip(own, other, strict=True)
                )
                rows.append((format_band(span, 3), *cells))
        yield Listing(
            f"The highest readings with the spread, {self.found.unit}",
            ("range", *(key.replace("_", "-") for key in DETECTORS)),
            rows,
            "In brackets is the change in dB from the same design without a spread.",
        )

    def steady_lines(self) -> list[Series]:
        """Return the tops of the harmonics, for the chart of the readings."""
        series = []
        for arrival in self._spread:
            lines, (low, high) = arrival.lines, arrival.band
            if (inside := (lines >= low) & (lines <= high)).any():
                tops = lobe_tops(sizes := np.abs(arrival.steady.amplitudes[inside]).max(axis=1))
                whose = f"{arrival.noise.name} " * (len(self.arrivals) > 1)
                label = f"{whose}without the spread"
                series.append(Series(label, lines[inside][tops], reading(sizes[tops]), "other"))
        return series

    def documents(self) -> dict[str, str]:
        noises = [arrival.noise for arrival in self._spread]
        return {f"spread{f'_{x.name}' * (len(noises) > 1)}.csv": _pattern(x) for x in noises}

    @property
    def _spread(self) -> list[Arrival]:
        return [arrival for arrival in self.arrivals if arrival.noise.modulation]

    @cached_property
    def _steady(self) -> Assessment:
        spectra, band = [arrival.steady for arrival in self.arrivals], self.arrivals[0].band
        return each(_assess_like, self.found, spectra, band)


def _assess_like(
    found: Assessment, spectra: Sequence[Harmonics], band: tuple[float, float]
) -> Assessment:
    return assess(spectra, band, found.limit, found.unit)


def _gains(spread: Assessment, steady: Assessment) -> dict[str, Value]:
    own, other = spread.values(), steady.values()
    values = {
        f"{key}_reduction": Value(
            other[name].value - own[name].value, "dB", "of the highest reading, by the spread"
        )
        for key in DETECTORS
        if (name := f"highest_{key}") in own
    }
    if steady.worst:
        values["margin_without_spread"] = Value(steady.worst.margin, "dB", "the least")
    return values


def _roughness(noise: Sidebands) -> Iterator[str]:
    if rough := noise.sources.rough_from:
        yield (
            f"Above {format_quantity(rough, 'Hz', 3)} the harmonics change so fast with the "
            "switching frequency that the readings with the spread may be a few dB off."
        )


def _pattern(noise: Noise) -> str:
    """Straight lines join the frequencies, and `cycles` is their integral."""
    own = noise.modulation
    assert own
    place, u = own.outline()
    return csv_text(
        {
            "time_s": place / own.rate,
            "frequency_hz": noise.rate * (1 + own.depth * u),
            "cycles": noise.rate / own.rate * (place + own.depth * own.area(place)),
        }
    )


def _highest(found: Assessment, span: tuple[float, float]) -> Sequence[float]:
    """A line on the border of two ranges counts in both."""
    parts = [
        x.within(span[0] - x.band.bandwidth / 8, span[1] + x.band.bandwidth / 8)
        for x in found.outline
        if x.span[0] < span[1] and x.span[1] > span[0]
    ]
    return [
        max((float(x.levels[key].max(initial=FLOOR_DBUV)) for x in parts), default=FLOOR_DBUV)
        for key in DETECTORS
    ]
