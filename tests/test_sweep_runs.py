"""Sweeps that are stopped, killed, changed, and spread over processes and a Dask cluster."""

import contextlib
import json
import os
import pty
import select
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, command, example

import netgen
from netgen.workflows.exploring import runner

TUBE = example("ferrite_on_tube")
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
# Each of these takes a field solution of its own, so the run lasts some seconds.
SLOW = "--vary", "tube.height=20mm:40mm:60", "--vary", "ends.load=50,-1,1k"
# A ladder for this band takes a fraction of the time to find.
NARROW = {"frequency.stop": "30 MHz", "frequency.points": 41}
# The command, but quick to write and to start a process, so that it is caught in mid-run anywhere.
EAGER = """
import signal
from netgen.cli import main
from netgen.workflows import sweep
from netgen.workflows.exploring import runner
signal.signal(signal.SIGINT, signal.default_int_handler)
sweep._LEAST_SECONDS_BETWEEN_WRITES, sweep._WRITING_SHARE = 0, 1
runner._TASK_SECONDS = runner._WORTH_A_PROCESS_SECONDS = 0.02
main()
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lines_in(path):
    return path.read_text().count("\n") if path.exists() else 0


def is_alive(group):
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, own = stat.read_text().rpartition(")")[2].split()[:3]
            if int(own) == group and state != "Z":
                return True
    return False


@pytest.mark.long
def test_ctrl_c_and_a_kill_lose_nothing(tmp_path):
    arguments = "sweep", TUBE, *SLOW, "--json", "-o"
    table, kept = tmp_path / "a" / "sweep.csv", 1
    for number in (signal.SIGINT, signal.SIGKILL):
        with subprocess.Popen(
            [sys.executable, "-c", EAGER, *arguments, tmp_path / "a", "--jobs", "2"],
            env=ENVIRONMENT,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as process:
            wait_for(lambda kept=kept: lines_in(table) > kept + 20)
            (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
            said = process.stderr.read()
        wait_for(lambda: not is_alive(process.pid))
        kept = lines_in(table)
        assert kept < 181 and not (tmp_path / "a" / "result.json").exists()
        if number == signal.SIGINT:
            assert (
                process.returncode == 130 and said.startswith("Stopped.") and said.count("\n") == 1
            )
    last = command(*arguments, tmp_path / "a")
    assert json.loads(last.stdout)["resumed"] >= kept - 1
    assert command(*arguments, tmp_path / "b", "--jobs", "1").returncode == 0
    assert table.read_text() == (tmp_path / "b" / "sweep.csv").read_text()


@pytest.fixture
def with_table(tmp_path):
    """A design whose material is a file."""
    folder = tmp_path / "my design"
    folder.mkdir()
    frequency = np.geomspace(1e5, 1e9, 40)

    def write(susceptibility):
        mu = 1 + susceptibility / (1 + 1j * frequency / 1e7)
        rows = np.column_stack([frequency, mu.real, -mu.imag])
        np.savetxt(folder / "mu.csv", rows, delimiter=",", header="Frequency (Hz),mu',mu''")

    write(500)
    text = TUBE.read_text().partition("[materials.nizn]")[0]
    (folder / "tube.toml").write_text(f'{text}[materials.nizn]\ntable = "mu.csv"\n')
    return folder / "tube.toml", write


def test_only_the_very_same_sweep_resumes(tmp_path, with_table):
    design, write = with_table

    def run(overrides=None, **changes):
        options = {"vary": {"ends.load": "10,20"}, "metrics": "max:z_in"} | changes
        return netgen.sweep(design, overrides, output=tmp_path / "a", **options)

    first = run()
    assert (first.resumed, run().resumed, run(require="max:z_in<5").resumed) == (0, 2, 2)
    for changes in (
        {"overrides": {"tube.length": 0.31}},
        {"vary": {"ends.load": "10,21"}},
        {"spice": True},
    ):
        assert run(**changes).resumed == 0
    assert run().resumed == 2  # an earlier sweep outlives a few others
    write(100)
    assert (changed := run()).resumed == 0
    assert changed.columns["peak_insertion_loss"][0] < first.columns["peak_insertion_loss"][0] / 2


def test_a_second_run_into_the_folder_and_a_damaged_store_are_refused(tmp_path):
    options = {"vary": {"ends.load": "10,20"}, "output": tmp_path}

    def intrude(*_):
        with pytest.raises(netgen.InputError, match="another run is using"):
            netgen.sweep(TUBE, **options)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        netgen.sweep(TUBE, progress=intrude, **options)
    (tmp_path / "variants.sqlite").write_text("SQLite format 3, and no more" * 99)
    with pytest.raises(netgen.InputError, match="damaged"):
        netgen.sweep(TUBE, **options)


def test_a_progress_bar_shows_on_a_terminal(tmp_path):
    ours, theirs = pty.openpty()
    arguments = "sweep", TUBE, "--vary", "ends.load=1:2:7", "--json", "-o", tmp_path
    run = subprocess.run(
        [sys.executable, "-m", "netgen", *arguments],
        env=ENVIRONMENT | {"TERM": "xterm"},
        stdout=subprocess.PIPE,
        stderr=theirs,
    )
    shown = b""
    while select.select([ours], [], [], 0.2)[0]:  # a terminal hands over 4 kB at a time
        shown += os.read(ours, 100_000)
    assert b"7/7" in shown and json.loads(run.stdout)["kind"] == "sweep"
    for end in (ours, theirs):
        os.close(end)


def assert_same(one, other):
    assert list(one.columns) == list(other.columns)
    for name, column in one.columns.items():
        np.testing.assert_array_equal(column, other.columns[name], name)


@pytest.mark.long
def test_local_processes_give_the_same_though_one_is_killed(monkeypatch):
    options = {"vary": {"ferrite.0.position": "0:0.3:16"}, "spice": True, "overrides": NARROW}
    pools, killed, start = [], [], runner.Processes

    def record(*arguments):
        pools.append(start(*arguments))
        return pools[-1]

    def kill(done, _):
        if done > 5 and not killed:
            killed.append(next(iter(pools[0]._pool._processes)))
            os.kill(killed[0], signal.SIGKILL)

    monkeypatch.setattr(runner, "_WORTH_A_PROCESS_SECONDS", 0.01)
    monkeypatch.setattr(runner, "Processes", record)
    shared = netgen.sweep(TUBE, jobs=2, progress=kill, **options)
    assert killed and shared.agrees and not shared.failed
    assert_same(shared, netgen.sweep(TUBE, jobs=1, **options))


@contextlib.contextmanager
def cluster(folder):
    """A scheduler and two workers on loopback. Yields its address and the workers."""
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    file = folder / "scheduler.json"
    with contextlib.ExitStack() as stack:

        def start(*arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", file],
                cwd=folder,
                env=ENVIRONMENT,
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], workers


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_though_a_worker_is_killed(tmp_path, with_table):
    import distributed

    design, _ = with_table
    options = {"vary": {"ferrite.0.position": "0:0.3:12", "ends.load": "50,1k"}, "spice": True}
    options["overrides"] = NARROW
    local, busy = netgen.sweep(design, jobs=1, **options), []
    with cluster(tmp_path) as (address, workers), distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=120)

        def disturb(done, _):
            shutil.rmtree(design.parent, ignore_errors=True)  # so no worker can read it from disk
            if done >= 6 and not busy:
                busy.extend(map(len, client.processing().values()))
                workers[0].kill()

        remote = netgen.sweep(design, scheduler=address, progress=disturb, **options)
        assert len(busy) == 2 and sum(busy) and len(client.nthreads()) == 1
    assert remote.agrees and not remote.failed
    assert_same(remote, local)


def test_a_scheduler_that_is_no_address_costs_no_earlier_result(cli):
    cli("sweep", TUBE, "--vary", "ends.load=5,6,7")
    status, _, err = cli(
        "sweep", TUBE, "--vary", "ends.load=1,2", "--scheduler", "mail://127.0.0.1"
    )
    assert status == 2 and "--scheduler" in err
    assert lines_in(Path("ngspice_runs/ferrite_on_tube/sweep.csv")) == 4
