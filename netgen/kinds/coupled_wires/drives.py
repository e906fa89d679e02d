"""The three ways in which the wires are driven, solved for any chain matrix of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Complex, Real
from netgen.physics.terminations import SHORT, Termination


@dataclass(frozen=True)
class Ends:
    """The voltages at both ends, and the currents that flow from near to far; a wire to a row."""

    near_voltage: Complex
    near_current: Complex
    far_voltage: Complex
    far_current: Complex


@dataclass(frozen=True)
class Drives:
    near: Sequence[Termination]
    far: Sequence[Termination]

    def solve(self, matrix: Complex, frequency: Real) -> tuple[Ends, Ends, Ends]:
        """Return the ends with 1 V behind wire 1's near load; with +-1/2 V behind those of wires 1
        and 2; and with 1 V on all near ends."""
        count = len(self.near)
        voltage, current = (
            np.column_stack(p)
            for p in zip(*(end.ratio(frequency) for end in self.far), strict=True)
        )
        # One column for each wire's own far-end amplitude.
        at_near = matrix[:, :, :count] * voltage[:, None] + matrix[:, :, count:] * current[:, None]

        def driven(loads: Sequence[Termination], sources: Real) -> Ends:
            v, i = (
                np.column_stack(p)[:, :, None]
                for p in zip(*(x.ratio(frequency) for x in loads), strict=True)
            )
            system = i * at_near[:, :count] + v * at_near[:, count:]
            amounts = np.linalg.solve(system, i * sources[:, None])
            near, far = (at_near @ amounts)[:, :, 0].T, amounts[:, :, 0].T
            return Ends(near[:count], near[count:], far * voltage.T, far * current.T)

        first, second = np.eye(count)[:2]
        return (
            driven(self.near, first),
            driven(self.near, (first - second) / 2),
            driven([SHORT] * count, np.ones(count)),
        )

    def curves(
        self, single: Ends, paired: Ends, joined: Ends
    ) -> Iterator[tuple[str, str, str, Complex]]:
        """Yield each curve's name, title, unit and values."""
        for wire in [*range(1, len(self.near)), 0]:
            for side, load, voltage, current in (
                ("near", self.near[wire], single.near_voltage[wire], -single.near_current[wire]),
                ("far", self.far[wire], single.far_voltage[wire], single.far_current[wire]),
            ):
                where = f"the {side} end of wire {wire + 1}"
                if load.is_short:
                    yield (
                        f"{side}{wire + 1}",
                        f"Current in the short at {where}, per volt",
                        "A/V",
                        current,
                    )
                else:
                    title = (
                        f"{'Crosstalk' if wire else 'Voltage'} at {where}, per volt of the source"
                    )
                    yield f"{side}{wire + 1}", title, "", voltage
        common = joined.near_voltage[0] / joined.near_current.sum(axis=0)
        yield "z_common", "Impedance of all near ends joined", "ohm", common
        voltage, current = paired.near_voltage, paired.near_current
        differential = 2 * (voltage[0] - voltage[1]) / (current[0] - current[1])
        yield (
            "z_differential",
            "Impedance between the near ends of wires 1 and 2",
            "ohm",
            differential,
        )
        title = "Mode conversion: the mean of their far ends, per volt between them"
        yield "mode_conversion", title, "", (paired.far_voltage[0] + paired.far_voltage[1]) / 2
