import math
import re

import numpy as np
import pytest
import skrf
from pytest import approx
from support import checked, decibels, failures, load

import netgen

KIND = "ferrite_on_tube"
MU0, LIGHT = 4e-7 * math.pi, 299_792_458


def test_the_bare_line_is_183_ohm():
    assert load(KIND).values["characteristic_impedance"].value == approx(183.25, abs=0.005)


def test_ngspice_against_a_cascade_of_published_values():
    """The core has mu 100 and eps 12: 8666.6 nH/m and 21.81 pF/m, in a line of 611.3 and 18.20."""
    result = netgen.check(
        load(
            KIND,
            {
                "materials.nizn": {"permeability": 100, "permittivity": 12},
                "ferrite.0.field": "uniform",
            },
        )
    )
    band = skrf.Frequency.from_f(result.curves["s21"].frequency, unit="Hz")
    skin = np.sqrt(math.pi * band.f * MU0 / 1.5e7) / (2 * math.pi * 2.16e-3)

    def medium(henry, farad):
        inductance = henry + skin / band.w
        return skrf.media.DistributedCircuit(band, z0_port=50, R=skin, L=inductance, G=0, C=farad)

    air = medium(611.3e-9, 18.20e-12)
    half = air.shunt_capacitor(1.5e-12) ** air.line(0.1435, "m")
    whole = half ** medium(8666.6e-9, 21.81e-12).line(0.013, "m") ** half.flipped()
    assert result.curves["s21"].spice == approx(whole.s[:, 1, 0], rel=0.01)
    assert result.curves["z_in"].spice == approx(
        (whole ** air.load(170 / 270)).z[:, 0, 0], rel=0.01
    )


def test_a_core_of_air_changes_nothing():
    air = load(KIND, {"materials.nizn": {"permeability": 1}}).network
    assert air.s == approx(load(KIND, {"ferrite": []}).network.s, abs=1e-7)


def test_the_bare_trace_is_the_design_without_its_cores():
    trace = checked(KIND).curves["s21"].traces["bare"]
    assert trace.values == approx(load(KIND, {"ferrite": []}).network.s[:, 1, 0], abs=1e-9)
    loss = decibels(trace.values / checked(KIND).curves["s21"].spice).max()
    assert checked(KIND).values["peak_insertion_loss"].value == approx(loss, abs=0.02)


def core(position, length="10 mm", **more):
    sizes = {"inner_diameter": "24 mm", "outer_diameter": "36 mm", "length": length}
    return {"material": "wurth-74270191", "position": position, **sizes, **more}


def test_touching_cores_in_any_order_are_one_long_core():
    """In the homogeneous form, which has no field that enters through the end faces."""
    parts = [core(f"{mm} mm", field="homogeneous") for mm in (120, 100, 110)]
    whole = [core("100 mm", "30 mm", field="homogeneous")]
    assert load(KIND, {"ferrite": parts}).network.s == approx(
        load(KIND, {"ferrite": whole}).network.s
    )


def test_the_built_in_material_is_the_examples():
    assert load(KIND, {"ferrite": [core("143.5 mm", "13 mm")]}).network.s == approx(
        load(KIND).network.s
    )


@pytest.mark.parametrize("ohms", ["open", "short", 0, "1 Meg"])
def test_cores_at_both_ends_with_extreme_loads(ohms):
    design = load(KIND, {"ferrite": [core(0), core("290 mm")], "ends": {"load": ohms}})
    assert not failures(netgen.check(design))


def test_a_shorted_bare_tube_resonates_at_a_quarter_wave():
    band = {"start": "200 MHz", "stop": "300 MHz", "points": 2001}
    z = netgen.check(load(KIND, {"ferrite": [], "ends": {"load": 0}, "frequency": band})).curves[
        "z_in"
    ]
    assert z.frequency[np.abs(z.spice).argmax()] == approx(LIGHT / 1.2, rel=2e-3)


def test_a_thin_wall_raises_the_dc_resistance():
    value = load(KIND, {"tube.wall_thickness": "0.16 mm"}).values["dc_resistance"].value
    assert value == approx(0.3 / (1.5e7 * math.pi * (2.16e-3**2 - 2e-3**2)))


def test_a_height_over_a_tenth_of_a_wavelength_warns_in_the_netlist():
    assert not load(KIND).warnings
    result = netgen.build(load(KIND, {"tube.height": "60 mm"}))
    assert "Above 500 MHz tube.height is over a tenth" in result.warnings[0]
    assert "Above 500 MHz" in result.library


def test_a_lossless_core_that_resonates_within_the_band_is_damped_and_says_so():
    result = netgen.check(load(KIND, {"materials.nizn": {"permeability": 100, "permittivity": 12}}))
    assert not failures(result)
    resonance = LIGHT / 2 * math.hypot(1 / 6e-3, 1 / 13e-3) / math.sqrt(1199)
    assert f"dimensional resonance at {resonance / 1e6:.0f} MHz" in result.warnings[0]


def test_a_core_on_the_tube_adds_the_impedance_of_the_same_core_as_a_choke():
    ring = {"material": "fair-rite-75", "inner_radius": 0.012, "outer_radius": 0.018, "gap": 2e-5}
    band = {"start": 1e5, "stop": 3e6}
    ring |= {"length": 0.013}
    tube = {"frequency": band, "ends": {}}
    series = [
        load(KIND, tube | {"ferrite": f}).network.a[:, 0, 1] for f in ([ring | {"position": 0}], [])
    ]
    choke = load(
        "ferrite_choke", {"frequency": band, "core": ring, "fixture": {"type": "test_wire"}}
    ).network.z[:, 0, 0]
    assert series[0] - series[1] == approx(choke, rel=0.01)


STAND = {
    "width": "30 mm",
    "height": "35 mm",
    "thickness": "1.5 mm",
    "connector_radius": "4 mm",
    "connector_gap": "4 mm",
    "pin_radius": "0.64 mm",
    "hole_radius": "2.05 mm",
}


def test_the_end_capacitance_from_the_stand_is_three_parts_and_reaches_the_netlist():
    result = netgen.build(load(KIND, {"ends": {"stand": STAND}}))
    tube, connector, pin = (
        result.values[f"{n}_capacitance"].value for n in ("tube", "connector", "pin")
    )
    assert connector == approx(
        8.854e-12 * (30e-3 * 16e-3 - math.pi * 2.05e-3**2) / 4e-3, rel=1e-3, abs=0
    )
    assert pin == approx(1.5e-3 * 2.1 * 55.63e-12 / math.log(2.05 / 0.64), rel=1e-3, abs=0)
    assert tube == approx(perpendicular_strips(4, 4, 19) * 2 * math.pi * 2.16e-3, rel=0.04, abs=0)
    written = re.search(r"Cout out ref (\S+)", result.library)[1]
    assert float(written) == approx(tube + connector + pin, rel=1e-6, abs=0)


def perpendicular_strips(first, second, width, count=400):
    """Their capacitance per metre by the method of moments."""
    edges = width * (1 - np.cos(np.linspace(0, math.pi, count + 1))) / 2
    middles, sizes = (edges[1:] + edges[:-1]) / 2, np.tile(np.diff(edges), 2)
    points = np.concatenate([first + middles, 1j * (second + middles)])
    distance = np.abs(points[:, None] - points) + np.diag(sizes / (2 * math.e))
    system = np.pad(-np.log(distance) / (2 * math.pi), (0, 1), constant_values=1)
    system[-1, -1] = 0
    charges = np.linalg.solve(system, np.r_[np.ones(count), np.zeros(count + 1)])
    return 8.854e-12 * charges[:count].sum()
