"""Magnetic circuits."""

from netgen.physics.constants import MU0


def gapped_core_reluctance(length: float, area: float, permeability: float, gap: float) -> float:
    """Return the reluctance of a core with an air gap, in 1/H.

    R = (length / mu_r + gap) / (mu0 area), for a path `length` in the material. It leaves out the
    flux that fringes around the gap, so it holds while the gap is small beside sqrt(area).

    >>> round(40**2 / gapped_core_reluctance(57e-3, 52e-6, 2000, 0.25e-3) * 1e6, 1)
    375.4
    """
    return (length / permeability + gap) / (MU0 * area)
