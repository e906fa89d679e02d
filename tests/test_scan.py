"""`netgen scan`: the files that it reads, the limits, and the verdict."""

import json
import math
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from spicelib import RawWrite, Trace

import netgen
from netgen.signals.limits import LIMITS

SINE = 116.99


def sine_file(volts, frequency=1e6, sampling=100e6, count=5000, name="wave.csv"):
    time = np.arange(count) / sampling
    rows = np.column_stack([time, volts * np.sin(math.tau * frequency * time)])
    np.savetxt(name, rows, delimiter=",", header="time (s),v (V)", comments="")
    return name


def trace_file(header="Frequency (MHz),Peak (dBuV)", levels=(30,), start=0.15, stop=30):
    frequency = np.geomspace(start, stop, 600)
    rows = np.column_stack([frequency, *(np.full(600, float(level)) for level in levels)])
    np.savetxt("trace.csv", rows, delimiter=",", header=header, comments="")
    return "trace.csv"


def result(name):
    return json.loads(Path("ngspice_runs", name, "result.json").read_text())


def level_at(scan, frequency, detector="peak"):
    return scan.levels[detector][np.abs(scan.frequency - frequency) < 9e3].max()


@pytest.mark.parametrize(
    ("name", "megahertz", "wanted"),
    [
        ("cispr25-voltage-5", 0.2, {"peak": 70, "quasi_peak": 57, "average": 50}),
        ("cispr25-voltage-1", 0.2, {"peak": 110, "quasi_peak": 97, "average": 90}),
        ("cispr25-voltage-3", 1, {"peak": 70, "quasi_peak": 57, "average": 50}),
        ("cispr25-voltage-4", 100, {"peak": 44, "quasi_peak": 31, "average": 24}),
        ("cispr25-voltage-5", 60, {"peak": 34, "average": 24}),
        ("cispr25-voltage-5", 0.4, {}),
        ("cispr25-rod-5", 27, {"peak": 40, "quasi_peak": 27, "average": 20}),
        ("cispr32-b", math.sqrt(0.15 * 0.5), {"quasi_peak": 61, "average": 51}),
        ("cispr32-a", 0.3, {"quasi_peak": 79, "average": 66}),
        ("fcc15-a", 10, {"quasi_peak": 73, "average": 60}),
        ("fcc15-b", 10, {"quasi_peak": 60, "average": 50}),
        ("ce102", math.sqrt(0.01 * 0.5), {"peak": 77}),
        ("ce102", 5, {"peak": 60}),
    ],
)
def test_the_limit_lines(name, megahertz, wanted):
    at = megahertz * 1e6
    assert {s.detector: s(at) for s in LIMITS[name].segments if s.start < at < s.stop} == approx(
        wanted
    )


def test_the_files_the_margin_and_the_exit_status(cli):
    status, out, _ = cli("scan", sine_file(1e-4), "--limit", "cispr32-b")
    folder = Path("ngspice_runs/wave")
    assert status == 0 and "treated as periodic" in " ".join(out.split())
    header, *rows = (folder / "scan.csv").read_text().splitlines()
    assert header == "frequency_hz,peak_dbuv,quasi_peak_dbuv,average_dbuv"
    assert np.loadtxt(rows, delimiter=",")[:, 1:].max(axis=0) == approx([SINE - 80] * 3, abs=0.1)
    assert result("wave")["values"]["margin"]["value"] == approx(46 - (SINE - 80), abs=0.1)
    assert result("wave")["complies"] is True
    assert "pre-compliance" in (folder / "report.html").read_text(encoding="utf-8")

    status, _, err = cli("scan", sine_file(1e-3), "--limit", "cispr32-b")
    assert status == 1 and "by 11.0 dB at 1 MHz (average)" in err
    assert result("wave")["complies"] is False


