"""A design's cores with their materials looked up, and what there is to say of them."""

from collections.abc import Iterator, Mapping

from netgen.catalogue.material_library import find_material
from netgen.catalogue.materials import MaterialTable
from netgen.parts.cascade import Placed
from netgen.parts.magnetics import cores
from netgen.physics.core import SHARPEST_RESONANCE
from netgen.results import Value
from netgen.units import format_quantity

_WIDE_GAP = 0.1


class Ferrites:
    """The cores, by their keys in the design."""

    def __init__(
        self, tables: Mapping[str, cores.Core], materials: Mapping[str, MaterialTable], source: str
    ) -> None:
        self._tables = tables
        self._materials = {
            table.material: find_material(table.material, materials, source, f"{key}.material")
            for key, table in tables.items()
        }
        self.cores = {
            key: table.of(self._materials[table.material].material) for key, table in tables.items()
        }

    def placed(self) -> list[Placed]:
        return [
            Placed(f"{key} ({table.material})", table.position, self.cores[key])
            for key, table in self._tables.items()
            if isinstance(table, cores.PlacedCore)
        ]

    def values(self) -> dict[str, Value]:
        return {
            f"materials.{name}.table_error": Value(100 * named.error, "%", "rms, from its table")
            for name, named in self._materials.items()
            if named.error is not None
        }

    def warnings(self, band: tuple[float, float]) -> Iterator[str]:
        for named in self._materials.values():
            yield from named.warnings(band)
        for key, core in self.cores.items():
            if core.gap > _WIDE_GAP * min(core.thickness, core.length):
                yield (
                    f"{key}.gap is over a tenth of the core's thickness or length: fringing, which "
                    "is left out, raises the real impedance."
                )
            if (resonance := core.undamped_resonance) and resonance < 1.5 * band[1]:
                yield (
                    f"{key} has a dimensional resonance at {format_quantity(resonance, 'Hz', 3)}, "
                    "which a constant permeability leaves undamped. It is given a quality of "
                    f"{SHARPEST_RESONANCE:g}; a real ferrite's dispersion would damp it far more."
                )
