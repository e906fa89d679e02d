"""What the flyback's turns ratio does to its heatsinks, against the ideal transformer."""

import math

import numpy as np
import pytest
from pytest import approx
from support import load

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
