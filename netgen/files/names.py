"""The names that a design gives to its parts, which go into the netlist."""

import re
from collections.abc import Iterable

from netgen.files.schema import ConflictError, as_written

# They hold nothing that a simulator could take for more.
NAME = re.compile(r"[A-Za-z0-9_]{1,40}")
NAME_RULE = "a name has 1 to 40 letters, digits or underscores"


def require_distinct(names: Iterable[tuple[str, str]]) -> None:
    """Each name comes after the key of its table."""
    seen: dict[str, str] = {}
    for key, name in names:
        if not NAME.fullmatch(name):
            raise ConflictError(f"A {key} is called {as_written(name)}, but {NAME_RULE}.")
        if (other := seen.setdefault(name.lower(), own := f"{{here}}{key}.{name}")) != own:
            raise ConflictError(
                f"{other} and {own} have the same name, to a simulator. Rename one."
            )
