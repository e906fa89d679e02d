"""Against the dissertation's boards and heatsinks, and textbook inductances."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipe, ellipk
from support import decibels, example, failures, load

import netgen

MU0 = 4e-7 * math.pi
KIND = "near_field_coupling"
ANTENNA = """kind = "near_field_coupling"
frequency = { start = 1e5, stop = 3e7 }
antenna = { radius = 0.508, tube_diameter = 0.024, resistance = 2 }
"""


def numbers(design):
    return {key: entry.value for key, entry in design.values.items()}


def written(tmp_path, text, head=ANTENNA):
    (tmp_path / "a.toml").write_text(head + text)
    return tmp_path / "a.toml"


def outline(points, **keys):
    return load(KIND, {"loop": {"outline": [list(p) for p in points], **keys}})


def test_test_a():
    ring = {"area": math.pi * 0.101**2, "perimeter": math.tau * 0.101, "wire_diameter": 2e-3}
    found = numbers(load(KIND, {"loop": ring}))
    keys = "self_inductance", "victim_inductance", "mutual_inductance"
    assert [found[key] * 1e9 for key in keys] == approx([627.6, 2601.4, 40.24], rel=2e-4)


@pytest.mark.parametrize(
    ("area", "perimeter", "width", "mutuals", "selves"),
    [
        (0.011655, 0.612, 0.010, (14.49, 37.38), (262.6, 459.1)),
        (0.001725, 0.665, 0.005, (2.135, 44.25), (114.8, 602.0)),
        (0.020650, 0.600, 0.010, (25.79, 35.91), (367.9, 447.7)),
    ],
)
@pytest.mark.parametrize("which", [0, 1])
def test_boards_p1_to_p3(area, perimeter, width, mutuals, selves, which):
    shape = {"area": area, "perimeter": perimeter, "width": width}
    keys = {f"loop.{key}": value for key, value in shape.items()}
    result = netgen.check(load(KIND, keys | {"loop.criterion": ("area", "perimeter")[which]}))
    mutual, own = mutuals[which] * 1e-9, selves[which] * 1e-9
    assert numbers(result)["mutual_inductance"] == approx(mutual, rel=5e-4, abs=0)
    assert numbers(result)["self_inductance"] == approx(own, rel=5e-4, abs=0)
    curve = result.curves["transfer"]
    s = 2j * np.pi * curve.frequency
    printed = 50 / (52 + s * 2601.4e-9) * s * mutual / (1.192 + 47 + s * own)
    assert curve.traces["weak"].values == approx(printed, rel=1e-3)
    assert curve.spice == approx(printed, rel=5e-3)
    assert not failures(result) and not result.warnings


def test_test_b(tmp_path):
    found = numbers(netgen.load(written(tmp_path, f"heatsink.surface = {4 * math.pi * 0.01}")))
    keys = "self_capacitance", "victim_capacitance", "mutual_capacitance", "equivalent_capacitance"
    expected = 11.13, 7.06, 13.85, 13.85 + 11.13 * 7.06 / (11.13 + 7.06)
    assert [found[key] * 1e12 for key in keys] == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("surface", "volume", "mutuals"),
    [
        (0.004608, 1.656e-5, (2.21, 1.82)),
        (0.015220, 1.18864e-4, (4.16, 3.61)),
        (0.087184, 4.896e-4, (11.09, 6.02)),
    ],
)
@pytest.mark.parametrize("which", [0, 1])
def test_heatsinks_q1_to_q3(tmp_path, surface, volume, mutuals, which):
    table = f"""[heatsink]\nsurface = {surface}\nvolume = {volume}\nsource_resistance = 50
    termination = 47\ncriterion = "{("surface", "volume")[which]}" """
    result = netgen.check(written(tmp_path, table))
    mutual = numbers(result)["mutual_capacitance"]
    assert mutual * 1e12 == approx(mutuals[which], abs=0.006)
    curve = result.curves["transfer"]
    s = 2j * np.pi * curve.frequency
    loop = 52 + s * 2601.4e-9
    body = 1 + s * 7.0555e-12 * loop
    weak = 50 / body * s * mutual * 47 / 97
    assert curve.traces["weak"].values == approx(weak, rel=5e-3)
    assert curve.traces["stiff_source"].values == approx(
        weak / (1 + s * mutual * loop / body), rel=5e-3
    )
    assert curve.spice[0] == approx(weak[0], rel=5e-3)
    assert not failures(result)
    assert any("not weak" in warning for warning in result.warnings)
    worst = np.abs(decibels(weak / curve.spice)).max()
    assert abs(numbers(result)["weak_coupling_error"]) == approx(worst, rel=0.03)


def test_a_rectangle_has_grovers_inductance_and_the_flux_of_the_antennas_field():
    a, b, mean = 0.193, 0.107, 0.2235 * (1e-3 + 35e-6)
    found = numbers(outline([(5, 5), (5, 5 + b), (5 + a, 5 + b), (5 + a, 5)], width=1e-3))
    d = math.hypot(a, b)
    sides = sum(x * math.log(2 * a * b / (mean * (x + d))) for x in (a, b))
    assert found["self_inductance"] == approx(MU0 / math.pi * (sides + 2 * (d - a - b)), rel=2e-3)
    x, y = np.meshgrid(*((np.arange(200) - 99.5) / 200 * side for side in (a, b)))
    rho, ring = np.hypot(x, y), 0.508
    m = 4 * ring * rho / (ring + rho) ** 2
    field = MU0 / math.tau * (ellipk(m) / (ring + rho) + ellipe(m) / (ring - rho))
    assert found["mutual_inductance"] == approx(field.mean() * a * b, rel=1e-5, abs=0)


def test_a_flat_ring_has_rayleighs_inductance():
    angles = np.linspace(0, math.tau, 200, endpoint=False)
    found = numbers(outline(0.1 * np.column_stack([np.cos(angles), np.sin(angles)]), width=4e-3))
    assert found["self_inductance"] == approx(MU0 * 0.1 * (math.log(200) - 0.5), rel=4e-3)


def test_a_far_loop_is_a_dipole():
    small = {"area": 1e-4, "perimeter": 0.04, "width": 1e-3, "turns": 3}
    above = numbers(load(KIND, {"loop": small | {"distance": 0.7}}))["mutual_inductance"]
    assert above == approx(
        3e-4 * MU0 * 0.508**2 / (2 * math.hypot(0.508, 0.7) ** 3), rel=1e-3, abs=0
    )
    beside = netgen.check(load(KIND, {"loop": small | {"offset": 20}}))
    assert numbers(beside)["mutual_inductance"] == approx(
        -3e-4 * MU0 * 0.508**2 / 4 / 20**3, rel=2e-3, abs=0
    )
    assert not failures(beside)


@pytest.mark.parametrize("source", ["loop", "heatsink"])
def test_any_one_port_is_a_victim(tmp_path, source):
    head = ANTENNA.rpartition("antenna")[0]
    tables = {
        "loop": "area = 1e-3\nperimeter = 0.2\nwidth = 1e-3\nmutual_inductance = 1e-10",
        "heatsink": "surface = 1e-2\nmutual_capacitance = 1e-14",
    }
    victim = """[victim]\ninductance = 2e-7\ncapacitance = 2e-11
    impedance = { resistance = 30, capacitance = 1e-9 }
    load = { resistance = 1e3, capacitance = 1e-11, arrangement = "parallel" }\n"""
    result = netgen.check(written(tmp_path, f"{victim}[{source}]\n{tables[source]}", head))
    curve = result.curves["transfer"]
    s = 2j * np.pi * curve.frequency
    own, loaded = 30 + s * 2e-7 + 1 / (s * 1e-9), 1 / (1e-3 + s * 1e-11)
    if source == "loop":
        expected = (
            s * 1e-10 / (50 + s * numbers(result)["self_inductance"]) * loaded / (own + loaded)
        )
    else:
        expected = 1e-14 / 2e-11 / (1 / (s * 2e-11) + own + loaded) * loaded
    assert curve.spice == approx(expected, rel=2e-3)
    assert not failures(result) and not result.warnings


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"antenna.grounded": True}, "first resonance is at 23.5 MHz"),
        ({"frequency.stop": "100 MHz"}, "no longer in the near field"),
        ({"loop.area": 0.65, "loop.perimeter": 2.9}, "not weak"),
    ],
)
def test_each_breached_assumption_warns(overrides, words):
    assert any(words in warning for warning in load(KIND, overrides).warnings)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("loop = { area = 0.9, perimeter = 4, width = 0.01 }", "loop.area antenna.radius"),
        (
            "loop = { outline = [[0, 0], [2, 0], [0, 1]], width = 1e-3 }",
            "loop.outline antenna.radius",
        ),
        ("loop = { area = 0.1, perimeter = 0.6, width = 0.01 }", "loop.area loop.perimeter"),
        ("loop = { area = 1e-5, perimeter = 0.6, width = 0.01 }", "loop.area loop.width"),
        ("loop = { area = 0.01, perimeter = 0.6, width = 0.01, offset = 0.5 }", "loop.offset"),
        (
            "loop = { outline = [[0, 0], [0.1, 0.1], [0.1, 0], [0, 0.1]], width = 1e-3 }",
            "loop.outline crosses",
        ),
        (
            "loop = { outline = [[0, 0], [0.1, 0], [0.05, 0]], width = 1e-3 }",
            "loop.outline crosses",
        ),
        ("loop = { outline = [[0, 0], [0.1], [0.1, 1]], width = 1e-3 }", "loop.outline corner"),
        ("heatsink.surface = 4", "heatsink.surface antenna.radius"),
        ("heatsink = { surface = 0.01, volume = 0.01 }", "heatsink.surface heatsink.volume"),
        ("heatsink = { surface = 0.01, criterion = 'volume' }", "heatsink.volume"),
        ("", "loop heatsink"),
    ],
)
def test_impossible_geometry_names_its_keys(cli, tmp_path, table, words):
    status, _, err = cli("build", written(tmp_path, table))
    assert status == 2 and all(word in err for word in words.split())


def test_a_mutual_inductance_cannot_exceed_the_loops(cli):
    status, _, err = cli("build", example(KIND), "--set", "loop.mutual_inductance=1uH")
    assert status == 2 and "loop.mutual_inductance" in err
