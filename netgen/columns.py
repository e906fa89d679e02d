"""One number or array for each of many variants, which code written for one variant can take.

A sweep puts a `Column` in place of each number that it varies, and runs the design's ordinary
code once. NumPy's functions then work on all variants at a time. Wherever the variants would part
ways, as at an `if` that is true of only some, or where only a plain number will do, `Split` is
raised, and the sweep runs each share by itself. So all code gives the right result, and code that
keeps to NumPy gives it fast. A step that cannot keep to it goes through `one_by_one.each`, so that
only this step is taken one variant at a time.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from functools import partialmethod
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

RUNNING = ContextVar("whether a batch is running", default=False)

_MOST_VALUES = 8_000_000
_MARK = re.compile("\0([0-9]+)\0")
UNSAID = "\0"  # in a column of texts: this variant has none


class Split(Exception):  # no error, so no name of one
    """The rows of a batch must be run apart: those with the same label go together.

    The keys that are `plain` must then be numbers, and no columns.
    """

    def __init__(self, labels: np.ndarray, plain: frozenset[str] = frozenset()) -> None:
        self.labels, self.plain = labels, plain


class Batch:
    """The variants that are run together. `keys` has each varied number in each row."""

    def __init__(self, keys: Mapping[str, np.ndarray]) -> None:
        self._keys, self.size = keys, len(next(iter(keys.values())))
        self._groups: dict[frozenset[str], tuple[np.ndarray, np.ndarray]] = {}
        self._texts: list[tuple[Column, Callable[[Any], str]]] = []
        self.memo: dict[Hashable, Any] = {}

    def __enter__(self) -> "Batch":
        self._token = RUNNING.set(True)
        return self

    def __exit__(self, *_: object) -> None:
        RUNNING.reset(self._token)
        # Caches may still hold its columns, but then not its curves.
        self.memo.clear()
        self._texts.clear()

    def column(self, key: str) -> Any:
        keys = frozenset([key])
        return Column(self, keys, self._keys[key][self.groups(keys)[0]])

    def groups(self, keys: frozenset[str]) -> tuple[np.ndarray, np.ndarray]:
        """Return the first row of each combination of these keys, and each row's combination."""
        if keys not in self._groups:
            codes = np.zeros(self.size, np.intp)
            for key in keys:
                own = np.unique(self._keys[key], return_inverse=True)[1]
                _, first, codes = np.unique(codes * self.size + own, True, True)
            self._groups[keys] = np.sort(first), np.argsort(np.argsort(first))[codes]
        return self._groups[keys]

    def require_room(self, values: int) -> None:
        if values > _MOST_VALUES and self.size > 1:
            raise Split(np.arange(self.size) * (values // _MOST_VALUES + 1) // self.size)

    def mark(self, column: "Column", show: Callable[[Any], str]) -> str:
        self._texts.append((column, show))
        return f"\0{len(self._texts) - 1}\0"

    def joined(self, texts: Sequence[str]) -> str | list[str]:
        """Return texts that hold columns as each row would have written them, in one line."""
        if not _MARK.search(line := " ".join(texts)):
            return line
        rows = zip(*map(self._filled, texts), strict=True)
        return [" ".join(x for x in row if UNSAID not in x) for row in rows]

    def _filled(self, text: str) -> Any:
        pieces: list[Any] = _MARK.split(text)
        for place in range(1, len(pieces), 2):
            column, show = self._texts[int(pieces[place])]
            shown = np.array([show(value) for value in column.data.tolist()], object)
            pieces[place] = shown[column.places]
        return sum(pieces, np.full(self.size, "", object))


class Column(NDArrayOperatorsMixin):
    """`data` has a row for each combination of the `keys` that it depends on.

    That axis is hidden: `shape`, indices and axes are those of one variant.
    """

    __slots__ = ("batch", "data", "keys")
    __hash__ = object.__hash__

    def __init__(self, batch: Batch, keys: frozenset[str], data: np.ndarray) -> None:
        self.batch, self.keys, self.data = batch, keys, data

    @property
    def places(self) -> np.ndarray:
        """Where each row of the batch is in `data`."""
        return self.batch.groups(self.keys)[1]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.data.shape[1:])

    @property
    def ndim(self) -> int:
        return self.data.ndim - 1

    def __len__(self) -> int:
        return len(self.data[0])

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and self.data.dtype == object:
            return gathered(self.batch, self.keys, [getattr(x, name) for x in self.data])
        if name in ("real", "imag", "mT"):
            return self._like(getattr(self.data, name))
        if name in ("conj", "astype", "round", "copy"):
            return lambda *given: self._like(getattr(self.data, name)(*given))
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return self._split()

    def __getitem__(self, index: Any) -> Any:
        parts = index if isinstance(index, tuple) else (index,)
        arrays = [x for x in parts if isinstance(x, np.ndarray | list | Column)]
        is_alone = len(parts) == 1 or (len(parts) == 2 and parts[0] is Ellipsis)
        if arrays and (not is_alone or isinstance(arrays[0], Column)):
            self._split()
        return self._like(self.data[:, *parts])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._split()

    def __bool__(self) -> bool:
        truth = self.data.astype(bool)
        if truth.all() != truth.any():
            raise Split(truth.reshape(len(truth))[self.places])
        return bool(truth[0])

    def __float__(self) -> float:
        self._split()

    def __complex__(self) -> complex:
        self._split()

    def __int__(self) -> int:
        wholes = np.trunc(self.data)
        if (wholes != wholes[0]).any():
            raise Split(wholes[self.places])
        return int(wholes[0])

    def __index__(self) -> int:
        if self.data.dtype.kind not in "iub" or self.ndim:
            self._split()
        return int(self)

    def __floor__(self) -> int:
        return int(self._like(np.floor(self.data)))

    def __ceil__(self) -> int:
        return int(self._like(np.ceil(self.data)))

    def __round__(self, digits: int | None = None) -> Any:
        rounded = self._like(np.round(self.data, digits or 0))
        return int(rounded) if digits is None else rounded

    def __format__(self, form: str) -> str:
        return self.batch.mark(self, lambda value: format(value, form))

    def __str__(self) -> str:
        return format(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        self._split()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *given: Any, **options: Any) -> Any:
        if len(given) == 2 and method == "__call__" and not options and ufunc in _ARITHMETIC:
            one, other = given  # the usual case, which needs no aligning
            if isinstance(other, float | complex | int):
                return Column(self.batch, self.keys, ufunc(self.data, other))
            if isinstance(one, float | complex | int):
                return Column(self.batch, self.keys, ufunc(one, self.data))
            if type(one) is type(other) and (one.keys, one.shape) == (other.keys, other.shape):
                return Column(self.batch, self.keys, ufunc(one.data, other.data))
        # A column never changes, so `x += y` gives x a new one.
        if isinstance(options.get("out", [None])[0], Column):
            del options["out"]
        if ufunc in (np.equal, np.not_equal) and not all(map(_is_numeric, given)):
            return ufunc is np.not_equal
        is_product = ufunc is np.matmul and min(map(_rank, given)) > 1
        if method != "__call__" or options or (ufunc.signature and not is_product):
            self._split()
        return elementwise(ufunc, *given)

    def __array_function__(self, function: Any, _: Any, given: Any, options: Any) -> Any:
        if function in _ELEMENTWISE and not any(isinstance(x, Column) for x in options.values()):
            return elementwise(lambda *arrays: function(*arrays, **options), *given)
        if function in _REDUCTIONS and given[0] is self:
            return self._reduced(function, *given[1:], **options)
        if function is np.stack and (axis := options.get("axis", 0)) < 0:
            self.batch.require_room(self.data.size * len(given[0]))
            return elementwise(lambda *x: np.stack(np.broadcast_arrays(*x), axis), *given[0])
        return self._split()

    def _reduced(self, function: Callable[..., Any], axis: int | None = None) -> "Column":
        if axis is None:
            return self._like(function(self.data.reshape(len(self.data), -1), axis=1))
        return self._like(function(self.data, axis=axis + (axis >= 0)))

    max, min = partialmethod(_reduced, np.max), partialmethod(_reduced, np.min)
    argmax, argmin = partialmethod(_reduced, np.argmax), partialmethod(_reduced, np.argmin)
    any, all = partialmethod(_reduced, np.any), partialmethod(_reduced, np.all)
    sum, mean = partialmethod(_reduced, np.sum), partialmethod(_reduced, np.mean)

    def _like(self, data: np.ndarray) -> "Column":
        return Column(self.batch, self.keys, data)

    def _split(self) -> NoReturn:
        """Even a batch of one row splits here, so that no row's rounding depends on its batch."""
        raise Split(self.places, self.keys)


_ARITHMETIC = {np.add, np.subtract, np.multiply, np.true_divide}
_ELEMENTWISE = {
    *(np.where, np.clip, np.real, np.imag, np.angle, np.sinc, np.nan_to_num),
    *(np.zeros_like, np.ones_like, np.linalg.solve, np.linalg.inv),
}
_REDUCTIONS = {np.max, np.min, np.argmax, np.argmin, np.any, np.all, np.sum, np.mean, np.ptp}


def _rank(value: Any) -> int:
    return value.ndim if isinstance(value, Column) else np.ndim(value)


def _is_numeric(value: object) -> bool:
    return isinstance(value, Column | np.ndarray | np.generic | int | float | complex)


def aligned(given: Iterable[Any]) -> tuple[Batch, frozenset[str], list[Any]]:
    """Return the keys of all columns among these, and each column's data with a row for each."""
    columns = [value for value in given if isinstance(value, Column)]
    batch, keys = columns[0].batch, frozenset().union(*(column.keys for column in columns))
    first = batch.groups(keys)[0]
    return (
        batch,
        keys,
        [
            (x.data if len(x.data) == len(first) else x.data[x.places[first]])
            if isinstance(x, Column)
            else x
            for x in given
        ],
    )


def _wrapped(batch: Batch, keys: frozenset[str], found: Any) -> Any:
    if isinstance(found, tuple):
        return tuple(Column(batch, keys, each) for each in found)
    return Column(batch, keys, found)


def elementwise(function: Callable[..., Any], *given: Any) -> Any:
    """Call a function of arrays that broadcasts over any leading axes."""
    if not any(isinstance(value, Column) for value in given):
        return function(*given)
    (batch, keys, arrays), rank = aligned(given), max(map(_rank, given))
    for place, value in enumerate(given):
        if isinstance(value, Column) and value.ndim < rank:
            arrays[place] = arrays[place][:, *[None] * (rank - value.ndim)]
    if rank:
        widest = max(x.size // len(x) if x.ndim > rank else x.size for x in map(np.asarray, arrays))
        batch.require_room(widest * len(batch.groups(keys)[0]))
    return _wrapped(batch, keys, function(*arrays))


def by_rows(function: Callable[..., Any], *given: Any) -> Any:
    """Call a function whose arguments and results all have a first axis of variants."""
    if not any(isinstance(value, Column) for value in given):
        found = function(*(np.asarray(value)[None] for value in given))
        return tuple(each[0] for each in found) if isinstance(found, tuple) else found[0]
    batch, keys, arrays = aligned(given)
    count = len(batch.groups(keys)[0])
    rows = (
        own if isinstance(value, Column) else np.broadcast_to(own, (count, *np.shape(own)))
        for value, own in zip(given, arrays, strict=True)
    )
    return _wrapped(batch, keys, function(*rows))


def gathered(batch: Batch, keys: frozenset[str], rows: Sequence[Any]) -> Any:
    """Return one value for these results. A tuple or dict gets a column in each place."""
    first = rows[0]
    if type(first) in (tuple, dict):
        forms = [repr(list(x)) if type(x) is dict else str(len(x)) for x in rows]
        if len(set(forms)) > 1:
            raise Split(np.array(forms)[batch.groups(keys)[1]])
        if type(first) is dict:
            return {key: gathered(batch, keys, [x[key] for x in rows]) for key in first}
        return tuple(gathered(batch, keys, own) for own in zip(*rows, strict=True))
    if isinstance(first, str) and rows.count(first) == len(rows):
        return first
    if all(map(_is_numeric, rows)) and len({getattr(x, "shape", ()) for x in rows}) == 1:
        return Column(batch, keys, np.array(rows))
    return Column(batch, keys, np.fromiter(rows, object, len(rows)))


def pick(values: Any, index: Any) -> Any:
    """Return `values[index]` of a vector, where either may be a column."""
    return by_rows(lambda rows, at: rows[np.arange(len(rows)), at], values, index)


def batch_of(value: Any) -> Batch | None:
    """Return the batch of a column, or of one in lists at any depth."""
    if isinstance(value, list | tuple):
        return next(filter(None, map(batch_of, value)), None)
    return value.batch if isinstance(value, Column) else None


def rows_of(value: Any) -> np.ndarray:
    """Return the distinct variants of any value, along a first axis."""
    return value.data if isinstance(value, Column) else np.asarray(value)[None]


def in_each_row(value: Any) -> Any:
    """Return a column with a row for each of its batch's, and anything else as it is."""
    return value.data[value.places] if isinstance(value, Column) else value


def number(value: Any) -> float:
    """Return `float(value)`, but leave a column as it is."""
    return value if isinstance(value, Column) else float(value)  # type: ignore[return-value]


def array(value: Any) -> Any:
    """Return `np.asarray(value)`, but leave a column as it is."""
    return value if isinstance(value, Column) else np.asarray(value)
