"""The keys of a `conducted_emission` design."""

from functools import cache
from typing import Annotated, Self

from pydantic import Field, create_model, model_validator

from netgen.catalogue.lisns import LISNS
from netgen.catalogue.materials import MaterialTable
from netgen.emission.band_edges import USUAL_TOLERANCE, FrequencyTolerance
from netgen.files import fields
from netgen.files.schema import ConflictError, Schema, Table, Variants
from netgen.network.accuracy import Accuracy
from netgen.network.frequencies import Points
from netgen.parts import stage_tables as stages
from netgen.parts.converters.buck import design as buck
from netgen.parts.converters.flyback import design as flyback
from netgen.parts.lumped.loads import Load
from netgen.physics.bundle import MIN_GAP
from netgen.physics.constants import COPPER
from netgen.physics.terminations import OPEN

Path = Annotated[str, fields.Choice(("positive", "negative", "both", "across", "common"))]
_PATH = "Its wire. Default: both for a line, across for a shunt part, else positive."


class Pair(stages.StageTable):
    """Two like wires side by side above the ground plane."""

    length: fields.Length
    """Of the cable."""
    radius: fields.WireRadius
    """Of each wire."""
    spacing: fields.PartSize
    """Of their axes."""
    height: fields.Span
    """Of their axes, above the plane."""
    insulation: fields.ThicknessOrZero = 0.0
    """Its thickness."""
    permittivity: Annotated[float, fields.Quantity("a number", "", 1.0, 20.0)] = 3.0
    """Of the insulation."""
    metal: fields.Metal = COPPER
    """Of the wires."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        outer = max(self.radius + self.insulation, self.radius * (1 + MIN_GAP)) * (1 - 1e-9)
        for key, least, what in (("spacing", 2, "each other"), ("height", 1, "the ground plane")):
            if getattr(self, key) < least * outer:
                raise ConflictError(
                    f"{{here}}{key} is {self.shown(key)}, but {{here}}radius is "
                    f"{self.shown('radius')} and {{here}}insulation is {self.shown('insulation')}: "
                    f"the wires would cut {what}."
                )
        return self


@cache
def _routed(table: type[Table]) -> type[Table]:
    return create_model(
        f"Routed{table.__name__}",
        __base__=table,
        path=(Path | None, Field(None, description=_PATH)),
    )


# A two-wire line needs its height here, since the common mode runs along it too.
_TABLES = {sort: _routed(table) for sort, table in stages.STAGES.tables.items()} | {
    "two_wire": Pair
}
AnyStage = Annotated[stages.StageTable, Variants(**_TABLES)]


def path_of(stage: stages.StageTable) -> str:
    usual = "both" if isinstance(stage, stages.LineStage | Pair) else "positive"
    return getattr(stage, "path", None) or ("across" if stage.is_shunt else usual)


class Buck(buck.Design):
    kind: fields.Text = ""


class Flyback(flyback.Design):
    kind: fields.Text = ""
    input_capacitor: buck.InputCapacitor


class Stray(Table):
    switch: fields.StrayCapacitance
    """From the switch node to the ground plane, with any grounded heatsink's."""
    ground: Load = OPEN
    """From the converter's return to the plane."""
    secondary: Load = OPEN
    """From a flyback's output to the plane: "short" if it is earthed."""
    y_capacitor: Load = OPEN
    """From a flyback's output return to the primary's."""


class Band(Table):
    start: fields.Frequency | None = None
    """Default: the limit's."""
    stop: fields.HighFrequency | None = None
    """Default: the limit's. The band may hold up to 10,000 harmonics."""
    points: Points = 401
    """The least number of frequencies."""


class Design(Schema):
    limit: fields.File
    """One from `netgen list`, or the file of a table, in dBuV."""
    lisn: Annotated[str, fields.Choice(tuple(LISNS))]
    """The pair of LISNs."""
    frequency_tolerance: FrequencyTolerance = USUAL_TOLERANCE
    """Of the switching frequency. There is no pass if it can bring a line over the limit."""
    buck: Buck | None = None
    """Give this or the flyback. Neither takes heatsinks, loops or a victim here."""
    flyback: Flyback | None = None
    stray: Stray
    stage: tuple[AnyStage, ...] = ()
    """Up to 200, from the converter to the LISNs."""
    materials: dict[str, MaterialTable] = {}
    frequency: Band = Band()
    model: Accuracy = Accuracy()

    @model_validator(mode="after")
    def _is_wired(self) -> Self:
        self.require_one_of(("buck",), ("flyback",))
        key = "buck" if self.buck else "flyback"
        if self.converter.heatsink or self.converter.current_loop:
            raise ConflictError(
                f"{key}.heatsink and {key}.current_loop have no place here. Give a grounded "
                "heatsink's capacitance in stray.switch."
            )
        if self.buck and not (self.stray.secondary.is_open and self.stray.y_capacitor.is_open):
            raise ConflictError("stray.secondary and stray.y_capacitor are for a flyback only.")
        stages.require_some(self.stage, "stage", 0)
        for index, stage in enumerate(self.stage):
            sort, allowed = "line", ["positive", "negative", "both"]
            if not isinstance(stage, stages.LineStage):
                sort = "shunt part" if stage.is_shunt else "series part"
                allowed.append("across" if stage.is_shunt else "common")
            if (path := path_of(stage)) not in allowed:
                raise ConflictError(
                    f'stage.{index}.path is "{path}", but a {sort} takes {", ".join(allowed)}.'
                )
        return self

    @property
    def converter(self) -> Buck | Flyback:
        found = self.buck or self.flyback
        assert found
        return found
