"""The analytic route's networks, held by scikit-rf in 50 ohm. Only a check needs to import it."""

from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.lines import scattering

if TYPE_CHECKING:
    import skrf

PORT_RESISTANCE = 50.0


def from_scattering(frequency: Real, s: Complex) -> "skrf.Network":
    import skrf

    return skrf.Network(frequency=skrf.Frequency.from_f(frequency, "Hz"), s=s, z0=PORT_RESISTANCE)


def of_impedances(z: Complex) -> Complex:
    """Return the S matrices of a stack of Z matrices."""
    ports = PORT_RESISTANCE * np.eye(z.shape[-1])
    return np.asarray(np.linalg.solve(z + ports, z - ports), complex)


def of_chain(matrix: Complex) -> Complex:
    """Return the S matrices of a reciprocal two-port's chain matrices."""
    s11, s21, s22 = scattering(matrix, PORT_RESISTANCE)
    return np.moveaxis(np.array([[s11, s21], [s21, s22]]), -1, 0)


def cascaded(frequency: Real, matrices: Iterable[Complex]) -> "skrf.Network":
    """Return the cascade of reciprocal two-ports, each given by its chain matrix."""
    through = np.tile(np.eye(2, dtype=complex), (len(frequency), 1, 1))
    stages = (from_scattering(frequency, of_chain(matrix)) for matrix in (through, *matrices))
    return reduce(lambda near, far: near**far, stages)


def input_impedance(two_port: "skrf.Network", load: float) -> Complex:
    """Return the impedance at port 1 with a resistance, which may be 0 or infinite, at port 2."""
    reflection = np.full(len(two_port.f), 1 - 2 * PORT_RESISTANCE / (load + PORT_RESISTANCE) + 0j)
    seen = (two_port ** from_scattering(two_port.f, reflection)).s[:, 0, 0]
    return np.asarray(PORT_RESISTANCE * (1 + seen) / (1 - seen))