def test_at_a_bands_edge_the_lower_limit_holds(cli):
    scan = netgen.scan(sine_file(10 ** ((48 - SINE) / 20), 5e6), limit="cispr32-b")
    assert scan.values["margin"].value == approx(46 - 48, abs=0.1)


def test_a_band_that_is_sampled_too_slowly_never_passes(cli):
    status, out, _ = cli("scan", sine_file(1e-5, sampling=20e6), "--limit", "cispr32-b")
    verdicts = {m["start"]: m["verdict"] for m in result("wave")["margins"]}
    assert verdicts == {150e3: "pass", 500e3: "pass", 5e6: "not covered"}
    assert status == 0 and result("wave")["complies"] is None and "No pass" in out
    status, _, err = cli("scan", sine_file(1e-5, 1e4, 2e5), "--limit", "cispr32-b")
    assert status == 1 and "No band" in err


def test_band_chooses_what_is_read(cli):
    scan = netgen.scan(
        sine_file(1e-5, sampling=1e9, count=20000), limit="cispr25-voltage-5", band="C"
    )
    assert scan.frequency[0] >= 30e6
    assert {m.verdict for m in scan.margins if m.stop < 30e6} == {"not covered"}
    assert {m.verdict for m in scan.margins if m.start >= 30e6} == {"pass"}


def test_an_uneven_grid(cli):
    time = np.cumsum(np.random.default_rng(0).uniform(2e-9, 30e-9, 6000))
    rows = np.column_stack([time, np.sin(math.tau * 2.3e6 * time)])
    np.savetxt("uneven.txt", rows, header="time v(out)", comments="")
    scan = netgen.scan("uneven.txt", band="B")
    assert [level_at(scan, 2.3e6, key) for key in scan.levels] == approx([SINE] * 3, abs=0.1)


@pytest.mark.parametrize(("step", "is_covered"), [("5n", True), ("10n", True), ("15n", False)])
def test_a_simulators_long_steps_read_right_or_cover_nothing(cli, step, is_covered):
    cards = ["V1 a b SIN(0 0.632m 27e6)", "V2 b 0 PULSE(0 1u 0 1n 1n 1u 2u)", "R1 a 0 50"]
    Path("a.cir").write_text("\n".join(["* sine", *cards, f".tran {step} 200u", ".end\n"]))
    subprocess.run(["ngspice", "-b", "-r", "a.raw", "a.cir"], check=True, capture_output=True)
    scan = netgen.scan("a.raw", channel="v(a)", limit="cispr32-b")
    assert scan.margins[-1].verdict == ("over" if is_covered else "not covered")
    assert not is_covered or level_at(scan, 27e6) == approx(53.0, abs=0.1)


def test_a_few_short_steps_do_not_vouch_for_the_long_ones(cli):
    time = np.r_[0:4e-6:1e-9, 4e-6:4e-4:200e-9]
    rows = np.column_stack([time, 1e-5 * np.sin(math.tau * 1.1e6 * time)])
    np.savetxt("a.csv", rows, delimiter=",", header="time (s),v (V)", comments="")
    assert netgen.scan("a.csv", band="B").values["highest_frequency"].value < 2.5e6


def trapezoid_level(order):
    """1 V, 500 kHz, a duty of 0.3 and edges of 20 ns."""
    return SINE + 20 * math.log10(abs(0.6 * np.sinc(0.3 * order) * np.sinc(0.01 * order)))


@pytest.mark.parametrize("form", ["binary", "ascii"])
def test_a_raw_file_of_ngspice(cli, form):
    cards = ["* pulses", "V1 a 0 AC 1 PULSE(0 1 0 20n 20n 580n 2u)", "R1 a b 1", "R2 b 0 1"]
    cards += [f".options filetype={form}", ".ac dec 2 1 10", ".tran 5n 41.3u", ".end\n"]
    Path("a.cir").write_text("\n".join(cards))
    subprocess.run(["ngspice", "-b", "-r", "a.raw", "a.cir"], check=True, capture_output=True)
    status, _, err = cli("scan", "a.raw")
    assert status == 2 and "--channel" in err and "v(b)" in err
    scan = netgen.scan("a.raw", channel="v(a)", band="B")
    for order in (1, 2, 15, 55):
        assert level_at(scan, order * 5e5) == approx(trapezoid_level(order), abs=0.1)


