"""A harness's analytic route against closed forms and brute force; then its netlist in ngspice."""

import re
import tomllib

import numpy as np
import pytest
from oracles import harness as brute
from pytest import approx
from scipy.constants import c, epsilon_0, mu_0
from support import ROOT, built, checked, decibels, failures, load, simulate

import netgen
from netgen.physics import bundle, shields
from netgen.verdict import Doubt

WIRE = {"type": "wire", "radius": 2e-4}
PAIR = {
    "type": "twisted_pair",
    "radius": 2e-4,
    "insulation": 4e-4,
    "permittivity": 1,
    "pitch": 0.25,
}
COAX = {"type": "coax", "inner_radius": 3e-4, "outer_radius": 1e-3, "permittivity": 2.2}
BRAID = {"transfer_resistance": 0.03, "transfer_inductance": 2e-9, "shield_thickness": 1e-4}
CORE = {"material": "fair-rite-43", "inner_radius": 4e-3, "outer_radius": 9e-3, "length": 0.02}
LENGTH, HEIGHT, APART = 1.2, 0.04, 0.03


def tables(cable, **more):
    route = {"length": LENGTH, "height": HEIGHT, "risers": False} | more.pop("route", {})
    band = {"start": 1e4, "stop": 2e8, "points": 41}
    return {"kind": "harness", "frequency": band, "route": route, "cable": cable} | more


def curves(frequency, cable, **more):
    preset = netgen.load(tables(cable, **more))._circuit
    found = {x.name: x.values for x in preset.responses(np.atleast_1d(frequency).astype(float))}
    return found if np.ndim(frequency) else {name: x[0] for name, x in found.items()}


def beside_a_coax(f, through=None, count=1):
    """Return the cells of a wire and a coax, without sources."""
    s = 2j * np.pi * f
    outside = brute.logarithms([1j * HEIGHT, APART + 1j * HEIGHT], [2e-4, 1.1e-3])
    own, _ = brute.thin_tube(s, 0.03, 1e-3)
    z, y = brute.wire_and_coax(s, outside, 2e-4, 3e-4, 1e-3, 2.2, own, through or 0.03 + s * 2e-9)
    return [(z * LENGTH / count, y * LENGTH / count, 0.0)] * count


def wire_and_coax(**coax):
    return {"w": WIRE, "x": COAX | BRAID | {"offset": APART} | coax}


BONDED = np.diag([50.0, 50.0, 0.0])


@pytest.mark.parametrize("f", [1e4, 3e6, 1.7e8])
@pytest.mark.parametrize("driven", ["w", "x"])
def test_a_shield_leaks_in_both_directions(f, driven):
    found = curves(f, wire_and_coax(), drive={"cable": driven})
    volts, amperes = brute.solved(beside_a_coax(f), BONDED, BONDED, np.eye(3)["wx".index(driven)])
    wanted = [*volts[0, :2], *volts[-1, :2], amperes[-1, 2]]
    names = "near_w", "near_x", "far_w", "far_x", "far_x_shield"
    assert [found[x] for x in names] == approx(wanted, rel=0.01)


@pytest.mark.parametrize("driven", ["w", "x"])
def test_a_pigtail_lies_in_the_loop_of_the_signal(driven):
    """2 cm of a wire of 1 mm has 13.6 nH, by Rosa's formula."""
    f, drive = 2e7, {"drive": {"cable": driven}}
    near = np.diag([50, 50, 2j * np.pi * f * 13.63e-9])
    volts, _ = brute.solved(beside_a_coax(f), near, BONDED, np.eye(3)["wx".index(driven)])
    found, tight = (curves(f, wire_and_coax(near_pigtail=x), **drive) for x in (0.02, 0))
    victim = "wx".index(driven) - 1
    assert found[f"far_{'wx'[victim]}"] == approx(volts[-1, :2][victim], rel=0.01)
    assert abs(found[f"near_{'wx'[victim]}"]) > 3 * abs(tight[f"near_{'wx'[victim]}"])


def test_a_floating_end_takes_its_load_along():
    far = np.array([[50, 0, 0], [0, 1e9 + 50, 1e9], [0, 1e9, 1e9]])
    volts, _ = brute.solved(beside_a_coax(2e7), BONDED, far, np.eye(3)[0])
    found = curves(2e7, wire_and_coax(far_bond="open"))
    assert [found["near_x"], found["far_x_shield"]] == approx([volts[0, 1], volts[-1, 2]], rel=0.01)


