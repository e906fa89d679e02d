"""Every sort of file, saved in every way, against the numbers that went into it."""

import re

import numpy as np
import openpyxl
import pytest
from pytest import approx
from support import KINDS, example, load

import netgen
from netgen.files.captures import read_channels
from netgen.files.levels import read_factor, read_limit
from netgen.files.measurements import read_impedance
from netgen.files.permeability import read_permeability
from netgen.files.placements import read_placements
from netgen.files.touchstone import read_scattering
from netgen.files.traces import read_trace
from netgen.workflows.starters import companions

F = np.array([0.15, 1.234, 2.5, 10, 30.75, 100, 250, 999.5, 1000.25])
A, B = 1000 / (1 + F), 0.5 + F / 7
Z = A + 1j * B


def flat(*parts):
    return np.concatenate([np.ravel(part) for part in parts])


def spectrum(found):
    return flat(found.frequency / 1e6, found.values)


def limit(path):
    return flat(
        *((s.start / 1e6, s.stop / 1e6, s.first, s.last) for s in read_limit(path).segments)
    )


def capture(path):
    (found,) = read_channels(path)
    return flat(found.start * 1e6, found.step * 1e6, found.values * 1e3)


# The header, the columns, the reader, and what it must give.
TABLES = {
    "permeability": (["Frequency (MHz)", "µ'", "µ''"], [F, A, B], lambda p: spectrum(read_permeability(p)), flat(F, Z.conj())),
    "impedance": (["Frequency (MHz)", "R (kohm)", "X (ohm)"], [F, A / 1e3, B], lambda p: spectrum(read_impedance(p)), flat(F, Z)),
    "polar": (["f [kHz]", "|Z| (ohm)", "Phase (°)"], [F * 1e3, abs(Z), np.angle(Z, deg=True)], lambda p: spectrum(read_impedance(p)), flat(F, Z)),
    "trace": (["Frequency (MHz)", "Peak (dBµV)"], [F, B], lambda p: flat(read_trace(p).frequency / 1e6, read_trace(p).levels["peak"]), flat(F, B)),
    "factor": (["Frequency (MHz)", "Factor (dB/m)"], [F, -B], lambda p: read_factor(p)(F * 1e6), -B),
    "corners": (["Frequency (MHz)", "Average (dBµV)"], [F, B], limit, flat(np.column_stack([F[:-1], F[1:], B[:-1], B[1:]]))),
    "bands": (["Start (MHz)", "Stop (MHz)", "Peak (dBµV)"], [F[:-1], F[1:], B[1:]], limit, flat(np.column_stack([F[:-1], F[1:], B[1:], B[1:]]))),
    "placement": (["Ref", "X (mm)", "Y (mm)"], [[f"C{k}" for k in range(9)], A, B], lambda p: [1e3 * x.place for x in sorted(read_placements(p, None), key=lambda x: x.name)], Z),
    "capture": (["Time (µs)", "CH1 (µV)"], [np.arange(9) / 4 - 0.5, A * 1e3], capture, flat(-0.5, 0.25, A)),
}  # fmt: skip


def commas(text):
    return text.replace(",", ";").replace(".", ",")


ENCODINGS = {
    "clean": str.encode,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "empty rows": lambda text: f"\n{text}\n".replace("\n", "\n\n").encode(),
}
FORMS = ENCODINGS | {
    "decimal commas": lambda text: commas(text).encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "title rows": lambda text: f"Bench 3\nMeasured on,2024-03-01\n\n{text}".encode(),
    "empty cells": lambda text: text.replace("\n", "\n,,\n").encode(),
    "trailing separators": lambda text: text.replace("\n", ",,\n").encode(),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: text.upper().encode(),
    "all at once": lambda text: f"Bench 3;;\n\n{commas(text)}".replace("\n", ";\r").encode(
        "utf-16"
    ),
}


def rows_of(name):
    header, columns, *_ = TABLES[name]
    return [header, *map(list, zip(*(np.asarray(c).tolist() for c in columns), strict=True))]


def as_text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def assert_reads(name, path):
    *_, read, expected = TABLES[name]
    assert read(path) == approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_in_each_form(tmp_path, name):
    for form, save in FORMS.items():
        (path := tmp_path / f"{form}.csv").write_bytes(save(as_text(rows_of(name))))
        assert_reads(name, path)
    book = openpyxl.Workbook()
    for row in [["Bench 3"], [], *rows_of(name)]:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert_reads(name, tmp_path / "book.xlsx")


