"""A harness by brute force: many short cells, each with its own sources, for bare, thin conductors.

Nothing here is shared with netgen's cross-sections, modes, or sources at the ends.
"""

import numpy as np
from scipy.constants import c, epsilon_0, mu_0
from scipy.linalg import expm
from scipy.special import ive

COPPER = 5.8e7


def logarithms(centres, radii):
    """Thin wires and their images."""
    centres = np.asarray(centres)
    apart = np.abs(centres[:, None] - centres) + np.diag(radii)
    return np.log(np.abs(centres[:, None] - centres.conj()) / apart) / (2 * np.pi)


def wire(s, radius, conductivity=COPPER):
    depth = np.sqrt(s * mu_0 * conductivity) * radius
    return depth * ive(0, depth) / ive(1, depth) / (2 * np.pi * conductivity * radius**2)


def thin_tube(s, resistance, radius):
    """Return a copper wall's impedance from one side, and through it."""
    x = np.sqrt(s * mu_0 * COPPER) / (2 * np.pi * radius * COPPER * resistance)
    return resistance * x / np.tanh(x), resistance * x / np.sinh(x)


def wire_and_coax(s, outside, wire_radius, core, bore, permittivity, own, through):
    """Return Z and Y of a wire, a coax's core and its shield. `outside` is from `logarithms`."""
    inside = np.log(bore / core) / (2 * np.pi)
    z, p = np.zeros((2, 3, 3), complex)  # by loops: the wire, the coax's outside, and its inside
    z[:2, :2], p[:2, :2] = s * mu_0 * outside, outside / epsilon_0
    z += np.diag([wire(s, wire_radius), own, own + wire(s, core) + s * mu_0 * inside])
    z[1, 2] = z[2, 1] = -through
    p[2, 2] = inside / (epsilon_0 * permittivity)
    loops = np.array([[1, 0, 0], [0, 1, 1], [0, 1, 0]])
    return loops.T @ z @ loops, s * np.linalg.inv(loops.T @ p @ loops)


def solved(cells, near, far, near_volts=0.0, far_volts=0.0):
    """Return the voltages and currents at each cut, from the near end.

    A cell is its series impedance, its admittance and its voltage along it, all as totals. The
    ends are impedance matrices, each with voltages behind it.
    """
    count = len(near)
    states = [np.eye(2 * count + 1, dtype=complex)]
    for z, y, along in cells:
        step = np.zeros_like(states[0])
        step[:count, count:-1], step[count:-1, :count], step[:count, -1] = -z, -y, along
        states.append(expm(step) @ states[-1])
    last, unit = states[-1], np.eye(count)
    rows = np.vstack([np.hstack([unit, near]), last[:count, :-1] - far @ last[count:-1, :-1]])
    given = np.append(
        near_volts + np.zeros(count), far_volts - last[:count, -1] + far @ last[count:-1, -1]
    )
    found = np.array(states) @ np.append(np.linalg.solve(rows, given), 1)
    return found[:, :count], found[:, count:-1]


def lit(s, direction, field, x, y, z):
    """Return the incident and the reflected field together."""
    direction, field = np.array(direction) / np.linalg.norm(direction), np.array(field)
    direct, mirrored = (np.exp(-s / c * (direction @ [x, y, up])) for up in (z, -z))
    return field * direct + field * [-1, -1, 1] * mirrored
