"""`netgen compare`, on libraries in the makers' spellings whose impedance has a closed form."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import ROOT, built, example, write_touchstone

import netgen

FAULTS = ROOT / "tests" / "faults" / "measurements"
F = np.geomspace(1e4, 1e9, 101)
S = 2j * np.pi * F
BEAD = 0.2 + 1 / (1 / (S * 1.5e-6) + 1 / 650 + S * 0.6e-12)


def parallel(*impedances):
    return 1 / sum(1 / z for z in impedances)


def two_port(z, connection):
    through = 100 / (100 + z) if connection == "series" else z / (25 + z)
    back = 1 - through if connection == "series" else through - 1
    return np.moveaxis(np.array([[back, through], [through, back]]), -1, 0)


def test_the_makers_bead_matches_its_own_data_and_not_anothers(cli):
    status, out, _ = cli("compare", FAULTS / "bead.lib", FAULTS / "fit_noisy_bead.s2p", "-o", "a")
    assert status == 0 and "bead matches" in out and "<svg" in Path("a/report.html").read_text()
    status, out, err = cli("compare", FAULTS / "bead.lib", FAULTS / "other_bead.s2p")
    assert status == 1 and "does not match" in out and "z magnitude is off by 26 dB" in err


BODIES = {
    "plain": ("R1 1 3 4k7\nC1 3 2 2.2µF\nL1 1 2 1MH", parallel(4700 + 1 / (S * 2.2e-6), S * 1e-3)),
    "a short": ("R1 1 3 0\nL1 3 2 1nH ; no loss\nC1 1 2 0", S * 1e-9),
    "inductor": (
        "L1 1 2 10u Rser = 50m Rpar=1.2k Cpar=3p ic=0",
        parallel(0.05 + S * 1e-5, 1200, 1 / (S * 3e-12)),
    ),
    "capacitor": ("C1 1 2 1u V=50 Rser=.01 Lser=1n m=2", (0.01 + S * 1e-9 + 1 / (S * 1e-6)) / 2),
    "charge": ("C1 1 2 Q=1n*x+9n*25*arctan(sinh(x/25))\n.backanno", 1 / (S * 1e-8)),
    "flux": ("L1 1 2 Flux={2u}*3*tanh(x/3) Rser=1", 1 + S * 2e-6),
    "own probes": ("L1 1 3 Flux=1u*tanh(I(L1))\nC1 3 2 Q=1u*V(3,2)", S * 1e-6 + 1e6 / S),
    "model": ("R1 1 2 RMOD 10 TC=1,2\n.MODEL RMOD RES(R=2 TC1=0.01)", 20 + 0 * S),
    "parameters": (
        ".PARAM a=2 b = {a**2 + 1}\n.param c 3\n.func twice(x) {2*x}\n"
        "R1 1 2 {twice(b) * IF(c > 2, 1k, 0) - -2^2}",
        10004 + 0 * S,
    ),
    "nested": (
        "X1 1 3 cell PARAMS:\n+ R=10\n* between\n+ L={L0*2}\nX2 3 2 cell L=1u\n.param L0=1u\n"
        ".subckt cell a b PARAMS: R=1\nR_R1 a N+1 {R}\nL_L1 N+1 b {L}\n.ends cell",
        11 + S * 3e-6,
    ),
    "one K": ("L1 1 3 1u\nL2 3 4 1u\nL3 4 2 1u\nKn_K1 L1 L2\n+ L3 0.5", S * 6e-6),
    "coils side by side": ("L1 1 2 1u\nL2 1 2 1u", S * 0.5e-6),
    "value": ("G1 1 2 VALUE = { V(1,2)/50 + 1n*DDT(V(1, 2)) }", parallel(50, 1 / (S * 1e-9))),
    "current": ("Vs 1 3 DC 0 AC 1\nE1 3 2 VALUE={5*I(Vs) + 1e8*SDT(I(Vs))}", 5 + 1e8 / S),
    "linear": (
        "Vs 1 3 0\nH1 3 2 Vs 30\nG1 1 2 (1,2) 0.1\nF1 1 2 Vs 1",
        parallel(30, 10, 30 + 0 * S),
    ),
    "poly": ("G1 1 2 POLY(2) (1,2) (1,0) 0 0.01 0 5", 100 + 0 * S),
    "table": ("G1 1 2 TABLE {V(1,2)} = (-1,-0.1) (1,0.1)", 10 + 0 * S),
    "behaviour": ("B1 1 2 I=V(1,2)**3+limit(V(1,2)/7,-1,1)", 7 + 0 * S),
    "laplace": (
        "G1 1 3 LAPLACE {V(1,3)} = {1/(1m*SQRT(SQRT(-S*S)/2/PI))}\n"
        "G2 3 2 3 2 Laplace=1/(1u*s+sqrt(s)/1k)",
        1e-3 * np.sqrt(F) + S * 1e-6 + np.sqrt(S) / 1e3,
    ),
    "freq": (
        "G1 1 2 FREQ {V(1,2)} = (1k,0,-30) (10G,-70,-30)",
        (F / 1e3) ** 0.5 * np.exp(1j * np.pi / 6),
    ),
    "line": ("T1 1 2 3 4 Z0=75 TD=0.2n\nR1 3 4 75\nR2 4 2 1", 75 + 0 * S),
    "diode": (
        "D1 2 1 DZ\n.model DZ D(Is=1e-20 CJO=30pF BV=6 mfg=Acme type=Zener)\nR1 1 2 1Meg",
        parallel(1e6, 1 / (S * 30e-12)),
    ),
}


@pytest.mark.parametrize("name", BODIES)
def test_each_spelling_gives_its_impedance(name):
    body, impedance = BODIES[name]
    found = netgen.compare(f".SUBCKT 0603_A-1.5u 1 2\n{body}\n.ENDS\n.end\n", (F, impedance))
    assert found.model["z"] == approx(impedance, rel=2e-4) and found.agrees


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1252", "utf-8-sig"])
@pytest.mark.long
def test_a_library_of_several_parts_in_any_encoding(cli, encoding):
    parts = [("1206_742792_600ohm", "650"), ("0805_742793_30ohm", "30")]
    text = "* Würth, 25 °C\n.subckt core a b PARAMS: r=1\n"
    text += "L1 a c 1.5µ Rpar={r} Cpar=.6p\nR1 c b .2\n.ends\n"
    text += "".join(f".subckt {name} 1 2\nX1 1 2 core r={r}\n.ends\n" for name, r in parts)
    text += ".subckt secret 1 2\n$CDNENCSTART\neee8c5c7 a2b\n$CDNENCFINISH\n.ends\n"
    Path("parts.lib").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    for name in ("data.s2p", "742792.s2p"):
        write_touchstone(name, F, two_port(BEAD, "series"))
    status, _, err = cli("compare", "parts.lib", "data.s2p")
    assert status == 2 and "--subcircuit: 1206_742792_600ohm, 0805_742793_30ohm, secret" in err
    assert cli("compare", "parts.lib", "742792.s2p")[0] == 0
    for options, wanted in (("600ohm", 0), ("742793", 1), ("core --parameter R=650", 0)):
        assert (
            cli("compare", "parts.lib", "data.s2p", "--subcircuit", *options.split())[0] == wanted
        )
    status, _, err = cli("compare", "parts.lib", "data.s2p", "--subckt", "secret")
    assert status == 2 and "secret is encrypted" in err


@pytest.mark.parametrize("connection", ["series", "shunt"])
@pytest.mark.parametrize("noise", [0, 1e-4, 2e-3])
@pytest.mark.parametrize(("decibels", "agrees"), [(0, True), (0.9, True), (1.3, False)])
@pytest.mark.long
def test_noise_neither_fails_a_right_model_nor_passes_a_wrong_one(
    connection, noise, decibels, agrees
):
    frequency = np.geomspace(1e4, 1e9, 1601)
    s = 2j * np.pi * frequency
    z = (0.2 + 1 / (1 / (s * 1.5e-6) + 1 / 650 + s * 0.6e-12)) * 10 ** (decibels / 20)
    errors = np.random.default_rng(1).normal(0, noise, (2, len(s), 2, 2))
    data = two_port(z, connection) + errors[0] + 1j * errors[1]
    assert netgen.compare(FAULTS / "bead.lib", (frequency, data)).agrees is agrees


def test_a_steady_offset_shows_through_noise_that_hides_it_at_each_point():
    errors = np.random.default_rng(2).normal(0, 0.05, (2, len(F)))
    noisy = BEAD * (1 + errors[0] + 1j * errors[1])
    assert netgen.compare(FAULTS / "bead.lib", (F, noisy)).agrees
    assert not netgen.compare(FAULTS / "bead.lib", (F, noisy * 10 ** (2 / 20))).agrees


def test_a_coarse_sweep_or_a_narrow_resonance_is_not_taken_for_noise():
    assert not netgen.compare(FAULTS / "bead.lib", (F[::4], 1.15 * BEAD[::4])).agrees
    trap = 1 + S * 1e-4 + 1 / (S * 1e-4 * (2 * np.pi * F[60]) ** -2 * 1e8)
    assert not netgen.compare(FAULTS / "bead.lib", (F, parallel(BEAD, trap))).agrees


def test_the_right_magnitude_with_the_wrong_phase_fails_but_alone_it_passes():
    assert not netgen.compare(FAULTS / "bead.lib", (F, BEAD.conj())).agrees
    alone = netgen.compare(FAULTS / "bead.lib", (F[::20], np.abs(BEAD[::20])))
    assert alone.agrees and "no phase" in alone.warnings[0]


def test_data_that_is_only_noise_matches_nothing():
    errors = np.random.default_rng(3).normal(0, 1, (2, len(F)))
    found = netgen.compare(
        ".subckt r 1 2\nR1 1 2 1\n.ends", (F, 1 + 3 * (errors[0] + 1j * errors[1]))
    )
    assert found.failed and "mostly noise" in found.verdict


def test_a_long_cable_and_a_crystal_are_simulated_at_the_datas_own_points():
    frequency = np.linspace(1e6, 3e9, 1601)
    s = np.exp(-2j * np.pi * frequency * 50e-9)[:, None, None] * (1 - np.eye(2))
    cable = ".subckt c 1 2 gnd\nT1 1 gnd 2 gnd Z0=50 TD=50n\n.ends"
    assert netgen.compare(cable, (frequency, s), tolerance=0.01).agrees
    s = 2j * np.pi * (frequency := np.geomspace(9.9e6, 10.1e6, 501))
    z = parallel(20 + s * 0.01 + 1 / (s * 25.3e-15), 1 / (s * 5e-12))
    crystal = ".subckt x 1 2\nC1 1 2 25.3f Rser=20 Lser=10m Cpar=5p\n.ends"
    assert netgen.compare(crystal, (frequency, z), tolerance=0.01).agrees


def test_a_small_part_with_a_ground_pin_does_not_pass_on_the_floor():
    data = F[:60], two_port(0.05 + S[:60] * 50e-9, "series")
    model = ".subckt a 1 2 gnd\nL1 1 2 {l} Rser=50m\nC1 1 gnd 0.1p\n.ends"
    for henries, agrees in (("10n", False), ("50n", True)):
        assert netgen.compare(model, data, parameters={"l": henries}).agrees is agrees


def test_what_does_not_bear_on_the_chosen_part_is_passed_over():
    text = "My library\n.PROTECT\n.subckt a (1 2) OPTIONAL: pwr=$G_PWR\nR1 1 2 5\n.ends\n"
    text += ".subckt b 1 2\n.ic v(1)=0\n.ends\n" * 2 + ".UNPROTECT\n"
    assert netgen.compare(text, (F, 5 + 0 * S), subcircuit="a").agrees


def test_a_bad_first_point_is_named():
    found = netgen.compare(FAULTS / "bead.lib", (F, BEAD * np.where(F[0] == F, 9, 1)))
    assert found.failed and "Only an end point" in found.verdict


def test_our_own_network_and_the_order_of_pins():
    result = built("pi_filter")
    assert netgen.compare(result, result.network).agrees
    turned, s = netgen.compare(result, result.network, pins=["out", "in"]), result.network.s_db
    assert not turned.agrees
    assert turned.checks[0].worst_error == approx(np.abs(s[:, 0, 0] - s[:, 1, 1]).max(), abs=0.01)
    for dialect in ("ltspice", "pspice"):
        tube = netgen.build(example("ferrite_on_tube"), dialect=dialect)
        assert netgen.compare(tube.library, tube.network, tolerance=0.1).agrees


def test_a_chokes_modes_by_its_pins():
    choke = ".subckt choke 1 2 3 4\nL1 1 4 1m Rser=1\nL2 2 3 1m Rser=1\nK1 L1 L2 0.99\n.ends\n"
    assert netgen.compare(choke, (F, 0.5 + S * 0.995e-3), pins="1+2,3+4", tolerance=0.01).agrees
    assert netgen.compare(choke, (F, 1 + S * 1e-3), pins="1,4", tolerance=0.01).agrees


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("* LTspice Encrypted File\n* Begin:\n3F 2A\n", "", "it is encrypted"),
        ("**$ENCRYPTED_LIB\n$CDNENCSTART\n12ab\n$CDNENCFINISH\n", "", "it is encrypted"),
        (".subckt p 1 2\n$CDNENCSTART_ADV2\n12ab\n", "", "p is encrypted"),
        (".subckt p 1 2\nR1 1 2 1\n.ends\n.control\nshell touch ran\n.endc", "", '".control"'),
        (".subckt p 1 2\n*# shell touch ran\nR1 1 2 1\n.ends", "", '"*#"'),
        (".include other.lib", "", '".include"'),
        (".subckt p 1 2\nA1 1 2 run\n.ends", "", "can run a program"),
        (".model d d", "", "no .subckt"),
        (".subckt p 1 2\nR1 1 2 1", "", "do not pair up"),
        (".subckt p 1 2\nR1 1 2 {x}\n.ends", "", "line 2: r1: the parameter x has no value"),
        (".subckt p 1 2\n.param x={x}\nR1 1 2 {x}\n.ends", "", "circular"),
        (".subckt p 1 2\nX1 1 2 p\n.ends", "", "calls itself"),
        (".subckt p 1 2\nX1 1 2 q\n.ends", "", "q is not in this file"),
        (".subckt p 1 2\nL1 1 2 Hc=16 Bs=.4\n.ends", "", "l1"),
        (".subckt p 1 2\nC1 1 2 Q=x*V(k)\n.ends", "", "nothing but x"),
        (".subckt p 1 2\nR1 1 2 1 tc1=.01 temp=127\n.ends", "", "temperature of its own"),
        (".subckt p 1 2\n.ends\n.subckt p 1 2\n.ends", "", "line 3: p is defined twice"),
        (".subckt p 1 2 3\nR1 1 3 1\n.ends", "--pins 1,2", "the model is open"),
        (".subckt p 1 2\nR1 1 2 {1/0}\n.ends", "", "finite"),
        (".subckt p 1 2 3\nR1 1 2 1\n.ends", "", "--pins"),
        (".subckt p 1 2\nR1 1 2 1\n.ends", "--pins 1,5", "no such pin"),
        (".subckt p 1 2\nR1 1 2 1\n.ends", "--parameter r=1", "no parameter"),
        (".subckt p 1 2\nR1 1 2 1\n.ends", "--tolerance 0", "--tolerance"),
        (".subckt p 1 2\nR1 1 2 1\n.ends", "--connection series", "two-port"),
    ],
)
def test_a_refusal_names_its_cause(cli, text, options, words):
    Path("p.lib").write_text(text)
    Path("z.csv").write_text("f_hz,z_ohm\n1000,1\n2000,1\n3000,1\n")
    status, _, err = cli("compare", "p.lib", "z.csv", *options.split())
    assert status == 2 and words in err and not list(Path().rglob("ran"))
