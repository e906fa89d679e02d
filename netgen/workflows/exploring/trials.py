"""The variants that a search asks for, in the order that it does."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netgen.arrays import Real, Rows
from netgen.workflows.exploring.asked import Asked
from netgen.workflows.exploring.axes import Axis, Range
from netgen.workflows.exploring.job import Task
from netgen.workflows.exploring.outcomes import OK
from netgen.workflows.exploring.runner import Runner
from netgen.workflows.exploring.search import SpentError
from netgen.workflows.exploring.table import Table


def settings_at(keys: Sequence[Axis | Range], point: Real) -> dict[str, Any]:
    return {
        key.key: key.values[round(place)] if isinstance(key, Axis) else key.at(place)
        for key, place in zip(keys, point.tolist(), strict=True)
    }


class Trials:
    """A seeded search asks for the same ones again, so it resumes from the stored rows."""

    def __init__(
        self, keys: Sequence[Axis | Range], asked: Asked, is_maximum: bool, runner: Runner
    ) -> None:
        self._keys, self._asked, self._runner = keys, asked, runner
        self._sign = -1 if is_maximum else 1
        self._rows: dict[str, int] = {}
        self.settings: list[dict[str, Any]] = []

    def __len__(self) -> int:
        return len(self.settings)

    def judge(self, points: Real) -> Real:
        """Evaluate those that are new; see `search.Judge`."""
        rows = []
        for settings in (settings_at(self._keys, point) for point in points):
            if repr(settings) not in self._rows and len(self) < len(self._runner.outcomes.rows):
                self._rows[repr(settings)] = len(self)
                self.settings.append(settings)
            rows.append(self._rows.get(repr(settings), -1))
        self._run(np.unique([row for row in rows if row >= 0]).astype(np.intp))
        if -1 in rows:
            raise SpentError
        return self.judged(np.array(rows))

    def judged(self, rows: Rows) -> Real:
        outcomes, inputs = self._runner.outcomes, self._task(rows).settings

        def numbers(name: str) -> Real:
            found = inputs[name] if name in inputs else outcomes.column(name)[rows]
            return np.where(outcomes.status[rows] == OK, found, np.nan)

        slacks = (demand.slack(numbers(demand.metric.name)) for demand in self._asked.requirements)
        return np.column_stack([self._sign * numbers(self._asked.metrics[0].name), *slacks])

    def table(self) -> Table:
        columns = self._task(np.arange(len(self))).settings
        inputs = {
            key.key: np.fromiter(columns[key.key], float if key.is_numeric else object)
            for key in self._keys
        }
        units, asked = {key.key: key.unit for key in self._keys}, self._asked
        return Table(inputs, units, self._runner.outcomes, asked.metrics, asked.requirements)

    def _run(self, rows: Rows) -> None:
        # A stored row counts only if it is of these very settings: a retried failure, or another
        # machine's rounding, may have turned the search another way.
        outcomes = self._runner.outcomes
        labels = np.array([repr(self.settings[row]) for row in rows], object)
        outcomes.forget(rows[outcomes.texts["label"][rows] != labels])
        for _ in self._runner.run(rows, self._task):
            pass

    def _task(self, rows: Rows) -> Task:
        chosen = [self.settings[row] for row in rows]
        columns = {key.key: [each[key.key] for each in chosen] for key in self._keys}
        return Task(rows, columns, labels=list(map(repr, chosen)))
