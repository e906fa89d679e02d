"""The sources in the switching bench that start it, and that shape the switch's edges."""

import math
from collections.abc import Iterator

import numpy as np

from netgen.parts.converters.flyback.point import Point
from netgen.physics.flyback import FlybackConverter, State
from netgen.physics.flyback_edges import Edge, Fall, Rise

_EDGE_STORE = 100  # times the drain's capacitance, so that ngspice's step control heeds the edges
_BLOCKING = 0.05  # volts, by which the rectifier starts short of conducting


class Start:
    """The state at turn-on, as the bench's DC solution. Its sources vanish within `edge`.

    `.ic` sets only voltages. At DC the windings are shorts, so sources give them their currents.
    """

    def __init__(self, point: Point, edge: float) -> None:
        own, state = point.converter, point.steady(np.zeros(1))[0]
        windings, primary = own.transformer, state[State.PRIMARY_CURRENT]
        secondary = windings.turns_ratio * (state @ windings.magnetizing_weights - primary)
        self.output, self.snubber = state[State.OUTPUT_VOLTAGE], state[State.SNUBBER_VOLTAGE]
        self.clamp = own.input_voltage + state[State.CLAMP_VOLTAGE]

        across = (
            own.input_voltage - state[State.SWITCH_VOLTAGE] - windings.primary_resistance * primary
        )
        self.primary_voltage = (0.0, across), (edge, 0.0)
        # That step drives a charge through the primary's capacitance, which this takes away.
        spike = 2 * windings.primary_capacitance * across / edge
        snubbed = (
            (state[State.SWITCH_VOLTAGE] - self.snubber) / own.snubber[0] if own.snubber else 0.0
        )
        rest = primary - snubbed
        self.primary_current = (0.0, rest), (edge / 2, rest / 2 + spike), (edge, 0.0)
        self.secondary_current = (0.0, secondary), (edge, 0.0)
        anode = self.output + own.rectifier_voltage - max(state[State.RECTIFIER_VOLTAGE], _BLOCKING)
        lift = anode + windings.secondary_resistance * secondary
        self.secondary_voltage = (0.0, lift), (edge, 0.0)


class EdgeRig:
    """A ramp behind an RC lag, and the window from `start` to `stop` in which the drain obeys it.

    The ramp begins at the voltage `origin`, and moves by `swing` if the window is long enough.
    """

    def __init__(
        self,
        converter: FlybackConverter,
        edge: Edge,
        window: tuple[float, float],
        origin: float,
        swing: float,
    ) -> None:
        self.start, self.span = window[0], window[1] - window[0]
        slope = converter.plateau * edge.rate
        self.duration = min(abs(swing) / slope, 0.999 * self.span)
        self.origin, self.height = origin, math.copysign(slope * self.duration, swing)
        self.capacitance = _EDGE_STORE * converter.node_capacitance
        self.resistance = edge.lag / self.capacitance
        self.reset_time = min(edge.lag, (converter.period - self.span) / 40)
        self.reset_resistance = self.reset_time / self.capacitance


def edge_rigs(point: Point) -> Iterator[tuple[str, EdgeRig]]:
    own = point.converter
    if (fall := Fall(own.fall_time)).time:
        top = fall.HEIGHT * own.plateau
        yield "fall", EdgeRig(own, fall, (0.0, fall.duration), top, -top)
    if (rise := Rise(own.rise_time)).time:
        top = 2 * point.peak(State.SWITCH_VOLTAGE)
        yield "rise", EdgeRig(own, rise, (own.on_time, own.period), 0.0, top)
