"""The series loop that rings as a capture does, and its `buck_ringing` design."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from netgen.arrays import Real
from netgen.drawings import Schematic
from netgen.parts.drawing.ladder import Ladder, rlc, said
from netgen.physics.ringing_loop import RingingLoop
from netgen.results import Value
from netgen.signals.measured import rms
from netgen.signals.trapezoid import Trapezoid
from netgen.units import format_percent, format_quantity
from netgen.workflows.ring_reading import Reading

_ROUGH = 0.08
# A voltage step through the loop overshoots by less than itself. A diode's recovery adds a little.
_TALLEST_OVERSHOOT = 1.2


@dataclass(frozen=True)
class Drive:
    """The voltage edge through the loop that comes closest to the capture."""

    rise: float
    waveform: Real
    error: float  # rms, as a share of the step
    period: float  # long enough for the ringing to die

    @classmethod
    def fitted(cls, reading: Reading, loop: RingingLoop) -> "Drive":
        ring, pole, sign = reading.typical, reading.pole, reading.sign
        time = (ring.window - ring.edge.index) * reading.channel.step
        cycle, captured = math.tau / pole.imag, reading.channel.values[ring.window]
        period = float(2 * (np.ptp(time) + 12 / -pole.real + 10 * cycle))
        transfer = loop.transfer

        def miss(cycles: Real) -> Real:
            rise, start = cycles * cycle
            pulse = Trapezoid(ring.step, period, period / 2, rise, rise)
            node = ring.edge.before + pulse.response(transfer.node, transfer.drive, time - start)
            return np.asarray(sign * node - captured)

        fits = (
            least_squares(miss, [rise, -0.25 - rise / 2], bounds=([0.01, -6], [5, 1]))
            for rise in (0.1, 0.5, 0.8, 1.4, 2.4)
        )
        best = min(fits, key=lambda fit: fit.cost)
        return cls(float(best.x[0] * cycle), best.fun + captured, rms(best.fun) / ring.step, period)


class Equivalent:
    """L and R follow from the pole and the capacitance, whatever drives the loop."""

    def __init__(self, reading: Reading, capacitance: float, rate: float | None) -> None:
        pole, ring = reading.pole, reading.typical
        inductance = 1 / (abs(pole) ** 2 * capacitance)
        self._loop = RingingLoop(-2 * pole.real * inductance, inductance, 0.0, 0.0, capacitance)
        self._rate, self._volts = rate, ring.step
        is_plain = ring.clamp is None and ring.overshoot < _TALLEST_OVERSHOOT * ring.step
        self.drive = Drive.fitted(reading, self._loop) if is_plain else None

    def values(self) -> dict[str, Value]:
        loop, snubber = self._loop, self._loop.recommended_snubber()
        values = {
            "loop_inductance": Value(loop.inductance, "H", ""),
            "loop_capacitance": Value(loop.capacitance, "F", ""),
            "loop_resistance": Value(loop.feed_resistance, "ohm", "in series"),
        }
        if drive := self.drive:
            values["rise_time"] = Value(drive.rise, "s", "of the drive that gives this overshoot")
            values["model_error"] = Value(100 * drive.error, "%", "rms, of the step")
        values |= {
            "recommended_snubber_resistance": Value(snubber.resistance, "ohm", "E12, best damping"),
            "recommended_snubber_capacitance": Value(snubber.capacitance, "F", "E12, about 3 C"),
            "recommended_snubber_energy": Value(snubber.loss(self._volts, 1.0), "J", "per period"),
        }
        if self._rate:
            values["recommended_snubber_loss"] = Value(
                snubber.loss(self._volts, self._rate), "W", "C V^2 f"
            )
        return values

    def schematic(self) -> Schematic:
        loop, edge = self._loop, said(self._volts, "V")
        if self.drive:
            edge += f"\nin {said(self.drive.rise, 's')}"
        ladder = Ladder().source("V", edge).series(rlc(loop.feed_resistance, loop.inductance))
        ladder.shunt(rlc(capacitance=loop.capacitance)).pin("sw")
        return ladder.schematic("The series loop that rings as the capture does.")

    def warnings(self) -> Iterator[str]:
        if not self._rate:
            yield (
                "The capture shows no steady period, so the snubber's loss needs "
                "--switching-frequency."
            )
        if not self.drive:
            yield (
                "No design is written. A current drives this ringing, as in a flyback, or a clamp "
                "holds it, and buck_ringing models neither. The loop's values and the snubber's "
                "damping still hold, but the snubber does not replace a clamp."
            )
        elif self.drive.error > _ROUGH:
            yield (
                f"The design is {format_percent(self.drive.error)} of the step off the capture: "
                "the real loop is not this simple."
            )

    def design(self, source: str) -> str | None:
        if not self.drive:
            return None
        loop, snubber = self._loop, self._loop.recommended_snubber()
        rate = float(np.clip(self._rate or 1 / self.drive.period, 1e3, 1e8))

        def quoted(value: float, unit: str) -> str:
            return f'"{format_quantity(value, unit)}"'

        return f"""kind = "buck_ringing"
description = {json.dumps(f"The loop that rings as {source} does", ensure_ascii=False)}

[converter]
input_voltage = {quoted(self._volts, "V")}
output_voltage = {quoted(self._volts / 2, "V")}  # assumed
output_current = 0
switching_frequency = {quoted(rate, "Hz")}{"" if self._rate else "  # assumed"}
rise_time = {quoted(self.drive.rise, "s")}
fall_time = {quoted(self.drive.rise, "s")}

[loop]  # a capture gives only the whole loop's inductance and resistance
inductance = {quoted(loop.inductance, "H")}

[input_capacitor]
capacitance = {quoted(min(1.0, 1e4 * loop.capacitance), "F")}  # assumed
esl = 0
esr = 0

[high_side]
on_resistance = {quoted(loop.feed_resistance, "ohm")}
package_inductance = 0

[low_side]
output_capacitance = {quoted(loop.capacitance, "F")}
output_resistance = 0
package_inductance = 0

# [snubber]
# resistance = {quoted(snubber.resistance, "ohm")}
# capacitance = {quoted(snubber.capacitance, "F")}
"""
