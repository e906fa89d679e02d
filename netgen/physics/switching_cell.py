"""Two switches, their drivers and their loop, as the state equations of the circuit's meshes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from netgen.arrays import Real
from netgen.physics.semiconductors import Device

HIGH, LOW = 0, 1
# The first states are the currents of these meshes. Those of the shunts follow.
LOOP, GATES, LOAD = 0, (1, 2), 3
_DIE_STATES = 4


class CellError(ArithmeticError):
    """The cell cannot be solved as given."""


class Shunt(NamedTuple):
    """R, L and C in series, from the switch node to the return."""

    resistance: float
    inductance: float
    capacitance: float


@dataclass(frozen=True)
class Driver:
    """Its level moves from 0 to 1 in `edge_time`, and its voltage and conductance follow that."""

    on_voltage: float
    off_voltage: float
    edge_time: float
    dead_time: float
    inductance: float
    resistances: tuple[tuple[float, float], tuple[float, float]]  # of each side: off, on


@dataclass(frozen=True)
class Cell:
    """A half bridge on a stiff bus. The inductor leads from its switch node to `far_voltage`.

    `current` is the mean of what flows out of the switch node, so a boost's is negative. The
    `active` side's on time sets that current. Without an `inductance` it has no ripple.
    """

    bus_voltage: float
    far_voltage: float
    current: float
    period: float
    active: int
    loop_resistance: float
    loop_inductance: float
    driver: Driver
    inductance: float | None = None
    shunts: tuple[Shunt, ...] = ()

    @property
    def duty(self) -> float:
        """The active side's, without loss."""
        share = self.far_voltage / self.bus_voltage
        return share if self.active == HIGH else 1 - share

    @property
    def direction(self) -> int:
        return 1 if self.active == HIGH else -1

    @property
    def ripple(self) -> float:
        """Peak to peak, in continuous conduction."""
        swing = self.bus_voltage * self.duty * (1 - self.duty) * self.period
        return swing / self.inductance if self.inductance else 0.0


@dataclass(frozen=True)
class Timing:
    """A run starts at rest, with the active side on and `current` out of the switch node.

    That side's driver first turns off at `lead`. The last of the `periods` from then is the result.
    """

    lead: float
    off_time: float
    current: float
    periods: int = 1

    def start(self, cell: Cell) -> float:
        return self.lead + (self.periods - 1) * cell.period

    def pulse(self, cell: Cell, side: int) -> tuple[float, float]:
        """Return when a driver starts to leave its first level, and to come back to it."""
        dead = 0.0 if side == cell.active else cell.driver.dead_time
        return self.lead + dead, self.lead + self.off_time - dead

    def levels(self, cell: Cell, side: int) -> tuple[Real, Real]:
        """Return the times and levels of the corners of a driver's waveform."""
        (leaves, returns), edge = self.pulse(cell, side), cell.driver.edge_time
        corners = [leaves, leaves + edge, returns, returns + edge]
        times = np.add.outer(cell.period * np.arange(self.periods), corners).ravel()
        away = np.tile([0.0, 1.0, 1.0, 0.0], self.periods)
        return times, 1 - away if side == cell.active else away


@dataclass(frozen=True, eq=False)
class Waves:
    """One period, from the active side's turn-off. Pairs hold the high side, then the low one.

    `drains` and `gates` are the dies' voltages against their sources, `currents` flow into the
    drains, `load` flows out of the switch node, and `shunts` into each shunt.
    """

    time: Real
    switch: Real
    load: Real
    currents: Sequence[Real]
    drains: Sequence[Real]
    gates: Sequence[Real]
    gate_currents: Sequence[Real]
    shunts: Sequence[Real]


