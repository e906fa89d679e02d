"""The smallest network of modes that is found for a line of several conductors."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import eigh
from scipy.special import roots_legendre

from netgen.arrays import Complex, Real, laplace
from netgen.physics import multiconductor
from netgen.physics.multiconductor import CoupledLine
from netgen.synthesis.arms import Arm
from netgen.synthesis.characteristics import LOSS_TOLERANCE_RATIO, End, characteristics, end_corner
from netgen.synthesis.coupled_networks import CoupledLadder
from netgen.synthesis.lossless import Lossless
from netgen.synthesis.modal_losses import FittedLosses, fitted_losses
from netgen.synthesis.modal_networks import CompactModes, JointedModes, Leakage, SharedLoss

Network = CoupledLadder | JointedModes | CompactModes

_MOST_SAMPLES = 200
_NEGLIGIBLE_LOSS_TANGENT = 1e-5
# About the elements of one mode by the method of characteristics.
_COMPACT_MODE = 140


@dataclass(frozen=True)
class CoupledCandidate:
    network: Network
    error: float


def lossless_modes(inductance: Real, capacitance: Real) -> tuple[Real, Real]:
    """Return each mode's currents, as a column scaled for 1 ohm, and its delay per metre."""
    squares, currents = eigh(inductance, np.linalg.inv(capacitance))
    slowness = np.sqrt(squares)
    return currents / np.sqrt(slowness), slowness


