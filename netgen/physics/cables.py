"""Wires, twisted pairs and shields side by side, as one cross-section of all their conductors.

Each shield parts its inside from its outside, and its transfer impedance joins the two again in
both directions (Schelkunoff, 1934; Paul, 2008). All voltages are against the ground plane.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag, eigh

from netgen.arrays import Complex, Real, laplace
from netgen.physics import bundle
from netgen.physics.media import Dielectric
from netgen.physics.multiconductor import Formula, Leak, Loss, Metal, Section
from netgen.physics.shields import Wall

# Where an insulation's permittivity and loss tangent hold.
DIELECTRIC_FREQUENCY = 1e9
# With each pair's two wires swapped too, these cancel all harmonics of the twist below the sixth.
_TURNS = tuple(cmath.rect(1, math.pi * k / 3) for k in range(3))
_STEP = 1e-4


@dataclass(frozen=True)
class Cable:
    """One round wire. `centre` is offset + j height, and `outer` the radius over its insulation."""

    name: str
    centre: complex
    radius: float
    outer: float
    permittivity: float
    loss_tangent: float
    conductivity: float

    @property
    def conductors(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def reach(self) -> float:
        """The radius of the room that it takes."""
        return self.outer

    def shapes(self, turn: complex = 1) -> list[bundle.Wire]:
        """Return what its neighbours see of it, at this turn of a twist."""
        return [bundle.Wire(self.centre, self.radius, self.outer, self.permittivity)]

    def moved(self, step: complex) -> "Cable":
        return replace(self, centre=self.centre + step)

    def walk(self) -> Iterator["Cable"]:
        yield self


@dataclass(frozen=True)
class Twisted(Cable):
    """Two such wires around `centre`. `imbalance` is (Ca - Cb) / (Ca + Cb), to all else."""

    pitch: float
    imbalance: float

    @property
    def conductors(self) -> tuple[str, ...]:
        return f"{self.name}_a", f"{self.name}_b"

    @property
    def reach(self) -> float:
        return 2 * self.outer

    @property
    def lengthening(self) -> float:
        """Each wire is a helix."""
        return math.hypot(1, math.tau * self.outer / self.pitch)

    def shapes(self, turn: complex = 1) -> list[bundle.Wire]:
        (own,) = super().shapes()
        return [replace(own, centre=self.centre + side * self.outer * turn) for side in (-1, 1)]


@dataclass(frozen=True)
class Shielded(Cable):
    """`radius` is the shield's outside, and `bore` its inside."""

    bore: float
    wall: Wall
    inside: tuple[Cable, ...]

    @property
    def conductors(self) -> tuple[str, ...]:
        return *(x for cable in self.inside for x in cable.conductors), f"{self.name}_shield"

    def moved(self, step: complex) -> Cable:
        inside = tuple(cable.moved(step) for cable in self.inside)
        return replace(self, centre=self.centre + step, inside=inside)

    def walk(self) -> Iterator[Cable]:
        yield self
        yield from (x for cable in self.inside for x in cable.walk())


@dataclass(frozen=True, eq=False)
class Conductors(Section):
    """`members` has a row for each outermost cable, with 1 for each of its conductors."""

    members: Real
    along: tuple[Loss, ...]
    across: tuple[Loss, ...]
    between: tuple[Leak, ...]

    @property
    def resistances(self) -> Sequence[float]:
        return list(np.sum([x.own.dc_resistance * x.pattern**2 for x in self.along], axis=0))

    @property
    def series(self) -> Sequence[Loss]:
        return self.along

    @property
    def shunt(self) -> Sequence[Loss]:
        return self.across

    @property
    def leaks(self) -> Sequence[Leak]:
        return self.between


@lru_cache(maxsize=64)  # from one variant of a design to the next, most cables stay as they are
def cross_section(cables: tuple[Cable, ...]) -> Conductors:
    names = [name for cable in cables for name in cable.conductors]
    unit = dict(zip(names, np.eye(len(names)), strict=True))

    def whole(cable: Cable) -> Real:
        return np.asarray(sum(unit[name] for name in cable.conductors))

    def loops(members: Sequence[Cable]) -> list[Real]:
        """The currents that a domain sees: a shield's is that of all within it."""
        return [
            row
            for x in members
            for row in ([unit[name] for name in x.conductors] if type(x) is Twisted else [whole(x)])
        ]

    shields = [x for cable in cables for x in cable.walk() if isinstance(x, Shielded)]
    domains = [
        _domain(cables, 0.0),
        *(_domain(tuple(x.moved(-own.centre) for x in own.inside), own.bore) for own in shields),
    ]
    currents = np.array(
        [row for own in (cables, *(x.inside for x in shields)) for row in loops(own)]
    )
    to_voltages = np.linalg.inv(currents)
    inductance = currents.T @ block_diag(*(x.inductance for x in domains)) @ currents
    capacitance = to_voltages @ block_diag(*(x.capacitance for x in domains)) @ to_voltages.T
    along, across, leaks, first = [], [], [], 0
    for domain in domains:
        rows = slice(first, first := first + len(domain.inductance))
        along += [Loss(x.pattern @ currents[rows], x.own) for x in domain.along]
        across += [Loss(to_voltages[:, rows] @ x.pattern, x.own) for x in domain.across]
    for shield in shields:
        wall, own = shield.wall, unit[shield.conductors[-1]]
        inner, outer = Loss(whole(shield) - own, wall.inner), Loss(whole(shield), wall.outer)
        along += [Loss(own, Formula(_constant, (wall.resistance,), wall.resistance)), inner, outer]
        leaks.append(Leak(inner, outer, wall.resistance, wall.inductance, wall.through))
        both = np.outer(inner.pattern, outer.pattern)
        inductance -= wall.inductance * (both + both.T)
    members = np.array([whole(cable) for cable in cables])
    return Conductors(inductance, capacitance, members, tuple(along), tuple(across), tuple(leaks))


