"""Arithmetic that is recorded once, and then played back on any numbers."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

Step = tuple[int, Callable[[Any, Any], Any], int, int]


class Slot:
    """Stands for a value while the arithmetic is recorded. Plain numbers beside it are folded."""

    __slots__ = ("function", "given")

    def __init__(self, function: Callable[[Any, Any], Any] | None = None, *given: Any) -> None:
        self.function, self.given = function, given

    def __mul__(self, other: Any) -> "Slot":
        return self if other == 1 else Slot(operator.mul, self, other)

    def __add__(self, other: Any) -> "Slot":
        return Slot(operator.add, self, other)

    def __rsub__(self, other: Any) -> "Slot":
        return Slot(operator.sub, other, self)

    def __rtruediv__(self, other: Any) -> "Slot":
        return Slot(operator.truediv, other, self)

    __rmul__, __radd__ = __mul__, __add__


def listed(values: Sequence[Any]) -> Slot:
    """Return what stands for a list of these."""
    whole = Slot(_started, None, None)
    for value in values:
        whole = Slot(_appended, whole, value)
    return whole


def _started(*_: None) -> list[Any]:
    return []


def _appended(values: list[Any], value: Any) -> list[Any]:
    values.append(value)
    return values


@dataclass(frozen=True)
class Tape:
    """Only what the results need is on it, and each value is dropped after its last use."""

    constants: Sequence[Any]
    steps: Sequence[Step]
    results: Sequence[int]
    size: int

    @classmethod
    def of(cls, inputs: Sequence[Slot], results: Sequence[Any]) -> "Tape":
        ordered, constants = _in_order(results)
        places = {id(value): k for k, value in enumerate((*inputs, *constants))}
        last_use = {id(value): k for k, slot in enumerate(ordered) for value in slot.given}
        last_use |= dict.fromkeys(map(id, results), -1)
        steps: list[Step] = []
        free, size = list[int](), len(places)
        for index, slot in enumerate(ordered):
            one, other = (places[id(value)] for value in slot.given)
            free += {places[id(x)] for x in slot.given if last_use[id(x)] == index}
            places[id(slot)], size = (free.pop(), size) if free else (size, size + 1)
            assert slot.function
            steps.append((places[id(slot)], slot.function, one, other))
        return cls(constants, steps, [places[id(value)] for value in results], size)

    def work_on(self, inputs: Sequence[bool]) -> int:
        """Return about how many operations depend on the inputs that are marked."""
        marked, count = [*inputs, *[False] * (self.size - len(inputs))], 0
        for place, _, one, other in self.steps:
            marked[place] = marked[one] or marked[other]
            count += marked[place]
        return count

    def play(self, inputs: Sequence[Any]) -> list[Any]:
        values = [*inputs, *self.constants]
        values += [None] * (self.size - len(values))
        for place, function, one, other in self.steps:
            values[place] = function(values[one], values[other])
        return [values[place] for place in self.results]


def _in_order(results: Sequence[Any]) -> tuple[list[Slot], list[Any]]:
    """Return the slots that these rest on, each after those that it needs; and the constants."""
    ordered, constants, seen = [], [], set()
    waiting = [(value, False) for value in results]
    while waiting:
        value, is_ready = waiting.pop()
        if is_ready:
            ordered.append(value)
        elif id(value) not in seen:
            seen.add(id(value))
            if not isinstance(value, Slot):
                constants.append(value)
            elif value.function:
                waiting += [(value, True), *((each, False) for each in value.given)]
    return ordered, constants
