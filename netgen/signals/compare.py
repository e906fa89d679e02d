"""Simulated against analytic: each function returns the checks, and the curve to show."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from netgen.arrays import Complex, Real
from netgen.frozen import Frozen
from netgen.results import Check, Curve, Trace
from netgen.signals.floors import FLOOR_RULE, error_scale, is_floored
from netgen.signals.harmonics import local_peaks

SWEEP_TOLERANCE_DB = 0.1
SWEEP_TOLERANCE_DEG = 1.0
_NULL_DB, _RANGE_DB = 30.0, 60.0
Compared = tuple[Curve, list[Check]]


@dataclass(frozen=True)
class Pair:
    """One quantity by both routes, at the same frequencies."""

    name: str
    title: str
    unit: str
    frequency: Real
    analytic: Complex
    spice: Complex
    traces: Mapping[str, Trace] = field(default_factory=dict)


def sweep_tolerances(model_tolerance: float = 0.0) -> tuple[float, float]:
    """Return the limits in dB and degrees: the standard ones, unless the design asks for less.

    >>> sweep_tolerances(0.005), round(sweep_tolerances(0.05)[0], 2)
    ((0.1, 1.0), 0.45)
    """
    return (
        max(SWEEP_TOLERANCE_DB, -20 * math.log10(1 - model_tolerance)),
        max(SWEEP_TOLERANCE_DEG, math.degrees(math.asin(model_tolerance))),
    )


def compare_sweep(pair: Pair, model_tolerance: float = 0.0, least: float = 0.0) -> Compared:
    """Hold magnitude and phase at every frequency, above the floor."""
    import skrf

    band = skrf.Frequency.from_f(pair.frequency, unit="Hz")
    spice, analytic, scale = (
        skrf.Network(frequency=band, s=values)
        for values in (pair.spice, pair.analytic, error_scale(pair.frequency, pair.analytic, least))
    )
    ratio = (spice - analytic) * scale + 1
    with np.errstate(divide="ignore"):
        decibels, degrees = ratio.s_db[:, 0, 0], ratio.s_deg[:, 0, 0]
    limit_db, limit_deg = sweep_tolerances(model_tolerance)
    rule = (
        f"{FLOOR_RULE} The floor is never below {20 * math.log10(least):.0f} dB."
        if least
        else FLOOR_RULE
    )
    curve = _curve(pair, decibels, limit_db, rule, degrees, limit_deg)
    floored = is_floored(pair.frequency, pair.analytic, least)
    raw_db = _decibels(np.abs(pair.spice), np.abs(pair.analytic))
    raw_deg = np.angle(pair.spice * pair.analytic.conj(), deg=True)
    magnitude = _worst(f"{pair.name} magnitude", pair.frequency, decibels, limit_db, "dB")
    phase = _worst(f"{pair.name} phase", pair.frequency, degrees, limit_deg, "deg")
    return curve, [_with_raw(magnitude, raw_db, floored), _with_raw(phase, raw_deg, floored)]


def compare_strong_harmonics(
    pair: Pair, tolerance_db: float, range_db: float, least_strongest: float = 0.0
) -> Compared:
    """Hold every harmonic that, by either route, is within `range_db` of the strongest.

    `least_strongest` stands for the strongest of a spectrum that may be nothing but rounding.
    """
    analytic, spice = np.abs(pair.analytic), np.abs(pair.spice)
    held = np.maximum(analytic, spice) >= max(analytic.max(), least_strongest) * 10 ** (
        -range_db / 20
    )
    raw, weak = _decibels(spice, analytic), ~held
    decibels = np.where(held, raw, np.nan)
    if not held.any():
        held[0], decibels[0] = True, 0.0
    rule = f"Held: every harmonic within {range_db:g} dB of the strongest."
    check = _worst(
        f"{pair.name} harmonics", pair.frequency[held], decibels[held], tolerance_db, "dB"
    )
    return _curve(pair, decibels, tolerance_db, rule), [_with_raw(check, raw, weak)]


def compare_floored_harmonics(pair: Pair, tolerance_db: float) -> Compared:
    """Hold every harmonic; one in a null, or far below the strongest, against a floor."""
    analytic, spice = np.abs(pair.analytic), np.abs(pair.spice)
    floor = np.maximum(
        local_peaks(analytic) * 10 ** (-_NULL_DB / 20),
        analytic.max() * 10 ** (-_RANGE_DB / 20),
    )
    lift = np.maximum(floor - analytic, 0)
    decibels = _decibels(spice + lift, analytic + lift)
    rule = (
        f"Every harmonic is held. Where one is over {_NULL_DB:g} dB below the strongest within "
        f"a third of an octave, or {_RANGE_DB:g} dB below the strongest of all, its difference "
        "is taken relative to that floor."
    )
    check = _worst(f"{pair.name} harmonics", pair.frequency, decibels, tolerance_db, "dB")
    check = _with_raw(check, _decibels(spice, analytic), lift > 0)
    return _curve(pair, decibels, tolerance_db, rule), [check]


def compare_envelopes(
    pair: Pair, tolerance_db: float, range_db: float, least_strongest: float = 0.0
) -> Compared:
    """Hold the strongest harmonic around each one.

    Between two edges' spectra lie nulls, which a picosecond moves. No two integrators agree there.
    """
    spice = envelope(np.abs(pair.spice), 0.1)
    # Beside a sharp resonance, the last digit of its frequency would decide.
    analytic = spice.clip(*(envelope(np.abs(pair.analytic), x) for x in (0.09, 0.11)))
    lift = np.maximum(
        max(np.abs(pair.analytic).max(), least_strongest) * 10 ** (-range_db / 20) - analytic, 0
    )
    decibels = _decibels(spice + lift, analytic + lift)
    rule = (
        "Held: the strongest harmonic within 10 % of each frequency, which may be 1 % off. Where "
        "that is over "
        f"{range_db:g} dB below the strongest of all, its difference is taken relative "
        "to that floor."
    )
    check = _worst(f"{pair.name} harmonics", pair.frequency, decibels, tolerance_db, "dB")
    check = _with_raw(check, _decibels(spice, analytic), lift > 0)
    return _curve(pair, decibels, tolerance_db, rule), [check]


def envelope(amplitudes: Real, share: float) -> Real:
    """Return for each harmonic the strongest within that share of its frequency, or next to it.

    >>> envelope(np.array([5.0, 0.0, 1.0, 0.0, 0.5]), 0.1).tolist()
    [5.0, 5.0, 1.0, 1.0, 0.5]
    """
    from scipy.ndimage import maximum_filter1d

    reach = np.maximum(1, np.floor(np.arange(1, len(amplitudes) + 1) * share))
    found = amplitudes.copy()
    # Reaches within 2 % of each other share one pass.
    steps = np.floor(np.log(reach) / 0.02)
    for rows in np.split(np.arange(len(reach)), np.flatnonzero(np.diff(steps)) + 1):
        own = int(reach[rows[0]])
        first = max(0, rows[0] - own)
        tops = maximum_filter1d(amplitudes[first : rows[-1] + own + 1], 2 * own + 1, mode="nearest")
        found[rows] = tops[rows - first]
    return found


def compare_all_harmonics(pair: Pair, tolerance_db: float, share_of_first: float) -> Compared:
    """Hold each harmonic to `tolerance_db`, or to a share of the fundamental if that is more."""
    analytic, spice = np.abs(pair.analytic), np.abs(pair.spice)
    relative = _decibels(spice, analytic)
    absolute = tolerance_db * (spice - analytic) / (share_of_first * analytic[0])
    decibels = np.where(np.abs(absolute) < np.abs(relative), absolute, relative)
    rule = (
        f"Each of the first {len(analytic)} harmonics is held to {tolerance_db:g} dB or to "
        f"{100 * share_of_first:g} % of the fundamental. The lesser difference is shown, with that "
        f"share counted as {tolerance_db:g} dB."
    )
    check = _worst(f"{pair.name} harmonics", pair.frequency, decibels, tolerance_db, "dB")
    check = _with_raw(check, relative, np.abs(absolute) < np.abs(relative))
    return _curve(pair, decibels, tolerance_db, rule), [check]


def compare_number(
    name: str,
    analytic: float,
    spice: float,
    tolerance: float,
    frequency: float | None = None,
    floor: float = 0.0,
) -> Check:
    """Hold a number to a relative tolerance. The check is in percent."""
    error = abs(spice - analytic) / max(abs(analytic), floor)
    check = Check(name, 100 * float(error), 100 * tolerance, "%", frequency)
    if 0 < abs(analytic) < floor:  # of zero itself there is no relative error
        return replace(check, raw_error=100 * float(abs(spice / analytic - 1)), floored=1.0)
    return check


def _with_raw(check: Check, raw: Real, floored: np.ndarray) -> Check:
    if not floored.any():
        return check
    return replace(check, raw_error=float(np.abs(raw).max()), floored=float(floored.mean()))


def _decibels(spice: Real, analytic: Real) -> Real:
    tiny = 1e-100
    return np.asarray(20 * np.log10((spice + tiny) / (analytic + tiny)))


def _worst(name: str, frequency: Real, errors: Real, tolerance: float, unit: str) -> Check:
    index = int(np.argmax(np.abs(errors)))  # argmax takes a NaN for the largest, so it fails
    return Check(name, float(abs(errors[index])), tolerance, unit, float(frequency[index]))


def _curve(
    pair: Pair,
    decibels: Real,
    tolerance_db: float,
    rule: str,
    degrees: Real | None = None,
    tolerance_deg: float | None = None,
) -> Curve:
    return Curve(
        name=pair.name,
        title=pair.title,
        unit=pair.unit,
        frequency=pair.frequency,
        analytic=pair.analytic,
        spice=pair.spice,
        style="harmonics" if degrees is None else "sweep",
        difference_db=decibels,
        difference_deg=degrees,
        tolerance_db=tolerance_db,
        tolerance_deg=tolerance_deg,
        rule=rule,
        traces=Frozen(dict(pair.traces)),
    )
