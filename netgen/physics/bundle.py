"""The exact cross-section of round, insulated wires above a plane, or inside a round shield.

Each wire is a line charge plus multipoles, mirrored in that return. A wire with its insulation
reflects each order of the others' field by a known factor, which leaves one linear system.
Thin-wire formulas are its first term, and are far off where wires lie close.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import combinations

import numpy as np
from scipy.special import comb

from netgen.arrays import Real, Rows
from netgen.columns import number
from netgen.physics.constants import EPS0, MU0

# Bare metal must keep this share of its radius clear, for the series to converge.
MIN_GAP = 0.01
_FEWEST_ORDERS, _MOST_ORDERS = 6, 48
_BUNDLES_KEPT = 1024
_STEP = 2.0**-26  # SciPy's own, for a difference quotient


@dataclass(frozen=True)
class Wire:
    """`outer` is the radius over the insulation. `centre` is offset + j height."""

    centre: complex
    radius: float
    outer: float
    permittivity: float = 1.0

    @property
    def bare(self) -> "Wire":
        return Wire(self.centre, self.radius, self.radius)


def elastance(wires: Sequence[Wire], bore: float = 0.0) -> Real:
    """Return the matrix of potential coefficients, the inverse of the capacitance's, in m/F.

    With a `bore`, they lie in a shield of that radius around the origin, and not above the plane.

    >>> round(1e12 / float(elastance([Wire(1e-3, 1e-3, 1e-3)], 3e-3)[0, 0]), 1)  # acosh(1.5)
    57.8
    >>> round(1e12 / float(elastance([Wire(1.1e-3j, 1e-3, 1e-3)])[0, 0]), 1)  # acosh(1.1)
    125.4
    """
    return _elastance(tuple(wires), bore).copy()


@lru_cache(_BUNDLES_KEPT)
def _elastance(wires: tuple[Wire, ...], bore: float) -> Real:
    count, orders = len(wires), _orders(wires, bore)
    centre, radius, outer, permittivity = (
        np.array([getattr(wire, key) for wire in wires])
        for key in ("centre", "radius", "outer", "permittivity")
    )
    direct, mirrored = _translations(centre + 2j * bore, outer, orders)  # clear of the plane
    mirrored = _in_shield(centre, outer, orders, bore) if bore else mirrored
    direct[np.arange(count), :, np.arange(count), :] = 0
    inside = (radius / outer)[:, None] ** (2 * np.arange(1, orders + 1))
    through = permittivity[:, None] * (1 + inside)
    reflection = ((1 - inside - through) / (1 - inside + through)).ravel()

    # Order 0 of a source is its charge, and order 0 of the field at a wire is its potential.
    size, both = count * orders, direct - mirrored
    by_real, by_imaginary = both[..., 1:], 1j * (direct + mirrored)[..., 1:]
    response = np.concatenate(
        [part.reshape(count, orders + 1, size) for part in (by_real, by_imaginary)], axis=-1
    )

    def reflected(field: np.ndarray) -> Real:
        outgoing = reflection[:, None] * field[:, 1:].reshape(size, -1).conj()
        return np.concatenate([outgoing.real, outgoing.imag])

    multipoles = np.linalg.solve(np.eye(2 * size) - reflected(response), reflected(both[..., 0]))
    own = np.log(outer / radius) / permittivity - np.log(outer)
    potential = (both[:, 0, :, 0] + response[:, 0] @ multipoles).real + np.diag(own)
    return np.asarray((potential + potential.T) / (4 * math.pi * EPS0))


def inductance(wires: Sequence[Wire], bore: float = 0.0) -> Real:
    """Return the external inductance matrix, in H/m, for a skin well below the radii."""
    return MU0 * EPS0 * elastance([wire.bare for wire in wires], bore)


def crowding(wires: Sequence[Wire], bore: float = 0.0) -> tuple[Real, Real]:
    """Return each wire's factor on its skin loss, and the inductance that it gains at DC, in H/m.

    Both are for a current that returns in its closest neighbour, where they matter most. The
    first follows from Wheeler's rule; at DC the thin-wire formulas are exact.
    """
    centres, radii = np.array([w.centre for w in wires]), np.array([w.radius for w in wires])
    depth, external = 1e-5 * radii.min(), inductance(wires, bore)
    thinner = inductance([replace(wire, radius=wire.radius - depth) for wire in wires], bore)
    apart = np.abs(centres[:, None] - centres) + np.diag(radii)
    to_image = centres[:, None] - centres.conj()
    to_image = bore - centres[:, None] * centres.conj() / bore if bore else to_image
    even = MU0 / (2 * math.pi) * np.log(np.abs(to_image) / apart)

    def with_neighbour(matrix: Real) -> Real:
        return np.asarray(np.diag(matrix) - np.minimum(matrix, 0).min(axis=1))

    loss = with_neighbour(thinner - external) * 2 * math.pi * radii / (MU0 * depth)
    return loss, with_neighbour(even - external)


def common_mode(matrix: Real) -> float:
    """Return the inductance or elastance of all wires joined."""
    return number(1 / np.linalg.inv(matrix).sum())


def enclosing_centre(wires: Sequence[Wire]) -> complex:
    """Return the centre of the smallest circle around the wires."""
    centres, outer = np.array([w.centre for w in wires]), np.array([w.outer for w in wires])
    middle, size = centres.mean(), np.ptp(centres.real) + np.ptp(centres.imag) + outer.max()
    return complex(middle + size * _centre(tuple((centres - middle) / size), tuple(outer / size)))


@lru_cache(_BUNDLES_KEPT)
def _centre(centres: tuple[complex, ...], radii: tuple[float, ...]) -> complex:
    """The same for circles that lie within 1 of the origin."""
    from scipy.optimize import minimize  # slow to import

    points, margins = np.array(centres), np.array(radii)

    def room(circle: Real) -> Real:
        return np.asarray(
            circle[..., 2:] - np.abs(points - circle[..., :2].view(complex)) - margins
        )

    def slopes(circle: Real) -> Real:
        """All at once: SciPy would spend most of its time on taking them one by one."""
        rooms = room(circle + steps)
        return np.asarray((rooms[1:] - rooms[0]).T / (circle + _STEP - circle))

    steps, inside = _STEP * np.eye(4, 3, -1), {"type": "ineq", "fun": room, "jac": slopes}
    x, y, _ = minimize(
        lambda circle: circle[2],
        [0, 0, 2],
        jac=lambda _: np.eye(3)[2],
        constraints=inside,
        tol=1e-12,
    ).x
    return complex(round(x, 9), round(y, 9))


def _orders(wires: Sequence[Wire], bore: float) -> int:
    """The series falls by exp(-acosh(closeness)) with each order; insulation slows it less."""
    sizes = [(wire.centre, math.sqrt(wire.radius * wire.outer)) for wire in wires]
    closeness = [(bore - abs(centre) if bore else centre.imag) / size for centre, size in sizes]
    closeness += [
        1 + (abs(p - q) - a - b) / (2 * max(a, b)) for (p, a), (q, b) in combinations(sizes, 2)
    ]
    rate = math.acosh(max(min(closeness), 1.0001))
    return min(max(math.ceil(7 / rate), _FEWEST_ORDERS), _MOST_ORDERS)


def _translations(centre: np.ndarray, outer: Real, orders: int) -> np.ndarray:
    """Return order m of the field at wire i from order n of wire j, and of its image.

    Each of the two is indexed [i, m, j, n].
    """
    apart = centre[:, None, None, None] - np.array([centre, centre.conj()])[:, None, None, :, None]
    apart[apart == 0] = 1e9
    m, n, weights = _binomials(orders)
    terms = weights * (-outer[:, None, None, None] / apart) ** m * (outer[:, None] / apart) ** n
    terms[:, :, 0, :, 0] = -np.log(np.abs(apart[:, :, 0, :, 0]))
    return np.asarray(terms)


def _in_shield(centre: np.ndarray, outer: Real, orders: int, bore: float) -> np.ndarray:
    """The same for the images in a shield, from their values around each wire."""
    count = 4 * orders + 16
    around = centre[:, None] + outer[:, None] * np.exp(2j * np.pi * np.arange(count) / count)
    z = around[:, :, None, None]
    apart = bore**2 - z * centre.conj()[:, None]
    fields = (outer[:, None] * z / apart) ** np.arange(orders + 1)
    fields[..., 0] = -np.log(apart[..., 0] / bore)
    return np.asarray(np.fft.fft(fields, axis=1)[:, : orders + 1] / count)


@cache
def _binomials(orders: int) -> tuple[Rows, Rows, Real]:
    m, n = np.arange(orders + 1)[:, None, None], np.arange(orders + 1)
    return m, n, np.where(n > 0, comb(n + m - 1, m), 1 / np.maximum(m, 1))
