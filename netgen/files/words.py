"""The words of a header, however its symbols were typed."""

import re
import unicodedata


def words(header: str) -> list[str]:
    """Return a header's words, with its symbols spelt out.

    >>> words("µs'' (1)"), words("|Z| [kΩ]")
    (['mus', 'imag', '1'], ['Z', 'kohm'])
    """
    text = unicodedata.normalize("NFKC", header).replace("′", "'").replace("’", "'")  # noqa: RUF001
    text = text.replace("\N{GREEK CAPITAL LETTER MU}", "μ")  # what upper case makes of it
    text = re.sub(r"""''|"|”|(?i:double[ _-]?prime)""", " imag ", text)
    for symbol, word in {"'": " real ", "Ω": "ohm", "°": " deg ", "dBμ": "dBu", "μ": "mu"}.items():
        text = text.replace(symbol, word)
    return re.findall(r"[^\W_]+", text)
