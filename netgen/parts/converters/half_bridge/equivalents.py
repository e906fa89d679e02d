"""The primary and secondary loops as impedances: Figs. 31, 32 and 41 of the dissertation."""

from dataclasses import dataclass
from functools import cached_property

from netgen.network.part import Stage, System, Wiring
from netgen.parts.converters.half_bridge.design import Design
from netgen.parts.lumped.rlc import Rlc, in_series
from netgen.physics.rational import Impedance, rlc
from netgen.physics.terminations import SHORT, Termination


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

    def system(self) -> System:
        design, transformer, wiring, primary = (
            self.design,
            self.design.transformer,
            Wiring(),
            self.design.primary,
        )
        feed = [
            Stage(
                "transistor", in_series(design.transistor.ohms), "The primary loop: its transistor"
            ),
            Stage(
                "primary",
                in_series(primary.ohms, primary.henries, primary.capacitance),
                "Its wiring",
            ),
            Stage(
                "winding",
                in_series(transformer.ohms[0], transformer.leakage_inductance),
                "The primary winding, and the leakage",
            ),
        ]
        wiring.row("primary", "core", _real(feed))
        across = (
            transformer.core_loss_resistance,
            transformer.magnetizing,
            transformer.winding_capacitance or None,
        )
        wiring.add(
            "core",
            Rlc(Termination(*across, parallel=True)),
            "core",
            "ref",
            label="The core, and the winding's capacitance",
        )
        winding = Stage(
            "winding_r",
            in_series(transformer.ohms[1] * self.reflection),
            "The secondary winding, as the primary sees it",
        )
        wiring.row(
            "core",
            "ref",
            _real(
                [winding, *self._secondary_loop(self.reflection, "_r", ", as the primary sees it")]
            ),
        )
        plain = Termination(
            self.secondary_resistance * self.reflection, transformer.magnetizing, parallel=True
        )
        wiring.add(
            "simplified",
            Rlc(plain, is_guarded=True),
            "simplified",
            "ref",
            label="The simplified primary loop",
        )
        wiring.row("secondary", "ref", _real(self._secondary_loop(1.0, "", "")))
        return wiring.system("primary", "simplified", "secondary", "ref")

    def _secondary_loop(self, scale: float, suffix: str, note: str) -> list[Stage]:
        design, output, own = self.design, self.design.output, self.design.secondary
        farads = [x and x / scale for x in (own.capacitance, output.capacitance)]
        parts = {
            "rectifier": in_series(scale * design.rectifier.ohms),
            "secondary": in_series(scale * own.ohms, scale * own.henries, farads[0]),
            "inductor": in_series(scale * output.inductor_resistance, scale * output.inductance),
            "load": Rlc(Termination(scale * output.load, None, farads[1], parallel=True)),
        }
        labels = "The rectifier", "The secondary's wiring", "The output inductor", "The load"
        return [
            Stage(x + suffix, parts[x], label + note)
            for x, label in zip(parts, labels, strict=True)
        ]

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


def _real(stages: list[Stage]) -> list[Stage]:
    return [stage for stage in stages if stage.part != Rlc(SHORT)]
