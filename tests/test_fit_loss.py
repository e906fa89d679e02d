"""`netgen fit` gets the loss right, invents nothing, and says what it did to the data."""

import re

import numpy as np
import pytest
import skrf
from outside import write_impedance
from pytest import approx
from support import ROOT, decibels, failures, load, scaled, simulate, write_touchstone
from true_parts import measure, parallel, scattering

import netgen
from netgen.files.measurements import find_connection, read_impedance
from netgen.files.touchstone import Scattering
from netgen.parts.measured import findings
from netgen.parts.measured.two_pin import MeasuredPart
from netgen.signals.uncertainty import uncertainty
from netgen.verdict import Doubt
from netgen.workflows.fit import fitted_design

FAULTS = ROOT / "tests" / "faults" / "measurements"
FREQUENCY = np.geomspace(1e5, 3e9, 81)
S = 2j * np.pi * FREQUENCY
BEAD = 0.2 + parallel(S * 1.5e-6, 650, 1 / (S * 6e-13))
CAPACITOR = 1 / (S * 1e-7) + 0.02 + S * 8e-10
COIL = parallel(0.3 + 2e-4 * np.sqrt(S) + S * 1e-5, 1 / (S * 3e-12), 3e4)
AIR = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(FREQUENCY, "Hz"), z0=50, gamma=S / 2e8)


def fitted(path, **options):
    return MeasuredPart(path, read_impedance(path), **options)


def impedance(part, frequency):
    return part.network.impedance(2j * np.pi * np.atleast_1d(frequency))


def element(z, connection):
    return skrf.Network(frequency=AIR.frequency, s=scattering(z, connection))


def noisy(s, deviation):
    real, imaginary = np.random.default_rng(0).normal(0, deviation, (2, *s.shape))
    return s + real + 1j * imaginary


def test_a_noisy_bead_has_its_four_elements_and_no_trap():
    part, dense = fitted(FAULTS / "fit_noisy_bead.s2p"), np.geomspace(1e5, 1e9, 20_000)
    s = 2j * np.pi * dense
    assert part.network.size == 4
    true = 0.2 + parallel(s * 1.5e-6, 650, 1 / (s * 6e-13))
    assert impedance(part, dense) == approx(true, rel=0.03)


def test_a_core_on_101_linear_points_is_smooth_between_them():
    part, dense = fitted(FAULTS / "fit_core_101_points.s1p"), np.geomspace(5e4, 2e8, 5000)
    z = impedance(part, dense)
    inductance = z.imag / (2 * np.pi * dense)
    assert inductance[dense < 5e5] == approx(1e-6, rel=0.04) and part.network.size < 12
    assert any("no point from 50 kHz to 2.05 MHz" in x for x in findings.warnings(part))
    assert (np.diff(inductance) < 0).all() and (np.diff(z.real) > 0).all()


def test_a_cheap_analysers_delay_is_found_and_reported():
    result = netgen.fit(FAULTS / "fit_core_cheap_vna.s1p")
    assert not failures(result) and result.values["inductance"].value == approx(1e-6, rel=0.04)
    assert result.values["port_delay"].value == approx(-0.9e-9, abs=0.1e-9)
    assert "taken out of S11" in result.verdict_lines[-1] and "taken out" in result.library


@pytest.mark.parametrize(("delay", "is_acceptable"), [(0.0, False), (-0.9e-9, True)])
def test_a_given_delay_is_the_one_taken_out(delay, is_acceptable):
    design = fitted_design(FAULTS / "fit_core_cheap_vna.s1p", {"delay": f"{delay * 1e9} ns"})
    part = design._circuit._part
    assert part.delay == approx(delay, abs=1e-15) and part.is_acceptable is is_acceptable


