"""The flyback against decks with a nonlinear MOSFET, and its check on seeded random designs.

python benchmarks/flyback.py decks [--write]
python benchmarks/flyback.py gates
python benchmarks/flyback.py soak [--count N] [--first SEED] [--rings N] [FORM ...]
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import draws  # noqa: E402
import numpy as np  # noqa: E402
from test_flyback_decks import (  # noqa: E402
    DECKS,
    FOLDER,
    FREQUENCIES,
    PORTS,
    design_of,
    errors,
    highest_near,
    stored,
)

import netgen  # noqa: E402
from netgen import Part, System  # noqa: E402
from netgen.files.raw import read_plots  # noqa: E402
from netgen.signals.harmonics import blended_period, harmonics, mean, one_period  # noqa: E402
from netgen.spice.dialects import DIALECTS  # noqa: E402

PERIOD, LINES = 1 / 65e3, 510
FORMS = ("flyback", "conducted_emission", "system")
LOSSES = ("core_loss_resistance", "leakage_quality", "leakage_quality_frequency")


def run_deck(name: str, gate_resistance: float | None = None) -> dict:
    text = (FOLDER / f"flyback_{name}.cir").read_text()
    if gate_resistance:
        text = re.sub(r"(?m)^Rg g0 g \S+", f"Rg g0 g {gate_resistance}", text)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck.cir").write_text(text)
        subprocess.run(["ngspice", "-b", "deck.cir"], cwd=folder, capture_output=True, check=True)
        return read_deck(Path(folder, f"{name}.raw"))


def read_deck(raw: Path) -> dict:
    """Return the last periods' edges, duty and spectra."""
    (plot,) = read_plots(raw)
    times, start = plot["time"], 48 * PERIOD
    t, drain = one_period(times, plot["v(d)"] - plot["v(gn)"], start, PERIOD)
    before, plateau = np.interp([200e-9, 9e-6], t, drain)  # at the gate's edge; after the ringing
    levels = -0.9 * before, -0.5 * plateau, -0.1 * before
    fall = np.interp(levels, -np.minimum.accumulate(drain[t > 2e-7]), t[t > 2e-7])
    rise = np.interp([0.1, 0.5, 0.9], np.maximum.accumulate(drain[t > 2e-6]) / plateau, t[t > 2e-6])
    figures = {
        "fall_time": (fall[2] - fall[0]) * plateau / before,  # at the same slope from the plateau
        "rise_time": rise[2] - rise[0],
        "duty": (rise[1] - fall[1]) / PERIOD,
        "output_voltage": mean(*one_period(times, plot["v(o)"] - plot["v(sg)"], start, PERIOD)),
        "peak_voltage": drain.max(),
    }
    found: dict = {key: float(f"{x:.4g}") for key, x in figures.items()}
    for port, vector in zip(PORTS, ("v(pp)", "v(pn)"), strict=True):
        lines = harmonics(*blended_period(times, plot[vector], start - PERIOD, PERIOD), LINES)
        found[port] = highest_near(np.arange(1, LINES + 1) / PERIOD, lines).round(2).tolist()
    return found


def write(decks: dict) -> None:
    rows = (f"{json.dumps(name)}: {json.dumps(deck)}" for name, deck in decks.items())
    (FOLDER / "decks.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")


def span_of(found: np.ndarray) -> str:
    where = FREQUENCIES[np.abs(found).max(axis=0).argmax()] / 1e6
    return f"{found.min():+.1f} to {found.max():+.1f}, worst at {where:.2g} MHz"


def compare_other_gates() -> int:
    """These played no part in the choice of the edges' shape."""
    for name, ohms in (("bare_rg47", 100), ("bare_rg47", 470), ("snubbed_rg47", 220)):
        deck = run_deck(name, ohms)
        found = span_of(errors(design_of(name, deck), deck))
        print(f"{name} with {ohms} ohm, fall time {deck['fall_time']:.2g} s: {found}", flush=True)
    return 0


def compare_decks() -> int:
    print("| netgen less the deck, in dB | " + " | ".join(f"`{x}`" for x in DECKS) + " |")
    print("|---" * 4 + "|")
    rows: dict[str, list[str]] = {}
    worst = 0.0
    for name in DECKS:
        deck = stored(name)
        cases = {
            "The duty given": {},
            "The output voltage given": {
                "converter.duty": None,
                "converter.output_voltage": deck["output_voltage"],
            },
            "No diode capacitance": {
                "switch.output_capacitance": 25.7e-12,
                "rectifier.capacitance": None,
            },
            "No edge times": {"switch.fall_time": None, "switch.rise_time": None},
            "No core or winding loss": {f"transformer.{key}": None for key in LOSSES},
        }
        for case, changes in cases.items():
            found = errors(design_of(name, deck, changes), deck)
            rows.setdefault(case, []).append(span_of(found))
            worst = max(worst, np.abs(found).max() * (not changes))
    for case, cells in rows.items():
        print(f"| {case} | {' | '.join(cells)} |")
    return int(worst > 4)


def rings_of(own: dict) -> float:
    product = own["transformer"]["leakage_inductance"] * own["switch"]["output_capacitance"]
    return 1 / (math.tau * math.sqrt(product) * own["converter"]["switching_frequency"])


