"""The ends of cables above a plane: their risers, and the power that they radiate.

A uniform line radiates only at its ends. Each takes 30 ohm (k h)^2 times |I|^2 + |V / Z0|^2
(Storer and King, 1951), which is the loss of R s / (s + p) in series, and of its dual across.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh

from netgen.arrays import Complex, Real, laplace
from netgen.physics.cables import Cable, Conductors, cross_section
from netgen.physics.constants import EPS0, MU0, SPEED_OF_LIGHT
from netgen.physics.multiconductor import Formula, Loss
from netgen.physics.terminations import Termination

_OHMS = MU0 * SPEED_OF_LIGHT / (4 * math.pi)
# The k h at which the loss levels off. With it the loss is within 4 % of the far field's power,
# integrated for a wave that passes a riser, up to k h = 3.
_RISER_CORNER = 2.9
# For an open end, this one also gives the end's static capacitance.
_OPEN_CORNER = 2.0
# The most of a riser's inductance or capacitance that either step may take from a low, thick cable.
_MOST_TAKEN = 0.8
_NEGLIGIBLE = 2e-3


@lru_cache(maxsize=32)
def riser(cables: tuple[Cable, ...]) -> tuple[Conductors, float]:
    """Return the cables' way down to the plane as a uniform line, and that line's length."""
    line, centres = cross_section(cables), np.array([cable.centre for cable in cables])
    members, tallest = line.members, float(centres.imag.max())
    apart = np.abs(centres[:, None] - centres) / np.sqrt(np.outer(centres.imag, centres.imag))
    room = math.tau * EPS0 * np.linalg.inv(members @ line.capacitance @ members.T)

    def taken(lowered: Real) -> Real:
        shares, shapes = eigh(lowered, room)
        shapes = members.T @ room @ shapes
        return np.asarray(shapes * np.minimum(shares, _MOST_TAKEN) @ shapes.T / math.tau)

    flux, potential = map(taken, below_the_line(apart))
    # A lower cable has a shorter riser.
    scale = np.sqrt(centres.imag / tallest) @ members
    inductance = np.outer(scale, scale) * (line.inductance - MU0 * flux)
    capacitance: Real = np.linalg.inv(np.linalg.inv(line.capacitance) - potential / EPS0)
    capacitance = np.outer(scale, scale) * capacitance
    scaled = {x: Loss(scale * x.pattern, x.own) for x in (*line.along, *line.across)}

    shares, shapes = np.linalg.eigh(_coherence(centres) * np.outer(*[centres.imag / tallest] * 2))
    currents = members.T @ (shapes * np.sqrt(np.abs(shares)))[:, shares > _NEGLIGIBLE]
    inductance, along = _radiating(inductance, currents, tallest)
    voltages = SPEED_OF_LIGHT * line.capacitance @ currents
    capacitance, across = _radiating(capacitance, voltages, tallest)
    return Conductors(
        inductance,
        capacitance,
        members,
        (*(scaled[x] for x in line.along), *along),
        (*(scaled[x] for x in line.across), *across),
        tuple(replace(x, inner=scaled[x.inner], outer=scaled[x.outer]) for x in line.between),
    ), tallest


def below_the_line(apart: Real) -> tuple[Real, Real]:
    """Return how much less two risers couple than as much line does, as a logarithm.

    `apart` is their distance over their height. The first is for the inductance and the second for
    the potential coefficient. Both are mean potentials of an even current or charge on a riser,
    its bend and its image. For one wire of radius a, ln(2 h / a) becomes ln(4 h / a) - 2:

    >>> np.round(below_the_line(np.zeros(1)), 4).tolist(), round(2 - math.log(2), 4)
    ([[1.3069], [1.3069]], 1.3069)
    """
    d = np.maximum(apart, 1e-9)

    def parallel(length: float) -> Real:
        return np.asarray(length * np.arcsinh(length / d) - np.hypot(length, d) + d)

    def of_logarithm(length: float) -> Real:
        return np.asarray(length * np.log(length**2 + d**2) + 2 * d * np.arctan(length / d))

    line, its_end = np.log1p(4 / d**2) / 2, np.hypot(2, d) - d
    bend = of_logarithm(2) - 2 * of_logarithm(1)
    charges = 4 * parallel(1) - parallel(2) + bend
    return line - (parallel(2) - its_end) / 2, line - (charges - its_end) / 2


def open_ends(cables: tuple[Cable, ...], is_open: Sequence[bool]) -> list[Termination | None]:
    """Return what lies from each conductor to the plane, where some cables end in the air."""
    line, centres = cross_section(cables), np.array([cable.centre for cable in cables])
    to_plane = SPEED_OF_LIGHT * line.capacitance.sum(axis=1) * (is_open @ line.members)
    together = _coherence(centres) @ (centres.imag * (line.members @ to_plane)) / centres.imag
    siemens = _OHMS * to_plane * (together @ line.members)
    times = _OPEN_CORNER / SPEED_OF_LIGHT * (centres.imag @ line.members)
    return [
        Termination(1 / (x * _OPEN_CORNER**2), None, x * time) if x > 1e-9 * siemens.max() else None
        for x, time in zip(siemens.tolist(), times.tolist(), strict=True)
    ]


def _coherence(centres: Complex) -> Real:
    """How far two cables radiate as one, at k h = 1, where the loss matters."""
    apart = (centres.real[:, None] - centres.real) / centres.imag.max()
    return np.asarray(np.exp(-(apart**2) / 5))


def _radiating(lossless: Real, patterns: Real, height: float) -> tuple[Real, list[Loss]]:
    """The loss is an inductance, or a capacitance, at low frequencies; the line gives that up."""
    per_corner = _OHMS / SPEED_OF_LIGHT * patterns @ patterns.T
    corner = min(_RISER_CORNER, _MOST_TAKEN / eigh(per_corner, lossless, eigvals_only=True)[-1])
    own = Formula(_end_loss, (height, float(corner)))
    return lossless - corner * per_corner, [Loss(pattern, own) for pattern in patterns.T]


def _end_loss(frequency: Real, height: float, corner: float) -> Complex:
    angle = laplace(frequency) * height / SPEED_OF_LIGHT
    return np.asarray(_OHMS / height * corner * angle / (1 + angle / corner))
