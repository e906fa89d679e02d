"""The supply plane with its capacitors and each phase's high side, as one part."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from netgen.arrays import Real, laplace
from netgen.errors import InputError
from netgen.network.accuracy import Accuracy
from netgen.network.matrices import Entries, entries_of, of_impedances
from netgen.network.part import Band, Part
from netgen.parts.boards.multiphase.layout import Layout
from netgen.physics import spreading
from netgen.physics.cavity import cavity_model
from netgen.results import Misfit

MAX_VIAS = 400


class SupplyPlane(Part):
    """Its pins are the plane's mean potential, each phase's high side, and the return plane."""

    template = "supply_plane.j2"
    is_plain = False

    def __init__(self, layout: Layout, highest_mode: float, source: str) -> None:
        self.layout, self._highest_mode, self._source = layout, highest_mode, source
        self.pins = ("vin", *(f"on{k + 1}" for k in range(len(layout.phases))), "ref")

    @property
    def joined_at_dc(self) -> Sequence[tuple[int, int]]:
        return [(0, k + 1) for k in range(len(self.layout.phases))]

    @cached_property
    def board(self) -> spreading.Board:
        layout = self.layout
        vias = cavity_model(layout.plane, *layout.vias, self._highest_mode)
        return spreading.Board(layout.plane, vias, layout.loops, layout.branches, layout.hosts)

    def scattering(self, frequency: Real) -> Entries:
        return entries_of(of_impedances(self.board.impedances(laplace(frequency))))

    def network(self, band: Band, accuracy: Accuracy) -> tuple[object, Misfit]:
        """By finite elements, so that the netlist does not rest on the analytic route's modes."""
        from netgen.synthesis.plane_mesh import mesh_model

        layout = self.layout
        if (count := len(layout.vias[0])) > MAX_VIAS:
            raise InputError(
                f"{self._source}: {count} parts lie on the plane, and a netlist holds at most "
                f"{MAX_VIAS}. Join neighbouring capacitors into one part."
            )
        mesh = mesh_model(layout.plane, *layout.vias, self._highest_mode)
        feeds = np.zeros(count)
        feeds[: len(layout.loops)] = [loop.feed.inductance for loop in layout.loops]
        inductance = mesh.inductance + np.diag(feeds)
        roots = np.sqrt(np.diag(inductance))
        pairs = combinations(range(count), 2)
        parts = {
            "coils": (roots**2).tolist(),
            "couplings": [
                (i + 1, j + 1, inductance[i, j] / (roots[i] * roots[j])) for i, j in pairs
            ],
            "modes": [
                (spreading.mode_tank(layout.plane, rate), (shape / roots).tolist())
                for rate, shape in zip(mesh.rates, mesh.shapes.T, strict=True)
            ],
        }
        miss = np.abs(mesh.inductance - self.board.vias.inductance) / np.outer(roots, roots)
        return parts, Misfit(float(miss.max()))