def drawn_converter(dice: draws.Dice, most_rings: float) -> dict:
    """One of the tests' draws, to which each newer key is added more often than not."""
    own = draws.snubbed_flyback(dice)
    while rings_of(own) > most_rings:
        own = draws.snubbed_flyback(dice)
    own["rectifier"] = {"forward_voltage": own.pop("rectifier.forward_voltage")}
    plain = netgen.load({"kind": "flyback", **own}).values
    converter, transformer, output = own["converter"], own["transformer"], plain["output_voltage"]
    power, duty = output.value**2 / own["output"]["load"], converter["duty"]
    shorter = min(duty, 1 - duty) / converter["switching_frequency"]
    maybe = [
        ("switch", "fall_time", shorter * dice.log(0.003, 0.08)),
        ("switch", "rise_time", shorter * dice.log(0.005, 0.12)),
        ("transformer", "leakage_quality", dice.log(3, 60)),
        (
            "transformer",
            "primary_capacitance",
            own["switch"]["output_capacitance"] * dice.log(0.1, 1),
        ),
    ]
    reflected = own["switch"]["output_capacitance"] * transformer["turns_ratio"] ** 2
    if dice.random() < 0.4:
        own["rectifier"]["capacitance"] = min(reflected * dice.log(0.05, 0.5), 1e-7)
    for table, key, value in maybe:
        own[table] |= {key: value} if dice.random() < 0.75 else {}
    loss, supply = power * dice.log(0.003, 0.05), converter["input_voltage"]
    transformer |= dice.choice(
        [{}, {"core_loss": loss}, {"core_loss_resistance": supply**2 / loss}]
    )
    if dice.random() < 0.75:
        del converter["duty"]
        converter["output_voltage"] = output.value
        loads = {"load": own["output"].pop("load"), "power": power, "current": power / output.value}
        own["output"] |= [dice.choice(list(loads.items()))]
        if dice.random() < 0.6:
            hertz = dice.choice([50, 60, 400])
            converter |= {
                "mains_voltage": (converter.pop("input_voltage") + 2) / math.sqrt(2),
                "mains_frequency": hertz,
                "bulk_capacitance": (power + plain["clamp_loss"].value)
                / (hertz * supply**2)
                * dice.log(1.5, 20),
            }
    return own


def drawn(form: str, seed: int, most_rings: float = math.inf) -> tuple[dict, netgen.Design]:
    """Return a converter's tables, and a design of this form around it."""
    dice = draws.Dice(f"{form} {seed}")
    own = drawn_converter(dice, most_rings)
    if form == "flyback":
        return own, netgen.load({"kind": form, **own})
    fed = own | {"input_capacitor": {"capacitance": dice.log(5e-6, 5e-4), "esl": 1e-8, "esr": 0.1}}
    if form == "conducted_emission":
        return own, netgen.load(ROOT / "circuits" / "mains_flyback.toml", {"flyback": fed})
    return own, netgen.load(in_system(fed))


def in_system(converter: dict) -> System:
    system = System("drawn", limit="cispr32-b")
    system.add("psu", Part("flyback", **converter), "plus", "minus", "drain", "output")
    system.add("Cdrain", Part("capacitor", capacitance="2 pF"), "drain", "ref")
    system.add("Coutput", Part("capacitor", capacitance="30 pF"), "output", "ref")
    for wire in ("plus", "minus"):
        system.add(f"lisn_{wire}", Part("lisn", standard="cispr16"), wire, "ref")
    return system


def soak(forms: list[str], seeds: range, most_rings: float) -> int:
    print("| Form | Agree | Refused | Failed | Continuous | Snubbed | On the mains ", end="")
    print("| Largest share of a limit | Median, s |\n" + "|---" * 9 + "|")
    faults = 0
    for form in forms:
        counts, used, seconds = Counter(), [0.0], []
        for seed in seeds:
            start, dialect = time.perf_counter(), list(DIALECTS)[seed % len(DIALECTS)]
            try:
                own, design = drawn(form, seed, most_rings)
                result = netgen.check(design, dialect=dialect)
                reason = "; ".join(str(x) for x in result.checks if not x.passed)
                outcome = "failed" if reason else "agrees"
                used.append(max(x.worst_error / x.tolerance for x in result.checks))
                valley = netgen.load({"kind": "flyback", **own}).values["valley_current"].value
                counts.update(ccm=int(valley > 0), snubbed=int("snubber" in own))
                counts.update(mains=int("mains_voltage" in own["converter"]))
            except netgen.NetgenError as error:
                outcome = "refused" if isinstance(error, netgen.InputError) else "failed"
                reason = str(error)
            counts[outcome] += 1
            seconds.append(time.perf_counter() - start)
            print(f"  {form} {seed} {outcome} in {seconds[-1]:.0f} s. {reason}", file=sys.stderr)
        faults += counts["failed"]
        cells = (counts[x] for x in ("agrees", "refused", "failed", "ccm", "snubbed", "mains"))
        print(
            f"| `{form}` | {' | '.join(map(str, cells))} | {100 * max(used):.0f} % "
            f"| {statistics.median(seconds):.1f} |",
            flush=True,
        )
    return int(faults > 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("task", choices=("decks", "gates", "soak"))
    parser.add_argument("forms", nargs="*", default=list(FORMS))
    parser.add_argument("--write", action="store_true", help="run the decks, and store the figures")
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--rings", type=float, default=math.inf, help="at most, in a period")
    options = parser.parse_intermixed_args()
    if options.task == "soak":
        return soak(
            options.forms, range(options.first, options.first + options.count), options.rings
        )
    if options.task == "gates":
        return compare_other_gates()
    if options.write:
        write({name: run_deck(name) for name in DECKS})
    return compare_decks()


if __name__ == "__main__":
    sys.exit(main())
