"""The transformer's subcircuit, and the curves that prove it."""

import math

from netgen.network import study as studies
from netgen.network.comparison import PROBE_CURRENT
from netgen.network.frequencies import Sweep
from netgen.network.part import GROUND, Wiring
from netgen.network.study import (
    ONE,
    Setup,
    Source,
    Study,
    Transfer,
    amperes,
    probing,
    resistance,
    volts,
)
from netgen.parts.lumped.coupled import CoupledInductors
from netgen.parts.lumped.rlc import Rlc, add_capacitor, in_series
from netgen.physics.flyback import Transformer
from netgen.physics.terminations import Termination


def transformer_study(own: Transformer, band: Sweep) -> Study:
    system, returns = (
        _wiring(own).system("p1", "p2", "s1", "s2"),
        dict.fromkeys(("p2", "s1"), GROUND),
    )
    shorted = {**returns, "s2": GROUND}
    setups = [
        Setup(
            system,
            [studies.current("open", "p1", standing=PROBE_CURRENT), probing("s2")],
            returns,
            title="The transformer with its secondary open",
        ),
        Setup(
            system,
            [studies.current("shorted", "p1")],
            shorted,
            title="With its secondary shorted",
        ),
        Setup(
            system,
            [Source("common", ("p1", GROUND))],
            {**shorted, "p2": "p1"},
            title="From one winding to the other",
        ),
    ]
    curves = [
        Transfer("z_primary", "Primary impedance, secondary open", "ohm", volts("p1").by("open")),
        Transfer(
            "z_leakage",
            "Primary impedance, secondary shorted",
            "ohm",
            volts("p1").by("shorted"),
        ),
        Transfer(
            "z_common",
            "Impedance between the windings",
            "ohm",
            ONE,
            amperes("common").by("common"),
        ),
    ]
    direct = [
        resistance("primary dc resistance", "open", "p1", own.primary_resistance),
        resistance("secondary dc resistance", "open", "s2", own.secondary_resistance),
    ]
    return Study(system, band, setups, curves[: 2 + bool(own.interwinding_capacitance)], direct)


def _wiring(own: Transformer) -> Wiring:
    wiring = Wiring()
    start, end = "wound" if own.eddy_resistance else "p1", "core" if own.core_resistance else "s2"
    primary = own.primary_inductance - own.lossy_leakage
    windings = [
        ("p", primary, own.primary_resistance),
        ("s", own.secondary_inductance, 0.0 if own.core_resistance else own.secondary_resistance),
    ]
    coupled = CoupledInductors(windings, {(0, 1): math.sqrt(own.magnetizing_inductance / primary)})
    leakage = "the lossless part of the leakage" if own.eddy_resistance else "the leakage"
    label = f"Lp is the magnetizing plus {leakage} inductance, and K leaves the leakage over."
    wiring.add("", coupled, start, "p2", "s1", end, label=label)
    if own.eddy_resistance:
        lossy = Rlc(Termination(own.eddy_resistance, own.lossy_leakage, None, parallel=True))
        label = "The rest of the leakage, with the windings' skin and proximity loss"
        wiring.add("eddy", lossy, "p1", start, label=label)
    if own.core_resistance:
        label = "The core's loss. Ls has no leakage, so its voltage is the core's."
        reflected = in_series(own.core_resistance / own.turns_ratio**2)
        wiring.add("core", reflected, "s1", end, label=label)
        label = "The secondary's resistance"
        wiring.add("secondary", in_series(own.secondary_resistance), end, "s2", label=label)
    half = own.interwinding_capacitance / 2
    add_capacitor(wiring, "ps1", half, "p1", "s1", label="Between the windings")
    add_capacitor(wiring, "ps2", half, "p2", "s1")
    add_capacitor(wiring, "pp", own.primary_capacitance, "p1", "p2", label="Across the primary")
    return wiring
