"""Run decks in a worker process that is reused, has a time limit and is replaced when it fails."""

import atexit
import contextlib
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from netgen.errors import SimulatorError
from netgen.files.atomic import write_files
from netgen.spice import DEFAULT_TIMEOUT
from netgen.spice.locate import VARIABLE, wrong_path
from netgen.spice.run import Plot, Run

# The parent's search path, so that the worker finds this very netgen however it was imported.
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from netgen.spice.worker import main; main()"


class Engine:
    """One ngspice, safe to share between threads."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._owner = os.getpid()
        self._chosen_library = ""
        self._lock = threading.RLock()

    def start(self) -> "subprocess.Popen[bytes]":
        """Start the worker if none runs. Called early, it loads while the model is built."""
        with self._lock:
            chosen = os.environ.get(VARIABLE, "")
            if (
                self._process is None
                or self._owner != os.getpid()
                or self._process.poll() is not None
                or self._chosen_library != chosen
            ):
                self.stop()
                self._owner, self._chosen_library = os.getpid(), chosen
                self._process = subprocess.Popen(
                    [sys.executable, "-c", _BOOT, *(str(Path(p).absolute()) for p in sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
                )
            return self._process

    def stop(self) -> None:
        process, self._process = self._process, None
        if process and self._owner == os.getpid():  # after a fork, the worker is the parent's
            with contextlib.suppress(OSError), process:
                process.kill()

    def require(self) -> None:
        """Raise SimulatorError unless there is an ngspice that works."""
        self.simulate("* probe\nV1 a 0 1\nR1 a 0 1\n.op\n.end\n", {}, DEFAULT_TIMEOUT)

    def simulate(self, deck: str, includes: Mapping[str, str], timeout: float) -> Run:
        """Run every analysis of `deck`, in a folder that holds the files it includes."""
        try:
            scratch = tempfile.TemporaryDirectory(prefix="netgen-")
        except OSError as error:
            raise SimulatorError(f"ngspice needs a temporary folder: {error}.") from None
        with self._lock, scratch as folder:
            write_files(Path(folder), includes)
            try:
                return self._run(folder, deck, timeout)
            except BaseException:
                self.stop()  # after any failure the library's state cannot be trusted
                raise

    def _run(self, folder: str, deck: str, timeout: float) -> Run:
        answer, warnings = self._ask(folder, deck, timeout), []
        if isinstance(answer, str):
            raise SimulatorError(answer)
        if isinstance(answer, SimulatorError):  # it has no library
            if not (program := shutil.which("ngspice_con") or shutil.which("ngspice")):
                raise answer
            from netgen.spice.program import simulate

            if chosen := self._chosen_library:
                warnings.append(f"{wrong_path(chosen)} The ngspice program was used instead.")
            try:
                answer = simulate(str(Path(program).absolute()), Path(folder), deck, timeout)
            except SimulatorError as error:
                raise SimulatorError(" ".join([str(error), *warnings])) from None
        simulator, plots = answer
        return Run([Plot(*plot) for plot in plots], simulator, warnings=tuple(warnings))

    def _ask(self, folder: str, deck: str, timeout: float) -> Any:
        process = self.start()
        assert process.stdin and process.stdout
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            process.kill()

        watchdog = threading.Timer(min(timeout, threading.TIMEOUT_MAX), expire)
        try:
            watchdog.start()
            pickle.dump((folder, deck), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            if expired.is_set():
                reason = f"did not finish within {timeout:g} s and was stopped (see --timeout)"
            else:
                reason = f"crashed (exit status {process.wait()})"
            raise SimulatorError(f"ngspice {reason}.") from None
        finally:
            watchdog.cancel()


ENGINE = Engine()
atexit.register(ENGINE.stop)
