"""`netgen extract` and `check --measured`, on measurements made by ngspice and by formula."""

import json
from pathlib import Path

import numpy as np
import pytest
from outside import nizn_permeability, write_impedance
from pytest import approx
from support import checked, example, load, write_touchstone

import netgen

CHOKE = example("ferrite_choke")
BAND = {"frequency": {"start": 1e5, "stop": 5e8, "points": 81}}
U_FIXTURE = {"type": "wire_over_plane", "radius": 4e-4, "height": 0.05, "length": 0.16}


def measure(path, overrides, trace=None):
    z = netgen.check(CHOKE, BAND | overrides | {"model.tolerance": 0.003}).curves["z_in"]
    noise = np.random.default_rng(0).normal(0, 0.01, (2, len(z.frequency)))
    values = z.traces[trace].values if trace else z.spice
    return write_impedance(path, z.frequency, values * (1 + noise[0] + 1j * noise[1]))


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"fixture": {"type": "plates", "spacing": 0.006, "length": 0.06}},
        {"fixture": {"type": "test_wire"}},
        {"fixture": {"type": "test_wire"}, "core.turns": 4, "core.winding_capacitance": 5e-13},
    ],
    ids=["coax", "plates", "test wire", "wound"],
)
@pytest.mark.long
def test_the_permeability_comes_back_in_each_fixture(tmp_path, more):
    path = measure(tmp_path / "z.csv", more | {"core.material": "wurth-74270191"})
    found = netgen.extract(CHOKE, path, BAND | more)
    low = found.frequency < 1e8
    assert found.permeability[low] == approx(nizn_permeability(found.frequency[low]), rel=0.05)
    assert found.agrees and next(iter(found.nearest)) == "wurth-74270191"


def test_an_empty_measurement_calibrates_the_port(tmp_path):
    port = {"shunt_capacitance": 2e-12, "series_inductance": 5e-9}
    truth = {"fixture": U_FIXTURE | port, "core.material": "wurth-74270191"}
    loaded, empty = measure(tmp_path / "z.csv", truth), measure(tmp_path / "e.csv", truth, "empty")
    found = netgen.extract(CHOKE, loaded, BAND | {"fixture": U_FIXTURE}, empty=empty, variant="mu")
    assert found.values["fixture.shunt_capacitance"].value * 1e12 == approx(2, rel=0.03)
    assert found.values["fixture.series_inductance"].value * 1e9 == approx(5, rel=0.15)
    assert found.permeability == approx(nizn_permeability(found.frequency), rel=0.1)


def test_a_mnzn_core_gives_its_permittivity_and_conductivity(tmp_path):
    electric = {"materials.mnzn.permittivity": 8e4, "materials.mnzn.conductivity": 20}
    found = netgen.extract(CHOKE, measure(tmp_path / "z.csv", electric), BAND)
    assert found.variant == "conductivity" and "permittivity" not in found.undetermined
    assert found.values["permittivity"].value == approx(8e4, rel=0.1)
    assert found.values["conductivity"].value == approx(20, rel=0.2)


def test_what_the_data_cannot_show_is_left_open_and_a_run_repeats(tmp_path):
    low = {"core.material": "wurth-74270191", "frequency.stop": 5e6}
    path = measure(tmp_path / "z.csv", low)
    first, again = (netgen.extract(CHOKE, path, variant="conductivity", seed=3) for _ in range(2))
    assert {"permittivity", "conductivity"} <= set(first.undetermined)
    assert first.to_dict() == again.to_dict()


def test_the_command_writes_a_table_that_reproduces_the_measurement(cli):
    measure(Path("core 7.csv"), {})
    status, out, _ = cli("extract", CHOKE, "core 7.csv")
    assert status == 0 and "Nearest built-in materials" in out
    folder = Path("ngspice_runs/core_7")
    assert "Permeability" in (folder / "report.html").read_text(encoding="utf-8")
    Path("a.toml").write_text(CHOKE.read_text() + (folder / "material.toml").read_text())
    for material in (
        "core.material=core_7",
        f"materials.mnzn={{table='{folder}/permeability.csv'}}",
    ):
        band = ["--set", "frequency.stop=10MHz", "--set", material]
        status, out, _ = cli("check", "a.toml", *band, "--measured", "core 7.csv", "--json")
        assert status == 0 and json.loads(out)["values"]["measured_rms_error"]["value"] < 0.25


def test_data_of_something_else_fails(cli):
    frequency = np.geomspace(1e5, 1e9, 41)
    write_impedance(Path("c.csv"), frequency, 1 / (2j * np.pi * frequency * 1e-9))
    assert cli("extract", CHOKE, "c.csv", "--variant", "mu")[0] == 1


@pytest.mark.parametrize("command", [("extract", CHOKE), ("check", CHOKE, "--measured")])
def test_data_outside_the_band_exits_2(cli, command):
    write_impedance(Path("low.csv"), np.arange(1.0, 20.0), np.full(19, 1 + 1j))
    status, _, err = cli(*command, "low.csv")
    assert status == 2 and "low.csv: the data covers 1 Hz to 19 Hz, which does not overlap" in err


def test_a_two_port_is_laid_over_s21_and_its_error_is_reported(tmp_path):
    network = load("ferrite_on_tube", {"frequency.points": 77}).network
    path = write_touchstone(tmp_path / "m.s2p", network.f, network.s * 0.9 * np.exp(0.1j))
    result = netgen.check(example("ferrite_on_tube"), measured=path, output=tmp_path)
    assert result.values["measured_rms_error"].value == approx(0.915, abs=0.01)
    assert result.values["measured_phase_error"].value == approx(5.73, abs=0.05)
    assert (tmp_path / "traces" / "s21_measured.csv").exists()
    assert ">measured<" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_spectrum_is_laid_over_harmonics(tmp_path):
    curve = checked("buck_ringing").curves["v_sw"]
    levels = 20 * np.log10(np.abs(curve.analytic[:200]) * 1e6) - 3
    rows = np.column_stack([curve.frequency[:200] / 1e6, levels])
    np.savetxt(
        tmp_path / "m.csv",
        rows,
        delimiter=",",
        header="Frequency (MHz),Level (dBµV)",
        encoding="utf-8",
    )
    result = netgen.check(example("buck_ringing"), measured=tmp_path / "m.csv", curve="v_sw")
    assert result.values["measured_worst_error"].value == approx(3, abs=0.05)
    with pytest.raises(netgen.InputError, match="Did you mean v_sw"):
        netgen.check(example("buck_ringing"), measured=tmp_path / "m.csv", curve="vsw")
