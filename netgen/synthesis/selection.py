"""Choose how many elements a measurement supports.

A network is judged by how well it predicts each point when that point is left out of the fit. An
element must pay for itself in that error, and a resonance that no point shows must pay far more.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.synthesis.arms import Arm, Section, TwoPin
from netgen.synthesis.fitting import ArmFitter, Shapes
from netgen.synthesis.polish import PolarTarget, Target, sensitivities
from netgen.synthesis.samples import Samples

MOST_ELEMENTS = 70
# What an element and an unseen resonance must each take off the sum of squares: an amount that
# noise does not reach by chance, and a share.
_ELEMENT, _UNSEEN = (5.0, 0.01), (25.0, 0.25)
# Beyond this squared error a point counts ever less, so that no element serves one wild point.
_WILD = 9.0
# It bounds how much worse a point can be when it is left out.
_SLACK = 0.1
_FEWEST_TO_LEAVE_OUT = 12
_PATIENCE = 3


@dataclass(frozen=True, eq=False)
class Form:
    """Sections in series; or, as an admittance, side by side behind a resistor of `offset` ohms.

    `pinned` is the arm's own immittance at DC. An `offset` is the whole of the DC resistance.
    """

    samples: Samples
    shapes: Shapes
    is_admittance: bool = False
    pinned: float = 0.0
    offset: float | None = None

    @cached_property
    def fitter(self) -> ArmFitter:
        data = self.samples
        value, turn = data.impedance, None
        if self.is_admittance:
            rest = np.where(value == self.offset, 1e-9 * value, value - (self.offset or 0.0))
            value, turn = 1 / rest, -(rest**2)
        if data.has_phase:
            return ArmFitter(Target(data.frequency, value, *data.scales, self.pinned, turn), self.shapes)
        turn = (1 if turn is None else turn) * data.size / data.impedance
        target = PolarTarget(data.frequency, value, *data.scales, self.pinned, turn)
        return ArmFitter(target, self.shapes)

    def network(self, arm: Arm) -> TwoPin:
        arm = self.fitter.finished(arm)
        if not self.is_admittance:
            return TwoPin(arm)
        return TwoPin(Arm(0.0, (Section(resistance=self.offset),) if self.offset else ()), arm)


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
        return self.form.offset is None or self.arm.at_dc == math.inf

    @cached_property
    def unseen(self) -> int:
        """The number of its resonances that lie below the data, or fit between two points."""
        return sum(_is_unseen(x, self.form.samples.frequency) for x in self.arm.sections)

    @cached_property
    def cost(self) -> float:
        data = self.form.samples
        squares = self._left_out() ** 2 / data.sparseness
        total = float((data.sparseness * _WILD * np.log1p(squares / _WILD)).sum())
        noisiest = float(np.max(np.array([data.noise.real, data.noise.imag]) / data.scales))
        amount, share = np.dot([self.network.size, self.unseen], [_ELEMENT, _UNSEEN])
        return float(np.log(total + len(data.s) / 4 + max(noisiest**2, 0.05) * amount) + share)

    @property
    def rank(self) -> tuple[float, ...]:
        """Of those within tolerance the plainest is best, and of others the one of least cost."""
        plainness = self.network.size + 3 * self.unseen
        return (0, plainness, self.cost) if self.is_close else (2 - self.keeps_dc, self.cost)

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
    fitter = form.fitter
    if start is None and form.offset is not None:
        start = Arm(0.0, (Section(capacitance=float(1 / abs(fitter.target.value * form.samples.s)[0])),))
    best = last = Candidate(form, fitter.polished(start) if start else fitter.smallest)
    idle = 0
    while not best.is_close and idle < _PATIENCE:
        trials = [Candidate(form, fitter.polished(arm)) for arm in fitter.extensions(last.arm)]
        if not (trials := [x for x in trials if x.network.size <= MOST_ELEMENTS and x.keeps_dc]):
            break
        last = min(trials, key=lambda trial: trial.cost)
        idle = 0 if last.cost < best.cost - 0.005 else idle + 1
        best = min(best, last, key=lambda x: x.cost)
    return _pruned(best, lambda arm: Candidate(form, fitter.polished(arm)))


def _pruned(best: Candidate, judged: Callable[[Arm], Candidate]) -> Candidate:
    fitter = best.form.fitter
    while best.arm.size > 1:
        options = sorted(fitter.one_smaller(best.arm), key=fitter.target.distance)
        better = (x for x in map(judged, options[:5]) if x.rank < best.rank)
        if (smaller := next(better, None)) is None:
            break
        best = smaller
    return best


def _is_unseen(section: Section, frequency: Real) -> bool:
    if not (section.inductance and section.capacitance):
        return False
    centre = 1 / (math.tau * math.sqrt(section.inductance * section.capacitance))
    impedance = math.sqrt(section.inductance / section.capacitance)
    width = impedance / (section.resistance or math.inf) + (section.damping or 0.0) / impedance
    above = int(np.searchsorted(frequency, centre))
    if above in (0, len(frequency)):
        return above == 0
    return width < math.log(frequency[above] / frequency[above - 1])
