"""What is said of a measured part's model: its errors, and what was done to the data."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from netgen.parts.measured.two_pin import FEWEST_POINTS, MeasuredPart
from netgen.results import Check, Value
from netgen.signals.measured import rms
from netgen.synthesis.measured import ACCEPTABLE_LOSS_ERROR
from netgen.units import format_band, format_percent, format_quantity
from netgen.verdict import Doubt, Remark

Band = tuple[float, float]
EVERYWHERE = (0.0, math.inf)
_WIDE_GAP = 10.0
# Points that scatter by more than this hardly hold the model, which matters for this share of them.
_LOST_IN_NOISE, _MANY_POINTS = 0.2, 0.1


def error_values(part: MeasuredPart) -> dict[str, Value]:
    """Return the values that a stage and the `fit` command both give, beside `fit_error`."""
    data, raw = part.samples, part.raw_error
    values = {"raw_fit_error": Value(100 * raw, "%", "rms, with every point counted alike")}
    if data.resolved.any():
        errors = 100 * data.loss_errors(part.modelled)[data.resolved]
        values["real_part_error"] = Value(rms(errors), "%", "rms, where the data resolves it")
        values["worst_real_part_error"] = Value(errors.max(), "%", "beyond the data's noise")
    if part.delay:
        values["port_delay"] = Value(part.delay, "s", f"taken out of {_wave(part)}")
    if part.fixture and (strays := part.fixture.strays):
        name, unit = _stray(part)
        values[name.replace(" ", "_")] = Value(sum(strays) / 2, unit, "at each port; left out")
    return values


def distance_check(part: MeasuredPart, key: str, band: Band) -> Check:
    """Judge it over all its data, or over the band in use if it is further off there."""
    data = part.samples
    options = [(part.fit_error, part.allowed_error(part.noise), "")]
    if (used := _within(part, band)).sum() >= FEWEST_POINTS and not used.all():
        error, noise = (
            rms((data.weights * x)[used]) / rms(data.weights[used])
            for x in (data.errors(part.modelled), data.relative_noise)
        )
        options.append((error, part.allowed_error(noise), " in the band in use"))
    error, allowed, where = max(options, key=lambda option: option[0] / option[1])
    finding = f"{key} is {format_percent(error)} rms from {part.path.name}{where}"
    finding += raw_error_beside(part, error)
    name = f"{key} rms distance from the data"
    return Check(name, 100 * error, 100 * allowed, "%", finding=finding)


def raw_error_beside(part: MeasuredPart, weighted: float) -> str:
    raw = part.raw_error
    is_hidden = raw > max(1.5 * weighted, part.tolerance)
    return f" ({format_percent(raw)} with every point counted alike)" * is_hidden


def loss_checks(part: MeasuredPart, key: str = "", band: Band = EVERYWHERE) -> Iterator[Check]:
    """Yield the check of the real part, if the data resolves it anywhere in the band."""
    if not (judged := part.samples.resolved & _within(part, band)).any():
        return
    errors = part.samples.loss_errors(part.modelled)[judged]
    worst = float(part.samples.frequency[judged][errors.argmax()])
    finding = (
        f"{f'the real part of {key}' if key else 'its real part'} is "
        f"{_percent(rms(errors))} rms and at most {_percent(errors.max())} off"
    )
    name = f"{key} real part's rms distance from the data".strip()
    allowed = max(ACCEPTABLE_LOSS_ERROR, part.tolerance)
    yield Check(name, 100 * rms(errors), 100 * allowed, "%", worst, finding=finding)


def warnings(part: MeasuredPart, band: Band = EVERYWHERE) -> Iterator[str]:
    yield from part.given.notes
    frequency = part.samples.frequency
    if (first := part.given.frequency[0]) < frequency[0]:
        yield f"The first point, at {_hertz(first)}, is active or far off, and is left out."
    yield from _of_the_fixture(part)
    if not part.given.has_phase:
        yield Remark(
            "The data has no phase. The phase and the loss are inferred from its magnitudes."
        )
    yield from _of_the_loss(part, band)
    used = _within(part, band)
    lost = frequency[used & (part.samples.relative_noise > _LOST_IN_NOISE)]
    if len(lost) > _MANY_POINTS * used.sum():
        yield Doubt(
            f"The data is uncertain by more than {format_percent(_LOST_IN_NOISE)} at {len(lost)} "
            f"of {used.sum()} points, from {format_band((lost[0], lost[-1]), 3)}. It hardly holds "
            "the model there."
        )
    below, above = frequency[:-1], frequency[1:]
    for at in np.flatnonzero((above > _WIDE_GAP * below) & (above > band[0]) & (below < band[1])):
        yield Remark(
            f"The data has no point from {format_band((below[at], above[at]), 3)}, so the model is "
            "only an interpolation there. A logarithmic sweep leaves no such gap."
        )
    if part.dc_resistance is None and part.dc_from_file is None:
        resistance = part.network.dc_resistance
        at_dc = "open" if math.isinf(resistance) else format_quantity(resistance, "ohm", 3)
        if part.given.at_dc is not None:
            yield "The row at 0 Hz does not agree with the start of the sweep, and is left out."
        yield (
            f"At DC the model is {at_dc}, which is only inferred from the data at "
            f'{_hertz(frequency[0])}. If that matters, give the DC resistance, or "open".'
        )


def _of_the_fixture(part: MeasuredPart) -> Iterator[str]:
    delay = format_quantity(abs(part.delay), "s", 2)
    if part.fixture and part.fixture.strays:
        name, unit = _stray(part)
        first, second = (format_quantity(x, unit, 2) for x in part.fixture.strays)
        yield Remark(
            f"The model is the part alone. A {name} of {first} at port 1 and {second} at port 2 is "
            f"left out{f', as a delay of {delay}' * bool(part.delay)}."
        )
    elif part.delay:
        caveat = " It cannot be fully told from the part's own lead and capacitance." * (
            _wave(part) == "S11"
        )
        cause = "too much" if part.delay < 0 else "too little"
        yield Remark(
            f"A delay of {'-' * (part.delay < 0)}{delay} is taken out of {_wave(part)}, as from "
            f"{cause} port extension.{caveat}"
        )


def _of_the_loss(part: MeasuredPart, band: Band) -> Iterator[str]:
    data, used = part.samples, _within(part, band)
    errors = data.loss_errors(part.modelled) * used
    if errors.max() > ACCEPTABLE_LOSS_ERROR:
        at = int(errors.argmax())
        ours, theirs = (
            format_quantity(z[at].real, "ohm", 3) for z in (part.modelled, data.impedance)
        )
        yield Doubt(
            f"At {_hertz(data.frequency[at])} the model's real part is {ours}, and the data's is "
            f"{theirs}. Do not rely on its damping there."
        )
    if not data.resolved.any():
        if data.has_phase:
            yield Remark("The data does not resolve the real part, so the model's loss is a guess.")
        return
    turns = np.diff(np.sign(part.modelled.imag)) != 0
    unresolved = turns & used[1:] & ~data.resolved[1:] & ~data.resolved[:-1]
    for at in np.flatnonzero(unresolved)[:1].tolist():
        yield Remark(
            f"The data does not resolve the loss at the resonance near "
            f"{_hertz(data.frequency[at])}, so its height or depth is uncertain."
        )
    if part.is_traded:
        off = np.abs(np.abs(part.modelled) / data.size - 1)
        at = int(np.argmax(off - 3 * data.relative_noise))
        yield Remark(
            "The data is not quite causal: no passive model was found that follows both of its "
            f"parts. Reactance is traded for loss, and |Z| is up to {format_percent(off[at])} off, "
            f"at {_hertz(data.frequency[at])}."
        )


def _within(part: MeasuredPart, band: Band) -> NDArray[np.bool_]:
    return (part.samples.frequency >= band[0]) & (part.samples.frequency <= band[1])


def _stray(part: MeasuredPart) -> tuple[str, str]:
    is_series = part.fixture and part.fixture.connection == "series"
    return ("pad capacitance", "F") if is_series else ("lead inductance", "H")


def _wave(part: MeasuredPart) -> str:
    return "S11" if part.fixture and part.fixture.connection == "reflection" else "S21"


def _hertz(frequency: float) -> str:
    return format_quantity(float(frequency), "Hz", 3)


def _percent(share: float) -> str:
    return format_percent(round(float(share), 4))
