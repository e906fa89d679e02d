"""No command changes a file that it reads, or loses bytes that netgen did not write."""

import json
import os
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from support import ROOT

import netgen

RELEASED = ROOT / "tests" / "surface" / "folders"
PART = RELEASED / "part.toml"
CHANGED = "--set", "stage.0.inductance=3uH"
VARY = "--vary", "stage.0.inductance=1uH,2uH"


def contents(folder="."):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def kept(folder="."):
    return {name: data for name, data in contents(folder).items() if ".kept" in name}


def edit(path):
    """Change one digit, so that neither the size nor the shape of the file shows it."""
    data = bytearray(Path(path).read_bytes())
    place = max(data.rfind(digit) for digit in b"12345678")
    data[place] += 1
    Path(path).write_bytes(data)
    return bytes(data)


def trace(name):
    rows = "".join(f"{megahertz:.4f},10\n" for megahertz in np.geomspace(0.15, 30, 300))
    Path(name).write_text(f"Frequency (MHz),Peak (dBuV)\n{rows}")
    return Path(name).read_bytes()


@pytest.mark.parametrize("given", ["scan.csv", "link.csv", "sub/../scan.csv"])
def test_scan_leaves_its_input_and_says_where_the_result_is(cli, given):
    before = trace("scan.csv")
    Path("link.csv").symlink_to("scan.csv")
    Path("sub").mkdir()
    listings = []
    for _ in range(2):
        status, out, _ = cli("scan", given, "-o", ".")
        assert status == 0 and "scan.netgen.csv" in out and contents()["scan.csv"] == before
        listings.append(sorted(contents()))
    assert listings[0] == listings[1] and not kept()
    assert "scan.netgen.csv" in json.loads(contents()["result.json"])["files"]


def test_a_file_that_is_read_beside_the_input_is_an_input_too(cli):
    Path("scan.csv").write_text(settings := "XStart:0:\nSignalResolution:1e-8:\n")
    np.savetxt("scan.Wfm.csv", np.sin(np.arange(5000) * np.pi / 50), "%.6f")
    assert cli("scan", "scan.Wfm.csv", "--band", "B", "-o", ".")[0] == 0
    assert Path("scan.csv").read_text() == settings


def test_an_earlier_result_can_be_the_next_runs_input(cli):
    assert cli("check", PART, "-o", "out")[0] == 0
    rows = np.geomspace(1e6, 1e7, 9)
    Path("z_in.csv").write_text("f_hz,r_ohm,x_ohm\n" + "".join(f"{f},50,{f / 1e6}\n" for f in rows))
    for measured, folder in (("out/z_in.csv", "out"), ("z_in.csv", ".")):
        before = Path(measured).read_bytes()
        status, _, err = cli("check", PART, *CHANGED, "--measured", measured, "-o", folder)
        assert Path(measured).read_bytes() == before, err
    assert status == 0


def test_a_file_that_a_faulty_design_names_is_not_cleared(cli):
    shutil.copy(PART, "part.toml")
    assert cli("check", "part.toml", "-o", "out")[0] == 0
    stage = 'stage=[{type="measured", file="out/z_in.csv", typo=1}]'
    assert cli("check", "part.toml", "--set", stage, "-o", "out")[0] == 2
    assert Path("out/z_in.csv").exists() and not Path("out/s21.csv").exists()


def test_fit_keeps_the_makers_library(cli):
    data = Path(shutil.copy(ROOT / "circuits" / "bead.s2p", "BLM18.s2p")).read_bytes()
    Path("BLM18.lib").write_bytes(maker := b"* the maker's\n.subckt BLM18 1 2\n.ends\n")
    assert "BLM18.kept.lib" in cli("fit", "BLM18.s2p", "-o", ".")[1]
    assert "kept" not in cli("fit", "BLM18.s2p", "-o", ".")[1]
    assert kept() == {"BLM18.kept.lib": maker} and contents()["BLM18.s2p"] == data


@pytest.mark.parametrize("command", [("check",), ("sweep", *VARY)], ids=lambda x: x[0])
def test_every_edit_is_kept_and_named(cli, command):
    arguments = command[0], PART, *command[1:], "--plots", "svg", "-o", "out"
    assert cli(*arguments)[0] == 0
    edits = {edit(Path("out", name)) for name in contents("out") if "sqlite" not in name}
    status, out, _ = cli(*arguments, "--json")
    assert status == 0 and set(kept("out").values()) == edits
    assert all(name in out for name in kept("out"))


def test_a_users_files_are_kept_once_each(cli):
    for text in (b"mine", b"mine again", b"mine"):
        for name in ("part.cir", "result.json", "report.html"):
            Path(name).write_bytes(text)
        assert cli("check", PART, "-o", ".")[0] == 0
    assert sorted(kept().values()) == [b"mine"] * 3 + [b"mine again"] * 3


def test_a_run_that_fails_keeps_them_too_and_leaves_no_verdict(cli):
    assert cli("check", PART, "-o", ".")[0] == 0
    edits = {edit(name) for name in ("part.cir", "report.html", "s21.csv")}
    status, _, err = cli("check", PART, "--timeout", "1e-9", "-o", ".")
    assert status == 3 and "part.kept.cir" in err and "report.kept.html" in err
    assert edits <= set(contents().values()) and not Path("report.html").exists()


def test_a_link_is_not_written_through(cli):
    Path("elsewhere.lib").write_text("mine")
    Path("part.lib").symlink_to("elsewhere.lib")
    assert cli("build", PART, "-o", ".")[0] == 0
    assert Path("elsewhere.lib").read_text() == "mine" and Path("part.kept.lib").is_symlink()


