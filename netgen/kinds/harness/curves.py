"""What is read of a harness: at its pins, at its antennas and at its current probes."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from netgen.errors import InputError
from netgen.kinds.harness.design import Design
from netgen.kinds.harness.ends import Ends
from netgen.network.matrices import PORT_RESISTANCE
from netgen.network.part import GROUND, Placed, System
from netgen.network.study import Magnitude, Probe, Setup, Source, Transfer, Weight, volts
from netgen.parts.cables.harness.part import Harness
from netgen.parts.cables.harness.wiring import SIDES
from netgen.physics.cables import Twisted
from netgen.physics.radiation import Receivers
from netgen.units import format_quantity

# For 1 V of the drive, or 1 V/m of a wave. Below it a curve's error is taken relative to this.
FLOOR = 1e-5
_FIELD_FLOOR, _AMPERES_A_VOLT = 1e-6, 0.1
PATH = ".cables."


class Loaded:
    """A harness between the design's loads, with all its curves."""

    def __init__(self, design: Design, harness: Harness, source: str) -> None:
        self._design, self.harness, self.ends = design, harness, Ends(design, harness, source)
        self.system = System({"cables": Placed(harness, harness.pins)}, harness.pins)
        inputs = [Source(pin, (pin, GROUND)) for pin in harness.layout.inputs]
        self.setup = Setup(
            self.system, [*self.ends.sources, *inputs], title="With the design's loads"
        )
        self.curves = list(self._curves())
        names = [curve.name.lower() for curve in self.curves]
        for name in (name for name in names if names.count(name) > 1):
            raise InputError(f"{source}: two curves would be called {name}. Rename a table.")

    def _curves(self) -> Iterator[Transfer]:
        design, by_drive = self._design, self.ends.by_drive
        for name, antenna in design.antenna.items():
            self.harness.require_outside(f"antenna.{name}", point := np.array(antenna.position.xyz))
            field = self.harness.field(Receivers(point[None], np.eye(3)[None]), PATH)
            title = f"Total field at antenna.{name}, for a volt of the drive"
            yield Transfer(
                f"e_{name}", title, "V/m", Magnitude.of(map(by_drive, field)), floor=_FIELD_FLOOR
            )
        for name, table in design.probe.items():
            probe = by_drive(self.harness.current_probe(f"probe.{name}", table, PATH))
            title = f"Current in probe.{name}, for a volt of the drive"
            yield Transfer(f"i_{name}", title, "A/V", probe, floor=FLOOR * _AMPERES_A_VOLT)
        yield from self._at_pins("", "for a volt of the drive", by_drive, 1.0, ("", "A/V"))
        for name, wave in design.wave.items():
            size, lit = float(np.linalg.norm(wave.field.xyz)), partial(Probe.by, source=name)
            cause = f"in the wave {name} of {format_quantity(size, 'V/m', 3)}"
            yield from self._at_pins(f"{name}_", cause, lit, size)
        for name, clamp in design.clamp.items():
            cause = f"for {clamp.shown('current')} in the clamp {name}"
            injected = partial(_injected, name, clamp.level)
            yield from self._at_pins(
                f"{name}_", cause, injected, clamp.current * 2 * PORT_RESISTANCE
            )

    def _at_pins(
        self,
        prefix: str,
        cause: str,
        by: Callable[[Probe], Probe],
        size: float,
        units: tuple[str, str] = ("V", "A"),
    ) -> Iterator[Transfer]:
        for side in SIDES[::-1]:
            for conductor in self.harness.layout.conductors:
                probe, is_short = self.ends.reading(pin := f"{side}_{conductor}")
                what = "Current in the short" if is_short else "Voltage"
                title = f"{what} at the {side} end of {conductor}, {cause}"
                floor = FLOOR * size * (_AMPERES_A_VOLT if is_short else 1.0)
                yield Transfer(prefix + pin, title, units[is_short], by(probe), floor=floor)
            for name, probe in self.ends.floating_loads(side, self.harness):
                title = f"Voltage across the {side} load of {name}, {cause}"
                yield Transfer(
                    f"{prefix}{side}_{name}_load", title, units[0], by(probe), floor=FLOOR * size
                )
            for pair in (x for x in self.harness.cables if isinstance(x, Twisted)):
                across = by(volts(*(f"{side}_{x}" for x in pair.conductors)))
                title = f"Voltage between the wires of {pair.name} at the {side} end, {cause}"
                yield Transfer(
                    f"{prefix}{side}_{pair.name}", title, units[0], across, floor=FLOOR * size
                )


def _injected(clamp: str, level: Weight, probe: Probe) -> Probe:
    return level * probe.by(clamp)
