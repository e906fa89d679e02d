"""Choose how many elements a measurement supports.

A network is judged by how well it predicts each point when that point is left out of the fit. An
element must pay for itself in that error, and a resonance that no point shows must pay far more.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.synthesis.arms import Arm, Section, TwoPin
from netgen.synthesis.fitting import ArmFitter, Shapes
from netgen.synthesis.polish import PolarTarget, Target, sensitivities
from netgen.synthesis.resonances import is_resonant, unseen_resonances
from netgen.synthesis.samples import Samples

MOST_ELEMENTS = 70
# What an element, a resonance and an unseen resonance must each take off the sum of squares: an
# amount that noise does not reach by chance, and a share.
_ELEMENT, _RESONANCE, _UNSEEN = (1.5, 0.007), (8.0, 0.01), (20.0, 0.25)
# Beyond this squared error a point counts ever less, so that no element serves one wild point.
_WILD = 9.0
# It bounds how much worse a point can be when it is left out.
_SLACK = 0.1
_FEWEST_TO_LEAVE_OUT = 12
_PATIENCE = 3


@dataclass(frozen=True, eq=False)
class Form:
    """Sections in series; or, as an admittance, branches side by side.

    `pinned` is a resistor that the arm gets afterwards. `held` is what the arm's own sections must
    come to at DC. Both are conductances in an admittance.
    """

    samples: Samples
    shapes: Shapes
    is_admittance: bool = False
    pinned: float = 0.0
    held: float | None = None

    @cached_property
    def fitter(self) -> ArmFitter:
        data = self.samples
        value, turn = data.impedance, np.ones_like(data.impedance)
        if self.is_admittance:
            value, turn = 1 / value, -(value**2)
        if not data.has_phase:
            turn = turn * data.size / data.impedance
        held = None if self.held == math.inf else self.held
        kind = Target if data.has_phase else PolarTarget
        target = kind(data.frequency, value, *data.scales, self.pinned, turn, held)
        return ArmFitter(target, self.shapes)

    @property
    def smallest(self) -> Arm:
        if self.held is None:
            return self.fitter.smallest
        capacitance = float(1 / abs(self.fitter.target.value[0] * self.samples.s[0]))
        resistance = self.held if math.isfinite(self.held) else None
        return self.fitter.polished(Arm(0.0, (Section(None, resistance, capacitance),)))

    def network(self, arm: Arm) -> TwoPin:
        arm = self.fitter.finished(arm)
        return TwoPin(branches=arm) if self.is_admittance else TwoPin(arm)


@dataclass(frozen=True, eq=False)
class Candidate:
    form: Form
    arm: Arm

    @cached_property
    def network(self) -> TwoPin:
        return self.form.network(self.arm)

    @cached_property
    def modelled(self) -> Complex:
        return self.network.impedance(self.form.samples.s)

    @cached_property
    def is_close(self) -> bool:
        return self.keeps_dc and self.form.samples.is_met_by(self.modelled)

    @property
    def keeps_dc(self) -> bool:
        return self.form.held is None or math.isclose(self.arm.at_dc, self.form.held)

    @cached_property
    def unseen(self) -> float:
        return unseen_resonances(self.network, self.form.samples)

    @cached_property
    def cost(self) -> float:
        data = self.form.samples
        squares = self._left_out() ** 2 / data.sparseness
        total = float((data.sparseness * _WILD * np.log1p(squares / _WILD)).sum())
        noisiest = float(np.max(np.array([data.noise.real, data.noise.imag]) / data.scales))
        resonances = sum(map(is_resonant, self.arm.sections))
        counts = self.network.size, resonances, self.unseen
        amount, share = np.dot(counts, [_ELEMENT, _RESONANCE, _UNSEEN])
        return float(np.log(total + len(data.s) / 4 + max(noisiest**2, 0.05) * amount) + share)

    @property
    def rank(self) -> tuple[float, ...]:
        """Of those within tolerance the plainest is best, and of others the one of least cost."""
        if self.is_close and not self.unseen:
            return 0, self.network.size, self.cost
        return 2 - self.keeps_dc, self.cost

    def moved_to(self, arm: Arm) -> "Candidate":
        """Return the candidate of the same form at the optimum nearest to `arm`."""
        return Candidate(self.form, self.form.fitter.polished(arm))

    def smaller_arms(self) -> list[Arm]:
        """Return the arms that lack an element or a section, the least missed first."""
        fitter = self.form.fitter
        return sorted(fitter.one_smaller(self.arm), key=fitter.target.distance)

    def _left_out(self) -> Real:
        """Return the scaled errors of each point in a fit without it, by Allen's PRESS (1974)."""
        data, count = self.form.samples, len(self.modelled)
        miss = data.miss(self.modelled)
        errors = np.array([miss.real, miss.imag]) / data.scales
        if count < _FEWEST_TO_LEAVE_OUT:
            return np.asarray(errors)
        basis, strengths, _ = np.linalg.svd(sensitivities(self.form.fitter.target, self.arm), False)
        rows = basis[:, strengths > 0.1].reshape(2, count, -1)
        leverage = np.einsum("apk,bpk->pab", rows, rows) / (1 + _SLACK)
        leverage[[0, -1]] = 0  # the other points could only extrapolate to these
        return np.asarray(np.linalg.solve(np.eye(2) - leverage, errors.T[:, :, None])[:, :, 0].T)


def best_of(form: Form, start: Arm | None = None) -> Candidate:
    """Grow an arm for as long as that pays, and then drop the elements that do not."""
    first = Candidate(form, form.fitter.polished(start) if start else form.smallest)
    found = _pruned(_grown(first, math.inf))
    if not found.unseen:
        return found
    # An early step may have taken a resonance for what a few plainer sections would do.
    return min(found, _pruned(_grown(first, first.unseen)), key=lambda x: x.rank)


def _grown(last: Candidate, most_unseen: float) -> Candidate:
    best, idle = last, 0
    while not best.is_close and idle < _PATIENCE:
        trials = [
            trial
            for trial in map(last.moved_to, _extensions(last))
            if trial.network.size <= MOST_ELEMENTS
            and trial.keeps_dc
            and trial.unseen <= most_unseen
        ]
        if not trials:
            break
        last = min(trials, key=lambda trial: trial.cost)
        idle = 0 if last.cost < best.cost - 0.005 else idle + 1
        best = min(best, last, key=lambda x: x.cost)
    return best


def _extensions(last: Candidate) -> Iterator[Arm]:
    """The search for a new section knows nothing of DC, and may drop the one that sets it."""
    setting = [x for x in last.arm.sections if not x.inductance]
    if last.form.held == math.inf:
        setting = [x for x in setting if not x.resistance]
    for arm in last.form.fitter.extensions(last.arm):
        is_lost = last.form.held and arm.at_dc < (math.inf if math.isinf(last.form.held) else 1e-30)
        yield Arm(arm.slope, (*arm.sections, setting[0].scaled(0.01))) if is_lost else arm


def _pruned(best: Candidate) -> Candidate:
    while best.arm.size > 1:
        better = (x for x in map(best.moved_to, best.smaller_arms()[:4]) if x.rank < best.rank)
        if (smaller := next(better, None)) is None:
            break
        best = smaller
    return best
