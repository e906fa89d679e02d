"""Systems of parts, each run in ngspice and held to a closed form or to another kind."""

import math
import tomllib

import numpy as np
import pytest
from scipy.constants import c, mu_0
from support import LINEAR_KINDS, checked, decibels, example, failures, scaled, write_touchstone

import netgen
from netgen import Part, System
from netgen.verdict import Doubt

BAND = ("100 kHz", "100 MHz")
CORE = {"inner_diameter": "7 mm", "outer_diameter": "14 mm", "length": "10 mm"}
LISN = Part("lisn", standard="cispr25")
BUCK = tomllib.loads(example("conducted_emission").read_text())["buck"]


def two_port(**keys):
    return System("s", ["in", "out", "ref"], BAND, **keys)


def resistor(ohms):
    return Part("resistor", resistance=ohms)


def capacitor(farads, **keys):
    return Part("capacitor", capacitance=farads, **keys)


def agreed(design, **options):
    result = netgen.check(design, **options)
    assert not failures(result)
    return result


def assert_curve(result, name, expected, within=1e-5):
    """`expected` is a function of s."""
    curve = result.curves[name]
    wanted = expected(2j * np.pi * curve.frequency) + 0 * curve.frequency
    np.testing.assert_allclose(curve.analytic, wanted, rtol=within)
    np.testing.assert_allclose(curve.spice, wanted, rtol=max(within, 1e-5))


def parallel(*impedances):
    return 1 / sum(1 / z for z in impedances)


@pytest.mark.parametrize(
    ("part", "impedance"),
    [
        (resistor(33), lambda s: 33),
        (
            Part("resistor", resistance="1 kohm", inductance="5 nH", capacitance="2 pF"),
            lambda s: s * 5e-9 + parallel(1e3, 1 / (s * 2e-12)),
        ),
        (
            capacitor("1 nF", esl="4 nH", esr="0.2 ohm", count=2),
            lambda s: (0.2 + s * 4e-9 + 1 / (s * 1e-9)) / 2,
        ),
        (
            Part(
                "inductor",
                inductance=1e-5,
                resistance=0.1,
                capacitance=3e-12,
                parallel_resistance=5e3,
            ),
            lambda s: parallel(0.1 + s * 1e-5, 1 / (s * 3e-12), 5e3),
        ),
        (
            Part("series", resistance=200, inductance=1e-6, arrangement="parallel"),
            lambda s: parallel(200, s * 1e-6),
        ),
    ],
    ids=lambda x: "" if callable(x) else repr(x),
)
def test_a_lumped_part_with_its_parasitics(part, impedance):
    result = agreed(two_port().add("x", part, "in", "out"))
    assert_curve(result, "s21", lambda s: 100 / (100 + impedance(s)))


