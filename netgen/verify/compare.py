"""What ngspice made of a study's bench, held against the analytic route."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.network.analysis import Analysis, refereed
from netgen.network.comparison import DC_TOLERANCE, Comparison
from netgen.network.study import Probe, Setup, Study, Term, Transfer
from netgen.results import Check
from netgen.signals.compare import Compared, Pair, compare_number, compare_sweep
from netgen.spice.run import Plot, Run
from netgen.verify.bench import Bench

_ALLOWED_GROWTH = 1e-3


class Simulated:
    """Reads a study's probes from its run."""

    def __init__(self, study: Study, run: Run) -> None:
        self.study, self.run, self._bench = study, run, Bench(study)

    def read(self, plot: Plot, probes: Sequence[Probe]) -> list[Any]:
        frequency = plot["frequency"] if plot.analysis == "ac" else None
        value = cache(partial(self._value, plot))
        return [probe.read(value, frequency) for probe in probes]

    def ac(self, frequency: Real, probes: Sequence[Probe]) -> list[Any]:
        """`frequency` is the study's grid, or one of its `lines`."""
        plot = self.run.ac_at(frequency)
        return [x + 0j * plot["frequency"] for x in self.read(plot, probes)]

    def compare(self, setups: Sequence[Setup] = ()) -> Comparison:
        """`setups` are the analytic route's, if the bench has more for the simulator's sake."""
        comparison = Comparison()
        if curves := self.study.checked:
            frequency = self.run.ac_at(self.study.sweep.grid)["frequency"]
            exact, comparison.checks = refereed(setups or self.study.setups, frequency, curves)
            for curve, values in zip(curves, exact, strict=True):
                comparison.add(self._curve(curve, frequency, values))
        comparison.checks += [*self._at_dc(), *self._growth()]
        return comparison

    def _curve(self, curve: Transfer, frequency: Real, exact: Any) -> Compared:
        top, *bottom = self.ac(frequency, curve.probes)
        traces = curve.traces(frequency) if curve.traces else {}
        pair = Pair(
            curve.name,
            curve.title,
            curve.unit,
            frequency,
            exact,
            top / bottom[0] if bottom else top,
            traces,
        )
        tolerance = self.study.accuracy.tolerance if self.study.accuracy else 0.0
        return compare_sweep(pair, tolerance, curve.floor)

    def _at_dc(self) -> Iterator[Check]:
        found: dict[str, list[Check]] = {}
        for each in self.study.direct:
            probes, expected = (each.top, each.bottom), each.expected
            if expected is None:
                expected = np.divide(*Analysis(self.study.setups, None).read(probes))
            measured = np.divide(*self.read(self.run.op(), probes))
            check = compare_number(
                each.name, float(expected), measured, DC_TOLERANCE, floor=each.floor
            )
            found.setdefault(each.name, []).append(check)
        return (max(alike, key=lambda x: (not x.passed, x.worst_error)) for alike in found.values())

    def _growth(self) -> Iterator[Check]:
        """A passive network returns no more energy at its 50 ohm ports than the step sent in."""
        if step := self.study.step:
            plot = self.run.tran(step.transient.stop)
            waves = (self._value(plot, term) for term in self._bench.step_terms)
            sent, *ports = (wave - wave[0] for wave in waves)
            ports[0] = ports[0] - sent / 2
            returned = sum(np.trapezoid(wave**2, plot["time"]) for wave in ports)
            growth = float(returned / np.trapezoid((sent / 2) ** 2, plot["time"])) - 1
            yield Check("step energy growth", 100 * max(growth, 0.0), 100 * _ALLOWED_GROWTH, "%")

    def _value(self, plot: Plot, term: Term) -> Any:
        name = self._bench.vector(term).lower()
        if "." in name and name not in plot.vectors:  # only a library of the user's can lack it
            raise InputError(
                f"The library has no node {name.rpartition('.')[2]} in its subcircuit, but the "
                "check reads that one. Keep the name that netgen gave it."
            )
        return plot.current(name) if term.sort == "i" else plot[name]
