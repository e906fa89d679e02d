"""Several conductors as one line for each mode, between gyrators.

Gyrators of G sources need no current sensors, which would spoil a simulator's pivoting. Behind them
a node's voltage is a mode's current, so what lies in series with the wires lies across the modes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real
from netgen.synthesis.arms import Arm
from netgen.synthesis.characteristics import Characteristics, End
from netgen.synthesis.filters import Filter
from netgen.synthesis.lossless import Lossless

_NEGLIGIBLE = 1e-10  # of the largest in its row: below the digits of a netlist


def entries(row: Real) -> list[tuple[int, float]]:
    return [(k, x) for k, x in enumerate(row.tolist()) if abs(x) > _NEGLIGIBLE * np.abs(row).max()]


@dataclass(frozen=True, eq=False)
class _Modal:
    """`currents` has the conductors' currents in each mode, as a column."""

    currents: Real

    @property
    def gyrators(self) -> list[list[tuple[int, float]]]:
        return [entries(row) for row in self.currents]

    def _on_conductors(self, modal: Complex) -> Complex:
        none, inverse = np.zeros_like(self.currents), np.linalg.inv(self.currents)
        to_wires = np.block([[inverse.T, none], [none, self.currents]])
        return np.asarray(to_wires @ modal @ np.block([[self.currents.T, none], [none, inverse]]))


@dataclass(frozen=True, eq=False)
class SharedLoss:
    """The whole line's, for the sum of the modes that `pattern` weighs."""

    pattern: Real
    arm: Arm

    @property
    def weights(self) -> list[tuple[int, float]]:
        return entries(self.pattern)

    @property
    def size(self) -> int:
        return 2 * len(self.weights) + self.arm.size

    def matrix(self, s: Complex) -> Complex:
        return self.arm.immittance(s)[:, None, None] * np.outer(self.pattern, self.pattern)


@dataclass(frozen=True, eq=False)
class Leakage:
    """What the current of one sum of modes drops in another, and the reverse."""

    patterns: tuple[Real, Real]
    impedance: Filter

    @property
    def weights(self) -> list[list[tuple[int, float]]]:
        return [entries(pattern) for pattern in self.patterns]

    @property
    def size(self) -> int:
        return 2 * (sum(map(len, self.weights)) + 1 + 3 * len(self.impedance.corners))

    def matrix(self, s: Complex) -> Complex:
        both = np.outer(*self.patterns)
        return self.impedance(s)[:, None, None] * (both + both.T)


@dataclass(frozen=True, eq=False)
class JointedModes(_Modal):
    """Lossless sections, with each joint's share of all loss between them.

    Where there is loss across the line, each joint has a gyrator too: its one side takes that in
    series, and its other side that across.
    """

    sections: Sequence[Sequence[Lossless]]
    shares: Sequence[float]
    series: Sequence[SharedLoss]
    leaks: Sequence[Leakage]
    shunt: Sequence[SharedLoss]

    @property
    def size(self) -> int:
        joint = sum(x.size for x in self._along) + sum(x.size for x in self.shunt)
        joint += 2 * len(self.currents) * bool(self.shunt)
        lossless = sum(x.size for section in self.sections for x in section)
        return 4 * sum(map(len, self.gyrators)) + lossless + joint * len(self.shares)

    def matrix(self, s: Complex) -> Complex:
        count = len(self.currents)
        series = sum(x.matrix(s) for x in self._along)
        shunt = sum(x.matrix(s) for x in self.shunt)
        known = {id(x): x for section in self.sections for x in section}
        matrices = {key: x.matrix(s) for key, x in known.items()}
        voltage, current = np.split(np.eye(2 * count) + 0j * s[:, None, None], 2, axis=2)
        for index, section in enumerate(self.sections):
            is_dual = not (self.shunt and index % 2)
            own = np.stack([matrices[id(x)] for x in section], axis=-1)
            (a, b), (c, d) = np.moveaxis(own[:, ::-1, ::-1] if is_dual else own, 0, 2)[..., None, :]
            voltage, current = voltage * a + current * c, voltage * b + current * d
            for share in self.shares[index : index + 1]:
                if not is_dual:
                    voltage = voltage + current @ (share * shunt)
                current = current + voltage @ (share * series)
                if is_dual and self.shunt:
                    voltage = voltage + current @ (share * shunt)
        return self._on_conductors(np.concatenate([voltage, current], axis=2))

    @property
    def _along(self) -> list[SharedLoss | Leakage]:
        return [*self.series, *self.leaks]


@dataclass(frozen=True, eq=False)
class CompactModes(_Modal):
    """Each mode by the method of characteristics. Loss couples no mode to another."""

    ends: Sequence[End]
    modes: Sequence[Characteristics]

    @property
    def size(self) -> int:
        own = sum(2 * end.size + mode.size for end, mode in self._pairs)
        return own + 4 * sum(map(len, self.gyrators))

    def matrix(self, s: Complex) -> Complex:
        count = len(self.currents)
        modal = np.zeros((len(s), 2 * count, 2 * count), complex)
        ends = modal + np.eye(2 * count)
        for k, (end, mode) in enumerate(self._pairs):
            modal[:, k::count, k::count] = mode.matrix(s)[:, ::-1, ::-1]
            ends[:, k, k + count] = end.resistance * end.share(s)
        return np.asarray(ends @ self._on_conductors(modal) @ ends)

    @property
    def _pairs(self) -> Iterator[tuple[End, Characteristics]]:
        return zip(self.ends, self.modes, strict=True)
