"""Variants to their numbers. This is what a worker runs."""

import hashlib
import json
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

import netgen
from netgen.arrays import Real, Rows
from netgen.errors import InputError, NetgenError
from netgen.kinds.base import Circuit
from netgen.resources import resource_folder
from netgen.signals.harmonics import lobe_tops
from netgen.signals.responses import Response
from netgen.spice.render import Renderer
from netgen.verdict import Doubt
from netgen.workflows.build import build
from netgen.workflows.check import check
from netgen.workflows.exploring.metrics import Metric, level
from netgen.workflows.exploring.outcomes import (
    DISAGREES,
    FAILED,
    INVALID,
    OK,
    UNCOVERED,
    WORST_CHECK,
    Outcomes,
)
from netgen.workflows.exploring.subject import Settings, Subject
from netgen.workflows.load import Design, class_of

# Larger arrays fall out of the processor's cache.
_VALUES_AT_ONCE = 100_000
_MOST_POINTS_KEPT = 1000


@cache
def code_digest() -> str:
    """A version number alone would not tell two installs from git apart."""
    package, templates = Path(netgen.__file__).parent, resource_folder("templates")
    files = [*package.rglob("*.py"), *package.glob("kinds/*/*.toml"), *templates.glob("*/*.j2")]
    texts = sorted(path.read_text(encoding="utf-8") for path in files)
    return hashlib.sha256("".join(texts).encode()).hexdigest()


@dataclass(frozen=True)
class Task:
    """`settings` has each key's value in each row. The curves of the rows `drawn` are kept."""

    rows: Rows
    settings: Mapping[str, Sequence[Any]]
    drawn: frozenset[int] = frozenset()
    labels: Sequence[str] = ()  # come back with the rows


