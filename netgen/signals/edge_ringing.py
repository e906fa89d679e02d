"""What follows one rising edge: a peak, perhaps a clamp, the ringing, and an idle swing.

Times are in samples.
"""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from netgen.arrays import Real, Rows
from netgen.signals.crests import crest_height, flat_samples
from netgen.signals.damped_sine import DampedSine, fit_damped_sine
from netgen.signals.edges import Edge, Resolution
from netgen.signals.swings import Swing, distinct, find_swings, strength

_FEWEST_SAMPLES_PER_CYCLE = 5.0
_LONGEST_CLAMP, _LONGEST_CONDUCTION = 30, 60  # in cycles of the ringing that follows
_MOST_TRIED = 3
_WORST_MISFIT, _WORST_UNCERTAINTY = 0.9, 0.05
_LEAST_DAMPING = 5e-4
_CLAMPED_CYCLES = 0.2
_IDLE_BALANCE = 0.55
_RIVAL, _MUCH_FASTER = 0.6, 4


class Cause(Enum):
    NO_EDGE = "the level is the same as before it, so there is no switching edge"
    NO_RINGING = "no ringing of two cycles or more stands above the noise"
    ONLY_IDLE = "nothing follows but a slow swing, like that of discontinuous mode"
    STEADY = "the swing does not die away, so it is no ringing"
    TOO_SLOW = "it is sampled too slowly: the edge or its ringing spans only a few samples"
    SCATTERED = "what follows differs from edge to edge, so it is no ringing"
    CLIPPED = "the swing is clipped; widen the scope's range"


class NoRingdownError(ValueError):
    def __init__(self, cause: Cause) -> None:
        super().__init__(cause.value)
        self.cause = cause


@dataclass(frozen=True)
class Ringdown:
    edge: Edge
    sine: DampedSine  # all of the free ringing
    settled: DampedSine  # the part that gives the frequency
    release: float  # the crest from which it rings freely
    after: float
    peak: float
    clamp: float | None
    on_edge: float  # the height of the rise over its largest change in one sample
    is_flat: bool  # at the record's limit, with nothing else to show clipping
    may_be_idle: bool
    rival_cycle: float | None

    @property
    def step(self) -> float:
        return self.after - self.edge.before

    @property
    def overshoot(self) -> float:
        return self.peak - self.after

    @property
    def window(self) -> Rows:
        """The samples from a little before the edge to the end of the fit."""
        lead = round(max(self.edge.duration, self.sine.cycle))
        return np.arange(max(0, self.edge.foot - lead), int(self.sine.stop) + 1)