@pytest.mark.parametrize("fast", [False, True])
def test_a_raw_file_in_the_form_of_ltspice(cli, fast):
    time = np.cumsum(np.random.default_rng(1).uniform(2e-9, 9e-9, 8000))
    writer = RawWrite(fastacces=fast)
    writer.add_trace(Trace("time", time))
    writer.add_trace(Trace("V(out)", np.sin(math.tau * 1e6 * time)))
    writer.save("lt.raw")
    assert level_at(netgen.scan("lt.raw", band="B"), 1e6) == approx(SINE, abs=0.1)
    Path("lt.raw").write_bytes(Path("lt.raw").read_bytes()[:-100])
    status, _, err = cli("scan", "lt.raw")
    assert status == 2 and "cut short" in err


def test_start_leaves_out_the_start_up(cli):
    time = np.arange(20000) / 1e8
    rows = np.column_stack([time, np.sin(math.tau * 1e6 * time) * np.where(time < 5e-5, 9, 1)])
    np.savetxt("a.csv", rows, delimiter=",", header="time (s),v (V)", comments="")
    assert level_at(netgen.scan("a.csv", start="50 us"), 1e6) == approx(SINE, abs=0.1)
    assert level_at(netgen.scan("a.csv"), 1e6) > SINE + 3


def test_a_trace_with_transducers(cli):
    Path("factor.csv").write_text("Frequency (kHz),Antenna factor (dB/m)\n100,10\n10000,30\n")
    file = trace_file("Frequency (MHz),Level (dBm)", [-107])
    status, _, err = cli("scan", file, "--limit", "cispr25-rod-1")
    assert status == 2 and "--transducer" in err
    scan = netgen.scan(file, limit="cispr25-rod-1", transducers=["factor.csv", -3])
    assert scan.unit == "dBuV/m" and scan.frequency[-1] <= 10e6
    assert scan.levels["peak"] == approx(10 * np.log10(scan.frequency / 1e4) - 3, abs=0.02)
    assert {m.start for m in scan.margins if m.verdict == "not covered"} == {26e6}


def test_a_higher_detector_stands_in_but_a_lower_one_cannot_pass(cli):
    assert netgen.scan(trace_file(), limit="cispr32-b").complies
    over = netgen.scan(trace_file(levels=[50]), limit="cispr32-b")
    assert over.complies is False and any("may still pass" in w for w in over.warnings)
    both = trace_file("Frequency (MHz),Peak (dBuV),Average (dBuV)", [50, 40])
    assert netgen.scan(both, limit="cispr32-b").complies
    low = netgen.scan(trace_file("Frequency (MHz),Average (dBuV)"), limit="cispr32-b")
    assert {m.verdict for m in low.margins if m.detector == "quasi_peak"} == {"not covered"}


@pytest.mark.parametrize(
    ("stretches", "uncovered"),
    [
        ([(0.15, 1, 200), (2, 30, 200)], {500e3}),
        ([(0.15, 10, 400), (30.01, 108, 400)], {5e6}),
        ([(0.009, 0.1, 200), (0.45, 30, 400)], {150e3}),
        ([(0.15, 6, 400), (15, 15, 1), (29, 30, 50)], {5e6}),
        ([(0.15, 30, 7)], {150e3, 500e3, 5e6}),
        ([(0.009, 0.15, 700), (0.15, 30, 400), (30, 108, 50)], set()),
    ],
)
def test_a_trace_with_a_gap_does_not_cover_that_band(cli, stretches, uncovered):
    rows = [f"{f:.6f},10" for stretch in stretches for f in np.geomspace(*stretch)]
    Path("gap.csv").write_text("\n".join(["Frequency (MHz),Peak (dBuV)", *rows]))
    scan = netgen.scan("gap.csv", limit="cispr32-b")
    assert {m.start for m in scan.margins if m.verdict == "not covered"} == uncovered