@dataclass(frozen=True, eq=False)
class Job:
    """`curves` are those to keep for drawing. With a `timeout`, each variant is also simulated."""

    subject: Subject
    metrics: tuple[Metric, ...]
    curves: tuple[str, ...]
    timeout: float | None
    code: str

    @classmethod
    def of(
        cls,
        subject: Subject,
        metrics: Sequence[Metric],
        curves: Sequence[str],
        timeout: float | None = None,
    ) -> "Job":
        of_curves = sorted({metric for metric in metrics if metric.curve}, key=lambda m: m.name)
        return cls(subject, tuple(of_curves), tuple(curves), timeout, code_digest())

    def fingerprint(self, variants: object) -> str:
        """Return a digest of all that a row's numbers depend on."""
        files = self.subject.files.items()
        contents = sorted((Path(name).name, hashlib.sha256(x).hexdigest()) for name, x in files)
        asked = self.metrics, self.curves, self.timeout is None
        text = json.dumps([self.code, self.subject.tables, contents, asked, variants], default=repr)
        return hashlib.sha256(text.encode()).hexdigest()

    @property
    def broadcast(self) -> str:
        """The key whose values are evaluated together. A bench holds only one of them."""
        kind = class_of(self.subject.tables, self.subject.path)
        return kind.broadcast if self.timeout is None else ""

    def run(self, task: Task) -> Outcomes:
        if self.code != code_digest():
            raise InputError("A worker has another netgen than this one. Install the same on all.")
        found, start = Outcomes(task.rows), time.perf_counter()
        found.texts["label"][:] = task.labels or ""
        for places, settings, together in self._groups(task):
            try:
                with np.errstate(all="ignore"), self.subject.variant(settings) as design:
                    self._analyse(design, together, found, places, task.drawn)
                    if self.timeout is not None:
                        self._simulate(design, self.timeout, found, places)
            except Exception as error:  # one variant must not end the others
                is_invalid = isinstance(error, InputError) and found.status[places[0]] != OK
                reason = str(error).removeprefix(f"{self.subject.path}: ")
                named = reason if isinstance(error, NetgenError) else repr(error)
                found.mark(places, INVALID if is_invalid else FAILED, named)
        found.seconds = time.perf_counter() - start
        return found

    def _groups(self, task: Task) -> Iterator[tuple[Rows, Settings, Real | None]]:
        """Yield places in the task, their settings, and their values of the broadcast key."""
        key, columns = self.broadcast, task.settings
        numbers = np.full(len(task.rows), np.nan)
        if key in columns and (field := self.subject.field(key)):
            parse = lru_cache(maxsize=None, typed=True)(field.parse)
            for place, value in enumerate(columns[key]):
                try:
                    numbers[place] = parse(value)
                except (ValueError, TypeError):
                    continue
        others = [column for name, column in columns.items() if name != key]
        is_alone = np.isnan(numbers).tolist()

        def likeness(place: int) -> object:
            return place if is_alone[place] else [column[place] for column in others]

        for _, group in groupby(range(len(task.rows)), likeness):
            first = (places := np.fromiter(group, np.intp))[0]
            settings = {name: column[first] for name, column in columns.items()}
            yield places, settings, None if is_alone[first] else numbers[places]

    def _analyse(
        self,
        design: Design,
        together: Real | None,
        found: Outcomes,
        places: Rows,
        drawn: frozenset[int],
    ) -> None:
        values, warnings, circuit = design.values, design.warnings, design._circuit
        for name, value in values.items():
            found.put(name, value.unit, places, value.value)
        if margins := circuit.margins():
            gaps = {(margin.start, margin.stop) for margin in margins if not margin.covered}
            found.put(UNCOVERED, "", places, len(gaps))
        low, high = circuit.band
        marks = [mark for metric in self.metrics for mark in metric.marks if low < mark < high]
        frequency = np.union1d(circuit.sweep.grid, marks)
        step = max(1, _VALUES_AT_ONCE // len(frequency))
        for start in range(0, len(places), step):
            some = places[start : start + step]
            column = None if together is None else together[start : start + step, None]
            kept = {k: row for k, row in enumerate(found.rows[some].tolist()) if row in drawn}
            wanted = {metric.curve for metric in self.metrics} | set(self.curves if kept else ())
            for response in _responses(circuit, frequency, column, wanted):
                for metric in self.metrics:
                    if metric.curve == response.name and metric.lies_within((low, high), response):
                        found.put(metric.name, metric.unit, some, metric.of(response))
                for k, row in kept.items() if response.name in self.curves else ():
                    found.curves.setdefault(row, {})[response.name] = _outline(response, k)
        found.mark(places, OK, "", " ".join(warnings))
        found.texts["doubts"][places] = " ".join(x for x in warnings if isinstance(x, Doubt))

    def _simulate(self, design: Design, timeout: float, found: Outcomes, places: Rows) -> None:
        result = check(design, build(design, Renderer()), timeout)
        shares = np.nan_to_num([c.worst_error / c.tolerance for c in result.checks], nan=1e9)
        found.texts["warnings"][places] = " ".join(result.warnings)
        found.put("elements", "", places, result.elements)
        found.put(WORST_CHECK, "%", places, 100 * shares.max())
        if failures := [f"{one}." for one in result.checks if not one.passed]:
            found.mark(places, DISAGREES, " ".join(failures))


def _responses(
    circuit: Circuit[Any], frequency: Real, column: Real | None, wanted: set[str]
) -> Iterator[Response]:
    """Stop at the last one wanted, since each is computed only as it comes."""
    every = (
        circuit.responses(frequency) if column is None else circuit.responses_for(frequency, column)
    )
    while wanted and (response := next(every, None)):
        if response.name in wanted:
            wanted = wanted - {response.name}
            yield response


def _outline(response: Response, row: int) -> Real:
    """Return frequencies and levels to draw: of a spectrum, its peaks."""
    values = response.values[row] if response.values.ndim > 1 else response.values
    kept = np.arange(0, len(values), 1 + len(values) // _MOST_POINTS_KEPT)
    kept = lobe_tops(np.abs(values)) if response.is_spectrum else kept
    return np.array([response.frequency[kept], level(response, values[kept])])
