"""The words of a verdict. Each of three questions gets an answer of its own.

Does the netlist match the equations? Does the model match the data? Is the emission under the
limit?
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from netgen.units import format_band, format_quantity

if TYPE_CHECKING:
    from netgen.results import Check, Margin


class Remark(str):
    """A warning that is part of the verdict, since the answer would mislead without it."""

    __slots__ = ()


class Doubt(Remark):
    """A remark that could turn the answer round, so that no emission passes while it stands."""

    __slots__ = ()


def beyond_data(
    what: str, known: tuple[float, float], used: tuple[float, float]
) -> Iterator[Doubt]:
    if used[0] < 0.95 * known[0] or used[1] > 1.05 * known[1]:
        yield Doubt(
            f"The data of {what} covers {format_band(known, 3)}, but it is used from "
            f"{format_band(used, 3)}. Outside its data the result rests on an extrapolation."
        )


def netlist_answer(checks: "Sequence[Check]", simulator: str | None) -> str:
    own = [check for check in checks if not check.finding]
    if failed := sum(not check.passed for check in own):
        return (
            f"Disagrees: the netlist does not match the equations ({failed} of {len(own)} checks "
            f"failed in {simulator})."
        )
    start = "Agrees: the" if all(check.passed for check in checks) else "The"
    eased = sum((check.raw_error or 0) > check.tolerance for check in own)
    floors = f", {eased} of them only with a floor" * bool(eased)
    return f"{start} netlist matches the equations ({len(own)} checks in {simulator}{floors})."


def data_answer(checks: "Sequence[Check]") -> str:
    own = [check for check in checks if check.finding]
    if failed := [check for check in own if not check.passed]:
        findings = (f"{check.finding} (allowed: {check.cells()[3]})" for check in failed)
        return f"The model does not match the data: {'; '.join(findings)}."
    return f"The model matches the data: {'; '.join(c.finding for c in own)}." if own else ""


def limit_answer(limit: str | None, margins: "Sequence[Margin]", is_in_doubt: bool) -> str:
    if not margins:
        return ""
    if all(margin.verdict == "not covered" for margin in margins):
        return f"No band of {limit} is covered, so there is no verdict."
    bands = {(m.start, m.stop) for m in margins}
    open_bands = {(m.start, m.stop) for m in margins if m.verdict == "not covered"}
    gaps = f" Not covered: {len(open_bands)} of {len(bands)} bands." if open_bands else ""
    worst = min((m for m in margins if m.is_read), key=lambda m: m.margin)
    where = f"{abs(worst.margin):.1f} dB at {format_quantity(worst.frequency, 'Hz')}"
    where += f" ({worst.detector_text})."
    if worst.margin < 0:
        return f"Over the limit of {limit} by {where}{gaps}"
    under = "Under"
    if gaps or is_in_doubt:
        under = f"No pass: {'where covered' if gaps else 'as modelled'} it is under"
    return f"{under} the limit of {limit}, by {where}{gaps}"


def joined(answers: Sequence[str], remarks: Sequence[str]) -> str:
    """Return the answers, and then each remark that they do not hold already."""
    text = " ".join(filter(None, answers))
    return " ".join([text, *(x for x in remarks if x.rstrip(".") not in text)]).strip()
