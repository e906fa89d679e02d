"""A device's table as its model, with what that model assumes and how well it meets its data."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.capacitances import read_capacitances
from netgen.parts.converters.cell.device_tables import (
    SOFTNESSES,
    BodyDiode,
    Diode,
    Mosfet,
    Recovery,
)
from netgen.physics.capacitance import Capacitance, junction_capacitance, through_points
from netgen.physics.semiconductors import (
    Channel,
    Device,
    Gate,
    Junction,
    lifetime_for,
    swing_charge,
)
from netgen.results import Check
from netgen.units import format_percent, format_quantity
from netgen.verdict import Doubt

CURVE_TOLERANCE = 0.05
# The transit time over the lifetime, at each end of the range and between.
_TRANSIT_SHARES = dict(zip(SOFTNESSES, (2.0, 0.5, 0.1), strict=True))
_ABRUPT = 0.5e-9  # without this bound, more charge would make the snappy end softer
_RESISTIVE_SHARE = 0.05
# Of a lone diode's resistance. The rest is in series with its capacitance too, and damps the loop.
_AT_THE_JUNCTION = 0.1


class Datasheet:
    """`key` is the table's place in the design. It is driven to `drive`, and blocks `bus` volts."""

    def __init__(
        self, table: Mosfet | Diode, key: str, source: str, drive: float, bus: float
    ) -> None:
        self.table, self.key, self._drive, self._bus = table, key, drive, bus
        self._names = ("Coss", "Crss", "Ciss") if isinstance(table, Mosfet) else ("Cj",)
        self._notes: list[str] = []
        if table.capacitances:
            try:
                self._voltages, self._curves, self._notes = read_capacitances(
                    Path(source).parent / table.capacitances, self._names
                )
            except InputError as error:
                raise InputError(f"{source}: {key}.capacitances: {error}") from None
        else:
            self._voltages, self._curves = _junction_curves(table, bus)

    @property
    def diode(self) -> BodyDiode | None:
        return self.table.diode if isinstance(self.table, Mosfet) else self.table

    @cached_property
    def device(self) -> Device:
        table = self.table
        if isinstance(table, Diode):
            curve = self._curve(self._curves[0])
            junction = _junction(table, curve)
            inner = replace(junction, resistance=_AT_THE_JUNCTION * junction.resistance)
            return Device(curve, inner, None, *table.leads, junction.resistance - inner.resistance)
        assert table.plateau and table.on_resistance
        output, reverse, at_gate = self._curves
        at_drain, drain_source = self._curve(reverse), self._curve(output - reverse)
        plateau = table.plateau.voltage, table.plateau.current
        gate = Gate(
            Channel.of(table.threshold, *plateau, table.on_resistance, self._drive),
            table.gate_resistance,
            float(np.interp(self._bus / 2, self._voltages, at_gate - reverse)),
            drain_source,
            table.output_resistance or table.on_resistance,
        )
        body = _junction(table.diode, at_drain + drain_source) if table.diode else None
        return Device(at_drain, body, gate, *table.leads)

    def data_checks(self) -> Iterator[Check]:
        if not self.table.capacitances:
            return
        models = self.device.output_capacitance, self.device.at_drain
        error = max(
            float(np.abs(model(self._voltages) / values - 1).max())
            for model, values in zip(models, self._curves, strict=False)
        )
        finding = f"{self.key} is within {format_percent(error)} of its capacitances"
        name = f"{self.key} capacitances"
        yield Check(name, 100 * error, 100 * CURVE_TOLERANCE, "%", finding=finding)

    def warnings(self) -> Iterator[str]:
        table, key, diode = self.table, self.key, self.diode
        yield from self._notes
        if not table.capacitances and isinstance(table, Mosfet):
            yield Doubt(
                f"The capacitances of {key} are known at one voltage, and are taken to fall as an "
                "abrupt junction's do. GaN, superjunction and shielded-gate parts differ from that "
                "by a factor of two or more. Give the datasheet's curves."
            )
        if self._voltages[-1] < 0.95 * self._bus or self._voltages[0] > max(1.0, 0.1 * self._bus):
            low, high, bus = (
                format_quantity(x, "V") for x in (*self._voltages[[0, -1]], self._bus)
            )
            yield Doubt(
                f"The capacitances of {key} are known from {low} to {high}, but it swings from 0 V "
                f"to {bus}. Outside their table they are taken as level."
            )
        if diode is None:
            yield (
                f"{key} has no diode, so it conducts backwards through its channel and has no "
                f"recovery, as GaN does. Silicon and SiC need a table {key}.diode."
            )
        elif diode.lifetime is None and not diode.recovery:
            yield Doubt(
                f"No recovery is given for {key}, so it has none, and a real junction rings far "
                "more. Give its recovery, or lifetime = 0 for a Schottky diode."
            )
        if isinstance(table, Mosfet) and not table.output_resistance:
            yield (
                f"{key}.output_resistance is not given, so the on-resistance stands for it. Real "
                "parts have more, and their ringing dies sooner."
            )

    def _curve(self, values: Real) -> Capacitance:
        return through_points(tuple(self._voltages.tolist()), tuple(values.tolist()))


