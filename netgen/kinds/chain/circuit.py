"""A `chain` design's values, model and check."""

from collections.abc import Iterator, Mapping

import numpy as np

from netgen.arrays import Complex, Real
from netgen.drawings import Drawing
from netgen.errors import InputError
from netgen.kinds.base import Circuit, Model
from netgen.kinds.chain.design import Design
from netgen.network import matrices as networks
from netgen.network.comparison import DC_TOLERANCE, Comparison
from netgen.network.frequencies import Sweep
from netgen.network.matrices import PORT_RESISTANCE
from netgen.parts.cascade import Cascade
from netgen.parts.drawing.ladder import Ladder
from netgen.parts.drawing.stages import LINES, add_stages, cross_sections
from netgen.parts.stages import Stages, rlc_stage
from netgen.physics import lines
from netgen.physics.terminations import SHORT
from netgen.results import Check, Value, Waveform
from netgen.signals.compare import Pair, compare_number, compare_sweep
from netgen.signals.ramp import ramp_response
from netgen.signals.responses import Response
from netgen.spice.run import Plot, Run
from netgen.verify.step import Step

REFLECTION_FLOOR = (
    10**-0.5
)  # a reflection is held as an error of the wave, not of what little is left
_CURVES = {
    "insertion_loss": ("Insertion loss between the design's source and load", ""),
    "z_in": ("Input impedance with the design's load", "ohm"),
    "s21": ("Transmission between 50 ohm ports", ""),
    "s11": ("Reflection at the input", ""),
    "s22": ("Reflection at the output", ""),
}
_FLOORS = (0.0, 1e-3, 0.0, REFLECTION_FLOOR, REFLECTION_FLOOR)


