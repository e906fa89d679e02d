"""Heatsinks and loops around a converter, and the spectrum that they give together."""

import csv
import io
import math

import numpy as np
import pytest
from pytest import approx
from support import checked, example, failures, load, scaled, simulate

import netgen
from netgen.signals.harmonics import harmonics, one_period

TABLE_1 = {"surface": 0.01, "capacitance": 3e-12, "insulator": {"capacitance": 16.7e-12}}


def shares(result):
    rows = list(csv.DictReader(io.StringIO(result.documents["shares.csv"])))
    return {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}


def test_the_two_heatsink_network_of_table_1():
    grounded = TABLE_1 | {"node": "switch", "wire": {"resistance": 4.5, "inductance": 10e-9}}
    floating = TABLE_1 | {"node": "switch", "facing": {"capacitance": 0.5e-12}}
    keys = {"heatsink": [grounded, floating], "frequency.stop": "30 MHz"}
    result = netgen.check(load("buck_ringing", keys))
    node = result.curves["v_sw"].spice[:10]
    s = 2j * np.pi * 300e3 * np.arange(1, 11)
    ratio = 16.7 / (16.7 + 3 + 0.5)
    assert result.values["heatsink.1.divider"].value == approx(ratio, rel=1e-4)
    assert result.curves["v_heatsink2"].spice[:10] == approx(ratio * node, rel=2e-3)
    through_the_wire = s * (16.7 + 0.5 * ratio) * 1e-12 * node
    assert result.curves["v_heatsink1"].spice[:10] == approx(
        through_the_wire * (4.5 + s * 1e-8), rel=0.01
    )
    added = (16.7 + 16.7 * (1 - ratio)) / 1200
    alone = load("buck_ringing").values["ringing_frequency"].value
    assert result.values["ringing_frequency"].value == approx(
        alone / math.sqrt(1 + added), rel=3e-4
    )
    assert not failures(result)


def test_capacitances_and_the_wire_from_geometry():
    values = {key: entry.value for key, entry in load("half_bridge").values.items()}
    expected = {
        "heatsink.0.insulator_capacitance": 8.854e-12 * 5.4 * 3.5e-4 / 1e-3,
        "heatsink.0.self_capacitance": 8.854e-12 * math.sqrt(4 * math.pi * 92e-4),
        "heatsink.1.facing_capacitance": 8.854e-12 * 25e-4 / 0.045,
        "heatsink.0.wire_resistance": 0.017 / (5.8e7 * math.pi * 0.25e-6),
        "heatsink.0.wire_inductance": 2e-7 * 0.017 * (math.log(68) - 1 + 1 / 34 + 0.25),
    }
    assert {key: values[key] for key in expected} == approx(expected, rel=2e-4, abs=0)


@pytest.mark.parametrize(
    ("name", "current"), [("half_bridge", "i_simplified"), ("flyback_received", "i_primary")]
)
def test_a_loops_share_is_equation_3_3_of_the_simulated_current(name, current):
    result = checked(name)
    found, first = shares(result), result.curves[current]
    s = 2j * np.pi * first.frequency[0]
    mutual = result.values["current_loop.0.mutual_inductance"].value
    volts = abs(s * mutual * first.spice[0] * 50 / (52 + s * 2.6014e-6))
    assert found["current_loop_0_dbuv"][0] == approx(20 * math.log10(volts) + 116.99, abs=0.05)
    total = np.abs(result.curves["v_received"].spice).max()
    assert result.values["received_level"].value == approx(20 * math.log10(total) + 116.99, abs=0.1)
    assert not failures(result)


def test_fixing_the_source_that_is_named_gains_what_is_promised():
    result = checked("half_bridge")
    row = next(row for row in result.listings[0].rows if row[0].startswith("10 MHz"))
    assert row[-2] == "secondary heatsink"
    fixed = netgen.check(load("half_bridge", {"heatsink.1.insulator": {"capacitance": 1e-15}}))
    curves = (each.curves["v_received"] for each in (result, fixed))
    before, after = (np.abs(c.spice[c.frequency > 10e6]).max() for c in curves)
    assert 20 * math.log10(before / after) == approx(float(row[-1]), abs=2)


