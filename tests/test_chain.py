import math
from pathlib import Path

import numpy as np
import pytest
import skrf
from pytest import approx
from scipy.special import erfc
from support import checked, decibels, failures, load, simulate

import netgen

KIND = "chain"
BAND = {"start": 1e7, "stop": 1e9, "points": 101}


def chain(*stages, **more):
    return load(KIND, {"stage": list(stages), "frequency": BAND, "ends": {}, **more})


def spice_s21(*stages):
    result = netgen.check(chain(*stages))
    assert not failures(result)
    curve = result.curves["s21"]
    return skrf.Frequency.from_f(curve.frequency, "Hz"), curve.spice


def test_coax_against_scikit_rf():
    stage = {"type": "coax", "inner_radius": 0.4e-3, "outer_radius": 2e-3, "length": 0.5}
    band, s21 = spice_s21(stage | {"permittivity": 2.1})
    medium = skrf.media.Coaxial(
        band, z0_port=50, Dint=0.8e-3, Dout=4e-3, epsilon_r=2.1, sigma=5.8e7
    )
    assert s21 == approx(medium.line(0.5, "m").s[:, 1, 0], rel=0.015)


@pytest.mark.filterwarnings("ignore:Conductor loss calculation invalid")
def test_microstrip_against_scikit_rf():
    stage = {"type": "microstrip", "width": 1e-3, "height": 0.8e-3, "length": 0.2}
    band, s21 = spice_s21(stage | {"permittivity": 4.3, "loss_tangent": 0.02})
    medium = skrf.media.MLine(
        band,
        z0_port=50,
        w=1e-3,
        h=0.8e-3,
        t=35e-6,
        ep_r=4.3,
        tand=0.02,
        rho=1 / 5.8e7,
        rough=0,
        disp="none",
    )
    assert s21 == approx(medium.line(0.2, "m").s[:, 1, 0], rel=0.02)


def test_two_wires_and_a_wire_over_a_plane_have_the_textbook_impedance():
    values = chain(
        {"type": "two_wire", "radius": 0.5e-3, "spacing": 6e-3, "length": 1, "permittivity": 1.5},
        {"type": "wire_over_plane", "radius": 2.16e-3, "height": 23e-3, "length": 1},
    ).values
    paired = 119.917 * math.acosh(6) / math.sqrt(1.5)
    assert values["stage.0.characteristic_impedance"].value == approx(paired, rel=2e-3)
    assert values["stage.1.characteristic_impedance"].value == approx(183.25, rel=1e-3)


def test_an_rlgc_line_has_the_textbook_attenuation():
    line = {"type": "rlgc", "inductance": 250e-9, "capacitance": 100e-12, "length": 0.3}
    _, s21 = spice_s21(line | {"skin_resistance": 5, "loss_tangent": 0.01, "conductance": 1e-3})
    nepers = 0.3 * (5 / 100 + 1e-3 * 25 + math.pi * 1e9 * 5e-9 * 0.01)
    assert -math.log(abs(s21[-1])) == approx(nepers, rel=0.03)


def test_parts_against_scikit_rf_between_any_source_and_load():
    stages = [
        {"type": "capacitor", "capacitance": 1e-9, "esl": 2e-9, "esr": 0.2, "count": 2},
        {"type": "series", "inductance": 1e-7, "resistance": 900, "arrangement": "parallel"},
        {"type": "series", "capacitance": 1e-10},
        {"type": "shunt", "inductance": 3e-7},
    ]
    ends = {"source": 5, "load": {"resistance": 200, "inductance": 1e-8}}
    result = netgen.check(chain(*stages, ends=ends))
    assert not failures(result)
    air = skrf.media.DefinedGammaZ0(result.network.frequency)
    s = 2j * np.pi * result.network.f
    expected = (
        air.shunt_resistor(1 / (s * 2e-9) + s * 1e-9 + 0.1)
        ** air.resistor(1 / (1 / 900 + 1 / (s * 1e-7)))
        ** air.capacitor(1e-10)
        ** air.shunt_inductor(3e-7)
    )
    for name, (to, driven) in {"s11": (0, 0), "s21": (1, 0), "s22": (1, 1)}.items():
        assert result.curves[name].spice == approx(expected.s[:, to, driven], rel=1e-4)
    z, end = expected.z, 200 + s * 1e-8
    through = z[:, 1, 0] * end / ((z[:, 0, 0] + 5) * (z[:, 1, 1] + end) - z[:, 1, 0] ** 2)
    assert result.curves["insertion_loss"].spice == approx(end / (5 + end) / through, rel=1e-4)


@pytest.mark.parametrize("end", ["open", "short", "10 pF"])
def test_a_chain_of_one_shunt_with_extreme_loads(end):
    assert not failures(
        netgen.check(chain({"type": "shunt", "inductance": 1e-7}, ends={"load": end}))
    )


def test_a_chain_can_be_the_tube():
    wire = {"type": "wire_over_plane", "radius": 2.16e-3, "height": 0.023, "length": 0.3}
    end = {"type": "shunt", "capacitance": 1.5e-12}
    tube = load("ferrite_on_tube", {"ferrite": [], "frequency": BAND})
    assert chain(end, wire | {"metal": "brass"}, end).network.s == approx(tube.network.s, abs=1e-9)