def test_an_inductor_keeps_its_q_and_the_trade_is_told():
    result = netgen.fit(FAULTS / "fit_inductor_q.s2p")
    cards = "I1 0 a DC 1 AC 1", "X1 a 0 fit_inductor_q", ".op", ".ac lin 3 396e6 397e6"
    run = simulate(result, *cards)
    z = run.ac(396e6, 397e6)["a"][0]
    assert z.imag / z.real == approx(44, rel=0.2) and 0.1 < run.op()["a"] < 0.1801
    assert max(float(x) for x in re.findall(r"(?m)^L.* (\S+)$", result.library)) < 1e-4
    assert not failures(result) and result.values["worst_real_part_error"].value < 20
    assert re.search(r"real part is .* not quite causal.*\|Z\| is up to", result.verdict_lines[-1])
    assert "* Error: its real part is" in result.library


def test_an_mlcc_keeps_its_esr():
    part = fitted(FAULTS / "fit_mlcc_esr.s2p")
    assert impedance(part, 1.03e3).real == approx(9.33, rel=0.1)
    assert part.modelled.real == approx(part.given.values.real, rel=0.2) and not part.is_traded


def test_a_row_at_0_hz_is_used_unless_the_resistance_is_given():
    for options, ohms in ({}, 0.03), ({"start": "10 MHz"}, 0.03), ({"dc_resistance": 0.1}, 0.1):
        design = fitted_design(FAULTS / "fit_dc_row.s2p", options)
        assert design.values["dc_resistance"].value == approx(ohms, rel=1e-4)


@pytest.mark.parametrize("row", ["0 0 0 0 0 0 0 0 0", "0 0.5 0 0.5 0 0.5 0 0.5 0"])
def test_a_row_at_0_hz_that_cannot_be_true_is_not(tmp_path, row):
    path = write_touchstone(tmp_path / "a.s2p", FREQUENCY, scattering(BEAD, "series"))
    path.write_text(f"{path.read_text()}{row}\n")
    assert fitted(path).network.dc_resistance == approx(0.2, rel=0.05)


def test_a_power_inductor_with_pads_has_two_pins_also_in_a_chain():
    design = fitted_design(FAULTS / "fit_power_inductor.s2p", {})
    assert tuple(design._circuit.pins) == ("a", "b")
    assert design.values["dc_resistance"].value == approx(0.03, rel=1e-3)
    result = netgen.check(FAULTS / "chain_power_inductor.toml")
    assert not failures(result) and "stage.0: The model is the part alone" in result.verdict
    assert result.values["stage.0.pad_capacitance"].value == approx(0.27e-12, rel=0.05)
    assert re.search(r"Error: the real part of stage\.0", result.library)


def test_a_datasheets_six_magnitudes_give_a_bead():
    result = netgen.fit(FAULTS / "datasheet_points.csv")
    z = result.network.z[:, 0, 0]
    assert np.abs(z) == approx([25, 90, 130, 190, 300, 350], rel=0.02) and not failures(result)
    assert "inferred" in result.verdict_lines[-1] and "real_part_error" not in result.values
    assert (np.diff(np.abs(result.curves["z"].spice)) > 0).all()


