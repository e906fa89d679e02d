"""What a designer reads off one period: edges, ringing, peaks and losses. Both routes use it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.switching_cell import HIGH, LOW, Cell, Timing, Waves
from netgen.signals.harmonics import harmonics, mean

# A swing counts as ringing down to these shares of the first one, and of the bus voltage.
_OF_THE_FIRST, _OF_THE_BUS = 0.1, 1e-3
_HALF_CYCLES, _LATEST_START, _SLOWER = 6, 8, 4.0
_OSCILLATION = 0.1  # of the bus voltage
_SAME_RINGING = 0.4  # the logarithm of the ratio of two half cycles


class Ringing(NamedTuple):
    """`span` has the times between which it was measured."""

    frequency: float = 0.0
    damping: float = 1.0
    span: tuple[float, float] | None = None


@dataclass(frozen=True)
class Measures:
    """`thresholds` has each side's, or None for a diode."""

    cell: Cell
    timing: Timing
    waves: Waves
    thresholds: tuple[float | None, ...]

    def harmonics(self, values: Real, count: int) -> Complex:
        return harmonics(self.waves.time, closed(self.waves.time, values), count)

    def edge(self, blocking: int) -> tuple[float, float]:
        """Return when the edge that makes this side block passes 90 %, and its time from 10 %."""
        rows = self._rows(blocking)
        time, share = self.waves.time[rows], self.waves.switch[rows] / self.cell.bus_voltage
        share = share if blocking == LOW else 1 - share
        if None in self.thresholds and blocking != self.cell.active:
            # Where the inductor has run dry, the edge starts from somewhere between the rails.
            start = float(np.clip(share[0], 0.0, 0.8))
            share = (share - start) / (1 - start)
        end = int((share >= 0.9).argmax()) or len(share) - 1
        first = int(np.flatnonzero(share[:end] <= 0.1).max(initial=0))
        since, until = (
            float(np.interp(level, share[k : k + 2], time[k : k + 2]))
            for level, k in ((0.1, first), (0.9, end - 1))
        )
        return until, until - since

    def ringing(self, blocking: int, span: tuple[float, float] | None = None) -> Ringing:
        """Return that after an edge: in a span, or else in its last clear cycles."""
        rows, least = self._rows(blocking), _OF_THE_BUS * self.cell.bus_voltage
        time, voltage = self.waves.time[rows], self.waves.drains[blocking][rows]
        after = time >= self.edge(blocking)[0]
        times, heights = _turning_points(time[after], voltage[after], least / 4)
        if len(times) < 3:
            return Ringing()
        swings = np.abs(np.diff(heights))
        nearest = [int(np.abs(times - x).argmin()) for x in span or ()]
        first, last = nearest or _clear_cycles(np.diff(times), swings, least)
        if last - first < 2:
            return Ringing()
        decrement = math.log(swings[first] / swings[last - 1]) / (last - first - 1)
        frequency = (last - first) / 2 / float(times[last] - times[first])
        damping = decrement / math.hypot(math.pi, decrement)
        return Ringing(frequency, damping, (times[first], times[last]))

    @property
    def oscillates(self) -> bool:
        """Whether the voltage across the loop's inductance keeps swinging until the next edge."""
        waves = self.waves
        for rows in map(self._rows, (HIGH, LOW)):
            time, across = waves.time[rows], (waves.drains[HIGH] + waves.drains[LOW])[rows]
            along = (time - time[0]) / (time[-1] - time[0])
            early, late = (across[np.abs(along - x) <= 0.1] for x in (0.55, 0.85))
            if len(early) and len(late):
                is_large = np.ptp(late) > _OSCILLATION * self.cell.bus_voltage
                if is_large and 0.95 < np.ptp(late) / (np.ptp(early) + 1e-30) < 1.5:
                    return True
        return False

    @property
    def duty(self) -> float:
        """The share of the period in which the active side conducts."""
        is_on = self.waves.drains[self.cell.active] < self.cell.bus_voltage / 2
        return mean(self.waves.time, (is_on & self._is_open(self.cell.active)).astype(float))

    def gate_peak(self, side: int) -> float:
        """Return the highest voltage at a gate while the other side's channel is to be open."""
        dead, other = self.cell.driver.dead_time, 1 - side
        time, off = self.waves.time, self.timing.off_time
        is_meant = (
            (time >= off) if other == self.cell.active else (time >= dead) & (time <= off - dead)
        )
        rows = is_meant & self._is_open(other)
        return float(self.waves.gates[side].max(initial=self.cell.driver.off_voltage, where=rows))

    @property
    def false_turn_on_margin(self) -> float | None:
        high, low = self.thresholds
        if high is None or low is None:
            return None
        return min(high - self.gate_peak(HIGH), low - self.gate_peak(LOW))

    def device_loss(self, side: int) -> float:
        return mean(self.waves.time, self.waves.drains[side] * self.waves.currents[side])

    @cached_property
    def conduction_loss(self) -> float:
        """The loss while a gate is well above its plateau, and while a lone diode conducts."""
        waves, total = self.waves, 0.0
        for threshold, drain, gate, current in zip(
            self.thresholds, waves.drains, waves.gates, waves.currents, strict=True
        ):
            is_on = drain < 0
            if threshold is not None:
                is_on = gate > (threshold + 2 * self.cell.driver.on_voltage) / 3
                is_on &= np.abs(drain) < self.cell.bus_voltage / 4
            total += mean(waves.time, is_on * drain * current)
        return total

    @property
    def switching_loss(self) -> float:
        """The dies' loss beyond conduction, and the ringing's in the loop."""
        waves, cell = self.waves, self.cell
        ideal = waves.load * (waves.switch > cell.bus_voltage / 2)
        in_loop = cell.loop_resistance * mean(waves.time, waves.currents[HIGH] ** 2 - ideal**2)
        return self.device_loss(HIGH) + self.device_loss(LOW) - self.conduction_loss + in_loop

    def shunt_loss(self, index: int) -> float:
        squared = mean(self.waves.time, self.waves.shunts[index] ** 2)
        return self.cell.shunts[index].resistance * squared

    @property
    def gate_drive_loss(self) -> float:
        """Each gate's charge, from the driver's whole swing."""
        driver, time = self.cell.driver, self.waves.time
        total = 0.0
        for side, current in enumerate(self.waves.gate_currents):
            times, levels = self.timing.levels(self.cell, side)
            total += mean(
                time, current * np.interp(time + self.timing.start(self.cell), times, levels)
            )
        return total * (driver.on_voltage - driver.off_voltage)

    def _is_open(self, side: int) -> np.ndarray:
        return np.asarray(self.waves.gates[side] > (self.thresholds[side] or math.inf))

    def _rows(self, blocking: int) -> slice:
        """The part of the period in which that side comes to block, and does."""
        split = int(self.waves.time.searchsorted(self.timing.off_time - self.cell.driver.dead_time))
        return slice(split) if blocking == self.cell.active else slice(split, None)


