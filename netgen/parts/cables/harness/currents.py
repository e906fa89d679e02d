"""The currents along a harness and the field that they make, as probes.

Each straight run has ammeters at its ends. The waves that enter it there, by ngspice or by the
solver, give its currents and charges everywhere between.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.network.study import Probe, Term
from netgen.physics.cables import Conductors
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.radiation import Receivers, fields_of, samples
from netgen.physics.terminations import Termination

_VALUES_AT_ONCE, _GRIDS_KEPT = 300_000, 4

# Some nodes, and the weight of each in each reading, indexed [frequency, reading, node].
Weighed = Iterator[tuple[Sequence[str], Complex]]


@dataclass(frozen=True)
class Metered:
    """The conductors' nodes, and those that show their currents towards the run's far end."""

    voltages: Sequence[str]
    currents: Sequence[str]


@dataclass(frozen=True, eq=False)
class Run:
    """`starts` and `ends` have a point for each outermost cable. A riser has only near meters."""

    section: Conductors
    length: float
    starts: Real
    ends: Real
    near: Metered
    far: Metered | None = None

    def field(self, frequency: Real, receivers: Receivers) -> Weighed:
        gamma, _, currents = self.section.modes(frequency)
        shape = len(frequency), receivers.count, gamma.shape[1]
        forward, backward = np.zeros((2, *shape), complex)
        radians = (
            np.abs(gamma).max(axis=1) + np.abs(laplace(frequency)) / SPEED_OF_LIGHT
        ) * self.length
        most = receivers.count * (8 + radians.max())
        pieces = 1 + int(len(frequency) * most / _VALUES_AT_ONCE)
        for rows in np.array_split(np.arange(len(frequency)), min(pieces, len(frequency))):
            angle = gamma[rows, None] * self.length
            charges = angle / laplace(frequency[rows])[:, None, None]
            for member, start, end in zip(
                self.section.members, self.starts, self.ends, strict=True
            ):
                shares, weights = samples(start, end, radians[rows].max(), receivers.places)
                points = start + shares[:, None] * (end - start)
                by_current, by_charge = fields_of(frequency[rows], receivers, points, end - start)
                own = (member @ currents[rows])[:, None] * weights[:, None]
                going, coming = (own * np.exp(-angle * x[:, None]) for x in (shares, 1 - shares))
                forward[rows] += by_current @ going + charges * (by_charge @ going)
                backward[rows] += charges * (by_charge @ coming) - by_current @ coming
        return self._by_nodes(frequency, forward, backward)

    def current(self, frequency: Real, shares: Real, pattern: Real) -> Weighed:
        """The readings are at these shares of its length."""
        gamma, _, currents = self.section.modes(frequency)
        own, angle = (pattern @ currents)[:, None], gamma[:, None] * self.length
        going, coming = (own * np.exp(-angle * x[:, None]) for x in (shares, 1 - shares))
        return self._by_nodes(frequency, going, -coming)

    def _by_nodes(self, frequency: Real, forward: Complex, backward: Complex) -> Weighed:
        """Take the weights of each mode's waves, as they enter at the near and at the far end."""
        gamma, *shapes = self.section.modes(frequency)
        of_voltage, of_current = (np.linalg.inv(x) / 2 for x in shapes)
        yield self.near.voltages, forward @ of_voltage
        yield self.near.currents, forward @ of_current
        far = self.far or self.near
        backward = backward if self.far else backward * np.exp(gamma[:, None] * self.length)
        yield far.voltages, backward @ of_voltage
        yield far.currents, -backward @ of_current


@dataclass(frozen=True, eq=False)
class BareEnd:
    """A cable's end without a riser. What its `caps` do not take goes straight to the plane.

    `outwards` is 1 at the far end, and -1 at the near one.
    """

    top: Real
    meters: Metered
    caps: Sequence[Termination | None]
    outwards: int

    def field(self, frequency: Real, receivers: Receivers) -> Weighed:
        foot = self.top * [1, 1, 0]
        radians = math.tau * frequency.max() * self.top[2] / SPEED_OF_LIGHT
        shares, weights = samples(self.top, foot, radians, receivers.places)
        step = foot - self.top
        down = fields_of(frequency, receivers, self.top + shares[:, None] * step, step)[0] @ weights
        charge = fields_of(frequency, receivers, self.top[None], step)[1][..., 0]
        taken = np.column_stack(
            [1 / x.impedance(frequency) if x else 0j * frequency for x in self.caps]
        )
        yield self.meters.currents, self.outwards * down[..., None].repeat(len(self.caps), axis=2)
        by_cap = charge / laplace(frequency)[:, None] - down
        yield self.meters.voltages, by_cap[..., None] * taken[:, None]


class Readings:
    """Probes whose weights are found together. `path` leads to the nodes, as `volts` takes them."""

    def __init__(self, weigh: Callable[[Real], Weighed], path: str) -> None:
        self._weigh, self._path = weigh, path
        self._kept: dict[bytes, dict[str, Complex]] = {}
        self._last: tuple[Real | None, dict[str, Complex]] = None, {}

    def probes(self) -> list[Probe]:
        weights = self._at(np.array([1e6]))
        return [
            Probe(tuple((Term("v", self._path + x), partial(self._weight, x, k)) for x in weights))
            for k in range(next(iter(weights.values())).shape[1])
        ]

    def _weight(self, node: str, reading: int, frequency: Real) -> Complex:
        return self._at(frequency)[node][:, reading]

    def _at(self, frequency: Real) -> dict[str, Complex]:
        if (last := self._last)[0] is frequency:
            return last[1]
        if (found := self._kept.get(grid := np.asarray(frequency).tobytes())) is None:
            found = {}
            for nodes, weights in self._weigh(np.asarray(frequency)):
                for node, own in zip(nodes, np.moveaxis(weights, 2, 0), strict=True):
                    found[node] = found[node] + own if node in found else own
            self._kept = dict([*self._kept.items(), (grid, found)][-_GRIDS_KEPT:])
        self._last = frequency, found
        return found
