"""Seeded switching cells of invented silicon, superjunction, SiC and GaN parts."""

from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent / "references" / "switching"
# rating, on-resistance, threshold, plateau, its current, driver on and off, forward drop, lifetime
PARTS = {
    "si40": (40, 6.5e-3, 2.0, 2.46, 10, (5, 0), 0.82, 3e-9),
    "si100": (100, 9e-3, 3.0, 3.64, 10, (10, 0), 0.82, 6e-9),
    "gan100": (100, 7e-3, 1.3, 2.1, 16, (5, 0), None, 0),
    "sic1200": (1200, 75e-3, 2.8, 7.5, 20, (15, -4), 4.2, 4e-9),
    "sj650": (650, 0.16, 3.5, 5.3, 10, (12, 0), 0.9, 0),  # only ever against a diode
}


def draw_cell(seed):
    rng = np.random.default_rng([17, seed])

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    name = list(PARTS)[rng.integers(len(PARTS))]
    rating, resistance, threshold, plateau, at, (on, off), drop, lifetime = PARTS[name]
    is_buck, is_high_voltage = rng.random() < 0.65, rating > 200
    bus, share = rating * between(0.2, 0.6), rng.uniform(0.15, 0.8)
    current = at * between(0.1, 1.5)
    rate = between(3e4, 2.5e5) if is_high_voltage else between(1.5e5, 1.2e6)
    mosfet = {
        "voltage_rating": rating,
        "on_resistance": resistance * between(0.8, 1.6),
        "threshold": threshold,
        "plateau": {"voltage": plateau, "current": at},
        "gate_resistance": between(0.4, 4 if is_high_voltage else 1.5),
        "drain_inductance": between(0.05e-9, 3e-9 if is_high_voltage else 0.6e-9),
        "source_inductance": between(0.02e-9, 2e-9 if is_high_voltage else 0.4e-9),
        "output_resistance": between(0.1, 2 if is_high_voltage else 0.6),
        "capacitances": str(FOLDER / f"{name}.csv"),
    }
    if drop:
        mosfet["diode"] = {"forward_voltage": drop, "current": at, "lifetime": 0}
    if lifetime and rng.random() < 0.2:
        test = {"current": at, "slope": "400 A/us", "voltage": rating / 2}
        charge = between(1, 2.5) * (150e-9 if is_high_voltage else rating * 0.6e-9)
        mosfet["diode"] = {"forward_voltage": drop, "current": at}
        mosfet["diode"]["recovery"] = {"charge": charge, **test}
    elif lifetime:
        own = lifetime * between(0.5, 3)
        mosfet["diode"] |= {"lifetime": own, "transit_time": own * between(0.2, 2)}

    def side():
        turn_off = between(1, 8) if is_high_voltage else between(0.5, 2.5)
        return {
            "mosfet": name,
            "turn_on_resistance": turn_off * between(1.2, 8),
            "turn_off_resistance": turn_off,
            "count": 1 + int(rng.random() < 0.15),
        }

    capacitor = {"capacitance": 47e-6, "esl": between(0.2e-9, 1e-9), "esr": between(2e-3, 20e-3)}
    design = {
        "kind": "switching_cell",
        "topology": "buck" if is_buck else "boost",
        "converter": {
            "input_voltage": bus if is_buck else bus * share,
            "output_voltage": bus * share if is_buck else bus,
            "output_current": current if is_buck else current * share,
            "switching_frequency": rate,
        },
        "loop": {
            "inductance": between(4e-9, 25e-9) if is_high_voltage else between(0.4e-9, 5e-9),
            "resistance": between(3e-3, 40e-3),
        },
        "input_capacitor": capacitor,
        "driver": {
            "voltage": on,
            "off_voltage": off,
            "edge_time": between(1e-9, 8e-9),
            "loop_inductance": between(1e-9, 10e-9 if is_high_voltage else 4e-9),
            "dead_time": between(8e-8, 2e-7) if is_high_voltage else between(1.5e-8, 4e-8),
        },
        "high_side": side(),
        "low_side": side(),
        "mosfet": {name: mosfet},
    }
    if name == "sj650" or rng.random() < 0.2:
        design["low_side" if is_buck else "high_side"] = {"diode": "schottky"}
        design["diode"] = {
            "schottky": {
                "forward_voltage": 1.5 if is_high_voltage else 0.5,
                "current": at,
                "lifetime": 0,
                "capacitance": 40e-12 if is_high_voltage else 300e-12,
                "test_voltage": 400 if is_high_voltage else 10,
                "inductance": between(0.5e-9, 4e-9),
            }
        }
    if rng.random() < 0.5:
        ripple = current * between(0.2, 4)
        design["inductor"] = {"inductance": bus * share * (1 - share) / (rate * ripple)}
    if rng.random() < 0.3:
        design["snubber"] = {
            "resistance": between(4, 30) if is_high_voltage else between(1, 5),
            "capacitance": between(50e-12, 300e-12) * (1 if is_high_voltage else 8),
            "inductance": between(0.2e-9, 1e-9) * (rng.random() < 0.5),
        }
    if rng.random() < 0.2:
        design["switch_node"] = {"capacitance": between(3e-12, 40e-12)}
    return design


def quick_model_of(design, values):
    """Return the `buck_ringing` design of a buck cell's loop, with the cell's own edges."""
    (mosfet,) = design["mosfet"].values()
    package = {"package_inductance": mosfet["drain_inductance"] + mosfet["source_inductance"]}
    edges = {key: values[key].value / 0.8 for key in ("rise_time", "fall_time")}
    high, low = (
        {"count": design[key].get("count", 1), **package} for key in ("high_side", "low_side")
    )
    return {
        "kind": "buck_ringing",
        "converter": design["converter"] | edges,
        **{key: design[key] for key in ("loop", "input_capacitor", "inductor") if key in design},
        "high_side": high | {"on_resistance": mosfet["on_resistance"]},
        "low_side": low | {key: mosfet[key] for key in ("capacitances", "output_resistance")},
        "frequency": {"stop": 4e8},
    }
