"""Tables of a design file, and the one message that a wrong one gets."""

import difflib
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from netgen.errors import InputError
from netgen.files.fields import Field, Text


class ConflictError(ValueError):
    """Keys that are each valid cannot go together. `{here}` stands for their table's path."""


class Table(BaseModel):
    """A table whose keys are all known, and whose values never change."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def shown(self, key: str) -> str:
        """Return a value as text, with its unit."""
        field = annotation_of(type(self).model_fields[key])
        return field.show(getattr(self, key)) if isinstance(field, Field) else "given"

    def entries(self, prefix: str = "") -> Iterator[tuple[str, str]]:
        """Yield every value that is in use, defaults included, as a dotted key and text."""
        for key, value in self:
            if isinstance(value, Table):
                yield from value.entries(f"{prefix}{key}.")
            elif isinstance(value, tuple | dict):
                for name, table in value.items() if isinstance(value, dict) else enumerate(value):
                    yield from table.entries(f"{prefix}{key}.{name}.")
            elif value not in (None, "", frozenset()):
                yield f"{prefix}{key}", self.shown(key)

    def value_at(self, key: str) -> Any:
        """Return the value of a dotted key, or None if it is not in use."""
        found: Any = self
        try:
            for part in key.split("."):
                is_indexed = isinstance(found, tuple | dict)
                slot = int(part) if isinstance(found, tuple) else part
                found = found[slot] if is_indexed else getattr(found, part)
        except (AttributeError, LookupError, ValueError):
            return None
        return found

    def require_one_of(self, *groups: tuple[str, ...]) -> None:
        """Require all the keys of exactly one group, and none of the others."""
        given = [[key for key in group if getattr(self, key) is not None] for group in groups]
        choice = ", or ".join(" and ".join(f"{{here}}{key}" for key in group) for group in groups)
        used = [(group, keys) for group, keys in zip(groups, given, strict=True) if keys]
        if len(used) > 1:
            first, second = (f"{{here}}{keys[0]} is {self.shown(keys[0])}" for _, keys in used[:2])
            raise ConflictError(
                f"{first} and {second}, but only one may be given: either {choice}."
            )
        group, keys = used[0] if used else (groups[0], [])
        for key in group:
            if key not in keys:
                raise ConflictError(f"{{here}}{key} is missing. Give either {choice}.")


class Schema(Table):
    """The keys that every design file has."""

    kind: Text
    """The circuit kind."""
    name: Text = ""
    """Names the subcircuit and its files. Default: the file's stem."""
    description: Text = ""
    """Text for the netlist's header and the report."""


class Variants(Field):
    """A table whose `type` says which of several it is."""

    def __init__(self, **tables: type[Table]) -> None:
        self.tables = tables

    @property
    def allowed(self) -> str:
        return f"a table whose type is one of {', '.join(self.tables)}"

    def parse(self, value: object) -> Table:
        if not isinstance(value, dict):
            raise ValueError
        if not isinstance(sort := value.get("type"), str) or sort not in self.tables:
            problem = "is missing" if sort is None else f"is {as_written(sort)}"
            raise ConflictError(f"{{here}}type {problem}. {suggest(str(sort or ''), self.tables)}")
        return self.tables[sort].model_validate(value)


TableT = TypeVar("TableT", bound=Table)