@pytest.mark.parametrize("setting", ["Trace Detector,Sample", "Trace Mode,Average", "RBW,100,Hz"])
def test_an_analyser_that_reads_low_gives_no_pass(cli, setting):
    Path("low.csv").write_text(f"{setting}\n\n{Path(trace_file()).read_text()}")
    scan = netgen.scan("low.csv", limit="cispr32-b")
    assert {m.verdict for m in scan.margins} == {"not covered"} and scan.warnings


def test_a_factor_that_ends_inside_a_band(cli):
    Path("af.csv").write_text("Frequency (MHz),Factor (dB/m)\n0.15,10\n27,10\n")
    status, *_ = cli("scan", trace_file(), "--transducer", "af.csv", "--limit", "cispr25-rod-1")
    assert status == 0 and result("trace")["margins"][-1]["covered"] is False
    assert netgen.scan("trace.csv", transducers=["af.csv"]).unit == "dBuV/m"


@pytest.mark.parametrize(
    ("unit", "factor"), [("dBuV/m", 0.5), ("dBuA", 0.5), ("dBuV", "3 dB/m"), ("dBm/Hz", 0)]
)
def test_a_transducer_does_not_excuse_the_wrong_unit(cli, unit, factor):
    with pytest.raises(netgen.InputError, match="dBuV"):
        netgen.scan(
            trace_file(f"Frequency (MHz),Peak ({unit})"), limit="cispr32-b", transducers=[factor]
        )


@pytest.mark.parametrize(
    ("table", "margin"),
    [
        ("Start (MHz),Stop (MHz),Peak (dBuV),Average (dBuV)\n0.5,2,60,-\n2,9,70,35\n", 5),
        ("Start (MHz),Stop (MHz),Peak (dBuV),Q-Peak (dBuV)\n0.15,30,70,32\n", 2),
        ("Frequency (kHz);Quasi-peak (dBuV)\n200;60\n1000;37,5\n1000;50\n9000;50\n", 7.5),
    ],
)
def test_a_users_limit(cli, table, margin):
    Path("mine.csv").write_text(table)
    scan = netgen.scan(trace_file(), limit="mine.csv")
    assert scan.complies and scan.values["margin"].value == approx(margin, abs=0.15)


@pytest.mark.parametrize(
    ("option", "table"),
    [
        ("--limit", "Start (MHz),Stop (MHz),Peak (dBuV)\n#DIV/0!,2,10\n3,4,60\n5,6,60\n"),
        ("--transducer", "Frequency (MHz),Factor (dB)\n,1.5\n2,2\n3,3\n"),
    ],
)
def test_a_damaged_first_row_is_not_passed_over(cli, option, table):
    Path("table.csv").write_text(table)
    status, _, err = cli("scan", trace_file(), option, "table.csv")
    assert status == 2 and "line 2" in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("wave.csv --limit cispr32b", "Did you mean cispr32-b"),
        ("wave.csv --limit none.csv", "none.csv"),
        ("wave.csv --band E", "--band"),
        ("wave.csv --detector peak", "--detector"),
        ("wave.csv --start 1", "samples"),
        ("wave.csv --transducer nan", "1000 dB"),
        ("trace.csv --start 1us", "--start"),
        ("bare.csv", "unit"),
    ],
)
def test_bad_input_names_its_cause(cli, arguments, words):
    sine_file(1), trace_file()
    Path("bare.csv").write_text("Frequency (MHz),Peak\n1,2\n2,3\n3,4\n")
    status, _, err = cli("scan", *arguments.split())
    assert status == 2 and words in err
