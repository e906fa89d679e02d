"""How each phase's ringing current spreads over the capacitors of a pair of planes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.cavity import PlaneModel, PlanePair


@dataclass(frozen=True)
class Branch:
    """R, L and C in series. A capacitance of 0 stands for none."""

    resistance: float
    inductance: float
    capacitance: float = 0.0

    @property
    def matrices(self) -> Real:
        return np.array([self.inductance, self.resistance, 1 / (self.capacitance or math.inf)])

    def impedance(self, s: Complex) -> Complex:
        return np.asarray(self.matrices @ [s, np.ones_like(s), 1 / s])


@dataclass(frozen=True)
class PhaseLoop:
    """From the plane through `feed` to the phase's supply, then down through both switches."""

    feed: Branch
    high_side: Branch
    low_side: Branch
    snubber: Branch | None


@dataclass(frozen=True, eq=False)
class Board:
    """`hosts` gives the phase at whose supply each capacitor sits, or None for the plane itself.

    The plane's vias are the phases', then those of the capacitors on it.
    """

    plane: PlanePair
    vias: PlaneModel
    phases: Sequence[PhaseLoop]
    capacitors: Sequence[Branch]
    hosts: Sequence[int | None]

    def edge_currents(self, phase: int, volts: float, rise: float, time: Real) -> Real:
        """Return a row for each phase's current, then each capacitor's, after one phase's edge."""
        poles, residues = self._residues(phase)
        after, past = (np.maximum(time - start, 0) for start in (0.0, rise))
        ramps = (np.exp(np.outer(poles, after)) - np.exp(np.outer(poles, past))) / poles[
            :, None
        ] ** 2
        return np.asarray(volts / rise * (residues @ ramps).real)

    def admittances(self, phase: int, s: Complex) -> Complex:
        """Return those currents per volt in the phase's loop, against frequency."""
        poles, residues = self._residues(phase)
        return np.asarray(residues @ (s / (poles[:, None] * (s - poles[:, None]))))

    def impedances(self, s: Complex) -> Complex:
        """Return the Z matrix of the plane's mean potential and each high side, with no low sides.

        A current into the plane acts as a voltage in series with the plane's own capacitance.
        """
        count, (poles, outputs, inputs) = len(self.phases), self._modes
        read = np.vstack([outputs.sum(axis=0), outputs[:count]])
        weights = s[:, None] / (poles * (s[:, None] - poles))
        z = np.linalg.inv((read * weights[:, None]) @ np.roll(inputs, 1, axis=1))
        plane = (self.plane.resistance + 1 / (s * self.plane.capacitance))[:, None]
        column, total = np.concatenate([plane, z[:, 1:, 0]], axis=1), z[:, :1, :1].copy()
        z[:, 0], z[:, :, 0] = 0, 0
        z[:, 0, 0] = plane[:, 0]
        for k, phase in enumerate(self.phases, start=1):
            z[:, k, k] -= 1 / sum(1 / x.impedance(s) for x in (phase.low_side, phase.snubber) if x)
        return np.asarray(z - column[:, :, None] * column[:, None] / total)

    def ringing_pole(self, phase: int) -> complex:
        """Return the pole that carries the most energy in the phase's own current after a step."""
        poles, residues = self._residues(phase)
        # Like phases share one ringing among several near poles, so those count together.
        near = np.abs(poles[:, None] - poles) < 0.15 * np.abs(poles)
        amounts = residues[phase] / poles
        group = near[np.argmax(np.abs(near @ amounts) ** 2 / -poles.real * (1 + (poles.imag > 0)))]
        return complex(amounts[group] @ poles[group] / amounts[group].sum())

    def _residues(self, phase: int) -> tuple[Complex, Complex]:
        poles, outputs, inputs = self._modes
        return poles, outputs * inputs[:, phase]

    @cached_property
    def _modes(self) -> tuple[Complex, Complex, Complex]:
        """Diagonalize M q'' + R q' + S q = v, in coordinates whose squares are energies."""
        inertia, friction, stiffness = self._matrices()
        count, shown = len(inertia), len(self.phases) + len(self.capacitors)
        to_current = np.linalg.inv(np.linalg.cholesky(inertia)).T
        spring = np.linalg.cholesky(stiffness).T @ to_current
        system = np.block(
            [[0 * spring, spring], [-spring.T, -to_current.T @ friction @ to_current]]
        )
        poles, vectors = np.linalg.eig(system)
        # A voltage in each phase's loop, and then one that all loops through the plane share.
        driven = np.column_stack(
            [to_current.T[:, : len(self.phases)], to_current[:shown].sum(axis=0)]
        )
        drives = np.vstack([np.zeros_like(driven), driven])
        outputs = to_current[:shown] @ vectors[count:]
        return (
            poles.astype(complex),
            outputs.astype(complex),
            np.linalg.solve(vectors, drives).astype(complex),
        )

    def _matrices(self) -> Real:
        """One loop current for each phase, capacitor, snubber and mode of the plane."""
        phases, vias, plane = len(self.phases), self.vias, self.plane
        parts = phases + len(self.capacitors)
        snubbed = [index for index, phase in enumerate(self.phases) if phase.snubber]
        total = parts + len(snubbed) + len(vias.rates)
        loops, matrices = np.eye(total), np.zeros((3, total, total))

        def add(branch: Branch, current: Real) -> None:
            on = np.flatnonzero(current)
            matrices[:, on[:, None], on] += np.multiply.outer(
                branch.matrices, np.outer(current[on], current[on])
            )

        drawn = loops[:phases].tolist()  # from each via
        for index, (capacitor, host) in enumerate(zip(self.capacitors, self.hosts, strict=True)):
            add(capacitor, loops[phases + index])
            if host is None:
                drawn.append(loops[phases + index].tolist())
            else:
                drawn[host][phases + index] = 1.0
        at_vias = np.array(drawn)
        for index, phase in enumerate(self.phases):
            diverted = loops[parts + snubbed.index(index)] if phase.snubber else 0 * loops[0]
            add(phase.feed, at_vias[index])
            add(phase.high_side, loops[index])
            add(phase.low_side, loops[index] - diverted)
            if phase.snubber:
                add(phase.snubber, diverted)
        add(Branch(plane.resistance, 0.0, plane.capacitance), at_vias.sum(axis=0))
        modes = loops[total - len(vias.rates) :]
        for mode, rate in zip(modes, vias.rates, strict=True):
            add(mode_tank(plane, rate), mode)
        mutual = math.sqrt(TANK_INDUCTANCE) * at_vias.T @ vias.shapes @ modes
        matrices[0] += at_vias.T @ vias.inductance @ at_vias + mutual + mutual.T
        return matrices