class Chain(Circuit[Design]):
    title = "a chain of lines and parts"
    pins = {"in": "the source end", "out": "the load end", "ref": "the return"}
    schema = Design
    metrics = ("peak_insertion_loss", "least_insertion_loss")
    glyph = "filter"

    def __init__(self, design: Design, source: str) -> None:
        super().__init__(design, source)
        tables = {f"stage.{index}": stage for index, stage in enumerate(design.stage)}
        self._stages = Stages(tables, design.materials, source)
        stages = list(self._stages.by_key.values())
        if all(stage.is_shunt for stage in stages):
            stages.append(rlc_stage("link", "in and out are the same place", SHORT, False))
        if design.ends.load.is_open and not any(s.is_shunt or s.is_line for s in stages):
            raise InputError(
                f'{source}: ends.load is "open" and every stage lies in series, so no current '
                "flows. Give the load its resistance or capacitance."
            )
        self._cascade = Cascade(stages)

    @property
    def sweep(self) -> Sweep:
        return self.design.frequency

    def values(self) -> dict[str, Value]:
        frequency = self.design.frequency.dense()
        loss = 20 * np.log10(np.abs(self._curves(self._cascade.matrix(frequency), frequency)[0]))
        values = {}
        for word, index in (("peak", loss.argmax()), ("least", loss.argmin())):
            meaning = "between the design's source and load"
            values[f"{word}_insertion_loss"] = Value(loss[index], "dB", meaning)
            values[f"{word}_insertion_loss_frequency"] = Value(
                frequency[index], "Hz", "where it lies"
            )
        (_, through), (_, divider) = self._cascade.dc_matrix()
        if through / divider < lines.OPEN_RESISTANCE / 1e3:
            values["dc_resistance"] = Value(
                round(through / divider, 12), "ohm", "at in, with out shorted"
            )
        return values | self._stages.values(self.band[1])

    def responses(self, frequency: Real) -> Iterator[Response]:
        curves = self._curves(self._cascade.matrix(frequency), frequency)
        for (name, naming), values in zip(_CURVES.items(), curves, strict=True):
            yield Response(name, *naming, frequency, values)

    def assumptions(self) -> Iterator[str]:
        yield "Each stage is linear, and couples to no other: a real filter's loss ends near 80 dB."
        if any(stage.is_line for stage in self._cascade.stages):
            yield "Lines are TEM and smooth, and meet without a step's own capacitance."

    def warnings(self) -> Iterator[str]:
        yield from self._stages.warnings(self.band)
        yield from self.design.model.warnings()

    def data_checks(self) -> Iterator[Check]:
        return self._stages.data_checks(self.band)

    def drawings(self) -> Iterator[Drawing]:
        yield add_stages(Ladder().pin("in"), self.design.stage).pin("out").schematic(LINES)
        yield from cross_sections(self.design.stage)

    def scattering(self) -> tuple[Real, Complex]:
        frequency = self.design.frequency.grid
        return frequency, networks.of_chain(self._cascade.matrix(frequency))

    def model(self) -> Model:
        design = self.design
        stages, error = self._cascade.synthesized(
            design.model, self.source, design.frequency, self._curves, _FLOORS
        )
        return Model({"stages": stages}, error)

    def bench(self) -> Mapping[str, object]:
        design = self.design
        return {
            "sweep": design.frequency,
            "step": self._step,
            "port": PORT_RESISTANCE,
            "ends": design.ends,
        }

    def compare(self, run: Run) -> Comparison:
        ac, comparison = run.ac(*self.band), Comparison()
        frequency = ac["frequency"]
        s = self._cascade.network(frequency).s
        loss, z_in, *_ = self._curves(self._cascade.matrix(frequency), frequency)
        exact = loss, z_in, s[:, 1, 0], s[:, 0, 0], s[:, 1, 1]
        if self.design.ends.load.is_short:
            simulated_loss = ac.current("vdirect") / -ac.current("vload")
        else:
            simulated_loss = ac["direct"] / ac["load"]
        waves = 2 * ac["port2"], 2 * ac["port1"] - 1, 2 * ac["back2"] - 1
        simulated = simulated_loss, ac["z_in"] / ac.current("vz"), *waves
        for name, values, spice, floor in zip(_CURVES, exact, simulated, _FLOORS, strict=True):
            pair = Pair(name, *_CURVES[name], frequency, values, spice)
            comparison.add(compare_sweep(pair, self.design.model.tolerance, floor))
        comparison.checks += [
            self._check_dc(run.op()),
            self._step.check(run, "source", "port1", ["port2"]),
        ]
        if any(stage.is_line for stage in self._cascade.stages):
            comparison.waveforms.append(self._step_response(run.tran(self._step.stop)))
        return comparison

    def _check_dc(self, op: Plot) -> Check:
        """The drop from `in` to `out`, with 1 V behind 50 ohm and a load of 50 ohm."""
        voltage, current = self._cascade.dc_matrix() @ [PORT_RESISTANCE, 1.0]
        drop = (voltage - PORT_RESISTANCE) / (voltage + PORT_RESISTANCE * current)
        return compare_number(
            "dc resistance", drop, op["port1"] - op["port2"], DC_TOLERANCE, floor=1e-7
        )

    def _step_response(self, tran: Plot) -> Waveform:
        def transmission(frequency: Real) -> Complex:
            with np.errstate(all="ignore"):
                return np.nan_to_num(
                    lines.scattering(self._cascade.matrix(frequency), PORT_RESISTANCE)[1]
                )

        time, edge, delay = tran["time"], self._step.edge, self._stages.delay
        return Waveform(
            "step",
            "A step through the chain, between 50 ohm ports",
            "V",
            time,
            ramp_response(transmission, edge, time),
            2 * (tran["port2"][0] - tran["port2"]),
            (("Its arrival", max(0.0, delay - edge), delay + 6 * edge),),
            "The wave sent is 1 V. The analytic curve is the inverse transform of s21.",
            is_source=False,
        )

    def _curves(self, whole: Complex, frequency: Real) -> list[Complex]:
        ends = self.design.ends
        at_load, source = np.column_stack(ends.load.ratio(frequency)), ends.source.ratio(frequency)
        voltage, current = (whole @ at_load[:, :, None])[:, :, 0].T
        direct = source[1] * at_load[:, 0] + source[0] * at_load[:, 1]
        s11, s21, s22 = lines.scattering(whole, PORT_RESISTANCE)
        return [
            (source[1] * voltage + source[0] * current) / direct,
            voltage / current,
            s21,
            s11,
            s22,
        ]

    @property
    def _step(self) -> Step:
        return Step.across(self._stages.delay, self.band[1])