@pytest.mark.parametrize("name", [name for name in TABLES if name != "capture"])
def test_a_table_in_another_order(tmp_path, name):
    header, *rows = rows_of(name)
    orders = {"descending": rows[::-1]}
    if name not in ("bands", "placement"):
        orders["repeated"] = [*rows[:3], *rows[2:]]
    if name not in ("bands", "placement", "corners"):
        orders["0 Hz"] = [[0, *rows[0][1:]], *rows]
    for form, changed in orders.items():
        (path := tmp_path / f"{form}.csv").write_text(as_text([header, *changed]), "utf-8")
        assert_reads(name, path)


S = (Z - 50) / (Z + 50)
TOUCHSTONE = "! 25 °C\n# MHz S RI R 50\n" + as_text(zip(F, S.real, S.imag, strict=True))


def test_touchstone_in_each_form(tmp_path):
    def spaced(data):
        return data.replace(b",", b" ")

    rows = TOUCHSTONE.splitlines()
    polar = as_text(zip(F * 1e3, 20 * np.log10(abs(S)), np.angle(S, deg=True), strict=True))
    files = {form: save(TOUCHSTONE) for form, save in FORMS.items()}
    files |= {f"spaced, {form}": spaced(save(TOUCHSTONE)) for form, save in ENCODINGS.items()}
    files["spaces and decimal commas"] = commas(TOUCHSTONE).replace(";", " ").encode()
    files["another order"] = spaced("\n".join([*rows[:2], *rows[:1:-1], rows[4], "0,1,0"]).encode())
    files["polar"] = spaced(f"# khz db\n{polar}".encode())
    for form, data in files.items():
        (path := tmp_path / f"{form}.S1P").write_bytes(data)
        assert spectrum(read_impedance(path)) == approx(flat(F, Z), rel=1e-9), form


@pytest.mark.parametrize("kind", KINDS)
def test_a_design_in_each_form(tmp_path, kind):
    text = example(kind).read_text("utf-8") + "# 25 °C\n"
    for name, table in companions(text).items():
        (tmp_path / name).write_text(table)
    files = {form: save(text) for form, save in ENCODINGS.items()}
    keys = r"(?m)^(\w+ +=|\[+(?!materials|part|cable|antenna\.|wave|mosfet)[\w.]+\]|kind = .*)"
    files["upper case"] = re.sub(keys, lambda found: found[0].upper(), text).encode()
    files["tabs"] = text.replace(" = ", "\t=\t").encode()
    for form, data in files.items():
        (path := tmp_path / f"{form}.toml").write_bytes(data)
        assert dict(netgen.load(path).inputs) == dict(load(kind).inputs), form


BANDS = "Start (MHz),Stop (MHz),Peak (dBuV)\n1,2,60\n3,4,50\n"
SAMPLES = "".join(f"{k},2\n" for k in range(9))


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("parameter", "ZYHG")
def test_touchstone_of_other_parameters(tmp_path, parameter, version):
    """A T of 10, 20 and 30 ohm. Version 1 is normalized to its 75 ohm, and version 2 is not."""
    ohms = np.array([[40.0, 30], [30, 50]])
    z = ohms / (75 if version == 1 else 1)
    h = np.array([[np.linalg.det(z), z[0, 1]], [-z[1, 0], 1]]) / z[1, 1]
    matrix = {"Z": z, "Y": np.linalg.inv(z), "H": h, "G": np.linalg.inv(h)}[parameter]
    options, data = f"# Hz {parameter} RI R 75\n", "1 " + " ".join(f"{x} 0" for x in matrix.T.flat)
    keywords = "[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Network Data]\n"
    text = options + data if version == 1 else f"[Version] 2.0\n{options}{keywords}{data}"
    (tmp_path / "t.s2p").write_text(text)
    expected = np.linalg.solve(ohms + 50 * np.eye(2), ohms - 50 * np.eye(2))
    assert read_scattering(tmp_path / "t.s2p").s[0] == approx(expected)


@pytest.mark.parametrize(
    ("head", "found"),
    [
        ("Source,CH1\nSecond,Volt", ("CH1", "V", 1, 2)),
        ("Time (usec),Channel A", ("Channel A", "V", 1e-6, 2)),
        ("Horizontal Units,ns\nTIME,CH1 (mA)", ("CH1", "A", 1e-9, 2e-3)),
        ("time,I(R1)", ("I(R1)", "A", 1, 2)),
    ],
)
def test_a_captures_heading(tmp_path, head, found):
    (tmp_path / "a.csv").write_text(f"{head}\n{SAMPLES}")
    (own,) = read_channels(tmp_path / "a.csv")
    assert (own.name, own.unit) == found[:2]
    assert (own.step, own.values[0]) == approx(found[2:], rel=1e-9, abs=0)


