"""A `ferrite_on_tube` design's values, model and check."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np

from netgen.arrays import Complex, Real, remembered
from netgen.drawings import Drawing
from netgen.kinds.base import Circuit, Model
from netgen.kinds.ferrite_on_tube.design import Design
from netgen.kinds.ferrite_on_tube.drawings import drawings
from netgen.network import matrices as networks
from netgen.network.comparison import DC_TOLERANCE, Comparison
from netgen.network.frequencies import Sweep
from netgen.parts.cascade import Cascade, Placed, line_stages, shunt_capacitor
from netgen.parts.magnetics.ferrites import Ferrites
from netgen.parts.strains import radiating_height
from netgen.physics import conductors, lines, stand
from netgen.physics.constants import SPEED_OF_LIGHT
from netgen.physics.cross_sections import WireOverPlane
from netgen.results import Trace, Value
from netgen.signals.compare import Pair, compare_number, compare_sweep
from netgen.signals.responses import Response
from netgen.spice.run import Run
from netgen.verify.step import Step

_S21 = "Transmission between 50 ohm ports"


class FerriteOnTube(Circuit[Design]):
    title = "ferrite cores on a tube above a ground plane"
    pins = {"in": "the source end", "out": "the load end", "ref": "the ground plane"}
    schema = Design
    metrics = ("peak_insertion_loss", "min:s21", "max:z_in")

    def __init__(self, design: Design, source: str) -> None:
        super().__init__(design, source)
        self.glyph = "cored_cable" if design.ferrite else "cable"
        tube, cores = design.tube, {f"ferrite.{k}": core for k, core in enumerate(design.ferrite)}
        self._ferrites = Ferrites(cores, design.materials, source)
        self._section = WireOverPlane(tube.radius, tube.height, tube.metal, tube.bore)

    @property
    def sweep(self) -> Sweep:
        return self.design.frequency

    def values(self) -> dict[str, Value]:
        tube = self.design.tube
        inductance = conductors.wire_over_plane_inductance(tube.radius, tube.height)
        capacitance = conductors.wire_over_plane_capacitance(tube.radius, tube.height)
        values = {
            "characteristic_impedance": Value(inductance * SPEED_OF_LIGHT, "ohm", "the bare tube"),
            "inductance_per_length": Value(inductance, "H/m", "the bare tube, external"),
            "capacitance_per_length": Value(capacitance, "F/m", "the bare tube"),
            "delay": Value(tube.length / SPEED_OF_LIGHT, "s", "the bare tube"),
            "dc_resistance": Value(
                self._section.dc_resistance * tube.length, "ohm", "from in to out"
            ),
        }
        if parts := self._stand_capacitances:
            names = ("tube", "connector", "pin")
            values["end_capacitance"] = Value(sum(parts), "F", "at each end, the sum of:")
            for name, part in zip(names, parts, strict=True):
                values[f"{name}_capacitance"] = Value(part, "F", f"from the {name} to the stand")
        if self.design.ferrite:
            frequency = self.design.frequency.dense()
            s21 = _transmission(self._whole.matrix(frequency))
            loss = 20 * np.log10(np.abs(_without_cores(*self._tube)(frequency) / s21))
            values["peak_insertion_loss"] = Value(
                float(loss.max()), "dB", "the most that the cores take off s21, in 50 ohm"
            )
            values["peak_insertion_loss_frequency"] = Value(
                float(frequency[loss.argmax()]), "Hz", "where they do so"
            )
        return values | self._ferrites.values()

    def responses(self, frequency: Real) -> Iterator[Response]:
        settings = self.design.ends.load
        whole = self._whole.matrix(frequency)
        s21 = _transmission(whole)
        yield Response("s21", _S21, "", frequency, s21)
        z_in = lines.input_impedance(whole, settings)
        yield Response("z_in", "Input impedance", "ohm", frequency, z_in)
        loss = _without_cores(*self._tube)(frequency) / s21
        title = "Insertion loss of the cores, between 50 ohm ports"
        yield Response("insertion_loss", title, "", frequency, loss)

    def assumptions(self) -> Iterator[str]:
        yield "The wave is TEM: nothing radiates, and the plane is wide and a perfect conductor."
        if self.design.ferrite:
            yield "Each core is linear, concentric with the tube, and has no fringing at its faces."

    def warnings(self) -> Iterator[str]:
        design = self.design
        yield from radiating_height("tube.height", design.tube.height, design.frequency.stop)
        yield from self._ferrites.warnings(self.band)
        yield from design.model.warnings()

    def drawings(self) -> Iterator[Drawing]:
        return drawings(self.design, self._whole, self._end_capacitance)

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self.design.frequency.grid
        return frequency, networks.of_chain(self._whole.matrix(frequency))

    def model(self) -> Model:
        design = self.design
        stages, error = self._whole.synthesized(
            design.model, self.source, design.frequency, lambda whole, _: self._curves(whole)
        )
        return Model({"stages": stages}, error)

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
        full, bare = self._whole.network(frequency), _cascade(*self._tube).network(frequency)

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
            _S21,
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
        exact = self._section.dc_resistance * design.tube.length
        comparison.checks += [
            compare_number("dc resistance", exact, resistance, DC_TOLERANCE),
            self._step.check(run, "source", "port1", ["port2"]),
        ]
        return comparison

    @cached_property
    def _whole(self) -> Cascade:
        return _cascade(*self._tube, self._ferrites.placed())

    @property
    def _tube(self) -> tuple[WireOverPlane, float, float]:
        return self._section, self.design.tube.length, self._end_capacitance

    @property
    def _end_capacitance(self) -> float:
        return self.design.ends.capacitance or sum(self._stand_capacitances)

    @property
    def _stand_capacitances(self) -> tuple[float, ...]:
        tube, plate = self.design.tube, self.design.ends.stand
        if plate is None:
            return ()
        below = tube.height - plate.connector_radius
        remaining = plate.width * (plate.height - below) - math.pi * plate.hole_radius**2
        sheets = stand.inclined_sheets_capacitance(
            math.pi / 2, (plate.connector_gap, below), (plate.connector_radius, below)
        )
        return (
            sheets * 2 * math.pi * tube.radius,
            stand.plate_capacitance(max(remaining, 0.0), plate.connector_gap),
            plate.permittivity
            * plate.thickness
            * conductors.coax_capacitance(plate.pin_radius, plate.hole_radius),
        )

    @property
    def _step(self) -> Step:
        return Step.across(self.design.tube.length / SPEED_OF_LIGHT, self.design.frequency.stop)

    def _curves(self, whole: Complex) -> list[Complex]:
        """Return z_in and s21 for the chain matrix from `in` to `out`."""
        return [lines.input_impedance(whole, self.design.ends.load), _transmission(whole)]


def _cascade(
    section: WireOverPlane, length: float, capacitance: float, cores: Sequence[Placed] = ()
) -> Cascade:
    return Cascade(
        [
            *shunt_capacitor("in", "end capacitance", capacitance),
            *line_stages("bare tube", section, length, cores),
            *shunt_capacitor("out", "end capacitance", capacitance),
        ]
    )


def _transmission(whole: Complex) -> Complex:
    return lines.scattering(whole, networks.PORT_RESISTANCE)[1]


@lru_cache(maxsize=4)  # it is the same wherever a sweep puts the cores
def _without_cores(
    section: WireOverPlane, length: float, capacitance: float
) -> Callable[[Real], Complex]:
    bare = _cascade(section, length, capacitance)
    return remembered(lambda frequency: _transmission(bare.matrix(frequency)))
