"""The switching bench: its clock, its diodes, its start, and its proof of steady state."""

import math
from collections.abc import Iterator

import numpy as np

from netgen.arrays import Real
from netgen.physics.flyback import FlybackConverter, State
from netgen.results import Check
from netgen.signals.harmonics import mean, one_period
from netgen.spice.run import Plot

BALANCE_TOLERANCE = 0.005
_STEPS_PER_RING = 40
_STEP_BUDGET = 250_000
_SETTLED_NEPERS = 7.0
_BALANCED_PERIODS = 4
_THERMAL_VOLTAGE = 0.025865


class Rig:
    """Starts near the steady state, so that an output that is slow to settle costs no time.

    `states` is one analytic period, a row per time; `decay` is its slowest error's factor a period.
    """

    # The diodes are so sharp that a source in series sets their drop.
    emission = 0.05
    saturation_current = 1e-9

    def __init__(self, converter: FlybackConverter, states: Real, decay: float) -> None:
        self.converter = converter
        windings, period = converter.transformer, converter.period
        shorter = min(converter.on_time, period - converter.on_time)
        ring_step = 1 / (_STEPS_PER_RING * converter.leakage_ringing)
        self.max_step = min(ring_step, period / 1000, shorter / 100)
        self.edge = self.max_step / 4
        self.gate_width = converter.on_time - self.edge

        # A longer first pulse brings the core's current up to its valley.
        valley = max(0.0, states[0, 0] + states[0, 1] / windings.turns_ratio)
        self.lead = self.max_step + windings.primary_inductance * valley / converter.input_voltage
        self.lead_end = self.lead + self.edge
        self.start_output = states[0, State.OUTPUT_VOLTAGE]
        self.start_clamp = states[0, State.CLAMP_VOLTAGE] + converter.input_voltage

        wanted = _SETTLED_NEPERS / max(-math.log(max(decay, 1e-9)), 1e-9)
        affordable = _STEP_BUDGET * self.max_step / period
        self.periods = 2 * _BALANCED_PERIODS + int(min(wanted, affordable))
        self.save_from = self._turn_on(self.periods - _BALANCED_PERIODS - 1)
        self.stop = self._turn_on(self.periods) + self.edge

        primary, secondary = np.abs(states[:, :2]).max(axis=0) / 2
        self.rectifier_offset = self._offset(converter.rectifier_voltage, secondary)
        self.clamp_offset = self._offset(converter.clamp_diode_voltage, primary)
        self.body_offset = self._offset(converter.body_diode_voltage, primary / 10)

    def last_period(self, tran: Plot, values: Real) -> tuple[Real, Real]:
        start = self._turn_on(self.periods - 1)
        return one_period(tran["time"], values, start, self.converter.period)

    def check_steady_state(self, tran: Plot) -> Iterator[Check]:
        """From ngspice's data alone: over the last periods, no store gains or loses anything.

        A slow drift hides in a large capacitor's voltage, but not in the charge that it takes.
        """
        converter = self.converter
        span = _BALANCED_PERIODS * converter.period
        start = self.save_from + converter.on_time / 2  # mid-pulse, where nothing rings

        def charge_gained(voltage: Real, time_constant: float) -> float:
            """Return it as a share of the charge that the capacitor's resistor took."""
            time, held = one_period(tran["time"], voltage, start, span)
            return float((held[-1] - held[0]) * time_constant / (span * mean(time, held)))

        current = np.interp([start, start + span], tran["time"], tran.current("vprimary"))
        linkage = converter.transformer.primary_inductance * (current[1] - current[0])
        clamp_time = converter.clamp_resistance * converter.clamp_capacitance
        shares = {
            "output charge": charge_gained(
                tran["out"], converter.load * converter.output_capacitance
            ),
            "clamp charge": charge_gained(tran["clamp"] - converter.input_voltage, clamp_time),
            "core flux": float(linkage / (converter.input_voltage * converter.duty * span)),
        }
        for store, share in shares.items():
            yield Check(f"steady state: {store}", 100 * abs(share), 100 * BALANCE_TOLERANCE, "%")

    def _turn_on(self, cycle: int) -> float:
        return self.lead + self.edge / 2 + cycle * self.converter.period

    def _offset(self, drop: float, current: float) -> float:
        own = self.emission * _THERMAL_VOLTAGE * math.log1p(current / self.saturation_current)
        return drop - own