def test_another_programs_database_is_left_whole(cli):
    with closing(sqlite3.connect("variants.sqlite")) as base, base:
        base.execute("CREATE TABLE parts (fingerprint)")
        base.execute("INSERT INTO parts VALUES ('mine')")
    before = contents()["variants.sqlite"]
    assert cli("sweep", PART, *VARY, "-o", ".")[0] == 0
    assert kept() == {"variants.kept.sqlite": before}
    Path("variants.sqlite").write_text("my notes")
    assert cli("sweep", PART, *VARY, "-o", ".")[0] == 0 and b"my notes" in kept().values()


@pytest.mark.long
def test_an_edited_best_design_index_or_plot_is_kept(cli):
    search = "optimize", PART, *VARY, "--maximize", "peak_insertion_loss", "-o", "best"
    batch = "check", PART, shutil.copy(PART, "other.toml"), "-o", "all"
    assert cli(*search)[0] == cli(*batch)[0] == cli(*batch)[0] == 0 and not kept()
    edits = {edit("best/best.toml"), edit("best/best/part_best.cir"), edit("all/index.html")}
    assert cli(*search)[0] == cli(*batch)[0] == 0 and set(kept().values()) == edits
    result = netgen.build(PART)
    (plot, *_) = result.save_plots("plots", "svg")
    mine = edit(plot)
    with pytest.warns(UserWarning, match="kept"):
        result.save_plots("plots", "svg")
    assert list(kept("plots").values()) == [mine]


def test_reruns_leave_no_litter(cli):
    """Also after a failure, another design in the same folder, and a copy that loses the times."""
    assert cli("check", PART, "-o", "a")[0] == 0
    first = sorted(contents("a"))
    assert cli("check", PART, "--set", "typo=1", "-o", "a")[0] == 2
    assert cli("build", PART, *CHANGED, "--dialect", "ltspice", "-o", "a")[0] == 0
    assert cli("check", PART, "-o", "a")[0] == 0 and sorted(contents("a")) == first
    shutil.copytree("a", "b", copy_function=shutil.copy)
    assert cli("check", PART, *CHANGED, "-o", "b")[0] == 0 and sorted(contents("b")) == first
    assert cli("sweep", PART, *VARY, "--set", "name=other", "-o", "a")[0] == 0
    assert cli("build", PART, *CHANGED, "-o", "a")[0] == 0
    assert cli("sweep", PART, *VARY, "--set", "ends.load=9", "-o", "a")[0] == 0 and not kept()


def released(name):
    """That release's folder, with the times that it had an hour ago."""
    shutil.copytree(RELEASED / name, name)
    for path in Path(name).rglob("*"):
        os.utime(path, (then := time.time() - 3600 + (path.name == "result.json"), then))
    return name


@pytest.mark.parametrize("command", [("build",), ("check",), ("sweep", *VARY)], ids=lambda x: x[0])
@pytest.mark.parametrize("fails_first", [False, True])
def test_a_folder_of_the_first_release_is_written_over_as_before(cli, command, fails_first):
    verb, *options = command
    released(verb)
    if fails_first:
        assert cli(verb, PART, *options, "--set", "typo=1", "-o", verb)[0] == 2
    for folder in (verb, "fresh"):
        assert cli(verb, PART, *options, "--set", "ends.load=9", "-o", folder)[0] == 0
    assert sorted(contents(verb)) == sorted(contents("fresh"))


@pytest.mark.parametrize("verb", ["build", "check"])
def test_an_edit_in_a_folder_of_the_first_release_is_kept(cli, verb):
    released(verb)
    edits = {edit(f"{verb}/part.{suffix}") for suffix in ("cir", "lib")}
    if verb == "check":  # its report shows the edit, even where the times do not
        os.utime("check/part.cir", (0, 0))
    assert cli(verb, PART, *CHANGED, "-o", verb)[0] == 0
    assert set(kept().values()) == edits


def test_an_edit_is_kept_in_a_copy_of_such_a_folder_too(cli):
    released("build")
    edits = {edit(f"build/part.{suffix}") for suffix in ("cir", "lib", "asy", "kicad_sym")}
    for path in Path("build").iterdir():
        os.utime(path, (0, 0))
    assert cli("build", PART, "-o", "build")[0] == 0 and set(kept().values()) == edits


@pytest.mark.parametrize(
    ("old", "new"), [("R2 port2", "R2 mine"), ("i(Vload)", "i(Vmine)"), ("v(back2)\n", "v(x)\n")]
)
def test_an_edit_that_changes_only_a_name_is_kept(cli, old, new):
    bench = Path(released("build"), "part.cir")
    bench.write_text(edited := bench.read_text().replace(old, new))
    os.utime(bench, (0, 0))
    assert cli("build", PART, "-o", "build")[0] == 0
    assert list(kept().values()) == [edited.encode()]


def test_that_releases_netlists_are_known_without_its_result(cli):
    Path(released("build"), "result.json").unlink()
    assert cli("build", PART, "-o", "build")[0] == 0 and not kept()


@pytest.mark.parametrize("names", [("磁珠", "电感"), ("filter 输入", "filter 输出"), ("Ж1", "Я1")])
def test_names_in_any_script_get_folders_of_their_own(cli, names):
    for name in names:
        trace(f"{name}.csv")
        assert cli("scan", f"{name}.csv")[0] == 0
    assert len(list(Path("ngspice_runs").iterdir())) == 2
    assert cli("build", *(shutil.copy(PART, f"{name}.toml") for name in names), "-o", "all")[0] == 0
    assert len(list(Path("all").glob("*/result.json"))) == 2
