"""ngspice missing, hanging, crashing and failing."""

import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import checked, command, example, failures, load

import netgen
from netgen.spice import program
from netgen.spice.engine import Engine

DIVIDER = "* divider\nV1 a 0 DC 3\nR1 a b 2\nR2 b 0 1\n.op\n.end\n"
ENDLESS = "* endless\nV1 a 0 SIN(0 1 1e6)\nR1 a 0 1\n.tran 1e-9 100 99.9999 1e-9\n.end\n"


@pytest.fixture
def engine():
    """An engine that must still work after whatever the test did to it."""
    engine = Engine()
    assert engine.simulate(DIVIDER, {}, 60).op()["b"] == pytest.approx(1)
    yield engine
    assert engine.simulate(DIVIDER, {}, 60).op()["b"] == pytest.approx(1)
    engine.stop()


def test_without_ngspice_build_works_and_check_says_how_to_install_it(tmp_path):
    absent = {"NGSPICE_LIBRARY_PATH": str(tmp_path / "libngspice.so"), "PATH": "", "cwd": tmp_path}
    assert command("build", example("chamber"), **absent).returncode == 0
    run = command("check", example("chamber"), **absent)
    assert run.returncode == 3
    assert run.stderr.count("\n") == 1 and "To install" in run.stderr
    assert not list(tmp_path.rglob("result.json"))


@pytest.mark.long
def test_the_program_stands_in_for_the_library(tmp_path):
    absent = {"NGSPICE_LIBRARY_PATH": str(tmp_path / "libngspice.so"), "cwd": tmp_path}
    kinds = ("chamber", "conducted_emission")
    run = command("check", *map(example, kinds), "--json", **absent)
    assert run.returncode == 0
    for kind, result in zip(kinds, json.loads(run.stdout), strict=True):
        assert "the program" in result["simulator"]
        mistake = f"NGSPICE_LIBRARY_PATH is {tmp_path / 'libngspice.so'}, which does not load"
        assert sum(mistake in warning for warning in result["warnings"]) == 1
        errors = [check.worst_error for check in checked(kind).checks]
        assert [c["worst_error"] for c in result["checks"]] == pytest.approx(errors, abs=1e-6)


@pytest.mark.parametrize(
    ("deck", "reason"), [(ENDLESS, "did not finish"), ("*\nX1 a b c\n.op\n", "failed")]
)
def test_the_program_can_hang_or_fail_too(tmp_path, deck, reason):
    with pytest.raises(netgen.SimulatorError, match=reason):
        program.simulate("ngspice", tmp_path, deck, 0.5)


@pytest.mark.parametrize("library", ["", "absent.so"], ids=["library", "program"])
@pytest.mark.parametrize("name", [".spiceinit", "spice.rc"])
def test_the_users_start_up_file_is_not_run(tmp_path, monkeypatch, name, library):
    (tmp_path / name).write_text(f"* mine\noption rshunt=1\necho ran > {tmp_path}/ran\n")
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE", "SPICE_USERINIT_DIR", "TMPDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", library)
    engine = Engine()
    run = engine.simulate(DIVIDER, {}, 60)
    engine.stop()
    assert run.op()["b"] == pytest.approx(1)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_relative_library_path_is_used_without_a_word(tmp_path, monkeypatch, engine):
    mapped = Path(f"/proc/{engine.start().pid}/maps").read_text().split()
    (tmp_path / "mine.so").symlink_to(next(word for word in mapped if "libngspice" in word))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "./mine.so")
    run = engine.simulate(DIVIDER, {}, 60)
    assert "program" not in run.simulator and not run.warnings


def test_the_worker_is_reused(engine):
    worker = engine.start()
    engine.simulate(DIVIDER, {}, 60)
    assert engine.start() is worker


def test_a_hang_is_stopped(engine):
    worker = engine.start()
    with pytest.raises(netgen.SimulatorError, match=r"did not finish within 0\.5 s"):
        engine.simulate(ENDLESS, {}, 0.5)
    assert worker.poll() is not None


def test_a_crash_is_reported(engine):
    threading.Timer(0.5, engine.start().send_signal, [signal.SIGABRT]).start()
    with pytest.raises(netgen.SimulatorError, match="crashed"):
        engine.simulate(ENDLESS, {}, 60)


@pytest.mark.parametrize("card", ["X1 a b nowhere", "D1 a 0 nomodel", "V2 a 0 DC 1"])
def test_a_deck_that_ngspice_rejects_is_an_error(engine, card):
    with pytest.raises(netgen.SimulatorError, match="ngspice"):
        engine.simulate(DIVIDER.replace(".op", f"{card}\n.op"), {}, 60).op()


def test_after_a_stopped_design_the_next_one_runs(cli):
    assert cli("check", example("chamber"), "--timeout", "60")[0] == 0
    cli("new", "flyback", "slow.toml")
    status, _, err = cli("check", "slow.toml", "--timeout", "0.01")
    assert status == 3 and err.startswith("slow.toml: ngspice did not finish")
    assert cli("check", example("chamber"))[0] == 0


def test_threads_get_their_own_results():
    designs = [load("chamber", {"injection.position": place}) for place in (0.5, 1.0, 2.0, 3.0)]
    with ThreadPoolExecutor(4) as pool:
        assert [failures(result) for result in pool.map(netgen.check, designs)] == [[]] * 4


def test_sweeps_and_searches_name_a_wrong_library_path(monkeypatch):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "mistyped.so")
    design, vary = example("chamber"), {"injection.position": "1m,2m"}
    swept = netgen.sweep(design, vary=vary, spice=True, jobs=1)
    best = netgen.optimize(design, vary=vary, minimize="lumped_inductance", jobs=1)
    for found in (swept, best):
        assert "NGSPICE_LIBRARY_PATH is mistyped.so" in " ".join(found.warnings)
