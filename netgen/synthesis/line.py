"""The smallest network found for one uniform line at one tolerance."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.lines import Line, Medium, line_matrix, propagation, scattering
from netgen.synthesis.arms import Arm
from netgen.synthesis.characteristics import LOSS_TOLERANCE_RATIO, CompactLine, compact_lines
from netgen.synthesis.delay import DelayLadder
from netgen.synthesis.fitting import ArmFitter, Shapes
from netgen.synthesis.ladder import Cell, Ladder, cell_shape
from netgen.synthesis.polish import Target
from netgen.synthesis.sampling import samples_along, static_reach

_NEGLIGIBLE_LOSS_TANGENT = 1e-7
_FIT_SAMPLES = 90
_SCAN_SAMPLES = 400
# The share of the tolerance left to the fitted arms; the rest is for cutting the line into cells.
_FIT_SHARE = 0.7
# Below this size the few elements that fitted Pi arms could save are not worth their search.
_SMALL_ENOUGH = 40
# The likeliest first, since its size bounds the search among the others.
_ORDERS = (3, 2, 4, 5, 6, 1)
# In radians. From the first, delay elements are tried; and from the second, no plain ladder is.
HALF_WAVE, LONG_LINE = math.pi, 20.0
# About the fewest elements of a line by the method of characteristics.
FEWEST_COMPACT = 70
# Joints half a wave apart would all reflect in phase.
_WIDEST_SPACING = 2.9


class SampledMedium:
    """A medium at the frequencies that matter to it, with the fits that its lines share."""

    def __init__(self, medium: Medium, start: float, stop: float) -> None:
        self.medium = medium
        scan = np.geomspace(start, stop, _SCAN_SAMPLES)
        z, y = medium.impedance(scan), medium.admittance(scan)
        self.frequency = samples_along(scan, [z / scan, y / scan], _FIT_SAMPLES)
        self.z, self.y = medium.impedance(self.frequency), medium.admittance(self.frequency)
        tangents = self.z.real / np.abs(self.z) + self.y.real / np.abs(self.y)
        self.loss_tangent = np.maximum(tangents, _NEGLIGIBLE_LOSS_TANGENT)
        self._series_shapes = Shapes(reach=static_reach(medium.impedance, start))

    def fitter(self, value: Complex, dc: float, is_series: bool = False) -> ArmFitter:
        size = np.abs(value)
        loss_scale = size * np.minimum(1.0, LOSS_TOLERANCE_RATIO * self.loss_tangent)
        return ArmFitter(
            Target(self.frequency, value, loss_scale, size, dc),
            self._series_shapes if is_series else None,
        )

    @cached_property
    def per_metre(self) -> tuple[ArmFitter, ArmFitter]:
        return (
            self.fitter(self.z, self.medium.dc_resistance, is_series=True),
            self.fitter(self.y, self.medium.dc_conductance),
        )


@dataclass(frozen=True)
class Candidate:
    network: Ladder | DelayLadder | CompactLine
    error: float


class LineSynthesizer:
    """Searches four families of network, and keeps its fits for the next tolerance."""

    def __init__(
        self, line: Line, sampled: SampledMedium, max_size: int, delays: bool = False
    ) -> None:
        self._line, self._length = line, line.length
        self._sampled, self._max_size = sampled, max_size
        angles = propagation(sampled.z, sampled.y)[0] * line.length
        self._angle = float(np.abs(angles).max())
        # With both R and G, the DC solution depends on where they lie: so they stay spread evenly.
        self._leaks = bool(line.medium.dc_resistance and line.medium.dc_conductance)
        may_delay = delays and sampled.loss_tangent[-1] < 0.2
        self._delays = may_delay and self._angle > LONG_LINE and not self._leaks
        is_lossy = sampled.loss_tangent.max() > _NEGLIGIBLE_LOSS_TANGENT
        self._may_be_compact = may_delay and self._angle > HALF_WAVE and is_lossy
        band = sampled.frequency
        ripple = np.linspace(band[0], band[-1], min(12 + math.ceil(4 * self._angle), 4000))
        frequency = np.union1d(band[::2], ripple)
        self._s = laplace(frequency)
        z, y = line.totals(frequency)
        angle, self._z0 = propagation(z, y)
        self._transmission = np.exp(-angle)
        self._strength = np.minimum(1.0, np.abs(angle))
        self._loss = self._dissipation(line_matrix(z, y))
        self._loss_scale = LOSS_TOLERANCE_RATIO * np.maximum(
            np.abs(self._loss).max(axis=0), _NEGLIGIBLE_LOSS_TANGENT * self._strength
        )
        self._pi_fitters: dict[int, tuple[ArmFitter, ArmFitter]] = {}
        self.synthesize = lru_cache(maxsize=16)(self._search)

    def _search(self, tolerance: float) -> Candidate:
        """Return the smallest network found within `tolerance`, or failing that the closest."""

        def rank(candidate: Candidate) -> tuple[float, int]:
            return max(candidate.error, tolerance), candidate.network.size

        is_long = self._angle > LONG_LINE
        found = list(self._compact(tolerance)) if is_long else []
        # A ladder of delays has a joint for each half wave. Most of them hold some loss.
        is_lossy = self._sampled.loss_tangent[-1] > _NEGLIGIBLE_LOSS_TANGENT
        fewest = self._angle * is_lossy * (2 if self._delays else 8)
        if found and (fewest > self._max_size or min(map(rank, found)) < (tolerance, fewest)):
            return min(found, key=rank)
        found.append(ladder := self.distributed(tolerance))
        found += self._fitted_pi(tolerance, ladder)
        if not is_long and min(map(rank, found)) > (tolerance, FEWEST_COMPACT):
            found += self._compact(tolerance)
        return min(found, key=rank)

    def _compact(self, tolerance: float) -> Iterator[Candidate]:
        band = self._sampled.frequency[0], self._sampled.frequency[-1]
        for network in compact_lines(self._line, band, tolerance) if self._may_be_compact else ():
            yield (found := self._judge(network))
            if found.error <= tolerance:
                return

    def error(self, matrix_of: Callable[[Complex], Complex]) -> float:
        """Measure a network against the line, in terms that no source or load enters.

        The error is the sum of the reflected and the transmitted wave's. For a line shorter than
        a radian it is taken relative to the length, and so is the error in z and y themselves.
        """
        with np.errstate(all="ignore"):  # far too few cells overflow, and are rightly rejected
            matrix = matrix_of(self._s)
            s11, s21, s22 = scattering(matrix, self._z0)
            wave = np.maximum(np.abs(s11), np.abs(s22)) + np.abs(s21 / self._transmission - 1)
            loss = np.abs(self._dissipation(matrix) - self._loss).max(axis=0) / self._loss_scale
            error = float(np.max([wave / self._strength, loss]))
        return error if math.isfinite(error) else math.inf

    def _judge(self, ladder: Ladder | DelayLadder | CompactLine) -> Candidate:
        return Candidate(ladder, self.error(ladder.matrix))

    def _dissipation(self, matrix: Complex) -> Complex:
        """Return the entries of I - S^H S: the power lost, for any pair of incident waves."""
        s11, s21, s22 = scattering(matrix, np.abs(self._z0))
        passed = 1 - np.abs(s21) ** 2
        cross = s11.conj() * s21 + s21.conj() * s22
        return np.array([passed - np.abs(s11) ** 2, passed - np.abs(s22) ** 2, cross])

    def distributed(self, tolerance: float) -> Candidate:
        """Fit z and y per metre, then find the cheapest way to share them out along the line."""
        series, shunt = self.arms(tolerance)
        if self._delays:
            count = math.ceil(self._angle / _WIDEST_SPACING)
            while (found := self._delayed(series, shunt, count, tolerance)).error > tolerance:
                if count > 3 * self._angle or found.network.size > self._max_size:
                    break
                count += 1 + count // 6
            return found
        best = self._judge(_cells(series, shunt, 1, 1))
        for order in _ORDERS if series.slope else (1,):
            budget = best.network.size - 1 if best.error <= tolerance else self._max_size
            most = (budget - shunt.size) // _cells(series, shunt, order, 1).cells[0].size
            if most >= 1:
                found = self._fewest_cells(series, shunt, order, most, tolerance)
                best = min(best, found, key=lambda c: (max(c.error, tolerance), c.network.size))
        assert isinstance(best.network, Ladder)
        return self._gathered(series, shunt, *best.network.layout, tolerance)

    def in_cells(self, order: int, count: int, tolerance: float) -> Candidate:
        return self._gathered(*self.arms(tolerance), order, count, tolerance)

    def arms(self, tolerance: float) -> tuple[Arm, Arm]:
        """Return the series and the shunt arm of the whole length."""
        series_fit, shunt_fit = self._sampled.per_metre
        share = _FIT_SHARE / max(1.0, self._angle / 2)  # phase errors add up along a long line
        return (
            series_fit.fit(_quantized(tolerance * share)).scaled(self._length),
            shunt_fit.fit(_quantized(tolerance * share / 2)).scaled(self._length),
        )

    def _fewest_cells(
        self, series: Arm, shunt: Arm, order: int, most: int, tolerance: float
    ) -> Candidate:
        """Double the count until it serves, then bisect."""
        failing, count = 0, min(most, math.ceil(self._angle / order))
        while (best := self._judge(_cells(series, shunt, order, count))).error > tolerance:
            if count == most:
                return best
            failing, count = count, min(most, 2 * count)
        while count - failing > 1:
            middle = (failing + count) // 2
            trial = self._judge(_cells(series, shunt, order, middle))
            if trial.error <= tolerance:
                best, count = trial, middle
            else:
                failing = middle
        return best

    def _gathered(
        self, series: Arm, shunt: Arm, order: int, count: int, tolerance: float
    ) -> Candidate:
        # Without a plain inductor, one section must stay on every edge to join its nodes.
        movable = len(series.sections) - (not series.slope)
        return self._gather(
            lambda copies: _cells(series, shunt, order, count, copies),
            [order * count] * len(series.sections),
            [range(self._leaks, movable)],
            tolerance,
        )

    def _delayed(self, series: Arm, shunt: Arm, count: int, tolerance: float) -> Candidate:
        widths, split = np.full(count, 1 / count), len(series.sections)

        def ladder(copies: list[int]) -> DelayLadder:
            table = np.array([_places(widths, number) for number in copies]).reshape(-1, count).T
            return DelayLadder(series, shunt, table[:, :split], table[:, split:])

        total = split + len(shunt.sections)
        return self._gather(ladder, [count] * total, [range(split), range(split, total)], tolerance)

    def _gather(
        self,
        ladder: Callable[[list[int]], Ladder | DelayLadder],
        copies: list[int],
        arms: list[range],
        tolerance: float,
    ) -> Candidate:
        """Put each loss section in as few places as will do.

        A section with a low corner matters only where the line is short, so one copy can serve.
        """
        best = self._judge(ladder(copies))
        for sections in arms if best.error <= tolerance else ():
            fewest = 1
            for index in sections:
                while fewest < copies[index]:
                    trying = [*copies[:index], fewest, *copies[index + 1 :]]
                    trial = self._judge(ladder(trying))
                    if trial.error <= tolerance:
                        best, copies = trial, trying
                    else:
                        fewest += max(1, fewest // 2)
        return best

    def _fitted_pi(self, tolerance: float, rival: Candidate) -> Iterator[Candidate]:
        """Fit the arms of the exact Pi equivalent, which for a lossy stretch are passive too."""
        is_small = rival.error <= tolerance and rival.network.size <= _SMALL_ENOUGH
        if (
            is_small
            or not isinstance(rival.network, Ladder)
            or self._sampled.loss_tangent[-1] < 0.03
        ):
            return
        count = max(1, math.ceil(self._angle / 1.5))
        smallest_cell = rival.network.cells[0].shunt.size + max(
            arm.size for arm in rival.network.series_arms()
        )
        budget = rival.network.size if rival.error <= tolerance else self._max_size
        attempts = 0
        while count * smallest_cell < budget and attempts < 3:
            series_fit, shunt_fit = self._pi_arms(count)
            allowed = _quantized(tolerance * _FIT_SHARE / max(1.0, self._angle))
            if max(series_fit.reachable_error, shunt_fit.reachable_error) < allowed:
                attempts += 1
                series, shunt = series_fit.fit(allowed), shunt_fit.fit(allowed)
                cell = Cell(series.slope, (Arm(0.0, series.sections),), shunt)
                candidate = self._judge(Ladder([cell] * count))
                if candidate.network.size <= self._max_size:
                    yield candidate
                if candidate.error <= tolerance:
                    return
            count += max(1, count // 3)

    def _pi_arms(self, count: int) -> tuple[ArmFitter, ArmFitter]:
        if count not in self._pi_fitters:
            sampled, length = self._sampled, self._length / count
            angle, z0 = propagation(sampled.z * length, sampled.y * length)
            self._pi_fitters[count] = (
                sampled.fitter(z0 * np.sinh(angle), sampled.medium.dc_resistance * length, True),
                sampled.fitter(2 * np.tanh(angle / 2) / z0, sampled.medium.dc_conductance * length),
            )
        return self._pi_fitters[count]


def _quantized(tolerance: float) -> float:
    """Round down to a step of sqrt(2), so that lines of one medium share their fits."""
    return float(2 ** (math.floor(2 * math.log2(tolerance)) / 2))


def _cells(
    series: Arm, shunt: Arm, order: int, count: int, copies: list[int] | None = None
) -> Ladder:
    """Share the arms of a whole line among `count` cells; loss section k gets copies[k] places."""
    edges = cell_shape(order).edge_shares / count
    shunt = shunt.scaled(1 / count)

    def cell(shares: Real) -> Cell:
        losses = tuple(series.portions(edge) for edge in shares)
        return Cell(series.slope / count, losses, shunt)

    if not copies:
        return Ladder([cell(np.outer(edges, np.ones(len(series.sections))))] * count)
    widths = np.tile(edges, count)
    table = np.column_stack([_places(widths, number) for number in copies])
    patterns, which = np.unique(table.reshape(count, -1).round(14), axis=0, return_inverse=True)
    distinct = [cell(pattern.reshape(order, -1)) for pattern in patterns]
    return Ladder([distinct[index] for index in which.ravel()])


def _places(widths: Real, copies: int) -> Real:
    """Return each edge's share of a section that sits on `copies` evenly spaced edges."""
    if copies >= len(widths):
        return widths
    hosts = np.searchsorted(np.cumsum(widths), (np.arange(copies) + 0.5) / copies - 1e-9)
    return np.bincount(hosts, minlength=len(widths)) / copies
