import json
from pathlib import Path

import numpy as np
import pytest
from support import KINDS, command, example

MODEL = ("asy", "cir", "kicad_sym", "lib", "ltspice.lib", "s3p")
CHAMBER = example("chamber")


def names(folder):
    return sorted(
        path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file()
    )


@pytest.mark.parametrize("kind", KINDS)
def test_new_writes_the_example_and_list_names_it(cli, kind):
    assert cli("new", kind)[0] == 0
    assert Path(f"{kind}.toml").read_text() == example(kind).read_text() == cli("new", kind, "-")[1]
    assert kind in cli("list")[1]
    assert kind in json.loads(cli("list", "--json")[1])["kinds"]


def test_new_overwrites_nothing_and_suggests_a_kind(cli):
    Path("mine.toml").write_text("mine")
    assert cli("new", "chamber", "mine.toml")[0] == 2
    assert Path("mine.toml").read_text() == "mine"
    status, _, err = cli("new", "chambre")
    assert status == 2 and "Did you mean chamber?" in err


def test_build_writes_no_verdict(cli):
    status, out, _ = cli("build", CHAMBER)
    assert status == 0 and "23.92 MHz" in out and "not checked" in out
    assert names("ngspice_runs/chamber") == [*(f"chamber.{x}" for x in MODEL), "result.json"]
    assert json.loads(Path("ngspice_runs/chamber/result.json").read_text())["agrees"] is None


def test_check_in_a_real_process_prints_only_its_json(tmp_path):
    folder = tmp_path / "mes résultats"
    run = command("check", CHAMBER, "--json", "-o", folder, "--set", "injection.position=90cm")
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout == (folder / "result.json").read_text()
    result = json.loads(run.stdout)
    assert [result[key] for key in ("format", "kind", "name", "agrees", "warnings")] == [
        1,
        "chamber",
        "chamber",
        True,
        [],
    ]
    assert result["values"]["lumped_inductance"] == {"value": pytest.approx(196.2e-9), "unit": "H"}
    assert set(result["checks"][0]) == {
        "name",
        "worst_error",
        "frequency",
        "tolerance",
        "unit",
        "passed",
    }
    assert names(folder) == sorted([*result["files"], "result.json"])
    table = np.genfromtxt(folder / "z_transfer.csv", delimiter=",", names=True)
    assert table.dtype.names == (
        "frequency_hz",
        "analytic_re",
        "analytic_im",
        "spice_re",
        "spice_im",
    )
    assert table["frequency_hz"] == pytest.approx(np.geomspace(150e3, 30e6, 601))


def test_several_designs_each_get_a_folder_and_a_bad_one_stops_no_other(cli):
    status, out, err = cli(
        "build", CHAMBER, "absent.toml", example("buck_ringing"), "-o", "all", "--json"
    )
    assert status == 2 and "absent.toml" in err
    assert [result["name"] for result in json.loads(out)] == ["chamber", "buck_ringing"]
    assert Path("all/buck_ringing/buck_ringing.lib").exists()


def test_two_designs_of_one_name_are_refused(cli):
    cli("new", "flyback", "Chamber.toml")
    status, _, err = cli("build", CHAMBER, "Chamber.toml")
    assert status == 2 and "would overwrite each other" in err


@pytest.mark.parametrize(
    "then", [("check", "--set", "rod.position=9m"), ("check", "--timeout", "1e-6"), ("build",)]
)
def test_no_old_verdict_outlives_a_later_run(cli, then):
    assert cli("check", CHAMBER)[0] == 0
    folder = Path("ngspice_runs/chamber")
    (folder / "notes.csv").write_text("mine")
    cli(then[0], CHAMBER, *then[1:])
    left = {*(f"chamber.{suffix}" for suffix in MODEL), "notes.csv"}
    assert set(names(folder)) == (left | {"result.json"} if then == ("build",) else left)


def test_a_name_cannot_lead_out_of_the_output_folder(cli):
    assert cli("build", CHAMBER, "--set", "name=../../away")[0] == 0
    wanted = [*(f"away.{suffix}" for suffix in MODEL), "result.json"]
    assert names(".") == [f"ngspice_runs/away/{name}" for name in wanted]


def test_an_output_folder_that_cannot_be_made(cli):
    Path("file").write_text("mine")
    status, _, err = cli("build", CHAMBER, "-o", "file")
    assert status == 2 and "cannot be written" in err
    assert names(".") == ["file"]


def test_control_characters_do_not_reach_the_terminal(cli):
    assert "\\x1b[2J" in cli("build", CHAMBER, "--set", "section.0.name=\x1b[2J")[1]
