"""Names, numbers and comments in the form that every SPICE reads alike."""

import hashlib
import math
import re
import textwrap
import unicodedata

LINE_WIDTH = 80
_LONGEST_NAME = 48
# ngspice grounds the first wherever it stands; the others are devices in Windows file names.
_RESERVED = re.compile(r"gnd|con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_SPELT_OUT = str.maketrans({"μ": "u", "Ω": "ohm", "ß": "ss", ";": ","})


def safe_name(text: str) -> str:
    """Return a name that is safe for a subcircuit and for a file.

    >>> safe_name("../Größe 3 (v2)"), safe_name("12V"), safe_name("???"), safe_name("磁珠")
    ('Grosse_3_v2', 'x_12V', 'model', 'model_58d7a3')
    """
    name = _legible(text)[:_LONGEST_NAME] or "model" + _mark_of_what_is_lost(text)
    return f"x_{name}" if name[0].isdigit() or _RESERVED.fullmatch(name) else name


def folder_name(text: str) -> str:
    """Return `safe_name`, and tell apart the names that it would make alike by dropping letters.

    >>> folder_name("Größe 3"), folder_name("磁珠 1") == folder_name("电感 1")
    ('Grosse_3', False)
    """
    return safe_name(text) + (_mark_of_what_is_lost(text) if _legible(text) else "")


def _legible(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]+", "_", _ascii(text)).strip("_")


def _mark_of_what_is_lost(text: str) -> str:
    foreign = (x for x in _ascii(text) if not x.isascii())
    has_lost = any(unicodedata.category(x)[0] in "LNSC" for x in foreign)
    if not has_lost and len(_legible(text)) <= _LONGEST_NAME:
        return ""
    composed = unicodedata.normalize("NFC", text).encode(errors="backslashreplace")
    return f"_{hashlib.sha256(composed).hexdigest()[:6]}"


def number(value: float) -> str:
    """Return ten significant digits, and no suffix, since those differ between simulators.

    >>> number(4.7e-6), number(220), number(0.03), number(1.5e8)
    ('4.7e-06', '220', '0.03', '1.5e+08')
    """
    if not math.isfinite(value):
        raise ValueError(f"{value} cannot stand in a netlist")
    if not value or 1e-3 <= abs(value) < 1e6:
        return f"{value:.10g}"
    mantissa, exponent = f"{value:.9e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"


def positive(value: float) -> str:
    """Return the value of an R, L or C, which no template may write as zero or negative."""
    if not value > 0:
        raise ValueError(f"{value} is not a passive element's value")
    return number(value)


def plain(text: str) -> str:
    """Return one line of ASCII, with nothing in it that a simulator would expand."""
    return re.sub(r"[^ -~]|[\\$`{}]", "?", " ".join(_ascii(text).split()))


def comments(text: str) -> str:
    return "\n".join(comment(line.lstrip("* ")) for line in text.strip().splitlines())


def comment(text: str, indent: int = 0) -> str:
    r"""Return any text as whole-line comments that no simulator can take for more.

    >>> print(comment("4.7 µH\n.control"))
    * 4.7 uH .control
    """
    lines = textwrap.wrap(
        plain(text),
        LINE_WIDTH,
        initial_indent="* " + " " * indent,
        subsequent_indent="* " + " " * (2 * indent),
        break_on_hyphens=False,
    )
    return "\n".join(lines) or "*"


def tidy(netlist: str) -> str:
    """Drop the templates' indentation and empty lines, and continue long cards with `+`."""
    lines: list[str] = []
    for line in filter(None, map(str.strip, netlist.splitlines())):
        if len(line) <= LINE_WIDTH:
            lines.append(line)
        else:
            lines += textwrap.wrap(
                line,
                LINE_WIDTH,
                subsequent_indent="* " if line.startswith("*") else "+ ",
                break_long_words=False,
                break_on_hyphens=False,
            )
    return "\n".join(lines) + "\n"


def _ascii(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text).translate(_SPELT_OUT)
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))