def test_the_pi_filter_holds_the_bead_of_its_file(cli):
    assert cli("new", "pi_filter", "a/f.toml")[0] == 0
    bead = {"type": "measured", "file": "bead.s2p"}
    result = netgen.check("a/f.toml", {"stage": [bead]}, measured=Path("a/bead.s2p"))
    assert not failures(result) and result.values["measured_rms_error"].value < 0.05
    assert not failures(checked("pi_filter"))
    assert checked("pi_filter").values["dc_resistance"].value == approx(0.08)


def test_ten_metres_of_coax_lose_in_ac_and_in_tran():
    result = netgen.check(load("lossy_coax", {"stage.0.loss_tangent": 0}))
    assert not failures(result) and "LTRA" in result.library
    # Skin loss alone: exp(-sqrt(s tau)), whose step response is erfc(sqrt(tau / 4t)).
    surface = math.sqrt(4e-7 * math.pi / 5.8e7) / (2 * math.pi) * (1 / 0.42e-3 + 1 / 1.47e-3)
    tau = (surface * 10 / (2 * 49.96)) ** 2
    s21 = result.curves["s21"]
    assert decibels(s21.spice[-1]) == approx(-8.686 * math.sqrt(math.pi * 3e8 * tau), rel=0.02)
    cards = [
        "V1 s 0 PWL(0 0 4n 2)",
        "R1 s a 50",
        "X1 a b 0 lossy_coax",
        "R2 b 0 50",
        ".tran 10n 150n",
    ]
    tran, after = simulate(result, *cards).tran(150e-9), np.array([10e-9, 30e-9, 90e-9])
    lacking = 1 - np.interp(50.14e-9 + 2e-9 + after, tran["time"], tran["b"])
    assert lacking == approx(1 - erfc(np.sqrt(tau / (4 * after))), rel=0.1)
    step = result.waveforms["step"]
    assert step.spice == approx(step.analytic, abs=0.015)


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        ({"type": "coaxial"}, 'stage.0.type is "coaxial". Did you mean coax'),
        ({"length": 1}, "stage.0.type is missing"),
        (3, "stage.0 is 3. Allowed: a table whose type"),
        (
            {"type": "coax", "length": 1, "inner_radius": 1},
            "stage.0.outer_radius is missing. It takes",
        ),
        ({"type": "series", "resistanse": 1}, "Did you mean resistance"),
        ({"type": "series", "inductance": "1 nF"}, 'stage.0.inductance is "1 nF"'),
        ({"type": "shunt"}, "stage.0.resistance is missing"),
        ({"type": "two_wire", "length": 1, "radius": 1, "spacing": 2}, "the wires would touch"),
        ({"type": "measured", "file": "none.s2p"}, "stage.0.file: .*none.s2p: cannot be read"),
    ],
)
def test_bad_input(stage, message):
    with pytest.raises(netgen.InputError, match=message):
        chain(stage)


def test_a_close_pair_has_its_exact_inductance_at_dc_and_its_loss_for_a_thin_skin_in_both_kinds():
    band = {"start": 10, "stop": 1e7, "points": 7}
    pair = {"type": "two_wire", "radius": 1e-3, "spacing": 2.1e-3, "length": 0.1}
    wires = [{"radius": 1e-3, "offset": x, "height": 0.3, "far_load": "short"} for x in (0, 2.1e-3)]
    coupled = {"wire": wires, "ferrite": [], "line": {"length": 0.1}, "frequency": band}
    for z in (
        netgen.check(chain(pair, frequency=band, ends={"load": 0})).curves["z_in"].spice,
        netgen.check(load("coupled_wires", coupled)).curves["z_differential"].spice,
    ):
        assert z[0].imag / (2 * math.pi * 10) / (4e-8 * (math.log(2.1) + 0.25)) == approx(
            1, abs=0.05
        )
        surface = math.sqrt(math.pi * 1e7 * 4e-7 * math.pi / 5.8e7) / (math.pi * 1e-3)
        assert z[-1].real == approx(0.1 * surface * 1.05 / math.sqrt(1.05**2 - 1), rel=0.05)


def test_a_textbook_line_with_both_r_and_g():
    line = {"type": "rlgc", "inductance": 250e-9, "capacitance": 100e-12, "length": 10}
    band = {"start": 1e4, "stop": 1e8}
    assert not failures(
        netgen.check(chain(line | {"resistance": 0.1, "conductance": 1e-4}, frequency=band))
    )


def test_a_cable_that_is_far_too_long_for_a_ladder_is_refused_before_the_search():
    with pytest.raises(netgen.ToleranceError, match=r"need over .* a length of \d+\.?\d* m"):
        netgen.build(load("lossy_coax", {"stage.0.length": 400}), dialect="portable")


def test_series_parts_into_an_open_end_are_refused():
    with pytest.raises(netgen.InputError, match="no current flows"):
        chain({"type": "series", "resistance": 10}, ends={"load": "open"})
