"""Fit a passive immittance with few positive elements: grow, move the poles, prune.

The unknowns are the logarithms of the element values, so every step of the search is a passive
network, and nothing has to be repaired afterwards.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import leastsq, nnls

from netgen.arrays import Complex, Real, laplace
from netgen.synthesis.arms import Arm, Section

MAX_SECTIONS = 24
_CORNERS_PER_DECADE = 4
_QUALITIES = (0.5, 1.5, 5.0, 15.0)
# Reweighting lowers the worst error by up to about this factor, so it is tried only this close.
_MINIMAX_REACH = 1.7
# The pull of each value toward its start. It stops a value that the data leaves free from drifting.
_ANCHOR = 1e-3


@dataclass(frozen=True, eq=False)
class Target:
    """Samples to fit, and the scale of the error in their real and their imaginary part."""

    frequency: Real
    value: Complex
    real_scale: Real
    imaginary_scale: Real
    dc: float = 0.0

    @cached_property
    def s(self) -> Complex:
        return laplace(self.frequency)

    def scaled(self, columns: Complex, weight: Real | float = 1.0) -> Real:
        """Return each column's real part stacked on its imaginary part, over their scales."""
        return np.concatenate(
            [
                columns.real * (weight / self.real_scale)[:, None],
                columns.imag * (weight / self.imaginary_scale)[:, None],
            ]
        )

    def errors(self, arm: Arm) -> Real:
        """Return the scaled error at each frequency of an arm that lacks the DC resistor."""
        miss = arm.immittance(self.s) + self.dc - self.value
        return np.asarray(np.hypot(miss.real / self.real_scale, miss.imag / self.imaginary_scale))

    def worst(self, arm: Arm) -> float:
        return float(self.errors(arm).max())


class ArmFitter:
    """Finds small arms for one target, and remembers the work for the next tolerance."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self._wanted = target.scaled((target.value - target.dc)[:, None])[:, 0]
        self._grown: list[Arm] = []
        self._exhausted = False
        self._fits: dict[float, Arm] = {}

    def fit(self, tolerance: float) -> Arm:
        """Return the smallest arm found within `tolerance`, or failing that the closest one.

        Its value at DC is exactly the target's.
        """
        if tolerance not in self._fits:
            arm = self._search(tolerance)
            pinned = (Section(resistance=self.target.dc),) if self.target.dc > 0 else ()
            sections = sorted(arm.sections, key=lambda section: -(section.inductance or 0.0))
            self._fits[tolerance] = Arm(arm.slope, (*pinned, *sections))
        return self._fits[tolerance]

    @cached_property
    def reachable_error(self) -> float:
        """About the lowest error that any number of sections gives; quick to find."""
        columns = np.column_stack([self._columns([Arm(1.0)]), self._dictionary[1]])
        amounts = _nonnegative(columns, self._wanted)
        return float(np.hypot(*(columns @ amounts - self._wanted).reshape(2, -1)).max())

    def _search(self, tolerance: float) -> Arm:
        step = 0
        while step < len(self._grown) or self._grow():
            if met := self._meet(self._grown[step], tolerance):
                return self._prune(met, tolerance)
            step += 1
        return min(self._grown, key=self.target.worst)

    def _meet(self, arm: Arm, tolerance: float) -> Arm | None:
        """Return `arm` within tolerance, after Lawson's reweighting if needed; else None."""
        errors = self.target.errors(arm)
        weight = np.ones_like(errors)
        for _ in range(4):
            if not tolerance < errors.max() < _MINIMAX_REACH * tolerance:
                break
            weight *= errors / errors.max() + 0.05
            arm = _polish(self.target, arm, np.sqrt(weight / weight.mean()))
            errors = self.target.errors(arm)
        return arm if errors.max() <= tolerance else None

    def _prune(self, arm: Arm, tolerance: float) -> Arm:
        """Drop elements, the least missed first, while the rest can be moved to make up for it."""
        while arm.size > 1:
            least_missed = sorted(_one_smaller(arm), key=self.target.worst)[:2]
            trials = (self._meet(_polish(self.target, a), tolerance) for a in least_missed)
            smaller = next((trial for trial in trials if trial), None)
            if smaller is None:
                break
            arm = smaller
        return arm

    def _grow(self) -> bool:
        """Add the section that helps most for its size. Return whether one helped."""
        if not self._grown:
            start = Arm(float(np.abs(self.target.value / self.target.s).min()))
            self._grown.append(_polish(self.target, start))
            return True
        last = self._grown[-1]
        if self._exhausted or len(self._grown) > MAX_SECTIONS:
            return False
        before = np.linalg.norm(self.target.errors(last))
        trials = [_polish(self.target, start) for start in self._extensions(last)]

        def gain_per_element(arm: Arm) -> float:
            after = np.linalg.norm(self.target.errors(arm)) + 1e-15
            return float(np.log((before + 1e-15) / after)) / max(1, arm.size - last.size)

        best = max(trials, key=gain_per_element, default=None)
        if best is None or gain_per_element(best) < 2e-3:
            self._exhausted = True
            return False
        self._grown.append(best)
        return True

    def _extensions(self, arm: Arm) -> list[Arm]:
        """Return `arm` with the most promising relaxation added, and with the best resonance."""
        sections, candidates = self._dictionary
        present = self._columns([Arm(1.0), *(Arm(0.0, (section,)) for section in arm.sections)])
        basis = np.linalg.qr(present / np.linalg.norm(present, axis=0))[0]
        fresh = candidates - basis @ (basis.T @ candidates)
        unexplained = self._wanted - basis @ (basis.T @ self._wanted)
        length = np.linalg.norm(fresh, axis=0) + 1e-9 * np.linalg.norm(candidates, axis=0)
        promise = fresh.T @ unexplained / length
        resonant = np.array([section.capacitance is not None for section in sections])
        extensions = []
        for family in (~resonant, resonant):
            pick = int(np.argmax(np.where(family, promise, -np.inf)))
            if promise[pick] <= max(0.0, 0.7 * promise[~resonant].max()):
                continue
            columns = np.column_stack([present, candidates[:, pick]])
            slope, *amounts = _nonnegative(columns, self._wanted)
            shapes = zip((*arm.sections, sections[pick]), amounts, strict=True)
            kept = tuple(shape.scaled(float(amount)) for shape, amount in shapes if amount > 0)
            if slope > 0 or kept:
                extensions.append(Arm(float(slope), kept))
        return extensions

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
        centres = [*rate[::3].tolist(), *(rate[-1] * np.array([1.3, 2.0, 4.0])).tolist()]
        sections += [Section(1 / (q * w), 1.0, q / w) for q in _QUALITIES for w in centres]
        sections += [Section(1 / (5 * w), 1.0, 2.5 / w, 0.04) for w in centres]
        responses = np.column_stack([section.impedance(self.target.s) for section in sections])
        return sections, self.target.scaled(responses)


