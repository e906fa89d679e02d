"""A subcircuit's S matrices by ngspice, at exactly the frequencies asked for.

No sweep is interpolated, since none is fine enough for every cable and crystal.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from netgen.arrays import Real
from netgen.files.touchstone import REFERENCE, Scattering
from netgen.spice.engine import ENGINE
from netgen.spice.foreign.hookup import Hookup
from netgen.spice.render import Renderer
from netgen.spice.run import Run

# ngspice's time grows with the cube of the analyses in one run.
_SWEEPS_AT_ONCE = 200
_ROUNDING = 1e-9
_Sweep = tuple[int, float, float]


@dataclass(frozen=True)
class Bench:
    """`library` holds `.subckt given`."""

    name: str
    library: str
    hookup: Hookup
    frequency: Real
    renderer: Renderer

    @property
    def files(self) -> Mapping[str, str]:
        whole = self._deck(list(_sweeps(self.frequency)))
        return {f"{self.name}.given.lib": self.library, f"{self.name}.given.cir": whole}

    def run(self, timeout: float) -> tuple[Scattering, Run]:
        sweeps, ports = list(_sweeps(self.frequency)), self.hookup.ports
        includes, blocks = {f"{self.name}.given.lib": self.library}, []
        for start in range(0, len(sweeps), _SWEEPS_AT_ONCE):
            run = ENGINE.simulate(self._deck(sweeps[start:][:_SWEEPS_AT_ONCE]), includes, timeout)
            for ac in sorted(run.all("ac"), key=lambda plot: plot["frequency"][0]):
                blocks.append([[ac[f"d{j + 1}{at}"] for j in range(len(ports))] for at in ports])
        volts = np.moveaxis(np.concatenate(blocks, axis=-1), -1, 0)
        return Scattering(self.frequency, 2 * volts - np.eye(len(ports))), run

    def _deck(self, sweeps: Sequence[_Sweep]) -> str:
        context = {"sweeps": sweeps, "hookup": self.hookup, "resistance": REFERENCE}
        context |= {"name": self.name, "library_file": f"{self.name}.given.lib"}
        return self.renderer.netlist("ports", {**context, "bench_file": f"{self.name}.given.cir"})


def _sweeps(frequency: Real) -> Iterator[_Sweep]:
    """Yield the count, start and stop of one sweep in equal steps; or else of each point alone."""
    even = np.linspace(frequency[0], frequency[-1], len(frequency))
    if len(frequency) > 2 and np.allclose(even, frequency, rtol=_ROUNDING, atol=0):
        yield len(frequency), frequency[0], frequency[-1]
    else:
        yield from ((1, each, each) for each in frequency)
