"""An N-port's S-parameters as a rational model that is proved passive.

scikit-rf's vector fitting places the poles. Its own passivity enforcement may spoil a fit with
only a warning, so the residues are found here: by least squares, under the bound |S| < 1.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag, solve_triangular
from scipy.optimize import nnls

from netgen.arrays import Complex, Real, laplace
from netgen.signals.measured import rms, thinned_rows

_MOST_POINTS = 600
_MOST_POLES = 100
_ROUNDS = 80
_NEW_BOUNDS = 40
_DEEP = 1e-4
# Each bound is set this far below 1, so that the rounds end; the model must keep half of it.
_MARGIN = 2e-4


@dataclass(frozen=True, eq=False)
class RationalModel:
    """S(s) = D + C (sI - A)^-1 B, with one set of states for each port's incident wave.

    `poles` holds the real ones, and one of each complex pair. `coefficients[i, j]` weighs the
    states that port j drives, then its wave itself, in what leaves port i.
    """

    poles: Complex
    coefficients: Real

    @property
    def ports(self) -> int:
        return len(self.coefficients)

    @cached_property
    def dynamics(self) -> tuple[Real, Real]:
        """A and B for one port. Each state is about as large as the wave, or less."""
        blocks = [
            [[p.real, p.imag], [-p.imag, p.real]] if p.imag else [[p.real]] for p in self.poles
        ]
        feeds = [[-p.real, 0.0] if p.imag else [-p.real] for p in self.poles]
        return block_diag(*blocks), np.concatenate(feeds)

    def basis(self, s: Complex) -> Complex:
        """Return each state's response to a unit wave, and 1, one row per frequency."""
        columns = []
        for pole in self.poles:
            shifted = s - pole.real
            gain = -pole.real / (shifted**2 + pole.imag**2)
            columns += [gain * shifted, -gain * pole.imag] if pole.imag else [-pole.real / shifted]
        return np.column_stack([*columns, np.ones_like(s)])

    def scattering(self, frequency: Real) -> Complex:
        return np.asarray(
            np.einsum("fk,ijk->fij", self.basis(laplace(frequency)), self.coefficients)
        )

    def crossings(self) -> Real:
        """Return every frequency at which a singular value of S is 1, from the Hamiltonian."""
        rate, identity = np.abs(self.poles).max(), np.eye(self.ports)
        a, b = (
            np.kron(identity, part / rate) for part in (self.dynamics[0], self.dynamics[1][:, None])
        )
        c, d = self.coefficients[:, :, :-1].reshape(self.ports, -1), self.coefficients[:, :, -1]
        inner, outer = np.linalg.inv(identity - d.T @ d), np.linalg.inv(identity - d @ d.T)
        closed = a + b @ inner @ d.T @ c
        roots = np.linalg.eigvals(
            np.block([[closed, b @ inner @ b.T], [-c.T @ outer @ c, -closed.T]])
        )
        on_axis = (np.abs(roots.real) < 1e-7 * np.abs(roots)) & (roots.imag > 0)
        return np.asarray(np.sort(roots.imag[on_axis]) * rate / (2 * np.pi))


def fit_scattering(frequency: Real, s: Complex, tolerance: float) -> RationalModel | None:
    """Return a model that is passive at every frequency, or None if none was found."""
    rows = thinned_rows(frequency, _MOST_POINTS)
    frequency, s = frequency[rows], s[rows]
    poles = _vector_fit(frequency, s, tolerance)
    if poles is None:
        return None
    even = _passive(poles, frequency, s, np.ones(s.shape))
    # A filter is bought for its stop band; so follow that too, if the pass band does not suffer.
    weights = np.where(np.eye(s.shape[-1]), 1.0, 1 / (np.abs(s) + _DEEP))
    deep = _passive(poles, frequency, s, weights) if weights.max() > 30 else None
    errors = [np.inf if m is None else rms(m.scattering(frequency) - s) for m in (even, deep)]
    return deep if errors[1] <= max(tolerance, 1.2 * errors[0]) else even


