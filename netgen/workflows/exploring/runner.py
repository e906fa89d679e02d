"""Hand out the variants that are still to do, and keep what comes back."""

import contextlib
import math
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Rows
from netgen.errors import InputError, NetgenError
from netgen.files.folder import OutputFolder
from netgen.spice.engine import ENGINE
from netgen.workflows.exploring.job import Job, Task
from netgen.workflows.exploring.outcomes import FAILED, Outcomes
from netgen.workflows.exploring.store import Store
from netgen.workflows.exploring.workers import Cluster, Processes, Workers, processor_count

Progress = Callable[[int, int], None]
MAX_JOBS = 256
_TASK_SECONDS, _LONGEST_TASK_SECONDS = 0.25, 2.0
# Variants that are run together share a fixed cost, which should be this small a part of a task.
_FIXED_SHARE = 1 / 20
_MOST_ROWS_PER_TASK = 4000
# About what a further process takes to start.
_WORTH_A_PROCESS_SECONDS = 2.0
_LEAST_SPICE_SECONDS = 0.07
_TASKS_PER_WORKER = 2
_TRIES = 3


@dataclass(frozen=True)
class Means:
    """Where to run and to store. `jobs` counts this process too."""

    folder: OutputFolder | None = None
    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= MAX_JOBS:
            raise InputError(f"--jobs is {self.jobs}. Allowed: 1 to {MAX_JOBS}.")
        if self.jobs and self.scheduler:
            raise InputError("--jobs counts local processes, and does not go with --scheduler.")


class Runner:
    """Fills `outcomes`, which has a place for each of `size` variants."""

    def __init__(self, job: Job, means: Means, size: int, store: Store | None) -> None:
        self._job, self._means, self._store = job, means, store
        self.outcomes = Outcomes(np.arange(size))
        for part in store.parts() if store else ():
            self.outcomes.take_in(part)
        self.resumed = self._done = size - len(self.outcomes.unfinished(self.outcomes.rows))
        self._workers: Workers | None = None
        self._running: dict[Future[Outcomes], tuple[Task, int]] = {}
        self._seconds_per_row, self._last_size = _TASK_SECONDS, 0
        self._quickest = math.inf

    @classmethod
    @contextlib.contextmanager
    def opened(cls, job: Job, means: Means, size: int, variants: object) -> Iterator["Runner"]:
        """`variants` is whatever decides which variant each row is."""
        with contextlib.ExitStack() as stack:
            store = Store(means.folder, job.fingerprint(variants)) if means.folder else None
            if store:
                stack.callback(store.close)
            runner = cls(job, means, size, store)
            stack.callback(runner._close)
            yield runner

    def run(self, rows: Rows, task: Callable[[Rows], Task]) -> Iterator[None]:
        """Do the rows in this order, and yield each time that some are stored."""
        pending = self.outcomes.unfinished(rows)
        if len(pending) and self._means.scheduler:
            self._workers = self._workers or Cluster(self._job, self._means.scheduler)
        elif len(pending) and self._job.timeout:
            self._start_processes(_LEAST_SPICE_SECONDS)
            ENGINE.require()
        self._report()
        while len(pending) or self._running:
            count = self._workers.count if self._workers else 0
            is_helping, own = not self._means.scheduler, pending[:0]
            if is_helping:
                own, pending = np.split(pending, [self._size(len(pending), count + 1)])
            while len(pending) and len(self._running) < self._queue_length(len(pending), count):
                given, pending = np.split(pending, [self._size(len(pending), count + is_helping)])
                self._submit(task(given), 1)
            if len(own):
                self._keep(self._job.run(task(own)))
                # The first few rows also load libraries and fill caches.
                if self._last_size * self._seconds_per_row > _TASK_SECONDS / 4 and self._done > 1:
                    self._start_processes(self._seconds_per_row)
            for future in wait(self._running, 0 if len(own) else 1, FIRST_COMPLETED).done:
                self._collect(future)
            yield

    def _queue_length(self, left: int, count: int) -> int:
        """Near the end no task waits behind another, while a worker might have none."""
        return count * (_TASKS_PER_WORKER if left > count else 1)

    def _size(self, left: int, sharing: int) -> int:
        """A task is short, so that little is lost and the workers end together."""
        fixed = 0.0 if self._job.timeout else self._quickest
        seconds = min(max(_TASK_SECONDS, fixed / _FIXED_SHARE), _LONGEST_TASK_SECONDS)
        timely = seconds / self._seconds_per_row
        fair = left / (2 * sharing) if sharing > 1 else left
        return max(1, math.floor(min(timely, fair, 8 * self._last_size, _MOST_ROWS_PER_TASK)))

    def _start_processes(self, seconds_per_row: float) -> None:
        """A run that is over before they could start does without them."""
        left = (len(self.outcomes.rows) - self._done) * seconds_per_row
        if not self._workers and (worth := int(left / _WORTH_A_PROCESS_SECONDS)):
            count = min(worth, (self._means.jobs or processor_count()) - 1)
            self._workers = Processes(self._job, count) if count else None

    def _submit(self, task: Task, attempt: int) -> None:
        assert self._workers
        self._running[self._workers.submit(task)] = task, attempt

    def _collect(self, future: Future[Outcomes]) -> None:
        task, attempt = self._running.pop(future)
        try:
            part = future.result()
        except NetgenError:
            raise
        except Exception as error:  # its worker is gone, perhaps through no fault of this task
            if attempt < _TRIES:
                self._submit(task, attempt + 1)
                return
            part, cause = Outcomes(task.rows), repr(error).partition("\\n")[0][:200]
            part.mark(np.arange(len(task.rows)), FAILED, f"Its worker failed: {cause}")
        self._keep(part)

    def _keep(self, part: Outcomes) -> None:
        if self._store:
            self._store.add(part)
        self.outcomes.take_in(part)
        self._done += len(part.rows)
        if part.seconds:
            self._seconds_per_row, self._last_size = part.seconds / len(part.rows), len(part.rows)
            self._quickest = min(self._quickest, part.seconds)
        self._report()

    def _report(self) -> None:
        if self._means.progress:
            self._means.progress(self._done, len(self.outcomes.rows))

    def _close(self) -> None:
        if self._workers:
            self._workers.close()
