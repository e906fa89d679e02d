"""From the converter's two noise sources, through a filter, to the ports of the LISNs."""

from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.catalogue.lisns import LISNS, Lisn
from netgen.kinds.conducted_emission.design import Design
from netgen.physics.lines import SHORT_RESISTANCE
from netgen.physics.terminations import Termination

_PLUS, _MINUS, _SWITCH, _SECONDARY, _GROUND = range(5)


@dataclass(frozen=True)
class Coupling:
    design: Design

    @property
    def lisn(self) -> Lisn:
        return LISNS[self.design.lisn]

    @property
    def input_capacitor(self) -> Termination:
        part = self.design.converter.input_capacitor
        return Termination(
            part.esr / part.count, part.esl / part.count, part.capacitance * part.count
        )

    @property
    def half_interwinding(self) -> float:
        flyback = self.design.flyback
        return flyback.transformer.interwinding_capacitance / 2 if flyback else 0.0

    def converter_admittance(self, frequency: Real) -> Complex:
        """Return the admittance matrix of the pins plus, minus and switch."""
        stray, s = self.design.stray, laplace(frequency)

        def admittance(load: Termination) -> Complex:
            voltage, current = load.ratio(frequency)
            return np.asarray(current / (voltage + SHORT_RESISTANCE * load.is_short))

        nodal = np.zeros((len(s), 5, 5), complex)
        for one, other, between in (
            (_PLUS, _MINUS, admittance(self.input_capacitor)),
            (_MINUS, _GROUND, admittance(stray.ground)),
            (_SWITCH, _GROUND, s * stray.switch),
            (_SWITCH, _SECONDARY, s * self.half_interwinding),
            (_PLUS, _SECONDARY, s * self.half_interwinding),
            (_MINUS, _SECONDARY, admittance(stray.y_capacitor)),
            (_SECONDARY, _GROUND, admittance(stray.secondary) + s * 1e-30),
        ):
            link = np.eye(5)[one] - np.eye(5)[other]
            nodal += between[:, None, None] * np.outer(link, link)
        inner = nodal[:, :3, _SECONDARY, None]
        return np.asarray(
            nodal[:, :3, :3] - inner * inner.mT / nodal[:, _SECONDARY, _SECONDARY, None, None]
        )

    def transfers(self, chain: Complex, frequency: Real) -> Complex:
        """Return [f, port, source]: its voltage for 1 V at the switch, and for 1 A drawn."""
        y = self.converter_admittance(frequency)
        # The switch rides on the minus pin, so the two are one node with a source inside.
        joined = np.array([[1.0, 0, 0], [0, 1, 1]])
        driven = np.stack(np.broadcast_arrays(-y[:, :, _SWITCH] @ joined.T, [-1.0, 1.0]), axis=-1)
        # The converter's voltages and currents, for a volt on each LISN.
        seen = chain[:, :, :2] + chain[:, :, 2:] / self.lisn.impedance(frequency)[:, None, None]
        lines = np.linalg.solve(joined @ y @ joined.T @ seen[:, :2] + seen[:, 2:], driven)
        return np.asarray(lines * self.lisn.divider(frequency)[:, None, None])
