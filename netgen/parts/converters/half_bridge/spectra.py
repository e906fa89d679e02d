"""A loop under its drive: harmonics, envelopes and the waveform."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Chart, Panel, Series
from netgen.files.writing import csv_text
from netgen.physics.rational import Impedance
from netgen.results import Trace
from netgen.signals.compare import Pair
from netgen.signals.harmonics import synthesized
from netgen.signals.responses import Response
from netgen.signals.trapezoid import Alternating, Trapezoid

_WAVEFORM_HARMONICS = 2**15


@dataclass(frozen=True)
class Signal:
    """A drive's voltage or, with an impedance, its current. `period` is the converter's."""

    name: str
    title: str
    drive: Alternating | Trapezoid
    impedance: Impedance | None
    period: float
    count: int

    @property
    def unit(self) -> str:
        return "A" if self.impedance else "V"

    def harmonics(self, count: int) -> Complex:
        """Of the converter's period: the primary has only odd ones, and the secondary even."""
        if isinstance(self.drive, Alternating):
            voltage = self.drive.harmonics(count)
        else:
            voltage = np.zeros(count, complex)
            voltage[1::2] = self.drive.harmonics(count // 2)
        frequency = np.arange(1, count + 1) / self.period
        return voltage / self.impedance(frequency) if self.impedance else voltage

    @property
    def mean(self) -> float:
        return self.drive.mean and self.drive.mean / (
            self.impedance.dc_resistance if self.impedance else 1
        )

    @cached_property
    def waveform(self) -> tuple[Real, Real]:
        if not self.impedance:
            time = np.linspace(0, self.period, 2 * _WAVEFORM_HARMONICS + 1)
            return time, self.drive(time)
        return synthesized(self.mean, self.harmonics(_WAVEFORM_HARMONICS), self.period)

    @property
    def frequency(self) -> Real:
        return np.arange(1, self.count + 1)[self._present] / self.period

    def envelope(self, frequency: Real) -> Real:
        """(2.1), (2.13): the drive's envelope over the impedance."""
        bound = self.drive.envelope(frequency)
        return bound / np.abs(self.impedance(frequency)) if self.impedance else bound

    @property
    def response(self) -> Response:
        present = self.harmonics(self.count)[self._present]
        return Response(self.name, self.title, self.unit, self.frequency, present, is_spectrum=True)

    def pair(self, simulated: Complex) -> Pair:
        bound = Trace("envelope", self.frequency, self.envelope(self.frequency), is_bound=True)
        return self.response.against(simulated[self._present], {"envelope": bound})

    def densities(self, frequency: Real) -> tuple[Real, Real]:
        """(1.2): an amplitude times its drive's period, which is 2 A tau for one unipolar pulse."""
        amplitudes = np.abs(self.harmonics(self.count))[
            np.rint(frequency * self.period).astype(int) - 1
        ]
        return amplitudes * self.drive.period, self.envelope(frequency) * self.drive.period

    @property
    def _present(self) -> slice:
        return slice(0 if isinstance(self.drive, Alternating) else 1, None, 2)


def density_csv(signals: list[Signal]) -> str:
    frequency = np.arange(1, signals[0].count + 1) / signals[0].period
    columns: dict[str, Real] = {"frequency_hz": frequency}
    for signal in signals:
        columns[signal.name], columns[f"{signal.name}_envelope"] = signal.densities(frequency)
    return csv_text(columns)


def density_chart(title: str, signals: list[Signal]) -> Chart:
    series = []
    for signal in signals:
        exact, bound = (20 * np.log10(x + 1e-30) + 120 for x in signal.densities(signal.frequency))
        series += [
            Series(signal.name, signal.frequency, bound),
            Series("", signal.frequency, exact, "faint"),
        ]
    span = min(line.y.min() for line in series[::2]) - 10, max(line.y.max() for line in series) + 5
    return Chart(
        title,
        [Panel(f"dBµ{signals[0].unit}/Hz", series, span=span)],
        caption="One-sided: each peak amplitude times its drive's period, under its envelope.",
    )
