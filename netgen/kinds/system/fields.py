"""The keys that name nodes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from netgen.files import fields
from netgen.files.names import NAME, NAME_RULE
from netgen.files.schema import as_written

_WEIGHT = fields.Quantity("a number", "", -1e9, 1e9)


def _node(value: object, may_be_inner: bool = False) -> str:
    if type(value) not in (str, int):
        raise ValueError(f"it holds {as_written(value)}")
    name = str(value).strip()
    if name.lower() in ("0", "gnd") or (name.lower() == "ref" != name):
        raise ValueError(f'the ground plane is called "ref", not {as_written(name)}')
    if name.lower() == "temper":
        raise ValueError(f"ngspice keeps the name {as_written(name)} for itself")
    if not all(map(NAME.fullmatch, name.split(".") if may_be_inner else [name])):
        raise ValueError(f"{as_written(name)} will not do, since {NAME_RULE}")
    return name


@dataclass(frozen=True)
class NodeList:
    """Not a tuple, which in a design stands for a list of tables."""

    names: tuple[str, ...]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True)
class NodesField(fields.Field):
    may_be_inner: bool = False
    allowed = 'a list of names of nodes, as in ["in", "ref"]'

    def parse(self, value: object) -> NodeList:
        given = value if isinstance(value, list | tuple) else [value]
        return NodeList(tuple(_node(name, self.may_be_inner) for name in given))

    def show(self, value: NodeList) -> str:
        return " ".join(value)

    def schema(self) -> dict[str, Any]:
        return {"type": ["array", "string"], "items": {"type": ["string", "integer"]}}


@dataclass(frozen=True)
class Weighted:
    pairs: tuple[tuple[str, float], ...]


class WeightsField(fields.Field):
    allowed = "a table of nodes, each with a number, as in { a = 0.5, b = 0.5 }"

    def parse(self, value: object) -> Weighted:
        if not (isinstance(value, Mapping) and value):
            raise ValueError
        return Weighted(tuple((_node(name, True), _WEIGHT.parse(x)) for name, x in value.items()))

    def show(self, value: Weighted) -> str:
        return " + ".join(f"{weight:g} {node}" for node, weight in value.pairs)

    def schema(self) -> dict[str, Any]:
        return {"type": "object"}


Nodes = Annotated[NodeList, NodesField()]
AnyNodes = Annotated[NodeList, NodesField(may_be_inner=True)]
Weights = Annotated[Weighted, WeightsField()]
