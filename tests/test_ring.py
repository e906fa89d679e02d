"""`netgen ring`, on the closed-form response of a series RLC loop; and the capture reader."""

import json
import math
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import failures

import netgen
from netgen.files.captures import read_channels


def switch_node(henry=3e-9, farad=1e-9, ohm=0.3, step=0.2e-9, rise=2e-9, periods=4):
    """12 V pulses at 1 MHz through the loop, with noise and 8 bits over 40 V."""
    time = np.arange(-0.2e-6, (periods - 0.3) * 1e-6, step)
    poles = np.roots([henry * farad, ohm * farad, 1]).astype(complex)

    def ramp(t):
        t = np.maximum(t, 0)
        pairs = (poles, poles[::-1])
        return (t + sum(q / (p * (p - q)) * np.expm1(p * t) for p, q in pairs)).real

    starts = [
        (k * 1e-6 + late, sign) for k in range(periods) for late, sign in ((0, 1), (0.3e-6, -1))
    ]
    volts = sum(sign * 12 / rise * (ramp(time - t) - ramp(time - t - rise)) for t, sign in starts)
    noisy = volts + np.random.default_rng(0).normal(0, 0.08, len(time))
    return time, np.round(noisy * 6.4) / 6.4


def saved(path, time, volts, header="time (s),v (V)"):
    np.savetxt(path, np.column_stack([time, volts]), "%.9e", ",", header=header, comments="")
    return path


def damped(henry, farad, ohm):
    return math.sqrt(1 / (henry * farad) - (ohm / (2 * henry)) ** 2) / (2 * math.pi)


@pytest.mark.parametrize("ohm", [0.04, 0.3, 0.9])
def test_frequency_damping_and_the_loop(tmp_path, ohm):
    found = netgen.ring(saved(tmp_path / "a.csv", *switch_node(ohm=ohm)), capacitance="1 nF")
    values = {key: entry.value for key, entry in found.values.items()}
    assert values["ringing_frequency"] == approx(damped(3e-9, 1e-9, ohm), rel=0.01)
    assert values["damping_ratio"] == approx(ohm / 2 / math.sqrt(3), rel=0.06)
    assert values["loop_inductance"] == approx(3e-9, rel=0.02, abs=0)
    assert values["loop_resistance"] == approx(ohm, rel=0.06)
    assert values["switching_frequency"] == approx(1e6, rel=1e-3)
    assert values["recommended_snubber_loss"] == approx(3.3e-9 * 144 * 1e6, rel=0.25)
    assert values["model_error"] < (3 if ohm > 0.1 else 6)  # there the last edge still rings


def test_a_second_capture_gives_the_capacitance_and_the_design_reproduces_the_first(cli):
    time, volts = switch_node()
    saved(Path("a.csv"), time, volts)
    saved(Path("b.csv"), *switch_node(farad=3.2e-9))
    status, out, _ = cli("ring", "a.csv", "--second", "b.csv", "--added", "2.2nF", "--json")
    assert status == 0
    assert json.loads(out)["values"]["loop_capacitance"]["value"] == approx(1e-9, rel=0.03, abs=0)
    assert "the buck_ringing design" in Path("ngspice_runs/a/report.html").read_text(
        encoding="utf-8"
    )
    result = netgen.check("ngspice_runs/a/a.buck_ringing.toml")
    wave, first = result.waveforms["v_sw"], (time > 0) & (time < 1e-7)
    assert not failures(result)
    assert np.interp(time[first], wave.time, wave.spice) == approx(volts[first], abs=0.7)
    assert cli("ring", "b.csv", "--second", "a.csv", "--added", "2.2nF")[0] == 2


def test_the_idle_swing_of_discontinuous_conduction_is_no_edge(tmp_path):
    time, volts = switch_node()
    idle = np.maximum(time % 1e-6 - 0.5e-6, 0)
    volts += 5.5 * np.sin(math.pi * 6e6 * idle) ** 2 * (2 - 1e6 * idle)
    found = netgen.ring(saved(tmp_path / "a.csv", time, volts), edge="rising")
    assert found.values["ringing_frequency"].value == approx(damped(3e-9, 1e-9, 0.3), rel=0.01)
    assert found.values["switching_frequency"].value == approx(1e6, rel=1e-3)


def clipped():
    time, volts = switch_node()
    return time, np.minimum(volts, 16)


