"""The buck's peaks are searched for, and a sweep finds them for many variants at once."""

import math

import numpy as np
import pytest
from draws import draw
from pytest import approx
from support import load

import netgen
from netgen.columns import Batch, in_each_row
from netgen.signals import overshoot
from netgen.workflows.exploring.subject import Subject

KIND = "buck_ringing"
SNUBBED = {"snubber": {"resistance": 1.5, "capacitance": 3.3e-9}}


@pytest.mark.parametrize(
    ("key", "low", "high", "overrides"),
    [
        ("converter.rise_time", 1e-9, 40e-9, {}),
        ("converter.switching_frequency", 1e5, 5e6, SNUBBED),
        ("loop.width", 5e-4, 0.01, {}),
        ("high_side.on_resistance", 1e-3, 6.0, {}),
        ("low_side.package_inductance", 0.0, 15e-9, SNUBBED),
        ("snubber.resistance", 0.05, 30.0, SNUBBED),
    ],
)
def test_each_row_of_a_sweep_is_that_design_alone(key, low, high, overrides):
    steps = np.linspace(low, high, 24)
    columns = netgen.sweep(load(KIND, overrides), vary={key: steps}, jobs=1).columns
    for row, step in enumerate(steps.tolist()):
        alone = load(KIND, overrides | {key: step})
        assert columns["warnings"][row] == " ".join(alone.warnings)
        for name, value in alone.values.items():
            assert columns[name][row] == approx(value.value, rel=1e-11, abs=0), name


@pytest.mark.parametrize("overrides", [{}, SNUBBED])
@pytest.mark.parametrize(
    "key",
    [
        "converter.input_voltage",
        "converter.switching_frequency",
        "converter.rise_time",
        "loop.width",
        "low_side.output_capacitance",
    ],
)
def test_variants_stay_in_one_batch(key, overrides):
    steps = load(KIND)._circuit.design.value_at(key) * np.linspace(0.9, 1.2, 5)
    design = Subject.of(load(KIND, overrides), None)
    with design.variant({key: Batch({key: steps}).column(key)}) as variants:
        assert in_each_row(variants.values["worst_peak_voltage"].value).shape == (5,)
        assert not variants.warnings


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_the_highest_of_all_samples(seed):
    buck = load(KIND, draw(KIND, seed))._circuit._converter
    loop, pulse = buck.circuit.loop, buck.circuit.pulse
    spans = [np.linspace(0, 2 * math.tau / abs(pole), 1001) for pole in loop.poles]
    time = np.add.outer(pulse.corners, np.concatenate(spans)).ravel()
    *outputs, drive = loop.transfer
    for output in outputs:
        highest = pulse.response(output, drive, time).max()
        assert overshoot.peak(loop, pulse, output) == approx(highest, rel=1e-11)
