"""What a system's report shows of its harnesses: their ferrites, lays and currents."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from netgen.arrays import Complex
from netgen.charts import Chart, Panel, Scale, Series
from netgen.emission.spectra import Emission
from netgen.kinds.system.radiation import Radiation, part_name
from netgen.network.study import Probe
from netgen.parts.cables.harness.charts import route_chart
from netgen.results import Margin, Value

_MOST_LINES = 3


class HarnessViews:
    """Of an emission that has a limit."""

    def __init__(self, radiation: Radiation, emission: Emission) -> None:
        self._radiation, self._emission = radiation, emission

    @cached_property
    def lays(self) -> list[Emission]:
        count = max((x.lays for x in self._radiation.harnesses.values()), default=0)
        return [self._radiation.variant(self._emission, k, True) for k in range(1, count + 1)]

    def values(self) -> dict[str, Value]:
        if not (margins := [x.assessment.worst.margin for x in self.lays if x.assessment.worst]):
            return {}
        return {"least_margin_of_lays": Value(min(margins), "dB", f"of {len(margins)} random lays")}

    def charts(self) -> Iterator[Chart]:
        harnesses, found = self._radiation.harnesses, self._emission.assessment
        if not found.worst:
            return
        if any(x.has_ferrites for x in harnesses.values()):
            bare = self._radiation.variant(self._emission, None, False)
            yield found.beside(bare.assessment, "with ferrites", "without the harness's ferrites")
        for path, harness in harnesses.items():
            title = f"Current along part.{part_name(path)}"
            caption = "These are the rms currents of the lines with the least margin."
            if self._emission.noises[0].modulation:
                caption += " Each is as the detector of that margin reads it with the spread."
            yield route_chart(title, harness, path, self._worst_lines, self._currents, caption)
        if margins := [x.assessment.worst.margin for x in self.lays if x.assessment.worst]:
            seeds = np.arange(1.0, len(margins) + 1)
            series = [
                Series("a random lay", seeds, np.array(margins), "points"),
                Series("the limit", seeds, 0 * seeds, "limit"),
                Series("the lay of the model", seeds, 0 * seeds + found.worst.margin, "other"),
            ]
            yield Chart(
                "Margin over random lays", [Panel("dB of margin", series)], scale=Scale("lay")
            )

    @cached_property
    def _worst(self) -> dict[int, Margin]:
        """The least margins, by the nearest harmonic of the first source."""
        read = (x for x in self._emission.assessment.margins if x.is_read)
        rate, found = self._emission.noises[0].rate, dict[int, Margin]()
        # A spread line's detectors have their tops at slightly different frequencies.
        apart = spread.depth if (spread := self._emission.noises[0].modulation) else 0.0
        for margin in sorted(read, key=lambda x: x.margin):
            if all(abs(margin.frequency / x.frequency - 1) >= apart for x in found.values()):
                found.setdefault(max(1, round(margin.frequency / rate)), margin)
        return {order: found[order] for order in sorted(list(found)[:_MOST_LINES])}

    @property
    def _worst_lines(self) -> np.ndarray:
        return np.array([order * self._emission.noises[0].rate for order in self._worst])

    def _currents(self, probes: Sequence[Probe]) -> Sequence[Complex]:
        noise, lines = self._emission.noises[0], self._worst_lines
        orders = np.rint(lines / noise.rate).astype(int)
        amplitudes = np.array(noise.harmonics(noise.rate, orders[-1]))[:, orders - 1]
        arrival, found = self._emission.arrivals[0], self._emission.assessment
        amplitudes = amplitudes * [arrival.share_read(found, x) for x in self._worst.values()]
        paths = noise.paths(self._emission.setups, probes, lines).reshape(
            len(lines), len(probes), -1
        )
        return list(np.einsum("fps,sf->pf", paths, amplitudes) / np.sqrt(2))
