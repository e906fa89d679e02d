"""A phase-by-capacitor matrix of currents as values, a table, a file and a map."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import BoardMap, Listing, MapPanel
from netgen.files.writing import csv_cell
from netgen.physics.spreading import localization
from netgen.results import Value
from netgen.units import format_quantity


@dataclass(frozen=True, eq=False)
class Spread:
    """`currents[p, c]` is the peak in capacitor c after phase p's edge. Places are x + jy."""

    phases: Sequence[str]
    phase_places: Complex
    capacitors: Sequence[str]
    capacitor_places: Complex
    currents: Real

    @property
    def coefficients(self) -> Real:
        distances = np.abs(self.phase_places[:, None] - self.capacitor_places)
        return np.array(list(map(localization, self.currents, distances)))

    def values(self) -> dict[str, Value]:
        coefficients = self.coefficients
        values = {"localization_coefficient": Value(coefficients.mean(), "m", "the phases' mean")}
        for index, (name, row) in enumerate(zip(self.phases, self.currents, strict=True)):
            total = f"{name}: {format_quantity(row.sum(), 'A', 3)} in all capacitors"
            values[f"phase.{index}.localization_coefficient"] = Value(
                coefficients[index], "m", total
            )
        return values

    def listing(self, title: str = "Peak current in each capacitor, A") -> Listing:
        columns = zip(self.capacitors, self.currents.T, strict=True)
        rows = [(name, *(f"{current:.3f}" for current in column)) for name, column in columns]
        return Listing(title, ("", *self.phases), rows, on_terminal=False)

    def csv(self) -> str:
        rows = [["capacitor", "x_m", "y_m", *map(csv_cell, self.phases)]]
        for name, place, column in zip(
            self.capacitors, self.capacitor_places, self.currents.T, strict=True
        ):
            rows.append([csv_cell(name), *(f"{x:.6g}" for x in (place.real, place.imag, *column))])
        return "".join(",".join(row) + "\n" for row in rows)

    def map(self, title: str, outline: complex | None = None) -> BoardMap:
        panels = [
            MapPanel(f"{name}: reach {format_quantity(coefficient, 'm', 3)}", index, row)
            for index, (name, row, coefficient) in enumerate(
                zip(self.phases, self.currents, self.coefficients, strict=True)
            )
        ]
        caption = (
            "Each disc's area is a capacitor's peak current, with the largest given in A. "
            "The reach is the localization coefficient, drawn as a circle."
        )
        return BoardMap(title, self.phase_places, self.capacitor_places, outline, panels, caption)
