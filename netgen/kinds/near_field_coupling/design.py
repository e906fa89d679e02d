"""The keys of a `near_field_coupling` design."""

from typing import Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import Schema
from netgen.network.frequencies import Sweep
from netgen.parts.coupling.emitters import Body, Loop
from netgen.parts.coupling.victims import Antenna, OnePort, couplings


class DrivenLoop(Loop):
    resistance: fields.ResistanceOrZero = 0.0
    """Of the loop."""
    source_resistance: fields.Resistance = 50.0
    """In the bench."""


class DrivenBody(Body):
    source_resistance: fields.ResistanceOrZero = 0.0
    """In the bench. The dissertation measured with 50 ohm."""
    termination: fields.Resistance | None = None
    """From the heatsink to ground. The dissertation had 47 ohm."""


class Design(Schema):
    frequency: Sweep
    antenna: Antenna | None = None
    """Give this or the victim."""
    victim: OnePort | None = None
    """Any one-port. The source must then give its mutual inductance or capacitance."""
    loop: DrivenLoop | None = None
    """Give this or the heatsink."""
    heatsink: DrivenBody | None = None

    @model_validator(mode="after")
    def _can_couple(self) -> Self:
        self.require_one_of(("antenna",), ("victim",))
        self.require_one_of(("loop",), ("heatsink",))
        if self.loop:
            couplings(self.receiver, {"loop": self.loop})
        if self.heatsink:
            self.receiver.mutual_capacitance("heatsink", self.heatsink)
        return self

    @property
    def receiver(self) -> Antenna | OnePort:
        return self.antenna or self.victim or OnePort()
