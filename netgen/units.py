"""Text with a unit to an SI number, and back.

This is not pint because designers write `4k7` and `1Meg`, `1M` must be refused, MHz must become
rad/s with its 2 pi, and loading pint would take most of the time allowed to `netgen build`.
"""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class _Unit(NamedTuple):
    scale: float
    dimension: tuple[int, ...]  # powers of metre, volt, ampere, second, cycle count


def _unit(scale: float = 1, m: int = 0, v: int = 0, a: int = 0, s: int = 0, turn: int = 0) -> _Unit:
    return _Unit(scale, (m, v, a, s, turn))


_OHM = _unit(v=1, a=-1)
_PREFIXABLE = {
    "m": _unit(m=1),
    "s": _unit(s=1),
    "V": _unit(v=1),
    "A": _unit(a=1),
    "W": _unit(v=1, a=1),
    "J": _unit(v=1, a=1, s=1),
    "H": _unit(v=1, a=-1, s=1),
    "F": _unit(v=-1, a=1, s=1),
    "S": _unit(v=-1, a=1),
    "T": _unit(v=1, s=1, m=-2),
    "Hz": _unit(s=-1, turn=1),
    "rad": _unit(1 / (2 * math.pi), turn=1),
    **dict.fromkeys(["ohm", "ohms", "Ohm", "Ohms", "Ω", "R"], _OHM),
}
_PLAIN = {
    "": _unit(),
    "%": _unit(0.01),
    "ppm": _unit(1e-6),
    "cm": _unit(0.01, m=1),
    "ft": _unit(0.3048, m=1),
    **dict.fromkeys(["mil", "mils"], _unit(25.4e-6, m=1)),
    **dict.fromkeys(["in", "inch"], _unit(0.0254, m=1)),
}
_PREFIXES = {
    "T": 12, "G": 9, "M": 6, "Meg": 6, "meg": 6, "MEG": 6, "k": 3, "K": 3,
    "m": -3, "u": -6, "μ": -6, "n": -9, "p": -12, "f": -15,
}  # fmt: skip
# Alone, "f" could be a farad in the wrong case and "T" a tesla.
_BARE_PREFIXES = _PREFIXES.keys() - {"f", "T"}
_PRINTED_PREFIXES = dict(zip(range(-15, 13, 3), [*"fpnum", "", *"kMGT"], strict=True))

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,4}))?(\s*)(.*)", re.ASCII | re.S)
_INFIX = re.compile(r"(\d+)([GMkKRmuμnp])(\d+)\s*(\D*)", re.ASCII)
_FACTOR = re.compile(r"(\D+?)(?:(?:\^|\*\*)?(-?\d))?", re.ASCII)


@lru_cache(maxsize=1024)  # a sweep reads the same design again and again
def parse_quantity(text: str, unit: str) -> float:
    """Return `text` as a number of `unit`, or raise ValueError with the reason.

    >>> parse_quantity("2.16 mm", "m"), parse_quantity("4k7", "ohm"), parse_quantity("1Meg", "Hz")
    (0.00216, 4700.0, 1000000.0)
    """
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    if infix := _INFIX.fullmatch(text):
        whole, prefix, fraction, rest = infix.groups()
        text = f"{whole}.{fraction}{prefix}{rest}"
    match = _NUMBER.fullmatch(text)
    if not match:
        raise ValueError("it does not start with a number")
    digits, exponent, space, suffix = match.groups()
    if suffix.startswith(","):
        raise ValueError("a comma is ambiguous: write a decimal point and no thousands separator")
    if suffix == "M":
        raise ValueError('"M" alone is ambiguous, since SPICE reads it as milli: write "Meg"')
    wanted, _ = _parse_unit(unit)
    if not suffix:
        given, power = wanted, 0
    elif suffix in _BARE_PREFIXES and not (suffix == "m" and (space or unit.startswith("m"))):
        given, power = wanted, _PREFIXES[suffix]
    else:
        given, power = _parse_unit(suffix)
    if given.dimension != wanted.dimension:
        raise ValueError(f'"{suffix}" does not convert to {unit or "a plain number"}')
    # Joining the powers of ten in the text keeps "2.16 mm" equal to 2.16e-3 to the last bit.
    return float(f"{digits}e{int(exponent or 0) + power}") * (given.scale / wanted.scale)


def _parse_unit(text: str) -> tuple[_Unit, int]:
    """Return a unit such as `mohm/cm`, and the power of ten of its prefixes."""
    scale, power, dimension = 1.0, 0, [0] * 5
    for position, factor in enumerate(text.split("/")):
        match = _FACTOR.fullmatch(factor.strip())
        symbol, exponent = (match[1], int(match[2] or 1)) if match else (factor, 1)
        exponent *= -1 if position else 1
        base, prefix_power = _parse_symbol(symbol)
        scale *= base.scale**exponent
        power += prefix_power * exponent
        dimension = [d + b * exponent for d, b in zip(dimension, base.dimension, strict=True)]
    return _Unit(scale, tuple(dimension)), power


def _parse_symbol(symbol: str) -> tuple[_Unit, int]:
    if base := _PLAIN.get(symbol) or _PREFIXABLE.get(symbol):
        return base, 0
    for prefix, power in _PREFIXES.items():
        if symbol.startswith(prefix) and (base := _PREFIXABLE.get(symbol[len(prefix) :].strip())):
            return base, power
    raise ValueError(f'"{symbol}" is not a known unit (letter case matters)')


def format_quantity(value: float, unit: str = "", digits: int = 4) -> str:
    """Return `value` in engineering notation, in ASCII, such that `parse_quantity` reads it back.

    >>> format_quantity(6.113e-7, "H/m"), format_quantity(999.96, "Hz"), format_quantity(0.25)
    ('611.3 nH/m', '1 kHz', '0.25')
    """
    rounded = float(f"{value:.{digits - 1}e}")
    scalable = unit not in ("", "%", "deg") and not unit.startswith("dB") and "^" not in unit
    if scalable and math.isfinite(rounded) and rounded != 0:
        power = 3 * (int(f"{rounded:e}".split("e")[1]) // 3)
        if power in _PRINTED_PREFIXES:
            return f"{rounded / 10.0**power:.{max(digits, 3)}g} {_PRINTED_PREFIXES[power]}{unit}"
    return f"{rounded:.{max(digits, 6)}g} {unit}".strip()


def format_band(band: tuple[float, float], digits: int = 4) -> str:
    """Return two frequencies as a range.

    >>> format_band((1e5, 1e9))
    '100 kHz to 1 GHz'
    """
    return " to ".join(format_quantity(edge, "Hz", digits) for edge in band)


def format_percent(fraction: float, digits: int = 2) -> str:
    """Return a fraction as a percentage.

    >>> format_percent(0.00437)
    '0.44 %'
    """
    return format_quantity(100 * fraction, "%", digits)
