"""Symbols, Touchstone, raw and PWL files, each read back by someone else's parser."""

import re
import shutil
import subprocess

import numpy as np
import pytest
import skrf
from kiutils.symbol import SymbolLib
from PySpice.Spice.Netlist import Circuit
from pytest import approx
from spicelib import RawRead
from spicelib.editor.asy_reader import AsyReader
from support import KINDS, LINEAR_KINDS, ROOT, built, checked, example, load, simulate

import netgen
from netgen.signals.harmonics import harmonics, one_period
from netgen.spice.library import subcircuits
from netgen.workflows.output import save


@pytest.mark.parametrize("kind", KINDS)
def test_symbols_and_touchstone(tmp_path, kind):
    result = save(built(kind), tmp_path, {})
    held = subcircuits(result.library)
    symbols = SymbolLib.from_file(str(tmp_path / f"{kind}.kicad_sym"), "utf-8").symbols
    assert [symbol.entryName for symbol in symbols] == list(held)
    for symbol in symbols:
        name, fields = symbol.entryName, {field.key: field.value for field in symbol.properties}
        drawn, (*_, unit) = symbol.units[0].graphicItems, symbol.units
        assert (fields["Sim.Device"], fields["Sim.Name"]) == ("SUBCKT", name)
        assert fields["Sim.Library"] == f"{kind}.lib" and len(drawn) > 1
        assert [pin.name for pin in unit.pins] == held[name]
        assert fields["Sim.Pins"].split() == [f"{pin.number}={pin.name}" for pin in unit.pins]
        grid = np.array([(pin.position.X, pin.position.Y) for pin in unit.pins]) / 2.54
        assert grid == approx(grid.round()) and len(np.unique(grid, axis=0)) == len(grid)

        asy = AsyReader(tmp_path / f"{name}.asy")
        assert [asy.attributes[key] for key in ("Prefix", "Value", "ModelFile")] == [
            "X",
            name,
            f"{kind}.ltspice.lib",
        ]
        wanted = [f"PinName={pin};SpiceOrder={k};" for k, pin in enumerate(held[name], start=1)]
        assert [pin.text for pin in asy.pins] == wanted
        assert np.array([(pin.coord.X, -pin.coord.Y) for pin in asy.pins]) == approx(32 * grid)
    if kind not in LINEAR_KINDS:
        assert not list(tmp_path.glob("*.s*p"))
        return
    network = skrf.Network()
    network.read_touchstone(str(tmp_path / f"{kind}.s{len(result.ports)}p"))
    assert network.f == approx(result.network.f) and (network.z0 == 50).all()
    assert np.abs(network.s - result.network.s).max() < 1e-10


