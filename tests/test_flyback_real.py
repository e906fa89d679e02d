"""The flyback's edges and losses, its duty from an output voltage, and its bus from the mains."""

import math
import re
import tomllib
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx
from support import example, failures

import netgen
from netgen.physics.mains import Mains
from netgen.workflows.check import check

# Few rings in a period and a small output capacitor keep the solver and the bench short.
BASE = {
    "kind": "flyback",
    "converter": {"input_voltage": 100, "switching_frequency": 2e5, "output_voltage": 12},
    "transformer": {
        "turns_ratio": 4,
        "magnetizing_inductance": 4e-4,
        "leakage_inductance": 1e-5,
        "primary_resistance": 0.2,
        "secondary_resistance": 0.015,
        "leakage_quality": 8,
    },
    "switch": {"on_resistance": 0.2, "output_capacitance": 2e-10},
    "clamp": {"resistance": 4700, "capacitance": 4.7e-9},
    "rectifier": {"forward_voltage": 0.5},
    "output": {"capacitance": 2.2e-6, "current": 2},
}
REAL = {
    "switch.fall_time": 4e-8,
    "switch.rise_time": 1e-7,
    "transformer.core_loss": 0.5,
    "transformer.primary_capacitance": 3e-11,
    "rectifier.capacitance": 1e-9,
}
AC = {"mains_voltage": 85, "bulk_capacitance": 68e-6, "switching_frequency": 2e5}
MAINS = {"converter": AC | {"output_voltage": 12}}


def values(overrides):
    return {name: x.value for name, x in netgen.load(BASE, overrides).values.items()}


@cache
def real():
    design = netgen.load(BASE, MAINS | REAL)
    return design, netgen.check(design)


@pytest.mark.parametrize(
    ("output", "duty"),
    [({"current": 3}, 50 / 150), ({"power": 2.4}, math.sqrt(2 * 4e-4 * 2.5 * 2e5) / 100)],
    ids=["continuous", "discontinuous"],
)
def test_the_duty_of_a_nearly_ideal_converter_is_the_textbooks(output, duty):
    found = values(
        {
            "transformer.leakage_inductance": 4e-7,
            "switch.output_capacitance": 2e-12,
            "clamp.resistance": 1e6,
            "output": {"capacitance": 1e-4, **output},
        }
    )
    assert found["output_voltage"] == approx(12, rel=1e-4)
    assert found["duty"] == approx(duty, rel=0.02)


@pytest.mark.long
def test_ngspice_agrees_and_shows_the_edges_that_were_given():
    result = real()[1]
    assert not failures(result)
    assert {"bus ripple", "output voltage"} <= {x.name for x in result.checks}
    wave, value = result.waveforms["v_switch"], {k: x.value for k, x in result.values.items()}
    plateau, later = 85 * math.sqrt(2) - 2 + 4 * 12.5, wave.time > 1e-6
    levels = np.array([0.1, 0.5, 0.9]) * plateau
    rise = np.interp(levels, np.maximum.accumulate(wave.spice[later]), wave.time[later])
    fall = np.interp(-levels, -np.minimum.accumulate(wave.spice), wave.time)
    assert [fall[0] - fall[2], value["fall_time"]] == approx([4e-8] * 2, rel=0.03)
    assert [rise[2] - rise[0], value["rise_time"]] == approx([1e-7] * 2, rel=0.03)
    assert (rise[1] - fall[1]) * 2e5 == approx(value["duty"], rel=0.005)


@pytest.mark.long
def test_ngspice_measures_the_losses_in_the_subcircuit():
    result = real()[1]

    def impedance(name, hertz):
        curve = result.curves[name]
        return 1 / (
            1 / np.interp(hertz, curve.frequency, curve.spice) - 1j * math.tau * hertz * 3e-11
        )

    leakage = impedance("z_leakage", 1 / (math.tau * math.sqrt(1e-5 * 2.3e-10))) - 0.44
    assert leakage.imag / leakage.real == approx(8, rel=0.02)
    # The core takes the mean square of a rectangle: the bus while on, and 50 V while off.
    ohms = 1 / (1 / (impedance("z_primary", 2e5) - 0.2 - 1j * math.tau * 2)).real
    assert 118.2 * 50 / ohms == approx(0.5, rel=0.15)