class Equations:
    """M di/dt = e - R i for the mesh currents i, and each die's own equations.

    Each gate's mesh shares its source's inductance with the loop. Each shunt's capacitor and then
    each die's four states follow the currents.
    """

    def __init__(self, cell: Cell, devices: Sequence[Device]) -> None:
        self.cell, self.devices = cell, devices
        self._rates, self._slopes = [x.rates() for x in devices], [x.slopes() for x in devices]
        self._meshes = count = LOAD + 1 + len(cell.shunts)
        self._dies = first = count + len(cell.shunts)
        self.size = first + 2 * _DIE_STATES
        unit = np.eye(count)
        self._drains = np.array([unit[LOOP], unit[LOOP] - unit[LOAD:].sum(axis=0)])
        branches = [(unit[LOOP], cell.loop_resistance, cell.loop_inductance)]
        branches += [(unit[k], *x[:2]) for k, x in enumerate(cell.shunts, LOAD + 1)]
        branches.append((unit[LOAD], 0.0, cell.inductance or 0.0))
        moving = [LOOP, *[LOAD] * bool(cell.inductance), *range(LOAD + 1, count)]
        for device, drain, mesh in zip(devices, self._drains, GATES, strict=True):
            branches.append((drain, device.drain_resistance, device.drain_inductance))
            branches.append((drain + unit[mesh], 0.0, device.source_inductance))
            if device.gate:
                branches.append((unit[mesh], device.gate.resistance, cell.driver.inductance))
                moving.append(mesh)
        resistance, mass = (sum(x[k] * np.outer(x[0], x[0]) for x in branches) for k in (1, 2))

        # Its columns are the states, each driver's voltage at its pin, and 1.
        forces = np.zeros((count, self.size + 3))
        forces[:, :count] = -resistance
        forces[LOAD + 1 :, count:first] = -np.eye(len(cell.shunts))
        for side, (drain, mesh) in enumerate(zip(self._drains, GATES, strict=True)):
            own = first + side * _DIE_STATES
            forces[:, own : own + 2] = -drain[:, None]
            forces[mesh, [own, self.size + side]] = -1.0, 1.0
        forces[[LOOP, LOAD], -1] = cell.bus_voltage, -cell.far_voltage
        self._linear = np.zeros((first, self.size + 3))
        self._linear[moving] = np.linalg.solve(
            np.asarray(mass)[np.ix_(moving, moving)], forces[moving]
        )
        for k, shunt in enumerate(cell.shunts):
            self._linear[count + k, LOAD + 1 + k] = 1 / shunt.capacitance

    def rates(
        self, since: float, levels: Sequence[float], slopes: Sequence[float]
    ) -> Callable[[Real, float], list[float]]:
        """Return the rate of the state, while the drivers' levels move evenly from that time."""
        driver, dot, dies, meshes = self.cell.driver, self._linear.dot, self._dies, self._meshes
        high, low = self._rates
        off, swing = driver.off_voltage, driver.on_voltage - driver.off_voltage
        (high_off, high_on), (low_off, low_on) = ([1 / x for x in r] for r in driver.resistances)
        high_more, low_more = high_on - high_off, low_on - low_off
        (high_level, low_level), (high_slope, low_slope) = map(float, levels), map(float, slopes)

        def found(state: Real, time: float) -> list[float]:
            x = state.tolist()
            one = high_level + high_slope * (time - since)
            other = low_level + low_slope * (time - since)
            loop, high_gate, low_gate = x[:LOAD]
            pins = (
                off + swing * one - high_gate / (high_off + high_more * one),
                off + swing * other - low_gate / (low_off + low_more * other),
            )
            return [
                *dot([*x, *pins, 1.0]).tolist(),
                *high(loop, high_gate, *x[dies : dies + _DIE_STATES]),
                *low(loop - sum(x[LOAD:meshes]), low_gate, *x[dies + _DIE_STATES :]),
            ]

        return found

    def jacobian(self, levels: Sequence[float]) -> Callable[[Real, float], Real]:
        """Return the rates' slopes by the states, near enough, with the drivers at these levels."""
        fixed, first = np.zeros((self.size, self.size)), self._dies
        fixed[:first] = self._linear[:, : self.size]
        arguments = np.zeros((2, 2 + _DIE_STATES, self.size))
        for side, (level, (off, on)) in enumerate(
            zip(levels, self.cell.driver.resistances, strict=True)
        ):
            resistance, own = 1 / (1 / off + (1 / on - 1 / off) * level), first + side * _DIE_STATES
            fixed[:first, GATES[side]] -= resistance * self._linear[:, self.size + side]
            arguments[side, 0, : self._meshes], arguments[side, 1, GATES[side]] = (
                self._drains[side],
                1.0,
            )
            arguments[side, 2:, own : own + _DIE_STATES] = np.eye(_DIE_STATES)
        high, low = self._slopes

        def found(state: Real, time: float) -> Real:
            x, matrix = state[first:].tolist(), fixed.copy()
            own = np.array([high(*x[:_DIE_STATES]), low(*x[_DIE_STATES:])])
            matrix[first:] = (own @ arguments).reshape(-1, self.size)
            return matrix

        return found

    def at_rest(self, current: float) -> Real:
        """Return the state while the active side is on, and carries this current steadily."""
        cell, driver, state = self.cell, self.cell.driver, np.zeros(self.size)
        gate, forward = self.devices[cell.active].gate, cell.direction * current
        assert gate
        most = cell.bus_voltage
        if abs(forward) >= (limit := gate.channel.current(driver.on_voltage, most)):
            raise CellError(
                f"at the driver's voltage the switch carries at most {limit:.3g} A, but the "
                f"inductor's current reaches {abs(forward):.3g} A."
            )
        drop = brentq(lambda v: gate.channel.current(driver.on_voltage, v) - forward, -most, most)
        state[LOAD], state[LOOP] = current, current * (cell.active == HIGH)
        blocked = cell.bus_voltage - cell.loop_resistance * state[LOOP] - drop
        state[self._meshes : self._dies] = blocked if cell.active == HIGH else drop
        for side, device in enumerate(self.devices):
            vgs, vds = (
                (driver.on_voltage, drop) if side == cell.active else (driver.off_voltage, blocked)
            )
            own, vgs = self._dies + side * _DIE_STATES, vgs * bool(device.gate)
            state[own : own + 3] = vgs, vds - vgs, vds * bool(device.gate)
        return state

    def waves(self, time: Real, states: Real, levels: Sequence[Real]) -> Waves:
        """`states` has a row for each time, and `levels` has each driver's at those times."""
        x, driver, low = np.ascontiguousarray(states.T), self.cell.driver, self.devices[LOW]
        pins = [
            driver.off_voltage
            + (driver.on_voltage - driver.off_voltage) * level
            - x[mesh] / (1 / off + (1 / on - 1 / off) * level)
            for level, mesh, (off, on) in zip(levels, GATES, driver.resistances, strict=True)
        ]
        leads = (low.drain_inductance + low.source_inductance) * self._drains[LOW]
        leads[GATES[LOW]] = low.source_inductance
        weights = leads @ self._linear[: self._meshes]
        in_leads = weights[: self.size] @ x + weights[-3:-1] @ pins + weights[-1]
        currents, gates = self._drains @ x[: self._meshes], x[self._dies :: _DIE_STATES]
        drains = gates + x[self._dies + 1 :: _DIE_STATES]
        switch = drains[LOW] + low.drain_resistance * currents[LOW] + in_leads
        shunts = x[LOAD + 1 : self._meshes]
        return Waves(
            time,
            switch,
            x[LOAD],
            list(currents),
            list(drains),
            list(gates),
            list(x[1:LOAD]),
            list(shunts),
        )

    @cached_property
    def ringing_period(self) -> float:
        """The loop's, with the smaller of the two output capacitances at the bus voltage."""
        return math.tau * math.sqrt(self._inductance * self._capacitance)

    @cached_property
    def scales(self) -> Real:
        """The size against which an error of each state is judged."""
        cell, driver = self.cell, self.cell.driver
        surge = cell.bus_voltage * math.sqrt(self._capacitance / self._inductance)
        current, swing = abs(cell.current) + cell.ripple / 2 + surge / 4, driver.on_voltage
        sizes = np.full(self.size, cell.bus_voltage)
        sizes[: self._meshes] = sizes[self._dies + 3 :: _DIE_STATES] = current
        sizes[self._dies :: _DIE_STATES] = swing
        sizes[1:LOAD] = [swing / (1 + min(pair)) for pair in driver.resistances]
        return sizes

    @property
    def _inductance(self) -> float:
        leads = sum(x.drain_inductance + x.source_inductance for x in self.devices)
        return self.cell.loop_inductance + leads

    @property
    def _capacitance(self) -> float:
        return min(float(x.output_capacitance(self.cell.bus_voltage)) for x in self.devices)
