"""What an instrument sees of a core: the fixture as a row of parts that ends in a short."""

from collections.abc import Iterator
from dataclasses import dataclass

from netgen.arrays import Complex, Real
from netgen.kinds.ferrite_choke.design import Fixture, ShortedLine, TestWire
from netgen.network import study
from netgen.network.analysis import Analysis
from netgen.network.part import Stage, System, Wiring
from netgen.parts.cables.line import CoreAt, line_stages
from netgen.parts.lumped.rlc import Impedance, in_series
from netgen.parts.magnetics.choke import choke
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
        setup = study.Setup(self.system(lumped, empty), [study.port("fixture", "in")])
        voltage, current = Analysis([setup], frequency).read(study.impedance_at("fixture", "in"))
        impedance: Complex = voltage / current
        return impedance

    @property
    def is_distributed(self) -> bool:
        """Whether the core is a stretch of the fixture's line."""
        return self.table.turns == 1 and isinstance(self.fixture, ShortedLine)

    def system(self, lumped: bool = False, empty: bool = False) -> System:
        """Return the set-up; or it with the core as a two-pin part, or with no core."""
        (capacitance, inductance), wiring = self.port, Wiring()
        at_port = [
            Stage(
                "shunt", in_series(capacitance=capacitance), "The port's capacitance", is_shunt=True
            ),
            Stage("lead", in_series(inductance=inductance), "The port's inductance"),
        ]
        given = [x for x, value in zip(at_port, self.port, strict=True) if value]
        inside = list(self._inside(lumped, empty)) or [Stage("short", in_series())]
        wiring.row("in", "ref", [*given, *inside])
        return wiring.system("in", "ref", suffix="fixture", note="The core in its test fixture")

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
        part = [] if empty else [Stage("core", choke(self.table, core), "the core")]
        if not isinstance(fixture, ShortedLine):
            if wire := self.test_wire:
                metal = lines.Lumped(wire.metal_impedance, wire.dc_resistance)
                yield Stage("wire", Impedance(metal), "the wire's skin effect")
                yield from [Stage("air", in_series(inductance=core.air_inductance))] * empty
            yield from part
            return
        section, length = fixture.section(self.table), fixture.length
        near = (length - core.length) / 2 if fixture.position is None else fixture.position
        if empty or (self.is_distributed and not lumped):
            cores = [] if empty else [CoreAt("core", "the core", near, core)]
            yield from line_stages("line", "the fixture", section, length, cores)
        else:
            middle = near + core.length / 2
            yield from line_stages("near", "the fixture", section, middle)
            yield from part
            yield from line_stages("far", "the fixture", section, length - middle)
