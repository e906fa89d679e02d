"""A grid of variants, each within its tolerances."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from netgen.errors import InputError
from netgen.frozen import Frozen, read_only
from netgen.results import Findings, finite
from netgen.workflows.exploring.asked import Asked
from netgen.workflows.exploring.axes import Axis, Tolerance, parse_axis, parse_tolerance
from netgen.workflows.exploring.job import Job
from netgen.workflows.exploring.plan import MOST_KEYS_WITH_ALL_CORNERS, Plan, Sampling, require_size
from netgen.workflows.exploring.runner import Means, Runner
from netgen.workflows.exploring.subject import Subject
from netgen.workflows.exploring.sweep_charts import charts
from netgen.workflows.exploring.sweep_summary import Summary
from netgen.workflows.exploring.table import Table
from netgen.workflows.load import Design
from netgen.workflows.output import SWEEP_FILE

_MOST_TRIED = 2000
_LEAST_SECONDS_BETWEEN_WRITES = 1.0
_WRITING_SHARE = 0.03


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep(Findings):
    """`columns` are those of `sweep.csv`, in SI, and `resumed` counts rows of an earlier run."""

    columns: Mapping[str, np.ndarray] = field(repr=False)
    units: Mapping[str, str] = field(repr=False)
    metrics: Mapping[str, Mapping[str, Any]] = field(repr=False)
    requirements: tuple[str, ...]
    meets: bool | None
    resumed: int
    _verdict: str = field(repr=False)
    _has_failures: bool = field(repr=False)

    @property
    def verdict(self) -> str:
        return self._verdict

    @property
    def failed(self) -> bool:
        return self._has_failures or self.meets is False

    @property
    def outcome(self) -> Literal["passed", "failed", "open"]:
        return (
            "failed"
            if self.failed
            else "passed"
            if (self.meets if self.requirements else self.agrees)
            else "open"
        )

    def details(self) -> dict[str, object]:
        return {
            "units": dict(self.units),
            "metrics": {name: dict(entry) for name, entry in self.metrics.items()},
            "requirements": list(self.requirements),
            "meets": self.meets,
            "resumed": self.resumed,
        }


def sweep(
    subject: Subject,
    vary: Mapping[str, object],
    tolerance: Mapping[str, object],
    sampling: Sampling,
    wanted: tuple[Sequence[str], Sequence[str]],
    timeout: float | None,
    means: Means,
) -> Sweep:
    """`wanted` has the metrics and the requirements. With a `timeout`, ngspice checks each row."""
    axes = [_axis(subject, key, given) for key, given in vary.items()]
    tolerances = [parse_tolerance(key, x, subject.field(key)) for key, x in tolerance.items()]
    if not (axes or tolerances):
        raise InputError("Nothing varies. Give --vary KEY=START:STOP:COUNT or --tolerance KEY=25%.")
    if sampling.samples and not tolerances:
        raise InputError("--samples draws from the tolerances, and no --tolerance is given.")
    require_size(axes, len(tolerances), sampling.samples)
    subject, points = subject.with_files(axes), list(_points_to_try(subject, axes))
    numeric = {axis.key: axis.unit for axis in axes if axis.is_numeric}
    place, design, offer = subject.first_valid(
        ({x.key: x.values[k] for x, k in zip(axes, point, strict=True)} for point in points),
        numeric | {each.key: each.unit for each in tolerances},
    )
    asked = Asked.of(design, offer, *wanted)
    nominals = {each.key: _nominal(design, each, axes) for each in tolerances}
    plan = Plan(axes, points[place], tolerances, nominals, sampling)
    job = Job.of(subject, asked.metrics, asked.curve_names, timeout)
    if len(tolerances) > MOST_KEYS_WITH_ALL_CORNERS:
        plan = replace(plan, signs=_steepest_corners(plan, replace(job, timeout=None), asked))
    table, resumed = _run(plan, job, asked, means)
    summary = Summary(plan, table)
    return Sweep(
        kind="sweep",
        name=design.name,
        title=f"a sweep of {design._circuit.title}",
        description=design._circuit.design.description,
        inputs=Frozen(dict(design.inputs) | _as_given(vary, tolerances, sampling)),
        values=Frozen(summary.values()),
        warnings=tuple(summary.warnings()),
        assumptions=(*design._circuit.assumptions(), *_assumptions(plan, timeout)),
        checks=tuple(summary.checks()),
        listings=tuple(summary.listings()),
        charts=tuple(charts(summary, asked.curves)),
        columns=Frozen({name: read_only(column) for name, column in table.columns.items()}),
        units=Frozen(table.units),
        metrics=Frozen(dict(_described(summary))),
        requirements=tuple(map(str, asked.requirements)),
        meets=summary.meets,
        resumed=resumed,
        _verdict=summary.verdict,
        _has_failures=summary.has_failures,
        _tables={**subject.tables, "name": design.name},
        _written=(SWEEP_FILE,) * bool(means.folder),
    )


def _run(plan: Plan, job: Job, asked: Asked, means: Means) -> tuple[Table, int]:
    with Runner.opened(job, means, plan.size, plan.identity()) as runner:
        inputs = plan.inputs(runner.outcomes.rows)
        cases = np.resize(plan.case_names, plan.size) if plan.tolerances else None
        parts = inputs, plan.units, runner.outcomes, asked.metrics, asked.requirements, cases

        def write() -> float:
            """Return when to write again, so that the file grows at little cost."""
            start = time.monotonic()
            if means.folder and (runner.outcomes.status != "").any():
                means.folder.write({SWEEP_FILE: Table(*parts).csv()})
            taken = time.monotonic() - start
            return start + max(_LEAST_SECONDS_BETWEEN_WRITES, taken / _WRITING_SHARE)

        due = write()
        try:
            for _ in runner.run(runner.outcomes.rows, plan.task):
                due = write() if time.monotonic() > due else due
        finally:
            write()
    return Table(*parts), runner.resumed


def _axis(subject: Subject, key: str, given: object) -> Axis:
    if not isinstance(axis := parse_axis(key, given, subject.field(key)), Axis):
        raise InputError(f"--vary {key} is {given}, with no count. Write START:STOP:COUNT.")
    return axis


def _points_to_try(subject: Subject, axes: Sequence[Axis]) -> Iterator[tuple[int, ...]]:
    """The point nearest the design, then others in case that one is invalid."""
    yield (home := tuple(axis.nearest(subject.value(axis.key)) for axis in axes))
    size = math.prod(shape := tuple(map(len, axes)))
    for flat in np.random.default_rng(0).choice(size, min(size, _MOST_TRIED), replace=False):
        if (point := tuple(map(int, np.unravel_index(flat, shape))) if axes else ()) != home:
            yield point


def _nominal(design: Design, tolerance: Tolerance, axes: Sequence[Axis]) -> float:
    key = tolerance.key
    found = design._circuit.design.value_at(key)
    found = found.resistance if getattr(found, "is_resistor", False) else found
    is_listed = any(axis.key == key and not axis.is_numeric for axis in axes)
    if is_listed or not isinstance(found, float) or not math.isfinite(found):
        raise InputError(f"--tolerance {key}: the design gives no number for it to lie around.")
    if tolerance.is_relative and not found and all(axis.key != key for axis in axes):
        raise InputError(f"--tolerance {key}: it is 0, so give the tolerance with a unit.")
    return found


def _steepest_corners(plan: Plan, job: Job, asked: Asked) -> list[list[float]]:
    """Return for each metric the two corners that its sensitivities point to."""
    found = job.run(plan.task(plan.rows_at(plan.home, "low", "high")))
    ends = (found.column(metric.name).reshape(2, -1) for metric in asked.metrics)
    rising = [np.where(high < low, -1.0, 1.0) for low, high in ends]
    return [(side * signs).tolist() for signs in rising for side in (-1, 1)]


def _as_given(
    vary: Mapping[str, object], tolerances: Sequence[Tolerance], sampling: Sampling
) -> dict[str, str]:
    given = {f"--vary {key}": str(values)[:200] for key, values in vary.items()}
    given |= {f"--tolerance {each.key}": str(each) for each in tolerances}
    return given | {f"--{key}": str(x) for key, x in vars(sampling).items() if tolerances}


def _assumptions(plan: Plan, timeout: float | None) -> Iterator[str]:
    if timeout is None:
        yield "The numbers are the analytic route's. --spice also checks each variant in ngspice."
    if plan.sampling.samples:
        is_even = plan.sampling.distribution == "uniform"
        shape = "evenly within its tolerance" if is_even else "with its tolerance as 3 sigma"
        yield f"Each key is drawn by itself, {shape}. An invalid sample counts as a miss."
    if plan.signs:
        yield "With this many keys, only the corners that the sensitivities point to are taken."


def _described(summary: Summary) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for metric in summary.table.metrics:
        entry: dict[str, Any] = {key: finite(x) for key, x in summary.statistics(metric).items()}
        if summary.plan.tolerances:
            entry["sensitivities"] = [
                {"key": tolerance.key, "low": finite(low), "high": finite(high)}
                for tolerance, low, high in summary.sensitivities(metric)
            ]
        yield metric.name, Frozen({"unit": metric.unit, **entry})
