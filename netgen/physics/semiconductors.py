"""A power transistor and a diode, from the numbers of their datasheets."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from scipy.optimize import brentq
from scipy.special import wrightomega

from netgen.physics.capacitance import Capacitance

THERMAL_VOLTAGE = 0.025865  # at 27 degrees, as in SPICE
# The channel opens over about this many volts around its threshold.
THRESHOLD_WIDTH = 0.1
# A shut channel still saturates within this many volts, which keeps its slope finite.
LEAST_KNEE = 1e-4
# The junction's drop at the datasheet's current, over its slope voltage. More would take a
# saturation current that simulators do not accept.
_MOST_JUNCTION_NEPERS = 28.0
_NUDGE = 1e-6

# From a die's drain and gate currents and its four states, the rate of each state. The states are
# the gate-source and drain-gate voltages, the voltage on Cds, and the junction's recent current.
Rates = Callable[[float, float, float, float, float, float], tuple[float, float, float, float]]


def overdrive(above_threshold: float) -> float:
    """Return the gate's voltage above the threshold, rounded off to 0 below it.

    >>> round(overdrive(2.0), 6), round(overdrive(-2.0), 6)
    (2.0, 0.0)
    """
    tail = math.log1p(math.exp(-abs(above_threshold) / THRESHOLD_WIDTH))
    return max(above_threshold, 0.0) + THRESHOLD_WIDTH * tail


@dataclass(frozen=True)
class Channel:
    """i = I tanh(v / (I R)), with I = gain u^2 and R = fixed_resistance + opening / u.

    u is the overdrive against the lower of drain and source, so it conducts both ways. The square
    law is that of Shichman and Hodges (1968).
    """

    threshold: float
    gain: float
    fixed_resistance: float
    opening: float  # ohm volts

    @classmethod
    def of(
        cls, threshold: float, plateau: float, current: float, resistance: float, drive: float
    ) -> "Channel":
        """It carries `current` at the `plateau`, and has `resistance` at the `drive` voltage.

        >>> channel = Channel.of(2.0, 3.0, 10.0, 0.05, 5.0)
        >>> round(channel.current(3.0, 50.0), 6), round(1e-3 / channel.current(5.0, 1e-3), 5)
        (10.0, 0.05)
        """
        gain, fully = current / overdrive(plateau - threshold) ** 2, overdrive(drive - threshold)
        opening = min(resistance * fully, 1 / (2 * gain))
        return cls(threshold, gain, max(resistance - opening / fully, 0.0), opening)

    def current(self, gate: float, drain: float) -> float:
        """Both voltages are against the source."""
        u = overdrive(gate - min(drain, 0.0) - self.threshold)
        most = self.gain * u
        knee = most * (self.fixed_resistance * u + self.opening)
        return most * u * math.tanh(drain / (knee + LEAST_KNEE))

    def times(self, count: int) -> "Channel":
        return Channel(
            self.threshold, self.gain * count, self.fixed_resistance / count, self.opening / count
        )


@dataclass(frozen=True)
class Junction:
    """A diode that stores charge, after Lauritzen and Ma (1991).

    With j the exponential current, and u the same after a lag of `lag`, it carries
    j + (j - u) lifetime / transit_time. `resistance` lies in series.
    """

    saturation_current: float
    emission: float
    resistance: float
    lifetime: float = 0.0
    transit_time: float = 1.0

    @classmethod
    def of(cls, voltage: float, current: float, resistance: float) -> "Junction":
        """It drops `voltage` at `current`, and stores nothing."""
        own = (voltage - resistance * current) / THERMAL_VOLTAGE
        nepers = min(own, _MOST_JUNCTION_NEPERS)
        return cls(current / math.expm1(nepers), own / nepers, resistance)

    @property
    def excess(self) -> float:
        return self.lifetime / self.transit_time

    @property
    def lag(self) -> float:
        return self.lifetime / (1 + self.excess)

    def drop(self, current: float) -> float:
        own = math.log1p(current / self.saturation_current)
        return self.emission * THERMAL_VOLTAGE * own + self.resistance * current

    def recovery(self, current: float, slope: float) -> tuple[float, float]:
        """Return the peak reverse current and the recovered charge, after a fall at this slope.

        A slow fall from a high current gives slope lifetime^2 / (lifetime + transit_time):

        >>> round(Junction(1e-12, 1.0, 0.0, 3e-9, 2e-9).recovery(100.0, 1e8)[0], 6)
        0.18
        """
        if not self.lifetime:
            return 0.0, 0.0
        most = slope * self.lifetime**2 / (self.lifetime + self.transit_time)

        def beyond(peak: float) -> float:
            return peak + most * math.expm1(-(current + peak) / (slope * self.lifetime))

        peak = float(brentq(beyond, 0.0, most * (1 + 1e-9)))
        return peak, peak**2 / (2 * slope) + peak * self.lag

    def currents(self) -> Callable[[float, float], tuple[float, float]]:
        """Return what gives, from the forward voltage and u, its current and the rate of u."""
        slope, excess = self.emission * THERMAL_VOLTAGE, self.excess
        felt, leak = self.resistance * (1 + excess), self.saturation_current
        offset, lifted = (
            math.log(leak * felt / slope) + leak * felt / slope,
            self.resistance * excess,
        )
        rate = 1 / self.lag if self.lifetime else 0.0

        def found(voltage: float, recent: float) -> tuple[float, float]:
            exponent = (voltage + lifted * recent) / slope + offset
            own = (slope / felt * float(wrightomega(exponent)) if exponent > -40 else 0.0) - leak
            return own + excess * (own - recent), rate * (own - recent)

        return found

    def times(self, count: int) -> "Junction":
        more = self.saturation_current * count
        return replace(self, saturation_current=more, resistance=self.resistance / count)


@dataclass(frozen=True)
class Gate:
    """What only a transistor has. `output_resistance` is in series with `drain_source`."""

    channel: Channel
    resistance: float
    gate_source: float
    drain_source: Capacitance
    output_resistance: float


@dataclass(frozen=True)
class Device:
    """A transistor; or, without a `gate`, a diode whose cathode is the drain.

    `at_drain` leads from the drain to the gate, or across a diode.
    """

    at_drain: Capacitance
    junction: Junction | None
    gate: Gate | None
    drain_inductance: float
    source_inductance: float = 0.0
    drain_resistance: float = 0.0

    @property
    def output_capacitance(self) -> Capacitance:
        return self.at_drain + self.gate.drain_source if self.gate else self.at_drain

    def times(self, count: int) -> "Device":
        """Return so many in parallel, which share all currents equally."""
        gate = self.gate and Gate(
            self.gate.channel.times(count),
            self.gate.resistance / count,
            self.gate.gate_source * count,
            self.gate.drain_source.times(count),
            self.gate.output_resistance / count,
        )
        series = self.drain_inductance, self.source_inductance, self.drain_resistance
        junction = self.junction and self.junction.times(count)
        return Device(self.at_drain.times(count), junction, gate, *(x / count for x in series))

    def rates(self) -> Rates:
        at_drain = self.at_drain.quick()
        diode = self.junction.currents() if self.junction else lambda voltage, recent: (0.0, 0.0)
        if not (gate := self.gate):

            def of_diode(
                drain: float, _: float, vgs: float, vdg: float, held: float, recent: float
            ) -> tuple[float, float, float, float]:
                forward, lagging = diode(-vdg, recent)
                return 0.0, (drain + forward) / at_drain(vdg), 0.0, lagging

            return of_diode
        channel, drain_source = gate.channel.current, gate.drain_source.quick()
        resistance, gate_source = gate.output_resistance, gate.gate_source

        def of_transistor(
            drain: float, driven: float, vgs: float, vdg: float, held: float, recent: float
        ) -> tuple[float, float, float, float]:
            vds = vgs + vdg
            forward, lagging = diode(-vds, recent)
            charging = (vds - held) / resistance
            miller = drain + forward - charging - channel(vgs, vds)
            return (
                (driven + miller) / gate_source,
                miller / at_drain(vdg),
                charging / drain_source(held),
                lagging,
            )

        return of_transistor

    def slopes(self) -> Callable[[float, float, float, float], list[list[float]]]:
        """Return what gives, from the states, the slope of each rate by each argument of `rates`.

        The capacitances count as constant, which is near enough for Newton's method.
        """
        at_drain, gate = self.at_drain.quick(), self.gate
        diode = self.junction.currents() if self.junction else lambda voltage, recent: (0.0, 0.0)
        drain_source = gate.drain_source.quick() if gate else at_drain

        def found(vgs: float, vdg: float, held: float, recent: float) -> list[list[float]]:
            vds = vgs + vdg
            now, higher, later = (
                diode(-vds, recent),
                diode(-vds - _NUDGE, recent),
                diode(-vds, recent + _NUDGE),
            )
            by_drain, lag_by_drain = (higher[0] - now[0]) / _NUDGE, (higher[1] - now[1]) / _NUDGE
            by_recent, lag_by_recent = (later[0] - now[0]) / _NUDGE, (later[1] - now[1]) / _NUDGE
            by_gate = output = at_gate = 0.0
            if gate:
                channel, output, at_gate = (
                    gate.channel.current,
                    1 / gate.output_resistance,
                    1 / gate.gate_source,
                )
                through = channel(vgs, vds)
                by_drain -= output + (channel(vgs, vds + _NUDGE) - through) / _NUDGE
                by_gate = (through - channel(vgs + _NUDGE, vds)) / _NUDGE
            miller = 1.0, 0.0, by_drain + by_gate, by_drain, output, by_recent
            inverse, charging = 1 / at_drain(vdg), output / drain_source(held)
            return [
                [at_gate, at_gate, *[at_gate * x for x in miller[2:]]],
                [inverse * x for x in miller],
                [0.0, 0.0, charging, charging, -charging, 0.0],
                [0.0, 0.0, lag_by_drain, lag_by_drain, 0.0, lag_by_recent],
            ]

        return found


def lifetime_for(
    charge: float,
    current: float,
    slope: float,
    transit_time: Callable[[float], float],
    other: Callable[[float], float],
) -> float:
    """Return the lifetime with which a recovery test gives this charge, or 0 if none is needed.

    `transit_time` follows from the lifetime. `other` gives the charge that the test counts beside
    the stored one, from the peak reverse current.
    """

    def surplus(lifetime: float) -> float:
        junction = Junction(1.0, 1.0, 0.0, lifetime, transit_time(lifetime) or 1.0)
        peak, stored = junction.recovery(current, slope)
        return stored + other(peak) - charge

    if surplus(0.0) >= 0:
        return 0.0
    longest = math.sqrt(charge / slope)
    while surplus(longest) < 0:
        longest *= 2
    return float(brentq(surplus, 0.0, longest, xtol=1e-6 * longest))


def swing_charge(curve: Capacitance, voltage: float, energy: float) -> float:
    """Return the charge at the top of a lossless swing from 0 V about this voltage.

    The inductor starts with `energy`. A constant capacitor with none swings to twice the voltage:

    >>> round(swing_charge(Capacitance((-1e5, 1e5), (1e-9, 1e-9)), 20.0, 0.0) * 1e9, 3)
    40.0
    """

    def left(top: float) -> float:
        return float(energy + voltage * curve.charge(top) - curve.energy(top))

    highest = 3 * voltage
    while left(highest) > 0:
        highest *= 2
    return float(curve.charge(brentq(left, voltage, highest)))
