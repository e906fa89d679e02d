"""A step that takes only plain numbers, run for each variant of a batch by itself."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import partial
from itertools import zip_longest
from operator import itemgetter
from types import MethodType
from typing import Any, TypeVar

import numpy as np

from netgen.columns import RUNNING, UNSAID, Column, aligned, gathered

ResultT = TypeVar("ResultT")
Members = dict[Any, Any]


def each(function: Callable[..., ResultT], *given: Any) -> ResultT:
    """Call a function of plain values for each distinct variant of what it is given.

    The columns may lie deep in that, but the function must hold none itself. Results that are no
    numbers, or arrays of unlike sizes, make a column of objects: it offers only their attributes.
    """
    columns: list[Column] = []
    if not (RUNNING.get() and (made := _maker(given, columns))):
        return function(*given)
    batch, keys, arrays = aligned(columns)
    rows = zip(*(x.tolist() if x.ndim == 1 else x for x in arrays), strict=True)
    found: ResultT = gathered(batch, keys, [function(*made(row)) for row in rows])
    return found


def each_text(function: Callable[..., Iterable[str]], *given: Any) -> Iterator[str]:
    """The same for warnings. Variants stay together even where only some of them have one."""
    found: Any = each(lambda *x: list(function(*x)), *given)
    if not isinstance(found, Column):
        yield from found
        return
    for texts in zip_longest(*found.data):
        for sort in dict.fromkeys(type(x) for x in texts if x):
            own = np.array([x if type(x) is sort else UNSAID for x in texts], object)
            yield sort(str(Column(found.batch, found.keys, own)))


def _maker(value: Any, columns: list[Column]) -> Callable[[Sequence[Any]], Any] | None:
    """List the columns in a value, and return what builds it with a row of theirs in place."""
    if isinstance(value, Column):
        columns.append(value)
        return itemgetter(len(columns) - 1)
    if isinstance(value, float | int | str | None) or not (opened := _opened(value)):
        return None
    members, build = opened
    makers = {key: made for key, x in members.items() if (made := _maker(x, columns))}
    return (lambda row: build({key: x(row) for key, x in makers.items()})) if makers else None


def _opened(value: Any) -> tuple[Members, Callable[[Members], Any]] | None:
    """Return what a value holds, and what makes its copy with some of that changed."""
    if type(value) in (tuple, list):
        own = dict(enumerate(value))
        return own, lambda new: type(value)((own | new).values())
    if isinstance(value, dict):
        return value, value.__or__
    if isinstance(value, MethodType):
        return {0: value.__self__}, lambda new: MethodType(value.__func__, new[0])
    if isinstance(value, partial):
        return {0: value.args}, lambda new: partial(value.func, *new[0], **value.keywords)
    if hasattr(type(value), "model_copy"):  # a table of the design
        return dict(value), lambda new: value.model_copy(update=new)
    if is_dataclass(value) and not isinstance(value, type):
        return {x.name: getattr(value, x.name) for x in fields(value)}, lambda new: replace(
            value, **new
        )
    return None
