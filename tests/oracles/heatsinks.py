"""The voltages of heatsinks and their victim, by nodal admittances."""

import numpy as np

from netgen.arrays import laplace


def heatsink_voltages(frequency, heatsinks, victim):
    """Return [f, i, k]: heatsink i's voltage for a volt at the device on heatsink k.

    The last row is the voltage of the victim's body.
    """
    s, count = laplace(frequency), len(heatsinks)
    nodal = np.zeros((len(s), count + 1, count + 1), complex)
    driven = np.zeros((len(s), count + 1, count), complex)
    nodal[:, -1, -1] = victim.body_admittance(frequency) if victim else s
    for k, heatsink in enumerate(heatsinks):
        for other, capacitance in ((-1, heatsink.mutual), (k - 1, heatsink.facing)):
            nodal[:, k, k] += s * capacitance
            nodal[:, other, other] += s * capacitance
            nodal[:, k, other] -= s * capacitance
            nodal[:, other, k] -= s * capacitance
        driven[:, k, k] = s * (heatsink.insulator or 0.0)
        nodal[:, k, k] += s * heatsink.own + driven[:, k, k]
        if heatsink.strap:
            nodal[:, k, k] += 1 / heatsink.strap.impedance(frequency)
    for k, heatsink in enumerate(heatsinks):
        if heatsink.insulator is None:
            nodal[:, k] = 0
            nodal[:, k, k] = driven[:, k, k] = s * heatsink.own
    return np.asarray(np.linalg.solve(nodal, driven))