class ModalSynthesizer:
    def __init__(self, line: CoupledLine, frequency: Real, max_size: int, delays: bool) -> None:
        self._line, self._max_size, self._delays = line, max_size, delays
        self._band = float(frequency[0]), float(frequency[-1])
        self._frequency = np.append(
            frequency[:: 1 + len(frequency) // _MOST_SAMPLES], frequency[-1]
        )
        wires = line.wires
        self._angle = math.tau * self._band[1] * wires.slowness * line.length
        z, y = (x(frequency[-1:])[0].imag for x in (wires.impedance, wires.admittance))
        self._currents = lossless_modes(z, y)[0]
        self._exact = self._waves(line.matrix(self._frequency))
        through = np.roll(np.eye(2 * len(z)), len(z), axis=0)
        changed = np.abs(self._exact - through).max(axis=(1, 2))
        self._strength = np.minimum(np.maximum.accumulate(changed), 1.0)[:, None, None]
        self._lost = _dissipation(self._exact)
        own = np.diagonal(self._lost, axis1=1, axis2=2).real
        own = np.sqrt(np.maximum(own, _NEGLIGIBLE_LOSS_TANGENT * self._strength[:, 0]))
        self._loss_scale = LOSS_TOLERANCE_RATIO * own[:, None] * own[:, :, None]

    def synthesize(self, tolerance: float) -> CoupledCandidate:
        """Return the smallest network within the tolerance, or failing that the closest."""
        count = len(self._currents)
        fewest_jointed = self._angle / 2 * count * (2 * count + 5)
        fewest_compact = count * (_COMPACT_MODE + 5 * count)
        if self._delays and not self._line.wires.leaks and fewest_jointed > fewest_compact:
            compact = self._compact(tolerance)
            if compact and compact.error <= tolerance and compact.network.size < fewest_jointed:
                return compact
            if compact and fewest_jointed > self._max_size:
                return compact
        else:
            compact = None
        found = [self._jointed(tolerance), *filter(None, [compact])]
        return min(found, key=lambda x: (max(x.error, tolerance), x.network.size))

    def _judged(self, network: Network) -> CoupledCandidate:
        """Its error is that of its waves, or a tenth of that of the power that they lose."""
        with np.errstate(all="ignore"):
            waves = self._waves(network.matrix(laplace(self._frequency)))
        errors = (
            (np.abs(waves - self._exact) / self._strength).max(),
            (np.abs(_dissipation(waves) - self._lost) / self._loss_scale).max(),
        )
        return CoupledCandidate(network, float(np.nan_to_num(np.max(errors), nan=np.inf)))

    def _waves(self, matrix: Complex) -> Complex:
        """Return S, with every mode at about its own impedance."""
        none = np.zeros_like(self._currents)
        scaling = np.block([[self._currents.T, none], [none, np.linalg.inv(self._currents)]])
        return multiconductor.scattering(scaling @ matrix @ np.linalg.inv(scaling), 1.0)

    def _jointed(self, tolerance: float) -> CoupledCandidate:
        losses = fitted_losses(self._line.wires, self._band, tolerance, self._angle)
        step = 2 if losses.shunt else 1  # each joint's gyrator must be undone by the next
        joints = step * math.ceil(self._angle / 2 / step)
        # A shield's coupling is far below the waves, so its own error is known only by this rule.
        while self._line.wires.leaks and _quadrature_error(joints, self._angle) > tolerance / 2:
            joints += step
        tried = []
        for _ in range(8):
            network = self._with_joints(losses, joints, tolerance)
            tried.append(self._judged(network))
            has_stalled = len(tried) > 2 and tried[-1].error > 0.9 * tried[-3].error
            if tried[-1].error <= tolerance or network.size > self._max_size or has_stalled:
                break
            # Once the joints follow the waves, the error falls only with their number squared.
            is_slow = len(tried) > 1 and tried[-1].error > 0.6 * tried[-2].error
            growth = min(math.sqrt(tried[-1].error / tolerance) - 1, 0.6) if is_slow else 1 / 12
            joints += step * (1 + int(joints * growth / step))
        best = min(tried, key=lambda candidate: candidate.error)
        return CoupledCandidate(best.network, max(best.error, losses.error))

    def _with_joints(self, losses: FittedLosses, joints: int, tolerance: float) -> JointedModes:
        """The joints lie at Gauss's points, which sum a standing wave's loss with the fewest."""
        length, (points, shares) = self._line.length, roots_legendre(joints)
        currents, slowness = lossless_modes(losses.inductance, losses.capacitance)
        allowed = 0.2 * tolerance * min(1.0, self._angle)
        spans = (np.diff([-1, *points, 1]) / 2).round(14).tolist()
        sections = {
            span: [
                Lossless.of(span * length * x, self._band[1], allowed * span, self._delays)
                for x in slowness.tolist()
            ]
            for span in set(spans)
        }

        def shared(to_modes: Real, own: Sequence[tuple[Real, Arm]]) -> Iterator[SharedLoss]:
            for pattern, arm in own:
                size = float(np.linalg.norm(modal := pattern @ to_modes))
                yield SharedLoss(modal / size, arm.scaled(length * size**2))

        root = math.sqrt(length)
        leaks = [
            Leakage((-root * x.inner.pattern @ currents, root * x.outer.pattern @ currents), fit)
            for x, fit in losses.leaks
        ]
        return JointedModes(
            currents,
            [sections[span] for span in spans],
            (shares / 2).tolist(),
            list(shared(currents, losses.series)),
            leaks,
            list(shared(np.linalg.inv(currents).T, losses.shunt)),
        )

    def _compact(self, tolerance: float) -> CoupledCandidate | None:
        ohms = np.array(self._line.wires.resistances) * self._line.length
        dc_loss = float((ohms @ self._currents**2).max())
        corner = end_corner(self._angle / (math.tau * self._band[1]), dc_loss, tolerance)
        ends = [End.of(x, 0.0, corner) for x in ohms.tolist()]
        modes = []
        for k in range(len(ohms)):
            totals = partial(self._dual_totals, k, ends[0])
            found = next(characteristics(totals, self._band, corner, tolerance), None)
            if not found:
                return None
            modes.append(found)
        return self._judged(CompactModes(self._currents, ends, modes))

    def _dual_totals(self, mode: int, end: End, frequency: Real) -> tuple[Complex, Complex]:
        wires, current = self._line.wires, self._currents[:, mode]
        voltage = np.linalg.inv(self._currents)[mode]
        at_ends = (np.array(wires.resistances) @ current**2) * end.share(laplace(frequency))
        z = wires.impedance(frequency) @ current @ current - at_ends
        y = wires.admittance(frequency) @ voltage @ voltage
        return y * self._line.length, z * self._line.length


def _dissipation(waves: Complex) -> Complex:
    return np.asarray(np.eye(waves.shape[-1]) - waves.conj().mT @ waves)


def _quadrature_error(joints: int, angle: float) -> float:
    """Of a wave that meets another head-on, relative to the envelope of its integral."""
    points, shares = roots_legendre(joints)
    angles = angle * np.linspace(0.7, 1, 8)
    miss = np.cos(angles[:, None] * points) @ shares / 2 - np.sin(angles) / angles
    return float(np.abs(miss).max() * max(1.0, angle))
