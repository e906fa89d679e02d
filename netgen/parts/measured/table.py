"""The keys of a measured part."""

from functools import lru_cache
from pathlib import Path

from netgen.errors import InputError
from netgen.files import fields
from netgen.files.text import read_bytes
from netgen.network.part import Part
from netgen.parts.drawing.ladder import Item
from netgen.parts.table import PartTable, Place, Placement


class Measured(PartTable):
    TYPES = ("measured",)
    OTHER_NODES = (
        " One impedance takes 2, and a network one for each port and one for their return."
    )

    file: fields.File
    """A Touchstone file, or a table of impedance."""
    dc_resistance: fields.ResistanceOrOpen | None = None
    """As for `netgen fit`. Inferred if left out."""
    connection: Placement | None = None
    """How the part lay in a two-port measurement. Found from the data if left out."""
    delay: fields.PortDelay | None = None
    """The delay to take out of the measurement, or 0 for none. Found from the data if left out."""
    units: fields.Text | None = None
    """For a table without units, such as "MHz,ohm,deg"."""
    placement: Placement = "series"
    """In the line, or across it. In a system, the nodes say where it lies."""

    def part(self, place: Place) -> Part:
        """With more than two nodes, the file's ports lie between each of them and the last."""
        from netgen.files.tables import MAX_TABLE_BYTES

        path = place.file(self.file)
        try:
            content = hash(read_bytes(path, MAX_TABLE_BYTES))
            if place.nodes > 2:
                return _as_network(self, path, content)
            return _as_two_pin(self, path, content, self.is_shunt or bool(place.nodes))
        except InputError as error:
            raise InputError(f"{place.source}: {place.key}.file: {error}") from None

    @property
    def items(self) -> list[Item]:
        return [("Z", "measured\npart")]


# A fit takes seconds, and a sweep asks for it again and again. `content` tells an edited file.
@lru_cache(maxsize=32)
def _as_two_pin(table: Measured, path: Path, content: int, may_close_a_loop: bool) -> Part:
    from netgen.files.measurements import read_impedance
    from netgen.files.stated_units import StatedUnits
    from netgen.parts.measured.fitted import FittedTwoPin
    from netgen.parts.measured.two_pin import MeasuredPart

    data = read_impedance(path, table.connection, StatedUnits.of(table.units, 'units = "{}"'))
    fit = MeasuredPart(path, data, dc_resistance=table.dc_resistance, given_delay=table.delay)
    return FittedTwoPin(fit, may_close_a_loop)


@lru_cache(maxsize=8)
def _as_network(table: Measured, path: Path, content: int) -> Part:
    from netgen.files.touchstone import is_touchstone, read_scattering
    from netgen.parts.measured.network import MeasuredNetwork

    if not is_touchstone(path):
        raise InputError(f"{path}: a table of impedance is a part with two nodes.")
    for key in ("dc_resistance", "connection", "delay", "units"):
        if getattr(table, key) is not None:
            raise InputError(f"{path}: {key} is given, but it is for a part with two nodes.")
    return MeasuredNetwork(path, read_scattering(path))
