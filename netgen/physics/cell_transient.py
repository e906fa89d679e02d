"""A switching cell's period, integrated by SciPy at the on time that its controller would find."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.optimize import brentq

from netgen.arrays import Real
from netgen.physics.small_swings import small_swing
from netgen.physics.switching_cell import HIGH, LOW, Cell, CellError, Equations, Timing, Waves

# The integrator's tolerances, of each state's scale. A large ringing allows it more.
FINE, ROUGH, _OF_THE_SWING = 1e-6, 1e-3, 3e-5
# A ringing under the first is taken as linear, if that is right to the second share of it.
_SMALL_SWING, _LINEAR = 0.05, 0.005
SAMPLES_PER_RING, SAMPLES_PER_CYCLE = 48, 24
_CHUNK, _COARSER = 512, 4
# Of a state's scale: the second difference up to which its samples may move apart.
_SMOOTH = 5e-5
_LEAST_SAMPLES = 2000  # in a period
_MOST_EVALUATIONS = 1_000_000
_LEAD_RINGS = 40
_MOST_PASSES, _MOST_PERIODS, _MOST_CORRECTIONS, _MOST_REPEATED = 8, 3, 2, 40_000
_REGULATED = 2e-3
_SETTLED = 0.01

Rates = Callable[[Real, float], list[float]]
# From a timing, and whether a rough answer will do: the last period of that run.
Simulate = Callable[[Timing, bool], Waves]


class Integrator:
    """Samples lie close enough for harmonics up to `highest` Hz, except where nothing moves."""

    def __init__(self, equations: Equations, highest: float) -> None:
        self._equations, self._cell, self._left = equations, equations.cell, _MOST_EVALUATIONS
        self._step = sample_step(equations.ringing_period, equations.cell.period, highest)

    def __call__(self, timing: Timing, is_rough: bool) -> Waves:
        cell, equations, self._left = self._cell, self._equations, _MOST_EVALUATIONS
        start, drives = timing.start(cell), [timing.levels(cell, side) for side in (HIGH, LOW)]
        driven = [x[0] for x, device in zip(drives, equations.devices, strict=True) if device.gate]
        corners = np.unique(np.concatenate([[0.0, start + cell.period], *driven]))
        times: list[Real] = [np.zeros(1)]
        states = [equations.at_rest(timing.current)[None]]
        for since, until in pairwise(corners[np.diff(corners, prepend=-1.0) > 1e-15].tolist()):
            levels = np.array([np.interp([since, until], *drive) for drive in drives])
            slopes = (levels[:, 1] - levels[:, 0]) / (until - since)
            rates = equations.rates(since, levels[:, 0].tolist(), slopes.tolist())
            self._jacobian = equations.jacobian(levels.mean(axis=1).tolist())
            stretch = states[-1][-1], since, until, bool(np.ptp(levels, axis=1).max() < 1e-9)
            for time, state in self._stretch(rates, *stretch, is_rough):
                times.append(time)
                states.append(state)
        time = np.concatenate(times)
        first = int(np.abs(time - start).argmin())
        levels_then = [np.interp(time[first:], *drive) for drive in drives]
        return equations.waves(time[first:] - start, np.concatenate(states)[first:], levels_then)

    def _stretch(
        self, rates: Rates, state: Real, now: float, until: float, is_steady: bool, is_rough: bool
    ) -> Iterator[tuple[Real, Real]]:
        """Yield runs of samples. They move apart as the ringing dies, and close up at an event.

        While the drivers stand still it `is_steady`, and a small ringing is solved exactly.
        """
        scales, longest = self._equations.scales, self._cell.period / _LEAST_SAMPLES
        step = finest = self._step * (_COARSER if is_rough else 1)
        least, smooth = (ROUGH, 30 * ROUGH) if is_rough else (FINE, _SMOOTH)
        swing, centre = math.inf, state
        while now < until:
            span = _CHUNK * step * (1 if swing > _SMALL_SWING else 2)
            end = until if until - now < 1.5 * span else now + span
            time = np.linspace(now, end, max(4, math.ceil((end - now) / step)) + 1)
            found, error = state, math.inf
            if is_steady and swing < _SMALL_SWING * (5 if is_rough else 1):
                with np.errstate(all="ignore"):
                    found, error = small_swing(
                        lambda x: np.divide(rates(x * scales, 0.0), scales),
                        lambda x: self._jacobian(x * scales, 0.0) * scales / scales[:, None],
                        state / scales,
                        centre / scales,
                        time[1] - time[0],
                        len(time) - 1,
                    )
                found = found * scales
            if not error <= max(_LINEAR * swing, least) < math.inf:
                # Above the second order, the method would keep a dying oscillation alive.
                order = 5 if step == finest and not is_rough else 2
                tolerance = max(least, _OF_THE_SWING * min(swing, 1.0) * (swing < math.inf))
                found = self._integrated(rates, state, time, tolerance, order)
            bends = (np.abs(np.diff(found, 2, axis=0)) / scales).max(axis=1)
            latest = float(bends[len(bends) * 3 // 4 :].max())
            swing = latest * max(1.0, self._equations.ringing_period / (math.tau * step)) ** 2
            centre = found[len(found) * 3 // 4 :].mean(axis=0) if step == finest else found[-1]
            if step > finest and bends.max() > 2 * smooth:
                kept, step = max(1, int((bends > 2 * smooth).argmax())), finest
                time, found, swing = time[:kept], found[:kept], math.inf
            elif latest * _COARSER**2 < smooth:
                step = max(finest, min(step * _COARSER, longest))
            if len(time) > 1:
                yield time[1:], found[1:]
            now, state = float(time[-1]), found[-1]

    def _integrated(
        self,
        rates: Rates,
        state: Real,
        time: Real,
        tolerance: float,
        order: int,
    ) -> Real:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            found, report = odeint(
                rates,
                state,
                time,
                Dfun=self._jacobian,
                rtol=0.0,
                atol=tolerance * self._equations.scales,
                tcrit=time[-1:],
                mxstep=20_000,
                mxords=order,
                full_output=True,
            )
        if "successful" not in report["message"] or not np.isfinite(found).all():
            raise CellError("its equations could not be integrated.")
        self._left -= report["nfe"][-1]
        if self._left < 0:
            raise CellError(
                "it rings or oscillates for thousands of cycles. Is its loss realistic, and is "
                "each gate held off firmly enough?"
            )
        return np.asarray(found)


def sample_step(ringing_period: float, period: float, highest: float) -> float:
    for_spectrum = 1 / (SAMPLES_PER_CYCLE * highest) if highest else math.inf
    return min(ringing_period / SAMPLES_PER_RING, for_spectrum, period / _LEAST_SAMPLES)


def regulated(
    cell: Cell, is_rectified: bool, ringing_period: float, simulate: Simulate
) -> tuple[Timing, Waves]:
    """Return the steady period, in which the inductor's mean voltage is 0 and its current right.

    With a diode in place of the passive switch it `is_rectified`, and may run dry. Each pass solves
    the lossless converter, corrected by how far the last simulation lay from that.
    """
    ideal, offsets = _Lossless(cell, is_rectified, ringing_period), np.zeros(2)
    best = math.inf, offsets
    for count in range(_MOST_PASSES):
        found = ideal.errors_of(simulate(ideal.timing(offsets), True))
        # In continuous conduction the correction is all but exact, so one is enough.
        if (miss := np.abs(found).max()) < (_REGULATED if ideal.runs_dry else 20 * _REGULATED):
            offsets = offsets + found
            break
        best = min(best, (miss, offsets), key=lambda x: x[0])
        # Where a dry inductor's ringing decides, whole corrections would overshoot for ever.
        offsets = offsets + found * (1.0 if count < 2 else 0.5)
    else:
        offsets = best[1]
    timing, corrections = ideal.timing(offsets), 0
    for _ in range(_MOST_PASSES):
        waves = simulate(timing, False)
        found = ideal.errors_of(waves)
        if len(waves.time) > _MOST_REPEATED:  # what rings for so long will not settle either
            break
        if unsettled(cell, waves) > _SETTLED and timing.periods < _MOST_PERIODS:
            timing = replace(timing, periods=timing.periods + 1)
        elif np.abs(found).max() > 2 * _REGULATED and corrections < _MOST_CORRECTIONS:
            offsets, corrections = offsets + found, corrections + 1
            timing = replace(ideal.timing(offsets), periods=timing.periods)
        else:
            break
    if ideal.cramped is not None and np.abs(found).max() > 10 * _REGULATED:
        raise ideal.refusal()
    return timing, waves


def unsettled(cell: Cell, waves: Waves) -> float:
    """Return how far the period's end is from its start, as a share of each waveform's swing."""
    own = waves.switch, *waves.drains, waves.currents[1 - cell.active]
    return max(float(abs(x[-1] - x[0]) / np.ptp(x)) for x in own)


class _Lossless:
    """Currents count in the active switch's direction, as shares of the mean plus the ripple."""

    def __init__(self, cell: Cell, is_rectified: bool, ringing_period: float) -> None:
        self._cell, self._is_rectified, self._ring = cell, is_rectified, ringing_period
        self._mean = abs(cell.current)
        self._scale = (self._mean + cell.ripple * (not is_rectified)) or 1.0
        self.cramped: float | None = None  # the last duty, if the driver could not give it
        self.runs_dry = is_rectified and cell.ripple / 2 > 0.8 * self._mean

    def refusal(self) -> CellError:
        if self.runs_dry and self.cramped is not None and self.cramped < self._cell.duty:
            return CellError(
                "even its shortest pulse gives more than this load takes. A real converter would "
                "skip pulses, which netgen does not model."
            )
        return CellError(
            f"no duty gives this output: it would take {self.cramped:.1%}, which leaves no time "
            "for the driver's edges and dead times. Are the drops and the delays too large?"
        )

    def errors_of(self, waves: Waves) -> Real:
        """Return the inductor's mean voltage over the bus's, and its mean current's excess."""
        cell = self._cell
        voltage, current = (
            np.trapezoid(x, waves.time) / cell.period for x in (waves.switch, waves.load)
        )
        if cell.inductance:  # which is the same, but free of the samples' error
            voltage = (
                cell.far_voltage + cell.inductance * (waves.load[-1] - waves.load[0]) / cell.period
            )
        errors = (
            (voltage - cell.far_voltage) / cell.bus_voltage,
            (current - cell.current) / self._scale,
        )
        return cell.direction * np.array(errors)

    def timing(self, offsets: Real) -> Timing:
        cell, driver = self._cell, self._cell.driver
        duty, mean = cell.duty - offsets[0], self._mean - offsets[1] * self._scale
        # What the current would gain in a whole period of being on, and lose in one of being off.
        whole = cell.bus_voltage * cell.period / cell.inductance if cell.inductance else 0.0
        rising, falling = whole * (1 - cell.duty), whole * cell.duty
        off = 1 - duty
        peak = mean + falling * off * (1 - off / 2) - rising * duty**2 / 2
        if self._is_rectified and whole and peak < falling * off:
            change = -offsets[0] * whole

            def excess(top: float) -> float:
                return float((top**2 / falling + (top + change) ** 2 / rising) / 2 - mean)

            least = max(0.0, -change)
            peak = brentq(excess, least, peak + 2 * whole) if excess(least) < 0 else least
            duty = (peak + change) / rising
        edge = 1.01 * driver.edge_time / cell.period
        most = 1 - edge - 2.02 * driver.dead_time / cell.period
        self.cramped = None if edge <= duty <= most else float(duty)
        if (
            most <= edge
            or not -0.5 < duty < 1.5
            or (self.cramped is not None and not self.runs_dry)
        ):
            self.cramped = float(duty)
            raise self.refusal()
        duty = min(max(duty, edge), most)
        on_time, off_time = duty * cell.period, (1 - duty) * cell.period
        lead = min(on_time, _LEAD_RINGS * self._ring) / (1 + bool(whole))
        current = peak - rising * lead / cell.period
        return Timing(float(lead), float(off_time), cell.direction * float(current))
