"""A system's harness against a limit of its field or its current."""

import tomllib

import numpy as np
import pytest
import tomli_w
from nec_cases import FOLDER
from pytest import approx
from support import example, failures, load

import netgen
from netgen.verdict import Doubt

RATE = 20e6
CLOCK = {"type": "voltage", "nodes": ["a", "ref"], "impedance": 50, "frequency": RATE}
CLOCK |= {"duty": 0.43, "rise_time": 4e-9}
WIRE = {"type": "wire", "nodes": ["a", "b", "ref"], "radius": 5e-4, "length": 1.5, "height": 0.05}
PAIR = {"type": "twisted_pair", "radius": 3e-4, "insulation": 3e-4, "pitch": 0.03}
SIZES = {"length": 1.0, "height": 0.05}
BESIDE = {"x": {"position": [0.75, 1, 0.1]}}
LISN = {"type": "lisn", "nodes": ["b", "ref"], "standard": "cispr25"}


def system(limit, volts=1e-3, parts=None, **more):
    """By default, the wire of the NEC2 reference `a`."""
    load = {"load": {"r": {"nodes": ["b", "ref"], "impedance": 50}}}
    tables = {"kind": "system", "limit": limit, "frequency_tolerance": 0, **load}
    tables |= {
        "source": {"clock": CLOCK | {"amplitude": volts}},
        "part": {"w": WIRE} | (parts or {}),
    }
    return tables | more


def doubts(tables):
    return " ".join(x for x in netgen.load(tables).warnings if isinstance(x, Doubt))


def margin(tables):
    return netgen.load(tables).values["margin"].value


def harmonic(order, volts):
    """The rms value of one, of the clock's trapezoid."""
    return volts * np.sqrt(2) * abs(0.43 * np.sinc(order * 0.43) * np.sinc(order * RATE * 4e-9))


def test_the_reading_is_the_harmonic_times_the_field_of_nec2():
    """At 100 MHz, which both the reference and the clock have."""
    table = np.genfromtxt(FOLDER / "a.csv", delimiter=",", names=True)
    (row,) = table[table["frequency_hz"] == 1e8]
    design = netgen.load(system("cispr25-radiated-5", 1e-2, antenna=BESIDE))
    (found,) = [x for x in design._circuit.margins() if (x.start, x.detector) == (76e6, "average")]
    at_80_mhz = np.interp(8e7, table["frequency_hz"], table["ez_1m"]) * harmonic(4, 1e-2)
    wanted = max(at_80_mhz, max(row["ez_1m"], row["ex_1m"]) * harmonic(5, 1e-2))
    assert found.level == approx(20 * np.log10(wanted / 1e-6), abs=0.5) and found.limit == 18


def test_the_current_probe_reads_the_source_through_both_loads():
    tables = system("cispr25-current-5", 1e-2)
    tables["source"]["clock"] |= {"frequency": 2e5, "rise_time": 1e-7}
    (found,) = [
        x for x in netgen.load(tables)._circuit.margins() if (x.start, x.detector) == (15e4, "peak")
    ]
    amperes = 1e-2 * np.sqrt(2) * 0.43 * np.sinc(0.43) / 100
    assert found.level == approx(20 * np.log10(amperes / 1e-6), abs=0.05) and found.limit == 50


def test_the_turntable_finds_nearly_the_worst_of_a_fine_scan():
    angles, heights = np.radians(np.arange(0, 181, 6)), (1.0, 2.5)
    places = [[0.75 + 3 * np.cos(x), 3 * np.sin(x), z] for x in angles for z in heights]
    fine = {f"p{k}": {"position": [float(x) for x in place]} for k, place in enumerate(places)}
    assert margin(system("fcc15-radiated-b")) == approx(
        margin(system("fcc15-radiated-b", antenna=fine)), abs=1
    )
    assert any("table-top" in x for x in netgen.load(system("fcc15-radiated-b")).warnings)


def test_a_clean_pass_has_no_doubt():
    assert not doubts(system("cispr25-radiated-5", parts={"lisn": LISN}))
    assert not doubts(system("cispr25-radiated-5", parts={"lisn": LISN}, antenna=BESIDE))


DEAD = {"nodes": ["c", "d", "ref"], "start": 1.6, "length": 3}
ENDS = {
    x: {"type": "resistor", "nodes": [x, "ref"], "resistance": 50, "inductance": 1e-9} for x in "cd"
}
FAR_AWAY = {"x": {"position": [0.75, 3, 0.1]}}
DOUBTED = {
    "is a cable, but": {
        "parts": ENDS | {"p": WIRE | {"type": "wire_over_plane", "nodes": ["c", "d", "ref"]}}
    },
    "has no riser at its far end": {"parts": {"w": WIRE | {"far_riser": False}}},
    "only at the design's antennas": {"antenna": FAR_AWAY},
    "imbalance is not given": {
        "parts": {"w": PAIR | SIZES | {"nodes": ["a", "ref", "b", "ref", "ref"]}}
    },
    "transfer_resistance is not given": {
        "parts": {
            "w": SIZES
            | {
                "type": "coax_over_plane",
                "nodes": ["a", "ref", "b", "ref", "ref"],
                "permittivity": 2,
            }
            | {"inner_radius": 3e-4, "outer_radius": 1e-3}
        }
    },
}


@pytest.mark.parametrize("text", DOUBTED)
def test_a_pass_is_doubted(text):
    assert text in doubts(system("cispr25-radiated-5", **DOUBTED[text]))


