"""The process that holds ngspice. It reads (folder, deck) requests and answers each with data.

The library is global state, and a hang or crash takes its process along; so it gets its own.
"""

import logging
import os
import pickle
import queue
import signal
import sys
import threading
from pathlib import Path
from typing import Any, BinaryIO

from netgen.errors import SimulatorError
from netgen.spice.locate import VARIABLE, find_library
from netgen.spice.log import failure_in

_HOME = Path(__file__).absolute().with_name("home")


def _hide_user_settings() -> None:
    """Point every place where the library looks for a `.spiceinit` at an empty one.

    Some builds take the home folder from the password file, but only if the working folder has no
    such file. The call that turns the search off exists only from ngspice 44 on.
    """
    os.environ.update(dict.fromkeys(("SPICE_USERINIT_DIR", "HOME", "USERPROFILE"), str(_HOME)))
    os.chdir(_HOME)


def _open_ngspice() -> Any:
    library = find_library()
    os.environ[VARIABLE] = library.replace("{", "{{").replace("}", "}}")  # PySpice formats it
    if sys.platform == "win32":
        os.environ.setdefault("SPICE_LIB_DIR", str(Path(library).parents[1] / "share" / "ngspice"))
    logging.disable(logging.CRITICAL)
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared

    class Ngspice(NgSpiceShared):  # type: ignore[misc]
        def __init__(self) -> None:
            self.lines: list[str] = []
            super().__init__()

        def send_char(self, message: str, ngspice_id: int) -> int:
            # PySpice takes any note or banner for a failure; `_simulate` judges the run instead.
            self._error_in_stdout = self._error_in_stderr = False
            self.lines.append(message.partition(" ")[2].strip())
            return 0

    _hide_user_settings()
    return Ngspice()


def _simulate(ngspice: Any, deck: str) -> list[tuple[str, dict[str, Any]]]:
    ngspice.lines.clear()
    for action in (lambda: ngspice.load_circuit(deck), ngspice.run):
        try:
            action()
        except NameError as error:  # the base of all PySpice's errors
            ngspice.lines.append(f"Error: {error}")
        if failure := failure_in(ngspice.lines):
            raise SimulatorError(failure)
    plots = [
        # Vector's public accessor wraps the array in PySpice's unit types.
        (name.rstrip("0123456789"), {key: v._data for key, v in ngspice.plot(None, name).items()})
        for name in ngspice.plot_names
        if name != "const"
    ]
    ngspice.destroy()
    ngspice.remove_circuit()
    return plots


def _listen(requests: "queue.Queue[tuple[str, str]]") -> None:
    """Pass requests on, and end the process when its parent goes, even in mid-simulation."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _serve(answers: BinaryIO) -> None:
    requests: queue.Queue[tuple[str, str]] = queue.Queue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    ngspice: Any = None
    try:
        ngspice = _open_ngspice()
    except SimulatorError as error:
        missing = error
    while True:
        folder, deck = requests.get()
        answer: object
        try:
            os.chdir(folder)
            if ngspice is None:
                answer = missing
            else:
                answer = f"ngspice {ngspice.ngspice_version}", _simulate(ngspice, deck)
        except SimulatorError as error:
            answer = str(error)
        os.chdir(Path(folder).parent)  # Windows cannot delete a process's working folder
        pickle.dump(answer, answers)
        answers.flush()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    # ngspice may print to the real standard output, which would corrupt the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    _serve(answers)
