import contextlib
import math

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from netgen.units import format_quantity, parse_quantity

PINT = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("2.16 mm", "m"), ("30 cm", "m"), ("1.5 in", "m"), ("3 ft", "m"), ("4.7uH", "H"),
        ("4.7 µH", "H"), ("4.7 μH", "H"), ("220 ohm", "ohm"), ("220Ω", "ohm"), ("5 mohm", "ohm"),
        ("2 MΩ", "ohm"), ("0.86 mohm/m", "ohm/m"), ("1 pF/cm", "F/m"), ("58 MS/m", "S/m"),
        ("52 mm^2", "m^2"), ("0.5 cm²", "m^2"), ("1352 Mrad/s", "rad/s"), ("1e3 kHz", "Hz"),
        ("3 ns", "s"), ("40 %", ""),
    ],
)  # fmt: skip
def test_against_pint(text, unit):
    assert parse_quantity(text, unit) == approx(PINT.Quantity(text).m_as(unit), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("85 mil", "m", 2.159e-3), ("4k7", "ohm", 4700), ("4R7", "ohm", 4.7), ("2n2", "F", 2.2e-9),
        ("1Meg", "ohm", 1e6), ("10u", "F", 1e-5), ("5m", "ohm", 5e-3), ("5m", "m", 5),
        ("1 MHz", "rad/s", 2e6 * math.pi), ("0.25", "m", 0.25),
    ],
)  # fmt: skip
def test_designers_shorthand(text, unit, value):
    assert parse_quantity(text, unit) == approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("10uf", "F", 1e-5), ("10UF", "F", 1e-5), ("470PF", "F", 470e-12), ("4.7NH", "H", 4.7e-9),
        ("12v", "V", 12), ("12 VDC", "V", 12), ("12 V dc", "V", 12), ("3V3", "V", 3.3),
        ("1v8", "V", 1.8), ("1A5", "A", 1.5), ("2.2 MHZ", "Hz", 2.2e6), ("2.2 mhz", "Hz", 2.2e6),
        ("100khz", "Hz", 1e5), ("10NS", "s", 1e-8), ("10 nS", "s", 1e-8), ("2 MS", "s", 2e-3),
        ("30MM", "m", 0.03), ("5 CM", "m", 0.05), ("1.5 M", "m", 1.5), ("3 FT", "m", 0.9144),
        ("10 KOHM", "ohm", 1e4), ("4K7", "ohm", 4700), ("4r7", "ohm", 4.7), ("1 OHM", "ohm", 1),
        ("1 MEGOHM", "ohm", 1e6), ("5 milliohms", "ohm", 5e-3), ("12 Volts", "V", 12),
        ("500mv", "V", 0.5), ("470P", "F", 470e-12), ("4U7", "H", 4.7e-6), ("10mh", "H", 0.01),
        ("52 PF/M", "F/m", 52e-12), ("52 MM2", "m^2", 52e-6), ("1 mhz", "rad/s", 2e6 * math.pi),
        # SI's own spellings are taken at their word.
        ("1 mHz", "Hz", 1e-3), ("1 MOhm", "ohm", 1e6), ("1 mOhm", "ohm", 1e-3), ("1 MV", "V", 1e6),
    ],
)  # fmt: skip
def test_any_letter_case(text, unit, value):
    assert parse_quantity(text, unit) == approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "unit", "reason"),
    [
        ("1M", "ohm", "ambiguous"), ("2,5 mm", "m", "comma"), ("3 nH", "m", "does not convert"),
        ("5 m", "ohm", "does not convert"), ("1 yd", "m", "not a known"), ("nan", "m", "number"),
        ("1 MOHM", "ohm", '"mohm" for milli or "Mohm"'), ("10mf", "F", '"mF" for milli or "uF"'),
        ("5 Mv", "V", '"mV" for milli or "MV"'), ("10f", "F", "femtofarad"),
        ("22 AWG", "m", "of a wire"), ("12 VAC", "V", "not a known"), ("10uf", "H", "not a known"),
    ],
)  # fmt: skip
def test_refusals(text, unit, reason):
    with pytest.raises(ValueError, match=reason):
        parse_quantity(text, unit)


@given(st.floats(1e-18, 1e15), st.sampled_from(["m", "ohm", "H/m", "Hz", "rad/s", "m^2", ""]))
def test_printed_values_read_back(value, unit):
    assert parse_quantity(format_quantity(value, unit, 10), unit) == approx(value, rel=1e-9, abs=0)


@given(st.text("0123456789.eE+-/^ mkMuµΩHzs%", max_size=12))
def test_any_text_gives_a_number_or_a_reason(text):
    with contextlib.suppress(ValueError):
        assert isinstance(parse_quantity(text, "ohm"), float)
