"""Coaxial cables by their RG names.

Sizes and impedances are the nominal ones of MIL-C-17. The shields' figures are typical, and one
maker's braid may differ from another's by a factor of three.
"""

import math
import re
from typing import NamedTuple

_POLYETHYLENE, _PTFE = 2.26, 2.07


class StandardCoax(NamedTuple):
    """Diameters are in mm, and the shield's figures in mohm/m and nH/m."""

    impedance: float
    dielectric: float
    permittivity: float
    jacket: float
    resistance: float
    inductance: float

    @property
    def keys(self) -> dict[str, float]:
        """In SI. The inner conductor is the solid one that gives the nominal impedance."""
        bore, shield = self.dielectric / 2e3, min(0.25e-3, self.dielectric / 8e3)
        return {
            "inner_radius": bore * math.exp(-self.impedance * math.sqrt(self.permittivity) / 59.96),
            "outer_radius": bore,
            "permittivity": self.permittivity,
            "loss_tangent": 4e-4,
            "shield_thickness": shield,
            "jacket": self.jacket / 2e3 - bore - shield,
            "transfer_resistance": self.resistance * 1e-3,
            "transfer_inductance": self.inductance * 1e-9,
        }


COAX = {
    "RG-6": StandardCoax(75, 4.70, _POLYETHYLENE, 8.43, 3.5, 0.05),
    "RG-8": StandardCoax(52, 7.24, _POLYETHYLENE, 10.3, 4.5, 0.3),
    "RG-11": StandardCoax(75, 7.24, _POLYETHYLENE, 10.3, 4.0, 0.25),
    "RG-58": StandardCoax(50, 2.95, _POLYETHYLENE, 4.95, 14.0, 1.0),
    "RG-59": StandardCoax(75, 3.71, _POLYETHYLENE, 6.15, 8.6, 0.5),
    "RG-142": StandardCoax(50, 2.95, _PTFE, 4.95, 7.5, 0.05),
    "RG-174": StandardCoax(50, 1.52, _POLYETHYLENE, 2.79, 35.0, 1.5),
    "RG-178": StandardCoax(50, 0.84, _PTFE, 1.80, 48.0, 1.5),
    "RG-179": StandardCoax(75, 1.60, _PTFE, 2.54, 28.0, 1.0),
    "RG-213": StandardCoax(50, 7.24, _POLYETHYLENE, 10.3, 4.0, 0.3),
    "RG-214": StandardCoax(50, 7.24, _POLYETHYLENE, 10.8, 2.5, 0.02),
    "RG-223": StandardCoax(50, 2.95, _POLYETHYLENE, 5.38, 7.0, 0.05),
    "RG-316": StandardCoax(50, 1.52, _PTFE, 2.49, 22.0, 1.0),
    "RG-400": StandardCoax(50, 2.95, _PTFE, 4.95, 7.5, 0.05),
}


def coax_name(text: str) -> str | None:
    """Return the catalogue's spelling, if it has this cable.

    >>> coax_name("rg58 C/U"), coax_name("RG 174"), coax_name("RG-8X")
    ('RG-58', 'RG-174', None)
    """
    found = re.fullmatch(r"RG[\s-]*(\d+)\s*(?:[A-E]?\s*/?\s*U|[A-E])?", text.strip(), re.IGNORECASE)
    return name if found and (name := f"RG-{found[1]}") in COAX else None
