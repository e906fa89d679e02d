"""A controlled source: a buffer, a sum, or a copy of a current."""

from collections.abc import Sequence
from dataclasses import dataclass

from netgen.arrays import Real
from netgen.network.matrices import PORT_RESISTANCE, Entries
from netgen.network.part import Part


@dataclass(frozen=True)
class Controlled(Part):
    """Its pins are the output's two, then two for each input.

    An input's voltage counts, or the current that passes from its first pin to its second. The
    output is a voltage, or a current out of its first pin.
    """

    gains: tuple[float, ...]
    takes_current: bool = False
    gives_current: bool = False
    template = "controlled.j2"

    @property
    def pins(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(f"{side}{k}" for k in range(len(self.gains) + 1) for side in ("plus", "minus"))

    @property
    def ports(self) -> Sequence[tuple[int, int]]:
        return [(2 * k, 2 * k + 1) for k in range(len(self.gains) + 1)]

    @property
    def joined_at_dc(self) -> Sequence[tuple[int, int]]:
        output, *inputs = self.ports
        return [output] * (not self.gives_current) + inputs * self.takes_current

    @property
    def is_plain(self) -> bool:
        return self.takes_current and not self.gives_current  # an ammeter

    def scattering(self, frequency: Real) -> Entries:
        scale = 2 * PORT_RESISTANCE ** (self.gives_current - self.takes_current)
        count, back = len(self.gains), -1.0 if self.takes_current else 1.0
        output = [1.0 if self.gives_current else -1.0, *(scale * gain for gain in self.gains)]
        return [output, *([back * (j == k + 1) for j in range(count + 1)] for k in range(count))]
