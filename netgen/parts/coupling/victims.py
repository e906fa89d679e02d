"""The victim of a near field: the triple-loop antenna, or any one-port."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table
from netgen.network.part import Wiring
from netgen.network.study import FIFTY_OHM
from netgen.parts.coupling.emitters import Body, Loop
from netgen.parts.lumped.loads import Load
from netgen.parts.lumped.rlc import Rlc, add_capacitor, in_series
from netgen.physics import loops, pickup
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.terminations import SHORT
from netgen.units import format_quantity

# The dissertation's measurements follow the lumped antenna up to this share of its resonance.
_USABLE = 2 / 3


class _Loaded(Table):
    resistance: fields.ResistanceOrZero = 0.0
    """Its own, in series."""
    load: Load = FIFTY_OHM
    """Across its port."""

    @model_validator(mode="after")
    def _has_a_voltage(self) -> Self:
        if self.load.is_short:
            raise ConflictError("{here}load is a short, which has no voltage across it.")
        return self

    @property
    def resonance(self) -> float:
        return math.inf

    def size(self, sources: float) -> float:
        """Return the size of victim and sources together, given the sources' own."""
        return sources

    def warnings(
        self, highest: float, loops: Mapping[str, Loop], bodies: Mapping[str, Body]
    ) -> Iterator[str]:
        reaches = [2 * body.radius(body.chosen) for body in bodies.values()]
        for key, loop in loops.items():
            radius = loop.radius(loop.chosen)
            reaches.append(math.hypot(2 * radius + abs(loop.offset), loop.distance))
            if loop.chosen != "outline" and not loop.inductance and radius < 5 * loop.diameter:
                yield (
                    f"The radius of {key} is under 5 of its conductor's diameters, so the ring "
                    "formula gives its own inductance only roughly."
                )
        size = self.size(max(reaches))
        if highest > (limit := SPEED_OF_LIGHT / (math.tau * size)):
            yield (
                f"Above {format_quantity(limit, 'Hz', 3)} the set-up "
                f"({format_quantity(size, 'm', 3)} across) is no longer in the near field, and a "
                "mutual inductance or capacitance does not describe its coupling."
            )
        if highest > _USABLE * self.resonance:
            yield (
                f"The antenna's first resonance is at {format_quantity(self.resonance, 'Hz', 3)}. "
                f"Above {format_quantity(_USABLE * self.resonance, 'Hz', 3)} its current is no "
                "longer even around the loop, and the model misses the peak."
            )


class Antenna(_Loaded):
    radius: fields.Span
    """Of the loop."""
    tube_diameter: fields.WireDiameter
    """Of its conductor."""
    capacitance: fields.StrayCapacitance | None = None
    """To ground. Default: the dissertation's (3.13), a quarter of an isolated ring's."""
    grounded: Annotated[bool, fields.Switch()] = False
    """That halves its first resonance."""

    @model_validator(mode="after")
    def _is_a_ring(self) -> Self:
        if self.tube_diameter > self.radius / 2:
            raise ConflictError(
                f"{{here}}tube_diameter is {self.shown('tube_diameter')}, but a thin ring's is at "
                f"most half of {{here}}radius ({self.shown('radius')})."
            )
        return self

    @property
    def circuit(self) -> pickup.Victim:
        ring = self.radius, self.tube_diameter
        return pickup.Victim(
            self.resistance,
            loops.ring_inductance(*ring, math.tau * self.radius),
            self.capacitance or pickup.triple_loop_capacitance(*ring),
            self.load,
        )

    @property
    def resonance(self) -> float:
        """Where the ring is half a wavelength long; a quarter, if it is grounded."""
        return SPEED_OF_LIGHT / (math.tau * self.radius * (4 if self.grounded else 2))

    def size(self, sources: float) -> float:
        return max(2 * self.radius, self.radius + sources)

    def warnings(
        self, highest: float, loops: Mapping[str, Loop], bodies: Mapping[str, Body]
    ) -> Iterator[str]:
        yield from super().warnings(highest, loops, bodies)
        mutual = sum(self.mutual_capacitance(key, body) for key, body in bodies.items())
        ring = self.circuit
        peak = 1 / (math.tau * math.sqrt(ring.inductance * (ring.capacitance + mutual)))
        if bodies and highest > _USABLE * peak:
            yield (
                f"The electric pickup peaks near {format_quantity(peak, 'Hz', 3)}, where the "
                "antenna's inductance rings with antenna.capacitance. That is only an estimate "
                "unless you measured it, so trust neither the place nor the height of the peak."
            )

    def holds(self, radius: float) -> bool:
        return radius < self.radius - self.tube_diameter / 2

    def mutual_inductance(self, key: str, loop: Loop) -> float:
        for shape in ("outline" if loop.outline else "area", loop.chosen):
            named = "outline" if loop.outline else shape
            self._require_room(f"{key}.{named}", loop.radius(shape) + loop.diameter / 2)
        across = np.abs(loops.quadrature(loop.path(loop.chosen))[0]) - self.radius
        if np.hypot(across, loop.distance).min() < (self.tube_diameter + loop.diameter) / 2:
            raise ConflictError(
                f"{key}.offset is {loop.shown('offset')} and {key}.distance is "
                f"{loop.shown('distance')}: the loop would cut the antenna's tube, at "
                f"antenna.radius ({self.shown('radius')})."
            )
        return loop.mutual_inductance or loop.mutual_by(loop.chosen, self.radius)

    def mutual_capacitance(self, key: str, body: Body) -> float:
        self._require_room(f"{key}.{body.chosen}", radius := body.radius(body.chosen))
        return body.mutual_capacitance or pickup.sphere_capacitance(radius, self.radius)

    def _require_room(self, key: str, radius: float) -> None:
        if not self.holds(radius):
            raise ConflictError(
                f"{key} gives the source a radius of {format_quantity(radius, 'm')}, but "
                f"antenna.radius is {self.shown('radius')}: it would not fit inside the antenna."
            )


