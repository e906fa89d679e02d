"""Dicts, networks and arrays in place of files; and wrong arguments."""

import gc
import inspect
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest
import skrf
from pytest import approx
from support import KINDS, ROOT, built, checked, example, load
from test_ring import switch_node

import netgen

F = np.geomspace(1e5, 1e9, 101)
BEAD = 0.1 + 1 / (1 / (2j * np.pi * F * 1e-6) + 1 / 600)
BAND = {"start": 1e5, "stop": 1e9}


def network(z=BEAD, ohms=75):
    return skrf.Network(f=F, f_unit="Hz", s=(z - ohms) / (z + ohms), z0=ohms, name="my bead")


@pytest.mark.parametrize("kind", KINDS)
def test_a_design_may_be_a_dict(kind, monkeypatch):
    monkeypatch.chdir(ROOT / "circuits")
    tables = tomllib.loads(example(kind).read_text("utf-8"))
    design = netgen.load(tables)
    assert dict(design.inputs) == dict(load(kind).inputs) and design.name == "design"
    assert tables == tomllib.loads(example(kind).read_text("utf-8"))


@pytest.mark.parametrize(
    "data",
    [
        network(),
        (F, BEAD),
        [list(F), list(BEAD.real), list(BEAD.imag)],
        np.column_stack([F, BEAD.real, BEAD.imag]),
        (F, ((BEAD - 50) / (BEAD + 50))[:, None, None]),
        {"f (MHz)": F / 1e6, "R (ohm)": BEAD.real, "X (ohm)": BEAD.imag},
    ],
    ids=["network", "complex", "lists", "rows", "matrices", "columns"],
)
def test_each_form_of_an_impedance(data):
    found = netgen.compare(".subckt b 1 2\nL1 1 3 1u Rpar=600\nR1 3 2 0.1\n.ends", data)
    assert found.data["z"] == approx(BEAD, rel=1e-8) and found.agrees


def test_a_fit_of_a_network_outlives_it():
    result = netgen.fit(network())
    stored = pickle.dumps(result)
    assert result.name == "my_bead" and result.values["inductance"].value == approx(1e-6, rel=0.01)
    del result
    gc.collect()
    assert pickle.loads(stored).network.z[:, 0, 0] == approx(BEAD, rel=0.02)


def test_data_inside_a_design_goes_to_sweeps_and_into_the_best_design(tmp_path):
    stage = {"type": "measured", "file": network()}
    tables = {"kind": "chain", "frequency": BAND, "stage": (stage,)}
    wanted = 20 * np.log10(np.abs(1 + np.array([BEAD[-1], 2 * BEAD[-1]]) / 100))
    design = pickle.loads(pickle.dumps(netgen.load(tables)))
    assert design.values["peak_insertion_loss"].value == approx(wanted[0], abs=0.05)
    vary = {"stage.0.file": [network(), (F, 2 * BEAD)]}
    assert netgen.sweep(design, vary=vary).columns["peak_insertion_loss"] == approx(
        wanted, abs=0.05
    )
    netgen.optimize(tables, vary=vary, maximize="peak_insertion_loss", output=tmp_path)
    gc.collect()
    best = netgen.load(tmp_path / "best.toml")
    assert best.values["peak_insertion_loss"].value == approx(wanted[1], abs=0.05)
    assert len(list(tmp_path.glob("data-*/*"))) == 1


def test_a_permeability_a_measurement_and_a_netlist():
    mu = 1 + 100 / (1 + 1j * F / 1e6)
    core = {"material": "m", "inner_radius": 0.005, "outer_radius": 0.01, "length": 0.01}
    tables = {"kind": "ferrite_choke", "frequency": BAND, "core": core | {"field": "uniform"}}
    z = 2j * np.pi * F * mu * 2e-7 * 0.01 * np.log(2)
    result = netgen.check(tables, {"materials.m.table": (F, mu)}, measured=(F, z), tolerance=0.2)
    assert result.agrees
    assert netgen.extract(tables, (F, z), variant="mu").permeability[0] == approx(mu[0], rel=0.02)
    assert netgen.check(example("chamber"), netlist=built("chamber")).agrees


def test_captures_traces_factors_and_limits():
    time, volts = switch_node()[:2]
    alone = netgen.ring(volts, sample_rate=1 / (time[1] - time[0])).values["ringing_frequency"]
    assert netgen.ring((time, volts)).values["ringing_frequency"].value == approx(alone.value)
    trace = {"Frequency (Hz)": (f := np.geomspace(15e4, 3e7, 400)), "Peak (dBuV)": 0 * f + 30}
    limit = {"Start (MHz)": [1], "Stop (MHz)": [20], "Peak (dBuV)": [50]}
    scan = netgen.scan(trace, limit=limit, transducers=[([1e5, 1e8], [7, 7]), 3])
    assert scan.complies and scan.values["margin"].value == approx(10)
    with pytest.raises(netgen.InputError, match="no time in seconds"):
        netgen.scan(tuple(trace.values()))


WRONG = [object(), 5, 2.5, b"x", [1, 2], [[]], {1: 2}, {"a": object()}, np.ones((2, 2)), None, "\0"]
SMALL = {"kind": "chain", "frequency": BAND, "stage": [{"type": "series", "resistance": 1}]}
SINE = np.arange(400) * 1e-8, np.sin(np.arange(400))
NEEDED = {
    "design": SMALL,
    "survey": {},
    "model": ".subckt r 1 2\nR1 1 2 1\n.ends",
    "data": (F, BEAD),
    "kind": "chain",
    "vary": {"ends.load": [1, 2]},
    "minimize": "dc_resistance",
}


def calls():
    for name in netgen.__all__:
        if inspect.isfunction(function := getattr(netgen, name)):
            yield from ((name, key) for key in inspect.signature(function).parameters)


@pytest.mark.parametrize(("name", "key"), list(calls()))
def test_a_wrong_argument_is_an_input_error(name, key, tmp_path, monkeypatch):
    """Each call fails, or finds its value allowed. No other error may come out."""
    monkeypatch.chdir(tmp_path)
    function = getattr(netgen, name)
    known = NEEDED | {"file": SINE if name in ("ring", "scan") else (F[:6], BEAD[:6])}
    given = {x: known[x] for x in inspect.signature(function).parameters if x in known}
    refused = 0
    for value in WRONG:
        default = inspect.signature(function).parameters[key].default
        if value is not default:
            try:
                function(**given | {key: value})
            except netgen.InputError:
                refused += 1
    assert refused >= 6 and not list(Path().iterdir())


def test_an_unknown_or_a_missing_argument():
    for call in (
        lambda: netgen.check(SMALL, ouput="a"),
        lambda: netgen.fit(),
        lambda: checked("chamber").save_plots(5),
        lambda: checked("chamber").place(None, "1", "a"),
    ):
        with pytest.raises(netgen.InputError):
            call()
