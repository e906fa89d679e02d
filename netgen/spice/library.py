"""What a library holds, and whether a user's own one is fit to be simulated."""

import re
from collections.abc import Iterator, Sequence

from netgen.errors import InputError

MAX_LIBRARY_BYTES = 20_000_000

# Any other card can run a command, load a file or change the analysis.
_ALLOWED_CARDS = (".subckt", ".ends", ".model", ".param", ".func")
# Code models and compiled devices can start a program or load one.
CODE_ELEMENTS = "an"


def count_elements(library: str) -> int:
    return sum(words[0][0].isalpha() for _, words in cards(library))


def subcircuits(library: str) -> dict[str, list[str]]:
    """Return the pins of each subcircuit in a library that netgen wrote."""
    return {w[1]: w[2:] for _, w in cards(library) if w[0].lower() == ".subckt" and len(w) > 1}


def find_subcircuit(library: str, source: str, name: str, pins: Sequence[str]) -> str:
    """Return the subcircuit to test: `name`, or else the only one with as many pins."""
    found: dict[str, int] = {}
    depth = 0
    for line, words in cards(library):
        card = words[0].lower()
        allowed = card in _ALLOWED_CARDS or (card[0].isalpha() and depth > 0)
        if not allowed:
            raise refusal_of_card(source, line, words[0])
        if card[0] in CODE_ELEMENTS:
            raise refusal_of_code(source, line, words[0])
        if card == ".subckt" and depth == 0 and len(words) > 1:
            nodes = re.split(r"params:|\S+\s*=", " ".join(words[2:]), flags=re.IGNORECASE)[0]
            found[words[1].lower()] = len(nodes.split())
        depth += (card == ".subckt") - (card == ".ends")
    if depth:
        raise InputError(f"{source}: its .subckt and .ends lines do not pair up.")
    fitting = [
        key for key, count in found.items() if count == len(pins) and re.fullmatch(r"[\w.-]+", key)
    ]
    if name.lower() in fitting:
        return name
    if len(fitting) == 1 and name.lower() not in found:
        return fitting[0]
    holds = ", ".join(f"{key} with {count} pins" for key, count in found.items()) or "none"
    raise InputError(f'{source}: needs ".subckt {name} {" ".join(pins)}", but holds {holds}.')


def refusal_of_card(source: str, line: int, word: str) -> InputError:
    return InputError(
        f'{source}: line {line} starts with "{word[:40]}". A library may hold only '
        f"comments, {', '.join(_ALLOWED_CARDS)} and the elements of its subcircuits."
    )


def refusal_of_code(source: str, line: int, word: str) -> InputError:
    return InputError(
        f'{source}: line {line} holds "{word[:40]}", a code model or compiled device. '
        "Those can run a program, so they are refused."
    )


def cards(library: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the first line number and the words of each card, continuation lines joined."""
    card: tuple[int, list[str]] | None = None
    for line, text in enumerate(library.split("\n"), start=1):
        words = re.split(r";|\s\$\s|^\s*\$", text)[0].split()
        # ngspice runs a comment that starts with *# as a command, so that one counts as a card.
        if not words or (words[0].startswith("*") and not words[0].startswith("*#")):
            continue
        if card and words[0].startswith("+"):
            card[1].extend(" ".join(words)[1:].split())
            continue
        if card:
            yield card
        card = line, words
    if card:
        yield card
