"""Mappings and arrays that cannot be changed."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np

ValueT = TypeVar("ValueT")


class Frozen(Mapping[str, ValueT]):
    """Unlike MappingProxyType, it can go to another process."""

    def __init__(self, entries: Mapping[str, ValueT] | None = None) -> None:
        self._entries = dict(entries or {})

    def __getitem__(self, key: str) -> ValueT:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return repr(self._entries)


def read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view
