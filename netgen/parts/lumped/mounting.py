"""The inductance that real leads and straps have, and that ideal parts lack."""

from dataclasses import replace

from netgen.physics.terminations import Termination

# About the least that a chip capacitor has with its vias. Not even a feed-through has the second.
MOUNTED, LEAST_REAL = 1e-9, 20e-12
# About the least that a strap or a part with leads has; and as long as CISPR 25 holds a board
# above its plane.
STRAPS = 5e-9, 50e-9
LIKE_A_SHORT = 10.0
_SURELY_A_PART = 200e-12


def lacks_lead(inductance: float | None) -> bool:
    return (inductance or 0.0) < LEAST_REAL


def is_ideal_short(load: Termination) -> bool:
    """A bond or a capacitor, and not a stray capacitance, with less than any lead's inductance."""
    is_capacitor = (load.capacitance or 0.0) >= _SURELY_A_PART
    return (load.dc_resistance <= LIKE_A_SHORT or is_capacitor) and lacks_lead(load.inductance)


def with_lead(load: Termination, inductance: float) -> Termination:
    """Of a resistor and a capacitor side by side, only the one that carries the noise stays."""
    if load.parallel and load.resistance and load.capacitance:
        is_short = load.resistance <= LIKE_A_SHORT
        load = Termination(load.resistance) if is_short else replace(load, resistance=None)
    return replace(load, inductance=inductance, parallel=False)
