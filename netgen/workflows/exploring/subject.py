"""The design to be varied, with every file that it names."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from netgen.columns import Column
from netgen.errors import InputError
from netgen.files.backslashes import name_as_meant
from netgen.files.bare_numbers import unusual_numbers
from netgen.files.design import texts_in, with_overrides
from netgen.files.fields import Field, FileName, Words
from netgen.files.schema import field_at
from netgen.files.tables import MAX_TABLE_BYTES
from netgen.files.text import read_bytes, served
from netgen.kinds import class_of
from netgen.workflows.exploring.axes import Axis, Range, in_si
from netgen.workflows.exploring.metrics import Metric, Offer
from netgen.workflows.inputs import designs_within
from netgen.workflows.load import EVERY_KEY, Design, DesignLike, tables_of, validated

Settings = Mapping[str, object]


@dataclass(frozen=True, eq=False)
class Subject:
    """It reads no disk, so a worker needs none, and an edit in mid-run changes nothing."""

    tables: Mapping[str, Any]
    source: str
    files: Mapping[str, bytes]
    lacking_units: frozenset[str] = frozenset()  # keys typed as bare numbers that are absurd in SI

    @classmethod
    def of(cls, design: DesignLike, overrides: Settings | None) -> "Subject":
        tables, path = tables_of(design, overrides)
        return cls(tables, path.as_posix(), {})

    @property
    def path(self) -> Path:
        return Path(self.source)

    def field(self, key: str) -> Field | None:
        schema = class_of(self.tables, self.path).schema
        try:
            return field_at(schema, self.tables, key)
        except LookupError as error:
            raise InputError(f"{self.source}: {error.args[0]}") from None

    def value(self, key: str) -> Any:
        """Return the design's own value or default, in SI if it is a number; or None."""
        found: Any = self.tables
        try:
            for part in key.split("."):
                found = found[int(part) if isinstance(found, list) else part]
        except (LookupError, TypeError, ValueError):
            try:
                with self.variant({}) as design:
                    found = design._circuit.design.value_at(key)
            except InputError:
                return None
        if found is None or (field := self.field(key)) is None:
            return found
        return str(found) if isinstance(field, Words) else in_si(found, field.quantity)

    def changed(self, settings: Settings) -> dict[str, Any]:
        return with_overrides(self.tables, settings, self.source)

    @contextlib.contextmanager
    def variant(self, settings: Settings) -> Iterator[Design]:
        computed = frozenset(key for key, x in settings.items() if isinstance(x, float | Column))
        is_sure = len(computed) == len(settings) and not self.lacking_units  # spares a search
        with served(self.files):
            exempt = EVERY_KEY if is_sure else computed - self.lacking_units
            yield validated(self.changed(settings), self.path, exempt)

    def file_keys(self, settings: Settings) -> dict[str, Path]:
        """Return each key that may name a file, with its path."""
        own, found = replace(self, tables=self.changed(settings)), {}
        for key, text in texts_in(own.tables):
            with contextlib.suppress(InputError):
                if isinstance(own.field(key), FileName):
                    found[key] = self.path.parent / name_as_meant(text, self.path.parent)
        return found

    def with_files(self, varied: Sequence[Axis | Range]) -> "Subject":
        """A file that cannot be read is left out, and the variants that need it say so."""
        listed = (axis for axis in varied if isinstance(axis, Axis) and not axis.is_numeric)
        options = [{}, *({axis.key: value} for axis in listed for value in axis.values)]
        files = {}
        paths = {path for each in options for path in self.file_keys(each).values()}
        for inner in designs_within(paths):
            with contextlib.suppress(InputError):
                paths = paths | {inner, *Subject.of(inner, None).file_keys({}).values()}
        for path in paths:
            with contextlib.suppress(InputError):
                files[path.as_posix()] = read_bytes(path, MAX_TABLE_BYTES)
        return replace(self, files=files, lacking_units=self._lacking_units(varied))

    def _lacking_units(self, varied: Sequence[Axis | Range]) -> frozenset[str]:
        own = unusual_numbers(class_of(self.tables, self.path).schema, self.tables)
        lacks = dict.fromkeys(own, True) | {axis.key: axis.lacks_unit for axis in varied}
        return frozenset(key for key in lacks if lacks[key])

    def first_valid(
        self, candidates: Iterable[Settings], varied: Mapping[str, str]
    ) -> tuple[int, Design, Offer]:
        """Return its place, and what it offers. `varied` has the numeric keys, with their units."""
        errors = []
        for place, settings in enumerate(candidates):
            try:
                with self.variant(settings) as design:
                    return place, design, _offer(design, varied)
            except InputError as error:
                errors.append(error)
        tried = f" None of the {len(errors)} variants tried is valid." * (len(errors) > 1)
        raise InputError(f"{errors[0]}{tried}")


def _offer(design: Design, varied: Mapping[str, str]) -> Offer:
    circuit = design._circuit
    numbers = {name: Metric(name, x.unit, x.meaning) for name, x in design.values.items()}
    numbers |= {key: Metric(key, unit, "as varied") for key, unit in varied.items()}
    curves = {response.name: response for response in circuit.responses(circuit.sweep.grid)}
    return Offer(numbers, curves, circuit.band)