def test_what_only_the_rest_of_a_table_explains(tmp_path):
    def saved(text):
        (tmp_path / "a.csv").write_text(text)
        return tmp_path / "a.csv"

    thousands = "Band;Start (kHz);Stop (kHz);Peak (dBuV)\n#2;5.000;30.000;40,5\n"
    assert list(limit(saved(thousands))) == [5, 30, 40.5, 40.5]
    assert read_impedance(saved("f/Hz,Re(Z)/Ohm,-Im(Z)/Ohm\n1,2,3\n")).values == [2 - 3j]
    assert read_impedance(saved("f,Ls,Rs\nMHz,uH,ohm\n1,1,3\n")).values == approx(3 + 2j * np.pi)
    indexed = ",Time,CH1\n" + "".join(f"{k},{k},2\n" for k in range(9))
    assert [own.name for own in read_channels(saved(indexed))] == ["CH1"]


@pytest.mark.parametrize(
    ("read", "name", "text", "words"),
    [
        (read_impedance, "a.csv", "Frequency,R,X\n1,2,3\n", r'Write it as "Frequency \(Hz\)"'),
        (read_impedance, "a.csv", "f (Hz);R;X\n1,234;2;3\n", "decimal mark or a thousands"),
        (read_impedance, "a.csv", "F (HZ),R (MOHM),X\n1,2,3\n", "milliohms or megohms"),
        (read_limit, "a.csv", "Start,Stop,Peak (dBuV)\n1,2,3\n", "no unit of frequency"),
        (read_limit, "a.csv", "f (MHz),Peak (dBuV)\n-1,70\n5,70\n", "may be negative"),
        (read_channels, "a.csv", "Time (ns);V\n" + "1,234;5\n" * 9, "decimal mark or a thousands"),
        (read_channels, "a.csv", "t;V\n0;0.5\n1;1\n2;1,234\n" + "3;1\n" * 9, 'line 4: "1,234"'),
        (
            read_channels,
            "a.csv",
            "time;v\n" + "".join(f"{k}.0e-9;0,5\n" for k in range(40)),
            r'line 2: "0,5" .* mixes decimal',
        ),
        *(
            (
                read_factor,
                "a.csv",
                "Frequency (MHz);Factor (dB)\n" + body,
                r"line 2: .* mixes decimal points",
            )
            for body in ("0.15;10,5\n1.5;11,5\n", "0,15;10.5\n1,5;11.5\n")
        ),
        (read_channels, "a.csv", "t,V\nn/a,1\n" + "3,1\n" * 9, 'line 2: "n/a"'),
        (read_channels, "a.csv", "t,V\n0,−1\n1,n/a\n" + "3,1\n" * 9, 'line 3: "n/a"'),
        (
            read_limit,
            "a.csv",
            "f (MHz),QP (dBuV)\n1,60\n2,60\nf (MHz),AV (dBuV)\n1,50\n2,50\n",
            "one table",
        ),
        (read_limit, "a.csv", BANDS + "Short wave,ours\n5,6,40\n", "line 4.*one table"),
        (read_limit, "a.csv", BANDS + "5.9 MHz,6.2 MHz,40\n", 'line 4.*"5.9 MHz"'),
        (read_factor, "a.csv", "f (kHz);Factor (dB)\n150;1\n1.000;2\n", 'the point in "1.000"'),
        (
            lambda p: netgen.scan(p, transducers=[p]),
            "a.csv",
            "f (kHz),Zt (dBohm)\n150,1\n200,2\n",
            "Change its sign",
        ),
        (
            lambda p: read_placements(p, "mm"),
            "a.csv",
            "Ref,X,Y\nC1,1,2\nC2,1,3\nC3,DNP\nC4,5,6\n",
            "line 4",
        ),
        (read_channels, "a.csv", "Time (?s),CH1\n" + SAMPLES, "lost its unit"),
        (read_channels, "a.csv", "Time,CH1 (dBuV)\n" + SAMPLES, "Allowed: V or A"),
        (read_scattering, "a.s1p", "# Hz S RI\n1 0 0\n! Port Impedance 20 0\n", "renormalized"),
        (read_scattering, "a.s1p", "1 0.5 0.5\n2 0.5 0.5\n", "no option line"),
        (read_scattering, "a.s1p", "# Hz S RI\n1,234 1 0\n", "decimal mark or a thousands"),
        (netgen.load, "a.toml", 'kind = "chain"\nKIND = "chamber"', "kind is given twice"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(tmp_path, read, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(netgen.InputError, match=words):
        read(tmp_path / name)
