"""From `[[stage]]` tables to the stages of a cascade."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from netgen.arrays import laplace
from netgen.catalogue.materials import MaterialTable
from netgen.errors import InputError
from netgen.files.measurements import read_impedance
from netgen.files.stated_units import StatedUnits
from netgen.parts.cascade import Stage
from netgen.parts.magnetics.ferrites import Ferrites
from netgen.parts.measured import findings
from netgen.parts.measured.two_pin import MeasuredPart
from netgen.parts.stage_tables import (
    Capacitor,
    CoreStage,
    Elements,
    LineStage,
    Measured,
    StageTable,
)
from netgen.parts.strains import winding_limit
from netgen.physics import lines
from netgen.physics.terminations import Termination
from netgen.results import Check, Value
from netgen.synthesis.arms import Arm, Section, TwoPin
from netgen.units import format_quantity
from netgen.verdict import Doubt, beyond_data


class Stages:
    """A design's stages with their materials and measurements read, and what to say of them."""

    def __init__(
        self, tables: Mapping[str, StageTable], materials: Mapping[str, MaterialTable], source: str
    ) -> None:
        self._tables, self._source = tables, source
        cores = {key: table for key, table in tables.items() if isinstance(table, CoreStage)}
        self._ferrites = Ferrites(cores, materials, source)
        self._parts = {k: self._read(k, t) for k, t in tables.items() if isinstance(t, Measured)}
        self._media: dict[LineStage, lines.Medium] = {}
        self.by_key = {
            key: self._stage(key, table, f"s{index}")
            for index, (key, table) in enumerate(tables.items())
        }

    def values(self, highest_frequency: float) -> dict[str, Value]:
        values, top = {}, np.array([highest_frequency])
        for key, stage in self.by_key.items():
            if isinstance(stage.element, lines.Line):
                angle, z0 = (part[0] for part in lines.propagation(*stage.element.totals(top)))
                at = f"at {format_quantity(highest_frequency, 'Hz')}"
                values[f"{key}.characteristic_impedance"] = Value(abs(z0), "ohm", at)
                values[f"{key}.delay"] = Value(angle.imag / (math.tau * top[0]), "s", at)
                values[f"{key}.attenuation"] = Value(
                    round(20 * angle.real / math.log(10), 9), "dB", at
                )
            if part := self._parts.get(key):
                values[f"{key}.fit_error"] = Value(100 * part.fit_error, "%", "rms, from its file")
                values |= {f"{key}.{name}": x for name, x in findings.error_values(part).items()}
        return values | self._ferrites.values()

    def warnings(self, band: tuple[float, float]) -> Iterator[str]:
        yield from self._ferrites.warnings(band)
        for key, table in self._tables.items():
            if isinstance(table, LineStage):
                yield from table.warnings(key, band[1])
            elif isinstance(table, CoreStage):
                yield from winding_limit(key, table.winding(self._ferrites.cores[key]), band[1])
            elif part := self._parts.get(key):
                known = float(part.data.frequency[0]), float(part.data.frequency[-1])
                yield from beyond_data(f"{key} ({part.path.name})", known, band)
                yield from (type(x)(f"{key}: {x}") for x in findings.warnings(part, band))
        for check in self.data_checks(band):
            yield from () if check.passed else [Doubt(check.finding + ".")]

    def data_checks(self, band: tuple[float, float]) -> Iterator[Check]:
        for key, part in self._parts.items():
            yield findings.distance_check(part, key, band)
            yield from findings.loss_checks(part, key, band)

    @property
    def delay(self) -> float:
        return sum(value.value for key, value in self.values(1e9).items() if key.endswith(".delay"))

    def _read(self, key: str, table: Measured) -> MeasuredPart:
        path = Path(self._source).parent / table.file
        try:
            units = StatedUnits.of(table.units, 'units = "{}"')
            data = read_impedance(path, table.connection, units)
            return MeasuredPart(
                path, data, dc_resistance=table.dc_resistance, given_delay=table.delay
            )
        except InputError as error:
            raise InputError(f"{self._source}: {key}.file: {error}") from None

    def _stage(self, key: str, table: StageTable, tag: str) -> Stage:
        label = f"{key} ({table.type}) {table.name}"
        if isinstance(table, LineStage):
            like = table.model_copy(update={"length": 1.0, "name": ""})  # like lines share fits
            medium = self._media.setdefault(like, table.medium())
            return Stage(tag, label, lines.Line(medium, table.length))
        if isinstance(table, CoreStage):
            return Stage(tag, label, table.part(self._ferrites.cores[key]))
        if isinstance(table, Measured):
            return _fitted(tag, label, self._parts[key].network, table.placement == "shunt")
        if isinstance(table, Capacitor):
            count = table.count
            part = Termination(table.esr / count, table.esl / count, table.capacitance * count)
            return rlc_stage(tag, label, part, table.placement == "shunt")
        assert isinstance(table, Elements)
        values = table.resistance, table.inductance, table.capacitance
        part = Termination(*values, parallel=table.arrangement == "parallel")
        return rlc_stage(tag, label, part, table.type == "shunt")


def rlc_stage(tag: str, label: str, part: Termination, is_shunt: bool) -> Stage:
    """A part that is a short at DC gets a trace of resistance, so that no loop is singular."""
    extra = 0.0 if part.dc_resistance else lines.SHORT_RESISTANCE
    element = lines.Lumped(
        lambda f: part.impedance(f) + extra, part.dc_resistance + extra, 0.0, is_shunt
    )
    if part.parallel:
        arm = Arm(0.0, (Section(part.inductance, part.resistance, part.capacitance),))
    else:
        sections = [Section(resistance=part.resistance), Section(capacitance=part.capacitance)]
        arm = Arm(part.inductance or 0.0, tuple(s for s in sections if any(s.values)))
    return Stage(tag, label, element, TwoPin(_with_resistor(arm, extra)))


def _fitted(tag: str, label: str, network: TwoPin, is_shunt: bool) -> Stage:
    """As a table becomes a material, a measurement becomes a passive function for both routes."""
    extra = lines.SHORT_RESISTANCE if is_shunt and not network.dc_resistance else 0.0
    network = replace(network, series=_with_resistor(network.series, extra))
    element = lines.Lumped(
        lambda f: network.impedance(laplace(f)), network.dc_resistance, 0.0, is_shunt
    )
    return Stage(tag, label, element, network)


def _with_resistor(arm: Arm, resistance: float) -> Arm:
    return Arm(arm.slope, (*arm.sections, Section(resistance=resistance))) if resistance else arm
