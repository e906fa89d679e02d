"""One simulated curve beside its data: the checks, the chart and the table."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Chart, Panel, Series
from netgen.files.spectra import Spectrum
from netgen.files.writing import csv_text
from netgen.results import Check
from netgen.signals.mismatch import DEGREES_PER_DECIBEL, beyond_noise, is_resolved, noise_in
from netgen.units import format_quantity

# An analyser's noise adds to a low impedance, but to a high one's admittance.
_HIGH_IMPEDANCE = 50.0
_FEW_POINTS = 60
_CAPTION = (
    "In the last panel, the thin dashed line is the raw difference. The solid line is what is "
    "judged: the part of it that noise cannot explain."
)


@dataclass(frozen=True, eq=False)
class Compared:
    """Where the model and the data are both below `floor`, their difference is relative to that."""

    name: str
    title: str
    unit: str
    simulated: Spectrum
    data: Spectrum
    floor: float = 0.0

    @cached_property
    def modelled(self) -> Complex:
        """The model at the data's frequencies."""
        rows = np.searchsorted(self.simulated.frequency, self.data.frequency)
        values = self.simulated.values[rows] + 1e-300
        return values if self.data.has_phase else np.abs(values) + 0j

    @cached_property
    def raw(self) -> Complex:
        """The natural logarithm of the model over the data."""
        return np.asarray(np.log(self.modelled / (self.data.values + 1e-300)))

    @cached_property
    def is_floored(self) -> np.ndarray:
        return np.asarray(np.maximum(np.abs(self.modelled), np.abs(self.data.values)) < self.floor)

    @cached_property
    def _judged(self) -> tuple[Complex, Real]:
        """Like `raw`, beyond the noise, with a row for each length of run; and that noise."""
        data, model, frequency = self.data.values + 1e-300, self.modelled, self.data.frequency
        scale = np.where(self.is_floored, self.floor * np.exp(1j * np.angle(model)), model)
        ratio = np.asarray(1 + (data - model) / scale, complex)
        noise = noise_in(frequency, ratio, data)
        logarithm = -beyond_noise(ratio, noise)
        if self.unit == "ohm":
            other = noise_in(frequency, np.reciprocal(ratio), data)
            is_high = np.abs(model) > _HIGH_IMPEDANCE
            logarithm = np.where(is_high, beyond_noise(np.reciprocal(ratio), other), logarithm)
            noise = np.where(is_high, other, noise)
        return logarithm, noise

    @property
    def noise(self) -> Real:
        return self._judged[1]

    @property
    def resolved(self) -> np.ndarray:
        return is_resolved(self.noise)

    def frequencies_beyond(self, tolerance: float) -> Real:
        """Return the points that are too far off by themselves."""
        alone = self._judged[0][0] * 20 / math.log(10)
        is_beyond = np.maximum(np.abs(alone.real), np.abs(alone.imag)) > tolerance
        return np.asarray(self.data.frequency[is_beyond])

    def checks(self, tolerance: float) -> Iterator[Check]:
        logarithm, floored = self._judged[0], float(self.is_floored.mean())
        sorts = [("magnitude", "real", 20 / math.log(10), tolerance, "dB")]
        if self.data.has_phase:
            sorts.append(("phase", "imag", 180 / math.pi, tolerance * DEGREES_PER_DECIBEL, "deg"))
        for word, part, scale, allowed, unit in sorts:
            errors = scale * np.abs(getattr(logarithm, part)).max(axis=0)
            error, place = float(errors.max()), float(self.data.frequency[errors.argmax()])
            raw = scale * float(np.abs(getattr(self.raw, part)).max()) if floored else None
            finding = f"{self.name} {word} is off by {format_quantity(error, unit, 3)}"
            finding += f" at {format_quantity(place, 'Hz')}"
            yield Check(f"{self.name} {word}", error, allowed, unit, place, raw, floored, finding)

    def chart(self, tolerance: float) -> Chart:
        data, dense, at = self.data, self.simulated, self.data.frequency
        style = "points" if len(at) <= _FEW_POINTS else "measured"

        def both(label: str, measured: Real, modelled: Real, logarithmic: bool = False) -> Panel:
            lines = [
                Series("data", at, measured, style),
                Series("model", dense.frequency, modelled, "model"),
            ]
            return Panel(label, lines, logarithmic)

        sizes = [np.abs(x.values) + 1e-300 for x in (data, dense)]
        if self.unit:
            panels = [both(f"magnitude, {self.unit}", sizes[0], sizes[1], True)]
        else:
            panels = [both("dB", 20 * np.log10(sizes[0]), 20 * np.log10(sizes[1]))]
        if data.has_phase:
            angles = [np.asarray(np.angle(x.values, deg=True), float) for x in (data, dense)]
            panels.append(both("phase, deg", angles[0], angles[1]))
        if data.has_phase and self.unit:
            real = [np.where(x.values.real > 0, x.values.real, np.nan) for x in (data, dense)]
            if all(np.isfinite(x).any() for x in real):
                panels.append(both("real part, ohm", real[0], real[1], True))
        rows = self._judged[0].real
        judged = np.take_along_axis(rows, np.abs(rows).argmax(axis=0)[None], axis=0)[0]
        lines = [
            Series(label, at, 20 / math.log(10) * nepers, look)
            for label, nepers, look in (
                ("raw", self.raw.real, "other"),
                ("as judged", judged, "model"),
            )
        ]
        for label, sign in (("tolerance", 1), ("", -1)):
            lines.append(Series(label, at[[0, -1]], np.full(2, sign * tolerance), "peak_limit"))
        return Chart(self.title, [*panels, Panel("model less data, dB", lines)], caption=_CAPTION)

    def csv(self) -> str:
        columns = {"frequency_hz": self.data.frequency}
        for word, values in (("data", self.data.values), ("model", self.modelled)):
            columns |= {f"{word}_re": values.real, f"{word}_im": values.imag}
        return csv_text(columns)
