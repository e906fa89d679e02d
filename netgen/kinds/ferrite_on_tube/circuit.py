"""A `ferrite_on_tube` design's values, model and check."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.kinds.base import DC_TOLERANCE, Circuit, Comparison, Model
from netgen.kinds.ferrite_on_tube.design import TOUCHING, Design
from netgen.kinds.shared import networks
from netgen.kinds.shared.cores import PlacedCore
from netgen.kinds.shared.materials import find_material
from netgen.kinds.shared.step import Step
from netgen.physics import conductors, lines
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.core_field import field_factor
from netgen.physics.materials import Material
from netgen.physics.ring import RingOverPlane
from netgen.results import Trace, Value
from netgen.signals.compare import Pair, compare_number, compare_sweep
from netgen.spice.run import Run
from netgen.units import format_quantity

if TYPE_CHECKING:
    import skrf

_UNEVEN_FIELD = 0.1


class FerriteOnTube(Circuit[Design]):
    title = "ferrite cores on a tube above a ground plane"
    pins = {"in": "the source end", "out": "the load end", "ref": "the ground plane"}
    schema = Design

    @property
    def band(self) -> tuple[float, float]:
        return self.design.frequency.band

    def values(self) -> dict[str, Value]:
        tube = self.design.tube
        inductance = conductors.wire_over_plane_inductance(tube.radius, tube.height)
        capacitance = conductors.wire_over_plane_capacitance(tube.radius, tube.height)
        values = {
            "characteristic_impedance": Value(inductance * SPEED_OF_LIGHT, "ohm", "the bare tube"),
            "inductance_per_length": Value(inductance, "H/m", "the bare tube, external"),
            "capacitance_per_length": Value(capacitance, "F/m", "the bare tube"),
            "delay": Value(tube.length / SPEED_OF_LIGHT, "s", "the bare tube"),
            "dc_resistance": Value(self._dc_per_metre * tube.length, "ohm", "from in to out"),
        }
        if self.design.ferrite:
            frequency = self.design.frequency.dense()
            with_cores, bare = (
                np.abs(self._curves(self._matrices(stretches, frequency), frequency)[1])
                for stretches in (self._lines, [self._bare_line])
            )
            loss = 20 * np.log10(bare / with_cores)
            values["peak_insertion_loss"] = Value(
                float(loss.max()), "dB", "the most that the cores take off s21, in 50 ohm"
            )
            values["peak_insertion_loss_frequency"] = Value(
                float(frequency[loss.argmax()]), "Hz", "where they do so"
            )
        return values

    def assumptions(self) -> Iterator[str]:
        yield "The wave is TEM: nothing radiates, and the plane is wide and a perfect conductor."
        if self.design.ferrite:
            yield "Each core is linear, concentric with the tube, and has no fringing at its faces."

    def warnings(self) -> Iterator[str]:
        design = self.design
        limit = conductors.TEM_HEIGHT_PER_WAVELENGTH * SPEED_OF_LIGHT / design.tube.height
        if design.frequency.stop > limit:
            yield (
                f"Above {format_quantity(limit, 'Hz', 3)} tube.height is over a tenth of a "
                "wavelength: the real tube radiates there, and the model does not."
            )
        frequency = design.frequency.dense(201)
        for index, core in enumerate(design.ferrite):
            factor = field_factor(
                self._material(core), frequency, core.outer - core.inner, core.length
            )
            if (uneven := np.abs(factor - 1) > _UNEVEN_FIELD).any():
                yield (
                    f"From {format_quantity(frequency[uneven][0], 'Hz', 2)} skin effect or "
                    f"dimensional resonance changes the flux in ferrite.{index} by over 10 %, "
                    "which the model leaves out."
                )
        yield from design.model.warnings()

    def network(self) -> "skrf.Network":
        return self._network(self._lines, self.design.frequency.grid)

    def model(self) -> Model:
        design = self.design
        chain = design.model.ladders(self.source, self._lines, design.frequency, self._curves)
        labels = [label for label, _ in self._stretches]
        stretches = list(zip(labels, chain.ladders, strict=True))
        return Model({"stretches": stretches, "capacitance": design.ends.capacitance}, chain.error)

    def bench(self) -> Mapping[str, object]:
        load = self.design.ends.load
        return {
            "sweep": self.design.frequency,
            "step": self._step,
            "port": networks.PORT_RESISTANCE,
            "load": None if math.isinf(load) else load,
        }

    def compare(self, run: Run) -> Comparison:
        design, ac, op = self.design, run.ac(*self.band), run.op()
        frequency, load = ac["frequency"], design.ends.load
        full, bare = (self._network(s, frequency) for s in (self._lines, [self._bare_line]))

        def without_cores(values: Complex) -> dict[str, Trace]:
            return {"bare": Trace("without cores", frequency, values)} if design.ferrite else {}

        z_in = Pair(
            "z_in",
            f"Input impedance (load: {design.ends.shown('load')})",
            "ohm",
            frequency,
            networks.input_impedance(full, load),
            ac["z_in"] / ac.current("vz"),
            without_cores(networks.input_impedance(bare, load)),
        )
        s21 = Pair(
            "s21",
            "Transmission between 50 ohm ports",
            "",
            frequency,
            full.s[:, 1, 0],
            2 * ac["port2"],
            without_cores(bare.s[:, 1, 0]),
        )
        comparison = Comparison()
        for pair in (z_in, s21):
            comparison.add(compare_sweep(pair, design.model.tolerance))
        resistance = (op["port1"] - op["port2"]) / op.current("vs")
        exact = self._dc_per_metre * design.tube.length
        comparison.checks += [
            compare_number("dc resistance", exact, resistance, DC_TOLERANCE),
            self._step.check(run, "source", "port1", ["port2"]),
        ]
        return comparison

    @cached_property
    def _stretches(self) -> list[tuple[str, lines.Line]]:
        """The uniform lines from `in` to `out`, each with a label."""
        bare, reached = self._bare_line.medium, 0.0
        stretches = []
        media: dict[tuple[str, float, float], lines.Medium] = {}  # like cores share their fits

        def bare_up_to(position: float) -> None:
            if position - reached > TOUCHING:
                stretches.append(("bare tube", lines.Line(bare, round(position - reached, 12))))

        for index, core in self.design.cores_in_order:
            bare_up_to(core.position)
            medium = media.setdefault((core.material, core.inner, core.outer), self._in_core(core))
            stretches.append(
                (f"ferrite.{index} ({core.material})", lines.Line(medium, core.length))
            )
            reached = core.end
        bare_up_to(self.design.tube.length)
        return stretches

    @property
    def _lines(self) -> list[lines.Line]:
        return [line for _, line in self._stretches]

    @cached_property
    def _bare_line(self) -> lines.Line:
        tube = self.design.tube
        inductance = conductors.wire_over_plane_inductance(tube.radius, tube.height)
        capacitance = conductors.wire_over_plane_capacitance(tube.radius, tube.height)
        medium = lines.Medium(
            lambda f: self._metal_impedance(f) + laplace(f) * inductance,
            lambda f: laplace(f) * capacitance,
            self._dc_per_metre,
        )
        return lines.Line(medium, tube.length)

    def _in_core(self, core: PlacedCore) -> lines.Medium:
        tube, material = self.design.tube, self._material(core)
        ring = RingOverPlane(tube.radius, core.inner, core.outer, tube.height)
        return lines.Medium(
            lambda f: (
                self._metal_impedance(f) + laplace(f) * ring.inductance(material.permeability(f))
            ),
            lambda f: laplace(f) * ring.capacitance(material.permittivity(f)),
            self._dc_per_metre,
        )

    def _material(self, core: PlacedCore) -> Material:
        return find_material(core.material, self.design.materials, "material")

    def _metal_impedance(self, frequency: Real) -> Complex:
        tube = self.design.tube
        return conductors.wire_over_plane_internal_impedance(
            frequency, tube.radius, tube.height, tube.metal, tube.bore
        )

    @property
    def _dc_per_metre(self) -> float:
        tube = self.design.tube
        return conductors.wire_resistance(tube.radius, tube.metal, tube.bore)

    @property
    def _step(self) -> Step:
        return Step.across(self.design.tube.length / SPEED_OF_LIGHT, self.design.frequency.stop)

    @staticmethod
    def _matrices(stretches: Sequence[lines.Line], frequency: Real) -> list[Complex]:
        distinct = {line: line.matrix(frequency) for line in set(stretches)}
        return [distinct[line] for line in stretches]

    def _with_ends(self, matrices: Sequence[Complex], frequency: Real) -> list[Complex]:
        end = lines.shunt_matrix(laplace(frequency) * self.design.ends.capacitance)
        return [end, *matrices, end]

    def _network(self, stretches: Sequence[lines.Line], frequency: Real) -> "skrf.Network":
        matrices = self._with_ends(self._matrices(stretches, frequency), frequency)
        return networks.cascaded(frequency, matrices)

    def _curves(self, matrices: Sequence[Complex], frequency: Real) -> list[Complex]:
        """Return z_in and s21 for any chain matrices of the stretches."""
        whole = lines.cascade(self._with_ends(matrices, frequency))
        return [
            lines.input_impedance(whole, self.design.ends.load),
            lines.scattering(whole, networks.PORT_RESISTANCE)[1],
        ]
