"""What a flyback's model assumes, and where a design strains it."""

import math
from collections.abc import Iterator

from netgen.parts.converters.flyback.design import Design
from netgen.parts.converters.flyback.operation import Operation
from netgen.parts.converters.flyback.values import flux_density
from netgen.physics.flyback import State
from netgen.units import format_percent, format_quantity
from netgen.verdict import Doubt

_SATURATION = 0.3
_SLOWER = 1.1
_NEAR_RINGING = 2.0


def assumptions(design: Design) -> Iterator[str]:
    yield _transformer(design)
    yield "Half the interwinding capacitance joins each end of the primary to s1."
    if design.switch.fall_time or design.switch.rise_time:
        yield (
            "The bench runs at a fixed duty, with diodes of constant drop. The switch's "
            "capacitance is constant, and its edges have a fixed shape."
        )
    else:
        yield "The bench runs at a fixed duty, with an ideal switch and diodes of constant drop."
    if design.converter.mains:
        yield (
            "The mains has no impedance, and the converter draws a constant power. The waveforms "
            "and the losses are those at the peak of the bus voltage."
        )
    if design.heatsink or design.current_loop:
        yield "The heatsinks' capacitance adds to the switch's." + (
            " The switch turns on at once, so above 1 / (pi t), for a real turn-on time t, their "
            "spectra are an upper bound."
        ) * (not design.switch.fall_time)


def noise_assumptions(design: Design) -> Iterator[str]:
    supply = "The supply is DC, as while a mains rectifier conducts."
    if design.converter.mains:
        supply = (
            "The bridge counts as conducting all the time, and adds no noise of its own. The "
            "spectra are those at the peak of the bus voltage."
        )
    if design.switch.fall_time:
        yield f"{supply} The switch's edges have a fixed shape, and no diode has a recovery."
    else:
        yield (
            f"{supply} The switch turns on at once, so above 1 / (pi t), for a real turn-on time "
            "t, this is an upper bound."
        )


def warnings(design: Design, operation: Operation) -> Iterator[str]:
    core, point = design.transformer.core, operation.nominal
    if (density := flux_density(design, operation) or 0.0) > _SATURATION:
        yield (
            f"The flux density reaches {density:.2g} T. Ferrite saturates near "
            f"{_SATURATION} T, and the model does not."
        )
    if core and core.gap > 0.02 * math.sqrt(core.area):
        yield (
            "transformer.core.gap is over 2 % of the core's width: fringing, which is left "
            "out, will raise the real inductance by about a tenth or more."
        )
    delivered = point.output_voltage**2 / design.load
    wasted = point.rms(point.period[1][:, State.CLAMP_VOLTAGE]) ** 2 / design.clamp.resistance
    if wasted > 0.25 * delivered:
        yield (
            f"The clamp takes {format_quantity(wasted, 'W', 3)}, "
            f"{format_percent(wasted / (wasted + delivered))} of what the transformer delivers."
        )
    if (asked := design.switch.rise_time) and point.rise_time > _SLOWER * asked:
        yield (
            f"switch.rise_time is {design.switch.shown('rise_time')}, but the primary's current "
            f"takes {format_quantity(point.rise_time, 's', 3)} to charge the capacitance at the "
            "drain. The results hold that slower edge."
        )
    if operation.at_valley and (bus := operation.at_valley[0]).valley < bus.mains.peak / 2:
        yield (
            f"The bus voltage falls from {format_quantity(bus.mains.peak, 'V', 3)} to "
            f"{format_quantity(bus.valley, 'V', 3)}. converter.bulk_capacitance is small for this "
            "load, and the valley is only an estimate."
        )
    yield from _quality_warnings(design, point.converter.leakage_ringing)


def _quality_warnings(design: Design, ringing: float) -> Iterator[str]:
    given = design.transformer.leakage_quality_frequency or ringing
    text = (
        f"transformer.leakage_quality holds at {format_quantity(given, 'Hz', 3)}, but the leakage "
        f"rings at {format_quantity(ringing, 'Hz', 3)}. The model's loss grows with the square of "
        "the frequency, faster than a real winding's, so it damps the ringing too {}. Give the "
        "quality factor near the ringing."
    )
    if given < ringing / _NEAR_RINGING:
        yield Doubt(text.format("much"))
    elif given > ringing * _NEAR_RINGING:
        yield text.format("little")


def _transformer(design: Design) -> str:
    own = design.transformer
    has_core, has_eddies = own.core_loss or own.core_loss_resistance, own.leakage_quality
    if not (has_core or has_eddies):
        return (
            "The transformer is linear, with no core loss and no skin or proximity loss, so its "
            "ringing lasts longer than a real one's."
        )
    core = "Its core loss is one resistance." if has_core else "It has no core loss."
    eddies = "It has no skin or proximity loss, so its leakage rings longer than a real one's."
    if has_eddies:
        eddies = (
            "Its skin and proximity loss is one resistance across the leakage, which gives too "
            "little loss at the switching frequency."
        )
    return f"The transformer is linear. {core} {eddies}"
