"""Tables as JSON Schema (draft 7, which editors read). A key's description is its docstring."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, get_args, get_origin

from netgen.files.fields import Field
from netgen.files.schema import Table, Variants, annotation_of

Json = dict[str, Any]


class Definitions:
    """Each table that has been referred to, once."""

    def __init__(self) -> None:
        self.by_name: dict[str, Json] = {}
        self._names: dict[type[Table], str] = {}

    def reference(self, table: type[Table]) -> Json:
        if table not in self._names:
            home = table.__module__.removesuffix(".design").rpartition(".")[2]
            self._names[table] = name = f"{home}.{table.__name__}"
            assert name not in self.by_name
            self.by_name[name] = self._table(table)
        return {"$ref": f"#/definitions/{self._names[table]}"}

    def choice(self, key: str, tables: dict[str, type[Table]]) -> Json:
        """Return a table whose `key` says which of several it is."""
        cases = [
            {
                "if": {"properties": {key: {"const": name}}, "required": [key]},
                "then": self.reference(table),
            }
            for name, table in tables.items()
        ]
        chooser = {key: {"enum": list(tables)}}
        return {"type": "object", "properties": chooser, "required": [key], "allOf": cases}

    def _table(self, table: type[Table]) -> Json:
        keys = {}
        for key, info in table.model_fields.items():
            keys[key] = entry = self._value(field := annotation_of(info))
            texts = (
                _docstrings(base).get(key) for base in table.__mro__ if issubclass(base, Table)
            )
            if text := info.description or next(filter(None, texts), None):
                entry["description"] = text
            has_default = not info.is_required() and info.default not in (None, "", frozenset())
            if has_default and isinstance(field, Field):
                is_plain = isinstance(info.default, int)
                entry["default"] = info.default if is_plain else field.show(info.default)
        required = [key for key, info in table.model_fields.items() if info.is_required()]
        return {
            "type": "object",
            "properties": keys,
            "required": required,
            "additionalProperties": False,
        }

    def _value(self, annotation: Any) -> Json:
        if get_origin(annotation) is Annotated:
            annotation = get_args(annotation)[1]
        if isinstance(annotation, Variants):
            return self.choice("type", annotation.tables)
        if isinstance(annotation, Field):
            return {"title": annotation.allowed, **annotation.schema()}
        if get_origin(annotation) is tuple:
            return {"type": "array", "items": self._value(get_args(annotation)[0])}
        if get_origin(annotation) is dict:
            return {"type": "object", "additionalProperties": self._value(get_args(annotation)[1])}
        # In draft 7, whatever stands beside a bare reference is ignored.
        return {"allOf": [self.reference(annotation)]}


def _docstrings(table: type) -> dict[str, str]:
    """Read here and not by pydantic, which would parse the source in every command."""
    body = next((c.body for c in _classes(table.__module__) if c.name == table.__name__), [])
    return {
        ast.unparse(key.target): " ".join(str(text.value.value).split())
        for key, text in pairwise(body)
        if isinstance(key, ast.AnnAssign)
        and isinstance(text, ast.Expr)
        and isinstance(text.value, ast.Constant)
    }


@cache
def _classes(module: str) -> list[ast.ClassDef]:
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return [node for node in tree.body if isinstance(node, ast.ClassDef)]
