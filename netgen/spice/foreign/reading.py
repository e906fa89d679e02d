"""A library's subcircuits, parameters and models, with the cards that could do harm refused."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from netgen.errors import InputError
from netgen.spice.library import cards, refusal_of_card

_IGNORED = (".backanno", ".end", ".ic", ".nodeset", ".protect", ".unprotect", ".prot", ".unprot")
_ENCRYPTED = ".encrypted"
_ALL_ENCRYPTED = re.compile(r"(?im)^\W*ltspice encrypted file|^<binary file>|^\s*\.prot\w* +\w")
_PART_ENCRYPTED = re.compile(r"(?ims)^\$cdnencstart.*?(?:^\$cdnenc(?:finish|end)[^\n]*|\Z)")
# A word, in which brackets and quotes may hold spaces.
_PIECE = re.compile(r"'[^']*'|[({]|[)}]|[\s,]+|[^\s,(){}']+|'")
_KEY = re.compile(r"([a-z_][\w.$#]*)=(?!=)")


@dataclass(frozen=True)
class Card:
    """`words` come before the first `key=value`, and `options` from there on."""

    line: int
    text: str
    words: tuple[str, ...]
    options: dict[str, str]

    @classmethod
    def of(cls, line: int, text: str) -> "Card":
        text = re.sub(r"\s*(?<![<>!=])=(?!=)\s*", "=", text)
        words: list[str] = []
        options: dict[str, str] = {}
        for word in split(re.sub(r"\bparams?\s*:", " ", text)):
            if key := _KEY.match(word):
                options[key[1]] = word[key.end() :]
            elif options:  # an expression may hold spaces
                options[next(reversed(options))] += f" {word}"
            else:
                words.append(word)
        return cls(line, text, tuple(words), options)


@dataclass(eq=False)
class Subcircuit:
    """The library itself is one too, with no name."""

    name: str = ""
    pins: tuple[str, ...] = ()
    outer: "Subcircuit | None" = None
    parameters: dict[str, str] = field(default_factory=dict)
    functions: dict[str, tuple[str, str]] = field(default_factory=dict)
    models: dict[str, Card] = field(default_factory=dict)
    inner: dict[str, "Subcircuit"] = field(default_factory=dict)
    elements: list[Card] = field(default_factory=list)
    is_encrypted: bool = False
    repeated_at: int = 0  # the line of a second one of this name

    def outwards(self) -> Iterator["Subcircuit"]:
        yield self
        yield from self.outer.outwards() if self.outer else ()


def split(text: str) -> list[str]:
    """
    >>> split("r1 a b {1 + 2} tc=1,2")
    ['r1', 'a', 'b', '{1 + 2}', 'tc=1', '2']
    """
    words, depth = [""], 0
    for piece in _PIECE.findall(text):
        depth += (piece in "({") - (piece in ")}")
        if depth <= 0 and not piece.strip(", \t"):
            words.append("")
        else:
            words[-1] += piece
    return [word for word in words if word]


def read_library(text: str, source: str) -> Subcircuit:
    if _ALL_ENCRYPTED.search(text):
        raise encrypted(source, "it")
    text = _PART_ENCRYPTED.sub(lambda x: _ENCRYPTED + "\n" * x[0].count("\n"), text)
    current = library = Subcircuit()
    for line, written in cards(re.sub(r"\x1a|(?<=\s)//.*", "", text)):
        lowered = " ".join(written).lower().replace("µ", "u").replace("μ", "u")
        word, _, rest = lowered.partition(" ")
        if word == ".subckt" and len((card := Card.of(line, lowered)).words) > 1:
            current = _opened(current, card, written[1].partition("(")[0])
        elif word == ".ends" and current.outer:
            current = current.outer
        elif word in (".param", ".params", ".func"):
            _define(current, line, rest, source)
        elif word == ".model" and len((card := _model(line, rest)).words) > 1:
            current.models[card.words[0]] = card
        elif word == _ENCRYPTED:
            current.is_encrypted = True
        elif word[0].isalpha() and current.outer:
            current.elements.append(Card.of(line, lowered))
        elif word not in _IGNORED and not (line == 1 and word[0].isalnum()):  # that is a title
            raise refusal_of_card(source, line, written[0])
    if any(each.is_encrypted for each in current.outwards()) and (
        current.outer or not library.inner
    ):
        raise encrypted(source, current.name or "it")
    if current.outer:
        raise InputError(f"{source}: its .subckt and .ends lines do not pair up.")
    return library


def _opened(outer: Subcircuit, card: Card, name: str) -> Subcircuit:
    """PSpice's optional pins come after the word OPTIONAL, and are left as inner nodes."""
    words = re.sub(r"[(),]", " ", " ".join(card.words[1:])).partition("optional:")[0].split()
    own = Subcircuit(name, tuple(words[1:]), outer, card.options)
    if (first := outer.inner.setdefault(name.lower(), own)) is not own:
        first.repeated_at = card.line
    return own


def encrypted(source: str, what: str) -> InputError:
    return InputError(
        f"{source}: {what[:60]} is encrypted, so only its own simulator can run it. Ask its maker "
        "for a model in plain text."
    )


def _define(holder: Subcircuit, line: int, text: str, source: str) -> None:
    if function := re.fullmatch(r"(\w+)\s*\(([\w\s,]*)\)\s*=?\s*(\S.*)", text):
        holder.functions[function[1]] = function[2].replace(",", " "), function[3]
        return
    card = Card.of(line, text)
    if len(card.words) % 2:
        raise InputError(
            f'{source}: line {line}: the parameter "{card.words[-1][:40]}" has no value.'
        )
    # LTspice also takes a name and its value with only a space between them.
    holder.parameters |= dict(zip(card.words[::2], card.words[1::2], strict=True)) | card.options


def _model(line: int, text: str) -> Card:
    """The brackets around its parameters are optional."""
    if bracketed := re.fullmatch(r"([^=({]*)\((.*)\)([^)]*)", text):
        text = " ".join(bracketed.groups())
    return Card.of(line, text)
