"""The bridge and its bulk capacitor in the switching bench."""

import math

import numpy as np

from netgen.network.comparison import Comparison
from netgen.parts.converters.flyback.rig import Rig
from netgen.physics.mains import Bus
from netgen.results import Waveform
from netgen.signals.compare import compare_number
from netgen.signals.harmonics import one_period
from netgen.spice.run import Plot

RIPPLE_TOLERANCE = 0.02
_PERIODS_PER_HALF_WAVE = 2


class MainsRig:
    """It runs beside the converter, and faster than the real mains, so that both share a transient.

    The capacitor is smaller by the same factor, which leaves every voltage as it is.
    """

    reference_current = 1e-3

    def __init__(self, bus: Bus, rig: Rig) -> None:
        mains, self.bus = bus.mains, bus
        self._half_wave = _PERIODS_PER_HALF_WAVE * rig.converter.period
        self.speed = bus.period / self._half_wave
        self.frequency = mains.frequency * self.speed
        self.capacitance = mains.capacitance / self.speed
        self.current = bus.power / mains.peak
        self.offset = rig.offset(mains.drop, self.current)
        # It keeps the diodes' current from ringing, and delays the bus by a trace of its recharge.
        self.resistance = 1e-3 * bus.conduction_time / mains.capacitance
        self._crest = (math.floor(rig.stop / self._half_wave - 0.5) - 0.5) * self._half_wave

    def compare(self, tran: Plot) -> Comparison:
        bus, comparison = self.bus, Comparison()
        time, simulated = one_period(tran["time"], tran["bus"], self._crest, self._half_wave)
        time = time * self.speed
        title = "Bus voltage over half a period of the mains"
        comparison.waveforms.append(Waveform("v_bus", title, "V", time, bus(time), simulated))
        peak, ripple = bus.mains.peak, bus.mains.peak - bus.valley
        comparison.checks += [
            compare_number("bus peak voltage", peak, float(simulated.max()), RIPPLE_TOLERANCE / 10),
            compare_number("bus ripple", ripple, float(np.ptp(simulated)), RIPPLE_TOLERANCE),
        ]
        return comparison
