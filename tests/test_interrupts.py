"""Ctrl-C at chosen moments of a run: no traceback, and exit status 130."""

import os
import subprocess
import sys

import pytest
from support import ROOT, example

# Python runs this file before the command. It presses Ctrl-C as a module is looked for.
HOOK = """
import os, signal, sys

def press():
    signal.raise_signal(signal.SIGINT)

def as_an_extension_module_does():
    try:
        press()
    except KeyboardInterrupt:
        sys.excepthook(*sys.exc_info())
        raise ImportError("initialization failed") from None

def swallowed():
    try:
        press()
    except BaseException:
        pass

class in_a_finalizer:
    def __del__(self):
        press()

class Finder:
    def find_spec(self, name, *_):
        if name == moment:
            sys.meta_path.remove(self)
            globals()[manner]()

def audit(event, _):
    global moment
    if event == moment:
        moment = None
        globals()[manner]()

if "MOMENT" in os.environ:
    moment, manner = os.environ.pop("MOMENT").split()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.meta_path.insert(0, Finder())
    sys.addaudithook(audit)
"""
SCRIPT = "import sys\nfrom netgen.cli import main\nsys.exit(main())\n"


def python(folder, *arguments, **environment):
    paths = os.pathsep.join(map(str, (folder / "site", ROOT)))
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": paths, "TMPDIR": str(folder / "temporary")} | environment,
        capture_output=True,
        encoding="utf-8",
        timeout=100,
    )


@pytest.mark.parametrize(
    ("start", "moment"),
    [
        ("-m netgen", "netgen.__main__ press"),
        ("-m netgen", "netgen.cli press"),
        ("bin/netgen", "netgen.cli press"),
        ("bin/netgen", "netgen.cli.interrupts in_a_finalizer"),
        ("bin/netgen", "typer press"),
        ("bin/other", "netgen.errors press"),
        ("bin/netgen", "numpy as_an_extension_module_does"),
        ("-m netgen", "pydantic swallowed"),
        ("-m netgen", "pydantic_core in_a_finalizer"),
        ("-m netgen", "subprocess.Popen press"),
        ("-m netgen", "subprocess.Popen in_a_finalizer"),
        ("-m netgen", "pickle.find_class press"),
    ],
)
def test_ctrl_c_ends_the_command_quietly(tmp_path, start, moment):
    for folder in ("site", "bin", "temporary"):
        (tmp_path / folder).mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(HOOK)
    for name in ("netgen", "other"):
        (tmp_path / "bin" / name).write_text(SCRIPT)
    run = python(tmp_path, *start.split(), "check", example("chamber"), MOMENT=moment)
    assert (run.returncode, run.stdout, run.stderr) == (130, "", "")
    assert not [*tmp_path.rglob("result.json"), *(tmp_path / "temporary").iterdir()]


def test_as_a_library_it_leaves_ctrl_c_alone(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "__main__.py").touch()
    (tmp_path / "mine" / "__init__.py").write_text(
        "import signal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "import netgen.cli\n"
        "netgen.load, netgen.errors.InputError\n"
        "assert signal.getsignal(signal.SIGINT) is signal.default_int_handler\n"
    )
    run = python(tmp_path, "-m", "mine", "netgen")
    assert (run.returncode, run.stderr) == (0, "")