def test_a_solid_tube_is_the_thin_wall_of_the_textbooks():
    f = np.geomspace(1e2, 1e8, 13)
    wall = shields.Wall.tube(5e-3, 5.05e-3, brute.COPPER)
    own, through = brute.thin_tube(2j * np.pi * f, wall.resistance, 5.025e-3)
    assert wall.transfer_impedance(f) == approx(through, rel=1e-3)
    assert wall.inner.impedance(f) + wall.resistance == approx(own, rel=0.01)
    assert wall.outer.impedance(f) + wall.resistance == approx(own, rel=0.01)


def test_a_braid_is_rg_58_as_vance_gives_it():
    """14.2 mohm/m, and a measured 1 nH/m."""
    braid = {"carriers": 12, "ends": 9, "wire_diameter": "36 AWG", "angle": "27.7 deg"}
    cable = {"x": COAX | {"outer_radius": 1.475e-3, "braid": braid}}
    values = netgen.load(tables(cable)).values
    assert values["cable.x.shield_resistance"].value == approx(0.0142, rel=0.01)
    assert values["cable.x.transfer_impedance"].value == approx(2 * np.pi * 2e8 * 1e-9, rel=0.1)


def test_a_table_gets_the_phase_of_the_shield_that_it_was_read_from(tmp_path):
    f = np.geomspace(1e4, 1e9, 26)
    rows = "".join(f"{x / 1e6},{1e3 * abs(0.03 + 2j * np.pi * x * 2e-9)}\n" for x in f)
    (path := tmp_path / "zt.csv").write_text(f"Frequency (MHz),Zt (mΩ/m)\n{rows}", "utf-8")
    cable = wire_and_coax() | {
        "x": COAX | {"offset": APART, "transfer_file": str(path), "shield_thickness": 1e-4}
    }
    assert curves(f[::5], cable)["far_x"] == approx(
        curves(f[::5], wire_and_coax())["far_x"], rel=0.05
    )
    beyond = netgen.load(tables(cable), {"frequency.stop": 3e9}).warnings
    assert any(isinstance(x, Doubt) and "covers 10 kHz to 1 GHz" in x for x in beyond)


def test_wires_in_a_shield_have_the_capacitance_of_their_images():
    """For thin wires, by Paul's formulas; and for a thick one off the axis, exactly."""
    places, bore = np.array([1e-3, -0.5e-3 + 1e-3j]), 2e-3
    apart = np.abs(places[:, None] - places) + 2e-5 * np.eye(2)
    wanted = np.log(np.abs(bore**2 - places[:, None] * places.conj()) / (bore * apart))
    found = bundle.elastance([bundle.Wire(x, 2e-5, 2e-5) for x in places], bore)
    assert found * 2 * np.pi * epsilon_0 == approx(wanted, rel=2e-3)
    thick = bundle.elastance([bundle.Wire(0.9e-3j, 1e-3, 1e-3)], bore)[0, 0]
    assert thick * 2 * np.pi * epsilon_0 == approx(np.arccosh((4 + 1 - 0.81) / 4), rel=1e-5)


def test_a_second_shield_takes_its_share_of_the_current():
    """At low frequencies two bonded shields are two resistors side by side."""
    outer = {
        "type": "shield",
        "cables": ["x"],
        "transfer_resistance": 0.01,
        "transfer_inductance": 0,
    }
    clamp = {"clamp": {"k": {"position": 0.6}}}
    found = curves(10.0, {"x": COAX | BRAID, "o": outer}, **clamp)
    shared = found["k_far_x_shield"] + found["k_far_o_shield"]
    assert found["k_far_x_shield"] / shared == approx(0.25, rel=1e-3)
    assert found["k_far_x"] == approx(shared * LENGTH * 0.0075 / 2, rel=0.01)