@dataclass(frozen=True)
class _Domain:
    """The outside of some cables, within their shield or above the plane."""

    inductance: Real
    capacitance: Real
    along: Sequence[Loss]
    across: Sequence[Loss]


@lru_cache(maxsize=64)
def _domain(cables: tuple[Cable, ...], bore: float) -> _Domain:
    """A twist far shorter than a wavelength acts by its mean inductance and capacitance."""
    owners = [cable for cable in cables for _ in cable.shapes()]
    pairs = [(owners.index(x), x) for x in cables if isinstance(x, Twisted)]
    turns = _TURNS if pairs else _TURNS[:1]
    drawn = [[shape for cable in cables for shape in cable.shapes(turn)] for turn in turns]

    def mean(matrices: Sequence[Real], is_capacitance: bool = False) -> Real:
        matrix = np.mean(matrices, axis=0)
        for first, pair in pairs:
            matrix = _twisted(matrix, first, pair, is_capacitance)
        return np.asarray(matrix)

    def capacitance(gains: Sequence[float]) -> Real:
        scaled = (
            [replace(x, permittivity=x.permittivity * k) for x, k in zip(own, gains, strict=True)]
            for own in drawn
        )
        return mean([np.linalg.inv(bundle.elastance(own, bore)) for own in scaled], True)

    whole, across = capacitance([1.0] * len(owners)), []
    if tangent := max(x.loss_tangent * (x.outer > x.radius) for x in cables):
        raised = capacitance([1 + _STEP * x.loss_tangent / tangent for x in owners])
        shares, shapes = eigh(lossy := (raised - whole) / _STEP, whole)
        own = Formula(_relaxations, (tangent,))
        across = [
            Loss(math.sqrt(share) * whole @ shape, own)
            for share, shape in zip(shares, shapes.T, strict=True)
            if share > 1e-3 * shares[-1]
        ]
        whole = whole - lossy * (1 - _beyond_relaxations(tangent))
    inductance = mean([bundle.inductance(own, bore) for own in drawn])
    return _Domain(inductance, whole, list(_metals(owners, drawn[0], bore)), across)


def _metals(owners: Sequence[Cable], shapes: Sequence[bundle.Wire], bore: float) -> Iterator[Loss]:
    crowding, rows = np.array(bundle.crowding(shapes, bore)), np.eye(len(owners))
    for cable, row in zip(owners, rows, strict=True):
        if not isinstance(cable, Shielded):
            proximity, relaxed = crowding[:, [x is cable for x in owners]].mean(axis=1).tolist()
            # Rounded, so that wires in like places share a fit.
            metal = Metal(cable.radius, cable.conductivity, round(proximity, 2), round(relaxed, 9))
            yield Loss(row * math.sqrt(getattr(cable, "lengthening", 1.0)), metal)


def _twisted(matrix: Real, first: int, pair: Twisted, is_capacitance: bool) -> Real:
    """Make a pair's wires alike, lengthen its differential mode, and then unbalance it."""
    unit = np.eye(len(matrix))
    both, between = unit[first] + unit[first + 1], unit[first] - unit[first + 1]
    swap = unit - np.outer(between, between)
    change = unit + (math.sqrt(pair.lengthening) - 1) / 2 * np.outer(between, between)
    shift = pair.imbalance / 2 * np.outer(both, between)
    change = (unit + shift.T if is_capacitance else unit - shift) @ change
    return np.asarray(change @ (matrix + swap @ matrix @ swap) @ change.T / 2)


def _constant(frequency: Real, ohms: float) -> Complex:
    return ohms + 0j * frequency


def _beyond_relaxations(tangent: float) -> float:
    """The share of an insulation's capacitance that is left at the highest frequencies."""
    return float(Dielectric(1.0, tangent, DIELECTRIC_FREQUENCY)(np.array([1e30]))[0].real)


def _relaxations(frequency: Real, tangent: float) -> Complex:
    share = Dielectric(1.0, tangent, DIELECTRIC_FREQUENCY)(frequency) - _beyond_relaxations(tangent)
    return laplace(frequency) * share