@pytest.mark.long
def test_a_wrong_bulk_capacitor_and_a_wrong_edge_in_the_bench_fail():
    design, result = real()
    cards = r"(Cbulk bus 0|Rrise_lag \S+ \S+) (\S+)"
    bench, count = re.subn(cards, lambda m: f"{m[1]} {4 * float(m[2])}", result.bench)
    wrong = replace(result, _for_ngspice=(result.library, {result.bench_file: bench}))
    failed = " ".join(failures(check(design, wrong, 120)))
    assert count == 2 and "bus ripple" in failed and "output voltage" in failed


def test_the_losses_add_up_to_the_input_power():
    found = values(REAL | {"snubber": {"resistance": 200, "capacitance": 3e-10}})
    assert found["core_loss"] == approx(0.5, rel=2e-3)
    lost = sum(x for name, x in found.items() if name.endswith("_loss"))
    diode = 0.7 * math.sqrt(found["clamp_loss"] / 4700)
    assert found["input_power"] * (1 - found["efficiency"]) == approx(lost + diode, rel=2e-3)


def test_a_rise_that_the_capacitance_slows_is_reported():
    design = netgen.load(BASE, {"switch.rise_time": 2e-9})
    slope = design.values["peak_primary_current"].value / 2e-10
    assert design.values["rise_time"].value == approx(0.8 * 150 / slope, rel=0.05)
    assert "to charge the capacitance" in " ".join(design.warnings)


def test_a_quality_factor_from_far_below_the_ringing_is_a_doubt():
    keys = {"transformer.leakage_quality": 10, "transformer.leakage_quality_frequency": 1e5}
    assert "damps the ringing too much" in " ".join(netgen.build(BASE, keys).doubts)


@pytest.mark.parametrize("power", [5, 60, 110])
def test_the_bus_is_that_of_a_capacitor_stepped_through_time(power):
    step, lowest, conducting = 1e-2 / 20_000, math.inf, 0.0
    volts = 230 * math.sqrt(2) - 2
    for k in range(20_000):
        line = 230 * math.sqrt(2) * abs(math.cos(100 * math.pi * step * k)) - 2
        volts = max(line, volts - power / volts * step / 15e-6)
        lowest, conducting = min(lowest, volts), conducting + step * (volts == line)
    bus = Mains(230, 50, 2, 15e-6).bus(power)
    assert [bus.valley, bus.conduction_time] == approx([lowest, conducting], rel=3e-3)


def test_the_valley_is_an_extreme_whose_duty_gives_the_output():
    design = netgen.load(BASE, MAINS)
    found = {name: x.value for name, x in design.values.items()}
    ((phrase, fixed),) = design._circuit._converter.extremes()
    assert phrase.startswith("at the valley") and found["duty_at_valley"] > found["duty"]
    given = {"input_voltage": found["bus_valley_voltage"], "duty": found["duty_at_valley"]}
    assert given == approx({key: getattr(fixed.converter, key) for key in given}, rel=1e-3)
    output = {"capacitance": 2.2e-6, "load": 6}
    again = values({"converter": given | {"switching_frequency": 2e5}, "output": output})
    assert again["output_voltage"] == approx(12, rel=1e-3)


def test_the_input_capacitor_is_the_bulk_capacitor():
    tables = tomllib.loads(example("mains_flyback").read_text())
    own = {"mains_voltage": 230, "switching_frequency": 65e3, "output_voltage": 12}
    design = netgen.load(tables, {"flyback.converter": own, "flyback.input_capacitor.count": 2})
    assert design.inputs["flyback.converter.bulk_capacitance"] == "94 uF"


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"converter.duty": 0.3}, "only one may be given"),
        ({"converter.mains_frequency": 60}, "needs converter.mains_voltage"),
        ({"converter": AC | {"duty": 0.3}}, "needs converter.output_voltage in place"),
        (
            MAINS | {"converter.bulk_capacitance": 2e-6},
            "bulk_capacitance is 2 uF, which runs empty",
        ),
        (
            {"converter.input_voltage": 3},
            "output_voltage is 12 V, but the converter reaches at most",
        ),
        ({"output.current": 1e-4, "clamp.resistance": 1e7}, "would skip pulses"),
        ({"switch.fall_time": 1e-6}, "switch.fall_time is 1 us, but"),
        (REAL | {"transformer.core_loss_resistance": 1e4}, "only one may be given"),
        ({"rectifier.capacitance": 1e-15}, "rectifier.capacitance (1 fF) ring"),
    ],
)
def test_what_cannot_work_is_refused_by_name(overrides, message):
    with pytest.raises(netgen.InputError, match=re.escape(message)):
        values(overrides)
