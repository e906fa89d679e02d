"""From the switch node's voltage to the field along the rod: directly, and by the counterpoise."""

import math
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real
from netgen.errors import InputError
from netgen.kinds.rod_emission.design import Design
from netgen.network.analysis import Analysis
from netgen.network.part import GROUND, System, Wiring
from netgen.network.study import (
    Setup,
    Source,
    volts,
)
from netgen.parts.cables.chamber.conductor import Conductor
from netgen.parts.lumped.controlled import Controlled
from netgen.parts.lumped.rlc import add_capacitor
from netgen.physics import rod
from netgen.physics.pickup import sphere_capacitance
from netgen.units import format_quantity

# One end of the inductor switches and the other rests, so its body has half the voltage.
COMMON_MODE = 0.5


class Pickup:
    def __init__(self, design: Design, source: str) -> None:
        self._design, self._source = design, source

    @cached_property
    def conductor(self) -> Conductor:
        """With a conductance that stands for the absorbers, and brings its Q to the stated one."""
        design = self._design
        resonance, quality = Conductor(design).resonance
        lacking = max(0.0, 1 / design.correction.quality_factor - 1 / max(quality, 1e-9))
        rate = math.tau * resonance * lacking
        sections = tuple(
            section.model_copy(update={"conductance": section.conductance + rate * section.farads})
            for section in design.section
        )
        return Conductor(design.model_copy(update={"section": sections}))

    @property
    def dipole_moment(self) -> float:
        """While the switch node is high."""
        part = self._design.inductor
        if part.dipole_moment:
            return part.dipole_moment
        return COMMON_MODE * self._design.swing * rod.dipole_per_volt(*self._size)

    @property
    def capacitance(self) -> float:
        """From the inductor to the walls: as given, or that of a lone sphere of its surface."""
        a, b, c = self._size
        radius = math.sqrt((a * b + b * c + c * a) / math.tau)
        return self._design.inductor.capacitance or sphere_capacitance(radius)

    @cached_property
    def direct(self) -> float:
        """The inductor's own field for each volt at the switch node."""
        antenna, moment = (
            self._design.rod,
            self.dipole_moment / self._design.swing,
        )
        if not (field := rod.dipole_field(moment, antenna.distance, antenna.foot, antenna.length)):
            raise InputError(
                f"{self._source}: rod.foot puts the rod where the field along it cancels."
            )
        return field

    @property
    def estimated_strength(self) -> float:
        return rod.counterpoise_field(self._design.rod.counterpoise, self._design.rod.length)

    @cached_property
    def strength(self) -> float:
        """The field for each volt on the counterpoise."""
        correction = self._design.correction
        if not (dip := correction.dip_frequency):
            return correction.counterpoise_field or self.estimated_strength
        resonance, at_dip = self.conductor.resonance[0], np.array([dip])
        voltage = self._at_rod(at_dip)[0]
        if dip > 0.9 * resonance or self.direct > 0:
            raise InputError(
                f"{self._source}: correction.dip_frequency is {correction.shown('dip_frequency')}, "
                f"but the two fields can cancel only well below the resonance at "
                f"{format_quantity(resonance, 'Hz')}, and with rod.foot near the inductor's level."
            )
        return float(-self.direct * (1 / voltage).real)

    def system(self) -> System:
        wiring = self._table()
        label = "The dipole's field, and the counterpoise's against it"
        wiring.add(
            "field",
            Controlled((self.direct, self.strength)),
            "field",
            "ref",
            "sw",
            "ref",
            "rod",
            "ref",
            label=label,
        )
        return wiring.system("sw", "field", "ref")

    def gain(self, frequency: Real, strength: float | None = None) -> Complex:
        return np.asarray(1 + (strength or self.strength) * self._at_rod(frequency) / self.direct)

    def _table(self) -> Wiring:
        """The displacement current leaves for the walls, and comes back through the table."""
        wiring, label = Wiring(), "The inductor's body stands on the table"
        wiring.add("body", Controlled((COMMON_MODE,)), "body", "inject", "sw", "ref", label=label)
        add_capacitor(
            wiring,
            "walls",
            self.capacitance,
            "body",
            "ref",
            label="Its current leaves for the walls",
        )
        wiring.add("", self.conductor.system, *self.conductor.system.pins)
        return wiring

    def _at_rod(self, frequency: Real) -> Complex:
        """The counterpoise's voltage for each volt at the switch node."""
        setup = Setup(self._table().system("sw", "rod", "ref"), [Source("sw", ("sw", GROUND))])
        return np.asarray(Analysis([setup], frequency).read([volts("rod").by("sw")])[0])

    def turning_points(self, strength: float | None = None) -> tuple[float | None, float, float]:
        """Return the gain's dip if it has one, its peak, and the peak's height."""
        resonance = self.conductor.resonance[0]
        frequency = resonance * np.geomspace(1e-3, 1.3, 8001)
        size = np.abs(self.gain(frequency, strength))
        peak, dip = size.argmax(), size[frequency < resonance].argmin()
        return float(frequency[dip]) if size[dip] < 0.9 else None, frequency[peak], size[peak]

    @property
    def _size(self) -> tuple[float, float, float]:
        part = self._design.inductor
        return part.length or 0.0, part.width or 0.0, part.height or 0.0