def _junction_curves(table: Mosfet | Diode, bus: float) -> tuple[Real, Real]:
    """The end is rounded up, so that the variants of a sweep share one curve."""
    top = 2.0 ** math.ceil(math.log2(2 * max(bus, table.test_voltage or 0.0)))
    voltages = np.sinh(np.linspace(0, np.arcsinh(top), 24))
    shape = junction_capacitance(1.0, float(table.test_voltage or 0.0), voltages)
    given: Sequence[float | None] = (
        [table.capacitance]
        if isinstance(table, Diode)
        else [table.output_capacitance, table.reverse_capacitance, table.input_capacitance]
    )
    curves = np.outer([float(x or 0.0) for x in given], shape)
    if isinstance(table, Mosfet):  # the gate's own capacitance does not fall
        curves[2] = (
            curves[1] + (table.input_capacitance or 0.0) - (table.reverse_capacitance or 0.0)
        )
    return voltages, curves


def _junction(table: BodyDiode, capacitance: Capacitance) -> Junction:
    assert table.forward_voltage and table.current
    resistance = table.resistance or _RESISTIVE_SHARE * table.forward_voltage / table.current
    junction = Junction.of(table.forward_voltage, table.current, resistance)
    lifetime, transit_time = table.lifetime, table.transit_time
    if test := table.recovery:
        lifetime, transit_time = _stored(test, capacitance)
    if not (lifetime and transit_time):
        return junction
    return replace(junction, lifetime=lifetime, transit_time=transit_time)


def _stored(test: Recovery, capacitance: Capacitance) -> tuple[float, float]:
    """Return the lifetime and the transit time of the diode that is assumed for this test.

    Qrr includes the capacitance's charge up to the top of the overshoot if the tester is undamped,
    and up to the test's voltage if it is damped. A maker may also have taken that charge out,
    and has surely done so if Qrr is less than it.
    """
    undamped, own = 1 - SOFTNESSES.index(test.assume) / 2, float(capacitance.charge(test.voltage))
    least = min(own, max(test.charge - own, 0.0))

    def capacitive(peak: float) -> float:
        most = swing_charge(capacitance, test.voltage, test.voltage / test.slope * peak**2 / 2)
        return undamped * most + (1 - undamped) * least

    def transit_time(lifetime: float) -> float:
        longest = _ABRUPT if test.assume == "snappy" else math.inf
        return min(_TRANSIT_SHARES[test.assume] * lifetime, longest)

    lifetime = lifetime_for(test.charge, test.current, test.slope, transit_time, capacitive)
    return lifetime, transit_time(lifetime)