TANK_INDUCTANCE = 1e-9  # any value gives the same plane


def mode_tank(plane: PlanePair, rate: float) -> Branch:
    """Return the loop that, coupled to the vias, gives one mode its resonance and its loss."""
    return Branch(
        rate * TANK_INDUCTANCE * plane.loss_tangent,
        TANK_INDUCTANCE,
        1 / (rate**2 * TANK_INDUCTANCE),
    )


def localization(currents: Real, distances: Real) -> float:
    """Return Shao's localization coefficient sum(I d) / sum(I): how far the current goes.

    >>> round(localization(np.array([1.5, 2.0]), np.array([0.02, 0.025])) * 100, 3)
    2.286
    """
    return float(currents @ distances / currents.sum())


def vertical_field(
    currents: Complex, places: Complex, spans: Complex, heights: Real, points: Complex, level: float
) -> Real:
    """Return |Hz| at `level` over a conducting plane, of short currents that run above it.

    Each is a straight `span` at a place and height, with its image. The vias that close its loop
    are vertical, and so give no Hz.
    """
    field = np.zeros(points.shape, dtype=complex)
    for current, place, span, height in zip(currents, places, spans, heights, strict=True):
        local = (points - place) * np.conj(span) / abs(span)
        for sign in (1, -1):
            square = local.imag**2 + (level - sign * height) ** 2
            ends = [(local.real + k * abs(span) / 2) for k in (1, -1)]
            seen = ends[0] / np.sqrt(ends[0] ** 2 + square) - ends[1] / np.sqrt(
                ends[1] ** 2 + square
            )
            field += sign * current * local.imag * seen / (4 * math.pi * square)
    return np.abs(field)