def _nonnegative(columns: Real, wanted: Real) -> Real:
    norms = np.linalg.norm(columns, axis=0)
    return np.asarray(nnls(columns / norms, wanted, maxiter=50 * len(norms))[0] / norms)


def _one_smaller(arm: Arm) -> list[Arm]:
    """Return the arms that lack one element or one section, and are still shorts at DC."""
    options = [Arm(0.0, arm.sections)] if arm.slope and arm.sections else []
    for index, section in enumerate(arm.sections):
        inductance, resistance, capacitance, damping = section.values
        others = arm.sections[:index], arm.sections[index + 1 :]
        if arm.slope or len(arm.sections) > 1:
            options.append(Arm(arm.slope, (*others[0], *others[1])))
        options.append(Arm(arm.slope + (inductance or 0.0), (*others[0], *others[1])))
        simpler = [Section(inductance, resistance)] if capacitance and resistance else []
        if damping and resistance:
            simpler.append(Section(inductance, resistance, capacitance))
            simpler.append(Section(inductance, None, capacitance, damping))
        options += [Arm(arm.slope, (*others[0], new, *others[1])) for new in simpler]
    return options


def _polish(target: Target, arm: Arm, weight: Real | float = 1.0) -> Arm:
    """Move every value of `arm`, and so every pole, to the nearest least-squares optimum."""
    rows = [(arm.slope or None, None, None, None)] if arm.slope else []
    table = np.array(rows + [section.values for section in arm.sections], dtype=float)
    present = ~np.isnan(table)
    start = table[present]
    absent = np.broadcast_to([np.inf, np.inf, 0.0, 0.0], table.shape)
    s = target.s[:, None]
    wanted = (target.value - target.dc)[:, None]
    anchor = _ANCHOR * min(target.worst(arm), 0.1)

    def values(steps: Real) -> Real:
        filled = absent.copy()
        filled[present] = start * np.exp(np.clip(steps, -25, 25))
        return filled

    def admittances(steps: Real) -> tuple[Complex, Real, Complex, Complex]:
        inductance, resistance, capacitance, damping = values(steps).T
        lag = 1 / (1 + s * (capacitance * damping))
        return (1 / inductance) / s, 1 / resistance, s * capacitance * lag, lag

    def residual(steps: Real) -> Real:
        coil, resistor, capacitor, _ = admittances(steps)
        miss = (1 / (coil + resistor + capacitor)).sum(axis=1, keepdims=True) - wanted
        return np.concatenate([target.scaled(miss, weight)[:, 0], anchor * steps])

    def jacobian(steps: Real) -> Real:
        coil, resistor, capacitor, lag = admittances(steps)
        square = (coil + resistor + capacitor) ** -2
        slopes = [coil, resistor, -capacitor * lag, capacitor * (1 - lag)]
        columns = np.stack([square * slope for slope in slopes], axis=-1)[:, present]
        return np.concatenate([target.scaled(columns, weight), anchor * np.eye(len(steps))])

    ones = np.ones(len(start))
    steps = leastsq(
        residual, 0 * ones, Dfun=jacobian, ftol=1e-3, maxfev=60, diag=ones, factor=1, full_output=1
    )[0]
    fitted = [
        Section(*(float(value) if there else None for value, there in zip(row, mask, strict=True)))
        for row, mask in zip(values(steps), present, strict=True)
    ]
    return Arm(fitted.pop(0).inductance or 0.0 if arm.slope else 0.0, tuple(fitted))
