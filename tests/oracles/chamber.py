"""The chamber's central conductor, shorted at the wall and open at its end, and the rod's gain."""

import math
from itertools import accumulate

import numpy as np
from scipy.optimize import brentq

from netgen.physics import lines, rod
from netgen.physics.constants import EPS0
from oracles import algebra
from oracles.algebra import laplace


def chamber(design, source, f):
    z = _impedances(design, f)
    return {"z_transfer": z[:, 0, 2], "v_rod": z[:, 0, 1], "network": algebra.of_impedances(z)}


def rod_emission(design, source, f):
    part, antenna, correction = design.inductor, design.rod, design.correction
    a, b, c = part.length or 0.0, part.width or 0.0, part.height or 0.0
    walls = part.capacitance or 4 * math.pi * EPS0 * math.sqrt((a * b + b * c + c * a) / math.tau)
    moment = (part.dipole_moment or 0.0) / design.converter.switch_voltage
    moment = moment or rod.dipole_per_volt(a, b, c) / 2
    direct = rod.dipole_field(moment, antenna.distance, antenna.foot, antenna.length)
    resonance, quality = _resonance(design)
    absorbing = math.tau * resonance * max(0.0, 1 / correction.quality_factor - 1 / quality)

    def at_rod(f):
        """Half the switch node's voltage drives a current to the walls, and back by the table."""
        z, y = _impedances(design, f, absorbing), laplace(f) * walls
        return -z[:, 0, 1] * y / 2 / (1 + y * z[:, 0, 0])

    if correction.dip_frequency:
        strength = -direct * (1 / at_rod(np.array([correction.dip_frequency]))[0]).real
    else:
        estimate = rod.counterpoise_field(antenna.counterpoise, antenna.length)
        strength = correction.counterpoise_field or estimate
    gain = 1 + strength * at_rod(f) / direct
    return {"gain": gain, "network": algebra.matrix([[1, 0], [2 * direct * gain, -1]])}


def _impedances(design, f, absorbing=0.0):
    """Of injection, rod and end: for x <= y, B(wall to x) A(y to end) / A(wall to end)."""
    joints, s = (
        [0.0, *(round(x, 9) for x in accumulate(x.length for x in design.section))],
        laplace(f),
    )

    def between(start, stop):
        return algebra.cascade(
            [
                algebra.line(
                    x.ohms + s * x.henries,
                    x.conductance + (s + absorbing) * x.farads,
                    max(0.0, min(stop, far) - max(start, near)),
                )
                for x, near, far in zip(design.section, joints, joints[1:], strict=False)
            ]
        )

    end = joints[-1]
    places = round(design.injection.position, 9), round(design.rod.position, 9), end
    shorted = {x: between(0.0, x)[:, 0, 1] for x in places}
    opened = {x: between(x, end)[:, 0, 0] for x in (0.0, *places)}
    return algebra.matrix(
        [[shorted[min(x, y)] * opened[max(x, y)] / opened[0.0] for y in places] for x in places]
    )


def _resonance(design):
    """Return where z_transfer first turns capacitive, and the quality factor there."""
    unloaded = lines.first_resonance([(x.henries, x.farads, x.length) for x in design.section])
    if not any(x.ohms or x.conductance for x in design.section):
        return unloaded, math.inf

    def admittance(f):
        return 1 / _impedances(design, np.array([f]))[0, 0, 2]

    found = brentq(lambda f: admittance(f).imag, 0.8 * unloaded, 1.02 * unloaded, rtol=1e-14)
    slope = (admittance(found * 1.0001) - admittance(found * 0.9999)).imag / 2e-4
    return found, slope / (2 * admittance(found).real)