def test_a_via_that_two_capacitors_share_limits_the_filter():
    """The bridged tee, from its nodal equations."""
    tables = tomllib.loads(example("shared_via").read_text())
    del tables["part"]["lead"]
    tables["pins"][0] = "entry"

    def s21(s):
        top = 1 / parallel(s * 2.2e-6, 1500)
        one, other = (1 / (r + s * 0.8e-9 + 1 / (s * x)) for r, x in ((0.02, 1e-7), (0.008, 1e-6)))
        nodal = [
            [0.02 + top + one, -top, -one],
            [-top, 0.02 + top + other, -other],
            [-one, -other, one + other + 1 / (s * 0.5e-9)],
        ]
        return 0.04 * np.linalg.inv(np.moveaxis(nodal, -1, 0))[:, 1, 0]

    assert_curve(agreed(tables), "s21", s21, 1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_coupled_inductors_keep_their_dots(sign):
    windings = [{"inductance": "10 uH"}, {"inductance": "40 uH"}]
    part = Part("coupled_inductors", winding=windings, coupling=0.9)
    result = agreed(two_port().add("T1", part, "in", "ref", *("out", "ref")[::sign]))
    mutual = sign * 0.9 * 20e-6
    assert_curve(
        result,
        "s21",
        lambda s: 100 * s * mutual / ((50 + s * 1e-5) * (50 + s * 4e-5) - (s * mutual) ** 2),
    )


def test_an_open_stub_shorts_the_line_at_its_quarter_wave():
    line = Part("rlgc", length=1.0, inductance=50 / c, capacitance=1 / (50 * c))
    system = two_port().add("R1", resistor(1), "in", "out").add("stub", line, "out", "open", "ref")
    s21 = agreed(system).curves["s21"]
    stub = parallel(50, -50j / np.tan(2 * np.pi * s21.frequency / c))
    np.testing.assert_allclose(s21.analytic, 2 * stub / (51 + stub), atol=1e-6)
    assert s21.frequency[abs(s21.spice).argmin()] == pytest.approx(c / 4, rel=0.02)


LINES = [
    {"type": "wire_over_plane", "radius": "0.5 mm", "height": "2 cm"},
    {"type": "coax", "inner_radius": "0.45 mm", "outer_radius": "1.5 mm", "permittivity": 2.25},
    {"type": "two_wire", "radius": "0.5 mm", "spacing": "2 mm"},
    {"type": "microstrip", "width": "3 mm", "height": "1.6 mm", "permittivity": 4.4},
]


@pytest.mark.parametrize("line", LINES, ids=lambda x: x["type"])
def test_each_line_is_that_of_a_chain(line):
    line = {**line, "length": "40 cm"}
    system = two_port(part={"cable": {**line, "nodes": ["in", "out", "ref"]}})
    chain = netgen.load({"kind": "chain", "frequency": system["frequency"], "stage": [line]})
    np.testing.assert_allclose(agreed(system).network.s, chain.network.s, atol=1e-12)


def test_coupled_wires_have_the_crosstalk_of_their_mutual_inductance():
    """Paul (2006), section 9.3: short, thin wires with their far ends shorted."""
    wires = [{"radius": "0.1 mm", "offset": x, "height": "2 cm"} for x in (0.0, 0.02)]
    part = Part("coupled_wires", length="10 cm", wire=wires)
    system = System("s", ["a", "b", "ref"], ("100 kHz", "1 MHz"))
    s21 = agreed(system.add("w", part, "a", "b", "ref", "ref", "ref")).curves["s21"]
    mutual = 0.1 * mu_0 / (4 * np.pi) * math.log(1 + 4 * 0.02**2 / 0.02**2)
    assert s21.spice[0] == pytest.approx(2j * np.pi * 1e5 * mutual * 2 / 50, rel=0.02)


def ideal_core(turns):
    """Return a core of constant permeability, and the inductance of a toroid."""
    materials = {"ideal": {"permeability": 100, "permittivity": 1}}
    henries = 100 * mu_0 / math.tau * turns**2 * 0.01 * math.log(2)
    return Part("core", material="ideal", turns=turns, **CORE), materials, henries


def test_a_core_on_two_wires_stops_only_their_common_mode():
    core, materials, henries = ideal_core(1)
    system = System("s", ["a", "b", "c", "d", "ref"], ("100 kHz", "1 MHz"), materials=materials)
    curves = agreed(system.add("choke", core, "a", "c", "b", "d")).curves
    straight, across = curves["s31"].spice, curves["s41"].spice
    z = 2j * np.pi * curves["s31"].frequency * henries
    np.testing.assert_allclose(straight - across, 1, atol=1e-3)
    np.testing.assert_allclose(50 / (straight + across) - 50, z, rtol=0.02)


def tee(s):
    """The S matrices of 10 ohm and 100 nH in series, with 100 pF at their joint."""
    leg = 1 / (s * 1e-10)
    z = np.moveaxis([[10 + leg, leg], [leg, s * 1e-7 + leg]], -1, 0)
    return (z - 50 * np.eye(2)) @ np.linalg.inv(z + 50 * np.eye(2))


def test_a_measured_network_is_judged_against_its_data(tmp_path):
    frequency = np.geomspace(1e5, 1e8, 201)
    path = write_touchstone(tmp_path / "tee.s2p", frequency, tee(2j * np.pi * frequency))
    result = agreed(two_port().add("tee", Part("measured", file=str(path)), "out", "in", "ref"))
    assert_curve(result, "s21", lambda s: tee(s)[:, 0, 1], 0.01)
    assert result.curves["s11"].spice[-1] == pytest.approx(
        tee(np.array([2e8j * np.pi]))[0, 1, 1], abs=0.01
    )
    assert any("part.tee" in check.name for check in result.checks)


def makers(folder, cards):
    (folder / "maker.lib").write_text(f"* A maker's\n.subckt BEAD 1 2\n{cards}\n.ends\n")
    return two_port().add("bead", Part("subcircuit", file=str(folder / "maker.lib")), "in", "out")


def test_a_makers_subcircuit_is_characterised_and_the_verdict_says_so(cli, tmp_path):
    system = makers(tmp_path, "R1 1 2 600\nL1 1 2 2u\nC1 1 2 1p")
    result = agreed(system)
    assert_curve(result, "s21", lambda s: 100 / (100 + parallel(600, s * 2e-6, 1e12 / s)))
    assert len(result.doubts) == 1
    (tmp_path / "s.toml").write_text(system.to_toml())
    status, out, _ = cli("check", "s.toml")
    assert status == 0 and "characterised in ngspice" in " ".join(out.split()[-80:])


@pytest.mark.parametrize(
    ("cards", "doubt"),
    [("R1 1 2 600\nD1 1 2 d\n.model d d", "real bias"), ("R1 1 2 -30", "not passive")],
)
def test_a_makers_subcircuit_that_may_act_otherwise_is_doubted(tmp_path, cards, doubt):
    assert any(doubt in text for text in netgen.check(makers(tmp_path, cards)).doubts)


def test_a_lisn_has_the_impedance_of_its_standard():
    """CISPR 25 gives 5 uH in parallel with 50 ohm, within 10 %."""
    system = System("s", band=("1 MHz", "100 MHz")).add("lisn", LISN, "line", "ref")
    result = agreed(system.source("drive", "line", type="current").probe("z", "line"))
    assert_curve(result, "z", lambda s: parallel(50, s * 5e-6), 0.03)
    assert_curve(result, "lisn", lambda s: parallel(50, s * 5e-6), 0.03)


def test_the_chamber_resonates_as_its_kind_does():
    sections = tomllib.loads(example("chamber").read_text())
    del sections["kind"], sections["frequency"]
    pins = list(checked("chamber").pins)
    result = agreed(
        System("s", pins, ("150 kHz", "30 MHz")).add("room", Part("chamber", **sections), *pins)
    )
    own = checked("chamber").values["resonance_frequency"].value
    assert result.values["part.room.resonance_frequency"].value == pytest.approx(own, rel=1e-3)
    np.testing.assert_allclose(result.network.s[-1], checked("chamber").network.s[-1], atol=1e-9)


def divider():
    system = System("s", band=BAND).add("R1", resistor(30), "in", "mid")
    return system.add("C1", capacitor("1 nF"), "mid", "ref").add("R2", resistor(10), "mid", "out")


def test_sources_loads_and_every_sort_of_probe():
    system = divider().source("drive", "in", impedance=20).load("RL", "90 ohm", "out")
    system.probe("v", "out").probe("drop", "in", "mid").probe(
        "mean", weights={"in": 0.5, "out": 0.5}
    )
    for name in ("C1", "RL", "drive"):
        system.probe(f"i_{name}", current=name)
    result = agreed(system)

    def middle(s):
        return 1 / (1 + 50 / parallel(100, 1e9 / s))

    assert_curve(result, "v", lambda s: 0.9 * middle(s))
    assert_curve(result, "drop", lambda s: 0.6 * (1 - middle(s)))
    assert_curve(result, "mean", lambda s: (0.6 + 0.4 * middle(s) + 0.9 * middle(s)) / 2)
    assert_curve(result, "i_C1", lambda s: middle(s) * s * 1e-9)
    assert_curve(result, "i_RL", lambda s: middle(s) / 100)
    assert_curve(result, "i_drive", lambda s: (1 - middle(s)) / 50)


def test_each_of_two_sources_has_its_own_curve():
    system = divider().source("v", "in").source("i", "out", type="current").probe("mid", "mid")
    result = agreed(system)
    assert_curve(result, "mid_per_v", lambda s: 1 / (1 + s * 30e-9))
    assert_curve(result, "mid_per_i", lambda s: 30 / (1 + s * 30e-9))


@pytest.mark.parametrize(("volts", "complies"), [(1e-3, None), (1.0, False)])
def test_a_train_of_pulses_is_judged_against_a_limit(volts, complies):
    """Its first harmonic, of 2 / pi of the step, lies in the band of 530 kHz to 1.8 MHz."""
    pulse = {"frequency": "1 MHz", "amplitude": volts, "rise_time": "100 ns"}
    system = System("s", limit="cispr25-voltage-5").add("R1", resistor(4950), "in", "out")
    result = agreed(system.source("clock", "in", **pulse).load("RL", 50, "out").probe("v", "out"))
    level = decibels(volts / 100 * 2 / np.pi * np.sinc(0.1) / math.sqrt(2) * 1e6)
    (margin,) = (x for x in result.margins if x.start == 530e3 and x.detector == "average")
    assert margin.margin == pytest.approx(34 - level, abs=0.02)
    assert result.complies is complies  # no pass either way, since that limit asks for a LISN


def behind_lisns(stray="0.3 pF", **keys):
    system = System("s", limit="cispr25-voltage-3", **keys)
    system.add("buck", Part("buck", **BUCK), "plus", "minus", "sw")
    system.add("Cswitch", capacitor(stray), "sw", "ref").add(
        "Cboard", capacitor("10 pF"), "minus", "ref"
    )
    for wire in ("plus", "minus"):
        system.add(f"lisn_{wire}", LISN, wire, "ref")
    return system


def test_a_buck_behind_lisns_is_the_kind_conducted_emission():
    stray = {"switch": "0.3 pF", "ground": "10 pF"}
    kind = netgen.check(example("conducted_emission"), {"stage": [], "stray": stray})
    result = agreed(behind_lisns())
    assert [x.margin for x in result.margins] == pytest.approx(
        [x.margin for x in kind.margins], abs=0.01
    )
    assert result.complies is False


def test_a_second_converter_adds_its_own_lines():
    other = {**BUCK, "converter": {**BUCK["converter"], "switching_frequency": "170 kHz"}}
    both = behind_lisns().add("second", Part("buck", **other), "plus", "minus", "sw2")
    result = agreed(both.add("Cswitch2", capacitor("0.3 pF"), "sw2", "ref"))
    lowest = min(result.margins, key=lambda x: (x.start, x.margin))
    assert lowest.frequency == pytest.approx(170e3, abs=3e3) and lowest.margin < 0
    assert len(result.other_benches) == 2


@pytest.mark.long
def test_a_flyback_is_a_part_too():
    tables = tomllib.loads(example("mains_flyback").read_text())
    stray = {"switch": "2 pF", "ground": "10 pF", "secondary": "30 pF"}
    system = System("s", limit=tables["limit"])
    system.add("psu", Part("flyback", **tables["flyback"]), "plus", "minus", "drain", "output")
    for key, node in (("switch", "drain"), ("ground", "minus"), ("secondary", "output")):
        system.add(f"C{key}", capacitor(stray[key]), node, "ref")
    for wire in ("plus", "minus"):
        system.add(f"lisn_{wire}", Part("lisn", standard=tables["lisn"]), wire, "ref")
    bare = {**tables, "stage": [], "stray": stray}
    assert netgen.load(system).values["margin"].value == pytest.approx(
        netgen.load(bare).values["margin"].value, abs=0.01
    )
    agreed(system)


def test_the_example_passes_with_a_real_stray_capacitance_and_no_doubt():
    result = checked("system")
    assert netgen.load(example("system")).inputs["part.Cswitch.capacitance"] == "300 fF"
    assert result.complies is True and not result.doubts


def test_the_example_fails_without_its_choke():
    assert netgen.check(example("system"), {"part.choke.turns": 1}).complies is False


def test_a_return_on_the_ground_plane_is_no_pass():
    short = {"load.strap": {"nodes": ["board", "ref"], "impedance": "short"}}
    result = netgen.check(example("system"), {**short, "part.Cswitch.capacitance": "1 fF"})
    assert result.complies is not True
    assert any("ideal short" in text for text in result.doubts)


def test_a_converter_that_reaches_no_lisn_is_no_pass():
    system = System("s", limit="cispr25-voltage-3").add(
        "buck", Part("buck", **BUCK), "a", "b", "sw"
    )
    for node in ("a", "b", "sw"):
        system.add(f"C{node}", capacitor("1 pF"), node, "ref")
    result = netgen.check(
        system.add("lisn", LISN, "line", "ref").add("R1", resistor(9), "line", "ref")
    )
    assert result.complies is None and "Nothing of buck reaches the LISNs" in result.doubts[0]


def test_without_probes_a_driven_system_shows_each_pin():
    result = agreed(divider().source("drive", "in").load("RL", "open", "out"))
    assert_curve(result, "v_out", lambda s: 1 / (1 + s * 30e-9))


def test_a_pass_that_rests_on_an_ideal_capacitor_is_doubted():
    pulse = {"frequency": "1 MHz", "amplitude": 1, "rise_time": "1 ns"}
    system = System("s", limit="cispr25-voltage-5").add("R1", resistor(50), "in", "out")
    system.add("C1", capacitor("100 uF"), "out", "ref").source("clock", "in", **pulse)
    result = netgen.check(system.probe("v", "out"))
    assert result.complies is None and any("(part.R1, part.C1)" in x for x in result.doubts)


def test_an_ideal_capacitor_in_another_design_is_doubted_too(tmp_path):
    inner = two_port().add("R1", Part("resistor", resistance=50, inductance="1 nH"), "in", "out")
    (tmp_path / "inner.toml").write_text(
        inner.add("C1", capacitor("100 uF"), "out", "ref").to_toml()
    )
    system = System("s", limit="cispr25-voltage-5").add("lisn", LISN, "out", "ref")
    system.add("filter", Part("design", file=str(tmp_path / "inner.toml")), "in", "out", "ref")
    result = netgen.check(system.source("clock", "in", frequency=1e6, amplitude=1, rise_time=1e-9))
    assert result.complies is None and any("(part.filter.C1)" in x for x in result.doubts)


@pytest.mark.parametrize(
    "strap", [{"type": "resistor", "resistance": 1e-6}, {"type": "inductor", "inductance": 1e-12}]
)
def test_a_pass_that_rests_on_a_strap_without_inductance_is_doubted(strap):
    def design(strap):
        part = strap | {"nodes": ["board", "ref"]}
        return netgen.load(
            example("system"), {"part.strap": part, "part.Cswitch.capacitance": 1e-11}
        )

    assert design({"type": "inductor", "inductance": 50e-9}).values["margin"].value < 0
    assert design(strap).values["margin"].value > 0
    assert any("part.strap acts as an ideal short" in text for text in design(strap).warnings)


def test_a_library_that_lacks_a_probed_node_is_refused_by_name(tmp_path):
    system = divider().add("R9", resistor(9), "out", "tap").add("R8", resistor(9), "tap", "ref")
    library = netgen.build(system.source("drive", "in").probe("v", "tap")).library
    (tmp_path / "other.lib").write_text(library.replace("tap", "tip"))
    with pytest.raises(netgen.InputError, match="no node tap"):
        netgen.check(system, netlist=tmp_path / "other.lib")


@pytest.mark.parametrize(
    ("key", "nodes", "doubt"),
    [
        ("Cswitch", ["sw", "board"], "No capacitance leads from sw"),
        ("choke", ["filtered", "board", "plug_plus", "plug_minus"], "No direct current"),
        ("harness", ["plug_plus", "far_plus", "plug_minus", "far_minus", "ref"], "No direct"),
        ("lisn_plus", ["open", "far_plus", "ref"], "No direct current"),
    ],
)
def test_a_slip_in_the_wiring_that_makes_it_quiet_is_doubted(key, nodes, doubt):
    quiet = {"part.Cswitch.capacitance": "10 fF", f"part.{key}.nodes": nodes}
    design = netgen.load(example("system"), quiet)
    assert design.values["margin"].value > 0
    assert any(doubt in text and isinstance(text, Doubt) for text in design.warnings)


def test_a_strap_of_two_ideal_parts_is_doubted():
    bond = {"type": "resistor", "resistance": "1 mohm"}
    parts = {"part.Ra": bond | {"nodes": ["board", "x"]}, "part.Rb": bond | {"nodes": ["x", "ref"]}}
    assert any("by an ideal short" in x for x in netgen.load(example("system"), parts).warnings)


def test_pulses_that_reach_no_probe_are_no_pass():
    system = System("s", limit="cispr25-voltage-5").add("R1", resistor(50), "in", "ref")
    system.add("R2", resistor(50), "far", "ref").probe("v", "far")
    result = netgen.check(system.source("clock", "in", frequency=1e6, amplitude=1, rise_time=1e-9))
    assert result.complies is None and "Nothing of clock reaches the probes" in result.verdict


def test_a_lisns_port_is_read_against_its_own_ground():
    system = System("s", band=BAND).add("lisn", LISN, "line", "table").source("drive", "line")
    result = agreed(system.add("bond", Part("inductor", inductance=1e-7), "table", "ref"))

    def port(s):
        receiver = 50 + 1 / (s * 1e-7)
        lisn = parallel(s * 5e-6, receiver)
        return lisn / (lisn + s * 1e-7) * 50 / receiver

    assert_curve(result, "lisn", port)


def test_a_lisn_the_wrong_way_round_is_refused():
    with pytest.raises(netgen.InputError, match=r"part\.lisn_plus is shorted"):
        netgen.load(example("system"), {"part.lisn_plus.nodes": ["ref", "far_plus"]})


def test_an_open_pin_of_a_nested_system_still_joins_its_parts():
    tee = System("tee", ["a", "tap", "b", "ref"]).add("R1", resistor(10), "a", "tap")
    tee.add("R2", resistor(10), "tap", "b").add("R3", resistor(1e9), "b", "ref")
    result = agreed(two_port().add("f", tee, "in", "open", "out", "ref"))
    assert_curve(result, "s21", lambda s: 100 / 120)


def test_an_outer_node_cannot_merge_with_one_inside_a_nested_system():
    inner = System("two", ["a", "b"]).add("R1", resistor(1), "a", "x")
    inner.add("R2", resistor(1), "x", "b")
    with pytest.raises(netgen.InputError, match="f_x is also"):
        two_port().add("f", inner, "in", "out").add("R", resistor(1), "f_x", "ref")
    with pytest.raises(netgen.InputError, match="f_x is also"):
        two_port().add("R", resistor(1), "f_x", "ref").add("f", inner, "in", "out")


def test_a_makers_diode_between_ports_gets_no_bias(tmp_path):
    cards = ".subckt tvs a\nD1 a 0 d\n.model d D(CJO=100p)\n.ends\n"
    (tmp_path / "tvs.lib").write_text(cards)
    system = two_port().add("x", Part("subcircuit", file=str(tmp_path / "tvs.lib")), "out")
    result = agreed(system.add("R1", resistor(10), "in", "out"))
    assert_curve(result, "s21", lambda s: 2 / (1 + 60 * (1 / 50 + s * 1e-10)), 1e-4)


def test_a_source_that_a_makers_model_shorts_is_refused(tmp_path):
    (tmp_path / "short.lib").write_text(".subckt short a b\nV1 a b 0\n.ends\n")
    part = Part("subcircuit", file=str(tmp_path / "short.lib"))
    system = System("s", band=BAND).add("x", part, "a", "ref").source("v", "a")
    with pytest.raises(netgen.InputError, match="source v is shorted"):
        netgen.load(system)


def test_an_ideal_source_into_a_shorted_lossless_line():
    line = Part("rlgc", length=0.2, inductance=250e-9, capacitance=100e-12)
    system = System("s", band=BAND).add("t", line, "a", "ref", "ref").source("v", "a")
    result = agreed(system.probe("i", current="v"))
    assert_curve(result, "i", lambda s: 1 / (50 * np.tanh(s * 1e-9)), 1e-2)


def test_a_wrong_element_fails_the_check(tmp_path):
    (tmp_path / "wrong.lib").write_text(scaled(checked("shared_via").library, "Lvia", 1.1))
    assert not netgen.check(example("shared_via"), netlist=tmp_path / "wrong.lib").agrees


def holding(file, *nodes):
    part = Part("design", file=str(file))
    return System("outer", nodes, ("1 MHz", "100 MHz")).add("inner", part, *nodes)


def test_a_switching_cell_is_no_linear_part():
    with pytest.raises(netgen.InputError, match='of the type "switching_cell"'):
        netgen.load(holding(example("switching_cell"), "a", "b", "c", "d", "ref"))


@pytest.mark.parametrize("kind", LINEAR_KINDS)
def test_a_design_of_any_kind_is_a_part(kind):
    own = checked("shared_via" if kind == "system" else kind)
    path = example("shared_via" if kind == "system" else kind)
    system = holding(path, *own.pins)
    if kind == "flyback":  # its secondary floats
        system = System("outer", ["p1", "s2", "ref"], BAND)
        system.add("inner", Part("design", file=str(path)), "p1", "ref", "ref", "s2")
    result = agreed(system)
    assert result.elements > 2


def test_designs_nest_and_find_their_own_files(tmp_path):
    (tmp_path / "parts").mkdir()
    pad = System("pad", ["a", "b"], BAND).add("R1", resistor(25), "a", "b")
    twice = System("twice", ["a", "b"], BAND)
    twice.add("one", Part("design", file="pad.toml"), "a", "mid")
    twice.add("two", Part("design", file="pad.toml"), "mid", "b")
    whole = two_port().add("pads", Part("design", file="parts/twice.toml"), "in", "out")
    for name, system in {"parts/pad": pad, "parts/twice": twice, "whole": whole}.items():
        (tmp_path / f"{name}.toml").write_text(system.to_toml())
    assert_curve(agreed(tmp_path / "whole.toml"), "s21", lambda s: 100 / 150)


def test_a_design_that_holds_itself_is_refused(tmp_path):
    (tmp_path / "loop.toml").write_text(holding("loop.toml", "a", "b").to_toml())
    with pytest.raises(netgen.InputError, match="would hold itself"):
        netgen.load(tmp_path / "loop.toml")


def test_a_converter_in_another_design_brings_its_noise(tmp_path):
    board = System("board", ["plus", "minus", "ref"], BAND)
    board.add("buck", Part("buck", **BUCK), "plus", "minus", "sw")
    board.add("Cswitch", capacitor("0.3 pF"), "sw", "ref").add(
        "Cboard", capacitor("10 pF"), "minus", "ref"
    )
    (tmp_path / "board.toml").write_text(board.to_toml())
    system = System("s", limit="cispr25-voltage-3")
    system.add("board", Part("design", file=str(tmp_path / "board.toml")), "plus", "minus", "ref")
    for wire in ("plus", "minus"):
        system.add(f"lisn_{wire}", LISN, wire, "ref")
    flat = netgen.load(behind_lisns()).values["margin"].value
    assert agreed(system).values["margin"].value == pytest.approx(flat, abs=1e-6)


def test_a_system_made_in_python_is_a_part_of_another():
    cell = System("cell", ["a", "b", "ref"]).add("R1", resistor(50), "a", "b")
    cell.add("R2", resistor(100), "b", "ref")
    system = two_port().add("one", cell, "in", "mid", "ref").add("two", cell, "mid", "out", "ref")
    chain = np.linalg.matrix_power([[1.5, 50], [0.01, 1]], 2)
    assert_curve(agreed(system), "s21", lambda s: 2 / (chain * [[1, 1 / 50], [50, 1]]).sum())


def test_a_sweep_of_a_system_made_in_python():
    system = two_port().add("R1", resistor(1), "in", "out")
    ohms = np.geomspace(1, 1e4, 9)
    found = netgen.sweep(system, vary={"part.R1.resistance": ohms}, metrics=["max:s21"])
    np.testing.assert_allclose(found.columns["max:s21"], decibels(100 / (100 + ohms)), atol=1e-9)


def test_the_optimizer_finds_a_matched_load():
    system = System("s", ["in", "ref"], BAND).add("R1", resistor(1), "in", "ref")
    found = netgen.optimize(system, vary={"part.R1.resistance": "5:500"}, minimize="max:s11")
    assert found.best["part.R1.resistance"] == pytest.approx(50, rel=0.02) and found.agrees


def with_a_resistor():
    return two_port().add("R1", resistor(1), "in", "out")


REFUSED = {
    "nodes x, y float": lambda: (
        with_a_resistor().add("R2", resistor(1), "x", "y").add("R3", resistor(1), "x", "y")
    ),
    "node ouy is used only once, by part.C1.*out": lambda: with_a_resistor().add(
        "C1", capacitor(1e-9), "ouy", "ref"
    ),
    "source.v is shorted: both its nodes are in": lambda: with_a_resistor().source("v", "in", "in"),
    "source.v is shorted by load.strap": lambda: (
        with_a_resistor().source("v", "in").load("strap", "short", "in")
    ),
    "source.v is shorted by source.w": lambda: (
        with_a_resistor().source("v", "in").source("w", "in")
    ),
    "source.i is shorted by load.strap": lambda: (
        with_a_resistor().source("i", "in", type="current").load("strap", "short", "in")
    ),
    "part.R2.nodes has 3 nodes, but this resistor takes 2": lambda: with_a_resistor().add(
        "R2", resistor(1), "in", "out", "ref"
    ),
    "part.c.nodes has 2 nodes, but this coax takes 3": lambda: two_port(
        part={"c": {**LINES[1], "length": 1, "nodes": ["in", "out"]}}
    ),
    "part.R2.nodes has only in": lambda: with_a_resistor().add("R2", resistor(1), "in", "in"),
    "part.buck has the nodes in, out, out": lambda: with_a_resistor().add(
        "buck", Part("buck", **BUCK), "in", "out", "out"
    ),
    "nodes out and Out are one": lambda: with_a_resistor().add("R2", resistor(1), "Out", "ref"),
    "part.R1 and part.r1 have the same name": lambda: with_a_resistor().add(
        "r1", resistor(1), "in", "out"
    ),
    'ground plane is called "ref"': lambda: with_a_resistor().add("R2", resistor(1), "in", "0"),
    "letters, digits or underscores": lambda: with_a_resistor().add(
        "R2", resistor(1), "in", "a\n.end"
    ),
    "pins has out, which no part has": lambda: two_port().add("R1", resistor(1), "in", "ref"),
    'probe.v names the node "z"': lambda: with_a_resistor().source("v", "in").probe("v", "z"),
    "nothing is read": lambda: (
        two_port(limit="cispr25-voltage-3").add("R1", resistor(1), "in", "out").source("v", "in")
    ),
    "node sw is used only once, by part.buck": lambda: (
        System("s", ["a", "b", "sw", "ref"], limit="cispr25-voltage-3")
        .add("buck", Part("buck", **BUCK), "a", "b", "sw")
        .add("a", LISN, "a", "ref")
        .add("b", LISN, "b", "ref")
    ),
    "nothing drives": lambda: with_a_resistor().probe("v", "out"),
    "nothing switches": lambda: (
        two_port(limit="cispr25-voltage-3")
        .add("R1", resistor(1), "in", "out")
        .source("v", "in")
        .probe("v", "out")
    ),
    "Did you mean.*capacitor": lambda: Part("capaciter"),
    "capacitance": lambda: Part("capacitor", capacitance="1 nH"),
    "already has a part called": lambda: with_a_resistor().add("R1", resistor(1), "in", "out"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_refused_by_name(message):
    with pytest.raises(netgen.InputError, match=message):
        netgen.load(REFUSED[message]())
