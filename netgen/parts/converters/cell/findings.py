"""A cell's measures as values, as remarks of its verdict, and as checks."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from netgen.parts.converters.cell.design import SIDES, Design
from netgen.parts.converters.cell.device_tables import Diode, Mosfet
from netgen.parts.converters.cell.measures import Measures
from netgen.physics.cell_transient import unsettled
from netgen.physics.switching_cell import HIGH, LOW
from netgen.results import Check, Value
from netgen.signals.compare import compare_number
from netgen.signals.harmonics import mean
from netgen.units import format_percent, format_quantity
from netgen.verdict import Doubt, Remark

PEAK_TOLERANCE, RINGING_TOLERANCE, MEAN_TOLERANCE = 0.01, 0.01, 0.002
EDGE_TOLERANCE, LOSS_TOLERANCE = 0.03, 0.02
_UNSETTLED, _UNREGULATED = 0.03, 0.02


def assuming(table: Mosfet | Diode, softness: str) -> Mosfet | Diode:
    """Return the device at one end of the range that its Qrr leaves open."""
    diode = table.diode if isinstance(table, Mosfet) else table
    if not (diode and diode.recovery):
        return table
    changed = diode.model_copy(
        update={"recovery": diode.recovery.model_copy(update={"assume": softness})}
    )
    return changed if isinstance(changed, Diode) else table.model_copy(update={"diode": changed})


def values(design: Design, own: Measures, others: Sequence[Measures]) -> dict[str, Value]:
    """`others` are the ends of the range of recoveries. A margin is the least of all."""
    waves, every, ringing = own.waves, [own, *others], own.ringing(LOW)
    leads = sum(sum(design.table_of(x).leads) / x.count for x in design.sides)
    has_model = any(design.table_of(side).file for side in design.sides)
    hidden = ", but none inside a maker's model" * has_model
    worst = ", at the worst recovery" * bool(others)
    found = {
        "loop_inductance": Value(
            own.cell.loop_inductance + leads, "H", f"board, ESL and packages{hidden}"
        ),
        "duty": Value(own.duty, "", "of the driven switch, for the output voltage"),
        "rise_time": Value(own.edge(LOW)[1], "s", "of the switch node, from 10 to 90 %"),
        "fall_time": Value(own.edge(HIGH)[1], "s", "of the switch node, from 90 to 10 %"),
        "ringing_frequency": _frequency(ringing.frequency, "rising"),
        "damping_ratio": Value(ringing.damping, "", "of that ringing; 1 if it has no clear cycles"),
        "falling_ringing_frequency": _frequency(own.ringing(HIGH).frequency, "falling"),
        "peak_voltage": Value(waves.switch.max(), "V", "at the switch node"),
    }

    def add_range(name: str, unit: str, of: Callable[[Measures], float]) -> None:
        for end, pick in (("least", min), ("most", max)) if others else ():
            found[f"{end}_{name}"] = Value(
                pick(map(of, every)), unit, "of the range that Qrr leaves"
            )

    add_range("peak_voltage", "V", lambda x: x.waves.switch.max())
    found["lowest_voltage"] = Value(waves.switch.min(), "V", "at the switch node")
    for index, (key, side) in enumerate(zip(SIDES, design.sides, strict=True)):
        found[f"{key}_peak_voltage"] = Value(waves.drains[index].max(), "V", "across its die")
        if rating := design.table_of(side).voltage_rating:
            margin = rating - _highest(every, index)
            found[f"{key}_voltage_margin"] = Value(margin, "V", f"to its rating{worst}")
    found["peak_current"] = Value(np.abs(waves.currents[HIGH]).max(), "A", "in the loop")
    if own.cell.inductance:
        found["inductor_ripple"] = Value(float(np.ptp(waves.load)), "A", "peak to peak")
    found["bus_ripple"] = Value(_bus_ripple(design, own), "V", "peak to peak, without ESR")
    gates = [x for x, level in zip(waves.gates, own.thresholds, strict=True) if level is not None]
    found["gate_peak_voltage"] = Value(max(x.max() for x in gates), "V", "at any gate")
    found["gate_lowest_voltage"] = Value(min(x.min() for x in gates), "V", "at any gate")
    # A maker's model hides its die's gate behind a resistor, where it may be far higher.
    if not has_model and (margin_at_gate := _gate_margin(every)) is not None:
        meaning = f"the threshold less the peak at a gate that is off{worst}"
        found["false_turn_on_margin"] = Value(margin_at_gate, "V", meaning)
    found["switching_loss"] = Value(own.switching_loss, "W", "edges, dead times, recovery, ringing")
    add_range("switching_loss", "W", lambda x: x.switching_loss)
    found["conduction_loss"] = Value(own.conduction_loss, "W", "in both switches")
    found["gate_drive_loss"] = Value(own.gate_drive_loss, "W", "in the drivers and gates")
    shunts = [own.shunt_loss(k) for k in range(len(own.cell.shunts))]
    if design.snubber:
        found["snubber_loss"] = Value(shunts[0], "W", "in its resistor")
    for index, key in enumerate(SIDES):
        found[f"{key}_loss"] = Value(own.device_loss(index), "W", "the heat in its dies")
    total = own.switching_loss + own.conduction_loss + own.gate_drive_loss + sum(shunts)
    return found | {"total_loss": Value(total, "W", "switches, drivers and snubber")}


def remarks(design: Design, own: Measures, others: Sequence[Measures]) -> Iterator[Remark]:
    every, may = [own, *others], "may reach" if others else "reaches"
    if others:
        peaks = [x.waves.switch.max() for x in every]
        yield Remark(
            "Qrr does not say how softly a diode recovers, so the switch node's peak lies between "
            f"{_volts(min(peaks))} and {_volts(max(peaks))}."
        )
    for index, (key, side) in enumerate(zip(SIDES, design.sides, strict=True)):
        table, peak = design.table_of(side), _highest(every, index)
        if table.voltage_rating and peak > table.voltage_rating:
            yield Doubt(
                f"The {key.replace('_', ' ')} {may} {_volts(peak)}, which is over its rating of "
                f"{table.shown('voltage_rating')}. A real part breaks down, and the model does not."
            )
    if (margin := _gate_margin(every)) is not None and margin < 0:
        yield Doubt(
            f"A gate that should be off {may} {_volts(-margin)} over its threshold, so both "
            "switches conduct at once. Lengthen the dead time, lower turn_off_resistance, or "
            "slow the other side's turn-on."
        )
    if own.oscillates:
        yield Doubt(
            "The cell oscillates: its ringing does not die before the next edge. A gate that the "
            "ringing turns on again can keep it going. Lower source_inductance, give the gate a "
            "negative off_voltage, or add a snubber."
        )
    elif (left := unsettled(own.cell, own.waves)) > _UNSETTLED:
        yield Doubt(
            f"One period differs from the next by {format_percent(left)} of its swing, so the "
            "ringing never settles. These figures are of one period only."
        )
    cell, time = own.cell, own.waves.time
    voltage = mean(time, own.waves.switch) / cell.far_voltage - 1
    current = (mean(time, own.waves.load) - cell.current) / (
        abs(cell.current) + cell.ripple / 10 + 1e-9
    )
    if (miss := max(abs(voltage), abs(current))) > _UNREGULATED:
        yield Doubt(
            f"The on time that was found misses the output by {format_percent(miss)}, so this is "
            "not quite the operating point that the design asks for."
        )


def warnings(design: Design, own: Measures) -> Iterator[str]:
    tables = {side.key: design.table_of(side) for side in design.sides}
    if unrated := [key for key, table in tables.items() if not table.voltage_rating]:
        yield f"No voltage_rating is given for {' and '.join(unrated)}, so its peak is not judged."
    if (ripple := _bus_ripple(design, own)) > 0.1 * own.cell.bus_voltage:
        yield (
            f"The loop's capacitors would have a ripple of {_volts(ripple)}, over a tenth of their "
            "voltage. The model takes that as steady, so it holds only if bulk capacitors that "
            "are not listed carry the load current."
        )


def checks(exact: Measures, found: Measures) -> Iterator[Check]:
    cell, both = exact.cell, (exact, found)

    def hold(
        name: str, of: Callable[[Measures], float], tolerance: float, floor: float = 0.0
    ) -> Check:
        return compare_number(name, of(exact), of(found), tolerance, floor=floor)

    yield hold("peak voltage", lambda x: x.waves.switch.max(), PEAK_TOLERANCE)
    yield hold("peak current", lambda x: np.abs(x.waves.currents[HIGH]).max(), PEAK_TOLERANCE)
    yield hold(
        "mean voltage",
        lambda x: mean(x.waves.time, x.waves.switch),
        MEAN_TOLERANCE,
        cell.bus_voltage,
    )
    for side, name, edge in ((LOW, "low", "rise"), (HIGH, "high", "fall")):
        peaks = (x.waves.drains[side].max() for x in both)
        yield compare_number(
            f"{name} side's peak voltage", next(peaks), next(peaks), PEAK_TOLERANCE
        )
        yield compare_number(
            f"{edge} time", exact.edge(side)[1], found.edge(side)[1], EDGE_TOLERANCE
        )
        if (ringing := exact.ringing(side)).span:
            rates = ringing.frequency, found.ringing(side, ringing.span).frequency
            name = f"ringing frequency after the {edge}"
            yield compare_number(name, *rates, RINGING_TOLERANCE, ringing.frequency)
    if exact.false_turn_on_margin is not None:
        swing = cell.driver.on_voltage - cell.driver.off_voltage
        yield hold(
            "false turn-on margin", lambda x: x.false_turn_on_margin or 0.0, PEAK_TOLERANCE, swing
        )
    yield hold(
        "loss in the switches", lambda x: x.device_loss(HIGH) + x.device_loss(LOW), LOSS_TOLERANCE
    )


def _frequency(frequency: float, edge: str) -> Value:
    return Value(
        frequency, "Hz", f"after the {edge} edge" + "; it has no clear cycles" * (not frequency)
    )


def _highest(every: Sequence[Measures], side: int) -> float:
    return max(float(x.waves.drains[side].max()) for x in every)


def _gate_margin(every: Sequence[Measures]) -> float | None:
    return min((m for x in every if (m := x.false_turn_on_margin) is not None), default=None)


def _bus_ripple(design: Design, own: Measures) -> float:
    time, current, capacitor = own.waves.time, own.waves.currents[HIGH], design.loop_capacitor
    charge = np.cumsum(((current[1:] + current[:-1]) / 2 - mean(time, current)) * np.diff(time))
    return float(np.ptp(charge)) / (capacitor.capacitance * capacitor.count)


def _volts(value: float) -> str:
    return format_quantity(value, "V", 3)
