"""What a controlled source gives, in any dialect's form, as an expression for ngspice."""

import itertools
import math
import re
from collections.abc import Sequence

import numpy as np

from netgen.arrays import Complex, Real
from netgen.spice.foreign.flat import Flat
from netgen.spice.foreign.reading import Card, split
from netgen.spice.foreign.scope import Scope, spelt, table

_FORM = re.compile(r"(value|vol|cur|table|laplace|freq|poly)\b\s*=?\s*(.*)")
_OF_AN_INPUT = re.compile(r"(\{[^=]*?\}|\([^=]*?\)(?=\s*=))\s*=?\s*(.*)")


def output_of(card: Card, scope: Scope, flat: Flat) -> str:
    """The card is an E, F, G, H or B source."""
    letter, rest = card.words[0][0], card.text.split(None, 3)[3]
    if letter == "b":
        found = spelt(scope.of(card.options.get("v") or card.options["i"]))
    elif form := _FORM.fullmatch(rest):
        return _of_form(form[1], form[2], letter, scope, flat)
    else:
        words = split(re.sub(r"\(\s*([^\s,()]+)\s*,\s*([^\s,()]+)\s*\)", r" \1 \2 ", rest, count=1))
        words = list(card.words[3:]) if card.options else words
        (signal,), gain = _inputs(words, 1, letter, scope)
        if points := card.options.get("table") or card.options.get("tbl"):
            return spelt(table(signal, _constants(points, scope)))
        found = f"{signal}*{spelt(scope.of(' '.join(gain)))}" if gain else signal
    if transfer := card.options.get("laplace"):
        return _filtered(found, _laplace(transfer, scope, flat), flat)
    return found


def _of_form(form: str, text: str, letter: str, scope: Scope, flat: Flat) -> str:
    if form in ("value", "vol", "cur"):
        return spelt(scope.of(text))
    if form == "poly":
        count, *words = _plain_words(text)
        signals, coefficients = _inputs(words, int(count), letter, scope)
        return _polynomial(signals, [scope.number(word) for word in coefficients])
    if not (parts := _OF_AN_INPUT.fullmatch(text)):
        raise ValueError(f"its {form.upper()} needs an input in braces")
    signal = spelt(scope.of(parts[1]))
    if form == "table":
        return spelt(table(signal, _constants(parts[2], scope)))
    gain = _laplace(parts[2], scope, flat) if form == "laplace" else _listed(parts[2], scope, flat)
    return _filtered(signal, gain, flat)


def _inputs(
    words: Sequence[str], count: int, letter: str, scope: Scope
) -> tuple[list[str], Sequence[str]]:
    """Return the controlling voltages or currents, and the words after them."""
    probe, width = ("v", 2) if letter in "eg" else ("i", 1)
    if len(words) < count * width:
        raise ValueError("it lacks a controlling node or source")
    groups = (words[k : k + width] for k in range(0, count * width, width))
    return [scope.signal(probe, group) for group in groups], words[count * width :]


def _polynomial(signals: Sequence[str], coefficients: Sequence[float]) -> str:
    """SPICE's order: the constant, each input, each product of two, and so on."""
    if len(signals) == len(coefficients) == 1:
        coefficients = [0.0, *coefficients]
    products = itertools.chain.from_iterable(
        itertools.combinations_with_replacement(signals, degree)
        for degree in range(len(coefficients))
    )
    terms = ("*".join([spelt(c), *p]) for c, p in zip(coefficients, products, strict=False) if c)
    return "+".join(terms) or "0"


def _plain_words(text: str) -> list[str]:
    return re.findall(r"\{[^}]*\}|[^\s,(){}=]+", text)


def _constants(text: str, scope: Scope) -> list[float]:
    return [scope.number(word) for word in _plain_words(text)]


def _sweep_of(flat: Flat) -> Real:
    if flat.frequency is None:
        raise ValueError("a Laplace or FREQ source cannot be run in a transient")
    return flat.frequency


def _laplace(text: str, scope: Scope, flat: Flat) -> Complex:
    gain = scope.given(s=1j * math.tau * _sweep_of(flat)).of(text)
    if isinstance(gain, str) or not np.isfinite(gain).all():
        raise ValueError("its Laplace expression is not a finite function of s alone")
    return np.asarray(np.broadcast_to(gain, _sweep_of(flat).shape), complex)


def _listed(text: str, scope: Scope, flat: Flat) -> Complex:
    """PSpice's FREQ table: decibels and degrees unless it says otherwise, on a logarithmic axis."""
    words = _plain_words(text)
    flags = {"mag", "db", "deg", "rad", "r_i"} & set(words)
    numbers = [scope.number(word) for word in words if word not in flags]
    frequency, first, second = np.array(numbers).reshape(-1, 3).T
    if "r_i" in flags:
        first, second = np.hypot(first, second), np.unwrap(np.arctan2(second, first))
    nepers = np.log(first + 1e-300) if flags & {"mag", "r_i"} else first * math.log(10) / 20
    angle = second if flags & {"rad", "r_i"} else np.radians(second)
    known = np.log(np.maximum(frequency, 1e-9))
    return np.asarray(np.exp(np.interp(np.log(_sweep_of(flat)), known, nepers + 1j * angle)))


def _filtered(signal: str, gain: Complex, flat: Flat) -> str:
    """ngspice's own Laplace source takes only polynomials, and a maker's often has a root of s.

    So the gain is tabulated: its real part acts on the signal, and its imaginary part on its rate.
    """
    flat.notes["A Laplace or FREQ source is given to ngspice as a table of its gain."] = None
    terms = []
    for part, factor in ((gain.real, signal), (gain.imag / (math.tau * _sweep_of(flat)), None)):
        if part.any():
            pairs = np.column_stack([_sweep_of(flat), part]).ravel().tolist()
            terms.append(f"{table('hertz', pairs)}*({factor or flat.rate_of(signal)})")
    return "+".join(terms) or "0"
