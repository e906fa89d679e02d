"""A received spectrum, source by source: what to fix first."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Chart, Listing, Panel, Series
from netgen.files.writing import csv_text
from netgen.results import Value
from netgen.signals.harmonics import lobe_tops, reading
from netgen.units import format_band, format_quantity

_BAND_EDGES = (0.0, 150e3, 500e3, 2e6, 10e6, 30e6, 100e6, 300e6, np.inf)
_SHOWN_DB = 90


@dataclass(frozen=True, eq=False)
class Shares:
    frequency: Real
    received: Mapping[str, Complex]
    labels: Mapping[str, str]

    @cached_property
    def total(self) -> Complex:
        return np.asarray(np.sum(list(self.received.values()), axis=0))

    def values(self) -> dict[str, Value]:
        top = int(np.abs(self.total).argmax())
        leader = max(self.received, key=lambda key: abs(self.received[key][top]))
        values = {
            f"{key}.received_level": Value(reading(own).max(), "dBuV", "its strongest harmonic")
            for key, own in self.received.items()
        }
        return values | {
            "received_level": Value(
                reading(self.total)[top], "dBuV", "the strongest harmonic, rms"
            ),
            "received_frequency": Value(
                self.frequency[top], "Hz", f"mostly from {self.labels[leader]}"
            ),
        }

    def listing(self) -> Listing:
        columns = ("band", "worst at", "all", *(self.labels[key] for key in self.received))
        return Listing(
            "What to fix first: the strongest harmonic of each band, dBuV",
            (*columns, "fix first", "gains, dB"),
            list(self._rows()),
            "The gain is how far the band's strongest harmonic falls once that source is gone. "
            "It is small, or negative, where two sources partly cancel.",
        )

    def _rows(self) -> Iterator[tuple[str, ...]]:
        rounded = self.frequency.round(3)
        for low, high in pairwise(_BAND_EDGES):
            if not (inside := (rounded > low) & (rounded <= high)).any():
                continue
            frequency, total = self.frequency[inside], reading(self.total[inside])
            own = {key: reading(share[inside]).max() for key, share in self.received.items()}
            gains = {
                key: total.max() - reading((self.total - share)[inside]).max()
                for key, share in self.received.items()
            }
            leader = max(own, key=lambda key: (round(gains[key]), own[key]))
            gain = gains[leader]
            yield (
                format_band((max(low, self.frequency[0]), min(high, self.frequency[-1])), 3),
                format_quantity(frequency[total.argmax()], "Hz", 3),
                *(
                    f"{level:.0f}" if level > -100 else "none"
                    for level in (total.max(), *own.values())
                ),
                self.labels[leader],
                str(round(gain)) if gain < 100 else "all",
            )

    def chart(self) -> Chart:
        series = [Series("all sources", self.frequency, reading(self.total), "harmonics")]
        for key, share in self.received.items():
            tops = lobe_tops(np.abs(share))
            series.append(Series(self.labels[key], self.frequency[tops], reading(share[tops])))
        highest = max(float(line.y.max()) for line in series)
        return Chart(
            "Each source's share of the received voltage",
            [Panel("rms, dBµV", series, span=(highest - _SHOWN_DB, highest + 8))],
            caption="The lines join the peaks of what each source gives by itself. The sum "
            "rests on which way each loop is wound; the shares do not.",
        )

    def csv(self) -> str:
        levels = {key.replace(".", "_"): share for key, share in self.received.items()}
        levels = {"total": self.total} | levels
        columns = {f"{key}_dbuv": reading(share) for key, share in levels.items()}
        return csv_text({"frequency_hz": self.frequency} | columns)
