"""Turn-offs of a GS66506T half bridge at 400 V, measured at Paderborn University.

The design holds what is stated with the data, and the datasheet's threshold. What nobody states
is at its default or at a usual value, and nothing is adjusted to the waveforms.
"""

import numpy as np
from outside_folder import DATA

import netgen

CURRENTS = (12, 24, 33)
_BUS = 400.0


def design(current):
    """The lower switch turns off the current of a double-pulse test, as a boost's does."""
    side = {"mosfet": "gan", "turn_on_resistance": 10, "turn_off_resistance": 10}
    return {
        "kind": "switching_cell",
        "topology": "boost",
        "converter": {
            "input_voltage": _BUS / 2,
            "output_voltage": _BUS,
            "output_current": current / 2,
            "switching_frequency": "100 kHz",
        },
        "loop": {"inductance": "7.85 nH"},
        "input_capacitor": {"capacitance": "100 uF", "esl": 0, "esr": 0},
        "driver": {
            "voltage": 6,
            "off_voltage": -3,
            "edge_time": "1 ns",
            "loop_inductance": "2 nH",
            "dead_time": "200 ns",
        },
        "high_side": side,
        "low_side": side,
        "mosfet": {
            "gan": {
                "on_resistance": "67 mohm",
                "threshold": "1.7 V",
                "plateau": {"voltage": "3 V", "current": "22.5 A"},
                "gate_resistance": "1.1 ohm",
                "source_inductance": 0,
                "capacitances": str(DATA / "gan" / "capacitances.csv"),
            }
        },
    }


def turn_off(nominal):
    """Return each figure as modelled and as measured."""
    path = DATA / "gan" / f"turn-off-{nominal}A.csv"
    time, voltage, current = np.loadtxt(path, delimiter=",", skiprows=1).T
    final = np.median(voltage[-300:])
    end = np.argmax(voltage >= 0.9 * final)
    start = np.flatnonzero(voltage[:end] <= 0.1 * final)[-1]
    since, until = (
        np.interp(share * final, voltage[k : k + 2], time[k : k + 2])
        for share, k in ((0.1, start), (0.9, end - 1))
    )
    frequency = np.arange(100e6, 500e6, 1e6)
    ringing = np.exp(2j * np.pi * np.outer(frequency, time[end:])) @ (voltage[end:] - final)
    values = netgen.load(design(float(np.median(current[:100])))).values
    return {
        "rise time": (values["rise_time"].value, until - since),
        "ringing frequency": (values["ringing_frequency"].value, frequency[abs(ringing).argmax()]),
        "overshoot": (values["peak_voltage"].value - _BUS, voltage.max() - final),
        "peak": (values["peak_voltage"].value, voltage.max()),
    }
