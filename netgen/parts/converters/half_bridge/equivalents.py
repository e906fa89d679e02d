"""The primary and secondary loops as impedances: Figs. 31, 32 and 41 of the dissertation."""

from dataclasses import dataclass
from functools import cached_property

from netgen.parts.converters.half_bridge.design import Design
from netgen.physics.rational import Impedance, rlc


@dataclass(frozen=True)
class Equivalents:
    design: Design

    @property
    def reflection(self) -> float:
        return self.design.transformer.turns_ratio**2

    @property
    def secondary_resistance(self) -> float:
        """(2.16): wiring, rectifier, inductor and load."""
        design, output = self.design, self.design.output
        return (
            design.secondary.ohms + design.rectifier.ohms + output.inductor_resistance + output.load
        )

    @property
    def secondary_inductance(self) -> float:
        return self.design.secondary.henries + self.design.output.inductance

    @property
    def primary_resistance(self) -> float:
        design = self.design
        return design.transistor.ohms + design.primary.ohms + design.transformer.ohms[0]

    @property
    def primary_inductance(self) -> float:
        return self.design.primary.henries + self.design.transformer.leakage_inductance

    @cached_property
    def secondary(self) -> Impedance:
        output = self.design.output
        load = rlc(output.load)
        if output.capacitance:
            load |= rlc(capacitance=output.capacitance)
        feed = self.secondary_resistance - output.load
        return rlc(feed, self.secondary_inductance, self.design.secondary.capacitance) + load

    @cached_property
    def simplified(self) -> Impedance:
        magnetizing = rlc(inductance=self.design.transformer.magnetizing)
        return magnetizing | rlc(self.secondary_resistance * self.reflection)

    @cached_property
    def full(self) -> Impedance:
        transformer = self.design.transformer
        across = (rlc(transformer.ohms[1]) + self.secondary) * self.reflection
        across |= rlc(inductance=transformer.magnetizing)
        if transformer.winding_capacitance:
            across |= rlc(capacitance=transformer.winding_capacitance)
        if transformer.core_loss_resistance:
            across |= rlc(transformer.core_loss_resistance)
        series = self.primary_resistance, self.primary_inductance, self.design.primary.capacitance
        return rlc(*series) + across
