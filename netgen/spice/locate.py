"""Find ngspice's shared library, which PySpice looks for under a name that Debian lacks."""

import ctypes
import ctypes.util
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from netgen.errors import SimulatorError

VARIABLE = "NGSPICE_LIBRARY_PATH"
_USUAL_PLACES = {
    "linux": ["libngspice.so.0", "libngspice.so"],
    "darwin": ["/opt/homebrew/lib/libngspice.dylib", "/usr/local/lib/libngspice.dylib"],
    "win32": [rf"{sys.prefix}\Library\bin\ngspice.dll", r"C:\Spice64_dll\dll-vs\ngspice.dll"],
}
_INSTALL_COMMANDS = {
    "apt-get": "sudo apt-get install libngspice0",
    "dnf": "sudo dnf install libngspice",
    "pacman": "sudo pacman -S ngspice",
    "zypper": "sudo zypper install libngspice0",
}


def find_library() -> str:
    """Return a library that loads. PySpice gets one attempt per process, so it is tried here."""
    chosen = os.environ.get(VARIABLE)
    for candidate in [chosen] if chosen else _candidates():
        try:
            if hasattr(ctypes.CDLL(candidate), "ngSpice_Init"):
                # The worker changes its folder. A bare name is for the system's search path.
                is_path = Path(candidate).name != candidate
                return str(Path(candidate).absolute()) if is_path else candidate
        except OSError:
            continue
    if chosen:
        raise SimulatorError(f"{wrong_path(chosen)} To install the library: {_install_command()}")
    raise SimulatorError(
        f"ngspice was not found, neither its library nor its program. If you have libngspice, set "
        f"{VARIABLE} to its path. To install it: {_install_command()}"
    )


def wrong_path(chosen: str) -> str:
    return f"{VARIABLE} is {chosen}, which does not load as libngspice. Correct or unset it."


def _candidates() -> Iterator[str]:
    yield from _USUAL_PLACES.get(sys.platform, [])
    if found := ctypes.util.find_library("ngspice"):
        yield found


def _install_command() -> str:
    if sys.platform == "darwin":
        return "brew install libngspice"
    if sys.platform == "win32":
        return "conda install -c conda-forge ngspice-lib"
    manager = next(filter(shutil.which, _INSTALL_COMMANDS), "apt-get")
    return _INSTALL_COMMANDS[manager]
