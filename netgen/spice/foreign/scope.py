"""Expressions to numbers; or, where they hold a voltage or a current, to ngspice's spelling."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netgen.spice.foreign.syntax import Call, Probe, Tree, parse

# A number, an array over frequency, or the text of an expression for ngspice.
Outcome = Any
_CONSTANTS = {"pi": math.pi, "e": math.e, "temp": 27.0, "temper": 27.0, "time": 0.0}
_OPERATORS: dict[str, Callable[..., Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power},
    **{"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne, "&&": np.logical_and, "||": np.logical_or},
}
# By ngspice's names for them.
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log10", "abs", "floor", "ceil")},
    **{x: getattr(np, x) for name in ("sin", "cos", "tan") for x in (name, f"{name}h")},
    **{f"a{x}": getattr(np, f"arc{x}") for x in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"ln": np.log, "sgn": np.sign, "min": np.minimum, "max": np.maximum},
}
_DEFINED = {
    "log": ("x", "ln(x)"),
    "pow": ("x y", "x^y"),
    "pwr": ("x y", "abs(x)^y"),
    "pwrs": ("x y", "sgn(x)*abs(x)^y"),
    "limit": ("x a b", "min(max(x,min(a,b)),max(a,b))"),
    "hypot": ("x y", "sqrt(x*x+y*y)"),
    "int": ("x", "sgn(x)*floor(abs(x))"),
    "round": ("x", "floor(x+0.5)"),
    "uramp": ("x", "max(x,0)"),
    **dict.fromkeys(["u", "stp"], ("x", "x>0")),
    **{f"arc{x}": ("x", f"a{x}(x)") for x in ("sin", "cos", "tan")},
    # A tolerance's function gives its nominal value.
    **dict.fromkeys(["mc", "wc"], ("x y", "x")),
}
_MOST_STEPS = 5_000_000


@dataclass(eq=False)
class Scope:
    """The parameters and functions of one instance, inside those of the instances around it.

    `signal` spells a probe, `ddt` or `sdt` for ngspice, given its name and its arguments.
    """

    outer: "Scope | None"
    signal: Callable[[str, Sequence[str]], Outcome]
    formulas: Mapping[str, str] = field(default_factory=dict)
    functions: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    known: dict[str, Outcome] = field(default_factory=dict)
    _steps: list[int] = field(default_factory=lambda: [0])

    def __post_init__(self) -> None:
        if self.outer:
            self._steps = self.outer._steps

    def given(self, **known: Outcome) -> "Scope":
        return Scope(self, self.signal, known=known)

    def of(self, text: str) -> Outcome:
        with np.errstate(all="ignore"):
            return self._evaluate(parse(text))

    def number(self, text: str) -> float:
        if isinstance(found := self.of(text), str) or not np.isfinite(found):
            raise ValueError(f'"{text[:60]}" is not a finite constant')
        return float(found)

    def _evaluate(self, tree: Tree) -> Outcome:
        self._steps[0] += 1
        if self._steps[0] > _MOST_STEPS:
            raise ValueError("its expressions take too long to work out")
        if isinstance(tree, float):
            return np.float64(tree)
        if isinstance(tree, str):
            return self._parameter(tree)
        if isinstance(tree, Probe):
            return self.signal(tree.letter, tree.names)
        return self._call(tree)

    def _parameter(self, name: str) -> Outcome:
        scope: Scope | None = self
        while scope:
            if name in scope.known:
                return scope.known[name]
            if name in scope.formulas:
                scope.known[name] = found = scope._evaluate(parse(scope.formulas[name]))
                return found
            scope = scope.outer
        if name == "hertz":
            return name
        if name not in _CONSTANTS:
            raise ValueError(
                f"the parameter {name[:40]} has no value. Give it one with --parameter"
            )
        return np.float64(_CONSTANTS[name])

    def _call(self, call: Call) -> Outcome:
        name = call.name
        if name == "if" and len(call.arguments) == 3:
            condition, *options = call.arguments
            if np.ndim(test := self._evaluate(condition)) == 0 and not isinstance(test, str):
                return self._evaluate(options[0] if abs(test) > 0.5 else options[1])
        given = [self._evaluate(argument) for argument in call.arguments]
        is_signal = any(isinstance(argument, str) for argument in given)
        if definition := self._function(name):
            if len(names := definition[0].split()) != len(given):
                raise ValueError(f"{name}() takes {len(names)} arguments")
            return self.given(**dict(zip(names, given, strict=True)))._evaluate(
                parse(definition[1])
            )
        if name in ("table", "tbl") and len(given) >= 3 and len(given) % 2:
            return table(given[0], given[1:])
        if name in ("ddt", "sdt", "idt") and len(given) == 1:
            return self.signal(name, [spelt(given[0])])
        if name == "if" and len(given) == 3:
            return "({}?{}:{})".format(*map(spelt, given)) if is_signal else np.where(*given)
        function = _OPERATORS.get(name) or _FUNCTIONS.get(name)
        if not function or len(given) != getattr(function, "nin", 2):
            raise ValueError(f"{name[:40]}() with {len(given)} arguments is not a known function")
        if not is_signal:
            return function(*given) * 1.0
        if name in _OPERATORS:
            return _operation(name, *given)
        return f"{name}({','.join(map(spelt, given))})"

    def _function(self, name: str) -> tuple[str, str] | None:
        own = self.functions.get(name)
        return own or (self.outer._function(name) if self.outer else _DEFINED.get(name))


def spelt(outcome: Outcome) -> str:
    if isinstance(outcome, str):
        return outcome
    if np.ndim(outcome) or not np.isfinite(outcome):
        raise ValueError("a value in it is not a finite number")
    return f"({outcome:.12e})" if outcome < 0 else f"{outcome:.12e}"


def table(argument: Outcome, pairs: Sequence[Outcome]) -> Outcome:
    """Straight between its points, and level beyond them, where ngspice's `pwl` would go on."""
    if any(isinstance(x, str) for x in pairs) or len(pairs) % 2 or not pairs:
        raise ValueError("a table needs pairs of constants")
    points = sorted(zip(pairs[::2], pairs[1::2], strict=True), key=lambda pair: float(pair[0]))
    if not isinstance(argument, str):
        return np.interp(np.real(argument), *np.array(points, float).T)
    (low, first), (high, last) = points[0], points[-1]
    reach = (high - low) or 1.0
    points = [(low - reach, first), *points, (high + reach, last)]
    return f"pwl({argument},{','.join(f'{x:.12e},{y:.12e}' for x, y in points)})"


def _operation(mark: str, left: Outcome, right: Outcome) -> str:
    """ngspice raises the magnitude to a power, so a whole power is multiplied out."""
    if mark == "^" and not isinstance(right, str) and right in range(1, 13):
        return f"({'*'.join([spelt(left)] * int(right))})"
    return f"({spelt(left)}{mark}{spelt(right)})"
