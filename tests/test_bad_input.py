"""Exit 2, one message that names file, key, value and what is allowed, and nothing written."""

import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import KINDS, example, load

import netgen

TUBE, CHAMBER, BUCK, FLYBACK = "ferrite_on_tube", "chamber", "buck_ringing", "flyback"
SECOND_CORE = (
    "{material='nizn', inner_radius='5mm', outer_radius='9mm', length='1cm', position='15cm'}"
)


@pytest.mark.parametrize(
    ("kind", "assignment", "expected"),
    [
        (TUBE, "tube.heigth=2cm", 'tube.heigth (set to "2cm") is not a known key. Did you mean height?'),
        (TUBE, "tube={radius=1e-3, length=1}", "tube.height is missing. It takes a length from"),
        (TUBE, "tube.height=23 nH", 'tube.height is "23 nH": "nH" does not convert to m. Allowed: a length'),
        (TUBE, "tube.height=nan", "tube.height is nan. Allowed: a length from 1 um to 1 km."),
        (TUBE, "tube.length=-inf", "tube.length is -inf. Allowed"),
        (TUBE, "tube.radius=true", "tube.radius is true. Allowed"),
        (TUBE, "tube.radius=3cm", "tube.height is 23 mm, but tube.radius is 30 mm"),
        (TUBE, "tube.metal=bras", '"brass"'),
        (TUBE, "tube=3", "tube is 3. Allowed: a table with the keys radius"),
        (TUBE, "ends.load=1M", 'ends.load is "1M": "M" alone is ambiguous'),
        (TUBE, "ferrite.0.outer_radius=25mm", "ferrite.0.outer_radius is 25 mm, but tube.height is 23 mm: the core would cut the ground plane."),
        (TUBE, "ferrite.0.inner_radius=1mm", "ferrite.0.inner_radius is 1 mm, but tube.radius is 2.16 mm"),
        (TUBE, "ferrite.0.inner_radius=19mm", "ferrite.0.outer_radius is 18 mm, but ferrite.0.inner_radius is 19 mm"),
        (TUBE, "ferrite.0.inner_diameter=24mm", "only one may be given"),
        (TUBE, "ferrite.0.position=29cm", "ferrite.0.position is 290 mm and ferrite.0.length is 13 mm, but tube.length is 300 mm"),
        (TUBE, f"ferrite.1={SECOND_CORE}", "ferrite.1.position is 150 mm, but ferrite.0 reaches from 143.5 mm to 156.5 mm"),
        (TUBE, "ferrite.5.length=1mm", "cannot set ferrite.5.length to 1mm: ferrite is a list of 1"),
        (TUBE, "ferrite.0.material=nizm", "Did you mean nizn?"),
        (TUBE, "materials.nizn.permeability=100", "materials.nizn.permeability is 100, but"),
        (TUBE, "frequency.stop=1kHz", "frequency.stop is 1 kHz, but frequency.start is 100 kHz"),
        (TUBE, "frequency.points=1.5", "frequency.points is 1.5. Allowed: a whole number"),
        (TUBE, "kind=tube", 'kind is "tube". '),
        (CHAMBER, "rod.position=4m", "rod.position is 4 m, but the sections add up to 3.6 m"),
        (CHAMBER, "section=[]", "section has 0 entries. Allowed: 1 to"),
        (CHAMBER, "section.1.inductance=171nH", 'section.1.inductance is "171nH": "nH" does not convert to H/m'),
        (BUCK, "converter.output_voltage=15V", "converter.output_voltage is 15 V, but"),
        (BUCK, "converter.rise_time=1us", "converter.rise_time is 1 us"),
        (BUCK, "loop.inductance=1nH", "loop.length is 12 mm and loop.inductance is 1 nH"),
        (BUCK, "snubber.resistance=1", "snubber.capacitance is missing"),
        (FLYBACK, "converter.duty=1.2", "converter.duty is 1.2. Allowed: a fraction from 0.01 to 0.99."),
        (FLYBACK, "transformer.turns=40", "only one may be given"),
        (FLYBACK, "transformer.leakage_inductance=1pH", "times in a period. Allowed: 5000."),
    ],
)  # fmt: skip
def test_a_wrong_key(cli, kind, assignment, expected):
    status, out, err = cli("build", example(kind), "--set", assignment)
    assert (status, out) == (2, "")
    assert err.startswith(f"{example(kind)}: ") and err.count("\n") == 1
    assert expected in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (None, "cannot be read: No such file"),
        (b"", "kind is missing"),
        (b"\x89PNG\0\0\xff\x81" * 9, "not a text file"),
        (b'kind = "chamber"\n[rod]\nposition = 3.3 m', "needs quotes"),
        (b"#" * 1_000_001, "over the limit"),
    ],
    ids=["absent", "empty", "binary", "unquoted", "huge"],
)
def test_a_wrong_file(cli, content, expected):
    if content is not None:
        Path("a.toml").write_bytes(content)
    status, _, err = cli("check", "a.toml")
    assert status == 2
    assert err.startswith("a.toml: ") and expected in err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    text = example(FLYBACK).read_text().replace("uH", "µH").replace("\n", "\r\n")
    (tmp_path / "a.toml").write_bytes(text.encode(encoding))
    assert netgen.load(tmp_path / "a.toml").inputs == load(FLYBACK).inputs


JUNK = st.recursive(
    st.one_of(st.floats(), st.integers(), st.booleans(), st.text(max_size=6), st.just(10**400)),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=3,
)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
@pytest.mark.long
def test_junk_at_any_key_loads_or_is_refused_by_name(kind, data):
    parts = data.draw(st.sampled_from(sorted(load(kind).inputs))).split(".")
    key = ".".join(parts[: data.draw(st.integers(1, len(parts)))])
    try:
        design = load(kind, {key: data.draw(JUNK)})
    except netgen.InputError as error:
        assert str(error).startswith(f"{example(kind)}: ")
    else:
        assert all(map(math.isfinite, design._circuit.band))
