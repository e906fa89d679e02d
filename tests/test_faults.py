"""Limits, and a machine that does not cooperate. Commands run under caps on memory and time."""

import ctypes
import json
import os
import pickle
import resource
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from support import ROOT, example

import netgen
from netgen.files import captures
from netgen.network import budget

CHAMBER, TUBE = example("chamber"), example("ferrite_on_tube")
MEGABYTES, CPU_SECONDS = 1000, 60
DROP_CAPABILITY, OVERRIDE_PERMISSIONS = 24, 1


def start(*arguments, largest_file=resource.RLIM_INFINITY, program=("-m", "netgen")):
    def confine():
        resource.setrlimit(resource.RLIMIT_DATA, (MEGABYTES * 10**6,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file,) * 2)
        if os.geteuid() == 0:  # root would write anywhere
            ctypes.CDLL(None).prctl(DROP_CAPABILITY, OVERRIDE_PERMISSIONS)

    return subprocess.Popen(
        [sys.executable, *program, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=confine,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def run(*arguments, **options):
    with start(*arguments, **options) as process:
        said = process.communicate(timeout=300)[1]
    assert "Traceback" not in said
    return process.returncode, said


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sparse(path, megabytes):
    with Path(path).open("wb") as file:
        file.truncate(megabytes * 10**6)


def packed(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(201 * 10**6))


@pytest.mark.parametrize(
    ("verb", "name", "make", "words"),
    [
        ("build", "a.toml", lambda p: sparse(p, 2), "limit of 1 MB"),
        ("build", "a.toml", os.mkfifo, "a pipe or a device"),
        ("fit", "a.s2p", lambda p: sparse(p, 51), "limit of 50 MB"),
        ("fit", "a.csv", lambda p: p.write_text("1,1\n" * 12 * 10**6), "limit of 500,000 lines"),
        ("fit", "a.csv", lambda p: p.write_text("1," * 24 * 10**6), "20,000 characters"),
        ("fit", "a.xlsx", packed, "unpacked, it is over the limit of 200 MB"),
        ("ring", "a.csv", lambda p: sparse(p, 2001), "limit of 2000 MB"),
        ("scan", "a.csv", lambda p: sparse(p, 1999), "no rows of samples"),
    ],
)
@pytest.mark.long
def test_a_file_past_a_limit(verb, name, make, words):
    make(Path(name))
    status, said = run(verb, name)
    Path(name).unlink()
    assert status == 2 and words in said


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("build", TUBE, "--set", "frequency.points=1e9"), 2, "2 to 20001"),
        (
            ("build", TUBE, "--set", "tube.length=900", "--set", "frequency.stop=1e11"),
            2,
            "frequency.stop",
        ),
        (
            (
                "build",
                example("coupled_wires"),
                "--set",
                "line.length=100",
                "--dialect",
                "portable",
            ),
            2,
            "model.max_elements",
        ),
        (
            ("sweep", TUBE, "--vary", "ends.load=1:2:99999", "--vary", "tube.length=1:2:99999"),
            2,
            "9,999,800,001",
        ),
        (("check", example("flyback"), "--timeout", "0.05"), 3, "within 0.05 s"),
    ],
)
@pytest.mark.long
def test_a_design_past_a_limit(arguments, status, words):
    found, said = run(*arguments)
    assert found == status and words in said


def test_a_capture_is_read_no_further_than_its_limit(monkeypatch):
    monkeypatch.setattr(captures, "MAX_SAMPLES", 500)
    Path("a.csv").write_text("".join(f"{k},1\n" for k in range(600)) + "never,reached\n")
    with pytest.raises(netgen.InputError, match="over 500 samples"):
        captures.read_channels(Path("a.csv"))


@pytest.mark.long
def test_a_full_disk_replaces_nothing():
    netgen.build(CHAMBER, output="a")
    before = {name: data for name, data in contents("a").items() if name.name != "result.json"}
    longer = "--set", "section.0.length=1"
    status, said = run("build", CHAMBER, *longer, "-o", "a", largest_file=20_000)
    assert status == 2 and "cannot be written" in said and contents("a") == before
    vary = "--vary", "ends.load=1:2:9000"
    status, said = run("sweep", TUBE, *vary, "-o", "b", largest_file=100_000)
    assert status == 2 and "cannot be written" in said
    assert netgen.sweep(TUBE, vary={"ends.load": "1:2:9000"}, output="b").resumed > 0