@dataclass(frozen=True)
class Record:
    values: Real
    resolution: Resolution
    limit: float

    def ringdown(self, edge: Edge) -> Ringdown:
        tail = self.values[edge.index : edge.end]
        height, noise = self.values[edge.crest] - edge.before, self.resolution.noise
        least = max(1.5 * noise, 0.7 * self.resolution.quantum, 0.004 * height)
        swings = [
            swing
            for swing in find_swings(tail, noise, least, _LONGEST_CLAMP)
            if swing.is_first and swing.level > edge.before + 0.06 * height
        ]
        balances = {swing: self._balance(edge, swing) for swing in swings}
        later = [s for s in swings if balances[s][0] > _IDLE_BALANCE]
        # The ringing after the falling edge comes later too, but fast and about the low level.
        idle = [
            s
            for s in later
            if s.cycle > 2 * edge.duration and s.level - edge.before > 0.3 * s.amplitude
        ]
        fast = distinct([s for s in swings if balances[s][0] <= _IDLE_BALANCE])
        unsure = distinct([s for s in idle if not balances[s][1]])
        strong = [s for s in fast if strength(s) > _RIVAL * strength(fast[0])]
        # Beside the loop's own ringing, a far slower one belongs to the supply.
        fast.sort(key=lambda s: not (s in strong and _MUCH_FASTER * s.cycle < strong[0].cycle))
        for swing in [*fast[:_MOST_TRIED], *unsure[:1]]:
            try:
                return self._fitted(edge, swing, strong, swing in unsure)
            except NoRingdownError as error:
                if error.cause is not Cause.NO_RINGING:
                    raise
        overshoot = self.values[edge.crest] - np.median(tail[:30])
        if edge.duration < _FEWEST_SAMPLES_PER_CYCLE / 2 and overshoot > max(least, 0.1 * height):
            raise NoRingdownError(Cause.TOO_SLOW)
        raise NoRingdownError(Cause.ONLY_IDLE if idle else Cause.NO_RINGING)

    def idle_ringing(self, ring: Ringdown) -> DampedSine | None:
        """Return the slow swing about a lower level that follows once the current has run out."""
        tail = self.values[round(ring.release) : ring.edge.end]
        tail = tail[np.argmax(np.cumsum(tail - ring.after + 0.05 * ring.step)) :]
        noise = self.resolution.noise
        least = max(5 * noise, 0.05 * ring.step)
        swings = find_swings(tail, noise, least, _LONGEST_CONDUCTION, 2.5 * ring.sine.cycle)
        low = float(tail.min())
        between = [s for s in swings if low < s.level < ring.after - 0.6 * s.amplitude]
        for swing in distinct([s for s in between if s.damping < 0.2])[:1]:
            whole, settled = fit_damped_sine(tail, swing, swing.amplitude)
            if whole.misfit < 0.25 and whole.pole.real < 0:
                return settled
        return None

    def _balance(self, edge: Edge, swing: Swing) -> tuple[float, bool]:
        """Return the volt-seconds above the swing's level over those below it before the edge.

        Also return whether the record holds all of the latter. They are equal before the idle
        swing of discontinuous mode. A clamp takes only the leakage inductance's small share.
        """
        above = self.values[edge.index :][swing.arrival : swing.descent] - swing.level
        if len(above) < 0.6 * swing.cycle:
            return 0.0, True
        below = swing.level - self.values[edge.begin : edge.foot][::-1]
        is_back = below < 0.3 * (swing.level - edge.before)
        is_back[: round(edge.duration)] = False
        lead = below[: np.argmax(is_back)] if is_back.any() else below
        own = 2 * swing.amplitude * swing.cycle / math.tau
        return float((above.sum() - own / 2) / max(lead.sum(), 1e-300)), bool(is_back.any())

    def _fitted(self, edge: Edge, swing: Swing, strong: list[Swing], is_unsure: bool) -> Ringdown:
        values, noise = self.values[edge.index : edge.end], self.resolution.noise
        sine, settled = fit_damped_sine(values, swing, max(0.0, swing.level - edge.before))
        sine, settled = sine.delayed(edge.index), settled.delayed(edge.index)
        cycle = sine.cycle
        if (
            sine.misfit > _WORST_MISFIT
            or sine.uncertainty > _WORST_UNCERTAINTY
            or sine.amplitude(sine.start + cycle) < 1.2 * noise
            or sine.stop - sine.start < 1.8 * cycle
        ):
            raise NoRingdownError(Cause.NO_RINGING)
        late = cycle * max(1, (sine.stop - sine.start) // (2 * cycle))
        after = float(
            np.median(self.values[max(edge.index, int(sine.stop - late)) : int(sine.stop) + 1])
        )
        step = max(after, sine.levels[0]) - edge.before
        height = self.values[edge.crest] - edge.before
        if after - edge.before < 0.5 * step:  # the fit's end has run into the next edge
            after = edge.before + step
        if step < 0.08 * height or not self._was_at_rest(edge, cycle, step):
            raise NoRingdownError(Cause.NO_EDGE)
        if -sine.pole.real < max(_LEAST_DAMPING, 2 * sine.uncertainty) * sine.pole.imag:
            raise NoRingdownError(Cause.STEADY)
        release, clamp = self._release(edge, sine, swing)
        is_tall = clamp is None and height > 1.3 * step
        if is_tall and self._rests_above(edge, sine, after + 0.5 * (height - step)):
            raise NoRingdownError(Cause.ONLY_IDLE)
        jump = float(np.diff(self.values[edge.foot : edge.index + 2]).max())
        # An alias looks like a slow ringing, but then the edge is far steeper than its swings.
        steepest = sine.pole.imag * max(sine.amplitude(release), height - step)
        first = self.values[edge.foot : max(edge.index + 1, round(release + 0.5 * cycle))]
        is_held = clamp is not None or (first > (after + first.max()) / 2).sum() > 0.42 * cycle
        is_alias = jump > max(0.55 * step, 1.4 * steepest) and not is_held
        if cycle < _FEWEST_SAMPLES_PER_CYCLE or is_alias:
            raise NoRingdownError(Cause.TOO_SLOW)
        is_flat = self._is_flat(first, sine, release, after, height, clamp is not None)
        swings = self.values[edge.foot : int(max(sine.stop, release + cycle))]
        return Ringdown(
            edge,
            sine,
            settled,
            release,
            after,
            crest_height(swings, cycle, noise, clamp is None),
            clamp,
            height / jump,
            is_flat or after >= self.limit or self._crests_are_level(swings, sine, release),
            is_unsure,
            next((s.cycle for s in strong if not 0.7 < s.cycle / cycle < 1.4), None),
        )

    def _is_flat(
        self,
        first: Real,
        sine: DampedSine,
        release: float,
        after: float,
        height: float,
        is_clamped: bool,
    ) -> bool:
        """Whether the scope may have cut off the `first` crest. Raise if it surely has."""
        noise, quantum = self.resolution.noise, self.resolution.quantum
        flat, amplitude = flat_samples(first, self.limit, self.resolution), sine.amplitude(release)
        # No ringing is taller than the clamp that set it off.
        expected = sine.levels[0] + amplitude - self.limit
        is_cut = expected > max(4 * noise, 0.2 * (self.limit - after))
        rounded = math.sqrt(2 * quantum / amplitude) * sine.cycle / math.pi
        is_wide = flat > 1.3 * rounded + 2
        if is_wide and is_cut:
            raise NoRingdownError(Cause.CLIPPED)
        if not is_clamped:
            return bool(is_wide or (flat and (is_cut or expected > 0.02 * height)))
        # Only a quiet scope shows a real clamp as one value, and the ringing then starts from it.
        starts_there = abs(expected) < min(0.1 * (self.limit - after), 0.02 * height)
        is_real_clamp = noise < 0.5 * quantum and starts_there
        return bool((is_wide and not is_real_clamp) or (flat and is_cut))

    def _crests_are_level(self, swings: Real, sine: DampedSine, release: float) -> bool:
        """Whether two crests reach the highest value, though the ringing dies visibly between."""
        at_limit = np.flatnonzero(swings >= self.limit)
        later = at_limit[1:][np.diff(at_limit) > 0.5 * sine.cycle]
        decay = sine.amplitude(release) - sine.amplitude(release + sine.cycle)
        blur = self.resolution.quantum + 4 * self.resolution.noise
        return bool(len(later) * decay > blur)

    def _was_at_rest(self, edge: Edge, cycle: float, step: float) -> bool:
        """A modulated sine swings before its highest crest too."""
        lead = self.values[max(0, round(edge.foot - 1.5 * cycle)) : edge.foot] - edge.before
        if len(lead) > cycle:
            return bool(lead.max() < 0.9 * step)
        return bool(np.ptp(lead) < 0.06 * step + 5 * self.resolution.noise)

    def _rests_above(self, edge: Edge, sine: DampedSine, level: float) -> bool:
        """A buck's idle swing starts like an edge, but the node rests as high as its crest."""
        size = round(sine.cycle)
        reach = _LONGEST_CONDUCTION * size
        for part in (self.values[: edge.foot][-reach:], self.values[round(sine.stop) :][:reach]):
            high = np.cumsum(part > level)
            if len(high) > size and (high[size:] - high[:-size]).max() > 0.9 * size:
                return True
        return False

    def _release(self, edge: Edge, sine: DampedSine, swing: Swing) -> tuple[float, float | None]:
        """Return the crest from which the sine is free, and the level that held it until then."""
        cycle, level = sine.cycle, float(sine.levels[0])
        crest = sine.start - np.angle(sine.phasor) / sine.pole.imag
        descent = edge.index + swing.descent
        release = crest + cycle * round((descent - cycle / 4 - crest) / cycle)
        rise = self.values[edge.foot : descent + 1]
        is_high = rise > level + 0.5 * min(sine.amplitude(release), rise.max() - level)
        high = rise[is_high]
        # A free crest is in its upper half for a third of a cycle, and it has one maximum.
        is_held = len(high) > (1 / 3 + _CLAMPED_CYCLES) * cycle + 1
        is_clear = sine.amplitude(release) > 0.25 * (rise.max() - level)
        is_whole = is_high[np.argmax(is_high) :][: len(high)].sum() > 0.9 * len(high)
        is_tall = rise.max() - level > max(10 * self.resolution.noise, 0.1 * (level - edge.before))
        is_clamped = is_held and is_whole and is_tall and (is_clear or len(high) > cycle)
        return max(release, edge.foot + 1), float(np.median(high)) if is_clamped else None
