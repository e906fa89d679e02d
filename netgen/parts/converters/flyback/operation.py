"""The operating point that follows from a design: its duty, its core's resistance and its bus."""

import math
from dataclasses import replace
from functools import cached_property

from scipy.optimize import minimize_scalar

from netgen.errors import InputError
from netgen.parts.converters.flyback.design import LEAST_DUTY, MOST_DUTY, Design
from netgen.parts.converters.flyback.point import Point
from netgen.physics.flyback import FlybackConverter, Transformer, eddy_resistance
from netgen.physics.mains import Bus
from netgen.physics.switched import NoSteadyStateError
from netgen.units import format_quantity

_MAX_RINGS_PER_PERIOD = 5000
_FALLS, _RISES = 3.2, 2.2  # the on time and the off time must each hold so many of their times
_OUTPUT_ERROR = 1e-5
_SETTLED = 1e-3
_MAX_STEPS = 60


class Operation:
    """`loading` is the capacitance that the surroundings add to the switch's."""

    def __init__(self, design: Design, source: str, loading: float) -> None:
        self._design, self._source, self._loading = design, source, loading

    @property
    def transformer(self) -> Transformer:
        """Only a core loss in watts needs the steady state."""
        is_solved = self._design.transformer.core_loss is not None
        return (self.nominal.converter if is_solved else self._given).transformer

    @cached_property
    def nominal(self) -> Point:
        """On the mains, that is at the peak of the bus voltage."""
        self._require_solvable()
        converter, loss = self._given, self._design.transformer.core_loss
        if wanted := self._design.converter.output_voltage:
            converter = replace(converter, duty=converter.ideal_duty(wanted))
        output = wanted or converter.ideal_output_voltage()
        converter, point = replace(converter, plateau=converter.plateau_at(output)), None
        if loss:  # from the rectangular voltage of a lossless core
            supply = converter.input_voltage
            converter = _with_core(converter, supply * converter.plateau * converter.duty / loss)
        for _ in range(_MAX_STEPS):
            point = self._regulated(converter, point) if wanted else self._solved(converter, point)
            converter = point.converter
            plateau = converter.plateau_at(point.output_voltage)
            has_edges = converter.fall_time or converter.rise_time
            excess = point.core_loss / loss if loss else 1.0
            is_level = not has_edges or math.isclose(plateau, converter.plateau, rel_tol=_SETTLED)
            if is_level and abs(excess - 1) < _SETTLED:
                return point
            converter = _with_core(converter, converter.transformer.core_resistance * excess)
            converter = replace(converter, plateau=plateau)
            if converter.transformer.core_resistance < self._least_core_resistance * bool(loss):
                break
        cause = self._shown("transformer.core_loss") if loss else self._edges
        raise self._refusal(f"{cause}, but the converter has no such steady state.")

    @cached_property
    def at_valley(self) -> tuple[Bus, Point] | None:
        """The bus, and the converter at its lowest voltage. Its power is the mean of both ends'."""
        if not (mains := self._design.converter.mains):
            return None
        point, wanted = self.nominal, self._design.converter.output_voltage or 0.0
        for _ in range(_MAX_STEPS):
            power = (self.nominal.input_power + point.input_power) / 2
            if not (bus := mains.bus(power)):
                break
            old = point.converter
            if abs(bus.valley - old.input_voltage) < _SETTLED * (mains.peak - bus.valley):
                return bus, point
            new = replace(old, input_voltage=bus.valley)
            duty = old.duty * new.ideal_duty(wanted) / old.ideal_duty(wanted)
            point = self._regulated(replace(new, duty=duty, plateau=new.plateau_at(wanted)), point)
        raise self._refusal(
            f"{self._shown('converter.bulk_capacitance')}, which runs empty between two crests of "
            f"the mains: the converter draws {format_quantity(power, 'W', 3)}."
        )

    def _regulated(self, converter: FlybackConverter, near: Point | None) -> Point:
        """Find the duty by the secant method, which bisects where it would leave its bracket.

        Losses make the output fall again at a high duty. A controller works below that crest.
        """
        wanted, (least, most) = self._design.converter.output_voltage or 0.0, self._duties
        duty, found, below, above = min(max(converter.duty, least), most), {}, 0.0, 1.0
        for _ in range(_MAX_STEPS):
            near = self._solved(replace(converter, duty=duty), near)
            found[duty] = output = near.output_voltage
            if abs(output - wanted) < _OUTPUT_ERROR * wanted or above - below < 1e-9:
                return near
            if output > wanted:
                if duty <= least:
                    raise self._too_light(near)
                above = duty
            elif above == 1 and (duty >= most or output < 0.9 * max(found.values())):
                crest = self._crest(near)
                if crest.output_voltage < wanted:
                    raise self._too_heavy(crest)
                above = duty = crest.converter.duty
                found[duty] = output = crest.output_voltage
                below = max((x for x in found if x < above), default=0.0)
            else:
                below = duty
            other = next((x for x in reversed(found) if x != duty), None)
            if other is None and output > 0:
                slope = (1e-3 * output) / (
                    converter.ideal_duty(1.001 * output) - converter.ideal_duty(output)
                )
            else:
                slope = (output - found[other]) / (duty - other) if other else 0.0
            step = (wanted - output) / slope if slope > 0 else math.inf
            highest = above if above < 1 else duty + (1 - duty) / 3
            duty = duty + step if below < duty + step < highest else (below + highest) / 2
            duty = min(max(duty, least), most)
        raise self._refusal(f"{self._shown('converter.output_voltage')}, but no duty gives it.")

    def _crest(self, beyond: Point) -> Point:
        """Return the point of the highest output."""

        def at(duty: float) -> Point:
            return self._solved(replace(beyond.converter, duty=float(duty)), None)

        span, options = (self._duties[0], beyond.converter.duty), {"xatol": 2e-3}
        best = minimize_scalar(lambda x: -at(x).output_voltage, bounds=span, options=options)
        return max(at(best.x), beyond, key=lambda point: point.output_voltage)

    def _solved(self, converter: FlybackConverter, near: Point | None) -> Point:
        try:
            return Point(converter, converter.steady_state(near.steady if near else None))
        except NoSteadyStateError as error:
            if near:
                return self._solved(converter, None)
            raise self._refusal(f"the converter has no steady state: {error}.") from None

    @cached_property
    def _given(self) -> FlybackConverter:
        """The converter as far as the design says it."""
        design, snubber, mains = self._design, self._design.snubber, self._design.converter.mains
        converter = FlybackConverter(
            transformer=design.transformer.windings(),
            input_voltage=mains.peak if mains else design.converter.input_voltage or 0.0,
            period=1 / design.converter.switching_frequency,
            duty=design.converter.duty or 0.0,
            on_resistance=design.switch.on_resistance,
            switch_capacitance=design.switch.output_capacitance + self._loading,
            body_diode_voltage=design.switch.body_diode_voltage,
            clamp_resistance=design.clamp.resistance,
            clamp_capacitance=design.clamp.capacitance,
            clamp_diode_voltage=design.clamp.forward_voltage,
            rectifier_voltage=design.rectifier.forward_voltage,
            output_capacitance=design.output.capacitance,
            load=design.load,
            snubber=(snubber.resistance, snubber.capacitance) if snubber else None,
            fall_time=design.switch.fall_time or 0.0,
            rise_time=design.switch.rise_time or 0.0,
            rectifier_capacitance=design.rectifier.capacitance or 0.0,
        )
        if not (quality := design.transformer.leakage_quality):
            return converter
        frequency = design.transformer.leakage_quality_frequency or converter.leakage_ringing
        ohms = eddy_resistance(design.transformer.leakage_inductance, quality, frequency)
        return replace(converter, transformer=replace(converter.transformer, eddy_resistance=ohms))

    @property
    def _duties(self) -> tuple[float, float]:
        """The range that leaves room for both edges."""
        own = self._given
        room = (_FALLS * own.fall_time + _RISES * own.rise_time) / own.period
        return max(LEAST_DUTY, room), min(MOST_DUTY, 1 - room)

    @property
    def _least_core_resistance(self) -> float:
        """Below the leakage's reactance, a lower resistance takes less power."""
        return self._given.transformer.leakage_inductance / self._given.period

    def _require_solvable(self) -> None:
        design, own, (least, most) = self._design, self._given, self._duties
        for ringing, table, key in (
            (own.leakage_ringing, "switch", "output_capacitance"),
            (own.fastest_ringing, "rectifier", "capacitance"),
        ):
            if (rings := ringing * own.period) > _MAX_RINGS_PER_PERIOD:
                raise self._refusal(
                    f"transformer.leakage_inductance "
                    f"({design.transformer.shown('leakage_inductance')}) and "
                    f"{table}.{key} ({design.value_at(table).shown(key)}) "
                    f"ring {rings:.0f} times in a period. Allowed: {_MAX_RINGS_PER_PERIOD}."
                )
        if not least <= (duty := own.duty or 0.5) <= most:
            shorter = format_quantity(min(duty, 1 - duty) * own.period, "s", 3)
            raise self._refusal(
                f"{self._edges}, but {_FALLS:g} fall times and {_RISES:g} rise times must fit "
                f"into the shorter of the on and off times ({shorter})."
            )

    def _too_light(self, point: Point) -> InputError:
        cause = f" ({self._edges})" * (point.converter.duty > LEAST_DUTY)
        return self._refusal(
            f"{self._shown('converter.output_voltage')}, but the shortest pulse{cause} already "
            f"gives {_outcome(point)}. A controller would skip pulses, which netgen does not "
            "model. Give a heavier load."
        )

    def _too_heavy(self, point: Point) -> InputError:
        remedy = "transformer.turns_ratio or the load"
        if (
            self._design.converter.mains
            and point.converter.input_voltage < self._given.input_voltage
        ):
            remedy = f"converter.bulk_capacitance, which lets the bus fall so far, or {remedy}"
        return self._refusal(
            f"{self._shown('converter.output_voltage')}, but the converter reaches at most "
            f"{_outcome(point)}. Change {remedy}."
        )

    @property
    def _edges(self) -> str:
        keys = "switch.fall_time", "switch.rise_time"
        return " and ".join(self._shown(key) for key in keys if self._design.value_at(key))

    def _shown(self, key: str) -> str:
        table, name = key.split(".")
        return f"{key} is {self._design.value_at(table).shown(name)}"

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self._source}: {reason}")


def _with_core(converter: FlybackConverter, ohms: float) -> FlybackConverter:
    return replace(converter, transformer=replace(converter.transformer, core_resistance=ohms))


def _outcome(point: Point) -> str:
    output, supply = (
        format_quantity(x, "V", 3) for x in (point.output_voltage, point.converter.input_voltage)
    )
    return f"{output} from {supply}, at a duty of {point.converter.duty:.2g}"
