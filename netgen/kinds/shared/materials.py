"""The `[materials.NAME]` tables, and the built-in materials."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files.fields import AngularFrequency, Quantity, RelativeConstant
from netgen.files.schema import ConflictError, Table, as_written, suggest
from netgen.physics.materials import Dispersion, Material, Relaxation, Spin, Wall

Susceptibility = Annotated[float, Quantity("a number", "", 1e-6, 1e7)]

# Table I of Munoz Manterola et al., "Impedance Modeling of Common Mode Ferrite Chokes Using
# Transmission Line Theory". It gives the NiZn core no permittivity; 12 is usual for NiZn.
BUILT_IN = {
    "wurth-7427729": Material(
        1, (Spin(221, 86.76e6, 1.581), Wall(6239, 7.905e6, 15.87e6)), 1.23, (), 0.22
    ),
    "wurth-74270191": Material(1, (Spin(462, 1352e6, 17.26), Wall(68, 657e6, 1528e6)), 12),
}


class SpinTerm(Table):
    susceptibility: Susceptibility
    resonance: AngularFrequency
    damping: Annotated[float, Quantity("a number", "", 1e-2, 1e4)]


class WallTerm(Table):
    susceptibility: Susceptibility
    resonance: AngularFrequency
    damping: AngularFrequency


class RelaxationTerm(Table):
    susceptibility: Susceptibility
    corner: AngularFrequency


class MaterialTable(Table):
    permeability: RelativeConstant | None = None
    spin: SpinTerm | None = None
    wall: WallTerm | None = None
    relaxation: tuple[RelaxationTerm, ...] = ()
    permittivity: RelativeConstant = 1.0
    dielectric_relaxation: tuple[RelaxationTerm, ...] = ()
    conductivity: Annotated[float, Quantity("a conductivity", "S/m", 1e-12, 1e7, zero=True)] = 0.0

    @model_validator(mode="after")
    def _has_one_permeability(self) -> Self:
        dispersive = bool(self.spin or self.wall or self.relaxation)
        choice = "either a constant {here}permeability, or any of spin, wall and relaxation"
        if self.permeability is None and not dispersive:
            raise ConflictError(f"{{here}}permeability is missing. Give {choice}.")
        if self.permeability is not None and dispersive:
            raise ConflictError(
                f"{{here}}permeability is {self.shown('permeability')}, but the material also has "
                f"dispersion terms. Give {choice}."
            )
        return self

    def material(self) -> Material:
        magnetic: list[Dispersion] = [Relaxation(**dict(term)) for term in self.relaxation]
        if self.spin:
            magnetic.append(Spin(**dict(self.spin)))
        if self.wall:
            magnetic.append(Wall(**dict(self.wall)))
        electric = tuple(Relaxation(**dict(term)) for term in self.dielectric_relaxation)
        return Material(
            self.permeability or 1.0,
            tuple(magnetic),
            self.permittivity,
            electric,
            self.conductivity,
        )


def find_material(name: str, tables: Mapping[str, MaterialTable], key: str) -> Material:
    """Return the file's own material of that name, or else the built-in one."""
    if name in tables:
        return tables[name].material()
    if name.lower() in BUILT_IN:
        return BUILT_IN[name.lower()]
    raise ConflictError(
        f"{key} is {as_written(name)}, which is neither a [materials.NAME] table of this file nor "
        f"built in. {suggest(name, [*tables, *BUILT_IN])}"
    )


def material_summaries() -> dict[str, str]:
    return {
        "wurth-7427729": "MnZn, as fitted by Munoz Manterola et al.",
        "wurth-74270191": "NiZn, as fitted by Munoz Manterola et al.",
    }
