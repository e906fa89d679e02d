"""Line impedance stabilization networks."""

from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.network.matrices import PORT_RESISTANCE


@dataclass(frozen=True)
class Lisn:
    """From the supply: `feed`, a damped capacitor to ground, `inductance`, and the port's tap.

    Without a feed inductor, the supply is taken as the network is calibrated: a short or open.
    """

    title: str
    inductance: float
    coupling: float
    capacitance: float
    damping: float = 0.0
    feed: float = 0.0
    has_stiff_supply: bool = True

    def divider(self, frequency: Real) -> Complex:
        """The port's voltage over the line's."""
        return np.asarray(
            PORT_RESISTANCE / (PORT_RESISTANCE + 1 / (laplace(frequency) * self.coupling))
        )


LISNS = {
    "cispr25": Lisn("CISPR 25, 5 uH", 5e-6, 0.1e-6, 1e-6),
    "cispr16": Lisn("CISPR 16, 50 uH + 5 ohm", 50e-6, 0.25e-6, 8e-6, 5.0, 250e-6),
    "mil-std-461": Lisn("MIL-STD-461, 50 uH", 50e-6, 0.25e-6, 8e-6, 5.0, has_stiff_supply=False),
}
