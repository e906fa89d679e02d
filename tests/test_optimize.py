"""Each search against a grid of the same keys."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import ROOT, example, failures

import netgen

TUBE, BUCK = example("ferrite_on_tube"), example("buck_ringing")
SNUBBER = {"snubber.resistance": "0.3:10:log", "snubber.capacitance": "1nF:20nF:log"}


@pytest.mark.long
def test_position_and_material_for_the_most_loss():
    """The long tube's standing waves give it several local bests."""
    metric, materials = "mean:insertion_loss:30MHz:300MHz", "fair-rite-31,fair-rite-43,fair-rite-61"
    vary = {"ferrite.0.position": "0.1:0.9", "ferrite.0.material": materials}
    found = netgen.optimize(TUBE, {"tube.length": 1.7}, vary=vary, maximize=metric)
    vary["ferrite.0.position"] += ":81"
    grid = netgen.sweep(TUBE, {"tube.length": 1.7}, vary=vary, metrics=metric).columns
    top = grid[metric].argmax()
    assert grid[metric][top] <= found.values[metric].value + 1e-6 < 1.01 * grid[metric][top]
    assert found.best["ferrite.0.material"] == grid["ferrite.0.material"][top]
    assert found.best["ferrite.0.position"] == approx(grid["ferrite.0.position"][top], abs=0.01)
    assert not failures(found)


@pytest.mark.long
def test_the_snubber_with_least_loss_under_a_limit():
    options = {"require": ["peak_voltage<=16V"]}
    found = netgen.optimize(BUCK, vary=SNUBBER, minimize="snubber_loss", budget=200, **options)
    steps = {"snubber.resistance": "0.3:10:9:log", "snubber.capacitance": "1nF:20nF:16:log"}
    grid = netgen.sweep(BUCK, vary=steps, **options).columns
    least = grid["snubber_loss"][grid["meets"]].min()
    assert least / 20 ** (1 / 15) < found.values["snubber_loss"].value <= least
    simulated = found.result.waveforms["v_sw"].spice.max()
    assert found.meets and not failures(found) and simulated == approx(16, rel=0.002)


def test_capacitor_positions_for_the_lowest_localization_coefficient():
    sites = [{"part": "ceramic", "x": x, "y": 0.02} for x in (0.01, 0.05)]
    board = {"phase": [{"x": 0.03, "y": 0.01}], "capacitor": sites, "frequency.points": 41}
    board |= {"plane.length": 0.06, "plane.width": 0.04}
    design, metric = example("multiphase_buck"), "localization_coefficient"
    vary = {"capacitor.0.x": "5mm:45mm", "capacitor.0.y": "15mm:35mm"}
    found = netgen.optimize(design, board, vary=vary, minimize=metric, budget=250)
    grid = netgen.sweep(design, board, vary={k: f"{x}:9" for k, x in vary.items()}).columns
    top = np.nanargmin(grid[metric])
    assert 0.95 * grid[metric][top] < found.values[metric].value <= grid[metric][top] * 1.0001
    assert [found.best[key] for key in vary] == approx([grid[key][top] for key in vary], abs=0.005)
    assert not failures(found)


@pytest.mark.long
def test_lists_are_tried_in_full_and_a_key_can_be_the_goal(cli):
    vary = "--vary", "snubber.resistance=1:3.3:E6", "--vary", "snubber.capacitance=1nF:10nF:E6"
    demand = "--require", "peak_voltage<16V"
    status, out, _ = cli(
        "optimize", BUCK, *vary, *demand, "--minimize", "snubber.capacitance", "--json"
    )
    result = json.loads(out)
    assert status == 0 and result["agrees"] and result["values"]["trials"]["value"] == 28
    grid = netgen.sweep(
        BUCK, vary=dict(x.split("=") for x in vary[1::2]), require=demand[1]
    ).columns
    assert result["best"]["snubber.capacitance"] == grid["snubber.capacitance"][grid["meets"]].min()
    assert cli("check", "ngspice_runs/buck_ringing/best.toml")[0] == 0
    library = Path("ngspice_runs/buck_ringing_best/buck_ringing_best.lib")
    assert library.read_text() == Path("ngspice_runs/buck_ringing/best", library.name).read_text()


def test_what_cannot_be_met_is_said(cli):
    options = "--vary", "snubber.capacitance=1nF,2nF", "--set", "snubber.resistance=1", "-o", "a"
    status, _, err = cli(
        "optimize", BUCK, *options, "--minimize", "snubber_loss", "--require", "peak_voltage<12.1"
    )
    assert status == 1 and "No variant found meets" in err
    assert Path("a/best.toml").read_text().startswith("# No variant found meets")
    assert netgen.load("a/best.toml").inputs["snubber.capacitance"] == "2 nF"


def test_the_best_design_finds_its_files_and_never_replaces_its_source(tmp_path):
    for name in ("multiphase_layer2.toml", "placement.csv"):
        shutil.copy(ROOT / "circuits" / name, tmp_path)
    folder, options = tmp_path / "far" / "away", {"minimize": "localization_coefficient"}
    options |= {"vary": {"plane.spacing": "0.2mm,0.3mm"}, "output": folder}
    with pytest.raises(netgen.SimulatorError):  # the file is there even if its check fails
        netgen.optimize(tmp_path / "multiphase_layer2.toml", timeout=0.01, **options)
    text = (folder / "best.toml").read_text()
    assert netgen.load(folder / "best.toml").inputs["placement.file"] == "../../placement.csv"
    with pytest.raises(netgen.SimulatorError):
        netgen.optimize(folder / "best.toml", timeout=0.01, **options)
    assert (folder / "best.toml").read_text() == text and (folder / "better.toml").exists()


def test_a_stopped_search_goes_on_to_the_same_end(tmp_path):
    options = {"vary": {"ferrite.0.position": "0:0.2"}, "minimize": "at:z_in:300MHz", "jobs": 1}
    counts = []

    def stop(done, _):
        if done > 30:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        netgen.optimize(TUBE, output=tmp_path, progress=stop, **options)
    again = netgen.optimize(
        TUBE, output=tmp_path, progress=lambda n, _: counts.append(n), **options
    )
    whole = netgen.optimize(TUBE, **options)
    assert counts[0] > 30 and counts[-1] == len(whole.columns["variant"])
    assert list(again.columns["at:z_in:300MHz"]) == list(whole.columns["at:z_in:300MHz"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--minimize delay", "--vary"),
        ("--vary tube.length=1:2", "one goal"),
        ("--vary tube.length=1:2 --minimize delay --maximize delay", "one goal"),
        ("--vary tube.length=1:1 --minimize delay", "differ"),
        ("--vary tube.length=1:2 --minimize delay --budget 3", "--budget"),
        ("--vary tube.height=1mm:2mm --minimize delay", "None of the"),
    ],
)
def test_bad_options(cli, arguments, words):
    status, _, err = cli("optimize", TUBE, *arguments.split())
    assert status == 2 and words in err
