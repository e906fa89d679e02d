"""What there is to say of a buck's loop: its values, assumptions and warnings."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netgen.parts.converters.buck.circuit import MAX_HARMONICS, Circuit
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.results import Value
from netgen.signals import overshoot
from netgen.signals.trapezoid import Sloped
from netgen.units import format_percent, format_quantity
from netgen.verdict import Remark

# A smooth change of the edge by 30 % raises the overshoot by less than half.
_HIDDEN_RATIO, _WORTH_TELLING = 2.0, 0.02
_SPREAD = format_percent(overshoot.EDGE_SPREAD)
_BOARD_PERMITTIVITY = 4.4


def values(own: Circuit) -> dict[str, Value]:
    converter, loop, pole = own.design.converter, own.loop, own.loop.ringing_pole
    load = own.load_pulse
    top = (load.pulse.amplitude, load.tilt) if isinstance(load, Sloped) else (load.amplitude,)
    die, ringing, with_load = overshoot.inner_peaks(loop, own.pulse, *top)
    kick = loop.inductance * (converter.output_current + own.ripple / 2) / converter.fall_time
    given, worst, edge = overshoot.node_peaks(loop, own.pulse)
    values = {
        "loop_inductance": Value(loop.inductance, "H", "board, ESL and packages"),
        "board_inductance": Value(own.design.loop.board_inductance, "H", "the board's share"),
        "ringing_frequency": Value(
            pole.imag / (2 * math.pi) if pole else 0.0, "Hz", "damped" if pole else "no ringing"
        ),
        "damping_ratio": Value(own.damping, "", "of that ringing; 1 if there is none"),
        "peak_voltage": Value(given, "V", "at the switch node"),
        "worst_peak_voltage": Value(worst, "V", f"for edges within {_SPREAD}"),
        "worst_rise_time": Value(edge, "s", "that gives it"),
        "peak_die_voltage": Value(die, "V", "inside the low side"),
        "peak_ringing_current": Value(ringing, "A", "the ringing alone"),
        "peak_current": Value(with_load, "A", "with the load current"),
        "input_ripple": Value(own.input_ripple, "V", "peak to peak"),
        "turn_off_overshoot": Value(
            kick, "V", "a rough estimate, L I / fall_time; real ones are often higher"
        ),
    }
    values["trusted_frequency"] = Value(
        own.trusted_frequency, "Hz", "above it the spectra cannot be trusted"
    )
    if own.design.inductor:
        values["inductor_ripple"] = Value(own.ripple, "A", "peak to peak")
        values["valley_current"] = Value(own.valley, "A", "of the inductor")
    switching = converter.input_voltage, converter.switching_frequency
    if loop.snubber:
        values["snubber_loss"] = Value(loop.snubber.loss(*switching), "W", "C V^2 f")
    best = overshoot.snubber_for(loop, own.pulse)
    peak, worst_with, _ = overshoot.node_peaks(replace(loop, snubber=best), own.pulse)
    # Unlike an `if`, np.where keeps a sweep's variants together.
    use = np.where(worst_with < worst, "lower than now", "no lower, so it is of no use for that")
    damps_best = best.resistance == loop.recommended_snubber().resistance
    aim = np.where(damps_best, "best damping", "lowest worst peak")
    values |= {
        "recommended_snubber_resistance": Value(best.resistance, "ohm", f"E12, {aim}"),
        "recommended_snubber_capacitance": Value(best.capacitance, "F", "E12, about 3 Coss"),
        "recommended_snubber_loss": Value(best.loss(*switching), "W", "C V^2 f"),
        "recommended_snubber_peak_voltage": Value(peak, "V", "with it, for the given edges"),
        "recommended_snubber_worst_peak_voltage": Value(worst_with, "V", f"with it: {use}"),
    }
    return values


def assumptions(own: Circuit) -> Iterator[str]:
    yield (
        "The loop is linear and the same on both edges: constant output capacitance, no "
        "reverse recovery, no skin effect. A real falling edge rings less."
    )
    yield (
        f"Above {format_quantity(own.trusted_frequency, 'Hz', 3)} the spectra cannot be "
        "trusted: real edges and a diode's recovery can make them 30 dB stronger. A "
        "switching_cell has both."
    )
    yield "The input capacitors are the source, so only their ESL and ESR lie in the loop."
    yield (
        "i_loop is the ringing plus the load current, as a pulse with the voltage's edges. The "
        "load current does not act on v_sw: turn_off_overshoot estimates its effect."
    )
    if own.design.inductor:
        yield "The inductor's current is a triangle that never rests: the low side is driven."


def remarks(own: Circuit) -> Iterator[Remark]:
    design, supply = own.design, own.pulse.amplitude
    given, worst, edge = overshoot.node_peaks(own.loop, own.pulse)
    if worst - supply > np.maximum(_HIDDEN_RATIO * (given - supply), _WORTH_TELLING * supply):
        yield Remark(
            f"The rise_time of {design.converter.shown('rise_time')} lies near a null of the "
            f"ringing, which hides the overshoot: the peak is {format_quantity(given, 'V')}, "
            f"but {format_quantity(worst, 'V')} with one of {format_quantity(edge, 's', 2)}."
        )


def warnings(own: Circuit) -> Iterator[str]:
    design = own.design
    yield from design.low_side.warnings(design.converter.input_voltage, own.source)
    if (share := own.loop.capacitance / own.input_capacitance) > 0.02:
        yield (
            f"The low side has {format_percent(share)} of the input capacitance, which is "
            "therefore no stiff source: the real loop rings faster than the model."
        )
    if own.input_ripple > 0.1 * design.converter.input_voltage:
        yield (
            f"The input ripple is {format_quantity(own.input_ripple, 'V', 3)}, over a tenth "
            "of the input voltage. The model takes the supply as steady, so it holds only if "
            "bulk capacitors that are not listed carry the load current."
        )
    if design.inductor and own.valley < 0:
        yield (
            f"The inductor's current falls to {format_quantity(own.valley, 'A', 3)}. The "
            "model is that of forced PWM, in which this current drives the rising edge. A "
            "converter that stops it at zero, or skips pulses, has other waveforms."
        )
    if (length := design.loop.length) and (height := design.loop.height):
        limit = SPEED_OF_LIGHT / (10 * length * math.sqrt(_BOARD_PERMITTIVITY))
        if design.frequency.stop > limit:
            yield (
                f"Above {format_quantity(limit, 'Hz', 3)} loop.length is over a tenth of a "
                "wavelength in FR-4, and no longer a plain inductor."
            )
        if length < 5 * height:
            yield "loop.length is under 5 times loop.height, so its ends add more inductance."
    if design.frequency.stop * own.pulse.period + 1e-9 >= MAX_HARMONICS:
        highest = format_quantity(MAX_HARMONICS / own.pulse.period, "Hz")
        yield f"The spectra end at {highest}, the limit of {MAX_HARMONICS} harmonics."
    if own.loop.ringing_pole and not own.has_ringdown:
        yield "The ringing is too damped or too slow for its frequency to be checked by itown."
