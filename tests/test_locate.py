"""`netgen locate`, on captures made from ngspice's transient as an oscilloscope would take them."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline
from support import load

import netgen
from netgen.spice.engine import ENGINE

STEP, PERIODS = 0.4e-9, 8
MUTUAL = {"small": 35e-12, "large": 22e-12}
# Three of the six phases, so that the files stay small. The others still switch.
PHASES = (0, 2, 5)


def eight_bits(values, random, noise):
    span = 2.4 * np.abs(values).max() + 12 * noise
    return np.round((values + random.normal(0, noise, len(values))) / span * 256) * span / 256


def write_survey(folder, kind):
    """Each event has its own jitter, and one in each capture has another phase's edge in it."""
    design = load(kind, {"converter.switching_frequency": 6e5, "converter.output_voltage": 0.8})
    model, layout = netgen.build(design), design._circuit._converter.layout
    tran = ENGINE.simulate(model.bench, {model.library_file: model.library}, 120).tran(1 / 6e5)
    period, random = 1 / 6e5, np.random.default_rng(5)
    even = np.arange(0, period, STEP / 8)
    time = np.arange(-0.3 * period, (PERIODS - 0.3) * period, STEP)

    def played(values, late):
        return CubicSpline(even, values)((time - late) % period)

    text = ['[captures]\nfiles = "{phase}-{capacitor}.csv"']
    text += ["[probe.large]\nvoltage = 0.013823\ncurrent = 1\nfrequency = 1e8"]
    text += [
        '[probe.small]\nfile = "cal.csv"\nvoltage_channel = '
        '"CH1"\ncurrent_channel = "CH2"\nshunt = 50'
    ]
    angle = 2 * np.pi * 9e7 * time[:3000]
    sines = [2 * np.pi * 9e7 * MUTUAL["small"] * 0.1 * np.cos(angle), 5 * np.sin(angle)]
    save(folder / "cal.csv", time[0], *(eight_bits(sine, random, 0) for sine in sines))
    for index, site in enumerate(layout.capacitors):
        size = "large" if index >= 28 else "small"
        text.append(
            f'[[capacitor]]\nname = "{site.name}"\nx = {site.place.real}\ny = '
            f'{site.place.imag}\nprobe = "{size}"'
        )
        current = np.interp(even, tran["time"], tran[f"l.x1.lc{index + 1}#branch"])
        probe = MUTUAL[size] * np.gradient(current, even)
        for phase in PHASES:
            cycle = np.floor(time / period - phase / 6 + 0.5).astype(int)
            late, skew = (random.normal(0, s, PERIODS + 2)[cycle] for s in (2e-9, 0.1e-9))
            node = np.interp(even, tran["time"], tran[f"sw{phase + 1}"])
            stray = (cycle == 3) * played(np.roll(probe, round(len(even) / 6 + 160)), late)
            trigger, seen = played(node, late), played(probe, late + skew) + stray
            channels = eight_bits(trigger, random, 0.1), eight_bits(seen, random, 2e-4)
            save(folder / f"P{phase}-{site.name}.csv", time[0], *channels)
    for phase in PHASES:
        place = layout.phases[phase].place
        text.append(f'[[phase]]\nname = "P{phase}"\nx = {place.real}\ny = {place.imag}')
    (folder / f"{kind}.toml").write_text("\n".join(text))
    return folder / f"{kind}.toml", design


def save(path, start, *channels):
    rows = map("0,{:.4e},{:.4e},".format, *(channel.tolist() for channel in channels))
    path.write_text(
        "\n".join([f"X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,{start},{STEP}", *rows])
    )


@pytest.mark.long
def test_two_boards_are_recovered_and_compared(tmp_path_factory, cli):
    kinds = ("multiphase_buck", "multiphase_layer2")
    (old, first), (new, second) = (
        write_survey(tmp_path_factory.mktemp("board"), kind) for kind in kinds
    )
    status, out, _ = cli("locate", old, new, "-o", "out")
    assert status == 0 and "multiphase_buck against multiphase_layer2" in out
    result = json.loads(Path("out/result.json").read_text())
    values = {key: entry["value"] for key, entry in result["values"].items()}
    assert values["probe.small.mutual_inductance"] / MUTUAL["small"] == approx(1, abs=0.01)
    assert values["triggers"] >= PERIODS - 3 and not result["warnings"]
    for index, phase in enumerate(PHASES):
        for prefix, design in (("", first), ("other.", second)):
            expected = design.values[f"phase.{phase}.localization_coefficient"].value
            assert values[f"{prefix}phase.{index}.localization_coefficient"] == approx(
                expected, rel=0.05
            )
    expected = first._circuit._converter._spread.currents[list(PHASES)]
    strong = expected > 0.02 * expected.sum(axis=1, keepdims=True)
    assert np.array(result["currents"])[strong] == approx(expected[strong], rel=0.08)
    assert Path("out/report.html").read_text(encoding="utf-8").count("<svg") == 2


WORKED = """
[probe.any]
mutual_inductance = "30 pH"
[[phase]]
name = "A"
x = 0
y = 0
[[capacitor]]
name = "C1"
x = "2 cm"
y = 0
[[capacitor]]
name = "=C2"
x = 0
y = "2.5 cm"
[[capture]]
phase = "A"
capacitor = "C1"
file = "1.csv"
[[capture]]
phase = "A"
capacitor = "=C2"
file = "2.csv"
"""


def write_worked_example(folder, ceiling=np.inf):
    """The trigger is a second field probe here, as in the thesis."""
    time = np.arange(-1e-7, 3e-7, STEP)
    after = np.maximum(time, 0)
    shape = np.sin(2 * np.pi * 7e7 * after) * np.exp(-after / 3e-8) * -np.expm1(-after / 3e-9)
    slope = np.gradient(shape / np.abs(shape).max(), time)
    for name, amperes in (("1.csv", 1.5), ("2.csv", 2)):
        save(
            folder / name,
            time[0],
            slope / 1e9,
            np.clip(30e-12 * amperes * slope, -ceiling, ceiling),
        )
    (folder / "a.toml").write_text(WORKED)
    return folder / "a.toml"


def test_the_thesis_worked_example_from_captures(tmp_path):
    found = netgen.locate(write_worked_example(tmp_path), output=tmp_path / "out")
    assert found.currents == approx(np.array([[1.5, 2]]), rel=0.02)
    assert found.values["localization_coefficient"].value == approx(0.02286, rel=1e-3)
    assert "\n'=C2," in (tmp_path / "out" / "currents.csv").read_text()


def test_a_clipped_probe_warns(tmp_path):
    assert "clipped" in netgen.locate(write_worked_example(tmp_path, 0.015)).warnings[0]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("capture", [], r"there is no \[\[capture\]\] of A at C1"),
        ("capture.0.file", "3.csv", "3.csv: cannot be read"),
        ("capture.0.trigger", "CH9", 'it has no channel "CH9"'),
        ("capacitor.0.probe", "0603", 'capacitor.0.probe is "0603"'),
        ("probe.any", {"voltage": 1}, "probe.any.current is missing"),
        ("captures.window", "1 us", "has no rising edge with enough samples"),
    ],
)
def test_bad_input(tmp_path, key, value, message):
    with pytest.raises(netgen.InputError, match=message):
        netgen.locate(write_worked_example(tmp_path), overrides={key: value})