def test_an_unwritable_folder():
    Path("a").mkdir(mode=0o555)
    assert run("build", CHAMBER, "-o", "a") == (
        2,
        "a/chamber.lib: cannot be written: Permission denied.\n",
    )


KILLED_AT_THE_THIRD_FILE = """
import os, pathlib, sys, netgen
moved, replace = [], pathlib.Path.replace
def dying(*paths):
    moved.append(paths)
    return os.kill(os.getpid(), 9) if len(moved) == 3 else replace(*paths)
pathlib.Path.replace = dying
netgen.build(sys.argv[1], {"section.0.length": 1}, output="a")
"""


def test_a_kill_in_mid_write_leaves_whole_files_and_no_verdict():
    netgen.build(CHAMBER, output="a")
    netgen.build(CHAMBER, {"section.0.length": 1}, output="new")
    old, new = contents("a"), contents("new")
    assert run(CHAMBER, program=("-c", KILLED_AT_THE_THIRD_FILE))[0] == -signal.SIGKILL
    left = {name: data for name, data in contents("a").items() if name.suffix != ".tmp"}
    assert Path("result.json") not in left and len(left) < len(contents("a"))
    assert all(data in (old[name], new[name]) for name, data in left.items())
    netgen.build(CHAMBER, {"section.0.length": 1}, output="a")
    assert contents("a") == new


SLOW_TO_WRITE = """
import pathlib, sys, time, netgen
replace = pathlib.Path.replace
def slow(*paths):
    pathlib.Path("writing").touch()
    time.sleep(0.2)
    return replace(*paths)
pathlib.Path.replace = slow
netgen.build(sys.argv[1], {"section.0.length": 1}, output="a")
"""


def test_two_runs_into_one_folder_leave_one_runs_files(monkeypatch):
    netgen.build(CHAMBER, output="alone")
    synthesized = budget.synthesized
    with start(CHAMBER, program=("-c", SLOW_TO_WRITE)) as other:

        def overtaken(*arguments):
            while not Path("writing").exists() and other.poll() is None:
                time.sleep(0.01)
            return synthesized(*arguments)

        monkeypatch.setattr(budget, "synthesized", overtaken)
        netgen.build(CHAMBER, output="a")
        assert Path("writing").exists() and other.communicate()[1] == ""
    assert contents("a") == contents("alone")


def test_paths_with_spaces_and_other_letters(cli, monkeypatch):
    (folder := Path("Meine Entwürfe 設計")).mkdir()
    (scratch := Path("tmp ü").resolve()).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    shutil.copy(ROOT / "circuits" / "bead.s2p", folder / "Perle µ 1.s2p")
    text = example("pi_filter").read_text().replace("bead.s2p", "Perle µ 1.s2p")
    (design := folder / "Kette ä.toml").write_text(text, "utf-8")
    assert "Perle" in text and cli("check", design, "-o", folder / "Aus gabe é")[0] == 0
    bench = json.loads((folder / "Aus gabe é" / "result.json").read_text())["model"]["bench"]
    alone = subprocess.run(["ngspice", "-b", bench], cwd=folder / "Aus gabe é", capture_output=True)
    assert alone.returncode == 0


class Touch:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


@pytest.mark.parametrize("protocol", [0, 5])
def test_a_pickle_named_as_touchstone_is_never_loaded(cli, protocol):
    Path("a.s2p").write_bytes(pickle.dumps(Touch(), protocol))
    stage = f'stage=[{{type="measured", file="{Path("a.s2p").resolve()}"}}]'
    for arguments in (
        ("fit", "a.s2p"),
        ("extract", example("ferrite_choke"), "a.s2p"),
        ("check", CHAMBER, "--measured", "a.s2p"),
        ("build", example("chain"), "--set", stage),
    ):
        status, _, said = cli(*arguments)
        assert status == 2 and "a.s2p" in said and not Path("unpickled").exists()
