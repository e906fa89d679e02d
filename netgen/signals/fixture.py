"""What lies around the one element of a two-port: pads, leads, or a delay.

A lone element in series has S11 + S21 = 1, and one in shunt has S21 - S11 = 1. How the data strays
from that law tells of the fixture, whatever the element is.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares, nnls

from netgen.arrays import Complex, Real, laplace
from netgen.signals.connections import impedance_of
from netgen.signals.measured import thinned_rows
from netgen.signals.uncertainty import uncertainty

_OHMS = 50.0
# How far the waves may stray from the law, over nine tenths of the sweep: bare, and with a fixture.
_BARE, _WITH_FIXTURE, _NEGLIGIBLE = 0.15, 0.05, 2e-4
_CLEARLY = 0.4
# With more than a pad's capacitance or a lead's inductance at a port, the two-port is a filter.
_MOST_STRAY = {"series": 3e-12, "shunt": 2e-9}
_SHORT_DELAY, _LONGEST_DELAY = 1e-10, 3e-9
_MOST_POINTS = 120


@dataclass(frozen=True)
class Fixture:
    """`strays` are each port's pad capacitance for "series", or its lead inductance for "shunt".

    `delay` is that of S21. `miss` is how far the data strays from the law even so.
    """

    connection: str
    miss: float
    strays: tuple[float, float] | None = None
    delay: float = 0.0

    @property
    def holds_one_element(self) -> bool:
        return self.miss < (_WITH_FIXTURE if self.strays or self.delay else _BARE)


def find_fixture(frequency: Real, s: Complex, connection: str) -> Fixture:
    """Return the plainest fixture that explains the data clearly better than none."""
    rows = thinned_rows(frequency, _MOST_POINTS)
    rate, sign = laplace(frequency[rows]), 1 if connection == "series" else -1
    back, through = sign * s[rows, :, :].diagonal(0, 1, 2).T, s[rows][:, [1, 0], [0, 1]].T
    best = bare = Fixture(connection, _miss(1 - back[0] - through[0]))
    if len(rows) < 3 or not bare.miss > _NEGLIGIBLE:
        return bare
    # A filter of a few elements is much like a line, so a delay must beat even large strays.
    padded = _with_strays(bare, rate, back, through)
    for found in (padded, _with_delay(bare, rate, back, through)):
        if found and max(found.miss, _NEGLIGIBLE) < _CLEARLY * best.miss:
            best = found
    if not best.holds_one_element:
        return bare
    if best is padded:
        is_used = _is_small(padded, bare, rate, through[0]) and not (
            bare.holds_one_element and _has_noisy_reflections(frequency, s, connection)
        )
        return padded if is_used else bare
    if 0 < best.delay < _SHORT_DELAY and padded.holds_one_element:  # each pad is a short line
        half = best.delay / 2 * _OHMS**-sign
        return replace(best, strays=(half, half))
    return best


def element_within(frequency: Real, s: Complex, fixture: Fixture) -> Complex:
    """Return the element's impedance: -1 / Y21 between pads, Z21 between leads, or else from S21.

    S21 is what an analyser measures best, and what a one-path analyser measures at all.
    """
    through = s[:, 1, 0]
    if fixture.delay or not fixture.strays:
        return impedance_of(
            through * np.exp(laplace(frequency) * fixture.delay), fixture.connection
        )
    sign = 1 if fixture.connection == "series" else -1
    near, far, reverse = s[:, 0, 0], s[:, 1, 1], s[:, 0, 1]
    if not reverse.any():
        far, reverse = near, through
    ratio = ((1 + sign * near) * (1 + sign * far) - through * reverse) / (2 * through)
    return np.asarray(_OHMS * ratio**sign)


def _miss(residual: Complex) -> float:
    return float(np.quantile(np.abs(residual), 0.9))


def _with_strays(bare: Fixture, rate: Complex, back: Complex, through: Complex) -> Fixture:
    """What enters at the ports leaves through the pads; the dual holds for leads."""
    turn = rate / abs(rate[-1])
    columns = np.array([[1 + back[0], through[0]], [through[1], 1 + back[1]]]) * turn
    columns, wanted = np.concatenate(columns, axis=1).T, (1 - back - through).ravel()
    if not through[1].any():  # one path: taken as symmetric
        columns, wanted = columns[: len(rate)].sum(axis=1, keepdims=True), wanted[: len(rate)]
    amounts = nnls(np.vstack([columns.real, columns.imag]), np.append(wanted.real, wanted.imag))[0]
    times = np.resize(amounts, 2) / abs(rate[-1])
    strays = times / _OHMS if bare.connection == "series" else times * _OHMS
    return replace(bare, miss=_miss(columns @ amounts - wanted), strays=tuple(strays.tolist()))


def _is_small(padded: Fixture, bare: Fixture, rate: Complex, through: Complex) -> bool:
    """A pad is small beside its part. In a filter, both begin to act at about one frequency."""
    largest = max(padded.strays or (0.0,))
    time = largest * _OHMS if bare.connection == "series" else largest / _OHMS
    acts_first = np.abs(through[np.abs(rate) * time < 0.3]).min(initial=1) < 0.75
    return largest <= _MOST_STRAY[bare.connection] and bool(bare.holds_one_element or acts_first)


def _with_delay(bare: Fixture, rate: Complex, back: Complex, through: Complex) -> Fixture | None:
    """A cheap analyser's S11 and S21 each have a delay of their own."""
    turn = rate / abs(rate[-1])

    def residual(first: Real, second: Real) -> Complex:
        return np.asarray(1 - back[0] * np.exp(turn * first) - through[0] * np.exp(turn * second))

    angles = np.linspace(-1, 1, 31) * min(_LONGEST_DELAY * abs(rate[-1]), 3 * np.pi)
    misses = np.linalg.norm(residual(angles[:, None, None], angles[:, None]), axis=-1)
    start = angles[list(np.unravel_index(misses.argmin(), misses.shape))]
    common = -np.unwrap(np.angle(back[0] + through[0]))[-1]
    trials = (least_squares(lambda x: residual(*x).view(float), x) for x in (start, [common] * 2))
    found = min(trials, key=lambda trial: trial.cost).x
    delay = float(found[1] / abs(rate[-1]))
    is_cable = delay > 0 and np.abs(back[0]).max() < 0.3
    if is_cable or np.abs(found).max() > _LONGEST_DELAY * abs(rate[-1]):
        return None
    return replace(bare, miss=_miss(residual(*found)), delay=delay)


def _has_noisy_reflections(frequency: Real, s: Complex, connection: str) -> bool:
    def noise(strays: tuple[float, float] | None) -> float:
        impedance = element_within(frequency, s, Fixture(connection, 0.0, strays))
        usable = np.isfinite(impedance) & (impedance != 0)
        error = uncertainty(frequency[usable], impedance[usable], connection)
        return float(np.quantile(np.abs(error / impedance[usable]), 0.75)) if usable.any() else 0.0

    return noise((0.0, 0.0)) > max(3 * noise(None), 3e-3)