def test_a_twisted_pair_is_a_row_of_short_cells_that_turn():
    f, count, pitch = 3e7, 360, 0.04
    cells, s = [], 2j * np.pi * f
    for turn in np.exp(2j * np.pi * (np.arange(count) + 0.5) * LENGTH / count / pitch):
        logs = brute.logarithms(
            1j * HEIGHT + np.array([5e-3, -6e-4 * turn, 6e-4 * turn]), [5e-5] * 3
        )
        z = s * mu_0 * logs + brute.wire(s, 5e-5) * np.eye(3)
        cells.append((z * LENGTH / count, s * epsilon_0 * np.linalg.inv(logs) * LENGTH / count, 0))
    volts, _ = brute.solved(cells, 50 * np.eye(3), 50 * np.eye(3), np.eye(3)[0])
    pair = PAIR | {"radius": 5e-5, "insulation": 5.5e-4, "pitch": pitch}
    found = curves(f, {"w": WIRE | {"radius": 5e-5, "offset": 5e-3}, "p": pair})
    assert [found["far_w"], found["far_p_a"]] == approx(volts[-1, :2], rel=0.01)
    assert abs(found["far_p"]) < 1e-9 and abs(np.diff(volts[-1, 1:])) < 0.01 * abs(volts[-1, 1])


def test_an_imbalance_converts_the_common_mode():
    """Each wire's capacitance draws its own current from 1 V, through its half of the load."""
    f, ends = 1e4, {"near_load": {"across": 100, "common": "short"}, "far_load": "open"}
    cable, drive = {"p": PAIR | ends | {"imbalance": "2 %"}}, {"cable": "p", "mode": "common"}
    farads = LENGTH * 2 * np.pi * epsilon_0 / np.log(2 * HEIGHT / np.sqrt(2e-4 * 1.2e-3))
    wanted = -2j * np.pi * f * 50 * 0.02 * farads
    assert curves(f, cable, drive=drive)["near_p"] == approx(wanted, rel=0.02)
    assert not any("imbalance" in x for x in netgen.load(tables(cable)).warnings)
    assert any("imbalance" in x for x in netgen.load(tables({"p": PAIR})).warnings)


def test_a_core_acts_only_on_the_cables_in_it():
    f, alone = 2e7, {"w": WIRE | {"offset": -0.3}, "p": PAIR}
    core = CORE | {"position": 0.3}
    ring = netgen.load(tables(alone, ferrite=[core]))._circuit.ferrites.cores["ferrite.0"]
    z = ring.impedance(np.array([f]))[0]
    part = {"conductor": "w", "position": 0.31}
    part["impedance"] = {"resistance": z.real, "inductance": z.imag / (2 * np.pi * f)}
    on_wire = curves(f, alone, ferrite=[core | {"cables": ["w"]}])
    assert on_wire["far_w"] == approx(curves(f, alone, series={"z": part})["far_w"], rel=1e-9)
    on_pair = {"ferrite": [core | {"cables": ["p"]}], "drive": {"cable": "p"}}
    assert curves(f, alone, **on_pair)["far_p"] == approx(
        curves(f, alone, drive={"cable": "p"})["far_p"]
    )
    assert abs(on_wire["far_w"] / curves(f, alone)["far_w"]) < 0.8


def test_a_load_between_wires_and_a_part_in_series():
    open_end = {"far_load": "open"}
    cable = {
        "go": WIRE | open_end,
        "back": WIRE | open_end | {"offset": 0.01, "near_load": "short"},
    }
    more = {
        "load": {"lamp": {"nodes": ["far_go", "far_back"], "impedance": 100}},
        "series": {"fuse": {"conductor": "back", "position": 0.5, "impedance": 30}},
        "probe": {"go": {"position": 0.2, "cables": ["go"]}, "both": {"position": 1.0}},
        "route": {"risers": True},
    }
    found = curves(10.0, cable, **more)
    ohms = 2 * (LENGTH + 2 * HEIGHT) / (brute.COPPER * np.pi * 2e-4**2)
    assert found["i_go"] == approx(1 / (180 + ohms), rel=1e-5)
    assert abs(found["i_both"]) < 1e-6 * abs(found["i_go"])