def closed(time: Real, values: Real) -> Real:
    """Return a period without what is left of a drift, which would be a step at its end."""
    return np.asarray(values - (values[-1] - values[0]) * time / time[-1])


def _clear_cycles(halves: Real, swings: Real, least: float) -> tuple[int, int]:
    """Return the first and the last turning point of the last cycles of a regular ringing.

    At its start the edge may still drive it, or a diode clip it. A far slower swing may follow.
    """
    best = 0, 0
    for start in range(min(_LATEST_START, len(swings) - 1)):
        if halves[start] > _SLOWER * halves[: start + 1].min():
            continue
        own, lengths = swings[start:], halves[start:]
        is_clear = own > max(_OF_THE_FIRST * own[0], least)
        is_clear[1:] &= np.abs(np.log(lengths[1:] / lengths[:-1])) < _SAME_RINGING
        count = int(np.append(is_clear, False).argmin())
        if count > best[1] - best[0]:
            best = start, start + count
    start, last = best
    return max(start, last - min(_HALF_CYCLES, max(2, (last - start - 1) // 2 * 2))), last


def _turning_points(time: Real, values: Real, least: float) -> tuple[Real, Real]:
    """Return the times and heights of the tops and troughs that stand out by `least`."""
    from scipy.signal import find_peaks

    found = [find_peaks(sign * values, prominence=least, wlen=2001)[0] for sign in (1, -1)]
    rows = np.sort(np.concatenate(found))
    before, after = time[rows] - time[rows - 1], time[rows + 1] - time[rows]
    rising, falling = (
        (values[rows] - values[rows - 1]) / before,
        (values[rows + 1] - values[rows]) / after,
    )
    bend = (falling - rising) / (before + after)
    slope = rising + bend * before
    shift = -slope / (2 * np.where(bend == 0, np.inf, bend))
    return time[rows] + shift, values[rows] + slope * shift / 2
