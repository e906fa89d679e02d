"""Made-up files in the layouts of instruments and simulators, against the numbers put into them."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import example

import netgen
from netgen.files.captures import read_channels
from netgen.files.curves import read_table
from netgen.files.stated_units import StatedUnits
from netgen.files.traces import read_trace

FAULTS = Path(__file__).parent / "faults" / "measurements"
units = StatedUnits.of


@pytest.fixture
def saved(tmp_path):
    def save(*parts, name="a.csv"):
        (tmp_path / name).write_text("\n".join(parts) + "\n", "utf-8")
        return tmp_path / name

    return save


def rows(form, *columns):
    return "\n".join(form.format(*row) for row in zip(*columns, strict=True))


def commas(text):
    return text.replace(".", ",")


def verdicts(scan):
    return {margin.verdict for margin in scan.margins}


def says(notes, *texts):
    return any(all(text in note for text in texts) for note in notes)


# Analysers and receivers

F = np.arange(1, 201) * 150e3
QUIET = np.full(200, 30.0)
LINE = np.where(F == 1.95e6, 62.0, 30.0)
DBM = LINE - 106.99
KEYSIGHT = "Trace\nSwept SA\n{}\nX Axis Units,Hz\nY Axis Units,dBuV\nDATA"
RECEIVER = "Type;ESR-3;\nMode;Receiver;\nx-Unit;Hz;\ny-Unit;dBµV;"


def block(number, detector, levels, mode="CLR/WRITE", frequency=F):
    head = f"TRACE {number}:\nTrace Mode;{mode};\nDetector;{detector};\nValues;{len(levels)};\n"
    return head + rows("{:f};{:f};", frequency, levels)


@pytest.mark.parametrize(
    ("name", "stated", "margin"),
    [
        ("trace_rs_receiver.DAT", None, -2),
        ("trace_rigol_dsa.csv", None, -16),
        ("trace_keysight_x.csv", None, -16),
        ("trace_siglent_ssa.csv", None, -16),
        ("trace_tinysa.csv", "Hz,dBm", -16),
    ],
)
def test_each_analysers_line_is_found(name, stated, margin):
    scan = netgen.scan(FAULTS / name, limit="cispr32-b", units=stated)
    assert scan.values["margin"].value == approx(margin, abs=0.01)
    assert scan.values["margin_frequency"].value == 1.95e6


def test_a_receivers_detectors_stay_apart():
    levels = read_trace(FAULTS / "trace_rs_receiver.DAT").levels
    assert {key: x.max() for key, x in levels.items()} == {
        "peak": 62,
        "quasi_peak": 58,
        "average": 43,
    }


def test_a_trace_with_no_header_is_refused_with_the_option_that_reads_it(cli, saved):
    status, _, err = cli("scan", FAULTS / "trace_tinysa.csv")
    assert status == 2 and "--units Hz,dBm" in err
    assert cli("scan", FAULTS / "trace_tinysa.csv", "--units", "Hz,dBm")[0] == 0
    status, _, err = cli("scan", saved(rows("{},{}", F / 1e6, DBM)))
    assert status == 2 and "--units MHz,dBm" in err


TRACES = {
    "R&S with decimal commas": commas(f"{RECEIVER}\n{block(1, 'MAXPEAK', LINE)}"),
    "R&S auto peak": "Type;FSV;\nDetector;AUTOPEAK;\nTrace 1:;;\nx-Unit;Hz;\ny-Unit;dBm;\n"
    + rows("{};{};{}", F, DBM, DBM - 9),
    "R&S in volts": "x-Unit;Hz;\ny-Unit;V;\n" + rows("{};{}", F, 10 ** (LINE / 20 - 6)),
    "R&S in watts": "x-Unit;Hz;\ny-Unit;W;\n" + rows("{};{}", F, 10 ** (DBM / 10 - 3)),
    "R&S handheld, two traces": "Trace Mode;Min Hold;;Trace Mode;Max Hold\n\n"
    "Freq. [Hz];Magnitude [dBuV];;Freq. [Hz];Magnitude [dBuV]\n"
    + rows("{0};{1};;{0};{2}", F, QUIET - 9, LINE),
    "R&S handheld, two detectors": "Frequency [Hz],Maximum [dBm],Minimum [dBm]\n"
    + rows("{},{},{}", F, DBM, DBM - 9),
    "75 ohm": "RF Input;75 Ohm\nFreq. [Hz];Magnitude [dBm]\n" + rows("{};{}", F, LINE - 108.75),
    "Keysight, all traces": KEYSIGHT.format(
        "Trace Type,Minhold,Maxhold,Clearwrite\nDetector,NegPeak,Peak,Normal\nTrace Name,A,B,C"
    )
    + rows("\n{},{},{},-893.01", F, QUIET, LINE),
    "FieldFox": "! FILETYPE CSV\n! DATA Freq,SA Max Hold,SA Blank\n! FREQ UNIT MHz\n"
    "! DATA UNIT dBm\nBEGIN\n" + rows("{},{},0", F / 1e6, DBM) + "\nEND",
    "Siglent, side by side": "Y Axis Unit,dBuV\nTrace Name,Trace A,Trace B\nTrace Data\n"
    + rows("{0},{1},{0},{2}", F, QUIET, LINE),
    "Rigol in dBuV": "Trace1,\nFreq,,Amp,,\n" + rows("  {:.0f},Hz,  {}, dBuV,", F, LINE),
}


@pytest.mark.parametrize("form", TRACES)
def test_each_layout_of_a_trace(saved, form):
    scan = netgen.scan(saved(TRACES[form]), limit="cispr32-b")
    assert scan.frequency == approx(F) and scan.levels["peak"] == approx(LINE, abs=0.01)
    assert all(margin.covered for margin in scan.margins)


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        (rows("{:.0f}, {:.2f} {:.2f} ", F, DBM - 9, DBM), "Hz,dBm"),
        (commas(rows("{:.0f};{:.3f}", F, DBM)), "Hz,dBm"),
        ("x0000,y0000\n" + rows("{},{}", F / 1e6, LINE), "MHz,dBµV"),
        ("Frequency,Level\n" + rows("{},{}", F / 1e3, DBM), "kHz,dBm"),
        ("Frequency,Peak (dBuV)\n" + rows("{},{}", F / 1e3, LINE), "kHz"),
    ],
    ids=range(5),
)
def test_stated_units_read_a_trace(saved, text, stated):
    with pytest.raises(netgen.InputError, match="--units"):
        netgen.scan(saved(text))
    trace = read_trace(saved(text), units(stated))
    assert trace.frequency == approx(F) and trace.levels["peak"] == approx(LINE, abs=0.01)


@pytest.mark.parametrize(
    "setting",
    [
        "Detector,NegPeak",
        "Detector,Sample",
        "Trace Type,Minhold",
        "Trace Type,TraceAverage",
        "Trace Math,PowerDiff",
        "Detector,Average\nAverage Type,LogPower(Video)",
        "RBW,1,kHz",
        "RBW,0.003 MHz",
        "RBW (kHz),3",
        "RBW,1.0E+03",
    ],
)
def test_a_setting_that_reads_low_gives_no_pass(saved, setting):
    def scan(own):
        return netgen.scan(saved(KEYSIGHT.format(own), rows("{},{}", F, QUIET)), limit="cispr32-b")

    assert scan("RBW,9,kHz\nDetector,Peak\nAverage Type,LogPower(Video)\nTrace Math,Off").complies
    assert verdicts(scan(setting)) == {"not covered"}


def test_each_range_of_a_scan_has_its_own_bandwidth(saved):
    ranges = "Scan 1:\nStart;150000;Hz\nStop;5000000;Hz\nRBW;9000;Hz\n"
    ranges += "Scan 2:\nStart;5000000;Hz\nStop;30000000;Hz\nRBW;200;Hz"
    scan = netgen.scan(saved(RECEIVER, ranges, block(1, "MAX PEAK", QUIET)), limit="cispr32-b")
    assert {m.start for m in scan.margins if m.verdict == "not covered"} == {5e6}


def test_traces_of_one_detector_count_by_the_highest_and_can_be_chosen(saved):
    blocks = block(1, "MAX PEAK", LINE, "MAX HOLD"), block(2, "MAX PEAK", QUIET)
    path = saved(RECEIVER, *blocks, block(3, "AVERAGE", QUIET - 20, "MIN HOLD"))
    scan = netgen.scan(path)
    assert list(scan.levels) == ["peak"] and scan.levels["peak"] == approx(LINE)
    assert says(scan.warnings, "TRACE 1", "TRACE 2", "highest")
    assert says(scan.warnings, "Not used", "TRACE 3")
    assert netgen.scan(path, channel="2").levels["peak"] == approx(QUIET)


def test_a_detector_does_not_cover_what_it_did_not_sweep(saved):
    short = block(1, "MAX PEAK", QUIET[:50], frequency=F[:50])
    scan = netgen.scan(saved(RECEIVER, short, block(2, "AVERAGE", QUIET)), limit="cispr32-b")
    assert {m.verdict for m in scan.margins if m.start == 5e6} == {"not covered"}
    assert {m.verdict for m in scan.margins if m.start < 5e6} == {"pass"}


def test_a_final_measurement(saved):
    final = "TRACE 1 FINAL:\nFinal Detector;QUASI PEAK;\nValues;2;\n"
    final += "1;1950000.0;{};1.5;N;GND\n1;3000000.0;20.0;-36.0;N;GND"
    sweeps = block(1, "MAX PEAK", LINE), block(2, "AVERAGE", QUIET)
    for level, complies in ((55.0, True), (57.0, False)):
        scan = netgen.scan(saved(RECEIVER, *sweeps, final.format(level)), limit="cispr32-b")
        assert (scan.complies, scan.values["margin"].value) == (complies, approx(56 - level))
    alone = netgen.scan(saved(RECEIVER, final.format(40.0)), limit="cispr32-b")
    assert verdicts(alone) == {"not covered"}


def test_a_column_that_is_no_level_is_named(saved):
    path = saved("Frequency (Hz),Peak (dBuV),Limit (dBuV),Height", rows("{},{},99,1", F, QUIET))
    assert says(read_trace(path).notes, '"Limit (dBuV)", "Height"')


# Oscilloscopes

T = (np.arange(20) - 5) * 1e-9
V = np.arange(20) * 0.25 - 1.125


@pytest.mark.parametrize(
    "name", ["tek_tds", "rs_two.Wfm", "keysight_blank", "pico_french", "same_names"]
)
def test_each_scopes_ringing_is_found(name):
    values = netgen.ring(FAULTS / f"scope_{name}.csv").values
    found = [values[key].value for key in ("ringing_frequency", "damping_ratio", "step")]
    assert found == approx([50e6, 0.05, 12], rel=0.02)


def test_a_node_named_a_is_a_voltage():
    scan = netgen.scan(FAULTS / "sim_node_named_a.txt", limit="cispr32-b")
    assert scan.unit == "dBuV" and scan.values["highest_peak"].value == approx(117.0, abs=0.1)


def beside(source, unit):
    settings = ['"Record Length",20,"Points"', f"Source,{source},", f"Vertical Units,{unit},"]
    return [*settings, "Probe Atten,1.0e+01,", "Horizontal Units,s,", *[",,"] * 15]


CAPTURES = {
    "TDS, two channels": (
        rows("{0},{2},{3},,{1},{2},{4},", beside("CH1", "Volts"), beside("CH3", "A"), T, V, -V),
        "CH1 V CH3 A",
    ),
    "DPO": (
        "Model,DPO\nHorizontal Units,s,s\nProbe Attenuation,10,1\nVertical Units,V,A\n"
        "Label,,\nTIME,CH1,CH2\n" + rows("{},{},{}", T, V, -V),
        "CH1 V CH2 A",
    ),
    "a time to each channel": (
        "Vertical Units,V,,Vertical Units,A\nTIME,CH1,,TIME,CH2\n"
        + rows("{0},{1},,{0},{2}", T, V, -V),
        "CH1 V CH2 A",
    ),
    "Infiniium": (
        "Points:,20\nXUnits:,Second\nYUnits:,Volt,Ampere\nData:\n" + rows("{},{},{}", T, V, -V),
        "1 V 2 A",
    ),
    "RTB": ("in s,C1 in V,C2 in A\n" + rows("{},{},{}", T, V, -V), "C1 in V V C2 in A A"),
    "Rigol MSO5000": (
        "CH1(V),CH2(A),t0 = -5e-09s, tInc = 1e-09,\n" + rows("{},{},,", V, -V),
        "CH1 V CH2 A",
    ),
    "PicoScope in Russian": (
        "Время;Канал A;Канал B\n(мкс);(мВ);(В)\n\n"  # noqa: RUF001
        + commas(rows("{:.8f};{:.8f};{:.8f}", T * 1e6, V * 1e3, -V)),
        "Канал A V Канал B V",
    ),
    "PicoScope in Chinese, with maths": (
        "时间,通道 A,average(A),A*B\n(ns),(V),(mV),(W)\n\n"
        + rows("{},{},{},1", T * 1e9, V, -V * 1e3),
        "通道 A V average(A) V",
    ),
    "one name twice": (
        "Czas [s],U (V),U (V)\n" + rows("{},{},{}", T, V, -V),
        "U (V)_1 V U (V)_2 V",
    ),
    "LTspice": (
        "time\tV(a)-V(b)\tIx(U1:v)\nStep Information: R=1  (Run: 2/3)\n"
        + rows("{}\t{}\t{}", T, V, -V),
        "V(a)-V(b) V Ix(U1:v) A",
    ),
}


@pytest.mark.parametrize("form", CAPTURES)
def test_each_layout_of_a_capture(saved, form):
    text, names = CAPTURES[form]
    first, second = channels = read_channels(saved(text))
    assert " ".join(f"{own.name} {own.unit}" for own in channels) == names
    assert (first.start, first.step) == approx((-5e-9, 1e-9), rel=1e-9, abs=0)
    assert first.values == approx(V) and second.values == approx(-V)
    assert says(first.notes, "Not used", "A*B") == ("maths" in form)


@pytest.mark.parametrize("form", ["{1},{2}", "{0};{1};{2}"])
def test_rohde_schwarz_channels_with_and_without_times(saved, form):
    settings = "Resolution:1e-009:\nXStart:-5e-009:\nMultiChannelExport:On:\n"
    settings += "MultiChannelExportState:4:Off:On:On:Off:\n"
    saved(settings + "MultiChannelSource:4:None:C2W1:C3W1:None:\nMultiChannelViewUnit:4::V:A::")
    path = saved(rows(form, T, V[::-1], V), name="a.Wfm.csv")
    assert [(x.name, x.unit) for x in read_channels(path)] == [("C2W1", "V"), ("C3W1", "A")]
    (own,) = read_channels(path, ["2"])
    assert own.values == approx(V[::-1])
    assert (own.start, own.step) == approx((-5e-9, 1e-9), rel=1e-9, abs=0)


def test_a_rising_channel_is_not_taken_for_the_time(saved):
    saved("Resolution:1e-009:\nXStart:-5e-009:")
    first, _ = read_channels(saved(rows("{},{}", V, -V), name="a.Wfm.csv"))
    assert first.values == approx(V) and first.step == 1e-9


def test_rohde_schwarz_settings_that_change_what_the_samples_mean(saved):
    path = saved(rows("{},{}", -V, V), name="a.Wfm.csv")
    saved("Resolution:1e-009:\nInterleavedTraceCount:2:")
    assert says(read_channels(path)[0].notes, "envelope")
    saved("Resolution:1e-009:\nSignalFormat:INT (8 Bit):")
    with pytest.raises(netgen.InputError, match="raw ADC"):
        read_channels(path)


def test_peak_detection_gives_no_pass(saved):
    time = np.arange(4000) * 1e-8
    volts = 1e-5 * np.sin(2e6 * np.pi * time)
    for times, complies in ((time, True), (time[::2].repeat(2), None)):
        path = saved("[s],CH1[V]", rows("{},{}", times, volts))
        assert netgen.scan(path, limit="cispr32-b").complies is complies


def test_empty_samples_are_left_out_only_at_the_ends(saved):
    def read(empty, count=1000):
        cells = ["" if k in empty else k for k in range(count)]
        body = rows("{},1.5,{},", np.arange(count) * 1e-9, cells)
        return read_channels(saved("x-axis,1,2,3\nsecond,Volt,Volt,Volt", body))

    _, own = read({*range(500), 999})
    assert own.start == approx(500e-9) and own.values == approx(np.arange(500, 999))
    assert says(own.notes, "501 are left out") and says(own.notes, 'Not used from a.csv: "3"')
    with pytest.raises(netgen.InputError, match=r"line 13: a sample is missing.*channel 2"):
        read({0, 10})


def test_a_clipped_channel_is_refused_and_the_other_can_be_chosen(saved):
    path = saved("Time,Channel A,Channel B\n(s),(V),(V)\n", rows("{},∞,{}", T, V))
    with pytest.raises(netgen.InputError, match=r"line 4: .*clipped.*Channel A"):
        read_channels(path)
    assert read_channels(path, ["Channel B"])[0].values == approx(V)


def test_stated_units_read_a_capture(saved):
    path = saved(rows("{},{},{}", T * 1e6, V * 1e3, V))
    first, second = read_channels(path, units=units("us,mV,A"))
    assert (first.step, second.unit, first.notes) == (approx(1e-9), "A", ())
    assert first.values == approx(V)
    assert says(read_channels(path)[0].notes, "seconds and volts", "--units")


# Impedance tables

HZ = np.geomspace(1e3, 1e7, 9)
W = 2 * np.pi * HZ
Z = 3 + 1 / (1 / 900 + 1 / (1j * W * 1e-4) + 1j * W * 3e-11)
Y, S = 1 / Z, (Z - 50) / (Z + 50)
DEGREES, DECIBELS, Q = np.angle(Z, deg=True), 20 * np.log10(abs(Z)), Z.imag / Z.real
PAIRS = {
    "Impedance (O),Angle (°)": (abs(Z), DEGREES),
    "Admittance (S),Angle (°)": (abs(Y), -DEGREES),
    "Inductance (H),Resistance (O)": (Z.imag / W, Z.real),
    "Ls (uH),Q": (Z.imag / W * 1e6, Q),
    "Cs (F),D": (-1 / (W * Z.imag), 1 / Q),
    "Lp (H),Rp (kohm)": (-1 / (W * Y.imag), 1e-3 / Y.real),
    "Lp (H),Q": (-1 / (W * Y.imag), Q),
    "Cp (pF),D": (Y.imag / W * 1e12, -1 / Q),
    "Cp (F),G (mS)": (Y.imag / W, Y.real * 1e3),
    "G (S),B (S)": (Y.real, Y.imag),
    "Rp,Xp": (1 / Y.real, -1 / Y.imag),
    "Trace 1: Impedance: Magnitude (dB),Trace 2: Impedance: Phase (°)": (DECIBELS, DEGREES),
    "Trace 1: Admittance: Real (S),Trace 1: Admittance: Imaginary (S)": (Y.real, Y.imag),
    "TR1: Impedance (Real),TR1: Impedance (Imag),TR2: Impedance (Real)": (Z.real, Z.imag, Z.real),
    "Return Loss(dB),Phase(deg),|Z|,Theta": (W, np.angle(S, deg=True), abs(Z), DEGREES),
}
IMPEDANCES = {f"Frequency (Hz),{header}": columns for header, columns in PAIRS.items()} | {
    "Frequency,S11_Real,S11_Imaginary": (S.real, S.imag),
    "Frequency,S11_Magnitude,S11_Phase": (20 * np.log10(abs(S)), np.angle(S, deg=True)),
    "Frequency,S11_Resistance,S11_Reactance,S21_Real": (Z.real, Z.imag, S.real * 1e-4),
}


def table(*columns):
    return rows(",".join(["{}"] * len(columns)), *columns)


@pytest.mark.parametrize("header", IMPEDANCES)
def test_each_pair_of_columns_gives_the_impedance(saved, header):
    found = read_table(saved(header, table(HZ, *IMPEDANCES[header])), "ohm")
    assert found.frequency == approx(HZ) and found.values == approx(Z)
    assert says(found.notes, "Not used") == (len(IMPEDANCES[header]) > 2)
    assert says(found.notes, "Series is assumed") == ("Inductance" in header)


def test_a_longer_table_beside_the_impedance(saved):
    path = saved("Frequency,S11_Real,S11_Imaginary,Distance,Step", "1e6,0.5,0,0,1", ",,,1,1")
    assert read_table(path, "ohm").values == approx([150])


@pytest.mark.parametrize("name", ["z_wayne_kerr.csv", "z_bode100_old.csv"])
def test_each_meters_inductor(name):
    found = read_table(FAULTS / name, "ohm")
    assert found.values[0] == approx(0.2 + 2j * np.pi * 100 * 100e-6, rel=1e-3)


@pytest.mark.parametrize("name", ["z_vna_many_columns.csv", "z_ltspice_ac.txt"])
def test_each_bead(name):
    found = read_table(FAULTS / name, "ohm")
    assert found.values[0].imag / (2 * np.pi * 1e5) == approx(1.2e-6, rel=1e-3)
    assert abs(found.values).max() == approx(620, rel=0.01)


@pytest.mark.parametrize(
    ("title", "cells", "note"),
    [
        ("V(a)", rows("{:e},{:e}", Z.real, Z.imag), "1 A"),
        ("V(a)/I(V1)", rows("({:e}dB,{:e}°)", DECIBELS, DEGREES - 180), "sign"),
        ("V(b)\tV(a)/I(I1)", rows("(0dB,0°)\t({:e}dB,{:e}°)", DECIBELS, DEGREES), '"V(b)"'),
    ],
    ids=range(3),
)
def test_ltspices_ac_export(saved, title, cells, note):
    body = rows("{:e}\t{}", HZ, cells.split("\n"))
    found = read_table(saved(f"Freq.\t{title}\nStep Information: R=1  (Run: 1/2)", body), "ohm")
    assert found.values == approx(Z, rel=1e-4) and says(found.notes, note)


@pytest.mark.parametrize(
    ("header", "columns", "stated"),
    [
        ("", (HZ / 1e6, abs(Z), DEGREES), "MHz,ohm,deg"),
        ("", (HZ, Z.real / 1e3, Z.imag), "Hz,kohm,ohm"),
        ("", (HZ, Z.imag / W * 1e6, Z.real), "Hz,uH,ohm"),
        ("Frequency,X,R", (HZ / 1e3, Z.imag, Z.real), "kHz"),
        ("f (Hz),Z,Phase", (HZ, abs(Z), np.angle(Z)), "Hz,ohm,rad"),
        ("f (Hz),one,two", (HZ, DECIBELS, DEGREES), "Hz,dB,deg"),
    ],
)
def test_stated_units_read_an_impedance(saved, header, columns, stated):
    path = saved(header, table(*columns))
    with pytest.raises(netgen.InputError, match=r"--units \w?Hz"):
        read_table(path, "ohm")
    found = read_table(path, "ohm", units(stated))
    assert found.frequency == approx(HZ) and found.values == approx(Z)


def test_the_commands_take_units_and_pass_the_warnings_on(cli, saved):
    choke = example("ferrite_choke")
    curve = netgen.check(choke).curves["z_in"]
    frequency, z = curve.frequency[::12], curve.spice[::12]
    path = saved(table(frequency / 1e6, z.real, z.imag, frequency))
    model = saved(".subckt r a b\nR1 a b 50\n.ends", name="r.lib")
    for command in (
        ("check", choke, "--tolerance", "0.01", "--measured"),
        ("extract", "--variant", "mu", choke),
        ("compare", "--tolerance", "200", model),
    ):
        status, _, err = cli(*command, path)
        assert status == 2 and "--units MHz,ohm,deg" in err
        status, out, err = cli(*command, path, "--units", "MHz,ohm,ohm")
        assert status == 0 and '"column 4"' in out + err


def test_ring_takes_units(cli, saved):
    time, volts, _ = np.loadtxt(FAULTS / "scope_same_names.csv", delimiter=",", skiprows=1).T
    path = saved(table(time * 1e6, volts * 1e3))
    assert "--units" in "".join(cli("ring", path)[1:])
    values = netgen.ring(path, units="us,mV").values
    assert (values["ringing_frequency"].value, values["step"].value) == approx((50e6, 12), rel=0.02)


def test_a_fit_and_a_measured_stage_take_units(cli, saved):
    hertz, size, degrees = np.loadtxt(
        FAULTS / "z_wayne_kerr.csv", delimiter=",", skiprows=1, encoding="cp1252"
    ).T
    path = saved(table(hertz / 1e3, size, degrees, hertz))
    status, out, err = cli("fit", path, "--units", "kHz,ohm,deg")
    assert status == 0 and '"column 4"' in out + err
    stage = {"type": "measured", "file": str(path)}
    with pytest.raises(netgen.InputError, match=r'units = "\w+,ohm,deg"'):
        netgen.build(example("chain"), {"stage": [stage]})
    built = netgen.build(example("chain"), {"stage": [stage | {"units": "kHz,ohm,deg"}]})
    assert says(built.warnings, '"column 4"')


def test_arrays_take_units():
    scan = netgen.scan((F / 1e6, DBM), units="MHz,dBm")
    assert scan.frequency == approx(F) and scan.levels["peak"] == approx(LINE)


def impedance(path, units):
    return read_table(path, "ohm", units)


STEP = "Step Information: R=1\n1.0\t(1dB,2°)\n"


@pytest.mark.parametrize(
    ("read", "text", "stated", "words"),
    [
        (read_trace, TRACES["Rigol in dBuV"], "Hz,dBm", "contradicts --units Hz,dBm"),
        (read_trace, "x-Unit;s;\ny-Unit;dBm;\n1;2\n2;3", "", 'x axis is in "s"'),
        (read_trace, "x-Unit;Hz;\ny-Unit;dB;\n1;2\n2;3", "", "no unit that is known"),
        (read_trace, KEYSIGHT.format("") + "\n1,2\nn/a,90\n3,4", "", 'line 8: .*"n/a"'),
        (read_trace, KEYSIGHT.format("") + "\n1,2\n2,\n3,4", "", "line 8: .*missing"),
        (read_trace, "1,\n2,3\n3,4", "Hz,dBm", "line 1: .*missing"),
        (read_trace, "1,2\n2,3", "dBm", "must start with Hz"),
        (read_channels, "Time (ms),V\n" + table(T, V), "us", "contradicts"),
        (read_channels, "Time,CH1 (V)\n" + table(T, V), "s,mV", "contradicts"),
        (read_channels, table(T, V), "s,dBm", "no unit of a capture"),
        (read_channels, "Time,V(a)*I(R1)\n" + table(T, V), "", "Allowed: V or A"),
        (read_channels, "Horizontal Units,Hz\nTIME,MATH\n" + table(T, V), "", "against time"),
        (read_channels, "TIME,A1,TIME,A2\n" + table(T, V, 2 * T, V), "", "different times"),
        (impedance, "f (Hz),R,X\n1,2,3", "MHz", "contradicts"),
        (impedance, "f (Hz),R,X,R\n1,2,3,4", "", "one curve"),
        (impedance, "Frequency,S11_Real,S11_Imaginary,S21_Real\n1,0.5,0,0.5", "", "two ports"),
        (impedance, f"Freq.\tV(a)\n{STEP}{STEP}", "", "2 runs"),
        (impedance, f"Freq.\tV(a)/V(b)\n{STEP}", "", "Export one trace"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else None,
)
def test_what_would_give_a_wrong_number_is_refused(saved, read, text, stated, words):
    with pytest.raises(netgen.InputError, match=words):
        read(saved(text), units=units(stated))


def test_a_limit_a_factor_and_a_material_name_their_unused_columns(tmp_path):
    limit, factor, mu = (tmp_path / f"{name}.csv" for name in ("limit", "factor", "mu"))
    limit.write_text("Start (MHz),Stop (MHz),Peak (dBuV),Mittelwert\n1,10,80,40\n")
    factor.write_text("Frequency (MHz),Factor (dB),VSWR\n0.1,0,1.2\n30,0,1.3\n")
    found = netgen.scan(FAULTS / "trace_keysight_x.csv", limit=limit, transducers=[factor])
    assert '"Mittelwert"' in found.verdict and says(found.warnings, '"VSWR"')
    built = netgen.build(example("conducted_emission"), {"limit": str(limit)})
    assert says(built.warnings, '"Mittelwert"')
    hertz = np.geomspace(1e5, 1e9, 30)
    relaxed = 1 + 800 / (1 + 1j * hertz / 5e6)
    mu.write_text(
        "frequency_hz,mu_real,mu_imag,Celsius\n"
        + table(hertz, relaxed.real, -relaxed.imag, hertz * 0 + 25)
    )
    design = {"materials.own.table": str(mu), "core.material": "own"}
    assert says(netgen.build(example("ferrite_choke"), design).warnings, '"Celsius"')