UNTRUSTWORTHY = {
    "overdamped": (lambda: switch_node(ohm=5), "no ringing"),
    "one overshoot": (lambda: switch_node(ohm=2.2), "no ringing"),
    "clipped": (clipped, "clipped"),
    "noise": (
        lambda: (np.arange(9e3), np.random.default_rng(0).normal(size=9000)),
        "no switching edge",
    ),
    "flat": (lambda: (np.arange(99.0), np.zeros(99)), "no switching edge"),
    **{
        f"{nanoseconds} ns a sample": (
            lambda step=nanoseconds * 1e-9: switch_node(ohm=0.1, step=step),
            "too slowly",
        )
        for nanoseconds in (3, 5, 8, 10, 12.1)
    },
}


@pytest.mark.parametrize("case", UNTRUSTWORTHY)
def test_no_number_comes_from_a_capture_that_cannot_give_one(cli, case):
    make, reason = UNTRUSTWORTHY[case]
    status, out, err = cli("ring", saved(Path("a.csv"), *make()), "--json", "--capacitance", "1nF")
    assert status == 1 and reason in err
    assert not {"ringing_frequency", "loop_inductance"} & set(json.loads(out)["values"])


SAMPLES = [0.5, -1.25, 2.0, 3.5, 1.0, 0.0, -2.5, 4.0, 1.5]


def rows(form, scale=1.0):
    return "\n".join(
        form.format(t=(k - 2) * 1e-9 * scale, k=k, v=v, mv=v * 1e3) for k, v in enumerate(SAMPLES)
    )


FORMS = {
    "Rigol": "X,CH1,Start,Increment,\r\nSequence,Volt,-2e-9,1e-9\r\n" + rows("{k},{v},"),
    "Keysight": "x-axis,1\nsecond,Volt\n" + rows("{t:E},{v:+E}"),
    "Tektronix": "Model,MSO\nRecord Length,9\nVertical Units,V\n,\n\nTIME,CH1\n"
    + rows("{t:e},{v}"),
    "units in the header": "Time (ns)\tCH1 [mV]\n" + rows("{t:g}\t{mv}", 1e9) + "\n\n",
    "decimal commas": "Zeit (µs);U (V)\n" + rows("{t:.4f};{v}", 1e6).replace(".", ","),
    "time last, a note, empty rows": "v,note,time\n" + rows("{v},ok,{t:e}") + "\n,,\n  \n",
    "no header": rows(" {t:e}  {v}"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_form_reads_alike(tmp_path, form, encoding):
    (tmp_path / "a.csv").write_bytes(FORMS[form].encode(encoding))
    (channel,) = read_channels(tmp_path / "a.csv")
    assert (channel.start, channel.step) == approx((-2e-9, 1e-9), rel=1e-9, abs=0)
    assert channel.unit == "V" and channel.values == approx(SAMPLES)


def test_samples_alone_need_a_rate_or_the_instruments_settings(tmp_path):
    path = tmp_path / "a.Wfm.csv"
    path.write_text(rows("{v}"))
    with pytest.raises(netgen.InputError, match="no time base"):
        read_channels(path)
    assert read_channels(path, sample_rate=4e9)[0].step == 0.25e-9
    (tmp_path / "a.csv").write_text("Resolution:1e-010:\nXStart:-5e-008:\n")
    assert (read_channels(path)[0].start, read_channels(path)[0].step) == (-5e-8, 1e-10)


def test_a_simulators_uneven_grid(tmp_path):
    time, volts = switch_node(step=0.1e-9, periods=1)
    keep = (np.abs(time - 4e-8) < 6e-8) | (np.arange(len(time)) % 40 == 0)
    found = netgen.ring(saved(tmp_path / "a.csv", time[keep], volts[keep]), edge="rising")
    assert found.values["ringing_frequency"].value == approx(damped(3e-9, 1e-9, 0.3), rel=0.01)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("9,abc", 'line 11: "abc" is not a number'),
        ("9", "line 11: a sample is missing"),
        ("9,9.9E+37", "line 11: .* clipped"),
        ("1,0", "line 11: the time does not go forward"),
    ],
)
def test_a_damaged_capture_is_named_by_line(tmp_path, last, message):
    (tmp_path / "a.csv").write_text("time,v\n" + rows("{k},{v}") + "\n" + last)
    with pytest.raises(netgen.InputError, match=message):
        read_channels(tmp_path / "a.csv")


def test_a_long_capture_takes_under_four_times_its_array(tmp_path):
    path = saved(tmp_path / "a.csv", np.arange(200_000) * 1e-9, np.zeros(200_000))
    tracemalloc.start()
    (channel,) = read_channels(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * channel.values.nbytes
