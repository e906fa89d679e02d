"""Files that exist only in this process, so that data from Python meets the same readers."""

import hashlib
from pathlib import Path
from typing import Any, Self
from weakref import WeakSet

_PREFIX = "data-"


class MemoryFile(str):
    """A file's name that carries its content. It can be read from any folder while it lives."""

    content: bytes

    def __new__(cls, name: str, content: bytes) -> Self:
        folder = _PREFIX + hashlib.sha256(content).hexdigest()[:12]
        file = super().__new__(cls, f"{folder}/{name}")
        file.content = content
        _HOLDERS.add(holder := _Holder(str(file), content))
        vars(file)["_holder"] = holder
        return file

    def __reduce__(self) -> tuple[Any, ...]:
        return MemoryFile, (self.partition("/")[2], self.content)

    def __deepcopy__(self, _: object) -> Self:
        return self


class _Holder:
    """Two equal names would be one entry of a set, which would go when the first of them does."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self.content = name, content


_HOLDERS: WeakSet[_Holder] = WeakSet()


def content_of(path: Path) -> bytes | None:
    if not path.parent.name.startswith(_PREFIX):
        return None
    name = f"{path.parent.name}/{path.name}"
    return next((holder.content for holder in list(_HOLDERS) if holder.name == name), None)
