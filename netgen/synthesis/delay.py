"""A long line as ideal delay elements, with its loss gathered at the joints between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.lines import chain_matrix
from netgen.synthesis.arms import Arm


@dataclass(frozen=True, eq=False)
class DelayLadder:
    """`series` and `shunt` are the whole line's. Their slopes make the delay elements.

    `series_shares[k, m]` is how much of section m lies at joint k; the joints are evenly spaced,
    each in the middle of its share of the line.
    """

    series: Arm
    shunt: Arm
    series_shares: Real
    shunt_shares: Real

    @property
    def impedance(self) -> float:
        return float(np.sqrt(self.series.slope / self.shunt.slope))

    @property
    def delay(self) -> float:
        return float(np.sqrt(self.series.slope * self.shunt.slope))

    @property
    def size(self) -> int:
        tables = (self.series, self.series_shares), (self.shunt, self.shunt_shares)
        lumped = sum(int((t > 0).sum(axis=0) @ [s.size for s in arm.sections]) for arm, t in tables)
        return lumped + len(self._joints) + 1

    def pieces(self) -> Iterator[tuple[float, Arm, Arm]]:
        """Yield each delay, with the series and the shunt arm after it; the last has none."""
        for joint, share in zip(
            self._joints, spans(self._joints, len(self.series_shares)), strict=False
        ):
            yield (
                share * self.delay,
                self.series.portions(self.series_shares[joint]),
                self.shunt.portions(self.shunt_shares[joint]),
            )
        yield spans(self._joints, len(self.series_shares))[-1] * self.delay, Arm(), Arm()

    def matrix(self, s: Complex) -> Complex:
        joints, z0 = self._joints, self.impedance
        series, shunt = (
            shares[joints]
            @ np.array([part.impedance(s) for part in arm.sections]).reshape(-1, len(s))
            for arm, shares in ((self.series, self.series_shares), (self.shunt, self.shunt_shares))
        )
        shares = spans(joints, len(self.series_shares))
        waves = {x: (np.cosh(s * x * self.delay), np.sinh(s * x * self.delay)) for x in set(shares)}
        # From the far end, for unit voltage there and for unit current.
        voltage, current = np.eye(2)[:, :, None] * np.ones_like(s)
        for index in range(len(joints), -1, -1):
            if index < len(joints):
                current = current + shunt[index] * voltage
                voltage = voltage + series[index] * current
            cosh, sinh = waves[shares[index]]
            voltage, current = (
                cosh * voltage + z0 * sinh * current,
                sinh / z0 * voltage + cosh * current,
            )
        return chain_matrix(*voltage, *current)

    @property
    def _joints(self) -> list[int]:
        """Those that hold anything. The delay elements beside the others are one."""
        return np.flatnonzero(
            self.series_shares.any(axis=1) | self.shunt_shares.any(axis=1)
        ).tolist()


def spans(joints: Sequence[int], count: int) -> list[float]:
    """Return the share of the line before each joint in use, out of `count`; then the rest."""
    return [
        step / count for step in np.diff([0, *(joint + 0.5 for joint in joints), count]).tolist()
    ]
