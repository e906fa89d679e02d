"""The flyback against the ideal transformer and ideal diodes."""

import math

import numpy as np
import pytest
from pytest import approx
from support import load

from netgen.physics.flyback import FlybackConverter, State, Transformer

# 300 pF through the insulator in series with 600 pF to ground, so it follows a third of the node.
SINK = {"surface": 0.01, "capacitance": 600e-12, "insulator": {"capacitance": 300e-12}}


@pytest.mark.parametrize(("node", "share"), [("switch", 1), ("rectifier", 1 / 4**2)])
def test_a_heatsink_loads_the_switch_by_the_square_of_its_nodes_swing(node, share):
    values = load("flyback", {"heatsink": [SINK | {"node": node}]}).values
    capacitance = 100e-12 + 65e-12 / 2 + share * 200e-12
    ringing = 1 / (math.tau * math.sqrt(4e-6 * capacitance))
    assert values["leakage_ringing_frequency"].value == approx(ringing, rel=1e-6)


def test_the_rectifiers_heatsink_swings_as_the_switchs_over_the_turns_ratio():
    keys = {"heatsink": [SINK | {"node": "switch"}, SINK | {"node": "rectifier"}]}
    responses = load("flyback", keys)._circuit.responses(np.array([1e5]))
    first = {response.name: response.values[0] for response in responses}
    assert first["v_heatsink2"] == approx(first["v_heatsink1"] / 4, rel=0.05)  # leakage takes 3.5 %
    # In continuous conduction the switch has pulses of 48 V / (1 - duty).
    fundamental = 2 / math.pi * 48 / 0.6 * math.sin(math.pi * 0.4)
    assert abs(first["v_heatsink2"]) == approx(fundamental / 4 / 3, rel=0.03)


def test_the_clamp_holds_the_switch_one_diode_drop_above_its_capacitor():
    steady = FlybackConverter(
        Transformer(4, 400e-6, 4e-6, 0.2, 0.015, 0),
        input_voltage=48,
        period=1e-5,
        duty=0.4,
        on_resistance=0.05,
        switch_capacitance=1e-9,
        body_diode_voltage=0.7,
        clamp_resistance=4700,
        clamp_capacitance=22e-9,
        clamp_diode_voltage=1.5,
        rectifier_voltage=0.5,
        output_capacitance=47e-6,
        load=3,
    ).steady_state()
    states = steady(np.union1d(np.linspace(0, 1e-5, 2000), steady.events))
    above = states[:, State.SWITCH_VOLTAGE] - states[:, State.CLAMP_VOLTAGE]
    assert above.max() == approx(48 + 1.5, abs=1e-3)
