"""A unit in any letter case, or spelt out, to its SI symbols."""

import re
from functools import cache
from itertools import product

from netgen.units.symbols import FACTOR, PLAIN, PREFIXABLE, PREFIXES, parse_unit

_UNIT_WORDS = {
    "m": "meter meters metre metres",
    "s": "sec secs second seconds",
    "V": "volt volts vdc",
    "A": "amp amps ampere amperes adc",
    "W": "watt watts",
    "H": "henry henries henrys",
    "F": "farad farads",
    "Hz": "hertz",
    "ohm": "ohms ω r",
}
_PLAIN_WORDS = {
    "cm": "centimeter centimeters centimetre centimetres",
    "um": "micron microns",
    "in": "inches",
    "ft": "foot feet",
    "%": "percent",
    "kohm": "kilohm kilohms",
}
_PREFIX_WORDS = {
    "giga": "G", "mega": "Meg", "kilo": "k", "milli": "m", "micro": "u", "nano": "n", "pico": "p",
}  # fmt: skip
# Nothing here is measured in millihertz, or in megametres, megaseconds or megahenries.
_ALWAYS_MEGA, _ALWAYS_MILLI = ("Hz", "rad"), ("m", "s", "H")
_MOST_FACTORS = 3


def respelt(typed: str, unit: str) -> str | None:
    """Return the symbols that `typed` stands for, if any have the dimension of `unit`.

    Raises ValueError if it has two plausible readings.

    >>> respelt("mhz", "Hz"), respelt("MM", "m"), respelt("PF/M", "F/m"), respelt("uf", "H")
    ('MHz', 'mm', 'pF/m', None)
    """
    factors = [FACTOR.fullmatch(factor.strip()) for factor in typed.split("/")]
    names = [re.sub(r"\s", "", factor[1]) for factor in factors if factor]
    if len(names) != len(factors) or len(names) > _MOST_FACTORS:
        return None
    powers = [factor[2] or "" for factor in factors if factor]
    dimension = parse_unit(unit)[0].dimension
    for reading in product(*(_readings().get(name.lower(), []) for name in names)):
        symbols = [
            prefix + base + power for (prefix, base), power in zip(reading, powers, strict=True)
        ]
        if parse_unit("/".join(symbols))[0].dimension == dimension:
            return "/".join(
                _prefix(name, prefix, base) + base + power
                for name, (prefix, base), power in zip(names, reading, powers, strict=True)
            )
    return None


def _prefix(typed: str, prefix: str, base: str) -> str:
    """Tell milli from mega, which only the letter case sets apart."""
    if prefix != "m" or typed.lower().startswith("milli") or base in _ALWAYS_MILLI:
        return prefix
    if base in _ALWAYS_MEGA:
        return "M"
    if base == "F":  # older parts and drawings have "MF" and "mf" for microfarad
        raise ValueError(f'"{typed}" is ambiguous: write "mF" for milli or "uF" for micro')
    if typed[0] == "M":
        raise ValueError(f'"{typed}" is ambiguous: write "m{base}" for milli or "M{base}" for mega')
    return "m"


@cache
def _readings() -> dict[str, list[tuple[str, str]]]:
    """Return each prefix and symbol that a name in lower case may stand for."""
    prefixes = {"": "", **{p.lower(): p for p in PREFIXES}, "m": "m", **_PREFIX_WORDS}
    found = {symbol: [("", symbol)] for symbol in PLAIN}
    found |= {word: [("", key)] for key, words in _PLAIN_WORDS.items() for word in words.split()}
    for base, (start, prefix) in product(PREFIXABLE, prefixes.items()):
        for name in (base.lower(), *_UNIT_WORDS.get(base, "").split()):
            found.setdefault(start + name, []).append((prefix, base))
    return found
