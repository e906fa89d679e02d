"""SPICE's numbers and expressions as trees. Faults are raised as ValueError."""

import re
from dataclasses import dataclass

_SCALES = {"t": 1e12, "g": 1e9, "meg": 1e6, "k": 1e3, "mil": 25.4e-6, "m": 1e-3, "u": 1e-6}
_SCALES |= {"n": 1e-9, "p": 1e-12, "f": 1e-15, "r": 1.0, "": 1.0}
_NUMBER = r"(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(meg|mil|[tgkmunpfr])?(\d*)[a-zω]*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<probe>[vi])\s*\((?P<nodes>[^()]*)\)|(?P<number>{_NUMBER})"
    r"|(?P<name>[a-z_][\w.$#]*)|(?P<mark>\*\*|[<>=!]=|&&|\|\||\S))"
)
_STRENGTHS = {"||": 1, "&&": 2, "+": 4, "-": 4, "*": 5, "/": 5, "^": 7}
_STRENGTHS |= dict.fromkeys(["<", ">", "<=", ">=", "==", "!="], 3)
_SAME_AS = {"**": "^", "|": "||", "&": "&&", "~": "!"}
_SIGN_STRENGTH = 6
_CLOSING = {"(": ")", "{": "}", "'": "'"}


@dataclass(frozen=True)
class Call:
    """An operator or a function with its arguments."""

    name: str
    arguments: "tuple[Tree, ...]"


@dataclass(frozen=True)
class Probe:
    """The voltage `v` of one or two nodes, or the current `i` of an element."""

    letter: str
    names: tuple[str, ...]


Tree = float | str | Call | Probe


def parse(text: str) -> Tree:
    """Return the tree of an expression in lower case. As in SPICE, "m" is milli.

    >>> parse("4k7"), parse("2.2uf"), parse("1meg"), parse("{2*l}")
    (4700.0, 2.2e-06, 1000000.0, Call(name='*', arguments=(2.0, 'l')))
    """
    parser = _Parser(text)
    tree = parser.expression()
    if parser.tokens:
        raise parser.fault()
    return tree


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self.tokens = list(_TOKEN.finditer(text))[::-1]

    def fault(self) -> ValueError:
        return ValueError(f'"{self._text[:60]}" is not an expression that netgen can read')

    def expression(self) -> Tree:
        condition = self._binary(0)
        if not self._takes("?"):
            return condition
        chosen = self.expression()
        self._expect(":")
        return Call("if", (condition, chosen, self.expression()))

    def _binary(self, weakest: int) -> Tree:
        left = self._operand()
        while (strength := _STRENGTHS.get(mark := self._mark(), 0)) > weakest:
            self.tokens.pop()
            left = Call(mark, (left, self._binary(strength - (mark == "^"))))
        return left

    def _operand(self) -> Tree:
        if not self.tokens:
            raise self.fault()
        mark, token = self._mark(), self.tokens.pop()
        if token["number"]:
            return _number(token["number"])
        if token["probe"]:
            return Probe(token["probe"], tuple(x.strip() for x in token["nodes"].split(",")))
        if token["name"]:
            return Call(token["name"], self._arguments()) if self._takes("(") else token["name"]
        if mark in ("+", "-", "!"):
            operand = self._binary(_SIGN_STRENGTH)
            return Call("==", (operand, 0.0)) if mark == "!" else Call(mark, (0.0, operand))
        if mark not in _CLOSING:
            raise self.fault()
        inner = self.expression()
        self._expect(_CLOSING[mark])
        return inner

    def _arguments(self) -> tuple[Tree, ...]:
        found: list[Tree] = []
        while not self._takes(")"):
            if found:
                self._expect(",")
            found.append(self.expression())
        return tuple(found)

    def _mark(self) -> str:
        mark = (self.tokens[-1]["mark"] or "") if self.tokens else ""
        return _SAME_AS.get(mark, mark)

    def _takes(self, mark: str) -> bool:
        return self._mark() == mark and bool(self.tokens.pop())

    def _expect(self, mark: str) -> None:
        if not self._takes(mark):
            raise self.fault()


def _number(text: str) -> float:
    found = re.fullmatch(_NUMBER, text)
    assert found
    digits, exponent, scale, fraction = found.groups("")
    if fraction and digits.isdigit() and not exponent:  # as in LTspice's 4k7
        digits += f".{fraction}"
    return float(f"{float(digits + exponent) * _SCALES[scale]:.15g}")
