"""The sources that a plane wave puts into the conductors at one place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.network.accuracy import Accuracy
from netgen.network.matrices import PORT_RESISTANCE, Entries
from netgen.network.part import Band, Part
from netgen.physics.plane_wave import Taps
from netgen.results import Misfit


@dataclass(frozen=True, eq=False)
class Pickup(Part):
    """Its first two pins take the wave's signal, and each further two are a source.

    The first `voltages` are voltage sources, and the others give a current out of their first pin.
    Each is the sum of its `direct` copies of the signal, and of the `fields` through its one of
    the `rows` of `response`, times `sign`. That is indexed [frequency, row, field]. It has
    voltages in its first half of rows and currents in the other.
    """

    voltages: int
    direct: Sequence[Taps]
    fields: Sequence[Taps] = ()
    response: Callable[[Real], Complex] | None = None
    rows: Sequence[int] = ()
    sign: float = 1.0
    template = "pickup.j2"

    @property
    def pins(self) -> tuple[str, ...]:  # type: ignore[override]
        count = len(self.direct) + 1
        return tuple(f"{side}{k}" for k in range(count) for side in ("plus", "minus"))

    @property
    def ports(self) -> Sequence[tuple[int, int]]:
        return [(2 * k, 2 * k + 1) for k in range(len(self.direct) + 1)]

    @property
    def conducting(self) -> Sequence[tuple[int, int]]:
        return self.ports[1 : 1 + self.voltages]

    @property
    def joined_at_dc(self) -> Sequence[tuple[int, int]]:
        return self.conducting

    @property
    def is_plain(self) -> bool:
        return False

    def scattering(self, frequency: Real) -> Entries:
        gains = _delayed(self.direct, frequency)
        if self.response:
            forced = (
                self.response(frequency)[:, self.rows] @ _delayed(self.fields, frequency)[..., None]
            )
            gains += self.sign * forced[..., 0]
        rows: list[list[Complex | float]] = [[1.0, *[0.0] * len(self.direct)]]
        for k, gain in enumerate(gains.T):
            back, scale = (-1.0, 2.0) if k < self.voltages else (1.0, 2 * PORT_RESISTANCE)
            rows.append([scale * gain, *(back if j == k else 0.0 for j in range(len(self.direct)))])
        return rows

    def network(self, band: Band, accuracy: Accuracy) -> tuple[object, Misfit]:
        from netgen.synthesis.pickup import pickup_network

        filtered = self.response, self.rows, self.sign
        network, error = pickup_network(
            self.direct, self.fields, *filtered, band, accuracy.tolerance, accuracy.delay_elements
        )
        return network, Misfit(error, error)


def _delayed(sums: Sequence[Taps], frequency: Real) -> Complex:
    """Written with expm1, since a wave and its reflection nearly cancel."""
    s = laplace(frequency)
    return np.column_stack(
        [
            sum(x for _, x in taps) + sum((x * np.expm1(-s * time) for time, x in taps), 0 * s)
            for taps in sums
        ]
    )
