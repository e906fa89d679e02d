"""From a measured impedance back to the core's material, in the paper's spin and wall model.

The unknowns are logarithms, so every trial is causal and passive. The impedance depends on them
only through mu and eps at its own frequency, so two further runs of the model give the Jacobian.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import least_squares, leastsq

from netgen.arrays import Complex, Real, laplace
from netgen.kinds.ferrite_choke.fixture import Setup
from netgen.physics.materials import Material, Spin, Wall
from netgen.signals.measured import rms

# Each unknown's key in a design, and its range.
UNKNOWNS = {
    "spin.susceptibility": (1e-2, 1e6),
    "spin.resonance": (1e3, 1e12),
    "spin.damping": (0.2, 1e3),
    "wall.susceptibility": (1e-2, 1e6),
    "wall.resonance": (1e3, 1e12),
    "wall.damping": (0.2, 1e3),  # over its resonance, so that no sharp peak can be invented
    "permittivity": (1.0, 1e6),
    "conductivity": (1e-6, 1e3),
}
VARIANTS = {"mu": 6, "permittivity": 7, "conductivity": 8}
_BOUNDS = np.log(list(UNKNOWNS.values())).T
_NIZN, _MNZN = (12.0, 1e-3), (1e5, 1.0)
_GUESSES, _KEPT = 10, 2
_STEP = 1e-6
# An unknown is open if its standard error is over this, in its logarithm.
_OPEN = 0.25


@dataclass(frozen=True, eq=False)
class Solution:
    logarithms: Real
    residual: Real
    jacobian: Real

    @property
    def error(self) -> float:
        """The rms of ln(model / measured), magnitude and phase together."""
        return math.sqrt(2) * rms(self.residual)

    @property
    def variance(self) -> float:
        """That of one point. A smooth misfit averages out less than noise does, so counts more."""
        residual = self.residual
        alike = np.clip(residual[1:] @ residual[:-1] / (residual @ residual + 1e-300), 0, 0.98)
        return float(max(rms(residual), 1e-4) ** 2 * (1 + alike) / (1 - alike))

    def is_as_good_as(self, best: "Solution", chi_squared: float) -> bool:
        excess = self.residual @ self.residual - best.residual @ best.residual
        return bool(excess < chi_squared * best.variance)

    @property
    def values(self) -> Real:
        """The unknowns as a design holds them."""
        return np.asarray(np.exp(_as_designed(len(self.logarithms)) @ self.logarithms))

    @property
    def material(self) -> Material:
        return material_of(self.logarithms)


def _as_designed(count: int) -> Real:
    matrix = np.eye(count)
    matrix[5, 4] = 1
    return matrix


def material_of(logarithms: Real) -> Material:
    values: list[float] = np.exp(logarithms).tolist()
    permittivity, conductivity = [*values[6:], *[1.0, 0.0][len(values) - 6 :]]
    return Material(
        1.0,
        (Spin(*values[:3]), Wall(values[3], values[4], values[4] * values[5])),
        permittivity,
        (),
        conductivity,
    )


class Inverse:
    def __init__(self, setup: Setup, frequency: Real, impedance: Complex, weights: Real) -> None:
        self._setup, self._frequency = setup, frequency
        self._measured, self._weights = impedance, weights

    def impedance(self, material: Material) -> Complex:
        setup = replace(self._setup, core=replace(self._setup.core, material=material))
        return setup.input_impedance(self._frequency)

    def solve(self, last_variant: str, seed: int) -> dict[str, list[Solution]]:
        """Return the minima found for each variant up to the last, the best first."""
        found: dict[str, list[Solution]] = {}
        with np.errstate(all="ignore"):
            random = np.random.default_rng(seed)
            guesses = self._guesses(*self._rough_permeability(), random)
            for variant, count in VARIANTS.items():
                earlier = [s.logarithms for minima in list(found.values())[-1:] for s in minima[:1]]
                minima = list(map(self._descend, _starts(guesses, earlier, count)))
                # With the fixture now well modelled, mu is known far better: search again from it.
                best = min(minima, key=lambda s: s.error).logarithms
                for guess in self._guesses(*self._corrected_permeability(best), random):
                    minima.append(self._descend(np.append(guess, best[6:])))
                found[variant] = sorted(minima, key=lambda s: s.error)
                if variant == last_variant:
                    break
        return found

    def _descend(self, start: Real) -> Solution:
        low, high = _BOUNDS[:, : len(start)]
        seen: dict[bytes, Complex] = {}

        def impedance(logarithms: Real) -> Complex:
            if (key := logarithms.tobytes()) not in seen:
                seen[key] = self.impedance(material_of(logarithms))
            return seen[key]

        def residual(logarithms: Real) -> Real:
            miss = self._weights * np.log(impedance(logarithms) / self._measured)
            return _stacked(miss, 10.0)

        def jacobian(logarithms: Real) -> Real:
            slopes = self._slopes(logarithms, impedance(logarithms)) * self._weights[:, None]
            return _stacked(slopes, 0.0)

        inside = np.clip(start, low + 1e-3, high - 1e-3)
        fit = least_squares(residual, inside, jacobian, (low, high), ftol=1e-3, max_nfev=50)
        return Solution(fit.x, fit.fun, fit.jac)

    def _slopes(self, logarithms: Real, impedance: Complex) -> Complex:
        """Return the derivative of ln Z by each unknown."""
        material, frequency = material_of(logarithms), self._frequency
        nudged = [material_of(logarithms + _STEP * unit) for unit in np.eye(len(logarithms))]
        by_mu = self._by_permeability(material, impedance)
        mu = material.permeability(frequency)
        columns = [by_mu * (other.permeability(frequency) - mu) / _STEP for other in nudged[:6]]
        if len(nudged) > 6:
            eps, step = material.permittivity(frequency), 1e-5 * material.base_permittivity
            more_eps = replace(material, base_permittivity=material.base_permittivity + step)
            by_eps = np.log(self.impedance(more_eps) / impedance) / step
            columns += [
                by_eps * (other.permittivity(frequency) - eps) / _STEP for other in nudged[6:]
            ]
        return np.column_stack(columns)

    def _corrected_permeability(self, logarithms: Real) -> tuple[Complex, Real]:
        """Return mu after one Newton step at each frequency, and how much each point tells."""
        material = material_of(logarithms)
        impedance, mu = self.impedance(material), material.permeability(self._frequency)
        sensitivity = self._by_permeability(material, impedance) * mu
        step = np.log(self._measured / impedance) / sensitivity
        trust = self._weights * np.abs(sensitivity) / (1 + np.abs(3 * step) ** 2)
        return np.nan_to_num(mu * (1 + step), nan=1.0), np.nan_to_num(trust)

    def _by_permeability(self, material: Material, impedance: Complex) -> Complex:
        more = replace(material, base_permeability=1 + 1e-4)
        return np.asarray(np.log(self.impedance(more) / impedance) / 1e-4)

    def _rough_permeability(self) -> tuple[Complex, Real]:
        setup, frequency = self._setup, self._frequency
        empty = self.impedance(Material())
        mu = 1 + (self._measured - empty) / (laplace(frequency) * setup.core.air_inductance)
        mu = 1 + (mu - 1) / setup.table.turns**2
        # That is the permeability only while the fixture is a small part of the impedance.
        trust = self._weights / (1 + np.maximum.accumulate(np.abs(3 * empty / self._measured) ** 2))
        return mu, trust

    def _guesses(self, mu: Complex, trust: Real, random: np.random.Generator) -> list[Real]:
        """Fit the dispersion to an estimate of mu: cheap, so many starts can be tried."""
        frequency = self._frequency
        static = float(np.median(np.abs(mu[: max(3, len(mu) // 20)])))
        halved = np.flatnonzero((np.abs(mu) < 0.7 * static) & (np.arange(len(mu)) > 2))
        corner = math.tau * frequency[halved[0] if len(halved) else -1]

        def residual(logarithms: Real) -> Real:
            inside = np.clip(logarithms, *_BOUNDS[:, :6])
            miss = trust * np.log(material_of(inside).permeability(frequency) / mu)
            return np.concatenate([miss.real, miss.imag, logarithms - inside])

        fits = []
        for _ in range(_GUESSES):
            spin, damping, wall, lag, share = random.uniform(0, 1, 5)
            # The term with the lower corner has most of the susceptibility.
            share = 0.5 * 30**-share if spin > wall else 1 - 0.5 * 30**-share
            damping, wall = 20**damping, corner * 30**wall / 2
            spin = corner * damping * 30**spin / 2
            start = np.log([share * static, spin, damping, (1 - share) * static, wall, 4**lag])
            fit = leastsq(residual, start, ftol=1e-2, maxfev=140, full_output=True)[0]
            fits.append((rms(residual(fit)), fit))
        return [fit for _, fit in sorted(fits, key=lambda entry: entry[0])[:_KEPT]]


def _stacked(values: Complex | Real, overflowed: float) -> Real:
    parts = np.concatenate([values.real, values.imag])
    return np.where(np.isfinite(parts), parts, overflowed)


def _starts(guesses: Sequence[Real], earlier: Sequence[Real], count: int) -> Iterator[Real]:
    if count == 6:
        yield from guesses
        return
    for guess, sort in product([guesses[0], *(e[:6] for e in earlier)], (_NIZN, _MNZN)):
        yield np.append(guess, np.log(sort))[:count]
    if count == 8:
        yield np.append(earlier[0], math.log(_NIZN[1]))


def uncertainties(minima: Sequence[Solution]) -> Real:
    """Return the standard error of each unknown's logarithm, widened by any rival minimum."""
    best = minima[0]
    variance = best.variance
    information = best.jacobian.T @ best.jacobian / variance
    convert = _as_designed(len(information))
    covariance = np.linalg.inv(information + 1e-4 * np.eye(len(information)))
    errors = np.sqrt(np.diag(convert @ covariance @ convert.T))
    for rival in minima[1:]:
        if rival.is_as_good_as(best, 4):
            errors = np.maximum(errors, np.abs(np.log(rival.values / best.values)))
    low, high = _BOUNDS[:, : len(errors)]
    at_bound = (best.logarithms < low + 0.02) | (best.logarithms > high - 0.02)
    return np.asarray(np.where(at_bound, np.inf, errors))


def is_open(uncertainty: float) -> bool:
    return not uncertainty < _OPEN


def calibrated(setup: Setup, frequency: Real, empty: Complex, weights: Real) -> tuple[Setup, float]:
    """Return the set-up with the port's C and L that fit the empty fixture, and the rms error."""
    assert setup.fixture

    def with_port(values: Real) -> Setup:
        assert setup.fixture
        picofarads, nanohenries = values.tolist()
        port = {"shunt_capacitance": picofarads * 1e-12, "series_inductance": nanohenries * 1e-9}
        return replace(setup, fixture=setup.fixture.model_copy(update=port))

    def residual(values: Real) -> Real:
        miss = weights * np.log(with_port(values).input_impedance(frequency, empty=True) / empty)
        return np.concatenate([miss.real, miss.imag])

    fits = (
        least_squares(residual, start, bounds=(0, np.inf), loss="soft_l1", f_scale=0.1)
        for start in product((0.1, 1.0, 5.0), (1.0, 20.0))
    )
    best = min(fits, key=lambda fit: fit.cost)
    return with_port(best.x), math.sqrt(2) * rms(best.fun)