@pytest.mark.parametrize("dialect", ["ngspice", "ltspice", "pspice", "xyce", "portable"])
@pytest.mark.parametrize("name", ["ferrite_on_tube", "lossy_coax"])
def test_each_symbol_leads_to_a_library_that_is_right_in_its_tool(tmp_path, name, dialect):
    short = {"stage.0.length": 3, "model.tolerance": 0.05} if name == "lossy_coax" else {}
    netgen.build(load(name, short), dialect=dialect, output=tmp_path)
    for_ltspice = (
        tmp_path / AsyReader(tmp_path / f"{name}.asy").attributes["ModelFile"]
    ).read_text()
    coils = re.findall(r"(?m)^L.*", for_ltspice.replace("\n+", ""))
    assert coils and all(card.endswith(" Rser=0") for card in coils) and "LTRA" not in for_ltspice

    (symbol,) = SymbolLib.from_file(str(tmp_path / f"{name}.kicad_sym"), "utf-8").symbols
    library = next(field.value for field in symbol.properties if field.key == "Sim.Library")
    assert not re.search(r"(?m)^T", (tmp_path / library).read_text())
    (tmp_path / ".spiceinit").write_text("set ngbehavior=kiltpsa\n")
    cards = ["* as KiCad runs it", f".include {library}", "I1 0 a DC 1", f"X1 a 0 0 {name}", ".op"]
    (tmp_path / "k.cir").write_text("\n".join([*cards, ".end\n"]))
    run = subprocess.run(["ngspice", "-b", "k.cir"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0 and not re.search("(?i)error|warning", run.stdout + run.stderr)
    if name == "ferrite_on_tube":
        ohms = float(re.search(r"(?m)^\s*a\s+(\S+)$", run.stdout)[1])
        assert ohms == approx(0.3 / (1.5e7 * np.pi * 2.16e-3**2), rel=1e-5)


def test_a_measurement_of_the_same_name_is_not_overwritten(cli, tmp_path):
    shutil.copy(ROOT / "circuits" / "bead.s2p", tmp_path)
    for _ in range(2):
        assert cli("build", example("chain"), "--set", "name=bead", "-o", ".")[0] == 0
    assert (tmp_path / "bead.s2p").read_bytes() == (ROOT / "circuits" / "bead.s2p").read_bytes()
    assert sorted(path.name for path in tmp_path.glob("*.s2p")) == ["bead.model.s2p", "bead.s2p"]


def test_the_raw_files_hold_the_simulation(tmp_path):
    result = save(checked("buck_ringing"), tmp_path, {})
    ac, tran, op = (
        RawRead(tmp_path / "raw" / f"buck_ringing.{analysis}.raw", dialect="ngspice", verbose=False)
        for analysis in ("ac", "tran", "op")
    )
    assert -1 / ac.get_wave("i(vdrive)") == approx(result.curves["z_loop"].spice)
    assert tran.get_wave("v(sw)").max() == approx(result.values["peak_voltage"].value, rel=0.01)
    assert op.get_trace("v(dc_drive)").data[0] == approx(1e-6 * 0.0105)


@pytest.mark.parametrize(
    ("kind", "name", "curve"),
    [("buck_ringing", "v_sw", "v_sw"), ("flyback", "i_primary", "i_primary")],
)
def test_a_pwl_file_drives_ngspice_with_the_sources_spectrum(tmp_path, kind, name, curve):
    result = save(checked(kind), tmp_path, {})
    time, values = np.loadtxt(tmp_path / "sources" / f"{name}.pwl").T
    assert time[0] == 0 and (np.diff(time) > 0).all() and len(time) < 20_000
    points = "\n+ ".join(f"{t:.12e} {x:e}" for t, x in zip(time, values, strict=True))
    stop = time[-1]
    tran = simulate(result, f"V1 a 0 PWL({points})", "R1 a 0 1", f".tran {stop / 100} {stop}").tran(
        stop
    )
    wanted = np.abs(result.curves[curve].analytic[:20])
    found = harmonics(*one_period(tran["time"], tran["a"], 0, stop), 20)
    assert np.abs(found) == approx(wanted, abs=2e-3 * wanted.max())


def test_each_converter_has_its_sources_and_a_line_has_none(tmp_path):
    wanted = {"conducted_emission": {"v_sw", "i_loop"}, "rod_emission": {"v_sw"}, "chain": set()}
    for kind, names in wanted.items():
        save(checked(kind), tmp_path / kind, {})
        assert {path.stem for path in (tmp_path / kind).glob("sources/*")} == names


def test_placing_adds_each_library_once_and_refuses_a_clash():
    circuit, choke = Circuit("two chokes"), netgen.build(load("ferrite_choke"), dialect="ltspice")
    choke.place(circuit, "1", "a", "b")
    choke.place(circuit, "2", "b", circuit.gnd)
    text = str(circuit)
    assert text.count(".subckt") == 1 and "X2 b 0 ferrite_choke" in text and "Rser" not in text
    with pytest.raises(netgen.InputError, match="pins a b, but 3 nodes"):
        choke.place(circuit, "3", "a", "b", "c")
    with pytest.raises(netgen.InputError, match="another model named ferrite_choke"):
        netgen.build(load("ferrite_choke", {"core.length": 0.01})).place(circuit, "3", "a", "b")


def test_a_trapezoids_pwl_file_is_short(tmp_path):
    save(checked("half_bridge"), tmp_path, {})
    assert len(np.loadtxt(tmp_path / "sources" / "v_primary.pwl")) < 50
