"""American Wire Gauge."""

import re

_NUMBER = r"#?(\d{1,4}|[1-9]/0)"
_GAUGE = re.compile(rf"{_NUMBER}[\s-]*AWG|AWG[\s-]*{_NUMBER}", re.I)
_THICKEST, _THINNEST = -3, 56


def gauge_diameter(text: str) -> float | None:
    """Return a solid wire's diameter, 0.127 mm * 92^((36 - n) / 39); None if `text` is no gauge.

    >>> [round(gauge_diameter(text) * 1e3, 3) for text in ("22 AWG", "awg36", "4/0 AWG")]
    [0.644, 0.127, 11.684]
    """
    if "awg" not in text.lower():
        return None
    if match := _GAUGE.fullmatch(text.strip()):
        size = match[1] or match[2]
        size = "0" * int(size[0]) if "/" in size else size
        gauge = int(size) or 1 - len(size)
        if _THICKEST <= gauge <= _THINNEST:
            return float(0.127e-3 * 92 ** ((36 - gauge) / 39))
    raise ValueError(f'a wire gauge is a whole number from "4/0 AWG" to "{_THINNEST} AWG"')
