"""A line of several wires as a passive network: a ladder, or a line for each mode.

A ladder's cells and loss sections are laid out for single lines that stand for its hardest modes,
and the whole is then measured against the exact line.
"""

import math
from functools import cache, partial
from typing import cast

import numpy as np
from scipy.linalg import sqrtm

from netgen.arrays import Complex, Real, laplace
from netgen.physics import multiconductor
from netgen.physics.lines import Line, Medium
from netgen.physics.multiconductor import CoupledLine, Metal, Wires
from netgen.synthesis.arms import Arm
from netgen.synthesis.coupled_networks import CoupledLadder
from netgen.synthesis.ladder import Ladder, cell_matrix, cell_shape
from netgen.synthesis.line import HALF_WAVE, LONG_LINE, LineSynthesizer, SampledMedium
from netgen.synthesis.modal import CoupledCandidate, ModalSynthesizer

_MOST_CORE_CELLS = 40


class CoupledSynthesizer:
    def __init__(self, line: CoupledLine, frequency: Real, max_size: int, delays: bool) -> None:
        wires, given = line.wires, (frequency, max_size)
        self._angle = math.tau * float(frequency[-1]) * wires.slowness * line.length
        self._count, self._ladder, self._modal = len(wires.resistances), None, None
        if isinstance(wires, Wires):
            self._ladder = cache(partial(_LadderSynthesizer, wires, line.length, *given))
        if not isinstance(wires, Wires) or (
            delays and not wires.common and self._angle > HALF_WAVE
        ):
            self._modal = ModalSynthesizer(line, *given, delays)

    def synthesize(self, tolerance: float) -> CoupledCandidate:
        found = [self._modal.synthesize(tolerance)] if self._modal else []
        fewest = fewest_in_a_ladder(self._count, self._angle)
        is_hopeless = self._angle > LONG_LINE or any(
            x.error <= tolerance and x.network.size < 2 * fewest for x in found
        )
        if self._ladder and not (found and is_hopeless):
            found.append(self._ladder().synthesize(tolerance))
        return min(found, key=lambda x: (max(x.error, tolerance), x.network.size))


def fewest_in_a_ladder(wires: int, radians: float) -> float:
    """As read off built models."""
    return radians * (3.5 * wires**2 + 12 * wires)


class _LadderSynthesizer:
    def __init__(self, wires: Wires, length: float, frequency: Real, max_size: int) -> None:
        line, band = CoupledLine(wires, length), (float(frequency[0]), float(frequency[-1]))
        self._wires = wires
        self._line, self._frequency = line, frequency[:: 1 + len(frequency) // 300]
        self._exact = self._waves(line.matrix(self._frequency))
        # The mode of least inductance feels the wires' loss most.
        self._least = float(np.linalg.eigvalsh(wires.inductance)[1 if wires.common else 0])

        def stand_in(medium: Medium) -> LineSynthesizer:
            sampled = SampledMedium(medium, *band)
            return LineSynthesizer(Line(medium, line.length), sampled, max_size)

        self._for_metal = {
            metal: stand_in(self._stand_in(metal)) for metal in dict.fromkeys(wires.metals)
        }
        self._for_common = stand_in(wires.common.medium) if wires.common else None
        if wires.common:
            sampled = SampledMedium(wires.common.medium, *band)
            self._to_plane = sampled.fitter(wires.common.to_plane(sampled.frequency), 0.0)

    def synthesize(self, tolerance: float) -> CoupledCandidate:
        tried = []
        for aim in (1.0, 0.4):
            network, own = self._laid_out(aim * tolerance)
            with np.errstate(all="ignore"):
                miss = self._waves(network.matrix(laplace(self._frequency))) - self._exact
            tried.append(CoupledCandidate(network, max(own, float(np.abs(miss).max()))))
            if tried[-1].error <= tolerance:
                break
        return min(tried, key=lambda candidate: candidate.error)

    def _laid_out(self, tolerance: float) -> tuple[CoupledLadder, float]:
        """Return the network, and the worst error of the lines that stand for its modes."""
        wires, length, stand_ins = self._wires, self._line.length, self._for_metal
        ladders = (cast(Ladder, each.distributed(tolerance).network) for each in stand_ins.values())
        order, count = max((ladder.layout for ladder in ladders), key=math.prod)
        common, to_plane, errors = Arm(), None, [0.0]
        if self._for_common:
            common, order, count, errors[0] = _common_mode(
                self._for_common, order, count, tolerance
            )
            to_plane = self._to_plane.fit(tolerance).scaled(length / count)
        found = {metal: each.in_cells(order, count, tolerance) for metal, each in stand_ins.items()}
        error = max(*errors, *(candidate.error for candidate in found.values()))
        own = [_series(cast(Ladder, found[metal].network)) for metal in wires.metals]
        internal = np.array([slope for slope, _ in own]) - self._least * length
        inductance = wires.inductance * length + np.diag(internal)
        losses, capacitance = (
            list(zip(*(arms for _, arms in own), strict=True)),
            wires.capacitance * length,
        )
        if self._for_common:  # a trace of it keeps the matrix positive definite
            inductance = inductance + max(common.slope, 1e-6 * self._least * length)
        cells = [tuple(losses[k * order : (k + 1) * order]) for k in range(count)]
        sections = Arm(0.0, common.sections).scaled(1 / count)
        return CoupledLadder(
            inductance / count, capacitance / count, sections, to_plane, cells
        ), error

    def _stand_in(self, metal: Metal) -> Medium:
        capacitance = self._line.wires.slowness**2 / self._least
        return Medium(
            lambda f: metal.impedance(f) + laplace(f) * self._least,
            lambda f: laplace(f) * capacitance,
            metal.dc_resistance,
        )

    def _waves(self, matrix: Complex) -> Complex:
        """Return S, with every mode at about its own impedance."""
        root = sqrtm(self._line.wires.capacitance / self._line.wires.slowness).real
        none = np.zeros_like(root)
        scaling = np.block([[root, none], [none, np.linalg.inv(root)]])
        return multiconductor.scattering(scaling @ matrix @ np.linalg.inv(scaling), 1.0)


def _common_mode(
    line: LineSynthesizer, order: int, count: int, tolerance: float
) -> tuple[Arm, int, int, float]:
    """Return a core's series arm, an order and count no lower than these, and their error."""
    series, shunt = line.arms(tolerance)

    def matrix(order: int, count: int, s: Complex) -> Complex:
        z, y = (arm.immittance(s)[:, None, None] / count for arm in (series, shunt))
        return np.linalg.matrix_power(
            cell_matrix(z * cell_shape(order).inductance_shares, y), count
        )

    while (error := line.error(partial(matrix, order, count))) > tolerance:
        finer = (order + 1, count) if order < 4 else (order, count + 1 + count // 4)
        stalled = error < 0.05 and line.error(partial(matrix, *finer)) > 0.9 * error
        if stalled or count > _MOST_CORE_CELLS:
            break
        order, count = finer
    return series, order, count, error


def _series(network: Ladder) -> tuple[float, list[Arm]]:
    """Return a single line's plain inductance, and its loss at each place."""
    cells = network.cells
    return sum(cell.inductance for cell in cells), [arm for cell in cells for arm in cell.losses]
