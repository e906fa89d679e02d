"""The switching bench: its clock, its diodes, its start, and its proof of steady state."""

import math
from collections.abc import Iterator

import numpy as np

from netgen.arrays import Real
from netgen.parts.converters.flyback.point import Point
from netgen.parts.converters.flyback.rig_sources import Start, edge_rigs
from netgen.physics.flyback import FlybackConverter, State
from netgen.physics.flyback_edges import Fall
from netgen.physics.lines import SHORT_RESISTANCE
from netgen.results import Check
from netgen.signals.harmonics import mean, one_period
from netgen.spice.run import Plot

BALANCE_TOLERANCE = 0.005
_COARSE_STEPS_PER_RING = 32
_FINE_STEPS_PER_RING = 400
_STEP_BUDGET = 350_000
_FINER_FOR_PHASE = 2.5
_STEPS_PER_RING_FOR_PHASE, _LONGER_FOR_PHASE = 400, 3
_MOST_EASE = 3
_SETTLED_NEPERS = 5.0
_BALANCED_PERIODS = 4
# With no load there is no charge to compare with, so a resistor counts as taking this much power.
_LEAST_SHARE = 0.01
_CONDUCTING = 1e-4  # volts from its forward voltage, beyond which the rectifier blocks
_THERMAL_VOLTAGE = 0.025865


class Rig:
    """The bench starts from the analytic state at turn-on.

    Where it can, it then runs until that start is forgotten. An output too slow for that gets a
    few periods in fine steps, which balance only if the start was the steady state.
    """

    saturation_current = 1e-9

    def __init__(self, point: Point, longest_step: float):
        """`longest_step` is finite where high harmonics must be right; it brings fine steps."""
        self.converter = converter = point.converter
        steady = point.steady
        # What the bench has beyond the ideal circuit shifts the ringing's phase. Only the high
        # harmonics show that, so for them it is made smaller, at the cost of time.
        trace = 1.0 if math.isinf(longest_step) else 0.02
        # The diodes are so sharp that a source in series sets their drop. The solver must resolve
        # their knee, or it fills the currents with noise.
        self.emission = 0.05 if math.isinf(longest_step) else 0.002
        self.least_voltage = 2e-4 if math.isinf(longest_step) else 2e-6
        self.periods, self.max_step = _length_and_step(converter, steady.decay, longest_step)
        self.edge = (
            min(self.max_step, converter.fall_time or math.inf, converter.rise_time or math.inf)
            / 20
        )
        fall = Fall(converter.fall_time)
        self.gate_delay, closed = fall.duration, converter.on_time - fall.duration
        self.gate_width = closed - self.edge
        self.edges = dict(edge_rigs(point))

        windings, supply = converter.transformer, converter.input_voltage
        current = float(steady(np.array([converter.on_time]))[0] @ windings.magnetizing_weights)
        self.start = Start(point, self.edge)
        self.save_from = self._turn_on(self.periods - _BALANCED_PERIODS - 1)
        self.stop = self._turn_on(self.periods) + self.max_step

        states = steady(np.linspace(0, converter.period, 2001)).T
        secondary = states[State.SECONDARY_CURRENT][states[State.RECTIFIER_VOLTAGE] < _CONDUCTING]
        conducting = secondary[secondary > 1e-6 * np.abs(secondary).max(initial=0)]
        typical = math.exp(np.log(conducting).mean()) if len(conducting) else 0.0
        self.rectifier_offset = self.offset(converter.rectifier_voltage, typical)
        self.clamp_offset = self.offset(converter.clamp_diode_voltage, abs(current) / 2)
        self.body_offset = self.offset(converter.body_diode_voltage, abs(current) / 20)
        self.channel_offset = self.offset(0.0, abs(current))
        self.leakage_resistance = 1e5 * converter.load / trace
        # Any less, and the solver loses the open secondary beside it.
        self.series_resistance = max(0.02 * windings.secondary_resistance * trace, SHORT_RESISTANCE)
        # Floors for ngspice's step control, which otherwise chases rounding noise at each edge.
        self.least_charge = 0.01 * converter.node_capacitance * supply
        self.least_current = 1e-6 * max(abs(current), 1e-3)

    def last_period(self, tran: Plot, values: Real) -> tuple[Real, Real]:
        start = self._turn_on(self.periods - 1)
        return one_period(tran["time"], values, start, self.converter.period)

    def check_steady_state(self, tran: Plot) -> Iterator[Check]:
        """From ngspice's data alone: over the last periods, no store gains or loses anything.

        A slow drift hides in a large capacitor's voltage, but not in the charge that it takes.
        """
        converter = self.converter
        span = _BALANCED_PERIODS * converter.period
        start = (
            self.save_from + (self.gate_delay + converter.on_time) / 2
        )  # mid-pulse, where nothing rings

        drawn = -mean(*one_period(tran["time"], tran.current("vprimary"), start, span))
        least_power = _LEAST_SHARE * abs(drawn) * converter.input_voltage

        def charge_gained(voltage: Real, capacitance: float, resistance: float) -> float:
            """Return it as a share of the charge that the capacitor's resistor took."""
            time, held = one_period(tran["time"], voltage, start, span)
            level = abs(mean(time, held))
            taken = span * max(level / resistance, least_power / level)
            return float((held[-1] - held[0]) * capacitance / taken)

        current = np.interp([start, start + span], tran["time"], tran.current("vprimary"))
        linkage = converter.transformer.primary_inductance * (current[1] - current[0])
        clamp = tran["clamp"] - converter.input_voltage
        shares = {
            "output charge": charge_gained(
                tran["out"], converter.output_capacitance, converter.load
            ),
            "clamp charge": charge_gained(
                clamp, converter.clamp_capacitance, converter.clamp_resistance
            ),
            "core flux": float(linkage / (converter.input_voltage * converter.duty * span)),
        }
        for store, share in shares.items():
            yield Check(f"steady state: {store}", 100 * abs(share), 100 * BALANCE_TOLERANCE, "%")

    def _turn_on(self, cycle: int) -> float:
        return self.edge / 2 + (cycle + 1) * self.converter.period

    def offset(self, drop: float, current: float) -> float:
        """Return the voltage that makes up a diode's drop at this current."""
        own = self.emission * _THERMAL_VOLTAGE * math.log1p(current / self.saturation_current)
        return drop - own