def test_a_cable_that_no_current_probe_reads_is_a_doubt_too():
    assert "is a cable, but" in doubts(system("cispr25-current-1", **DOUBTED["is a cable, but"]))


def test_the_rod_stands_at_one_metre_too():
    tables = system("cispr25-rod-5", antenna=FAR_AWAY)
    tables["source"]["clock"] |= {"frequency": 1e6}
    assert "only at the design's antennas" in doubts(tables)


def test_a_margin_within_the_error_of_line_theory_is_no_pass():
    volts = 1e-3 * 10 ** ((margin(system("cispr25-radiated-5")) - 0.4) / 20)
    assert "line theory may be" in doubts(system("cispr25-radiated-5", volts))


def test_a_dead_cable_or_a_further_probe_hides_nothing():
    dead = ENDS | {"dead": WIRE | DEAD}
    assert (
        margin(system("cispr25-radiated-5", parts=dead))
        <= margin(system("cispr25-radiated-5")) + 1e-3
    )
    probes = {"quiet": {"current": "c"}, "other": {"around": "dead", "position": 1}}
    assert margin(system("cispr25-current-5", parts=dead, probe=probes)) == approx(
        margin(system("cispr25-current-5"))
    )


def test_every_harness_of_another_design_is_read(tmp_path):
    inner = {"kind": "system", "pins": ["a", "b", "ref"], "frequency": {"start": 1e6, "stop": 1e8}}
    (path := tmp_path / "inner.toml").write_text(
        tomli_w.dumps(inner | {"part": {"w": WIRE, **ENDS, "dead": WIRE | DEAD}})
    )
    part = {"type": "design", "file": str(path), "nodes": ["a", "b", "ref"]}
    assert margin(system("cispr25-current-5", parts={"w": part})) == approx(
        margin(system("cispr25-current-5"))
    )


def test_a_lay_that_is_over_withholds_the_pass():
    """The return lies right beside the signal, until chance puts thick cables between them."""
    thin, thick = ({"type": "wire", "radius": 2e-4, "insulation": x} for x in (1e-4, 3e-3))
    cables = {"go": thin, "back": thin | {"offset": 7e-4}}
    cables |= {
        f"x{k}": thick | {"offset": 8e-3 * (k + 1), "near_riser": False, "far_riser": False}
        for k in range(2)
    }
    nodes = ["a", "ref", "open", "open", "b", "ref", "open", "open", "ref"]
    part = {"type": "harness", "nodes": nodes, "cable": cables, "route": SIZES | {"lays": 3}}
    band = {"frequency": {"start": 3e7, "stop": 7e7}}
    volts = 1e-3 * 10 ** (
        (margin(system("cispr25-radiated-5", parts={"w": part}, **band)) - 1) / 20
    )
    tables = system("cispr25-radiated-5", volts, {"w": part}, **band)
    assert "random lays of the cables do not pass" in doubts(tables)
    assert netgen.load(tables).values["least_margin_of_lays"].value < 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parts": {"w": WIRE | {"type": "wire_over_plane"}}}, "no part radiates"),
        (
            {"parts": ENDS | {"v": WIRE | {"nodes": ["c", "d", "ref"]}}},
            r"part\.w and part\.v would overlap",
        ),
        ({"antenna": {"x": {"position": [1, 0, 0.05]}}}, r"antenna\.x lies inside part\.w"),
        ({"probe": {"i": {"around": "x", "position": 0}}}, r'probe\.i\.around is "x"'),
    ],
)
def test_a_fault_is_refused_by_name(change, message):
    with pytest.raises(netgen.InputError, match=message):
        netgen.load(system("cispr25-radiated-5", **change))


def test_the_examples_only_doubt_is_its_linear_buck():
    design = load("radiated_emission")
    assert design.values["margin"].value > 0
    (doubt,) = (x for x in design.warnings if isinstance(x, Doubt))
    assert doubt.startswith("With real switches")


def test_the_examples_core_is_far_better_at_an_end_than_in_the_middle():
    """The harness is half a wave long at its worst frequency, with a null of current half way."""
    band, key = {"frequency": {"start": 2e7, "stop": 1.2e8}}, "part.harness.ferrite.0.position"
    middle, end = (load("radiated_emission", band | {key: x}).values for x in (0.75, 1.47))
    assert middle["margin_frequency"].value == approx(1e8, rel=0.03)
    assert end["margin"].value > middle["margin"].value + 3


@pytest.mark.long
def test_a_converter_on_a_harness_agrees_and_shows_what_its_ferrite_does():
    tables = tomllib.loads(example("radiated_emission").read_text("utf-8"))
    result = netgen.check(tables | {"frequency": {"start": 1e7, "stop": 6e7, "points": 41}})
    assert not failures(result) and "for the cables alone" in result.verdict
    assert {"e_antenna_vertical harmonics", "dc resistance"} <= {x.name for x in result.checks}
    (chart,) = [x for x in result.charts if "without the harness's ferrites" in x.title]
    bare, fitted = (x.y.max() for x in chart.panels[0].series[:2])
    tables["part"]["harness"]["ferrite"] = []
    wanted = netgen.load(tables | {"frequency": {"start": 1e7, "stop": 6e7}}).values[
        "highest_average"
    ]
    assert bare == approx(wanted.value, abs=0.01) and bare > fitted + 5
