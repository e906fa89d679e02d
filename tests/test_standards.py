"""Every constant from a standard or from nature, typed again from its source.

The limit lines have a file of their own.
"""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import constants as codata
from support import load, simulate

import netgen
from netgen.catalogue.lisns import LISNS
from netgen.files.placements import LENGTH_UNITS
from netgen.files.traces import read_trace
from netgen.network.analysis import Analysis
from netgen.network.study import Setup, current, volts
from netgen.parts.converters.flyback import rig
from netgen.parts.lumped.lisn import LisnTable
from netgen.parts.table import Place
from netgen.physics import constants, winding
from netgen.physics.preferred import SERIES, preferred_values
from netgen.signals.harmonics import reading
from netgen.signals.receiver import BANDS, MILITARY_BANDS, receive_harmonics
from netgen.units import parse_quantity

# From and to, and the 6 dB bandwidth, in Hz; the charge, discharge and meter times, in ms.
CISPR_16 = {
    "A": (9e3, 150e3, 200, 45, 500, 160),
    "B": (150e3, 30e6, 9e3, 1, 160, 160),
    "C": (30e6, 300e6, 120e3, 1, 550, 100),
    "D": (300e6, 1000e6, 120e3, 1, 550, 100),
}
# The choke and the capacitor to the port; on the supply side a capacitor, its resistor and a choke.
NETWORKS = {
    "cispr25": (5e-6, 0.1e-6, 1e-6, 0, 0),
    "cispr16": (50e-6, 0.25e-6, 8e-6, 5, 250e-6),
    "mil-std-461": (50e-6, 0.25e-6, 8e-6, 5, 0),
}
IEC_60063 = {
    "E3": "1.0 2.2 4.7",
    "E6": "1.0 1.5 2.2 3.3 4.7 6.8",
    "E12": "1.0 1.2 1.5 1.8 2.2 2.7 3.3 3.9 4.7 5.6 6.8 8.2",
    "E24": "1.0 1.1 1.2 1.3 1.5 1.6 1.8 2.0 2.2 2.4 2.7 3.0 "
    "3.3 3.6 3.9 4.3 4.7 5.1 5.6 6.2 6.8 7.5 8.2 9.1",
}
# Handbook resistivities at 20 C in nano-ohm metres, and how far grades and handbooks differ.
RESISTIVITIES = {
    "copper": (17.241, 0.001),  # the annealed copper standard
    "silver": (15.9, 0.02),
    "gold": (24.4, 0.02),
    "aluminium": (28.26, 0.02),  # conductor grade, 61 % of copper
    "aluminum": (28.26, 0.02),
    "brass": (64, 0.05),  # yellow brass, 27 % of copper
    "bronze": (100, 0.15),  # phosphor bronze, 15 to 20 % of copper
    "tin": (115, 0.02),
    "stainless-steel": (720, 0.02),  # type 304
}


def parallel(*impedances):
    return 1 / sum(1 / z for z in impedances)


def test_the_receivers_bands_are_those_of_cispr_16():
    assert BANDS.keys() == CISPR_16.keys()
    for letter, band in BANDS.items():
        times = band.constants.charge, band.constants.discharge, band.constants.meter
        found = band.start, band.stop, band.bandwidth, *(1e3 * time for time in times)
        assert (band.name, found) == (letter, approx(CISPR_16[letter], rel=1e-12))


@pytest.mark.parametrize(
    ("frequency", "bandwidth"), [(10e3, 1e3), (149e3, 1e3), (151e3, 10e3), (29.9e6, 10e3)]
)
def test_the_bandwidths_of_mil_std_461_up_to_30_mhz(frequency, bandwidth):
    found = [b.bandwidth for b in MILITARY_BANDS.values() if b.start <= frequency < b.stop]
    assert found == [bandwidth]


@pytest.mark.parametrize("letter", CISPR_16)
def test_a_comb_of_lines_peaks_as_the_bands_bandwidth_demands(letter):
    """A Gaussian filter passes the lines of sqrt(pi / ln 16) times its 6 dB bandwidth."""
    start, _, bandwidth, *_ = CISPR_16[letter]
    band, spacing = BANDS[letter].cut(0, start + 10 * bandwidth), bandwidth / 8
    comb = (-1 + 0j) ** np.arange(round(band.stop / spacing) + 50)  # a pulse in mid-period
    found = receive_harmonics(comb, spacing, band)
    lines = 8 * math.sqrt(math.pi / math.log(16))
    assert found.levels["peak"] == approx(116.99 + 20 * math.log10(lines), abs=0.05)


