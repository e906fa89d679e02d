import math

import numpy as np
import pytest
import skrf
from outside import BIG_COAX, on_test_wire
from pytest import approx
from support import checked, failures, load

import netgen

KIND = "ferrite_choke"
MU0, ETA, LIGHT = 4e-7 * math.pi, 376.7303, 299_792_458
LOSSY = BIG_COAX | {
    "materials.m": {"permeability": 620, "conductivity": 5},
    "frequency": {"start": 1e6, "stop": 1e8, "points": 3},
}
AIR_CORE = MU0 * 0.02 * math.log(30.5 / 17.75) / (2 * math.pi)


def alone(overrides):
    network = load(KIND, overrides).network
    return network.f, network.z[:, 0, 0]


def test_ngspice_gives_the_published_field_factors():
    z = netgen.check(load(KIND, LOSSY | {"model.tolerance": 1e-3})).curves["z_core"]
    factors = z.spice / (2j * np.pi * z.frequency * 620 * AIR_CORE)
    assert factors == approx([0.9494 - 0.1859j, 0.3662 - 0.2901j, 0.1160 - 0.1080j], rel=1.5e-3)


def test_the_homogeneous_form_is_the_slab_and_the_limit_of_a_long_core():
    frequency, z = alone(LOSSY | {"core.field": "homogeneous"})
    half = np.sqrt(2j * np.pi * frequency * MU0 * 620 * 5) * 12.75e-3 / 2
    assert z == approx(2j * np.pi * frequency * 620 * AIR_CORE * np.tanh(half) / half, rel=1e-3)
    long = alone(LOSSY | {"core.length": 20, "fixture": {"type": "test_wire"}})[1]
    assert long / 1000 == approx(z, rel=1e-3)


def test_dimensional_resonance_lies_where_half_a_wave_fits():
    material = {"permeability": 2000, "permittivity": 1e5, "conductivity": 0.5}
    values = load(KIND, BIG_COAX | {"materials.m": material, "frequency.stop": 1.5e6}).values
    expected = LIGHT / 2 * math.hypot(1 / 12.75e-3, 1 / 20e-3) / math.sqrt(2e8)
    assert values["peak_frequency"].value == approx(expected, rel=0.01)


def test_a_core_as_small_as_the_makers_sample_has_the_tables_permeability():
    ring = {"material": "fair-rite-75", "inner_diameter": 0.010, "outer_diameter": 0.018}
    design = {"core": ring | {"length": 0.006}, "fixture": {"type": "test_wire"}}
    assert alone(design)[1] == approx(alone(design | {"core.field": "uniform"})[1])


def test_a_gap_adds_its_reluctance():
    ring = {"material": "m", "inner_radius": 0.0495, "outer_radius": 0.0505, "length": 0.01}
    design = {"core": ring | {"gap": 5e-4}, "materials.m": {"permeability": 1000}}
    values = load(KIND, design | {"fixture": {"type": "test_wire"}}).values
    reluctance = ((2 * math.pi * 0.05 - 5e-4) / 1000 + 5e-4) / (MU0 * 1e-5)
    assert values["inductance"].value * reluctance == approx(1, rel=1e-3)


def test_turns_square_the_impedance_and_resonate_with_their_capacitance():
    one = on_test_wire(61, 35.55, 23, 12.7)
    wound = netgen.check(load(KIND, one | {"core.turns": 20, "core.winding_capacitance": "20 pF"}))
    assert not failures(wound)
    henry = wound.values["inductance"].value
    assert henry / load(KIND, one).values["inductance"].value == approx(400, rel=0.015)
    z = wound.curves["z_core"]
    peak = z.frequency[np.abs(z.spice).argmax()]
    assert peak == approx(1 / (2 * math.pi * math.sqrt(henry * 20e-12)), rel=0.03)
    assert any("tenth of a wavelength" in warning for warning in wound.warnings)


def test_on_a_conducting_core_the_winding_has_a_twelfth_of_its_wires_capacitance():
    wire = {"core.turns": 60, "core.wire_diameter": "0.5 mm", "core.wire_clearance": "0.1 mm"}
    values = load(KIND, on_test_wire(75, 60, 40, 20) | wire).values
    length = 60 * 2 * (20.7e-3 + 10.7e-3)
    whole = 2 * math.pi * 8.854e-12 / math.acosh(0.35 / 0.25) * length
    assert values["winding_capacitance"].value / (whole / 12) == approx(1, abs=0.03)
    assert values["dc_resistance"].value == approx(length / (5.8e7 * math.pi * 0.25e-3**2))


