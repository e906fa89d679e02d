"""Two-pin parts: plain elements, and any impedance that netgen turns into elements."""

from dataclasses import dataclass

from netgen.arrays import Real
from netgen.network.part import Ratio, TwoPin, Wiring
from netgen.physics.lines import Lumped
from netgen.physics.terminations import Termination


@dataclass(frozen=True)
class Rlc(TwoPin):
    """`added` is a resistance in series with it all.

    If it `is_guarded`, and could close a loop of shorts at DC, its netlist gets a trace of
    resistance.
    """

    load: Termination
    added: float = 0.0
    is_guarded: bool = False
    template = "rlc.j2"

    @property
    def dc_resistance(self) -> float:
        return self.load.dc_resistance + self.added

    def ratio(self, frequency: Real) -> Ratio:
        voltage, current = self.load.ratio(frequency)
        return Ratio(voltage + self.added * current if self.added else voltage, current)


@dataclass(frozen=True)
class Impedance(TwoPin):
    """The netlist holds a passive network that is fitted to it."""

    element: Lumped
    is_guarded: bool = False
    template = "impedance.j2"

    @property
    def dc_resistance(self) -> float:
        return self.element.dc_resistance

    @property
    def fitted(self) -> Lumped:
        return self.element

    def ratio(self, frequency: Real) -> Ratio:
        return Ratio(self.element.total(frequency), 1.0)


def in_series(
    resistance: float | None = None,
    inductance: float | None = None,
    capacitance: float | None = None,
) -> Rlc:
    """Return those in series that are not 0."""
    return Rlc(Termination(resistance or None, inductance or None, capacitance or None))


def add_capacitor(wiring: Wiring, name: str, farads: float, *nodes: str, label: str = "") -> None:
    """Add nothing for a value of 0."""
    if farads:
        wiring.add(name, in_series(capacitance=farads), *nodes, label=label)