@pytest.mark.parametrize("name", NETWORKS)
def test_each_lisns_impedance_and_divider_in_closed_form(name):
    choke, to_port, capacitor, resistor, feed = NETWORKS[name]
    frequency = np.geomspace(1e3, 108e6, 40)
    s = 1j * math.tau * frequency
    shunt, tap = resistor + 1 / (s * capacitor), 50 + 1 / (s * to_port)
    # CISPR's networks have the supply shorted, and the military one has it open.
    back = shunt if name == "mil-std-461" else parallel(shunt, s * feed) if feed else 0
    assert LISNS.keys() == NETWORKS.keys()
    part = LisnTable(type="lisn", standard=name).part(Place("", None, (1e3, 108e6), nodes=2))
    setup = Setup(part, [current("line", "line")])
    (impedance,) = Analysis([setup], frequency).read([volts("line").by("line")])
    assert impedance == approx(parallel(s * choke + back, tap), rel=1e-9)
    assert LISNS[name].divider(frequency) == approx(50 / tap, rel=1e-9)


def test_the_military_lisn_loses_4_2_db_at_10_khz():
    share = abs(LISNS["mil-std-461"].divider(np.array([10e3]))[0])
    assert 20 * math.log10(share) == approx(-4.2, abs=0.05)


@pytest.mark.parametrize("name", NETWORKS)
def test_each_written_lisn_from_its_line_and_from_its_supply(name):
    choke, to_port, capacitor, resistor, feed = NETWORKS[name]
    result = netgen.build(load("conducted_emission", {"lisn": name, "stage": []}))
    cards = [
        *("I1 0 line AC 1", "X1 open line port 0 conducted_emission_lisn", "R1 port 0 50"),
        *("I2 0 supply AC 1", "X2 supply far out 0 conducted_emission_lisn", "R2 out 0 50"),
        *("R3 open 0 1e7", "R4 far 0 1e7", ".ac dec 7 1e3 1e8"),
    ]
    ac = simulate(result, *cards).ac(1e3, 1e8)
    s = 1j * math.tau * ac["frequency"]
    shunt, tap = resistor + 1 / (s * capacitor), 50 + 1 / (s * to_port)
    at_line, at_back = parallel(s * choke + shunt, tap), parallel(shunt, s * choke + tap)
    assert ac["line"] == approx(at_line, rel=1e-3)
    assert ac["port"] == approx(at_line * 50 / tap, rel=1e-3)
    assert ac["supply"] == approx(s * feed + at_back, rel=1e-3)
    assert ac["out"] == approx(at_back * 50 / (s * choke + tap), rel=1e-3)


@pytest.mark.parametrize("series", IEC_60063)
def test_the_preferred_values_of_iec_60063(series):
    assert SERIES.keys() == IEC_60063.keys()
    for power in (-12, 0, 5):
        decade = [float(f"{value}e{power}") for value in (*IEC_60063[series].split(), 10)]
        assert preferred_values(series, decade[0], decade[-1]) == decade


def test_the_constants_of_the_vacuum():
    found = constants.SPEED_OF_LIGHT, constants.MU0, constants.EPS0
    assert found == approx((codata.c, codata.mu_0, codata.epsilon_0), rel=2e-9, abs=0)


def test_the_diodes_thermal_voltage_is_that_of_27_c():
    assert codata.k * 300.15 / codata.e == approx(rig._THERMAL_VOLTAGE, rel=1e-4)


def test_the_metals_conduct_as_in_the_handbooks():
    assert constants.METALS.keys() == RESISTIVITIES.keys()
    for metal, (resistivity, spread) in RESISTIVITIES.items():
        assert 1e9 / constants.METALS[metal] == approx(resistivity, rel=spread), metal
    assert constants.COPPER == 58e6


def test_the_catalogues_test_wire_is_22_awg():
    diameter = 0.127e-3 * 92 ** ((36 - 22) / 39)
    assert diameter / 2 == approx(winding.TEST_WIRE_RADIUS, rel=0.01)


def test_inches_mils_and_feet():
    metres = {"in": codata.inch, "mil": codata.mil, "cm": 0.01, "mm": 0.001, "m": 1}
    assert metres == approx(LENGTH_UNITS, rel=1e-12)
    for unit, length in (metres | {"ft": codata.foot}).items():
        assert parse_quantity(f"1 {unit}", "m") == approx(length, rel=1e-12)


def test_a_sine_reads_as_its_rms_value_in_dbuv():
    assert reading(np.array([1e-6, 1j]) * math.sqrt(2)) == approx([0, 120], abs=1e-9)


@pytest.mark.parametrize(
    ("unit", "volts"), [("dBm", math.sqrt(1e-3 * 50)), ("dBV", 1), ("dBmV", 1e-3), ("dBuV", 1e-6)]
)
def test_an_analysers_zero_decibels_in_dbuv(tmp_path, unit, volts):
    rows = "".join(f"{megahertz},0\n" for megahertz in range(1, 21))
    (tmp_path / "trace.csv").write_text(f"Frequency (MHz),Peak ({unit})\n{rows}")
    trace = read_trace(tmp_path / "trace.csv")
    assert trace.unit == "dBuV"
    assert trace.levels["peak"] == approx(20 * math.log10(volts / 1e-6), abs=0.001)
