"""Every built-in limit line, typed here from the public transcriptions, and a user's own."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import decibels, load

import netgen
from netgen.signals.limits import LIMITS

# Each band in MHz, with its peak limit in the classes 1 to 5.
VOLTAGE = {
    (0.15, 0.3): (110, 100, 90, 80, 70),
    (0.53, 1.8): (86, 78, 70, 62, 54),
    (5.9, 6.2): (77, 71, 65, 59, 53),
    (26, 28): (68, 62, 56, 50, 44),
    (30, 54): (68, 62, 56, 50, 44),
    (68, 87): (62, 56, 50, 44, 38),
    (76, 108): (62, 56, 50, 44, 38),
}
TELEVISION = {"peak": (58, 52, 46, 40, 34), "average": (48, 42, 36, 30, 24)}
ROD = {
    (0.15, 0.3): (86, 76, 66, 56, 46),
    (0.53, 1.8): (72, 64, 56, 48, 40),
    (5.9, 6.2): (64, 58, 52, 46, 40),
    (26, 28): (64, 58, 52, 46, 40),
}
MAINS_A = {
    (0.15, 0.5, "quasi_peak", 79, 79),
    (0.15, 0.5, "average", 66, 66),
    (0.5, 30, "quasi_peak", 73, 73),
    (0.5, 30, "average", 60, 60),
}
MAINS_B = {
    (0.15, 0.5, "quasi_peak", 66, 56),
    (0.15, 0.5, "average", 56, 46),
    (0.5, 5, "quasi_peak", 56, 56),
    (0.5, 5, "average", 46, 46),
    (5, 30, "quasi_peak", 60, 60),
    (5, 30, "average", 50, 50),
}


def cispr_25(peaks, grade):
    return {
        (*band, detector, levels[grade - 1] - below, levels[grade - 1] - below)
        for band, levels in peaks.items()
        for detector, below in (("peak", 0), ("quasi_peak", 13), ("average", 20))
    }


# Each band in MHz, with the class 5 limits: peak, quasi-peak and average. Each class adds 6 dB.
RADIATED = {
    (30, 54): (40, 27, 20), (41, 88): (28, None, 18), (68, 87): (35, 22, 15),
    (76, 108): (38, 25, 18), (142, 175): (35, 22, 15), (171, 245): (30, None, 20),
    (174, 230): (20, None, 10), (300, 330): (32, None, 18), (380, 512): (38, 25, 18),
    (420, 450): (32, None, 18), (470, 770): (46, None, 36), (470, 944): (41, None, 31),
    (820, 960): (44, 31, 24),
}  # fmt: skip
CURRENT = {
    (5.9, 6.2): (19, 6, -1), (26, 28): (10, -3, -10), (30, 54): (10, -3, -10),
    (41, 88): (0, None, -10), (68, 87): (4, -9, -16), (76, 108): (4, -9, -16),
    (142, 175): (4, -9, -16), (171, 245): (-2, None, -12),
}  # fmt: skip
LOW_CURRENT = {(0.15, 0.3): (90, 80, 70, 60, 50), (0.53, 1.8): (58, 50, 42, 34, 26)}


def stepped(rows, grade):
    return {
        (*band, detector, *[level + 6 * (5 - grade)] * 2)
        for band, levels in rows.items()
        for detector, level in zip(("peak", "quasi_peak", "average"), levels, strict=True)
        if level is not None
    }


def open_site(edges, levels):
    rows = zip(edges, edges[1:], levels, strict=False)
    return {(start, stop, "quasi_peak", x, x) for start, stop, x in rows}, "dBuV/m", None


WANTED = {
    **{
        f"cispr25-radiated-{k}": (cispr_25(ROD, k) | stepped(RADIATED, k), "dBuV/m", "cispr25")
        for k in range(1, 6)
    },
    **{
        f"cispr25-current-{k}": (cispr_25(LOW_CURRENT, k) | stepped(CURRENT, k), "dBuA", "cispr25")
        for k in range(1, 6)
    },
    **{
        f"cispr32-radiated-{name}": open_site((30, 230, 1000), levels)
        for name, levels in (
            ("a-3m", (50, 57)),
            ("a-10m", (40, 47)),
            ("b-3m", (40, 47)),
            ("b-10m", (30, 37)),
        )
    },
    **{
        f"fcc15-radiated-{name}": open_site(
            (30, 88, 216, 960, 1000), [20 * math.log10(x) for x in microvolts]
        )
        for name, microvolts in (("a", (90, 150, 210, 300)), ("b", (100, 150, 200, 500)))
    },
    **{
        f"cispr25-voltage-{grade}": (
            cispr_25(VOLTAGE, grade)
            | {(41, 88, key, x[grade - 1], x[grade - 1]) for key, x in TELEVISION.items()},
            "dBuV",
            "cispr25",
        )
        for grade in range(1, 6)
    },
    **{f"cispr25-rod-{k}": (cispr_25(ROD, k), "dBuV/m", "cispr25") for k in range(1, 6)},
    **{f"{name}-a": (MAINS_A, "dBuV", "cispr16") for name in ("cispr32", "fcc15")},
    **{f"{name}-b": (MAINS_B, "dBuV", "cispr16") for name in ("cispr32", "fcc15")},
    "ce102": ({(0.01, 0.5, "peak", 94, 60), (0.5, 10, "peak", 60, 60)}, "dBuV", "mil-std-461"),
}


def trace(megahertz, **levels):
    header = ",".join(["Frequency (MHz)", *(f"{key} (dBuV)" for key in levels)])
    rows = np.column_stack(np.broadcast_arrays(megahertz, *levels.values()))
    np.savetxt("trace.csv", rows, "%.9g", ",", header=header, comments="")
    return "trace.csv"


@pytest.mark.parametrize("name", LIMITS)
def test_each_line_of_each_limit(name):
    limit = LIMITS[name]
    rows = {(s.start / 1e6, s.stop / 1e6, s.detector, s.first, s.last) for s in limit.segments}
    assert (rows, limit.unit, limit.lisn) == WANTED[name]


def test_a_peak_in_the_television_band_fails(cli):
    megahertz = np.arange(0.15, 108.01, 0.005)
    file = trace(megahertz, Peak=np.where(np.abs(megahertz - 60) < 0.1, 50, 15), Average=10)
    status, out, _ = cli("scan", file, "--limit", "cispr25-voltage-5")
    assert status == 1 and "Over the limit" in out and "16.0 dB" in out.splitlines()[-2]


def coupling_loss(frequency):
    """Of 0.25 uF into 50 ohm: 4.2 dB at 10 kHz."""
    return 10 * np.log10(1 + (1 / (math.tau * frequency * 0.25e-6 * 50)) ** 2)


def test_ce102_adds_back_the_loss_of_the_lisns_capacitor_to_a_scan(cli):
    megahertz = np.geomspace(0.01, 10, 900)
    file = trace(megahertz, Peak=np.where(megahertz < 0.01005, 92, 20))
    at_port = netgen.scan(file, limit="ce102")
    assert at_port.values["margin"].value == approx(94 - 92 - 4.2, abs=0.05)
    assert at_port.complies is False
    assert netgen.scan(file, limit="ce102", at_equipment=True).values["margin"].value == approx(2)


def test_ce102_adds_it_back_to_a_model():
    overrides = {"limit": "ce102", "lisn": "mil-std-461", "stage": []}
    overrides |= {"buck.converter.switching_frequency": 12e3}
    result = netgen.check(load("conducted_emission", overrides))
    ports = [result.curves[f"v_{side}"].spice[0] for side in ("positive", "negative")]
    wanted = decibels(np.abs(ports).max() * 1e6 / math.sqrt(2)) + coupling_loss(12e3)
    assert result.values["highest_peak"].value == approx(wanted, abs=0.05)


@pytest.mark.parametrize(
    "table",
    [
        "Start (MHz),Stop (MHz),Peak (dBuV)\n0,5,50\n5,30,60\n",
        "Frequency (Hz),Peak (dBuV)\n0,50\n5e6,50\n5e6,60\n30e6,60\n",
    ],
)
@pytest.mark.parametrize(("start", "complies"), [(0.009, True), (0.15, True), (1, None)])
def test_a_users_limit_may_start_at_0_hz(cli, table, start, complies):
    Path("mine.csv").write_text(table)
    megahertz = np.geomspace(start, 30, 900)
    levels = np.where(megahertz == start, 45, 30)
    scan = netgen.scan(trace(megahertz, Peak=levels), limit="mine.csv")
    assert scan.complies is complies and scan.values["margin"].value == approx(5)
    limit = {"limit": str(Path("mine.csv").resolve())}
    assert all(x.covered for x in load("conducted_emission", limit)._circuit.margins())
