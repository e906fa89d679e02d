"""The series loop that rings as a capture does, and its `buck_ringing` design."""

import json
import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import least_squares

from netgen.arrays import Real
from netgen.drawings import Schematic
from netgen.files.channels import Channel
from netgen.kinds.shared.ladder import Ladder, rlc, said
from netgen.physics.ringing_loop import RingingLoop
from netgen.results import Value
from netgen.signals.edges import Ringdown
from netgen.signals.measured import rms
from netgen.signals.trapezoid import Trapezoid
from netgen.units import format_percent, format_quantity

_ROUGH = 0.08


class Equivalent:
    """L and R follow from the pole and the capacitance. The edge's time is fitted."""

    def __init__(
        self,
        channel: Channel,
        ring: Ringdown,
        pole: complex,
        capacitance: float,
        rate: float | None,
    ) -> None:
        inductance = 1 / (abs(pole) ** 2 * capacitance)
        self._loop = RingingLoop(-2 * pole.real * inductance, inductance, 0.0, 0.0, capacitance)
        self._ring, self._rate, self._volts = ring, rate, abs(ring.after - ring.before)
        self._time = (ring.window - ring.edge.index) * channel.step
        cycle, captured = math.tau / pole.imag, channel.values[ring.window]
        self._roomy = 2 * (np.ptp(self._time) + 12 / -pole.real + 10 * cycle)

        def miss(cycles: Real) -> Real:
            return self._response(*(cycles * cycle)) - captured

        fits = (
            least_squares(miss, [rise, -0.25 - rise / 2], bounds=([0.01, -6], [5, 1]))
            for rise in (0.1, 0.5, 0.8, 1.4, 2.4)
        )
        best = min(fits, key=lambda fit: fit.cost)
        self._rise, self.waveform = float(best.x[0] * cycle), best.fun + captured
        self._error = rms(best.fun) / self._volts

    def values(self) -> dict[str, Value]:
        loop, snubber = self._loop, self._loop.recommended_snubber()
        values = {
            "loop_inductance": Value(loop.inductance, "H", ""),
            "loop_capacitance": Value(loop.capacitance, "F", ""),
            "loop_resistance": Value(loop.feed_resistance, "ohm", "in series"),
            "rise_time": Value(self._rise, "s", "of the drive that gives this overshoot"),
            "model_error": Value(100 * self._error, "%", "rms, of the step"),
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
        loop, edge = self._loop, f"{said(self._volts, 'V')}\nin {said(self._rise, 's')}"
        ladder = Ladder().source("V", edge).series(rlc(loop.feed_resistance, loop.inductance))
        ladder.shunt(rlc(capacitance=loop.capacitance)).pin("sw")
        return ladder.schematic("The series loop that rings as the capture does.")

    def warnings(self) -> Iterator[str]:
        if not self._rate:
            yield (
                "The capture shows no steady period, so the snubber's loss needs "
                "--switching-frequency."
            )
        if self._error > _ROUGH:
            yield (
                f"The design is {format_percent(self._error)} of the step off the capture: the "
                "real loop is not this simple."
            )

    def design(self, source: str) -> str:
        loop, snubber = self._loop, self._loop.recommended_snubber()
        rate = float(np.clip(self._rate or 1 / self._roomy, 1e3, 1e8))

        def quoted(value: float, unit: str) -> str:
            return f'"{format_quantity(value, unit)}"'

        return f"""kind = "buck_ringing"
description = {json.dumps(f"The loop that rings as {source} does", ensure_ascii=False)}

[converter]
input_voltage = {quoted(self._volts, "V")}
output_voltage = {quoted(self._volts / 2, "V")}  # assumed
output_current = 0
switching_frequency = {quoted(rate, "Hz")}{"" if self._rate else "  # assumed"}
rise_time = {quoted(self._rise, "s")}
fall_time = {quoted(self._rise, "s")}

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

    def _response(self, rise: float, start: float) -> Real:
        ring, transfer = self._ring, self._loop.transfer
        pulse = Trapezoid(ring.after - ring.before, self._roomy, self._roomy / 2, rise, rise)
        return ring.before + pulse.response(transfer.node, transfer.drive, self._time - start)