def validate(schema: type[TableT], tables: Mapping[str, Any], source: str) -> TableT:
    """Return the validated tables, or raise InputError about the first thing wrong."""
    try:
        return schema.model_validate(tables)
    except ValidationError as failure:
        # A misspelt key also leaves one missing; the spelling is the cause.
        first = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise InputError(f"{source}: {_explain(schema, tables, first)}") from None


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence on the nearest known word, if one is near, and one that lists them all."""
    options = list(known)
    nearest = difflib.get_close_matches(word.lower(), options, n=1)
    return f"{f'Did you mean {nearest[0]}? ' if nearest else ''}Allowed: {', '.join(options)}."


def as_written(value: object) -> str:
    """Return a value as a design file would hold it, on one short line."""
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _explain(schema: type[Table], tables: Mapping[str, Any], error: ErrorDetails) -> str:
    path, received = error["loc"], as_written(error["input"])
    key = ".".join(str(part) for part in path)
    cause = error.get("ctx", {}).get("error", "")
    if isinstance(cause, ConflictError):
        return str(cause).replace("{here}", f"{key}." if key else "")
    if error["type"] == "extra_forbidden":
        known = _find(schema, tables, path[:-1], resolve=True).model_fields
        return f"{key} (set to {received}) is not a known key. {suggest(str(path[-1]), known)}"
    allowed = _allowed(_find(schema, tables, path), key)
    if error["type"] == "missing":
        return f"{key} is missing. It takes {allowed}."
    if str(cause) and received == "a list":
        return f"{key}: {cause}. Allowed: {allowed}."
    return f"{key} is {received}{f': {cause}' if str(cause) else ''}. Allowed: {allowed}."


def field_at(schema: type[Table], tables: Mapping[str, Any], key: str) -> Field | None:
    """Return a dotted key's Field, or None for a table or a list. Raises LookupError."""
    found = _find(schema, tables, key.split("."))
    return found if isinstance(found, Field) else None


def given_values(
    schema: Any, data: Any, prefix: str = ""
) -> Iterator[tuple[str, Field, dict[str, Any], str]]:
    """Yield each known key in the tables, valid or not: in full, its Field, its table, its name."""
    schema = _resolved(schema, data)
    if isinstance(schema, type) and issubclass(schema, Table):
        known = _annotations(schema)
        for name, value in data.items() if isinstance(data, dict) else ():
            inner = _resolved(known.get(name), value)
            if isinstance(inner, Field):
                yield prefix + name, inner, data, name
            elif inner:
                yield from given_values(inner, value, f"{prefix}{name}.")
    elif (origin := get_origin(schema)) and isinstance(data, dict | list | tuple):
        inner = get_args(schema)[origin is dict]
        inner = get_args(inner)[1] if get_origin(inner) is Annotated else inner
        for slot, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from given_values(inner, value, f"{prefix}{slot}.")


@cache
def _annotations(table: type[Table]) -> dict[str, Any]:
    return {key: annotation_of(info) for key, info in table.model_fields.items()}


def _find(schema: type[Table], data: Any, path: Sequence[int | str], resolve: bool = False) -> Any:
    """Return the Field, Table or collection type at a key's path; or a Variants' own Table."""
    found: Any = schema
    for depth, part in enumerate(map(str, path), start=1):
        found, key = _resolved(found, data), ".".join(map(str, path[:depth]))
        if get_origin(found) in (tuple, dict):
            if get_origin(found) is tuple and not re.fullmatch("[0-9]{1,9}", part):
                raise LookupError(f"{key} is not a known key. A list takes an index from 0.")
            found = get_args(found)[get_origin(found) is dict]
            found = get_args(found)[1] if get_origin(found) is Annotated else found
        else:
            known: Any = found.parts() if isinstance(found, Field) else found.model_fields
            if part not in known:
                raise LookupError(f"{key} is not a known key. {suggest(part, known) * bool(known)}")
            found = known[part] if isinstance(found, Field) else annotation_of(known[part])
        entries = (
            {str(k): x for k, x in enumerate(data)} if isinstance(data, list | tuple) else data
        )
        data = entries.get(part) if isinstance(entries, Mapping) else None
    return _resolved(found, data) if resolve else found


def _resolved(found: Any, data: Any) -> Any:
    is_typed = isinstance(found, Variants) and isinstance(data, dict)
    return found.tables.get(str(data.get("type")), found) if is_typed else found


def annotation_of(info: FieldInfo) -> Any:
    """Return a key's Field, Table or collection type."""
    if info.metadata:
        return info.metadata[0]
    annotation: Any = info.annotation
    if type(None) in get_args(annotation):
        annotation = get_args(annotation)[0]
    return get_args(annotation)[1] if get_origin(annotation) is Annotated else annotation


def _allowed(annotation: Any, key: str) -> str:
    if isinstance(annotation, Field):
        return annotation.allowed
    if get_origin(annotation) is tuple:
        return f"a list of tables, each headed [[{key}]]"
    if get_origin(annotation) is dict:
        return f"named tables, each headed [{key}.NAME]"
    return f"a table with the keys {', '.join(annotation.model_fields)}"
