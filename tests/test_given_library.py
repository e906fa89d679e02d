"""`check --netlist`: the check can fail, and it runs the very file it is given."""

import json
import re
from pathlib import Path

import pytest
from support import built, example, failures, scaled

import netgen


@pytest.mark.parametrize(
    ("kind", "element", "factor", "curve"),
    [
        ("ferrite_on_tube", "Ltube1_3", 1.05, "z_in"),
        ("ferrite_on_tube", "Cout", 1.1, "s21"),
        ("ferrite_choke", "Lcore_2", 1.05, "z_core"),
        ("coupled_wires", "Ccable_bare1_4", 1.05, "near2"),
        ("chain", "Cstage1", 1.05, "s21"),
        ("multiphase_buck", "Lhigh1", 1.05, "z_loop"),
        ("chamber", "Lline1_1", 1.02, "z_transfer"),
        ("buck_ringing", "Clow", 1.05, "z_loop"),
        ("buck_ringing", "Rlow", 1.2, "v_sw"),
        ("flyback", "Lp", 1.05, "z_primary"),
        ("flyback", "Ls", 1.5, "i_secondary"),
        ("half_bridge", "Cinsulator1", 1.5, "v_heatsink1"),
        ("half_bridge", "Linductor", 1.1, "i_secondary"),
        ("near_field_coupling", "Lvictim", 1.05, "transfer"),
    ],
)
@pytest.mark.long
def test_one_altered_element_fails_and_the_curve_and_frequency_are_named(
    cli, kind, element, factor, curve
):
    assert cli("build", example(kind), "-o", "out")[0] == 0
    library = Path("out", f"{kind}.lib")
    altered = scaled(library.read_text(), element, factor)
    library.write_text(altered)
    status, out, err = cli("check", example(kind), "--netlist", library, "-o", "out")
    assert status == 1
    assert re.search(rf"{curve} \w+ is off by \S+ (dB|deg) at [\d.]+ [kMG]?Hz", err)
    assert "FAILED" in out
    assert json.loads(Path("out/result.json").read_text())["agrees"] is False
    assert "Disagrees" in Path("out/report.html").read_text(encoding="utf-8")
    assert library.read_text() == altered


def check_text(tmp_path, kind, text):
    path = tmp_path / "my lib.txt"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return netgen.check(example(kind), netlist=path)


def test_an_unaltered_library_passes_renamed_and_as_windows_saves_it(tmp_path):
    text = built("chamber").library.replace("chamber", "Room").replace("\n", "\r\n")
    result = check_text(tmp_path, "chamber", text.encode("utf-16"))
    assert not failures(result)
    assert result.model_error is None


@pytest.mark.parametrize(
    ("kind", "old", "new", "check"),
    [
        ("ferrite_on_tube", "Cout out", "Rgain out ref -150\nCout out", "step energy growth"),
        ("chamber", ".ends", "Cextra end ref 0.5e-12\n.ends", "resonance frequency"),
        ("buck_ringing", "high_1 0.008", "high_1 0.0081", "dc resistance"),
        ("buck_ringing", "ref 1.2e-09", "ref 1.24e-09", "ringing frequency"),
        ("flyback", "n2 0.015", "n2 0.15", "output voltage"),
    ],
)
def test_each_other_check_can_fail(tmp_path, kind, old, new, check):
    assert old in built(kind).library
    result = check_text(tmp_path, kind, built(kind).library.replace(old, new))
    assert any(text.startswith(check) for text in failures(result))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "holds none"),
        (".subckt chamber a b\nR1 a b 1\n.ends", "holds chamber with 2 pins"),
        (".subckt chamber a b c d\nR1 a b 1", "do not pair up"),
        (".control\necho hello\n.endc", 'line 1 starts with ".control"'),
        ("* fine\n*# echo hello", 'line 2 starts with "\\*#"'),
        (".subckt chamber a b c d\nA1 [a] b c [d] run\n.ends", "can run a program"),
        (".subckt chamber a b c d\n .CONTROL\nshell true\n.endc\n.ends", 'with ".CONTROL"'),
        (".include other.lib", 'starts with ".include"'),
    ],
)
def test_a_library_that_is_no_model_is_refused(tmp_path, text, reason):
    with pytest.raises(netgen.InputError, match=reason):
        check_text(tmp_path, "chamber", text)
