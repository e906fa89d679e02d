"""A flyback's named values."""

import numpy as np

from netgen.parts.converters.flyback.design import Design
from netgen.parts.converters.flyback.operation import Operation
from netgen.parts.converters.flyback.point import Point
from netgen.physics.flyback import State
from netgen.results import Value
from netgen.signals.harmonics import mean


def operating_values(design: Design, operation: Operation) -> dict[str, Value]:
    """Return what follows from an output voltage and from the mains. Nothing at a fixed duty."""
    if design.converter.output_voltage is None:
        return {}
    point, where = operation.nominal, "at the bus's peak, " * bool(operation.at_valley)
    values = {"duty": Value(point.converter.duty, "", f"{where}in {point.mode} conduction")}
    if operation.at_valley:
        bus, low = operation.at_valley
        values |= {
            "duty_at_valley": Value(low.converter.duty, "", f"in {low.mode} conduction"),
            "bus_peak_voltage": Value(bus.mains.peak, "V", "where the waveforms are taken"),
            "bus_valley_voltage": Value(bus.valley, "V", "on the bulk capacitor"),
            "bridge_conduction_time": Value(bus.conduction_time, "s", "in each half wave"),
            "peak_current_at_valley": Value(low.peak(State.PRIMARY_CURRENT), "A", "in the primary"),
        }
    return values | _input_values(operation)


def all_values(design: Design, operation: Operation) -> dict[str, Value]:
    point = operation.nominal
    windings, (time, state) = point.converter.transformer, point.period
    primary, secondary, switch, clamp, output = state.T[: State.SNUBBER_VOLTAGE]
    valley = float(point.magnetizing_current.min())
    values = {
        "output_voltage": Value(point.output_voltage, "V", f"mean, in {point.mode} conduction"),
        **operating_values(design, operation),
        "output_ripple": Value(np.ptp(output), "V", "peak to peak, without ESR"),
        "magnetizing_inductance": Value(windings.magnetizing_inductance, "H", "at the primary"),
        "coupling": Value(windings.coupling, "", "between the windings"),
        "valley_current": Value(valley, "A", "magnetizing; above zero if continuous"),
        "peak_primary_current": Value(primary.max(), "A", ""),
        "rms_primary_current": Value(point.rms(primary), "A", ""),
        "peak_secondary_current": Value(secondary.max(), "A", ""),
        "rms_secondary_current": Value(point.rms(secondary), "A", ""),
        "peak_switch_voltage": Value(switch.max(), "V", "as clamped"),
        "clamp_loss": Value(mean(time, clamp**2) / design.clamp.resistance, "W", ""),
        "leakage_ringing_frequency": Value(
            point.converter.leakage_ringing, "Hz", "after the clamp"
        ),
    }
    if snubber := design.snubber:
        squared = mean(time, (switch - state[:, State.SNUBBER_VOLTAGE]) ** 2)
        values["snubber_loss"] = Value(squared / snubber.resistance, "W", "in its resistor")
    if (density := flux_density(design, operation)) is not None:
        values["peak_flux_density"] = Value(density, "T", "in the core")
    own = point.converter
    losses = own.fall_time, own.rise_time, windings.core_resistance, windings.eddy_resistance
    if design.converter.output_voltage or any(losses):
        values |= _edge_values(point) | _loss_values(operation) | _input_values(operation)
    return values


def flux_density(design: Design, operation: Operation) -> float | None:
    """Return its peak. On the mains, that is the higher of both ends of the bus voltage."""
    transformer = design.transformer
    if not (transformer.turns and transformer.core):
        return None
    points = [operation.nominal, *(operation.at_valley or ())[1:]]
    current = max(float(point.magnetizing_current.max()) for point in points)
    return transformer.magnetizing * current / (transformer.turns * transformer.core.area)


def _edge_values(point: Point) -> dict[str, Value]:
    values = {}
    if point.converter.fall_time:
        values["fall_time"] = Value(point.fall_time, "s", "of the drain at turn-on, 90 to 10 %")
    if point.converter.rise_time:
        values["rise_time"] = Value(point.rise_time, "s", "of the drain at turn-off, 10 to 90 %")
    return values


def _loss_values(operation: Operation) -> dict[str, Value]:
    point = operation.nominal
    values = {
        "switch_loss": Value(point.switch_loss, "W", "in conduction and at both edges"),
        "winding_loss": Value(point.winding_loss, "W", "in both windings"),
        "rectifier_loss": Value(point.rectifier_loss, "W", ""),
    }
    if ohms := point.converter.transformer.core_resistance:
        values["core_loss"] = Value(point.core_loss, "W", "")
        values["core_loss_resistance"] = Value(ohms, "ohm", "across the magnetizing inductance")
    if operation.at_valley:
        values["bridge_loss"] = Value(operation.at_valley[0].bridge_loss, "W", "")
    return values


def _input_values(operation: Operation) -> dict[str, Value]:
    point = operation.nominal
    power, origin = point.input_power, "from the supply"
    if operation.at_valley:
        bus = operation.at_valley[0]
        power, origin = bus.power + bus.bridge_loss, "from the mains"
    return {
        "input_power": Value(power, "W", origin),
        "efficiency": Value(point.output_power / power, "", "with only the losses that are given"),
    }