@pytest.mark.parametrize(
    ("direction", "field"),
    [
        ([0, 0, -1], [1, 0, 0]),
        ([2, 1, -2], [2, 0, 2]),
        ([-3, 4, 0], [0, 0, 5]),
        ([-1, 1, -1], [1, 1, 0]),
    ],
)
def test_a_wave_lights_every_cell_also_through_a_shield_and_a_part(direction, field):
    f, count, sideways = 9e7, 240, [0, APART, APART]
    s, step = 2j * np.pi * f, LENGTH / count

    def at(x, z, axis):
        return np.array([brute.lit(s, direction, field, x, y, z)[axis] for y in sideways])

    (z, y, _), *_ = beside_a_coax(f, count=count)
    cells = [(z, y, at((k + 0.5) * step, HEIGHT, 0) * step) for k in range(count)]
    cells.insert(count // 4, (np.diag([200.0, 0, 0]), 0 * y, 0.0))
    heights = (np.arange(20) + 0.5) / 20 * HEIGHT
    near, far = (sum(at(x, z, 2) for z in heights) * HEIGHT / 20 for x in (0, LENGTH))
    _, amperes = brute.solved(cells, BONDED, BONDED, near, far)
    more = {"wave": {"v": {"direction": direction, "field": field}}}
    more["series"] = {"r": {"conductor": "w", "position": LENGTH / 4, "impedance": 200}}
    found = curves(f, wire_and_coax(), **more)
    found = np.array([found[f"v_{x}"] for x in ("near_w", "near_x", "far_w", "far_x")])
    wanted = 50 * np.array([*-amperes[0, :2], *amperes[-1, :2]])
    # The wave's pin leads it by a delay, which is the same for all.
    assert found * abs(found[0]) / found[0] == approx(
        wanted * abs(wanted[0]) / wanted[0], rel=0.015
    )


def test_a_clamp_gives_its_level_in_the_fixture_that_it_is_calibrated_in():
    clamp = {"k": {"position": 0.01, "current": "200 mA", "inductance": "300 nH"}}
    found = curves(np.array([1e5, 1e7]), {"w": WIRE}, clamp=clamp, route={"length": 0.02})
    assert found["k_far_w"] == approx([10, 10], rel=0.02)
    assert found["k_near_w"] == approx([-10, -10], rel=0.02)


def test_a_small_loop_radiates_as_a_magnetic_dipole():
    """With its image, E = 120 pi^2 I 2 A / (r lambda^2), along its plane."""
    f, far = 1e6, {"antenna": {"far": {"position": [9e3, 0, 0]}}, "probe": {"i": {"position": 0.6}}}
    found = curves(f, {"w": WIRE | {"far_load": "short"}}, route={"risers": True}, **far)
    wanted = mu_0 * c * np.pi * abs(found["i_i"]) * 2 * LENGTH * HEIGHT / (9e3 * (c / f) ** 2)
    assert abs(found["e_far"]) == approx(wanted, rel=0.01)


def test_near_a_charged_wire_the_field_is_that_of_a_line_charge():
    above = {"antenna": {"below": {"position": [0.6, 0, HEIGHT - 0.003]}}}
    found = curves(10.0, {"w": WIRE | {"far_load": "open"}}, **above)
    wanted = (1 / 0.003 + 1 / (2 * HEIGHT - 0.003)) / np.log(2 * HEIGHT / 2e-4)
    assert abs(found["e_below"]) == approx(wanted, rel=1e-3)


def test_the_power_that_the_ends_take_is_in_the_far_field():
    f, radius = 3.1e8, 300.0
    up, weights = np.polynomial.legendre.leggauss(16)
    around = (np.arange(4) + 0.5) * np.pi / 8
    points = [
        (x, np.sqrt(1 - x**2) * np.cos(y), np.sqrt(1 - x**2) * np.sin(y))
        for x in up
        for y in around
    ]
    antennas = {
        f"a{k}": {"position": (radius * np.array(x)).tolist()} for k, x in enumerate(points)
    }
    wire = WIRE | {"radius": 1e-3, "metal": 1e9, "far_load": 200}
    found = curves(f, {"w": wire}, route={"risers": True}, antenna=antennas)
    squares = np.abs([found[f"e_{x}"] for x in antennas]).reshape(16, 4) ** 2
    radiated = weights @ squares.sum(axis=1) * np.pi / 4 * radius**2 / (mu_0 * c)
    taken = (found["near_w"] * np.conj(1 - found["near_w"])).real / 50 - abs(
        found["far_w"]
    ) ** 2 / 200
    assert taken == approx(radiated, rel=0.12)


@pytest.mark.parametrize(
    ("size", "radius"),
    [("18 AWG", 0.512e-3), (22, 0.322e-3), ("0.75 mm²", 0.4886e-3), ("2.5mm2", 0.892e-3)],
)
def test_sizes_by_gauge_and_area(size, radius):
    harness = netgen.load(tables({"w": {"type": "wire", "gauge": size}}))._circuit._harness
    assert harness.cables[0].radius == approx(radius, rel=1e-3)


@pytest.mark.parametrize(("name", "ohms"), [("RG58C/U", 50), ("rg-59", 75), ("RG 178", 50)])
def test_a_standard_coax_has_its_nominal_impedance(name, ohms):
    design = netgen.load(tables({"x": {"type": "coax", "standard": name}}))
    assert design.values["cable.x.impedance"].value == approx(ohms, rel=0.02)
    assert not [x for x in design.warnings if "cable.x" in x]


def test_random_lays_are_seeded_tight_and_clear_of_each_other():
    cable = {f"w{k}": WIRE | {"insulation": 3e-4} for k in range(5)} | {"p": PAIR}
    cable["s"] = {"type": "shield", "cables": ["w0", "w1", "p"]} | BRAID

    def laid(seed):
        return netgen.load(tables(cable, route={"lay": seed}))._circuit._harness.layout.cables

    assert laid(3) == laid(3) != laid(4)
    for cables in map(laid, range(4)):
        for group in (cables, cables[-1].inside):
            gaps = [
                [abs(a.centre - b.centre) - a.reach - b.reach for b in group if b is not a]
                for a in group
            ]
            assert all(0 < min(own) < 1e-3 for own in gaps)
        assert all(
            abs(x.centre - cables[-1].centre) + x.reach <= cables[-1].bore
            for x in cables[-1].inside
        )


ABOVE = {"direction": [0, 0, -1], "field": [1, 0, 0]}
REFUSED = {
    r"cable\.a and cable\.b would overlap": ({"a": WIRE, "b": PAIR | {"offset": 1e-3}}, {}),
    r"cable\.a would touch the ground plane": ({"a": PAIR | {"height": 1e-3}}, {}),
    r"antenna\.x lies inside cable\.b": (
        {"a": WIRE, "b": COAX | {"offset": 0.1}},
        {"antenna": {"x": {"position": [0.5, 0.1005, HEIGHT]}}},
    ),
    r"antenna\.x lies inside cable\.a": (
        {"a": WIRE},
        {"antenna": {"x": {"position": [LENGTH, 0, 0.01]}}},
    ),
    r"antenna\.x lies below": ({"a": WIRE}, {"antenna": {"x": {"position": [0, 1, -0.1]}}}),
    r"antenna\.x\.position: it needs three": (
        {"a": WIRE},
        {"antenna": {"x": {"position": [0, 1]}}},
    ),
    r"wave\.v\.direction .* from below": (
        {"a": WIRE},
        {"wave": {"v": ABOVE | {"direction": [0, 0, 1]}}},
    ),
    r"wave\.v\.field .* right angle": ({"a": WIRE}, {"wave": {"v": ABOVE | {"field": [1, 0, 1]}}}),
    r"wave\.near_a gives its name to a pin": ({"a": WIRE}, {"wave": {"near_a": ABOVE}}),
    r"both have a conductor called": ({"p": PAIR, "p_a": WIRE | {"offset": 0.1}}, {}),
    r"cable\.s would lie inside itself": (
        {"a": WIRE, "s": {"type": "shield", "cables": ["s"]}},
        {},
    ),
    r'cable\.s\.cables has "b", which is no cable': (
        {"a": WIRE, "s": {"type": "shield", "cables": ["b"]}},
        {},
    ),
    r"cable\.s\.shield_radius .* a would not fit": (
        {"a": PAIR, "s": {"type": "shield", "cables": ["a"], "shield_radius": 1e-3}},
        {},
    ),
    r"ferrite\.0\.inner_radius .* cable\.a would not fit": (
        {"a": WIRE | {"radius": 5e-3}},
        {"ferrite": [CORE | {"position": 0}]},
    ),
    r"ferrite\.1\.position .* overlap": (
        {"a": WIRE},
        {"ferrite": [CORE | {"position": x} for x in (0, 0.01)]},
    ),
    r"clamp\.k\.position is 2 m": ({"a": WIRE}, {"clamp": {"k": {"position": 2}}}),
    r"both describe the shield": ({"a": COAX | BRAID | {"tube": {"thickness": 1e-4}}}, {}),
    r"cable\.a\.braid would not fit": (
        {"a": COAX | {"braid": {"carriers": 24, "ends": 9, "wire_diameter": 1e-4, "angle": 30}}},
        {},
    ),
    r'cable\.a\.near_load is "open"': ({"a": WIRE | {"near_load": "open"}}, {}),
    r'drive\.cable is "b"': ({"a": WIRE}, {"drive": {"cable": "b"}}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_refused_by_name(message):
    cable, more = REFUSED[message]
    with pytest.raises(netgen.InputError, match=message):
        netgen.load(tables(cable, **more))


def test_names_keep_their_letter_case():
    more = {"drive": {"cable": "Limit"}, "antenna": {"Rod": {"position": [0, 1, 0.1]}}}
    design = tables({"CAN": PAIR, "Limit": WIRE | {"offset": 0.01}}, wave={"Top": ABOVE}, **more)
    preset = netgen.load(design, {"cable.CAN.pitch": 0.03, "antenna.Rod.position.1": 2})._circuit
    assert {"e_Rod", "far_CAN_a", "Top_near_Limit"} <= {x.name for x in preset.study.curves}


def test_a_floating_shields_peak_is_that_across_its_load():
    design = netgen.load(tables({"x": COAX | BRAID | {"far_bond": "open"}}, wave={"v": ABOVE}))
    grid = design._circuit.sweep.dense(801)
    core, shield = (design._circuit.curve(f"v_far_{x}", grid) for x in ("x", "x_shield"))
    peak = design.values["wave.v.peak_voltage"].value
    assert np.abs(core - shield).max() * 0.999 < peak < 0.01 * np.abs(core).max()


def test_it_says_where_the_height_is_too_large():
    high = netgen.load(tables({"a": WIRE}, route={"height": 0.3}))
    assert any(x.startswith("Above 99.9 MHz the height") for x in high.warnings)
    assert not netgen.load(tables({"a": WIRE})).warnings


def test_the_example_shows_its_field_without_the_ferrite_and_its_current():
    result = checked("harness")
    field, grid = result.curves["e_side"], result.curves["e_side"].frequency
    bare = load("harness", {"ferrite": []})._circuit.curve("e_side", grid)
    assert field.traces["bare"].values == approx(bare)
    assert decibels(bare).max() > decibels(field.spice).max() + 20
    assert [x.title for x in result.charts] == ["Current along the route"]


def test_the_simulated_field_comes_from_ngspice(tmp_path):
    """An ammeter that reads 10 % high changes nothing at the pins."""
    design = tables({"w": WIRE}, antenna={"x": {"position": [0.6, 1, 0.1]}}, route={"lays": 3})
    library = netgen.build(design).library
    (path := tmp_path / "off.lib").write_text(
        re.sub(r"(?m)^(H\S+( \S+){3}) 1$", r"\1 1.1", library)
    )
    result = netgen.check(design, netlist=path)
    assert [x.split()[0] for x in failures(result)] == ["e_x"]
    assert "e_x over random lays" in [x.title for x in result.charts]
    assert result.documents["lays.csv"].startswith("frequency_hz,e_x_least_db,e_x_median_db")


@pytest.mark.long
def test_the_manuals_transient_rectifies_the_wave():
    """Without its diode, the same deck settles to the amplitude of the analytic route."""
    page = (ROOT / "docs" / "kinds" / "harness.md").read_text("utf-8")
    cards = re.search(r"(?s)```spice\n.*?\n(.*?)\n```", page)[1].replace("loom", "harness")

    def settled(deck):
        plot = simulate(built("harness"), deck, ".save v(load)").tran(200e-9)
        return plot["load"][plot["time"] > 175e-9]

    clipped, linear = settled(cards), settled(cards.replace("Dclamp", "*"))
    ends = {"cable.motor.far_load": 1e3, "cable.video.far_pigtail": 0}
    wanted = abs(load("harness", ends)._circuit.curve("above_far_motor", np.array([8e7]))[0])
    assert np.ptp(linear) / 2 == approx(wanted, rel=0.03)
    assert clipped.max() < 0.8 < wanted and clipped.min() < -1.2


@pytest.mark.long
def test_a_design_with_each_sort_of_cable_agrees():
    result = netgen.check(
        tomllib.loads(
            (ROOT / "tests" / "references" / "harness" / "design.toml").read_text("utf-8")
        ),
        {"frequency.points": 61},
    )
    assert not failures(result)
    conductors = ["supply", "can_a", "can_b", "video", "video_shield"]
    ends = [f"{side}_{x}" for side in ("near", "far") for x in conductors]
    assert list(result.pins) == [*ends, "ref", "above"]
    assert {"e_side", *ends, *(f"above_{x}" for x in ends)} <= set(result.curves)
