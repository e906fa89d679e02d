"""Move an arm's values to fit its target best.

The unknowns are the logarithms of the element values, so every step of the search is a passive
network, and nothing has to be repaired afterwards.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import leastsq

from netgen.arrays import Complex, Real, laplace
from netgen.synthesis.arms import Arm, Section

# The pull of each value toward its start. It stops a value that the data leaves free from drifting.
_ANCHOR = 1e-3


@dataclass(frozen=True, eq=False)
class Target:
    """Samples to fit, and the scale of the error in their real and their imaginary part."""

    frequency: Real
    value: Complex
    real_scale: Real
    imaginary_scale: Real
    dc: float = 0.0

    @cached_property
    def s(self) -> Complex:
        return laplace(self.frequency)

    def scaled(self, columns: Complex, weight: Real | float = 1.0) -> Real:
        """Return each column's real part stacked on its imaginary part, over their scales."""
        return np.concatenate(
            [
                columns.real * (weight / self.real_scale)[:, None],
                columns.imag * (weight / self.imaginary_scale)[:, None],
            ]
        )

    def errors(self, arm: Arm) -> Real:
        """Return the scaled error at each frequency of an arm that lacks the DC resistor."""
        miss = arm.immittance(self.s) + self.dc - self.value
        return np.asarray(np.hypot(miss.real / self.real_scale, miss.imag / self.imaginary_scale))

    def worst(self, arm: Arm) -> float:
        return float(self.errors(arm).max())


def polish(target: Target, arm: Arm, weight: Real | float, sharpest: float) -> Arm:
    """Move every value of `arm`, and so every pole, to the nearest least-squares optimum."""
    rows = [(arm.slope or None, None, None, None)] if arm.slope else []
    table = np.array(rows + [section.values for section in arm.sections], dtype=float)
    present = ~np.isnan(table)
    start = table[present]
    absent = np.broadcast_to([np.inf, np.inf, 0.0, 0.0], table.shape)
    s = target.s[:, None]
    wanted = (target.value - target.dc)[:, None]
    anchor = _ANCHOR * min(target.worst(arm), 0.1)

    def values(steps: Real) -> Real:
        filled = absent.copy()
        filled[present] = start * np.exp(np.clip(steps, -25, 25))
        return filled

    def admittances(steps: Real) -> tuple[Complex, Real, Complex, Complex]:
        inductance, resistance, capacitance, damping = values(steps).T
        lag = 1 / (1 + s * (capacitance * damping))
        return (1 / inductance) / s, 1 / resistance, s * capacitance * lag, lag

    def sharpness(steps: Real) -> tuple[Real, Real]:
        """Return by how much ln Q of each section is too high, and the Jacobian of that."""
        if sharpest == np.inf:
            return np.empty(0), np.empty((0, len(steps)))
        inductance, resistance, capacitance, damping = values(steps).T
        rings = present[:, 0] & present[:, 2]
        impedance = np.sqrt(np.where(rings, inductance, 1) / np.where(rings, capacitance, 1))
        across, along = impedance / resistance, damping / impedance
        loss = np.where(rings, across + along, 1.0)
        excess = np.maximum(0.0, -np.log(sharpest * loss))
        half = (along - across) / 2
        slopes = np.column_stack([half, across, -half, -along]) * ((excess > 0) / loss)[:, None]
        return excess, (np.eye(len(table))[:, :, None] * slopes)[:, present]

    def residual(steps: Real) -> Real:
        coil, resistor, capacitor, _ = admittances(steps)
        miss = (1 / (coil + resistor + capacitor)).sum(axis=1, keepdims=True) - wanted
        return np.concatenate(
            [target.scaled(miss, weight)[:, 0], anchor * steps, sharpness(steps)[0]]
        )

    def jacobian(steps: Real) -> Real:
        coil, resistor, capacitor, lag = admittances(steps)
        square = (coil + resistor + capacitor) ** -2
        slopes = [coil, resistor, -capacitor * lag, capacitor * (1 - lag)]
        columns = np.stack([square * slope for slope in slopes], axis=-1)[:, present]
        return np.concatenate(
            [target.scaled(columns, weight), anchor * np.eye(len(steps)), sharpness(steps)[1]]
        )

    ones = np.ones(len(start))
    steps = leastsq(
        residual, 0 * ones, Dfun=jacobian, ftol=1e-3, maxfev=60, diag=ones, factor=1, full_output=1
    )[0]
    fitted = [
        Section(*(float(value) if there else None for value, there in zip(row, mask, strict=True)))
        for row, mask in zip(values(steps), present, strict=True)
    ]
    return Arm(fitted.pop(0).inductance or 0.0 if arm.slope else 0.0, tuple(fitted))
