"""Where tasks run beside this process: in local processes, or on a Dask cluster."""

import contextlib
import gc
import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from typing import Any, Protocol

from netgen.errors import InputError, SimulatorError
from netgen.spice.engine import ENGINE
from netgen.workflows.exploring.job import Job, Task
from netgen.workflows.exploring.outcomes import Outcomes

_CONNECT_SECONDS = 10
_WITHOUT_WORKERS_SECONDS = 120


class Workers(Protocol):
    @property
    def count(self) -> int: ...

    def submit(self, task: Task) -> Future[Outcomes]: ...

    def close(self) -> None: ...


def processor_count() -> int:
    import loky

    return int(loky.cpu_count())


class Processes:
    """Each keeps its own ngspice. loky starts them without running the user's script again."""

    def __init__(self, job: Job, count: int) -> None:
        self._job, self.count = job, count
        self._pool = self._started()

    def submit(self, task: Task) -> Future[Outcomes]:
        try:
            future: Future[Outcomes] = self._pool.submit(self._job.run, task)
        except BrokenExecutor:
            self.close()
            self._pool = self._started()
            future = self._pool.submit(self._job.run, task)
        return future

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)

    def _started(self) -> Any:
        import loky

        alone = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        starting = os.getpid(), self._job.timeout is not None
        pool = loky.ProcessPoolExecutor(
            self.count, initializer=_begin, initargs=starting, env=alone
        )
        with _deaf_to_ctrl_c():
            pool.submit(int)  # they start with the first task
        return pool


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process inherits this, and so prints no traceback if stopped while it is still loading."""
    handler = signal.getsignal(signal.SIGINT)
    if not handler or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _begin(parent: int, simulates: bool) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a launcher may stand between the two
        threading.Thread(target=watch, daemon=True).start()
    gc.set_threshold(200_000)  # as in the command
    if simulates:
        ENGINE.start()


class Cluster:
    """Dask gives the tasks of a worker that dies to the others."""

    def __init__(self, job: Job, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs Dask: pip install "emc-netgen[dask]"') from None
        logging.getLogger("distributed").setLevel(logging.ERROR)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: no scheduler answers: {error}") from None
        self._address, self._seen, self._asked, self._count = address, time.monotonic(), 0.0, 0
        self._executor = self._client.get_executor(pure=False)
        # As a task's result the job is sent once, and can be made again if its holder dies.
        self._job = self._client.submit(_itself, job, pure=False)

    @property
    def count(self) -> int:
        if (now := time.monotonic()) > self._asked + 1:
            try:
                self._asked, self._count = now, sum(self._client.nthreads().values())
            except Exception as error:  # Dask has many ways to say so
                raise SimulatorError(f"The scheduler at {self._address} is gone: {error}") from None
            self._seen = now if self._count else self._seen
        if now > self._seen + _WITHOUT_WORKERS_SECONDS:
            raise SimulatorError(
                f"The scheduler at {self._address} has had no worker for "
                f"{_WITHOUT_WORKERS_SECONDS} s. Start some, and the same command goes on."
            )
        return max(1, self._count)

    def submit(self, task: Task) -> Future[Outcomes]:
        future: Future[Outcomes] = self._executor.submit(Job.run, self._job, task)
        return future

    def close(self) -> None:
        self._client.close()


def _itself(job: Job) -> Job:
    return job
