"""The data of one simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from netgen.arrays import Real
from netgen.errors import SimulatorError


@dataclass(frozen=True)
class Plot:
    """The vectors of one analysis: `op`, `ac` or `tran`."""

    analysis: str
    vectors: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        """Return a node's voltage, or the `frequency` or `time`."""
        if name not in self.vectors or not np.isfinite(self.vectors[name]).all():
            raise SimulatorError(f"ngspice gave no finite data for {name} in .{self.analysis}.")
        vector = self.vectors[name]
        if self.analysis == "op":
            return float(vector[0])
        return vector.real if name == "frequency" else vector

    def current(self, source: str) -> Any:
        """Return the current that a voltage source drives out of its first node."""
        return -self[f"{source}#branch"]


@dataclass(frozen=True)
class Run:
    plots: Sequence[Plot]
    simulator: str
    others: "Sequence[Run]" = ()  # of the benches beside it
    warnings: tuple[str, ...] = ()  # about the simulator, not about the design

    def op(self) -> Plot:
        return self.all("op")[0]

    def ac(self, start: float, stop: float) -> Plot:
        """Return the sweep that was run over this band."""

        def mismatch(plot: Plot) -> float:
            return float(np.abs(np.log(plot["frequency"][[0, -1]] / [start, stop])).sum())

        return min(self.all("ac"), key=mismatch)

    def ac_at(self, frequency: Real) -> Plot:
        """Of several sweeps, return the one at these frequencies."""

        def mismatch(plot: Plot) -> float:
            own, wanted = (x[[0, len(x) // 2, -1]] for x in (plot["frequency"], frequency))
            return float(np.abs(np.log(own / wanted)).sum())

        return min(self.all("ac"), key=mismatch)

    def tran(self, stop: float) -> Plot:
        """Return the transient, which must have reached `stop`."""
        plot = self.all("tran")[0]
        if (reached := plot["time"][-1]) < stop * (1 - 1e-6):
            raise SimulatorError(f"ngspice stopped the transient at {reached:g} s of {stop:g} s.")
        return plot

    def all(self, analysis: str) -> list[Plot]:
        plots = [plot for plot in self.plots if plot.analysis == analysis]
        if not plots or not all(len(vector) for plot in plots for vector in plot.vectors.values()):
            raise SimulatorError(f"ngspice gave no result for .{analysis}.")
        return plots
