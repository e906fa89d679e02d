"""The keys that hold a load or a source's impedance."""

from typing import Annotated, Any, get_args

from netgen.files import fields
from netgen.files.design import as_elements
from netgen.files.schema import suggest
from netgen.physics.terminations import OPEN, SHORT, Termination

_ELEMENTS: dict[str, fields.Quantity] = {
    "resistance": get_args(fields.ResistanceOrZero)[1],
    "inductance": get_args(fields.Inductance)[1],
    "capacitance": get_args(fields.Capacitance)[1],
}
ARRANGEMENT = fields.Choice(("series", "parallel"))
_NAMED = {"open": OPEN, "short": SHORT}


class LoadField(fields.Field):
    allowed = (
        'a resistance, "open", "short", or a table such as { resistance = 50, inductance = "5 uH", '
        'capacitance = "10 pF", arrangement = "series" or "parallel" }'
    )

    @property
    def quantity(self) -> fields.Quantity:
        return _ELEMENTS["resistance"]

    def parts(self) -> dict[str, fields.Field]:
        return {**_ELEMENTS, "arrangement": ARRANGEMENT}

    def parse(self, value: object) -> Termination:
        if isinstance(value, str) and value.strip().lower() in _NAMED:
            return _NAMED[value.strip().lower()]
        if not isinstance(value, dict):
            value = as_elements(value)
        numbers = {}
        for key in value.keys() - {"arrangement"}:
            if key not in _ELEMENTS:
                raise ValueError(f"{key} is not a known key. {suggest(key, _ELEMENTS)[:-1]}")
            try:
                numbers[key] = _ELEMENTS[key].parse(value[key])
            except ValueError as error:
                raise ValueError(str(error) or f"{key} takes {_ELEMENTS[key].allowed}") from None
        parallel = ARRANGEMENT.parse(value.get("arrangement", "series")) == "parallel"
        if not numbers:
            raise ValueError("it holds no element")
        if numbers.get("resistance") == 0 and parallel:
            return SHORT
        return Termination(**{key: x for key, x in numbers.items() if x}, parallel=parallel)

    def show(self, value: Termination) -> str:
        parts = [field.show(x) for key, field in _ELEMENTS.items() if (x := getattr(value, key))]
        return (" || " if value.parallel else " + ").join(parts) or (
            "open" if value.parallel else "short"
        )

    def schema(self) -> dict[str, Any]:
        keys = {key: field.schema() for key, field in _ELEMENTS.items()}
        plain: fields.Quantity = get_args(fields.ResistanceOrOpen)[1]
        return plain.schema() | {
            "type": ["number", "string", "object"],
            "properties": keys | {"arrangement": ARRANGEMENT.schema()},
            "additionalProperties": False,
        }


Load = Annotated[Termination, LoadField()]
