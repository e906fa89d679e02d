"""Fit a passive immittance with few positive elements: grow, move the poles, prune."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.optimize import nnls

from netgen.arrays import Real, Rows
from netgen.synthesis.arms import Arm, Section
from netgen.synthesis.polish import Target, polish

MAX_SECTIONS = 24
_CORNERS_PER_DECADE = 4
# Reweighting lowers the worst error by up to about this factor, so it is tried only this close.
_MINIMAX_REACH = 1.7
# In noisy data, a fit within this factor of the best one found is as good.
_AS_GOOD = 1.05
# Candidates whose responses correlate more than this would be moved to the same place.
_ALIKE = 0.5


@dataclass(frozen=True)
class Shapes:
    """The sections that a fit may use, beside L in parallel with R."""

    qualities: tuple[float, ...] = (0.5, 1.5, 5.0, 15.0)  # of the resonances that are tried
    sharpest: float = np.inf  # the highest quality allowed: a sharper peak would only follow noise
    reach: float = np.inf  # the largest L, over that of the whole at the band's start
    slowest: float = np.inf  # how many times below the band the corner of R with C may lie
    tries: int = 1  # how many places to try for each new relaxation and each new resonance
    resistive: bool = False  # R alone
    blocking: bool = False  # C without L

    def may_lack_inductor(self, section: Section) -> bool:
        return self.blocking if section.capacitance else self.resistive


class ArmFitter:
    """Finds small arms for one target, and remembers the work for the next tolerance."""

    def __init__(self, target: Target, shapes: Shapes | None = None) -> None:
        self.target, self._shapes = target, shapes or Shapes()
        self._wanted = target.scaled((target.value - target.dc)[:, None])[:, 0]
        self._grown: list[Arm] = []
        self._exhausted = False
        self._fits: dict[float, Arm] = {}

    def fit(self, tolerance: float) -> Arm:
        """Return the smallest arm found within `tolerance`, or failing that the closest one.

        Its value at DC is exactly the target's.
        """
        if tolerance not in self._fits:
            self._fits[tolerance] = self.finished(self._search(tolerance))
        return self._fits[tolerance]

    def fit_noisy(self, measure: Callable[[Arm], float], tolerance: float, max_size: int) -> Arm:
        """Return the smallest arm found with that mean error, or with about the least there is."""
        arms: list[Arm] = []
        errors: list[float] = []
        for arm in self._growth():
            if arms and arm.size > max_size:
                break
            arms.append(arm)
            errors.append(measure(arm))
            if errors[-1] <= tolerance or (len(errors) > 4 and errors[-5] < _AS_GOOD * errors[-1]):
                break
        goal = tolerance if min(errors) <= tolerance else _AS_GOOD * min(errors)
        enough = next(arm for arm, error in zip(arms, errors, strict=True) if error <= goal)
        pruned = self._prune(enough, lambda arm: arm if measure(arm) <= goal else None)
        return self.finished(pruned)

    def finished(self, arm: Arm) -> Arm:
        """Return the arm with its DC resistor, and its sections in order."""
        pinned = (Section(resistance=self.target.dc),) if self.target.dc > 0 else ()
        sections = sorted(arm.sections, key=lambda section: -(section.inductance or 0.0))
        return Arm(arm.slope, (*pinned, *sections))

    @cached_property
    def smallest(self) -> Arm:
        """The arm of one element, from which all others grow."""
        return self.polished(Arm(float(np.abs(self.target.value / self.target.s).min())))

    def one_smaller(self, arm: Arm) -> list[Arm]:
        return _one_smaller(arm, self._shapes)

    @cached_property
    def reachable_error(self) -> float:
        """About the lowest error that any number of sections gives; quick to find."""
        columns = np.column_stack([self._columns([Arm(1.0)]), self._dictionary[1][:, ::2]])
        amounts = _nonnegative(columns, self._wanted)
        return float(np.hypot(*(columns @ amounts - self._wanted).reshape(2, -1)).max())

    def _growth(self) -> Iterator[Arm]:
        """Yield ever larger arms, for as long as a further section helps."""
        step = 0
        while step < len(self._grown) or self._grow():
            yield self._grown[step]
            step += 1

    def _search(self, tolerance: float) -> Arm:
        for arm in chain(self._growth(), self._with_fixed_poles(tolerance)):
            if met := self._meet(arm, tolerance):
                return self._prune(met, lambda smaller: self._meet(smaller, tolerance))
        return min(self._grown, key=self.target.worst)

    def _with_fixed_poles(self, tolerance: float) -> Iterator[Arm]:
        """Growth can stall in a local minimum. Choosing among fixed poles is convex, and cannot."""
        sections, candidates = self._dictionary
        columns = np.column_stack([self._columns([Arm(1.0)]), candidates])

        def solved(chosen: Rows) -> tuple[float, Rows, Real]:
            amounts = _nonnegative(columns[:, chosen], self._wanted)
            miss = (columns[:, chosen] @ amounts - self._wanted).reshape(2, -1)
            return float(np.hypot(*miss).max()), chosen[amounts > 0], amounts[amounts > 0]

        error, chosen, amounts = solved(np.arange(columns.shape[1]))
        weights = amounts * np.linalg.norm(columns[:, chosen], axis=0)
        for column in chosen[np.argsort(weights)] if error <= tolerance else ():
            others = chosen[chosen != column]
            if len(others) and (fewer := solved(others))[0] <= tolerance:
                error, chosen, amounts = fewer
        if error <= tolerance:
            sizes = dict(zip(chosen.tolist(), amounts.tolist(), strict=True))
            slope = sizes.pop(0, 0.0)
            yield Arm(slope, tuple(sections[k - 1].scaled(size) for k, size in sizes.items()))

    def _meet(self, arm: Arm, tolerance: float) -> Arm | None:
        """Return `arm` within tolerance, after Lawson's reweighting if needed; else None."""
        errors = self.target.errors(arm)
        weight = np.ones_like(errors)
        for _ in range(4):
            if not tolerance < errors.max() < _MINIMAX_REACH * tolerance:
                break
            weight *= errors / errors.max() + 0.05
            arm = self.polished(arm, np.sqrt(weight / weight.mean()))
            errors = self.target.errors(arm)
        return arm if errors.max() <= tolerance else None

    def _prune(self, arm: Arm, accept: Callable[[Arm], Arm | None]) -> Arm:
        """Drop elements, the least missed first, while the rest can be moved to make up for it."""
        while arm.size > 1:
            options = sorted(self.one_smaller(arm), key=self.target.worst)
            least_missed = options[: 1 + self._shapes.tries]
            trials = (accept(self.polished(option)) for option in least_missed)
            smaller = next((trial for trial in trials if trial), None)
            if smaller is None:
                break
            arm = smaller
        return arm

    def _grow(self) -> bool:
        """Add the section that helps most for its size. Return whether one helped."""
        if not self._grown:
            self._grown.append(self.smallest)
            return True
        last = self._grown[-1]
        if self._exhausted or len(self._grown) > MAX_SECTIONS:
            return False
        before = np.linalg.norm(self.target.errors(last))
        trials = [self.polished(start) for start in self.extensions(last)]

        def gain_per_element(arm: Arm) -> float:
            after = np.linalg.norm(self.target.errors(arm)) + 1e-15
            return float(np.log((before + 1e-15) / after)) / max(1, arm.size - last.size)

        best = max(trials, key=gain_per_element, default=None)
        if best is None or gain_per_element(best) < 2e-3:
            self._exhausted = True
            return False
        self._grown.append(best)
        return True

    def extensions(self, arm: Arm) -> list[Arm]:
        """Return `arm` with the most promising relaxation added, and with the best resonance."""
        sections, candidates = self._dictionary
        present = self._columns([Arm(1.0), *(Arm(0.0, (section,)) for section in arm.sections)])
        free = present if arm.slope else present[:, 1:]  # a slope at zero cannot make room
        basis = np.linalg.qr(free / np.linalg.norm(free, axis=0))[0]
        fresh = candidates - basis @ (basis.T @ candidates)
        unexplained = self._wanted - basis @ (basis.T @ self._wanted)
        length = np.linalg.norm(fresh, axis=0) + 1e-9 * np.linalg.norm(candidates, axis=0)
        promise = fresh.T @ unexplained / length
        resonant = np.array(
            [bool(section.inductance and section.capacitance) for section in sections]
        )
        extensions = []
        least = max(0.0, 0.7 * promise[~resonant].max()) if self._shapes.tries == 1 else 0.0
        for family in (~resonant, resonant):
            untried = np.where(family, promise, -np.inf)
            for _ in range(self._shapes.tries):
                if untried[pick := int(np.argmax(untried))] <= least:
                    break
                alike = np.abs(fresh.T @ fresh[:, pick]) > _ALIKE * length * length[pick]
                untried[alike] = untried[pick] = -np.inf
                columns = np.column_stack([present, candidates[:, pick]])
                slope, *amounts = _nonnegative(columns, self._wanted)
                shapes = zip((*arm.sections, sections[pick]), amounts, strict=True)
                kept = tuple(shape.scaled(float(size)) for shape, size in shapes if size > 0)
                if slope > 0 or kept:
                    extensions.append(Arm(float(slope), kept))
        return extensions

    def polished(self, arm: Arm, weight: Real | float = 1.0) -> Arm:
        moved = polish(self.target, arm, weight, self._shapes.sharpest)
        return Arm(moved.slope, tuple(map(self._within_reach, moved.sections)))

    def _within_reach(self, section: Section) -> Section:
        """An L far above all that the band shows is an open circuit there, and would run away."""
        target, shapes = self.target, self._shapes
        if section.resistance and section.capacitance and not section.inductance:
            largest = shapes.slowest / (section.resistance * float(target.s[0].imag))
            return replace(section, capacitance=min(section.capacitance, largest))
        most = shapes.reach * float(np.abs(target.value[:3] / target.s[:3]).max())
        if not section.inductance or section.inductance <= most:
            return section
        return replace(section, inductance=None if shapes.may_lack_inductor(section) else most)

    def _columns(self, arms: list[Arm]) -> Real:
        return self.target.scaled(np.column_stack([a.immittance(self.target.s) for a in arms]))

    @cached_property
    def _dictionary(self) -> tuple[list[Section], Real]:
        """One-ohm sections with corners in and around the band, and their scaled responses."""
        rate = self.target.s.imag
        low, high = rate[0] / 10, rate[-1] * 10
        corners = np.geomspace(low, high, round(_CORNERS_PER_DECADE * np.log10(high / low)) + 1)
        sections = [Section(1 / corner, 1.0) for corner in corners.tolist()]
        # The samples crowd where the target changes fast, so resonances are tried at the samples.
        centres = [
            *rate[:: 3 if self._shapes.tries == 1 else 1 + len(rate) // 300].tolist(),
            *(rate[-1] * np.array([1.3, 2.0, 4.0])).tolist(),
        ]
        shapes = self._shapes
        sections += [Section(1 / (q * w), 1.0, q / w) for q in shapes.qualities for w in centres]
        # With its loss in series with C, a resonance has hardly any below it, as a ferrite does.
        sections += [Section(1 / w, None, 1 / w, 1 / q) for q in (0.5, 1.0, 3.0) for w in centres]
        sections += [Section(1 / (5 * w), 1.0, 2.5 / w, 0.04) for w in centres]
        if shapes.resistive:
            sections.append(Section(resistance=1.0))
        if shapes.blocking:
            sections += [Section(None, 1.0, 1 / corner) for corner in corners.tolist()]
            sections.append(Section(capacitance=1 / float(rate[0])))
        responses = np.column_stack([section.impedance(self.target.s) for section in sections])
        return sections, self.target.scaled(responses)


def _nonnegative(columns: Real, wanted: Real) -> Real:
    norms = np.linalg.norm(columns, axis=0)
    return np.asarray(nnls(columns / norms, wanted, maxiter=50 * len(norms))[0] / norms)


def _one_smaller(arm: Arm, shapes: Shapes) -> list[Arm]:
    """Return the arms that lack one element or one section."""
    options = [Arm(0.0, arm.sections)] if arm.slope and arm.sections else []
    for index, section in enumerate(arm.sections):
        inductance, resistance, capacitance, damping = section.values
        others = arm.sections[:index], arm.sections[index + 1 :]
        if arm.slope or len(arm.sections) > 1:
            options.append(Arm(arm.slope, (*others[0], *others[1])))
        if inductance:
            options.append(Arm(arm.slope + inductance, (*others[0], *others[1])))
        simpler = [Section(inductance, resistance)] if capacitance and resistance else []
        if inductance and shapes.may_lack_inductor(section):
            simpler.append(replace(section, inductance=None))
        if damping and resistance:
            simpler.append(Section(inductance, resistance, capacitance))
            simpler.append(Section(inductance, None, capacitance, damping))
        options += [Arm(arm.slope, (*others[0], new, *others[1])) for new in simpler]
    return options
