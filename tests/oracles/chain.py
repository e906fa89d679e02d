"""Stages in a row, as a product of chain matrices."""

from pathlib import Path

from netgen.files.measurements import read_impedance
from netgen.files.stated_units import StatedUnits
from netgen.parts.measured.two_pin import MeasuredPart
from oracles import algebra
from oracles.algebra import TRACE, laplace, ratio, rlc, series, shunt


def chain(design, source, f):
    stages = [stage_matrix(table, design, source, f) for table in design.stage]
    if all(map(is_shunt, design.stage)):
        stages.append(series(TRACE))
    whole = algebra.cascade(stages)
    (volts, amperes), (drop, flow) = ratio(f, design.ends.load), ratio(f, design.ends.source)
    voltage, current = algebra.loaded(whole, volts, amperes)
    s = algebra.of_chain(whole)
    return {
        "insertion_loss": (flow * voltage + drop * current) / (flow * volts + drop * amperes),
        "z_in": voltage / current,
        "s21": s[:, 1, 0],
        "s11": s[:, 0, 0],
        "s22": s[:, 1, 1],
        "network": s,
    }


def is_shunt(table):
    return "shunt" in (table.type, getattr(table, "placement", ""))


def stage_matrix(table, design, source, f):
    if hasattr(table, "medium"):
        return algebra.line_of(f, table.medium(), table.length)
    z = _impedance(table, design, source, f)
    return shunt(1 / z) if is_shunt(table) else series(z)


def wound_core(table, core, f):
    if not (winding := table.winding(core)):
        return core.impedance(f)
    given = table.winding_capacitance
    across = winding.capacitance if given is None else given
    return 1 / (1 / winding.impedance(f) + laplace(f) * across)


def _impedance(table, design, source, f):
    if table.type == "core":
        return wound_core(table, algebra.core_of(table, design, source), f)
    if table.type == "capacitor":
        return rlc(f, table.esr, table.esl, table.capacitance) / table.count
    if table.type == "measured":
        path = Path(source).parent / table.file
        data = read_impedance(path, table.connection, StatedUnits.of(table.units))
        fit = MeasuredPart(path, data, dc_resistance=table.dc_resistance, given_delay=table.delay)
        return fit.network.impedance(laplace(f)) + TRACE * (
            is_shunt(table) and not fit.network.dc_resistance
        )
    is_parallel = table.arrangement == "parallel"
    voltage, current = ratio(f, table, is_parallel)
    is_short = table.inductance if is_parallel else not (table.resistance or table.capacitance)
    return voltage / current + TRACE * bool(is_short)