class OnePort(_Loaded):
    """Any circuit, seen from its load. Each source gives its own coupling to it."""

    inductance: fields.InductanceOrZero = 0.0
    """Of its loop."""
    capacitance: fields.CapacitanceOrZero = 0.0
    """Of its body, to ground."""
    impedance: Load = SHORT
    """What else lies in series."""

    @model_validator(mode="after")
    def _is_closed(self) -> Self:
        if self.impedance.is_open:
            raise ConflictError("{here}impedance is open, so nothing reaches {here}load.")
        return self

    @property
    def circuit(self) -> pickup.Victim:
        return pickup.Victim(
            self.resistance, self.inductance, self.capacitance, self.load, self.impedance
        )

    def mutual_inductance(self, key: str, loop: Loop) -> float:
        if not (loop.mutual_inductance and self.inductance):
            raise ConflictError(
                f"{key}.mutual_inductance and victim.inductance are both needed, since a [victim] "
                "has no shape to find them from. For a round loop of any size, use [antenna]."
            )
        return loop.mutual_inductance

    def mutual_capacitance(self, key: str, body: Body) -> float:
        if not body.mutual_capacitance:
            raise ConflictError(
                f"{key}.mutual_capacitance is needed, since a [victim] has no shape to give it."
            )
        return body.mutual_capacitance


def add_victim(wiring: Wiring, name: str, victim: pickup.Victim, port: str, body: str = "") -> str:
    """Add what lies behind a victim's port. Without a `body`, return the node for its loop."""
    inner = port
    if not victim.series.is_short:
        series = Rlc(victim.series, is_guarded=True)
        wiring.add(
            f"{name}_series",
            series,
            port,
            inner := f"{name}_inner",
            label="In series in the victim",
        )
    if body:
        wiring.add(
            name,
            in_series(victim.resistance, victim.inductance),
            inner,
            body,
            label="The victim's loop",
        )
        add_capacitor(
            wiring, f"{name}_body", victim.capacitance, body, "ref", label="Its body, to ground"
        )
    return inner


def couplings(victim: Antenna | OnePort, sources: Mapping[str, Loop]) -> list[float]:
    """Return each loop's coupling coefficient; together they must leave the network passive."""
    found = [
        victim.mutual_inductance(key, loop)
        / (loop.self_inductance * victim.circuit.inductance) ** 0.5
        for key, loop in sources.items()
    ]
    if (total := sum(x**2 for x in found) ** 0.5) >= 0.999:
        keys = ", ".join(f"{key}.mutual_inductance and {key}.inductance" for key in sources)
        raise ConflictError(
            f"With {keys}, as given or computed, the coupling coefficient is {total:.3g}. It "
            "must be below 1: M cannot exceed the geometric mean of the two self inductances."
        )
    return found
