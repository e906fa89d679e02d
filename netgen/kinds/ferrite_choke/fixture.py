"""What an instrument sees of a core: the fixture as a cascade that ends in a short."""

from collections.abc import Iterator
from dataclasses import dataclass

from netgen.arrays import Complex, Real
from netgen.kinds.ferrite_choke.design import Fixture, ShortedLine, TestWire
from netgen.parts.cascade import (
    Cascade,
    Placed,
    Stage,
    line_stages,
    series_inductor,
    shunt_capacitor,
)
from netgen.parts.magnetics.cores import WoundCore
from netgen.physics import lines
from netgen.physics.core import Core
from netgen.physics.winding import TEST_WIRE_CLEARANCE, TEST_WIRE_RADIUS, Loop


@dataclass(frozen=True)
class Setup:
    """A core of one material, its turns, and its fixture if it has one."""

    table: WoundCore
    core: Core
    fixture: Fixture | None

    def input_impedance(
        self, frequency: Real, lumped: bool = False, empty: bool = False
    ) -> Complex:
        return lines.input_impedance(self.cascade(lumped, empty).matrix(frequency), 0.0)

    @property
    def is_distributed(self) -> bool:
        """Whether the core is a stretch of the fixture's line."""
        return self.table.turns == 1 and isinstance(self.fixture, ShortedLine)

    def cascade(self, lumped: bool = False, empty: bool = False) -> Cascade:
        """Return the set-up; or it with the core as a two-pin part, or with no core."""
        capacitance, inductance = self.port
        return Cascade(
            [
                *shunt_capacitor("port", "shunt capacitance", capacitance),
                *series_inductor("port", "series inductance", inductance),
                *self._inside(lumped, empty),
            ]
        )

    @property
    def port(self) -> tuple[float, float]:
        """The shunt capacitance and the series inductance before the fixture."""
        fixture, wire = self.fixture, self.test_wire
        if fixture is None:
            return 0.0, 0.0
        defaults = (wire.own_capacitance, wire.stray_inductance) if wire else (0.0, 0.0)
        given = fixture.shunt_capacitance, fixture.series_inductance
        capacitance, inductance = (
            d if g is None else g for g, d in zip(given, defaults, strict=True)
        )
        return capacitance, inductance

    @property
    def test_wire(self) -> Loop | None:
        """The wire, unless it is a winding's, which the core's own model holds."""
        fixture = self.fixture
        if not isinstance(fixture, TestWire) or self.table.turns > 1:
            return None
        radius = fixture.radius or min(TEST_WIRE_RADIUS, self.core.inner)
        return Loop.test_wire(
            self.core, radius, fixture.clearance or max(TEST_WIRE_CLEARANCE, radius)
        )

    def _inside(self, lumped: bool, empty: bool) -> Iterator[Stage]:
        fixture, core = self.fixture, self.core
        part = [] if empty else [Stage("core", "the core", self.table.part(core))]
        if not isinstance(fixture, ShortedLine):
            if wire := self.test_wire:
                metal = lines.Lumped(wire.metal_impedance, wire.dc_resistance)
                yield Stage("wire", "the wire's skin effect", metal)
                yield from series_inductor("air", "", core.air_inductance if empty else 0.0)
            yield from part
            return
        section, length = fixture.section(self.table), fixture.length
        near = (length - core.length) / 2 if fixture.position is None else fixture.position
        if empty or (self.is_distributed and not lumped):
            cores = [] if empty else [Placed("the core", near, core)]
            yield from line_stages("the fixture", section, length, cores)
        else:
            middle = near + core.length / 2
            yield from line_stages("the fixture", section, middle, tag="near")
            yield from part
            yield from line_stages("the fixture", section, length - middle, tag="far")