def _passive(poles: Complex, frequency: Real, s: Complex, weights: Real) -> RationalModel | None:
    ports, basis = s.shape[-1], RationalModel(poles, np.empty(0)).basis(laplace(frequency))
    ridge, starts, inverses = 1e-5 * np.eye(basis.shape[1]), [], []
    for wanted, weight in zip(*(x.reshape(len(s), -1).T for x in (s, weights)), strict=True):
        rows, wanted = basis * weight[:, None], wanted * weight
        orthogonal, triangle = np.linalg.qr(np.vstack([rows.real, rows.imag, ridge]))
        starts.append(orthogonal[: 2 * len(s)].T @ np.concatenate([wanted.real, wanted.imag]))
        inverses.append(solve_triangular(triangle, np.eye(len(triangle))))
    # In these coordinates the fit's error grows with the plain distance from `best`.
    best, back = np.concatenate(starts), np.reshape(inverses, (ports, ports, *ridge.shape))
    watched, point = _watched(frequency, poles), best
    bounds: Real = np.empty((0, len(best)))
    for _ in range(_ROUNDS):
        model = RationalModel(poles, (back @ point.reshape(ports, ports, -1, 1))[..., 0])
        if not (broken := list(_broken_bounds(model, watched, back))):
            if not len(crossings := model.crossings()):
                return model
            middles = np.sqrt(crossings[1:] * crossings[:-1])
            watched = np.union1d(watched, np.concatenate([crossings, middles]))
            broken = list(_broken_bounds(model, watched, back))
        if not broken:  # roots near the axis that are no crossings
            return model
        point, bounds = _nearest(best, np.vstack([bounds, *broken]))
    return None


def _vector_fit(frequency: Real, s: Complex, tolerance: float) -> Complex | None:
    import skrf
    from skrf.vectorFitting import VectorFitting

    fitting = VectorFitting(skrf.Network(frequency=skrf.Frequency.from_f(frequency, "Hz"), s=s))
    most = min(_MOST_POLES, len(frequency) // 2)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            fitting.auto_fit(model_order_max=most, target_error=tolerance)
    except (ValueError, LookupError, np.linalg.LinAlgError):
        return None
    poles = np.asarray(fitting.poles, dtype=complex)
    poles = poles[np.isfinite(poles) & (poles.real < 0)]
    return np.sort(poles) if len(poles) else None


def _watched(frequency: Real, poles: Complex) -> Real:
    """Return frequencies from far below the band to far above, and across each resonance."""
    rates = np.abs(poles.imag[:, None] + poles.real[:, None] * np.linspace(-4, 4, 17)).ravel()
    corners = np.concatenate([frequency[[0, -1]], np.abs(poles) / (2 * np.pi)])
    wide = np.geomspace(corners.min() / 1e3, corners.max() * 1e4, 400)
    return np.unique(np.concatenate([frequency, wide, rates[rates > 0] / (2 * np.pi)]))


def _broken_bounds(model: RationalModel, frequency: Real, back: Real) -> Iterator[Real]:
    """Yield Re(u* S v) as a linear form at the peaks where a singular value is too high."""
    left, gains, right = np.linalg.svd(model.scattering(frequency))
    padded = np.pad(gains, ((1, 1), (0, 0)))
    peaks = np.argwhere((gains >= padded[:-2]) & (gains >= padded[2:]) & (gains > 1 - _MARGIN / 2))
    for row, order in sorted(peaks, key=lambda at: -gains[tuple(at)])[:_NEW_BOUNDS]:
        direction = np.outer(left[row, :, order], right[row, order]).conj()
        response = model.basis(laplace(frequency[row : row + 1]))[0] @ back
        yield (direction[:, :, None] * response).real.ravel()


def _nearest(best: Real, bounds: Real) -> tuple[Real, Real]:
    """Return the nearest point within all bounds, and the bounds to keep for the next round.

    This is Lawson and Hanson's least-distance programming.
    """
    lengths = np.linalg.norm(bounds, axis=1)
    excess = (bounds @ best - (1 - _MARGIN)) / lengths
    system = np.vstack([-bounds.T / lengths, excess])
    goal = np.append(np.zeros(len(best)), 1.0)
    pull = nnls(system, goal, maxiter=100 * len(bounds))[0]
    residual = system @ pull - goal
    recent = np.arange(len(bounds)) >= len(bounds) - 10 * _NEW_BOUNDS
    return best - residual[:-1] / residual[-1], bounds[(pull > 0) | recent]
