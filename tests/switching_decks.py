"""The reference decks' circuits as designs, and how far a design's results lie from a deck's."""

import csv
import tomllib

import numpy as np
from cell_draws import FOLDER

import netgen
from netgen.signals.harmonics import mean, reading

MEGAHERTZ = (10, 30, 50, 70, 100, 150, 200, 300)
BANDS = {  # of CISPR 25, in MHz
    "LW": (0.15, 0.3),
    "MW": (0.53, 1.8),
    "SW": (5.9, 6.2),
    "CB": (26, 28),
    "30-54": (30, 54),
    "68-87": (68, 87),
    "FM": (76, 108),
}
# Of the decks behind LISNs: the inductor, and the share of the time in which v(sw) is high.
_OUTPUTS = {"A": (1.3284e-6, 0.27211), "C": (11.212e-6, 0.29003)}
_PLATEAUS = {"si40": 2.46, "si100": 3.64}


def rows(name):
    with (FOLDER / name).open() as file:
        return list(csv.DictReader(file))


DECKS = {row["case"]: row for row in rows("buck.csv")}


def cell_of(case):
    """Return the design with the inputs of that deck."""
    design, row = tomllib.loads((FOLDER / "design.toml").read_text()), DECKS[case]
    x = {key: float(text) for key, text in row.items() if key not in ("case", "part")}
    mosfet = design["mosfet"]["si40"]
    design["converter"] = {
        "input_voltage": x["vin"],
        "output_voltage": x["vout"],
        "output_current": x["i_load"],
        "switching_frequency": x["fsw"],
    }
    design["loop"]["inductance"] = x["l_loop"] - 1.4e-9  # less the ESL and the packages
    design["driver"] |= {"voltage": x["v_gate"], "dead_time": x["dead_time"]}
    design["high_side"]["turn_on_resistance"] = x["rg_on"]
    mosfet |= {
        "on_resistance": x["rds_on"],
        "threshold": x["vth"],
        "drain_inductance": 0.3e-9,
        "source_inductance": x["l_common_source"],
        "plateau": {"voltage": _PLATEAUS[row["part"]], "current": 10},
        "gate_resistance": x["rg_internal"],
        "output_resistance": x["r_coss"],
        "capacitances": str(FOLDER / f"{row['part']}.csv"),
    }
    mosfet["diode"] |= {"lifetime": x["lifetime"], "transit_time": x["transit_time"]}
    return design


def behind_lisns(case, at_its_duty=True):
    """Return the design of the deck that has this cell behind a filter and two LISNs."""
    cell = cell_of(case)
    inductance, duty = _OUTPUTS[case]
    load = next(float(row["load"]) for row in rows("conducted.csv") if row["case"][0] == case)
    cell["inductor"], own = {"inductance": inductance}, cell["converter"]
    own["output_current"] = load
    if at_its_duty:  # the deck has no controller, so its output is not quite the nominal one
        waves = netgen.load(cell)._circuit._converter.measures.waves
        is_high = waves.switch > own["input_voltage"] / 2
        own["output_voltage"] += own["input_voltage"] * (duty - mean(waves.time, 1.0 * is_high))
    del cell["kind"], cell["frequency"]
    coil = {"inductance": 2.2e-6, "capacitance": 5e-12, "resistance": 1500}
    return {
        "kind": "conducted_emission",
        "limit": "cispr25-voltage-5",
        "lisn": "cispr25",
        "switching_cell": cell,
        "stray": {"switch": "3 pF", "ground": "10 pF"},
        "stage": [
            {"type": "series", "arrangement": "parallel", **coil},
            {"type": "capacitor", "capacitance": 4.7e-6, "esl": 0.8e-9, "esr": 6e-3},
            {"type": "series", "path": "both", "inductance": 200e-9},
        ],
    }


def level(frequency, amplitudes, low, high):
    """Return the strongest harmonic from `low` to `high` MHz, as rms, or NaN if there is none."""
    inside = (frequency >= low * 1e6 * (1 - 1e-9)) & (frequency <= high * 1e6 * (1 + 1e-9))
    return float(reading(amplitudes[inside]).max()) if inside.any() else np.nan


def spectrum_errors(spectra, case):
    """Return the error in dB of each of `v_sw` and `i_loop`, at each of the MEGAHERTZ."""
    return {
        name: [
            level(spectra[name].frequency, spectra[name].values, 0.9 * f, 1.1 * f)
            - float(DECKS[case][f"{name}_{unit}_{f}mhz"])
            for f in MEGAHERTZ
        ]
        for name, unit in (("v_sw", "dbuv"), ("i_loop", "dbua"))
    }


def conducted_errors(spectra, case):
    """Return the error in dB of each curve in each band that holds a harmonic."""
    return {
        (row["curve"], band): error
        for row in rows("conducted.csv")
        for band, ends in BANDS.items()
        if row["case"] == f"{case}_lisn"
        and (own := spectra[row["curve"]])
        and np.isfinite(
            error := level(own.frequency, own.values, *ends) - float(row[f"dbuv_{band}"])
        )
    }


def spectra_of(design):
    return {x.name: x for x in design._circuit.spectra()}