def _ease(converter: FlybackConverter) -> float:
    """Return how much longer a step may be, where the winding loss ends the ringing early.

    The error in its phase grows with its number of cycles, and with the square of the step.
    """
    windings = converter.transformer
    if not windings.eddy_resistance:
        return 1.0
    quality = windings.eddy_resistance / (
        math.tau * converter.leakage_ringing * windings.lossy_leakage
    )
    return float(
        np.clip(math.sqrt(converter.fastest_ringing * converter.period / quality), 1, _MOST_EASE)
    )


def _length_and_step(
    converter: FlybackConverter, decay: float, longest: float
) -> tuple[int, float]:
    """Return the number of periods to run, and the longest time step."""
    period, ring = converter.period, 1 / converter.fastest_ringing
    shorter = min(converter.on_time, period - converter.on_time)
    coarse = min(ring / _COARSE_STEPS_PER_RING, period / 1000, shorter / 100)
    fewest = _BALANCED_PERIODS + 2
    settled = fewest + _SETTLED_NEPERS / max(-math.log(max(decay, 1e-9)), 1e-9)
    if math.isinf(longest) and settled * period / coarse <= _STEP_BUDGET:
        return math.ceil(settled), coarse
    ease = _ease(converter)
    finer = 1.0 if math.isinf(longest) else _FINER_FOR_PHASE
    fine = min(ease * coarse * _COARSE_STEPS_PER_RING / (finer * _FINE_STEPS_PER_RING), longest)
    affordable = fewest * period / (finer * _STEP_BUDGET)
    if math.isfinite(longest):  # the phase of many cycles is worth a longer run
        needed = ease * ring / _STEPS_PER_RING_FOR_PHASE
        affordable = float(np.clip(needed, affordable / _LONGER_FOR_PHASE, affordable))
    return fewest, min(coarse, max(fine, affordable))