def test_a_bare_heatsink_follows_its_node_and_a_reversed_loop_cancels():
    loop = {"current": "input", "area": 1e-4, "perimeter": 0.05, "width": 1e-3}
    keys = {
        "heatsink": [{"node": "switch", "surface": 1e-3, "mutual_capacitance": 1e-16}],
        "current_loop": [loop, loop | {"reversed": True, "area": 0.9e-4}],
        "antenna": {"radius": 0.5, "tube_diameter": 0.02},
    }
    result = netgen.check(load("buck_ringing", keys))
    assert result.curves["v_heatsink1"].spice[:9] == approx(
        result.curves["v_sw"].spice[:9], rel=1e-4
    )
    found = shares(result)
    assert found["total_dbuv"][0] == approx(found["current_loop_0_dbuv"][0] - 20, abs=0.1)
    assert not failures(result)


def test_one_transient_of_the_users_own_wiring_gives_the_same_spectrum():
    keys = {
        "heatsink": [TABLE_1 | {"node": "switch"}],
        "current_loop": [{"current": "input", "area": 1e-4, "perimeter": 0.05, "width": 1e-3}],
        "antenna": {"radius": 0.5, "tube_diameter": 0.02},
        "converter.switching_frequency": "1 MHz",
    }
    result = netgen.check(load("buck_ringing", keys))
    top = 1.3e-6 / 12 - 4e-9
    tran = simulate(
        result,
        f"V1 supply 0 PULSE(0 12 0 3n 5n {top} 1u)",
        f"I1 drive 0 PULSE(0 17 0 3n 5n {top} 1u)",
        "X1 drive sw 0 buck_ringing",
        "X2 sw supply drive heatsink received 0 buck_ringing_surroundings",
        ".tran 0.05n 3.001u 0 0.05n",
    ).tran(3e-6)
    found = harmonics(*one_period(tran["time"], tran["received"], 2e-6, 1e-6), 30)
    expected = result.curves["v_received"].analytic[:30]
    assert found == approx(expected, abs=0.01 * np.abs(expected).max())


@pytest.mark.parametrize(
    "load_keys",
    [
        {"resistance": 1e6, "capacitance": 15e-12, "arrangement": "parallel"},
        {"resistance": 50, "capacitance": 1e-5},
        {"capacitance": 1e-10},
    ],
)
def test_a_sharp_or_slow_victim(load_keys):
    keys = {"antenna.load": load_keys, "converter.period": "10 us", "converter.pulse_width": "3 us"}
    assert not failures(netgen.check(load("half_bridge", keys)))


@pytest.mark.long
def test_a_wrong_heatsink_fails_the_flybacks_check(tmp_path):
    (tmp_path / "a.lib").write_text(scaled(checked("flyback_received").library, "Cmutual2", 1.3))
    result = netgen.check(example("flyback_received"), netlist=tmp_path / "a.lib")
    assert any("rectifier node" in failure for failure in failures(result))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"heatsink": [{"node": "switch", "surface": 0.01, "wire": {"resistance": 1}}]},
            "insulator",
        ),
        ({"heatsink": [TABLE_1 | {"node": "switch", "facing": {"capacitance": 1e-12}}]}, "before"),
        ({"antenna": {"radius": 0.5, "tube_diameter": 0.02}}, "no source"),
        (
            {
                "current_loop": [
                    {"current": "primary", "area": 1e-4, "perimeter": 0.05, "width": 1e-3}
                ]
            },
            "antenna",
        ),
    ],
)
def test_what_is_missing_is_named(keys, words):
    with pytest.raises(netgen.InputError, match=words):
        load("flyback", keys)
