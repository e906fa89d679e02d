"""`netgen fit`, on parts whose true impedance is known."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import skrf
from outside import write_impedance
from pytest import approx
from support import failures, simulate, write_touchstone
from true_parts import scattering

import netgen

FREQUENCY = np.geomspace(1e4, 1e9, 301)
S = 2j * np.pi * FREQUENCY
BEAD = 0.05 + 1 / (1 / (S * 1.2e-6) + 1 / 600 + S * 0.6e-12)
CAPACITOR = 1 / (S * 1e-7) + 0.02 + S * 8e-10
INDUCTOR = 1 / (1 / (0.3 + 2e-4 * np.sqrt(S) + S * 1e-5) + S * 3e-12 + 1 / 3e4)
ELECTROLYTIC = 1 / (S * 1e-3) + 0.1 + S * 1e-8


def measured(path, z, connection=None, noise=0.0):
    s = scattering(z, connection or "reflection")
    errors = np.random.default_rng(0).normal(0, noise, (2, *s.shape))
    return write_touchstone(path, FREQUENCY, s + errors[0] + 1j * errors[1])


def is_positive(library):
    cards = [line.split() for line in library.splitlines() if line[0] not in "*."]
    return all(card[0][0] in "RLC" and float(card[3]) > 0 for card in cards)


@pytest.mark.parametrize(
    ("z", "connection", "most"),
    [(BEAD, None, 4), (BEAD, "series", 4), (CAPACITOR, "shunt", 3), (INDUCTOR, "series", 12)],
    ids=["bead", "series bead", "shunt capacitor", "inductor"],
)
def test_a_part_comes_back_small_and_positive(tmp_path, z, connection, most):
    result = netgen.fit(measured(tmp_path / f"part.s{2 if connection else 1}p", z, connection))
    assert not failures(result) and is_positive(result.library)
    assert result.pins == ("a", "b") and result.elements <= most
    assert result.inputs.get("connection") == connection
    ac = simulate(result, "I1 0 a AC 1", "X1 a 0 part", "R1 a 0 1e12", ".ac dec 60 1e4 1e9").ac(
        1e4, 1e9
    )
    assert np.sqrt(np.mean(np.abs(ac["a"] / z - 1) ** 2)) < 0.012


def test_noise_that_makes_the_data_active_does_not_matter(tmp_path):
    path = measured(tmp_path / "coil.s1p", INDUCTOR, noise=2e-3)
    assert (np.abs(skrf.io.Touchstone(path).s) > 1).sum() > 10
    result = netgen.fit(path)
    assert not failures(result) and is_positive(result.library) and result.elements < 15
    assert np.median(np.abs(result.network.z[:, 0, 0] / INDUCTOR - 1)) < 0.01


@pytest.mark.parametrize(("given", "ohms"), [("50 mohm", 0.05), (0.03, 0.03), (0, 0)])
def test_the_dc_resistance_is_pinned(tmp_path, given, ohms):
    result = netgen.fit(write_impedance(tmp_path / "b.csv", FREQUENCY, BEAD), dc_resistance=given)
    assert simulate(result, "I1 0 a DC 1", "X1 a 0 b", ".op").op()["a"] == approx(ohms, abs=1e-9)


def test_dc_is_blocked_or_passed_as_the_sweeps_start_shows(tmp_path):
    blocked = netgen.fit(write_impedance(tmp_path / "c.csv", FREQUENCY, ELECTROLYTIC))
    assert abs(simulate(blocked, "V1 a 0 DC 1", "X1 a 0 c", ".op").op().current("v1")) < 1e-12
    passed = netgen.fit(write_impedance(tmp_path / "l.csv", FREQUENCY, INDUCTOR))
    assert passed.values["dc_resistance"].value == approx(0.3, rel=0.2)


def lowpass_with_line():
    band = skrf.Frequency(1, 1000, 300, "MHz")
    air = skrf.media.DefinedGammaZ0(band, z0=50, gamma=1j * band.w / 2e8)
    return (
        air.shunt_capacitor(8e-12)
        ** air.inductor(30e-9)
        ** air.line(0.2, "m")
        ** air.capacitor(1e-10)
    )


@pytest.mark.parametrize("ports", [2, 3])
def test_a_lossless_network_with_noise_is_written_passive(tmp_path, ports):
    network = lowpass_with_line()
    if ports == 3:
        network = skrf.network.connect(
            skrf.media.DefinedGammaZ0(network.frequency).tee(), 2, network, 0
        )
    noisy = network.s + np.random.default_rng(0).normal(0, 1e-3, network.s.shape)
    result = netgen.fit(write_touchstone(tmp_path / f"net.s{ports}p", network.f, noisy))
    assert not failures(result)
    assert result.network.s == approx(network.s, abs=0.02)
    # ngspice's own S matrix, far beyond the band on both sides.
    cards = ["V1 source 0 AC 1", ".ac dec 300 1e2 1e13"]
    for j in range(ports):
        cards.append(f"X{j} {' '.join(f'n{i}{j}' for i in range(ports))} 0 net")
        cards += [f"R{i}{j} n{i}{j} {'source' if i == j else 0} 50" for i in range(ports)]
    ac = simulate(result, *cards).ac(1e2, 1e13)
    s = np.array([[2 * ac[f"n{i}{j}"] - (i == j) for j in range(ports)] for i in range(ports)])
    assert np.linalg.svd(np.moveaxis(s, -1, 0), compute_uv=False).max() <= 1


def test_the_command_writes_its_files_and_data_that_is_not_causal_fails(cli):
    measured(Path("my bead.s2p"), BEAD, "series")
    status, out, _ = cli("fit", "my bead.s2p", "--dc-resistance", "50mohm", "--json")
    assert status == 0 and json.loads(out)["values"]["dc_resistance"]["value"] == approx(0.05)
    written = {path.name for path in Path("ngspice_runs/my_bead").iterdir()}
    assert {"my_bead.lib", "my_bead.cir", "z.csv", "report.html", "result.json"} <= written
    write_impedance(Path("odd.csv"), FREQUENCY[::3], BEAD[::3].conj())
    status, _, err = cli("fit", "odd.csv")
    assert status == 1 and "distance from the data" in err


ROW = "1 0.5 0.1\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.s1p", ROW, "line 1: the data starts with no option line"),
        ("a.s1p", "# S RI R 50\n" + ROW, "line 1: the option line gives no unit"),
        ("a.s1p", "# Hz S XY R 50\n" + ROW, '"xy" is not a Touchstone option'),
        ("a.s1p", "# Hz S RI R 50\n" + ROW + "2 0.5 x\n", 'line 3: "x" is not'),
        ("a.s1p", "# Hz S RI R 50\n" + ROW + "2 0.5\n3 0.1 0.1\n", "line 3: there are 2 numbers"),
        ("a.s1p", "# Hz S RI R 50\n" + ROW, "At least 5 are needed"),
        ("a.s1p", "# Hz S RI R 50\n", "holds no data"),
        ("a.s1p", "# Hz S RI R 0\n" + ROW, "reference impedance"),
        ("a.s1p", "# Hz S MA R 50\n" + "".join(f"{k} 2 10\n" for k in range(1, 9)), "is active"),
        ("a.s2p", "# Hz S MA R 50\n1 0 0 10 0 0 0 0 0\n", "is active: .* by up to 20.0 dB"),
        ("a.s2p", pickle.dumps(Path("x")), "not a text file|no option line"),
        ("a.csv", "f (Hz),|Z| (ohm)\n1,2\n2,3\n", "At least 5 are needed"),
        ("a.csv", "f (Hz),|Z|,phase\n1,2,1\n2,3,1\n", "degrees or radians"),
    ],
    ids=range(13),
)
def test_bad_data_exits_2_and_writes_nothing(cli, name, content, message):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(netgen.InputError, match=f"^{name}: .*({message})"):
        netgen.fit(name)
    assert cli("fit", name)[0] == 2
    assert not Path("ngspice_runs").exists()


def test_touchstone_in_another_reference_unit_and_order(tmp_path):
    through = 150 / (150 + BEAD)
    rows = [
        " ".join(
            [
                f"{f / 1e6}",
                *(f"{20 * np.log10(abs(s))} {np.angle(s, deg=True)}" for s in (1 - t, t, t, 1 - t)),
            ]
        )
        for f, t in zip(FREQUENCY[::-1], through[::-1], strict=True)
    ]
    text = "! 25 °C\r\n# db r 75 mhz\r\n" + "\r\n".join(rows).replace(".", ",")
    (tmp_path / "B.S2P").write_bytes(text.encode("cp1252"))
    assert netgen.fit(tmp_path / "B.S2P").network.z[:, 0, 0] == approx(BEAD, rel=1e-3)


def test_a_linear_sweep_that_starts_just_below_resonance_keeps_its_dc(tmp_path):
    frequency = np.linspace(3e5, 3e9, 401)
    s = 2j * np.pi * frequency
    capacitor = write_impedance(tmp_path / "c.csv", frequency, 1 / (s * 1e-5) + s * 5e-10 + 0.005)
    assert netgen.fit(capacitor).values["capacitance"].value == approx(1e-5, rel=0.05)
    choke = 1 / (1 / (s * 1e-3) + 1 / 2e4 + s * 2e-11)
    assert (
        netgen.fit(write_impedance(tmp_path / "l.csv", frequency, choke))
        .values["dc_resistance"]
        .value
        < 10
    )


def test_a_capacitor_swept_above_its_resonance_can_be_declared_open(tmp_path):
    path = write_impedance(tmp_path / "c.csv", FREQUENCY[120:], ELECTROLYTIC[120:])
    result = netgen.fit(path, dc_resistance="open")
    assert not failures(result) and "dc_resistance" not in result.values


def test_a_one_path_sweep_of_a_pi_filter_is_followed_into_its_stop_band(tmp_path):
    air = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(FREQUENCY, "Hz"))
    capacitor = air.shunt(air.capacitor(1e-7) ** air.inductor(1e-9) ** air.load(-0.999))
    true = (capacitor ** air.inductor(1e-7) ** capacitor).s
    result = netgen.fit(write_touchstone(tmp_path / "f.s2p", FREQUENCY, true * [1, 0]))
    assert result.pins == ("p1", "p2", "ref") and "symmetric" in result.warnings[0]
    assert np.abs(true).min() < 1e-4
    assert result.network.s[:, 0, 1] == approx(true[:, 0, 1], rel=0.1)


def test_an_lcr_meters_table(tmp_path):
    rows = np.column_stack([FREQUENCY / 1e3, BEAD.imag / S.imag * 1e6, BEAD.real])
    np.savetxt(
        tmp_path / "a.csv", rows, delimiter=";", header="f (kHz);Ls (µH);Rs (Ω)", encoding="utf-8"
    )
    assert netgen.fit(tmp_path / "a.csv").network.z[:, 0, 0] == approx(BEAD, rel=1e-3)


def test_a_wild_first_point_does_not_bend_the_model(tmp_path):
    frequency = np.linspace(1e5, 3e8, 500)
    z = 1 / (1 / (2j * np.pi * frequency * 3e-7) + 1 / 30)
    z[0] = -0.007 + 0.012j
    result = netgen.fit(write_impedance(tmp_path / "z.csv", frequency, z))
    assert result.values["inductance"].value == approx(3e-7, rel=0.01) and result.elements <= 3
    assert "first point" in result.warnings[0]