@pytest.mark.parametrize(
    ("fixture", "ohms"),
    [
        ({"type": "coax", "inner_radius": 4e-3, "outer_radius": 0.01}, 59.958 * math.log(2.5)),
        ({"type": "plates", "spacing": 0.022, "width": 0.1516}, ETA * 22 / 151.6),
        ({"type": "wire_over_plane", "radius": 4e-4, "height": 0.05}, 59.958 * math.acosh(125)),
    ],
    ids=lambda value: value["type"] if isinstance(value, dict) else "",
)
def test_each_fixture_agrees_and_is_a_shorted_line_when_empty(fixture, ohms):
    port = {"length": 0.16, "shunt_capacitance": 2e-12, "series_inductance": 5e-9}
    result = netgen.check(load(KIND, {"fixture": fixture | port, "frequency.start": "10 MHz"}))
    assert not failures(result)
    empty = result.curves["z_in"].traces["empty"]
    band = skrf.Frequency.from_f(empty.frequency, "Hz")
    air = skrf.media.DefinedGammaZ0(band, z0_port=50, z0=ohms, gamma=1j * band.w / LIGHT)
    expected = (
        air.shunt_capacitor(2e-12) ** air.inductor(5e-9) ** air.line(0.16, "m") ** air.short()
    )
    assert (empty.values - 50) / (empty.values + 50) == approx(expected.s[:, 0, 0], abs=0.02)


def test_plates_hold_the_paper_s_line_of_18_and_14():
    fixture = {"type": "plates", "spacing": 0.015, "length": 0.02}
    design = LOSSY | {"fixture": fixture, "core.field": "uniform", "materials.m.conductivity": 0}
    z = netgen.check(load(KIND, design | {"materials.m.permittivity": 12})).curves["z_in"]
    width, air, core = math.pi * 48.25e-3, 2.25e-3, 12.75e-3
    henry, farad = MU0 * (air + 620 * core) / width, 8.854e-12 * width / (air + core / 12)
    angle = 2 * np.pi * z.frequency * math.sqrt(henry * farad) * 0.02
    assert z.analytic == approx(1j * math.sqrt(henry / farad) * np.tan(angle), rel=5e-3)


def test_the_lumped_core_holds_at_low_frequency_and_fails_at_high():
    z = checked(KIND).curves["z_in"]
    apart = np.abs(20 * np.log10(np.abs(z.traces["lumped"].values / z.analytic)))
    assert apart[z.frequency < 1e7].max() < 0.1
    assert apart.max() > 4


@pytest.mark.parametrize("material", netgen.list_materials())
def test_thirty_elements_hold_one_percent_over_four_decades(material):
    design = on_test_wire(0, 17.45, 9.5, 28.6) | {"core.material": material}
    result = netgen.check(load(KIND, design))
    z = result.curves["z_core"]
    assert result.elements <= 30
    assert np.abs(z.spice / z.analytic - 1).max() <= 0.01
    assert not failures(result)


def test_no_fixture(tmp_path):
    text = netgen.new(KIND)
    (tmp_path / "a.toml").write_text(
        text[: text.index("[fixture]")] + text[text.index("[materials") :]
    )
    result = netgen.check(tmp_path / "a.toml")
    assert not failures(result)
    assert result.curves["z_core"].spice == approx(checked(KIND).curves["z_core"].spice)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("fixture.type", "cone", 'fixture.type is "cone". .*Allowed: coax, plates'),
        ("fixture.height", 0.1, "fixture.height .* is not a known key"),
        ("fixture", {"type": "plates", "length": 1}, "fixture.spacing is missing"),
        ("fixture.inner_radius", "5 mm", "the conductor would not pass through the core"),
        ("fixture.outer_radius", "8 mm", "would not fit inside the line"),
        ("fixture.position", "200 mm", "would reach past the short"),
        ("core.gap", "6 mm", "core.gap is 6 mm"),
        ("core.turns", 0, "core.turns is 0"),
        ("core.wire_diameter", "1 mm", "core.turns is 1"),
        ("core.material", "fair-rite-34", "Did you mean fair-rite-"),
    ],
)
def test_bad_input(key, value, message):
    with pytest.raises(netgen.InputError, match=message):
        load(KIND, {key: value})
