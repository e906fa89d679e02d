"""Values and paths as people type them, by every way in which they arrive."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from jsonschema import Draft7Validator
from pytest import approx
from support import EXAMPLES, KINDS, ROOT, example, load, write_touchstone

import netgen
from netgen.files.backslashes import FILE_KEYS
from netgen.files.bare_numbers import _LIKELY_UNITS, unusual_numbers
from netgen.files.design import with_overrides
from netgen.files.fields import FileName, Quantity
from netgen.files.schema import Table, annotation_of

TUBE, BUCK, CHOKE = "ferrite_on_tube", "buck_ringing", "ferrite_choke"
CHAIN = 'kind = "chain"\n[frequency]\nstart = 1e6\nstop = 1e8\n[[stage]]\ntype = "measured"\n'


def value(kind, key, typed):
    return load(kind, {key: typed})._circuit.design.value_at(key)


def doubts(result):
    return [warning for warning in result.warnings if "write the unit" in warning]


def every_key(table=Table):
    for each in table.__subclasses__():
        yield from ((key, annotation_of(info)) for key, info in each.model_fields.items())
        yield from every_key(each)


# Diameters in inches, from the table of ASTM B258.
@pytest.mark.parametrize(
    ("typed", "inches"),
    [
        ("22 AWG", 0.0253), ("AWG22", 0.0253), ("awg 10", 0.1019), ("18awg", 0.0403),
        ("#14 AWG", 0.0641), ("0 AWG", 0.3249), ("2/0 AWG", 0.3648), ("0000 AWG", 0.46),
    ],
)  # fmt: skip
def test_a_radius_is_half_of_a_gauge(typed, inches):
    assert value(TUBE, "tube.radius", typed) == approx(inches * 0.0254 / 2, rel=2e-3)
    radius = netgen.schema(TUBE)["definitions"]["ferrite_on_tube.Tube"]["properties"]["radius"]
    assert Draft7Validator(radius).is_valid(typed)


def test_a_diameter_is_the_gauge():
    choke = load(CHOKE, {"core.turns": 3, "core.wire_diameter": "22 AWG"})._circuit.design
    assert choke.core.wire_diameter == approx(0.644e-3, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "key", "typed", "reason"),
    [
        (TUBE, "tube.length", "22 AWG", "only for the diameter or the radius of a wire"),
        (TUBE, "ferrite.0.inner_radius", "AWG 4", "only for the diameter or the radius of a wire"),
        (TUBE, "tube.radius", "5/0 AWG", "a wire gauge is a whole number"),
        (TUBE, "frequency.stop", "100 mHz", 'megahertz is "MHz"'),
        (BUCK, "input_capacitor.capacitance", "10MF", '"mF" for milli or "uF" for micro'),
        (BUCK, "converter.output_voltage", "900MV", '"mV" for milli or "MV" for mega'),
        ("chain", "ends.load", "1 MOHM", '"mohm" for milli or "Mohm" for mega'),
    ],
)
def test_what_is_not_sure_is_refused(kind, key, typed, reason):
    with pytest.raises(netgen.InputError, match=reason):
        load(kind, {key: typed})


@pytest.mark.parametrize(
    ("typed", "shown"), [("10pf", "10 pF"), ("5uh", "5 uH"), ("1MH", "1 mH"), ("50 OHM", "50 ohm")]
)
def test_loads(typed, shown):
    assert load("chain", {"ends.load": typed}).inputs["ends.load"] == shown


def test_sweeps_read_the_same_spellings():
    found = netgen.sweep(
        example(TUBE),
        vary={"tube.radius": "22 AWG,AWG10", "tube.height": "25MM:3CM:2"},
        tolerance={"tube.length": "1MM"},
        samples=0,
        require=["max:s21:1mhz:10MHZ<=1 DB"],
    )
    assert np.unique(found.columns["tube.radius"]) == approx([0.322e-3, 1.294e-3], rel=1e-3)
    assert np.unique(found.columns["tube.height"]) == approx([0.025, 0.03])
    assert found.meets


def test_an_absurd_bare_number_is_named(cli):
    status, out, _ = cli("build", example(TUBE), "--set", "tube.length=30", "--json")
    assert status == 0
    assert json.loads(out)["warnings"][0] == (
        "tube.length is 30, which means 30 m. If you meant 30 mm or 30 cm, write the unit; "
        '"30 m" silences this.'
    )
    assert not doubts(load(TUBE, {"tube.length": "30 m"}))
    assert not doubts(load(TUBE, {"tube.length": 1.5}))


@pytest.mark.parametrize(
    ("kind", "key", "typed", "meant"),
    [
        (TUBE, "tube.length", "30", "30 cm"),
        (TUBE, "tube.height", 5, "5 cm"),
        (BUCK, "input_capacitor.esl", 0.5, "0.5 nH"),
        (BUCK, "input_capacitor.capacitance", 0.1, "0.1 uF"),
        (BUCK, "converter.switching_frequency", 2200, "2200 kHz"),
        ("chain", "ends.load", {"inductance": 5}, "5 uH"),
        # These are refused, and the refusal says it.
        (TUBE, "tube.radius", 2, "2 mm"),
        (TUBE, "frequency.stop", 30, "30 MHz"),
        (BUCK, "converter.rise_time", 1, "1 ns"),
    ],
)
def test_the_likely_unit_is_offered(kind, key, typed, meant):
    try:
        (said,) = doubts(load(kind, {key: typed}))
    except netgen.InputError as error:
        said = str(error)
    assert meant in said.partition("If you meant")[2]


def test_no_example_is_absurd_even_in_bare_numbers():
    stored = sorted((ROOT / "tests" / "surface" / "designs").glob("*.toml"))
    for path in [*map(example, EXAMPLES), *stored]:
        design = netgen.load(path)
        numbers = {key: design._circuit.design.value_at(key) for key in design.inputs}
        given = {k: x for k, x in numbers.items() if isinstance(x, float) and np.isfinite(x)}
        bare = with_overrides(design._tables, given, "")
        schema = type(design._circuit.design)
        assert not doubts(design) and not unusual_numbers(schema, bare)


@pytest.mark.parametrize(
    ("own", "asked", "warns"),
    [
        (30, {"vary": {"tube.length": "20m:30m:2"}}, False),
        (0.3, {"vary": {"tube.length": "20,30"}}, True),
        (0.3, {"vary": {"tube.length": "20:30:2"}}, True),
        ("30 m", {"tolerance": {"tube.length": "1%"}, "samples": 2}, False),
        (30, {"tolerance": {"tube.length": "1%"}, "samples": 2}, True),
    ],
)
def test_a_sweep_warns_only_of_what_was_typed_bare(own, asked, warns):
    assert bool(doubts(netgen.sweep(example(TUBE), {"tube.length": own}, **asked))) == warns


def test_each_usual_range_can_offer_a_unit_and_each_file_key_is_known():
    for kind in KINDS:
        netgen.schema(kind)
    keys = list(every_key())
    assert {key for key, field in keys if isinstance(field, FileName)} <= FILE_KEYS
    for _, field in keys:
        if isinstance(field, Quantity) and field.usual != (0, np.inf):
            assert field.unit in _LIKELY_UNITS


def write_resistor(path, ohms):
    """In series between two ports of 50 ohm."""
    path.parent.mkdir(exist_ok=True)
    s = np.array([[ohms, 100], [100, ohms]]) / (100 + ohms) * np.ones((21, 1, 1), complex)
    write_touchstone(path, np.geomspace(1e6, 1e8, 21), s)


def through(design):
    return abs(design.network.s[0, 1, 0])


@pytest.mark.parametrize("name", ["bead", "new", "my", "user", r"test\my", r"ref\filter"])
@pytest.mark.parametrize("form", ['"{}"', "'{}'"])
def test_a_path_with_backslashes(tmp_path, name, form):
    (tmp_path / "data").mkdir()
    write_resistor(tmp_path / "data" / f"{name}.s2p".replace("\\", "/"), 100)
    typed = form.format(rf"data\{name}.s2p")
    (tmp_path / "a.toml").write_text(f"{CHAIN}file = {typed}  # C:\\my\n")
    assert through(netgen.load(tmp_path / "a.toml")) == approx(0.5, rel=1e-3)


def test_backslashes_on_the_command_line_and_in_a_sweep(cli):
    write_resistor(Path("data/my.s2p"), 100)
    write_resistor(Path("data/bead.s2p"), 50)
    write_resistor(Path(r"data\bead.s2p"), 300)  # the file that is really called so wins
    Path("a.toml").write_text(CHAIN + r'file = "data\bead.s2p"')
    assert through(netgen.load("a.toml")) == approx(0.25, rel=1e-3)
    for typed in (r"data\my.s2p", r'"data\my.s2p"', r'"data\\my.s2p"'):
        assert cli("build", r".\a.toml", "--set", f"stage.0.file={typed}")[0] == 0
    vary = {"stage.0.file": r"data\my.s2p,data\bead.s2p"}
    found = netgen.sweep("a.toml", vary=vary, metrics=["at:s21:10MHz"])
    assert found.columns["at:s21:10MHz"] == approx([-6.02, -12.04], abs=0.02)


def test_a_backslash_elsewhere_is_explained(tmp_path):
    shutil.copy(example(TUBE), path := tmp_path / "a.toml")
    path.write_text('name = "a\\my"\n' + path.read_text("utf-8"), "utf-8")
    with pytest.raises(netgen.InputError, match="double it, or use 'single quotes'"):
        netgen.load(path)


def test_a_model_that_is_too_large_names_the_bare_number():
    with pytest.raises(netgen.InputError, match=r"would fit\. tube.length is 900, which means"):
        netgen.build(example(TUBE), {"tube.length": 900}, dialect="portable")