@pytest.mark.parametrize(("true", "step"), [(BEAD, 16), (CAPACITOR, 4)], ids=["bead", "capacitor"])
def test_the_inferred_phase_is_the_true_one(tmp_path, true, step):
    rows = np.column_stack([FREQUENCY, np.abs(true)])[::step]
    np.savetxt(tmp_path / "a.csv", rows, "%.4g", ",")
    part = fitted_design(tmp_path / "a.csv", {"units": "Hz,ohm"})._circuit._part
    assert impedance(part, FREQUENCY[8:]) == approx(true[8:], rel=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_a_seeded_noisy_part_is_followed_between_its_points(tmp_path, seed):
    true = measure(seed, tmp_path)
    part = fitted(true.path)
    worst, loss, _ = true.errors(impedance(part, true.dense))
    assert worst < 1 and loss < 0.2 and not part.delay


def test_one_wild_point_gets_no_resonance(tmp_path):
    z = noisy(np.ones_like(BEAD), 1e-3) * BEAD
    z[30] *= 1.5
    part, dense = (
        fitted(write_impedance(tmp_path / "a.csv", FREQUENCY, z)),
        np.geomspace(1e5, 3e7, 9999),
    )
    assert (np.diff(np.abs(impedance(part, dense))) > 0).all()


@pytest.mark.parametrize(
    ("stray", "z", "connection", "values"),
    [
        (AIR.shunt_capacitor, COIL, "series", (3e-13, 8e-13)),
        (AIR.inductor, CAPACITOR, "shunt", (1e-9, 5e-10)),
    ],
    ids=["pads", "leads"],
)
def test_pads_and_leads_are_left_out(tmp_path, stray, z, connection, values):
    network = stray(values[0]) ** element(z, connection) ** stray(values[1])
    part = fitted(write_touchstone(tmp_path / "a.s2p", FREQUENCY, network.s))
    assert part.fixture.strays == approx(values, rel=1e-3, abs=0)
    assert part.modelled == approx(z, rel=0.03) and part.modelled.real == approx(z.real, rel=0.2)
    assert part.network.dc_resistance == (approx(0.3, rel=0.4) if z is COIL else np.inf)


def test_noisy_reflections_do_not_spoil_the_part(tmp_path):
    pad = AIR.shunt_capacitor(1e-13)
    s = (pad ** element(BEAD, "series") ** pad).s
    path = write_touchstone(tmp_path / "a.s2p", FREQUENCY, np.where(np.eye(2), noisy(s, 2e-3), s))
    assert read_impedance(path).values[:30] == approx(BEAD[:30], rel=2e-3)


@pytest.mark.parametrize(("farads", "henries"), [(1e-12, 5e-9), (1e-11, 1e-7)])
def test_a_filter_or_a_cable_is_no_part_with_pads(farads, henries):
    pi = AIR.shunt_capacitor(farads) ** AIR.inductor(henries) ** AIR.shunt_capacitor(farads)
    assert find_connection(Scattering(FREQUENCY, pi.s)) is None
    assert find_connection(Scattering(FREQUENCY, AIR.line(0.1, "m").s)) is None


@pytest.mark.parametrize(
    ("z", "connection", "delay"), [(BEAD, "series", -3e-10), (CAPACITOR, "shunt", 5e-10)]
)
def test_a_two_ports_delay_of_either_sign(tmp_path, z, connection, delay):
    s = noisy(scattering(z, connection) * np.exp(-S * delay)[:, None, None], 1e-5)
    part = fitted(write_touchstone(tmp_path / "a.s2p", FREQUENCY, s))
    assert part.delay == approx(delay, rel=0.01) and part.modelled == approx(z, rel=0.03)


@pytest.mark.parametrize("lead", [AIR.line(0.05, "m"), AIR.inductor(3e-8)], ids=["cable", "wire"])
def test_a_lead_is_not_taken_for_a_delay(tmp_path, lead):
    network = (lead ** element(BEAD, "reflection"))[:72]
    part = fitted(write_touchstone(tmp_path / "a.s1p", network.f, noisy(network.s, 1e-4)))
    assert part.delay == 0 and np.abs(decibels(part.modelled / network.z[:, 0, 0])).max() < 0.5


def test_no_delay_or_trade_excuses_data_that_no_part_has(tmp_path):
    table = read_impedance(ROOT / "tests" / "faults" / "verdicts" / "unfittable.csv")
    s = scattering(table.values[::4], "reflection")
    part = fitted(write_touchstone(tmp_path / "a.s1p", table.frequency[::4], s))
    assert not part.is_acceptable and not part.delay and not part.is_traded


def test_a_wrong_loss_reaches_the_verdict_though_the_magnitude_is_right(tmp_path):
    path = write_impedance(tmp_path / "a.csv", FREQUENCY, CAPACITOR)
    part, wrong = fitted(path), fitted(path)
    assert all(check.passed for check in findings.loss_checks(part))
    vars(wrong)["modelled"] = CAPACITOR - 0.012 * (FREQUENCY < 1e6)
    assert wrong.fit_error < 0.01 and not next(findings.loss_checks(wrong)).passed
    assert any(isinstance(x, Doubt) for x in findings.warnings(wrong))
    assert not any(isinstance(x, Doubt) for x in findings.warnings(wrong, (2e6, 1e9)))


def test_a_netlist_with_the_wrong_loss_disagrees(tmp_path):
    """Far below resonance, the ESR shows in neither the magnitude nor the phase."""
    z = 1 / (S[:12] * 1e-7) + 0.02
    design = fitted_design(write_impedance(tmp_path / "a.csv", FREQUENCY[:12], z), {})
    library = netgen.build(design).library
    (tmp_path / "a.lib").write_text(scaled(library, re.search(r"(?m)^R\S+", library)[0], 1.5))
    checks = netgen.check(design, netlist=tmp_path / "a.lib").checks
    assert [check.name for check in checks if not check.passed] == ["z real part"]


def test_a_real_part_is_unresolved_in_noise_or_in_too_few_digits(tmp_path):
    s = noisy(scattering(BEAD, "series"), 1e-3)
    z = 100 / s[:, 1, 0] - 100
    expected = 1e-3 * np.abs(BEAD + 100) ** 2 / 100
    assert np.median(uncertainty(FREQUENCY, z, "series").real / expected) == approx(1, rel=0.3)
    rows = np.column_stack([FREQUENCY, np.abs(CAPACITOR), np.angle(CAPACITOR, deg=True)])
    header = "f (Hz),|Z| (ohm),phase (deg)"
    np.savetxt(tmp_path / "a.csv", rows, ["%g", "%g", "%.0f"], ",", header=header, comments="")
    resolved = fitted(tmp_path / "a.csv").samples.resolved
    loss = CAPACITOR.real / np.abs(CAPACITOR)
    assert resolved[loss > 0.3].all() and not resolved[loss < 0.03].any()


def test_a_dip_in_the_noise_is_said_to_be_uncertain(tmp_path):
    for deviation, is_told in (1e-5, False), (4e-4, True):
        s = noisy(scattering(CAPACITOR, "shunt"), deviation)
        part = fitted(write_touchstone(tmp_path / "a.s2p", FREQUENCY, s))
        assert any("does not resolve" in x for x in findings.warnings(part)) is is_told


def test_the_advice_for_a_failed_fit_helps(tmp_path):
    z = np.where(FREQUENCY > 1e9, BEAD.conj(), BEAD)
    path = write_impedance(tmp_path / "a.csv", FREQUENCY[::2], z[::2])
    design = fitted_design(path, {})
    stop = re.search(r"It fits with --stop (\S+)\.$", design.warnings[-1])[1]
    assert not design._circuit._part.is_acceptable and not failures(netgen.fit(path, stop=stop))


def test_a_stage_takes_a_delay_and_magnitudes_too():
    core = {"type": "measured", "file": str(FAULTS / "fit_core_cheap_vna.s1p"), "delay": "-0.9 ns"}
    bead = {"type": "measured", "file": str(FAULTS / "datasheet_points.csv")}
    said = " ".join(netgen.build(load("pi_filter", {"stage": [core, bead]})).doubts)
    assert "stage.0: A delay of -900 ps" in said and "stage.1: The data has no phase" in said


def test_points_that_are_discounted_as_noise_are_owned_up_to():
    frequency = np.geomspace(1e5, 1e9, 201)
    s, random = 2j * np.pi * frequency, np.random.default_rng(0)
    true = 0.1 + 1 / (1 / (s * 1.2e-6) + 1 / 620 + s * 0.8e-12)
    measured = true * np.exp(0.4 * (frequency > 1e7) * random.normal(size=201))
    found = netgen.fit((frequency, measured))
    scatter = 100 * np.sqrt(np.mean(np.abs(true / measured - 1) ** 2))
    assert found.values["raw_fit_error"].value == approx(scatter, rel=0.25)
    assert "with every point counted alike" in found.verdict and "hardly holds" in found.verdict


def test_a_few_wild_points_do_not_earn_the_allowance_of_a_trade():
    frequency = np.geomspace(1e5, 1e9, 201)
    s = 2j * np.pi * frequency
    measured = 0.1 + 1 / (1 / (s * 1.2e-6) + 1 / 620 + s * 0.8e-12)
    measured[50:53] *= 3
    found = netgen.fit((frequency, measured))
    assert "traded" not in found.verdict and not all(check.passed for check in found.checks)
