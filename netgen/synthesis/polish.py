"""Move an arm's values to fit its target best.

The unknowns are the logarithms of the element values, so every step of the search is a passive
network, and nothing has to be repaired afterwards.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import leastsq

from netgen.arrays import Complex, Real, laplace
from netgen.synthesis.arms import Arm, Section

# The pull of each value toward its start. It stops a value that the data leaves free from drifting.
_ANCHOR = 1e-3
_HOLD = 300.0
_ABSENT = (np.inf, np.inf, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Target:
    """Samples to fit, and the scale of the error in their real and their imaginary part.

    An error is first multiplied by `turn`, so that an admittance can be judged as an impedance.
    `dc` is a resistor beside the arm. `held` is what the arm's own resistors must sum to at DC.
    """

    frequency: Real
    value: Complex
    real_scale: Real
    imaginary_scale: Real
    dc: float = 0.0
    turn: Complex | None = None
    held: float | None = None

    @cached_property
    def s(self) -> Complex:
        return laplace(self.frequency)

    def scaled(self, columns: Complex, weight: Real | float = 1.0) -> Real:
        """Return each column's real part stacked on its imaginary part, over their scales."""
        if self.turn is not None:
            columns = columns * self.turn[:, None]
        return np.concatenate(
            [
                columns.real * (weight / self.real_scale)[:, None],
                columns.imag * (weight / self.imaginary_scale)[:, None],
            ]
        )

    def miss(self, modelled: Complex) -> Complex:
        """Return the error of an immittance that lacks the DC resistor."""
        return modelled - (self.value - self.dc)

    def slopes(self, modelled: Complex, columns: Complex) -> Complex:
        """Return the derivatives of `miss`, from those of the immittance."""
        return columns

    def distance(self, arm: Arm) -> float:
        return float(np.linalg.norm(self.scaled(self.miss(arm.immittance(self.s))[:, None])))

    def errors(self, arm: Arm) -> Real:
        """Return the scaled error at each frequency of an arm that lacks the DC resistor."""
        miss = arm.immittance(self.s) + self.dc - self.value
        if self.turn is not None:
            miss = miss * self.turn
        return np.asarray(np.hypot(miss.real / self.real_scale, miss.imag / self.imaginary_scale))

    def worst(self, arm: Arm) -> float:
        return float(self.errors(arm).max())


class PolarTarget(Target):
    """Its error is that of the logarithm, so that a wrong phase does not show in the magnitude."""

    def miss(self, modelled: Complex) -> Complex:
        return np.asarray(self.value * np.log((modelled + self.dc) / self.value))

    def slopes(self, modelled: Complex, columns: Complex) -> Complex:
        return columns * (self.value / (modelled + self.dc))[:, None]


def sensitivities(target: Target, arm: Arm) -> Real:
    """Return the derivatives of the scaled errors by the logarithm of each value of `arm`."""
    table = _table(arm)
    present = ~np.isnan(table)
    return _jacobian(target, np.where(present, table, _ABSENT), present, 1.0)


def _table(arm: Arm) -> Real:
    rows = [(arm.slope or None, None, None, None)] if arm.slope else []
    return np.array(rows + [section.values for section in arm.sections], dtype=float)


def _admittances(target: Target, values: Real) -> tuple[Complex, Real, Complex, Complex]:
    inductance, resistance, capacitance, damping = values.T
    s = target.s[:, None]
    lag = 1 / (1 + s * (capacitance * damping))
    return (1 / inductance) / s, 1 / resistance, s * capacitance * lag, lag


def _jacobian(
    target: Target, values: Real, present: NDArray[np.bool_], weight: Real | float
) -> Real:
    coil, resistor, capacitor, lag = _admittances(target, values)
    total = coil + resistor + capacitor
    square = total**-2
    slopes = [coil, resistor, -capacitor * lag, capacitor * (1 - lag)]
    columns = np.stack([square * slope for slope in slopes], axis=-1)[:, present]
    return target.scaled(target.slopes((square * total).sum(axis=1), columns), weight)


def polish(target: Target, arm: Arm, weight: Real | float, sharpest: float) -> Arm:
    """Move every value of `arm`, and so every pole, to the nearest least-squares optimum."""
    table = _table(arm)
    present = ~np.isnan(table)
    start = table[present]
    absent = np.broadcast_to(_ABSENT, table.shape)
    anchor = _ANCHOR * min(target.worst(arm), 0.1)

    def values(steps: Real) -> Real:
        filled = absent.copy()
        filled[present] = start * np.exp(np.clip(steps, -25, 25))
        return filled

    at_dc = present[:, 1] & ~present[:, 0] & (target.held is not None)

    def drift(steps: Real) -> tuple[Real, Real]:
        """Return how far the value at DC is from the one that is held, and the Jacobian of that."""
        if not at_dc.any():
            return np.empty(0), np.empty((0, len(steps)))
        shares = np.zeros(table.shape)
        shares[at_dc, 1] = values(steps)[at_dc, 1] / (target.held or 1.0)
        return _HOLD * np.log([shares.sum()]), _HOLD * shares[present][None] / shares.sum()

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
        coil, resistor, capacitor, _ = _admittances(target, values(steps))
        miss = target.miss((1 / (coil + resistor + capacitor)).sum(axis=1))[:, None]
        return np.concatenate(
            [
                target.scaled(miss, weight)[:, 0],
                anchor * steps,
                sharpness(steps)[0],
                drift(steps)[0],
            ]
        )

    def jacobian(steps: Real) -> Real:
        slopes = _jacobian(target, values(steps), present, weight)
        return np.concatenate(
            [slopes, anchor * np.eye(len(steps)), sharpness(steps)[1], drift(steps)[1]]
        )

    ones = np.ones(len(start))
    steps = leastsq(
        residual, 0 * ones, Dfun=jacobian, ftol=1e-3, maxfev=60, diag=ones, factor=1, full_output=1
    )[0]
    found = values(steps)
    if at_dc.any():
        found[at_dc, 1] *= target.held / found[at_dc, 1].sum()
    fitted = [
        Section(*(float(value) if there else None for value, there in zip(row, mask, strict=True)))
        for row, mask in zip(found, present, strict=True)
    ]
    return Arm(fitted.pop(0).inductance or 0.0 if arm.slope else 0.0, tuple(fitted))
