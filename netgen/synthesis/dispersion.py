"""A measured permeability, which is noisy and not quite causal, as a causal and passive one.

The impedance jw chi of a relaxation is that of L and R in parallel, and a resonance adds C.
So the fit is that of a network, and its sections are read back as terms.
"""

import math
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.physics.materials import Dispersion, Material, Relaxation, Wall
from netgen.synthesis.arms import Arm, Section
from netgen.synthesis.fitting import ArmFitter, Shapes
from netgen.synthesis.polish import Target

# Where cores are used against interference. Above it, the makers' fixtures show in their data.
MAIN_BAND = (1e5, 1e9)
_WEIGHT_ABOVE = 0.05
# Points put between a table's own keep the fit from hiding its error there.
_WEIGHT_BETWEEN = 0.5
_WIDEST_GAP = math.log(10) / 16
_AIM = 0.0135
_STILL_VALID = 0.15
_MOST_ELEMENTS = 30
_MOST_POINTS = 300
_SHAPES = Shapes(qualities=(0.5, 1.0, 3.0), sharpest=4.0, reach=3.0, tries=4)
# As labelled, the data is at least this far from causal, and this many times nearer when swapped.
_SWAP_ERROR, _SWAP_GAIN = 0.3, 3.0


@dataclass(frozen=True)
class TableFit:
    """`error` is the rms relative distance from the table's points within `error_band`."""

    material: Material
    band: tuple[float, float]
    error: float
    error_band: tuple[float, float]
    swapped: bool


def fit_permeability(frequency: Real, table: Complex) -> TableFit:
    """Fit mu' - j mu''. A part that is NaN is not known, and the band is where both are."""
    swapped = np.empty_like(table)
    swapped.real, swapped.imag = -table.imag, -table.real
    fitter, other = _fitter(frequency, table), _fitter(frequency, swapped)
    is_swapped = fitter.reachable_error > max(_SWAP_ERROR, _SWAP_GAIN * other.reachable_error)
    if is_swapped:
        fitter, table = other, swapped
    known, wanted = frequency[np.isfinite(table)], table[np.isfinite(table)]
    s, main = laplace(known), _main_part(known)

    def distances(arm: Arm) -> Real:
        return np.abs(arm.immittance(s) / (s * wanted) - 1)

    def rms(errors: Real) -> float:
        return float(np.sqrt(np.mean(errors[main] ** 2)))

    # A table of whole numbers is off by about this much, which is not worth following.
    rounding = (0.35 if np.array_equal(wanted, wanted.round()) else 0.0) / np.abs(wanted)
    arm = fitter.fit_noisy(
        lambda arm: rms(np.maximum(0.0, distances(arm) - rounding)), _AIM, _MOST_ELEMENTS
    )
    held = np.logical_and.accumulate(distances(arm)[main.stop :] < _STILL_VALID).sum()
    return TableFit(
        Material(arm.slope, tuple(map(_term, arm.sections))),
        _ends(known[: main.stop + held]),
        rms(distances(arm)),
        _ends(known[main]),
        is_swapped,
    )


def _fitter(frequency: Real, table: Complex) -> ArmFitter:
    complete = np.isfinite(table)
    rows = np.flatnonzero(complete)
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, _MOST_POINTS).round().astype(int))]
    known, mu = frequency[rows], table[rows]
    position = np.log(known)
    steps = np.ceil(np.diff(position) / _WIDEST_GAP).astype(int)
    gaps = zip(position[:-1], position[1:], steps, strict=True)
    between = np.concatenate([np.linspace(low, high, n + 1)[1:-1] for low, high, n in gaps])
    # A chart's mu' often ends where it falls through zero, while mu'' goes on. Taking the first
    # as roughly zero there keeps the material sensible above its band.
    tail = np.isfinite(table.imag) & (table.imag != 0) & (frequency > 1.2 * known[-1])

    points = np.concatenate([known, np.exp(between), frequency[tail]])
    values = np.concatenate(
        [mu, np.exp(np.interp(between, position, np.log(mu))), 1j * table.imag[tail]]
    )
    weight = np.repeat([1.0, _WEIGHT_BETWEEN, 1.0], [len(known), len(between), tail.sum()])
    weight[points > known[_main_part(known)][-1]] *= _WEIGHT_ABOVE
    roughly = np.where(points > known[-1], 10.0, 1.0)
    order, s = np.argsort(points), laplace(points)
    scale = np.abs(s * values) / weight
    return ArmFitter(
        Target(points[order], (s * values)[order], scale[order], (scale * roughly)[order]), _SHAPES
    )


def _main_part(frequency: Real) -> slice:
    """Return the rows in the main band, or all of them if it holds too few."""
    start, stop = np.searchsorted(frequency, [MAIN_BAND[0] * 0.9999, MAIN_BAND[1] * 1.0001])
    return slice(start, stop) if 4 * (stop - start) >= len(frequency) else slice(0, len(frequency))


def _ends(frequency: Real) -> tuple[float, float]:
    return float(frequency[0]), float(frequency[-1])


def _term(section: Section) -> Dispersion:
    inductance, resistance, capacitance, damping = section.values
    assert inductance
    if capacitance is None:
        assert resistance
        return Relaxation(inductance, resistance / inductance)
    return Wall(
        inductance,
        1 / math.sqrt(inductance * capacitance),
        1 / (resistance * capacitance) if resistance else 0.0,
        (damping or 0.0) * capacitance,
    )
