"""A periodic drive that grows out of its mean, so that a linear circuit's slow modes stay still."""

import math

import numpy as np

from netgen.arrays import Complex, Real

RAMP_PERIODS = 4
_SETTLED = 2e-3


def soft_started(
    corners: Real, levels: Real, period: float, periods: int
) -> list[tuple[float, float]]:
    """Return the corners of that many periods. One period's own start at time 0."""
    mean = np.trapezoid([*levels, levels[0]], [*corners, period]) / period
    time = np.append(np.add.outer(period * np.arange(periods), corners), periods * period)
    grown = np.interp(time / period, np.arange(RAMP_PERIODS + 1), _growth())
    values = mean + grown * (np.resize(levels, len(time)) - mean)
    return list(zip(time.tolist(), values.tolist(), strict=True))


def settling_periods(modes: Complex, period: float, lowest: float) -> int:
    """Return the periods until the modes that the ramp stirs have died away.

    `lowest` is the drive's first harmonic. A mode is stirred as the ramp's spectrum at its distance
    from the nearest harmonic; a slow one also leaks less into the harmonics.
    """
    needed = 0.0
    for mode in modes * period:
        spacing = math.tau * lowest * period
        detuned = mode - 1j * spacing * max(1, round(abs(mode.imag) / spacing)) * np.sign(
            mode.imag or 1
        )
        ages = np.arange(RAMP_PERIODS)[::-1]
        stirred = abs(np.diff(_growth()) @ np.exp(detuned * ages) * np.expm1(detuned) / detuned)
        left = stirred * min(1.0, (abs(mode) / spacing) ** 2) / _SETTLED
        if left > 1:
            needed = max(needed, math.log(left) / max(-mode.real, 1e-9))
    return RAMP_PERIODS + math.ceil(needed)


def _growth() -> Real:
    """Binomial steps, whose spectrum falls fastest away from each harmonic."""
    steps = [math.comb(RAMP_PERIODS - 1, k) for k in range(RAMP_PERIODS)]
    return np.asarray(np.cumsum([0, *steps]) / sum(steps))
