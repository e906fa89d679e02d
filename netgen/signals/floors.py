"""The floor under a null and the ceiling over a resonance.

At a null a relative error is unbounded however good the model, and likewise at a nearly lossless
peak. No point is skipped there: the difference is measured against the floor instead.
"""

import numpy as np

from netgen.arrays import Complex, Real

FLOOR_DB = 40.0
FLOOR_RULE = (
    f"Where a curve is over {FLOOR_DB:g} dB below its median over the surrounding octave, the "
    "difference is taken relative to that floor; as far above, the same holds for its reciprocal."
)
_MEDIAN_SAMPLES = 25


def floor_weight(frequency: Real, exact: Complex) -> Real:
    """Return 1 where `exact` is between floor and ceiling, and less by as much as it is beyond."""
    position = np.log2(frequency)
    level = np.log(np.maximum(np.abs(exact), np.finfo(float).tiny))
    low, high = np.maximum(position - 0.5, position[0]), np.minimum(position + 0.5, position[-1])
    # Even samples, so that points crowded on a resonance do not lift its ceiling.
    octaves = np.linspace(low, high, _MEDIAN_SAMPLES)
    beyond = np.abs(level - np.median(np.interp(octaves, position, level), axis=0))
    return np.asarray(np.minimum(1.0, 10 ** (FLOOR_DB / 20) * np.exp(-beyond)))


def error_scale(frequency: Real, exact: Complex, least: float = 0.0) -> Complex:
    """Return what turns a difference from `exact` into the relative error that is judged.

    `least` is a further floor, for a curve that may be nothing but rounding.
    """
    held = _lifted(exact, least)
    return np.asarray(floor_weight(frequency, held) / held)


def is_floored(frequency: Real, exact: Complex, least: float = 0.0) -> np.ndarray:
    """Return the points at which `error_scale` gives less than the plain relative error."""
    return np.asarray(
        (np.abs(exact) < least) | (floor_weight(frequency, _lifted(exact, least)) < 1)
    )


def _lifted(exact: Complex, least: float) -> Complex:
    return np.where(np.abs(exact) < least, least * np.exp(1j * np.angle(exact)), exact)
