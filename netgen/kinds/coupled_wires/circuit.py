"""A `coupled_wires` design's values, model and check."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from netgen.arrays import Complex, Real, laplace
from netgen.charts import Listing
from netgen.drawings import Drawing
from netgen.kinds.base import Circuit, Model
from netgen.kinds.coupled_wires.design import Design
from netgen.kinds.coupled_wires.drawings import drawings
from netgen.kinds.coupled_wires.drives import Drives, Ends
from netgen.network import matrices as networks
from netgen.network.comparison import DC_TOLERANCE, PROBE_CURRENT, Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.cascade import stretches
from netgen.parts.magnetics.ferrites import Ferrites
from netgen.parts.strains import radiating_height
from netgen.physics import bundle, lines, multiconductor
from netgen.physics.multiconductor import CoupledLine, Wires
from netgen.results import Check, Trace, Value
from netgen.signals.compare import compare_number, compare_sweep
from netgen.signals.responses import Response
from netgen.spice.run import Plot, Run
from netgen.synthesis.chain import Element
from netgen.units import format_quantity
from netgen.verify.step import Step

FLOOR = 1e-4  # of the source: below it a curve's error is taken relative to this


class CoupledWires(Circuit[Design]):
    title = "coupled wires above a ground plane"
    schema = Design
    metrics = ("peak_near_crosstalk", "peak_far_crosstalk")

    def __init__(self, design: Design, source: str) -> None:
        super().__init__(design, source)
        self.glyph = "cored_cable" if design.ferrite else "cable"
        cores = {f"ferrite.{index}": core for index, core in enumerate(design.ferrite)}
        self._ferrites, self._count = Ferrites(cores, design.materials, source), len(design.wire)
        self._drives = Drives(*zip(*((w.near_load, w.far_load) for w in design.wire), strict=True))
        self.pins = {
            f"{side}{index + 1}": f"the {side} end of wire.{index}"
            for side in ("near", "far")
            for index in range(self._count)
        } | {"ref": "the ground plane"}

    @property
    def sweep(self) -> Sweep:
        return self.design.frequency

    def values(self) -> dict[str, Value]:
        design, wires = self.design, self._wires
        matrices = wires.inductance, np.linalg.inv(wires.capacitance)
        common = math.sqrt(math.prod(map(bundle.common_mode, matrices)))
        paired = math.sqrt(math.prod(m[0, 0] + m[1, 1] - 2 * m[0, 1] for m in matrices))
        height = bundle.enclosing_centre(design.shapes).imag
        values = {
            "common_mode_impedance": Value(common, "ohm", "all wires against the plane"),
            "differential_mode_impedance": Value(paired, "ohm", "between wires 1 and 2"),
            "equivalent_radius": Value(wires.equivalent_radius(height), "m", "of the common mode"),
            "delay": Value(wires.slowness * design.line.length, "s", "of the slowest mode"),
        }
        frequency = design.frequency.dense(801)
        single = self._drives.solve(self._matrix(self._stretches, frequency), frequency)[0]
        for side, voltage in (("near", single.near_voltage), ("far", single.far_voltage)):
            levels = np.abs(voltage[1:])
            wire, point = np.unravel_index(levels.argmax(), levels.shape)
            if levels.max() > FLOOR**2:
                where = f"on wire {wire + 2} at {format_quantity(frequency[point], 'Hz', 3)}"
                values[f"peak_{side}_crosstalk"] = Value(20 * math.log10(levels.max()), "dB", where)
        return values | self._ferrites.values()

    def listings(self) -> Iterator[Listing]:
        names = [f"wire {index + 1}" for index in range(self._count)]
        for title, matrix in (
            ("Inductance without cores, nH/m", self._wires.inductance * 1e9),
            ("Capacitance without cores, pF/m", self._wires.capacitance * 1e12),
        ):
            rows = [
                (name, *(f"{x:.4g}" for x in row)) for name, row in zip(names, matrix, strict=True)
            ]
            yield Listing(title, ("", *names), rows, on_terminal=False)

    def responses(self, frequency: Real) -> Iterator[Response]:
        matrix = self._matrix(self._stretches, frequency)
        for name, title, unit, values in self._curves(matrix, frequency):
            yield Response(name, title, unit, frequency, values)

    def assumptions(self) -> Iterator[str]:
        yield "The wires are straight and parallel, the wave is TEM, and the plane is perfect."
        yield "Insulation has no loss. Each wire's proximity loss is that of its closest pair."
        if self.design.ferrite:
            yield "Each core is linear, and acts on the common mode alone."

    def warnings(self) -> Iterator[str]:
        design = self.design
        height, index = max((wire.height, index) for index, wire in enumerate(design.wire))
        yield from radiating_height(f"wire.{index}.height", height, self.band[1])
        yield from self._ferrites.warnings(self.band)
        yield from design.model.warnings()

    def drawings(self) -> Iterator[Drawing]:
        return drawings(self.design, [(label, line.length) for label, line in self._stretches])

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self.design.frequency.grid
        matrix = self._matrix(self._stretches, frequency)
        return (frequency, multiconductor.scattering(matrix, networks.PORT_RESISTANCE))

    def model(self) -> Model:
        design, count = self.design, len(self._stretches)

        def response(matrices: Sequence[Complex], frequency: Real) -> list[Complex]:
            whole = self._with_leads(matrices[:count], matrices[count:])
            return [values for *_, values in self._curves(whole, frequency)]

        elements: list[Element] = [*(line for _, line in self._stretches), *self._leads]
        chain = design.model.synthesize(
            self.source, elements, design.frequency, response, least=FLOOR
        )
        labels = [label for label, _ in self._stretches]
        parts = {
            "count": self._count,
            "stretches": list(zip(labels, chain.networks, strict=False)),
            "leads": chain.networks[count:],
        }
        return Model(parts, chain.misfit)

    def bench(self) -> Mapping[str, object]:
        return {
            "sweep": self.design.frequency,
            "step": self._step,
            "port": networks.PORT_RESISTANCE,
            "wires": self.design.wire,
            "probe": PROBE_CURRENT,
        }

    def compare(self, run: Run) -> Comparison:
        ac, comparison = run.ac(*self.band), Comparison()
        frequency = ac["frequency"]
        simulated = self._drives.curves(*(self._simulated(ac, tag) for tag in "spj"))
        bare = [("", CoupledLine(self._wires, self.design.line.length))]
        without = self._curves(self._matrix(bare, frequency), frequency)
        for exact, spice, plain in zip(self.responses(frequency), simulated, without, strict=True):
            traces = (
                {"bare": Trace("without cores", frequency, plain[3])} if self.design.ferrite else {}
            )
            pair = exact.against(spice[3], traces)
            comparison.add(compare_sweep(pair, self.design.model.tolerance, FLOOR))
        comparison.checks += [self._check_dc(run.op()), self._step.check(run, "source", "joined")]
        return comparison

    def _simulated(self, ac: Plot, tag: str) -> Ends:
        numbers = range(1, self._count + 1)
        return Ends(
            np.array([ac[f"{tag}n{k}"] for k in numbers]),
            np.array([ac.current(f"v{tag}n{k}") for k in numbers]),
            np.array([ac[f"{tag}f{k}"] for k in numbers]),
            np.array([-ac.current(f"v{tag}f{k}") for k in numbers]),
        )

    def _check_dc(self, op: Plot) -> Check:
        """The probe's current divides between each wire and the way through its two loads."""
        line, checks = self.design.line, []
        for number, metal in enumerate(self._wires.metals, start=1):
            drop = op[f"sn{number}"] - op[f"sf{number}"]
            current = PROBE_CURRENT + op.current(f"vsn{number}")
            exact = metal.dc_resistance * (line.length + line.lead_length)
            checks.append(compare_number("dc resistance", exact, drop / current, DC_TOLERANCE))
        return max(checks, key=lambda check: check.worst_error)

    @cached_property
    def _wires(self) -> Wires:
        return Wires.above_plane(self.design.shapes, [wire.metal for wire in self.design.wire])

    @cached_property
    def _stretches(self) -> list[tuple[str, CoupledLine]]:
        design, placed = self.design, self._ferrites.placed()
        axes = {
            p: (p.core, design.axis(c).imag) for p, c in zip(placed, design.ferrite, strict=True)
        }
        inside = {key: self._wires.through(*key) for key in set(axes.values())}
        return [
            (core.label, CoupledLine(inside[axes[core]], size))
            if core
            else ("bare wires", CoupledLine(self._wires, size))
            for size, core in stretches(design.line.length, placed)
        ]

    @cached_property
    def _leads(self) -> list[lines.Line]:
        """Each wire by itself: at the first one's far end, and at the near end of the others."""
        if not (length := self.design.line.lead_length):
            return []
        keys = [
            (wire.radius, wire.height, wire.insulation, wire.metal) for wire in self.design.wire
        ]
        media = {
            key: _single(Wires.above_plane([wire.shape], [wire.metal]))
            for key, wire in zip(keys, self.design.wire, strict=True)
        }
        return [lines.Line(media[key], length) for key in keys]

    def _matrix(self, row: Sequence[tuple[str, CoupledLine]], frequency: Real) -> Complex:
        distinct = {line: line.matrix(frequency) for line in {line for _, line in row}}
        leads = [lead.matrix(frequency) for lead in self._leads]
        return self._with_leads([distinct[line] for _, line in row], leads)

    def _with_leads(self, matrices: Sequence[Complex], leads: Sequence[Complex]) -> Complex:
        if not leads:
            return lines.cascade(matrices)
        near = multiconductor.side_by_side([None, *leads[1:]])
        far = multiconductor.side_by_side([leads[0], *[None] * (self._count - 1)])
        return lines.cascade([near, *matrices, far])

    def _curves(self, matrix: Complex, frequency: Real) -> Iterator[tuple[str, str, str, Complex]]:
        return self._drives.curves(*self._drives.solve(matrix, frequency))

    @property
    def _step(self) -> Step:
        return Step.across(self._wires.slowness * self.design.line.length, self.band[1])


def _single(wire: Wires) -> lines.Medium:
    return lines.Medium(
        lambda f: wire.impedance(f)[:, 0, 0],
        lambda f: laplace(f) * wire.capacitance[0, 0],
        wire.metals[0].dc_resistance,
    )
